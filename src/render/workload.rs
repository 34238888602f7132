//! Whether a job is so small that the CPU would finish it before a GPU had opened.
//!
//! The answer depends only on the scene and the settings, never on a clock or on the cores that are
//! free. So the same command always gets the same engine, and a seed repeats.

use crate::accumulator::Settings;
use crate::engine::Backend;
use crate::scene::{Game, Scene, Shading};

/// About how long it takes to open a device and compile its kernels.
const OPENING_SECONDS: f64 = 0.6;
/// Nanoseconds per point or cell on two cores, from docs/performance.md. Flames differ widely, so
/// theirs is the cost of a slow one.
const AFFINE_POINT: f64 = 0.4;
const SOLID_POINT: f64 = 0.8;
const JULIA_POINT: f64 = 3.0;
const FLAME_POINT: f64 = 20.0;
const CELL: f64 = 5.0;

impl Backend {
    /// The back end that the program takes for `pictures` images of `scene`: `Cpu` in place of
    /// `Auto` if the CPU engine would finish before a GPU had opened, and otherwise this one.
    #[must_use]
    pub fn for_job(self, scene: &Scene, settings: &Settings, pictures: u32) -> Self {
        if self == Self::Auto && is_brief(scene, settings, pictures) { Self::Cpu } else { self }
    }
}

/// Whether the CPU would render `pictures` images of this scene before a GPU had opened.
pub fn is_brief(scene: &Scene, settings: &Settings, pictures: u32) -> bool {
    let point = match scene.game {
        Game::Julia(_) => JULIA_POINT,
        _ if scene.has_flame_parts() => FLAME_POINT,
        _ if scene.look.shading == Shading::Solid => SOLID_POINT,
        _ => AFFINE_POINT,
    };
    let points = settings.point_limit() as f64 / f64::from(settings.shard.count);
    let limit = settings.time.map_or(f64::INFINITY, |time| time.as_secs_f64());
    let pixels = f64::from(settings.width) * f64::from(settings.height);
    let developing = 1e-9 * CELL * pixels * f64::from(settings.supersample).powi(2);
    f64::from(pictures) * ((1e-9 * point * points).min(limit) + developing) < OPENING_SECONDS
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::time::Duration;

    #[test]
    fn a_default_affine_picture_is_brief_and_more_work_of_any_kind_is_not() {
        let [fern, flame] = ["fern", "flame-bloom"].map(|name| Scene::preset(name).unwrap());
        let default = Settings::new(1920, 1080);
        assert!(is_brief(&fern, &default, 1) && is_brief(&flame, &Settings::new(160, 120), 1));
        assert!(!is_brief(&flame, &default, 1) && !is_brief(&fern, &default, 10));
        for more in [
            Settings { points: Some(10_000_000_000), ..default.clone() },
            Settings { time: Some(Duration::from_secs(2)), ..default.clone() },
            Settings { points: Some(1), ..Settings::new(8192, 8192) },
        ] {
            assert!(!is_brief(&fern, &more, 1), "{more:?}");
        }
        let chosen = [(Backend::Auto, 1), (Backend::Auto, 10), (Backend::Gpu, 1)]
            .map(|(asked, pictures)| asked.for_job(&fern, &default, pictures));
        assert_eq!(chosen, [Backend::Cpu, Backend::Auto, Backend::Gpu]);
    }
}
