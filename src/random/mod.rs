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
/// After this many mutants have failed, each further one differs in only one map.
const TRIALS_OF_ALL_MAPS: u32 = 25;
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

/// Gives a source's scene for each seed.
pub struct Finder<'a, P> {
    trial: Trial<'a, P>,
    stock: Stock<'a>,
}

#[allow(clippy::large_enum_variant, reason = "a batch has only one")]
enum Stock<'a> {
    New(Kind),
    Mutants(Heritage<'a>, &'a Mutation, Standard),
}

impl<'a, P: AsyncFn()> Finder<'a, P> {
    /// `renderer` should be the CPU engine, which compiles nothing.
    pub async fn new(
        source: &'a Source,
        (renderer, watch): (&'a mut Renderer, Watch<'a>),
        pause: P,
    ) -> Result<Self> {
        let mut trial = Trial { renderer, watch, pause };
        let stock = match source {
            Source::New(kind) => Stock::New(*kind),
            Source::Mutation(parent, mutation) => {
                mutation.check(parent)?;
                let heritage = Heritage::of(parent)?;
                let standard = Standard::for_mutants_of(trial.judge(parent).await?);
                Stock::Mutants(heritage, mutation, standard)
            }
        };
        Ok(Self { trial, stock })
    }

    pub async fn find(&mut self, seed: u64) -> Result<Scene> {
        let (dice, trial) = (&mut Dice::new(seed), &mut self.trial);
        match &self.stock {
            Stock::New(kind) => {
                let name = format!("Random {} {seed}", name_of(kind, &Kind::NAMED));
                Ok(Scene { name, ..new_scene(*kind, dice, trial).await? })
            }
            Stock::Mutants(heritage, mutation, standard) => {
                for number in 0..MOST_TRIALS {
                    let mut scene = mutation.apply(heritage.parent, dice)?;
                    if number >= TRIALS_OF_ALL_MAPS {
                        mutation::confine_to_one_map(&mut scene, heritage.parent, dice);
                    }
                    heritage.frame(&mut scene);
                    if trial.judge(&scene).await?.is_some_and(|own| standard.admits(&own)) {
                        return Ok(scene);
                    }
                }
                Err(none_found())
            }
        }
    }
}

async fn new_scene(
    kind: Kind,
    dice: &mut Dice,
    trial: &mut Trial<'_, impl AsyncFn()>,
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

fn none_found() -> Error {
    Error::Scene(format!("all of {MOST_TRIALS} candidates were blank, collapsed or shapeless"))
}
