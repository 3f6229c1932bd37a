name: test

on:
  push:
    branches: ["**"]
  pull_request:

permissions: {contents: read}

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        include:
          - {os: ubuntu-24.04, python: "3.11"}
          - {os: ubuntu-24.04, python: "3.14"}
          - {os: windows-latest, python: "3.12"}
          - {os: macos-15, python: "3.14"}
          - {os: macos-15-intel, python: "3.13"}
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - if: runner.os == 'Linux'
        run: sudo python3 packaging/start.py libraries
      - run: python packaging/start.py lint
      - if: ${{ !cancelled() }}
        run: python packaging/start.py test
