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
  printf '\n## Zooms\n\n`chaosgame render` takes any of these. See [Deep zoom](zoom.md).\n\n| | | |\n|---|---|---|\n'
  while read -r name flags; do
    # shellcheck disable=SC2086
    "$program" render "$name" $flags --size 400 --points 4e7 --backend cpu --jpeg-quality 88 -o "gallery/zoom-$name.jpg"
    printf '| ![%s](gallery/zoom-%s.jpg)<br>`%s %s` ' "$name" "$name" "$name" "$flags"
  done <<'ZOOMS'
flame-mandala --zoom 1e4 --exposure auto
julia-spirals --center -1.15866236836,0.30326897245 --zoom 1e9
kleinian --zoom 1e4 --exposure auto
ZOOMS
  printf '|\n'
} >gallery.md
