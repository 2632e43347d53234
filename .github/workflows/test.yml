name: test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - name: Install Rust
        run: |
          rustup toolchain install 1.95 --profile minimal --component clippy,rustfmt
          rustup default 1.95
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      # The kernel, the Python environments and the compiled dependencies. A kernel's slots are
      # copies of its template, so they are left out.
      - uses: actions/cache@v4
        with:
          path: |
            ~/.cache/affine-vol/evcxr-*
            ~/.cache/affine-vol/python-*
            ~/.cache/affine-vol/kernels/template
            ~/.cargo/registry
            data/market
            target
          key: ${{ runner.os }}-1.95-${{ hashFiles('Cargo.lock', 'Makefile', 'tools/requirements/*') }}
          restore-keys: ${{ runner.os }}-1.95-
      - run: make data
      # With the folder named, a missing market file is a failure and not a skipped figure.
      - run: make test AFFINE_VOL_DATA=data/market
      - run: make lint
