# Builds wheels, the source package and archives. A tag such as v1.2.3 gets them as a draft release.
name: release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  source:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v5
      - name: Check that the tag is the version
        if: github.ref_type == 'tag'
        run: grep -Fx "version = \"${GITHUB_REF_NAME#v}\"" Cargo.toml
      - run: pipx run build --sdist --outdir dist
      - uses: actions/upload-artifact@v5
        with:
          name: source
          path: dist

  binaries:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { runner: ubuntu-22.04, platform: linux-x86_64 }
          - { runner: ubuntu-22.04-arm, platform: linux-aarch64 }
          - { runner: macos-15, platform: macos-arm64 }
          - { runner: macos-15-intel, platform: macos-x86_64 }
          - { runner: windows-2025, platform: windows-x86_64 }
    runs-on: ${{ matrix.runner }}
    env:
      NAME: bayalign-${{ matrix.platform }}
    steps:
      - uses: actions/checkout@v5
      # cibuildwheel 3 needs Python 3.11, and the one of ubuntu-22.04 is older.
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - name: Build and test the wheel, as pyproject.toml says
        run: |
          python -m pip install 'cibuildwheel>=3,<4'
          python -m cibuildwheel --output-dir dist
      - name: Gather the licences of the crates
        run: python python/licences.py Cargo.toml > THIRD-PARTY-LICENSES
      - name: Pack what `make install` installs
        if: runner.os != 'Windows'
        run: |
          make install PREFIX="$PWD/$NAME"
          cp README.md LICENSE-* THIRD-PARTY-LICENSES "$NAME"
          "$NAME/bin/bayalign" examples/corpus.txt | "$NAME/bin/score-aer" --head examples/corpus.gold
          tar -cJf "dist/$NAME.tar.xz" "$NAME"
      - name: Pack the commands
        if: runner.os == 'Windows'
        run: |
          cargo install --locked --no-track --path . --root "$NAME"
          cp -r README.md LICENSE-* THIRD-PARTY-LICENSES examples "$NAME"
          "$NAME/bin/bayalign" examples/corpus.txt | "$NAME/bin/score-aer" --head examples/corpus.gold
          7z a "dist/$NAME.zip" "$NAME"
      - uses: actions/upload-artifact@v5
        with:
          name: ${{ matrix.platform }}
          path: dist

  draft:
    # A platform that fails is left out of the draft, and does not hold the others back.
    if: ${{ !cancelled() && github.ref_type == 'tag' && needs.source.result == 'success' }}
    needs: [source, binaries]
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v6
        with:
          path: dist
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" dist/* --draft --repo "$GITHUB_REPOSITORY" --generate-notes
        env:
          GH_TOKEN: ${{ github.token }}
