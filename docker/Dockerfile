# From the project's root: docker build -f docker/Dockerfile -t corewatch .
FROM debian:12-slim AS build
COPY scripts /src/scripts
RUN /src/scripts/deps package
COPY . /src
RUN cp "$(/src/scripts/package /build)" /corewatch.deb

FROM debian:12-slim
COPY --from=build /corewatch.deb /tmp/
RUN apt-get update && apt-get install -y /tmp/corewatch.deb && rm -rf /tmp/corewatch.deb /var/lib/apt/lists/*
USER 65534:65534
EXPOSE 8080
ENTRYPOINT ["corewatch"]
CMD ["--help"]
