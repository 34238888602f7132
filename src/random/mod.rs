//! New scenes, mutations and crosses, made at random and judged by screening renders.

mod bends;
mod crossing;
mod flames;
mod framing;
mod ifs;
mod links;
mod mutation;
mod palettes;
mod polygons;
mod rng;
mod screening;
mod style;
#[cfg(test)]
mod tests;

pub use mutation::{Mutation, Part};
pub use style::Style;

use crate::engine::Backend;
use crate::error::{Error, Result};
use crate::render::{Renderer, Watch};
use crate::scene::Scene;
use crate::words::name_of;
use crossing::{Crossover, Parents};
use framing::Heritage;
use rng::{Random, Recipe};
use screening::{Screening, Standard};

/// The most candidates that are tried for one seed.
const MAX_CANDIDATES: u32 = 200;
/// After this many candidates with none passing, another recipe is picked.
const CANDIDATES_PER_RECIPE: u32 = 20;
/// After this many mutants have failed, each further one differs in only one map.
const CANDIDATES_OF_ALL_MAPS: u32 = 25;
/// A new scene or a child is the best of this many candidates that pass screening.
const RIVALS: usize = 3;
/// After this many candidates, the best that has passed is taken even if it has no rivals.
const CANDIDATES_FOR_RIVALS: u32 = 6;

/// A kind of scene that [`Scene::random`] makes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Family {
    /// A fractal flame.
    #[default]
    Flame,
    /// A system of affine maps.
    Ifs,
    /// A polygon game.
    Polygon,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Source {
    New(Family),
    /// A new flame of one style.
    Styled(Style),
    Mutation(Box<Scene>, Mutation),
    /// A child of two scenes.
    Cross(Box<[Scene; 2]>),
}

impl Family {
    pub(crate) const NAMED: [(&str, Self); 3] =
        [("flame", Self::Flame), ("ifs", Self::Ifs), ("polygon", Self::Polygon)];

    /// The family's recipes or, for flames, those of a random style.
    fn recipes(self, rng: &mut Random) -> &'static [Recipe] {
        match self {
            Self::Flame => rng.pick(Style::NAMED).1.recipes(),
            Self::Ifs => ifs::RECIPES,
            Self::Polygon => polygons::RECIPES,
        }
    }
}

impl Scene {
    /// A new scene, the one that `chaosgame random` gives for this seed. It blocks while small
    /// renders on the CPU screen out the candidates that are blank or shapeless.
    pub fn random(family: Family, seed: u64) -> Result<Self> {
        find(&Source::New(family), seed)
    }

    /// A new flame of one style, the one that `chaosgame random --style` gives for this seed. It
    /// blocks as [`Scene::random`] does.
    pub fn random_flame(style: Style, seed: u64) -> Result<Self> {
        find(&Source::Styled(style), seed)
    }

    /// A random child of the two scenes' first keyframes, screened like [`Scene::random`]'s scenes.
    /// It has all their maps, some of each one's, or maps between theirs.
    ///
    /// Fails if both have the same maps, if their layers differ, or if no child is worth showing.
    pub fn crossed(&self, other: &Self, seed: u64) -> Result<Self> {
        find(&Source::Cross(Box::new([self.clone(), other.clone()])), seed)
    }

    /// A random relative of this scene's first keyframe, screened like [`Scene::random`]'s scenes.
    pub fn mutated(&self, mutation: &Mutation, seed: u64) -> Result<Self> {
        find(&Source::Mutation(Box::new(self.clone()), mutation.clone()), seed)
    }
}

fn find(source: &Source, seed: u64) -> Result<Scene> {
    let judge = (&mut Renderer::new(Backend::Cpu)?, Watch::default());
    pollster::block_on(async { Finder::new(source, judge, async || {}).await?.find(seed).await })
}

/// A seed from the clock, short enough to type again.
#[cfg(any(feature = "cli", feature = "studio"))]
pub fn fresh_seed() -> u64 {
    web_time::SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_micros() as u64 % 1_000_000
}

/// Gives a source's scene for each seed.
pub struct Finder<'a, P> {
    screening: Screening<'a, P>,
    stock: Stock<'a>,
}

#[allow(clippy::large_enum_variant, reason = "a batch has only one")]
enum Stock<'a> {
    New(Family),
    Styled(Style),
    Mutants(Heritage<'a>, &'a Mutation, Standard),
    /// With the standard for the children that have each parent's camera.
    Children(Parents, [Standard; 2]),
}

impl<'a, P: AsyncFn()> Finder<'a, P> {
    /// `renderer` should be the CPU engine, which compiles nothing.
    pub async fn new(
        source: &'a Source,
        (renderer, watch): (&'a mut Renderer, Watch<'a>),
        pause: P,
    ) -> Result<Self> {
        let mut screening = Screening { renderer, watch, pause };
        let stock = match source {
            Source::New(kind) => Stock::New(*kind),
            Source::Styled(style) => Stock::Styled(*style),
            Source::Cross(scenes) => {
                let parents = Parents::new(scenes)?;
                let verdicts =
                    [screening.judge(&scenes[0]).await?, screening.judge(&scenes[1]).await?];
                Stock::Children(parents, verdicts.map(Standard::for_relatives_of))
            }
            Source::Mutation(parent, mutation) => {
                mutation.check(parent)?;
                let standard = Standard::for_relatives_of(screening.judge(parent).await?);
                let heritage = Heritage::of(parent, standard.is_for_full_frames())?;
                Stock::Mutants(heritage, mutation, standard)
            }
        };
        Ok(Self { screening, stock })
    }

    pub async fn find(&mut self, seed: u64) -> Result<Scene> {
        let (rng, screening) = (&mut Random::new(seed), &mut self.screening);
        match &self.stock {
            Stock::New(kind) => {
                let name = format!("Random {} {seed}", name_of(kind, &Family::NAMED));
                Ok(Scene { name, ..new_scene(kind.recipes(rng), rng, screening).await? })
            }
            Stock::Styled(style) => {
                let name = format!("Random {} {seed}", style.name());
                Ok(Scene { name, ..new_scene(style.recipes(), rng, screening).await? })
            }
            Stock::Children(parents, standards) => {
                let name = format!("Cross {seed}");
                Ok(Scene { name, ..child((parents, standards), rng, screening).await? })
            }
            Stock::Mutants(heritage, mutation, standard) => {
                for number in 0..MAX_CANDIDATES {
                    let mut scene = mutation.apply(heritage.parent, rng)?;
                    if number >= CANDIDATES_OF_ALL_MAPS {
                        mutation::confine_to_one_map(&mut scene, heritage.parent, rng);
                    }
                    heritage.frame(&mut scene);
                    let verdict = screening.judge(&scene).await?;
                    if verdict.is_some_and(|verdict| standard.admits(&verdict)) {
                        return Ok(scene);
                    }
                }
                Err(none_found())
            }
        }
    }
}

async fn new_scene(
    recipes: &[Recipe],
    rng: &mut Random,
    screening: &mut Screening<'_, impl AsyncFn()>,
) -> Result<Scene> {
    let candidate = |recipe: Recipe, rng: &mut Random| {
        let mut scene = recipe(rng)?;
        palettes::color(&mut scene, rng);
        Ok((Standard::for_new(&scene), scene))
    };
    best_candidate(recipes, candidate, rng, screening).await
}

async fn child(
    (parents, standards): (&Parents, &[Standard; 2]),
    rng: &mut Random,
    screening: &mut Screening<'_, impl AsyncFn()>,
) -> Result<Scene> {
    let candidate = |(crossover, base): (Crossover, usize), rng: &mut Random| {
        let mut scene = parents.child((crossover, base), rng)?;
        if !standards[base].is_for_full_frames() {
            scene.camera = scene.camera.reset_to_fit();
        }
        Ok((standards[base], scene))
    };
    best_candidate(&parents.recipes(), candidate, rng, screening).await
}

/// Picks one of the `recipes`, and gives the best of its first few candidates that pass.
async fn best_candidate<R: Copy>(
    recipes: &[R],
    candidate: impl Fn(R, &mut Random) -> Result<(Standard, Scene)>,
    rng: &mut Random,
    screening: &mut Screening<'_, impl AsyncFn()>,
) -> Result<Scene> {
    // Candidates compete within a recipe, or those that pass most easily would crowd out the rest.
    for _ in 0..MAX_CANDIDATES / CANDIDATES_PER_RECIPE {
        let (recipe, mut passed) = (rng.pick(recipes), Vec::new());
        for tried in 1..=CANDIDATES_PER_RECIPE {
            let (standard, mut scene) = candidate(recipe, rng)?;
            if let Some(verdict) = screening.finish_and_judge(&mut scene).await?
                && standard.admits(&verdict)
            {
                passed.push((verdict, scene));
            }
            if passed.len() == RIVALS || tried >= CANDIDATES_FOR_RIVALS && !passed.is_empty() {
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
    Error::Scene(format!("all of {MAX_CANDIDATES} candidates were blank, collapsed or shapeless"))
}
