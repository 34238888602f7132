//! One way to make a family's scenes.

use super::rng::Random;
use crate::error::Result;
use crate::scene::Scene;

pub type Recipe = fn(&mut Random) -> Result<Scene>;
