//! The variations' formulas, by family.
//!
//! A formula is recorded, not run on numbers. So it chooses between values with `select`, and a Rust
//! `if` or `for` shapes the code. What depends on parameters alone is worked out once, in f64.

mod blurs;
mod cells;
mod color;
pub(super) mod complex;
mod conformal;
mod coordinates;
mod crops;
mod curves;
mod depth;
mod discs;
mod elementary;
mod escape_colors;
mod falloffs;
mod folds;
mod fractals;
mod glynn;
mod hyperbolic;
mod inversions;
mod noise;
mod offsets;
mod parameters;
mod patterns;
mod plain;
mod polar;
mod polygon_crops;
mod quaternions;
mod random;
mod ripples;
mod roots;
mod rotations;
mod sectors;
mod shapes;
mod space;
mod squares;
mod symmetry;
mod synth;
mod textures;
mod tiles;
mod voronoi;
mod waves;

use super::dialect::Dialect;
use super::kind::Kind;
use super::math::*;
use super::step::{Phase, Step};

pub fn kinds() -> impl Iterator<Item = &'static Kind> + Clone {
    FAMILIES.iter().copied().flatten()
}

static FAMILIES: &[&[Kind]] = &[
    blurs::KINDS,
    cells::KINDS,
    color::KINDS,
    conformal::KINDS,
    coordinates::KINDS,
    crops::KINDS,
    curves::KINDS,
    depth::KINDS,
    discs::KINDS,
    elementary::KINDS,
    escape_colors::KINDS,
    falloffs::KINDS,
    folds::KINDS,
    fractals::KINDS,
    glynn::KINDS,
    hyperbolic::KINDS,
    inversions::KINDS,
    offsets::KINDS,
    patterns::KINDS,
    plain::KINDS,
    polar::KINDS,
    polygon_crops::KINDS,
    quaternions::KINDS,
    random::KINDS,
    ripples::KINDS,
    roots::KINDS,
    rotations::KINDS,
    sectors::KINDS,
    shapes::KINDS,
    space::KINDS,
    squares::KINDS,
    symmetry::KINDS,
    synth::KINDS,
    textures::KINDS,
    tiles::KINDS,
    voronoi::KINDS,
    waves::KINDS,
];
