name: CI

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

jobs:
  linux:
    runs-on: ubuntu-latest
    # Debian has every package that the tests install.
    container: rust:1.95-bookworm
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - run: rustup component add clippy rustfmt
      - run: .ci/run

  desktops:
    strategy:
      fail-fast: false
      matrix:
        system: [windows-latest, macos-latest]
    runs-on: ${{ matrix.system }}
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - run: rustup update stable
      - run: cargo test --locked

  binaries:
    if: startsWith(github.ref, 'refs/tags/')
    needs: [linux, desktops]
    strategy:
      matrix:
        include:
          - { system: ubuntu-22.04, name: linux-x86_64 }
          - { system: ubuntu-22.04-arm, name: linux-aarch64 }
          - { system: windows-latest, name: windows-x86_64, ending: .exe, features: dxc }
          - { system: macos-latest, name: macos-aarch64 }
    runs-on: ${{ matrix.system }}
    steps:
      - uses: actions/checkout@v4
      - run: rustup update stable
      - run: cargo build --release --locked --features "${{ matrix.features }}"
      - run: tar czf chaosgame-${{ matrix.name }}.tar.gz LICENSE-MIT LICENSE-APACHE -C target/release chaosgame${{ matrix.ending }}
      - uses: actions/upload-artifact@v4
        with:
          name: binary-${{ matrix.name }}
          path: chaosgame-*.tar.gz

  # Each system's one wheel serves every CPython from 3.10 on.
  wheels:
    if: startsWith(github.ref, 'refs/tags/')
    needs: [linux, desktops]
    strategy:
      matrix:
        include:
          - { system: ubuntu-22.04, name: linux-x86_64 }
          - { system: ubuntu-22.04-arm, name: linux-aarch64 }
          - { system: windows-latest, name: windows-x86_64, flags: --features chaosgame/dxc }
          - { system: macos-latest, name: macos-aarch64 }
    runs-on: ${{ matrix.system }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.10"
      # maturin packs the licences that lie beside pyproject.toml.
      - run: cp LICENSE-* python/
      - uses: PyO3/maturin-action@v1
        with:
          args: --release --manifest-path python/Cargo.toml --out wheels ${{ matrix.flags }}
          manylinux: "2_28"
          rust-toolchain: stable
      - name: Try the wheel
        shell: bash
        run: |
          python -m pip install wheels/*.whl
          python -c 'import chaosgame as c; assert c.density(c.Scene.preset("fern"), size=64).sum() > 0.99'
      - uses: actions/upload-artifact@v4
        with:
          name: binary-wheel-${{ matrix.name }}
          path: wheels/*.whl

  release:
    needs: [binaries, wheels]
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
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
      - uses: actions/checkout@v4
      - run: rustup update stable
      - run: web/build
      - uses: actions/upload-pages-artifact@v3
        with:
          path: web/dist
      - id: deploy
        uses: actions/deploy-pages@v4
