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
