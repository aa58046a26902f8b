# Hosted runners have no ../shared, so the tests on real counts, and the tutorial, are skipped here. .ci/run has them.
name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  tests:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
        python: ["3.11", "3.14"]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - run: python -m pip install -q -c constraints.txt -e ".[test]"
      - name: Run the example
        run: viability run --example --db example.duckdb
      - name: Keep the run that the other systems replay
        if: runner.os == 'Linux' && matrix.python == '3.11'
        uses: actions/upload-artifact@v4
        with:
          name: example
          path: example.duckdb
      - name: Every test
        if: runner.os == 'Linux'
        run: pytest -n 2
      - name: The quick tests, and those of locks, pipes, signing and workers
        if: runner.os != 'Linux'
        run: |
          pytest -n 2 --quick
          pytest tests/store/test_colleagues.py tests/store/test_signatures.py
          pytest tests/flows/test_workers.py tests/flows/test_small_machines.py

  replay:
    needs: tests
    if: ${{ !cancelled() }}
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.14"
      - run: python -m pip install -q -c constraints.txt .
      - uses: actions/download-artifact@v4
        with:
          name: example
      - run: viability verify --db example.duckdb
      - run: viability replay 1 --db example.duckdb
