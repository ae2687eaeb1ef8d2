# The quick checks, on every push. `.ci/run` has the rest.
name: checks

on:
  push:
    branches: ["**"]
  pull_request:

permissions:
  contents: read

concurrency:
  group: checks-${{ github.ref }}
  cancel-in-progress: true

jobs:
  quick:
    runs-on: ubuntu-24.04
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v5
      # A newer clippy would bring new lints. This is the version that `.ci/instructions` names.
      - run: rustup toolchain install 1.95 --profile minimal --component clippy,rustfmt
      - run: rustup default 1.95
      - uses: actions/cache@v4
        with:
          path: |
            ~/.cargo/registry
            target
          key: checks-${{ hashFiles('Cargo.lock', '.ci/lint') }}
      - run: .ci/lint
      - run: cargo test --locked --lib
      - name: Check the manual's examples and the generated files
        run: "cargo test --locked --test commands -- docs:: manual::"
