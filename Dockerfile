# The one image: the operator, the build's Jobs and the fetcher are subcommands of `ssv`.
ARG NODE_IMAGE=node:22-bookworm-slim
ARG RUST_IMAGE=rust:1.95-bookworm
ARG RUNTIME_IMAGE=debian:bookworm-slim

FROM ${NODE_IMAGE} AS node

FROM ${RUST_IMAGE} AS build
# The viewer's build script bundles it with Node.js.
COPY --from=node /usr/local/bin/ /usr/local/bin/
COPY --from=node /usr/local/lib/node_modules/ /usr/local/lib/node_modules/
WORKDIR /source
COPY . .
RUN --mount=type=cache,target=/usr/local/cargo/registry \
    --mount=type=cache,target=/source/target \
    cargo build --release --locked && install target/release/ssv /ssv

FROM ${RUNTIME_IMAGE}
# For https:// files, and databases with sslmode=verify-full.
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /ssv /usr/local/bin/ssv
COPY LICENSE /usr/share/doc/ssv/
USER 65532:65532
EXPOSE 8080
ENTRYPOINT ["ssv"]
