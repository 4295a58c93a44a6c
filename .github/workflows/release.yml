# Builds the archives for a tag, and puts them into a draft of a release. See docs/releasing.md.
name: release
on:
  push:
    tags: ["v*"]
permissions:
  contents: read

jobs:
  archive:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { system: linux, runner: ubuntu-24.04 }
          - { system: windows, runner: ubuntu-24.04 }
          - { system: macos, runner: macos-15 }
          - { system: sources, runner: ubuntu-24.04 }
    runs-on: ${{ matrix.runner }}
    continue-on-error: ${{ matrix.system == 'macos' }}
    steps:
      - uses: actions/checkout@v4
      - if: matrix.system == 'windows'
        run: rustup target add x86_64-pc-windows-gnu
      - run: scripts/dist ${{ matrix.system }}
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.system }}
          path: target/dist/*

  release:
    needs: archive
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          merge-multiple: true
      # A tag that is not the version in Cargo.toml finds no files.
      - run: gh release create "$GITHUB_REF_NAME" --draft --repo "$GITHUB_REPOSITORY" mandelreel-"${GITHUB_REF_NAME#v}"-*
        env:
          GH_TOKEN: ${{ github.token }}
