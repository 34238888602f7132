//! What a copy of the walkers' loop is compiled to do, as bits of a constant parameter.
//!
//! The optimiser would drop unused code anyway, but only after inlining all of it into every copy,
//! which takes many minutes and gigabytes.
//!
//! A copy is kept only if it is about a tenth faster than the next more general one, on AVX-512,
//! AVX2 or SSE2, for some scene that spends its time there. To measure one, take it out of its list.

/// Walkers step with random numbers (`STEPPED`), or are loaded from stratified points.
pub const STEPPED: u8 = 1;
pub const STRATIFIED: u8 = 1 << 1;
/// Motions: 2D affine maps (`PLANE`), 3D ones (`SPACE`), and a Julia set's square root (`ROOT`).
pub const PLANE: u8 = 1 << 2;
pub const SPACE: u8 = 1 << 3;
pub const ROOT: u8 = 1 << 4;
pub const COLOR_STATE: u8 = 1 << 5;
pub const RULE: u8 = 1 << 6;
/// Under a rule, picks from several groups of maps.
pub const GROUPS: u8 = 1 << 7;
pub const ALL: u8 = u8::MAX;

pub const fn has(features: u8, wanted: u8) -> bool {
    features & wanted != 0
}
