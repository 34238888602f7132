//! The keywords that every kind of render takes.

use crate::keywords::Keywords;
use crate::values::{Object, choice, items, number, pair, parsed, seed, whole};
use crate::view;
use chaosgame::{Backend, Sampler, Scene, Settings};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use std::time::Duration;

/// A picture of this size fits in a notebook's page.
pub const DEFAULT_SIZE: [u32; 2] = [640, 640];
const MAX_SIDE_PIXELS: u32 = 100_000;
const BACKENDS: [(&str, Backend); 3] =
    [("auto", Backend::Auto), ("gpu", Backend::Gpu), ("cpu", Backend::Cpu)];

/// What to render, and how.
pub struct Request<'py> {
    /// The scene, with the camera and look that the keywords give it.
    pub scene: Scene,
    pub quality: Quality,
    pub backend: Backend,
    pub progress: Option<Object<'py>>,
}

/// The settings that were given. The rest come from the scene.
#[derive(Clone, Copy)]
pub struct Quality {
    size: [u32; 2],
    points: Option<u64>,
    time: Option<Duration>,
    seed: Option<u64>,
    supersample: Option<u32>,
    sampler: Option<Sampler>,
}

impl<'py> Request<'py> {
    /// Reads all of `keywords`, which were given to `function`.
    pub fn read(function: &str, scene: &Scene, mut keywords: Keywords<'py>) -> PyResult<Self> {
        let quality = Quality {
            size: keywords.read("size", size)?.or(scene.size()).unwrap_or(DEFAULT_SIZE),
            points: keywords.read("points", |name, value| whole(name, value, 1..=10u64.pow(14)))?,
            time: keywords.read("time", seconds)?,
            seed: keywords.read("seed", seed)?,
            supersample: keywords.read("supersample", |name, value| whole(name, value, 1..=4))?,
            sampler: keywords.read("sampler", parsed)?,
        };
        let backend = keywords.read("backend", |name, value| choice(name, value, &BACKENDS))?;
        let progress = keywords.read("progress", |_, value| Ok(value.clone()))?;
        let scene = view::changed(scene, &mut keywords, view::camera)?;
        let scene = view::changed(&scene, &mut keywords, view::look)?;
        keywords.finish(function)?;
        Ok(Self { scene, quality, backend: backend.unwrap_or_default(), progress })
    }
}

impl Quality {
    /// The settings that the command line would give `scene` for a density.
    pub fn settings_for_density(&self, scene: &Scene) -> Settings {
        let mut settings = Settings::for_scene(scene, self.size[0], self.size[1]);
        (settings.points, settings.time) = (self.points, self.time);
        settings.seed = self.seed.unwrap_or(settings.seed);
        settings.supersample = self.supersample.unwrap_or(settings.supersample);
        settings.sampler = self.sampler.unwrap_or(settings.sampler);
        settings
    }

    /// The settings that the command line would give `scene` for a picture.
    pub fn settings(&self, scene: &Scene) -> Settings {
        let settings = self.settings_for_density(scene);
        if self.sampler.is_some() { settings } else { settings.with_quickest_sampler(scene) }
    }
}

/// Reads `(width, height)`, or one number for a square.
pub fn size(name: &str, value: &Object) -> PyResult<[u32; 2]> {
    let side = |name: &str, value: &Object| whole(name, value, 1..=MAX_SIDE_PIXELS);
    match &items(name, value)?[..] {
        [only] if only.is(value) => side(name, only).map(|side| [side; 2]),
        _ => pair(name, value, side),
    }
}

fn seconds(name: &str, value: &Object) -> PyResult<Duration> {
    let seconds = Some(number(name, value)?).filter(|seconds| (1e-3..=1e8).contains(seconds));
    seconds.map(Duration::from_secs_f64).ok_or_else(|| {
        PyValueError::new_err(format!("{name} must be from 0.001 to 1e8 seconds, not {value}"))
    })
}
