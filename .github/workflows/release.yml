name: release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions: {contents: read}

jobs:
  packages:
    runs-on: ubuntu-22.04
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with: {python-version: "3.11"}
      - run: sudo python3 packaging/start.py libraries
      - run: bash .ci/run
      - run: python -m pip install uv && python packaging/check_wheels.py
      - run: python packaging/check_installs.py
      - uses: actions/upload-artifact@v4
        with: {name: packages, path: dist/paraphylo-*}

  windows:
    runs-on: windows-latest
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with: {python-version: "3.11"}
      - run: python packaging/check_windows.py

  apps:
    strategy:
      fail-fast: false
      matrix:
        include:
          - {os: ubuntu-22.04, versions: -c packaging/requirements-dev.lock}
          - {os: windows-latest, versions: -c packaging/requirements-dev.lock}
          - {os: macos-15, versions: -c packaging/requirements-dev.lock}
          # Some of the locked versions have no wheels for Intel Macs.
          - {os: macos-15-intel, versions: ""}
    runs-on: ${{ matrix.os }}
    defaults:
      run: {shell: bash}
    env: {QT_QPA_PLATFORM: offscreen}
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with: {python-version: "3.11"}
      - if: runner.os == 'Linux'
        run: sudo python3 packaging/start.py libraries
      - if: runner.os == 'Windows'
        run: choco install innosetup --no-progress
      - run: |
          python -m pip install --only-binary=:all: ${{ matrix.versions }} ".[freeze]"
      - run: python packaging/build.py
      - run: python packaging/trials.py app "$RUNNER_TEMP/trial"
      - uses: actions/upload-artifact@v4
        with:
          name: app-${{ matrix.os }}
          path: dist/ParaPhylo-*

  publish:
    if: github.ref_type == 'tag'
    needs: [packages, windows, apps]
    runs-on: ubuntu-latest
    permissions: {contents: write}
    steps:
      - uses: actions/download-artifact@v4
        with: {path: files, merge-multiple: true}
      - run: gh release create "$GITHUB_REF_NAME" files/* --repo "$GITHUB_REPOSITORY" --draft --generate-notes
        env:
          GH_TOKEN: ${{ github.token }}
