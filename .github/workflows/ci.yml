name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  checks:
    runs-on: ubuntu-latest
    timeout-minutes: 40
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
          cache: pip
          cache-dependency-path: constraints.txt
      - name: Lint, test, and hold e-bits to the baseline
        run: .ci/run
      - name: Put the comparison in the summary
        if: ${{ !cancelled() && hashFiles('runs/history/*/*.parquet') != '' }}
        run: >
          .venv/bin/ebitlab compare runs/baseline.parquet runs/history --no-times --markdown
          >> "$GITHUB_STEP_SUMMARY"

  wheel:
    runs-on: ubuntu-latest
    timeout-minutes: 15
    strategy:
      matrix:
        python: ["3.11", "3.12", "3.13"]
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
          cache: pip
          cache-dependency-path: constraints.txt
      - name: Build the wheel, with its kernels compiled
        run: make wheel
      - uses: actions/upload-artifact@v4
        with:
          name: wheel-python-${{ matrix.python }}
          path: dist/*.whl
          if-no-files-found: error
