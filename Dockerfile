# The one image: the operator, the build's Jobs and the fetcher are subcommands of `ssv`.
FROM node:22-bookworm-slim AS node

FROM rust:1.95-bookworm AS build
# The viewer's build script bundles it with Node.js.
COPY --from=node /usr/local/bin/ /usr/local/bin/
COPY --from=node /usr/local/lib/node_modules/ /usr/local/lib/node_modules/
WORKDIR /source
COPY . .
RUN --mount=type=cache,target=/usr/local/cargo/registry \
    --mount=type=cache,target=/source/target \
    cargo build --release --locked && install target/release/ssv /ssv

FROM debian:bookworm-slim
# For databases with sslmode=verify-full.
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /ssv /usr/local/bin/ssv
USER 65532:65532
EXPOSE 8080
ENTRYPOINT ["ssv"]
