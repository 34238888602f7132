//! The variations' formulas. Each file has a twin of the same name in `shaders/variations/`.
//!
//! A formula gives what its variation adds to the new point, weight included. It is written for
//! one point, with no branch that cannot become a select, so that a loop over points vectorises.

pub mod conformal;
pub mod elementary;
pub mod plain;
pub mod polar;
pub mod random;
pub mod sectors;
pub mod tiles;
pub mod waves;

use super::arguments::{Arguments, Dice};
use super::math::*;
use glam::{Vec2, vec2};
use std::f32::consts::{FRAC_PI_2, LOG10_E, PI, TAU};
