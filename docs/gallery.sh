#!/usr/bin/env bash
# Remakes gallery.md and its pictures from the presets.
# The backticks in its strings are Markdown.
# shellcheck disable=SC2016
set -euo pipefail
cd "$(dirname "$0")"
cargo build --release --quiet
program=${CARGO_TARGET_DIR:-../target}/release/chaosgame

rm -rf gallery
mkdir gallery
{
  printf '# Gallery\n\n`chaosgame view NAME` opens any of these. `docs/gallery.sh` makes this page.\n\n'
  printf '| | | |\n|---|---|---|\n'
  count=0
  while read -r name description; do
    "$program" render "$name" --size 400 --points 2e8 --backend cpu --jpeg-quality 88 -o "gallery/$name.jpg"
    printf '| ![%s](gallery/%s.jpg)<br>`%s`<br>%s ' "$name" "$name" "$name" "$description"
    ((++count % 3)) || printf '|\n'
  done < <("$program" list)
  ((count % 3 == 0)) || printf '|\n'
} >gallery.md
