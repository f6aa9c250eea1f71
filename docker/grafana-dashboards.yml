apiVersion: 1
providers:
  - { name: corewatch, type: file, options: { path: /etc/grafana/corewatch } }
