# Builds a wheel and a binary for each platform, and keeps them with the run. It publishes nothing.
name: Release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  build:
    name: ${{ matrix.platform }}
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 90
    strategy:
      fail-fast: false
      matrix:
        include:
          - { platform: linux-x86_64, runner: ubuntu-24.04 }
          - { platform: linux-aarch64, runner: ubuntu-24.04-arm }
          - { platform: macos-arm64, runner: macos-15 }
          - { platform: macos-x86_64, runner: macos-15-intel }
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.13"
      - name: Build and test the wheel
        # Its settings are in pyproject.toml.
        run: pipx run --python python 'cibuildwheel>=3,<4' --output-dir dist
      - name: Pack the wheel's binary on its own
        env:
          PLATFORM: ${{ matrix.platform }}
        run: |
          name="hullmark-${GITHUB_REF_NAME#v}-$PLATFORM"
          unzip -j dist/hullmark-*.whl '*.data/scripts/hullmark' -d "$name"
          chmod +x "$name/hullmark"
          test "$("$name/hullmark" --version)" = "hullmark ${GITHUB_REF_NAME#v}"
          cp README.md CHANGELOG.md LICENSE-* "$name"
          tar -czf "dist/$name.tar.gz" "$name"
      - uses: actions/upload-artifact@v5
        with:
          name: hullmark-${{ matrix.platform }}
          path: dist/
          if-no-files-found: error
