name: Test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: {node-version: 22}
      - run: rustup toolchain install 1.95 --profile minimal --component clippy,rustfmt && rustup default 1.95
      - uses: Swatinem/rust-cache@v2
      # The runner comes with PostgreSQL, Chromium and ShellCheck. It has no Citus, which the other job covers.
      - run: sudo apt-get update && sudo apt-get install --yes pgbouncer
      - run: scripts/test

  cluster:
    runs-on: ubuntu-24.04
    timeout-minutes: 90
    env:
      SSV_E2E_IMAGE: ssv:test
      SSV_E2E_POSTGRES_IMAGE: postgres:17
      SSV_E2E_CITUS_IMAGE: citusdata/citus:13.2.0
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: {node-version: 22}
      - run: rustup toolchain install 1.95 --profile minimal && rustup default 1.95
      - uses: Swatinem/rust-cache@v2
      - uses: helm/kind-action@v1
        with: {cluster_name: kind}
      - run: docker build --tag "$SSV_E2E_IMAGE" . && kind load docker-image "$SSV_E2E_IMAGE"
      - run: cargo test --package ssv-e2e --locked
