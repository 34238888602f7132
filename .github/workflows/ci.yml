name: CI

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:
  # Makes the binaries and wheels without releasing them.
  workflow_dispatch:

permissions:
  contents: read

jobs:
  linux:
    runs-on: ubuntu-latest
    # Debian has every package that the tests install.
    container: rust:1.95-bookworm
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-node@v7
        with:
          node-version: 24
      - run: rustup component add clippy rustfmt
      - run: .ci/run
      - name: Find a dependency that could not be released
        run: |
          for target in {x86_64,aarch64}-unknown-linux-gnu x86_64-pc-windows-msvc aarch64-apple-darwin; do
            python3 notices/make.py program /dev/null --target "$target"
            python3 notices/make.py wheel /dev/null --target "$target"
          done
        shell: bash

  desktops:
    strategy:
      fail-fast: false
      matrix:
        system: [windows-latest, macos-latest]
    runs-on: ${{ matrix.system }}
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v7
      - run: rustup update stable
      - run: cargo test --locked

  binaries:
    if: github.ref_type == 'tag' || github.event_name == 'workflow_dispatch'
    needs: [linux, desktops]
    strategy:
      matrix:
        include:
          - { system: ubuntu-24.04, name: linux-x86_64 }
          - { system: ubuntu-24.04-arm, name: linux-aarch64 }
          - { system: windows-latest, name: windows-x86_64, ending: .exe, features: dxc }
          - { system: macos-latest, name: macos-aarch64 }
    runs-on: ${{ matrix.system }}
    steps:
      - uses: actions/checkout@v7
      - run: rustup update stable
      - uses: actions/setup-python@v7
        with:
          python-version: "3.13"
      - run: python notices/make.py program NOTICES.txt --features=${{ matrix.features }}
      - if: runner.os == 'Linux'
        run: .github/build-linux
      - if: runner.os != 'Linux'
        run: cargo build --release --locked --features "${{ matrix.features }}"
      - run: tar czf chaosgame-${{ matrix.name }}.tar.gz LICENSE-MIT LICENSE-APACHE NOTICES.txt -C target/release chaosgame${{ matrix.ending }}
      - uses: actions/upload-artifact@v7
        with:
          name: binary-${{ matrix.name }}
          path: chaosgame-*.tar.gz

  # Each system's one wheel serves every CPython from 3.10 on.
  wheels:
    if: github.ref_type == 'tag' || github.event_name == 'workflow_dispatch'
    needs: [linux, desktops]
    strategy:
      matrix:
        include:
          - { system: ubuntu-24.04, name: linux-x86_64 }
          - { system: ubuntu-24.04-arm, name: linux-aarch64 }
          - { system: windows-latest, name: windows-x86_64, flags: --features chaosgame/dxc }
          - { system: macos-latest, name: macos-aarch64 }
    runs-on: ${{ matrix.system }}
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.10"
      - run: rustup update stable
      # maturin packs the licences and notices that lie beside pyproject.toml.
      - run: cp LICENSE-* python/
      - run: python notices/make.py wheel python/NOTICES.txt ${{ matrix.flags }}
      - uses: PyO3/maturin-action@v1
        with:
          args: --release --manifest-path python/Cargo.toml --out wheels ${{ matrix.flags }}
          # maturin fails if the module needs a later glibc than this.
          manylinux: "2_28"
          rust-toolchain: stable
      - name: Try the wheel
        shell: bash
        run: |
          python -m pip install wheels/*.whl
          python -c 'import chaosgame as c; assert c.density(c.Scene.preset("fern"), size=64).sum() > 0.99'
          python -m zipfile --list wheels/*.whl | grep 'dist-info/licenses/NOTICES.txt'
      - uses: actions/upload-artifact@v7
        with:
          name: binary-wheel-${{ matrix.name }}
          path: wheels/*.whl

  release:
    if: github.ref_type == 'tag' && github.event_name == 'push'
    needs: [binaries, wheels]
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v8
        with:
          pattern: binary-*
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" --repo "$GITHUB_REPOSITORY" --generate-notes ./*.tar.gz ./*.whl
        env:
          GH_TOKEN: ${{ github.token }}

  page:
    if: github.ref == 'refs/heads/main'
    needs: linux
    runs-on: ubuntu-latest
    concurrency: page
    permissions:
      contents: read
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deploy.outputs.page_url }}
    steps:
      - uses: actions/checkout@v7
      - run: rustup update stable
      - run: web/build
      - uses: actions/upload-pages-artifact@v5
        with:
          path: web/dist
      - id: deploy
        uses: actions/deploy-pages@v5
