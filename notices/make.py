#!/usr/bin/env python3
"""Writes the licence notices of all that is built into one of chaosgame's products."""

# Cargo says which crates those are, and their own files give the texts. cargo-about would add
# minutes of compiling to the page's first build, and knows nothing of the standard library or DXC.

from __future__ import annotations

import argparse
import html
import json
import os
import re
import struct
import subprocess
import sys
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.request import urlopen

ROOT = Path(__file__).resolve().parent.parent

PRODUCTS = {
    "program": "--package chaosgame",
    "wheel": "--package chaosgame-python",
    "page": "--package chaosgame --no-default-features --features web",
}

# The licences that a product may hold, each with words by which its text is known.
ACCEPTED = {
    "MIT": "Permission is hereby granted, free of charge",
    "Apache-2.0": "TERMS AND CONDITIONS FOR USE, REPRODUCTION, AND DISTRIBUTION",
    "BSD-2-Clause": "Redistributions in binary form must reproduce",
    "BSD-3-Clause": "Redistributions in binary form must reproduce",
    "BSL-1.0": "",  # It asks for no notice with machine code.
    "IJG": "Independent JPEG Group",
    "ISC": "distribute this software for any purpose with or without fee",
    "MPL-2.0": "Mozilla Public License Version 2.0",
    "OFL-1.1": "SIL OPEN FONT LICENSE Version 1.1",
    "Ubuntu-font-1.0": "UBUNTU FONT LICENCE Version 1.0",
    "Unicode-3.0": "UNICODE LICENSE V3",
    "Zlib": "The origin of this software must not be misrepresented",
}

# The texts for those crates that name a licence and do not ship it.
STANDARD = {"MIT": "LICENSE-MIT", "Apache-2.0": "LICENSE-APACHE"}

# What a licence asks to be said, beside its text.
STATEMENTS = {
    "IJG": "This software is based in part on the work of the Independent JPEG Group.",
    "MPL-2.0": "Its source code is unchanged, and can be had under the MPL at the address above.",
}

NOTICE_FILE = re.compile(
    r"(.*/)?((un)?licen[cs]es?|copying|copyright|notice|authors)(?![a-z]|.*\.rs$).*|fonts/.*\.txt",
    re.IGNORECASE,
)
UNUSED_FOLDERS = ("assets/", "benches/", "examples/", "tests/")

# This crate's build script downloads DXC without its notices, so they are downloaded here.
DXC_CRATE = "mach-dxcompiler-rs"
DXC_FILES = [
    "microsoft/DirectXShaderCompiler/v1.9.2607/LICENSE.TXT",
    "microsoft/DirectXShaderCompiler/v1.9.2607/ThirdPartyNotices.txt",
    "microsoft/DirectX-Headers/v1.619.1/LICENSE",
]

PREFACE = """\
Licence notices for the chaosgame {product} ({target})

chaosgame is under the MIT licence or the Apache License 2.0, at your choice. It is built from the
works below, some of which serve only to build it. A number in brackets is one of the texts at the
end. Where a work offers a choice of licences, all that it ships are given, and only one applies."""


@dataclass
class Texts:
    """Numbers the texts, since hundreds of crates share a few."""

    numbered: dict[str, tuple[int, str]] = field(default_factory=dict)

    def cite(self, name: str, text: str) -> str:
        entry = (len(self.numbered) + 1, "\n".join(text.splitlines()).strip("\n"))
        number, _ = self.numbered.setdefault(squeezed(text), entry)
        return f"{name} [{number}]"


def squeezed(text: str) -> str:
    return " ".join(text.split())


def read(path: Path) -> str:
    return path.read_text(encoding="utf-8-sig", errors="replace")


def run(*command: str) -> str:
    done = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, encoding="utf-8", check=False)
    if done.returncode:
        sys.exit(done.returncode)
    return done.stdout


def crates(product: str, target: str, features: str) -> list[dict[str, Any]]:
    # As in tests/cargo-for, which builds the page: some crates come in only with SIMD.
    os.environ["CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_RUSTFLAGS"] = "-C target-feature=+simd128"
    # Only `tree` resolves features as a build does, and only `metadata` has the manifests.
    tree = f"cargo tree --locked --edges normal --prefix none {PRODUCTS[product]}"
    lines = run(*tree.split(), "--target", target, "--features", features).splitlines()
    used = {tuple(line.split()[:2]) for line in lines}
    metadata = "cargo metadata --locked --format-version 1 --all-features"
    packages = json.loads(run(*metadata.split()))["packages"]
    # The page's chaosgame.js is put together from pieces of JavaScript in this crate.
    glue = "wasm-bindgen-cli-support" if product == "page" else None
    return [
        crate
        for crate in sorted(packages, key=lambda crate: (crate["name"], crate["version"]))
        if crate["source"]
        and ((crate["name"], f"v{crate['version']}") in used or crate["name"] == glue)
    ]


def choices(expression: str) -> list[set[str]]:
    """Each set of licences that would satisfy an SPDX expression."""
    tokens = re.findall(r"[()]|[\w.+-]+(?: WITH [\w.+-]+)?", expression.replace("/", " OR "))

    def either() -> list[set[str]]:
        ways = both()
        while tokens[:1] == ["OR"]:
            tokens.pop(0)
            ways += both()
        return ways

    def both() -> list[set[str]]:
        ways = [{tokens.pop(0)}]
        if ways == [{"("}]:
            ways = either()
            tokens.pop(0)
        if tokens[:1] == ["AND"]:
            tokens.pop(0)
            ways = [way | more for more in both() for way in ways]
        return ways

    return either() if tokens else []


def standard_text(licence: str, holders: str) -> str:
    text = read(ROOT / STANDARD[licence])
    return re.sub("Copyright .* The chaosgame contributors", lambda _: f"Copyright {holders}", text)


def font_copyright(font: bytes) -> str:
    """The copyright line in a TrueType font's table of names. The OFL and the UFL come without."""
    table_count = int.from_bytes(font[4:6], "big")
    tables = struct.iter_unpack(">4sIII", font[12 : 12 + 16 * table_count])
    names = font[next(start for tag, _, start, _ in tables if tag == b"name") :]
    _, count, strings = struct.unpack_from(">3H", names)
    for system, _, _, kind, length, start in struct.iter_unpack(">6H", names[6 : 6 + 12 * count]):
        if kind == 0:
            line = names[strings + start :][:length]
            return squeezed(line.decode("mac_roman" if system == 1 else "utf-16-be"))
    return "see the texts below"


def crate_notice(crate: dict[str, Any], texts: Texts) -> str:
    title, folder = f"{crate['name']} {crate['version']}", Path(crate["manifest_path"]).parent
    names = sorted(p.relative_to(folder).as_posix() for p in folder.rglob("*") if p.is_file())
    names = [name for name in names if not name.startswith(UNUSED_FOLDERS)]
    files = {name: read(folder / name) for name in names if NOTICE_FILE.fullmatch(name)}

    ways = [way for way in choices(crate["license"] or "") if way <= ACCEPTED.keys()]
    if not ways:
        sys.exit(f"{title} is under a licence that is not among those accepted: {crate['license']}")
    shipped = squeezed(" ".join(files.values()))
    present = {licence for licence, words in ACCEPTED.items() if words in shipped}
    # Best of all a way whose texts are shipped, and else one whose texts are standard.
    chosen = min(ways, key=lambda way: (len(way - present - {*STANDARD}), len(way - present)))
    holders = ", ".join(crate["authors"]) or f"the authors of {crate['name']}"
    for licence in sorted(chosen - present):
        if licence not in STANDARD:
            sys.exit(f"{title} is under {licence}, and does not ship its text")
        files[licence] = standard_text(licence, holders)

    lines = [f"{title}: {crate['license']}"]
    lines += filter(None, [crate["repository"] or crate["homepage"], ", ".join(crate["authors"])])
    lines += [STATEMENTS[licence] for licence in sorted(chosen & STATEMENTS.keys())]
    for name in names:
        if name.startswith("fonts/") and name.endswith(".ttf"):
            lines.append(f"{name}: {font_copyright((folder / name).read_bytes())}")
    lines += [texts.cite(name, text) for name, text in files.items()]
    return "\n    ".join(lines)


def dxc_notice(texts: Texts) -> str:
    lines = [
        "DirectX Shader Compiler (DXC): NCSA and others",
        "https://github.com/microsoft/DirectXShaderCompiler",
        "Copyright (C) Microsoft Corporation. All rights reserved.",
    ]
    for name in DXC_FILES:
        address = f"https://raw.githubusercontent.com/{name}"
        try:
            with urlopen(address, timeout=60) as response:
                lines.append(texts.cite(name, response.read().decode()))
        except OSError as error:
            sys.exit(f"cannot download {address}: {error}")
    return "\n    ".join(lines)


def standard_library_notice(texts: Texts) -> str:
    documents = Path(run("rustc", "--print", "sysroot").strip()) / "share/doc/rust"
    holders = "The Rust Project Developers"
    lines = [
        "The Rust standard library: Apache-2.0 OR MIT, in the main",
        "https://github.com/rust-lang/rust",
        *(texts.cite(name, standard_text(name, holders)) for name in STANDARD),
    ]
    source = documents / "COPYRIGHT-library.html"
    if not source.exists():
        # A system's own package of Rust may leave it out, and must still build the page.
        print(f"warning: without {source}, the notices are not fit to publish", file=sys.stderr)
        return "\n    ".join(lines)

    # The notice names these two without giving them.
    for name in ("Unicode-3.0", "BSD-2-Clause"):
        lines.append(texts.cite(name, read(documents / f"licenses/{name}.txt")))
    page = re.sub(
        r"<summary><code>(.*?)</code></summary>\s*<pre>(.*?)</pre>",
        lambda found: texts.cite(found[1], html.unescape(found[2])),
        read(source).partition("</ul>")[2],
        flags=re.DOTALL,
    )
    plain = html.unescape(re.sub(r"<[^>]*>", "", page))
    return "\n    ".join(lines + [line.strip() for line in plain.splitlines() if line.strip()])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("product", choices=PRODUCTS)
    parser.add_argument("output", type=Path)
    parser.add_argument("--features", default="", help="those that the build adds")
    parser.add_argument("--target", help="by default this machine's, or wasm32 for the page")
    options = parser.parse_args()
    target = options.target or (
        "wasm32-unknown-unknown"
        if options.product == "page"
        else run("rustc", "--print", "host-tuple").strip()
    )

    texts = Texts()
    own = [texts.cite(name, read(ROOT / name)) for name in STANDARD.values()]
    parts = [
        PREFACE.format(product=options.product, target=target),
        "\n    ".join(["chaosgame: MIT OR Apache-2.0", *own]),
    ]
    for crate in crates(options.product, target, options.features):
        parts.append(crate_notice(crate, texts))
        if crate["name"] == DXC_CRATE:
            parts.append(dxc_notice(texts))
    parts.append(standard_library_notice(texts))
    parts += [f"{f' [{number}] ':=^80}\n\n{text}" for number, text in texts.numbered.values()]

    # Not every host tells a browser that a text file is in UTF-8.
    encoding = "utf-8-sig" if options.product == "page" else "utf-8"
    options.output.write_bytes("\n\n".join(parts).encode(encoding) + b"\n")


if __name__ == "__main__":
    main()
