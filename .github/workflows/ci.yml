name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

# A skipped test is a failure in CI, so each job deselects by marker what it cannot run.
jobs:
  test:
    runs-on: ubuntu-latest
    container: node:20-bookworm
    timeout-minutes: 40
    steps:
      - uses: actions/checkout@v4
        with:
          path: chaseterm
      # Some tests read a corpus of other people's rule files from ../shared. They run if it is
      # kept in a repository of its own, which the variable SHARED_REPOSITORY names.
      - uses: actions/checkout@v4
        if: vars.SHARED_REPOSITORY
        with:
          repository: ${{ vars.SHARED_REPOSITORY }}
          token: ${{ secrets.SHARED_TOKEN || github.token }}
          path: shared
      - run: apt-get update -qq && apt-get install -qy python3-venv
      - uses: mamba-org/setup-micromamba@v2
      - run: chaseterm/.ci/run
        env:
          PYTEST_ADDOPTS: ${{ !vars.SHARED_REPOSITORY && '-m "not shared"' || '' }}

  windows:
    runs-on: windows-latest
    timeout-minutes: 40
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - run: python -m pip install --editable ".[dev]"
      - run: python vscode-extension/build.py
      - run: >-
          python -m pytest -n 2 --dist loadgroup
          -m "not (shared or database or editor or engine or packaging or sarif or linux or posix)"
        env:
          # For the tests' own files. tests/windows starts a Python that ignores it.
          PYTHONUTF8: "1"

  macos:
    runs-on: macos-latest
    timeout-minutes: 40
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.13"
      - run: python -m pip install --editable ".[dev]"
      - run: >-
          python -m pytest -n 2 --dist loadgroup
          -m "not (shared or database or editor or engine or packaging or sarif or linux or windows)"
