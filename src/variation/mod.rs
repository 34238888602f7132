//! Variations: the nonlinear steps of fractal flames, each defined once.

mod dialect;
mod formulas;
mod kind;
pub mod math;
mod point;
#[cfg(any(test, feature = "cli"))]
pub mod probe;
#[cfg(test)]
pub mod samples;
mod step;
mod term;
mod user_formula;

pub use dialect::Dialect;
pub use formulas::kinds;
#[cfg(any(feature = "cli", feature = "studio"))]
pub use kind::Kind;
pub use point::{Channel, Point};
pub use step::{FAILED, Phase, Setting, columns};
pub use term::Variation;
pub use user_formula::MAX_SCENE_OPERATIONS;
