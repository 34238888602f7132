//! The scene files in `presets/`, embedded in the program.

use crate::error::Result;
use crate::scene::Scene;
use crate::words;

macro_rules! embed {
    ($($name:literal),+ $(,)?) => {
        &[$(($name, include_str!(concat!("../../presets/", $name, ".toml")))),+]
    };
}

/// Each preset's name and TOML text, in the order in which presets are listed.
const PRESETS: &[(&str, &str)] = embed![
    "fern",
    "sierpinski",
    "carpet",
    "gasket-free",
    "gasket-gaps",
    "gasket-overlaps",
    "gasket-weighted",
    "square",
    "dust",
    "dust-fine",
    "trapezoid",
    "sides",
    "pentagon",
    "hexagon",
    "heptagon",
    "octagon",
    "nonagon",
    "decagon",
    "kiss-triangle",
    "kiss-pentagon",
    "kiss-heptagon",
    "no-repeat",
    "no-neighbor",
    "no-opposite",
    "after-repeat",
    "star",
    "pinwheel",
    "vicsek",
    "whirl",
    "sweep-triangle",
    "sweep-pentagon",
    "sweep-square",
    "sweep-heptagon",
    "rabbit",
    "julia-spirals",
    "dendrite",
    "koch",
    "levy",
    "dragon",
    "spiral",
    "tree",
    "leaf",
    "comet",
    "tetrahedron",
    "menger",
    "fern-3d",
    "octahedron",
    "dodecahedron",
    "icosahedron",
    "vicsek-3d",
    "tree-3d",
    "shell",
    "flame-bloom",
    "flame-pearls",
    "flame-galaxy",
    "flame-mandala",
    "flame-silk",
    "flame-filigree",
    "clifford",
    "de-jong",
    "icon",
    "julia-cubic",
    "apollonian",
    "kleinian"
];

pub fn names() -> impl Iterator<Item = &'static str> {
    PRESETS.iter().map(|&(name, _)| name)
}

pub fn find(name: &str) -> Option<Result<Scene>> {
    let found = PRESETS.iter().find(|(preset, _)| preset.eq_ignore_ascii_case(name));
    found.map(|(name, text)| super::toml::read(text, name))
}

/// The end of the message for an unknown preset: a similar name, and how to list them all.
pub fn hint(name: &str) -> String {
    format!("{} (`chaosgame list` names the presets)", words::did_you_mean(name, names()))
}
