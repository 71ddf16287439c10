# Build from the repository's root:  docker build -f docker/Dockerfile -t hullmark .
# Both images must be of the same Debian release, since the program links its C and C++ libraries.
ARG BUILD_IMAGE=rust:1.95-slim-bookworm
ARG RUNTIME_IMAGE=debian:bookworm-slim

FROM ${BUILD_IMAGE} AS build
RUN apt-get update \
    && apt-get install -y --no-install-recommends cmake g++ libclang-dev make \
    && rm -rf /var/lib/apt/lists/*
WORKDIR /src
COPY . .
# The caches spare a rebuild of HiGHS, which takes minutes.
RUN --mount=type=cache,target=/usr/local/cargo/registry \
    --mount=type=cache,target=/var/cache/target \
    cargo install --locked --path . --root /out --target-dir /var/cache/target

FROM ${RUNTIME_IMAGE}
RUN apt-get update \
    && apt-get install -y --no-install-recommends curl fonts-droid-fallback libstdc++6 \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 10001 --no-create-home --shell /usr/sbin/nologin hullmark \
    && install -d -o hullmark -g hullmark -m 700 /data
COPY --from=build /out/bin/hullmark /usr/local/bin/hullmark
USER 10001
ENV HULLMARK_DATA_DIR=/data HULLMARK_LISTEN=0.0.0.0:8080
VOLUME /data
EXPOSE 8080
HEALTHCHECK --interval=30s --timeout=5s --start-period=10s \
    CMD curl --fail --silent --noproxy '*' "http://127.0.0.1:${HULLMARK_LISTEN##*:}/healthz" || exit 1
ENTRYPOINT ["hullmark"]
CMD ["serve"]
