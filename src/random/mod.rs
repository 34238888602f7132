//! New scenes and mutations, made by dice and judged by trial renders.

mod bends;
mod dice;
mod flames;
mod framing;
mod ifs;
mod mutation;
mod palettes;
mod polygons;
#[cfg(test)]
mod tests;
mod trial;

pub use mutation::{Mutation, Part};

use crate::error::{Error, Result};
use crate::render::{Renderer, Watch};
use crate::scene::Scene;
use crate::words::name_of;
use dice::Dice;
use framing::Heritage;
use trial::{Standard, Trial};

/// The most candidates that are tried for one seed.
const MOST_TRIALS: u32 = 200;
/// A recipe that gives nothing in this many gives way to another.
const TRIALS_PER_RECIPE: u32 = 25;
/// A new scene is the best of this many that pass.
const RIVALS: usize = 3;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Kind {
    #[default]
    Flame,
    Ifs,
    Polygon,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Source {
    New(Kind),
    Mutation(Box<Scene>, Mutation),
}

/// A family of scenes.
type Recipe = fn(&mut Dice) -> Result<Scene>;

impl Kind {
    pub const NAMED: [(&str, Self); 3] =
        [("flame", Self::Flame), ("ifs", Self::Ifs), ("polygon", Self::Polygon)];

    fn recipes(self) -> &'static [Recipe] {
        match self {
            Self::Flame => flames::RECIPES,
            Self::Ifs => ifs::RECIPES,
            Self::Polygon => polygons::RECIPES,
        }
    }
}

/// Short enough to type again.
pub fn fresh_seed() -> u64 {
    web_time::SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_micros() as u64 % 1_000_000
}

impl Source {
    /// The scene for `seed`. `renderer` should be the CPU engine, which compiles nothing.
    pub async fn find(
        &self,
        seed: u64,
        (renderer, watch): (&mut Renderer, Watch<'_>),
        pause: impl AsyncFn(),
    ) -> Result<Scene> {
        let (dice, trial) = (&mut Dice::new(seed), Trial { renderer, watch, pause });
        match self {
            Self::New(kind) => {
                let name = format!("Random {} {seed}", name_of(kind, &Kind::NAMED));
                Ok(Scene { name, ..new_scene(*kind, dice, trial).await? })
            }
            Self::Mutation(parent, mutation) => mutant((parent, mutation), dice, trial).await,
        }
    }
}

async fn new_scene(
    kind: Kind,
    dice: &mut Dice,
    mut trial: Trial<'_, impl AsyncFn()>,
) -> Result<Scene> {
    // Candidates compete within a recipe, or those that pass most easily would crowd out the rest.
    for _ in 0..MOST_TRIALS / TRIALS_PER_RECIPE {
        let (recipe, mut passed) = (dice.pick(kind.recipes()), Vec::new());
        for _ in 0..TRIALS_PER_RECIPE {
            let mut scene = recipe(dice)?;
            scene.look.palette = palettes::palette(dice);
            let verdict = trial.finish_and_judge(&mut scene).await?;
            passed.extend(verdict.filter(|own| Standard::NEW.admits(own)).map(|own| (own, scene)));
            if passed.len() == RIVALS {
                break;
            }
        }
        if let Some(best) = passed.into_iter().max_by(|a, b| a.0.merit().total_cmp(&b.0.merit())) {
            return Ok(best.1);
        }
    }
    Err(none_found())
}

async fn mutant(
    (parent, mutation): (&Scene, &Mutation),
    dice: &mut Dice,
    mut trial: Trial<'_, impl AsyncFn()>,
) -> Result<Scene> {
    mutation.check(parent)?;
    let heritage = Heritage::of(parent)?;
    let standard = Standard::for_mutants_of(trial.judge(parent).await?);
    for _ in 0..MOST_TRIALS {
        let mut scene = mutation.apply(parent, dice)?;
        heritage.frame(&mut scene);
        if trial.judge(&scene).await?.is_some_and(|verdict| standard.admits(&verdict)) {
            return Ok(scene);
        }
    }
    Err(none_found())
}

fn none_found() -> Error {
    Error::Scene(format!("all of {MOST_TRIALS} candidates were blank, collapsed or shapeless"))
}
