global:
  scrape_interval: 5s
rule_files: [prometheus-rules.yml]
scrape_configs:
  - job_name: corewatch
    static_configs: [{ targets: ["monitor:8080"] }]
