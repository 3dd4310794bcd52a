name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  ci:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      # The minimum version in Cargo.toml, so that a new compiler's lints cannot fail a change.
      - run: rustup toolchain install 1.95.0 --profile minimal --component rustfmt,clippy
      - run: bash .ci/run
        env:
          RUSTUP_TOOLCHAIN: 1.95.0
