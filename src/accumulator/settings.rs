//! An image's size, and how long to work on it.

use crate::error::{Error, Result};
use crate::plan::{Frame, Shard, Size};
use crate::scene::{
    MAX_POINTS, MAX_SUPERSAMPLE, Print, Sampler, Scene, check_range, default_points,
};
use std::time::Duration;

/// A time limit is planned for as if it gave this many points a second.
const ASSUMED_POINTS_PER_SECOND: f64 = 1e9;

/// An image's size, and how long to work on it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// The image's width in pixels, up to 100,000.
    pub width: u32,
    /// The image's height in pixels, up to 100,000.
    pub height: u32,
    /// Histogram cells along each side of a pixel, from 1 to 4. The default, 2, anti-aliases.
    pub supersample: u32,
    /// Stop after this many points. With no `time` either, the picture is played until clean.
    pub points: Option<u64>,
    /// Stop after about this long.
    pub time: Option<Duration>,
    /// The same seed, scene, points, engine and machine give the same image.
    pub seed: u64,
    /// The default is [`Sampler::Random`]. With neither `points` nor `time`, [`Sampler::Even`] plays
    /// just enough points to match the noise that the random sampler would leave.
    pub sampler: Sampler,
    /// The most memory that the histograms may take. A larger image is played in tiles. A
    /// [`Renderer`](crate::Renderer)'s default is half of what is free, and an accumulator's 2 GiB.
    pub memory_bytes: Option<u64>,
    pub(crate) default_points: f64,
    /// True if `default_points` is a noise target, which a better sampler may meet with fewer.
    pub(crate) is_by_noise: bool,
    /// True if the sampler may be whichever meets the noise target sooner.
    pub(crate) takes_either_sampler: bool,
    /// True for a frame of a movie, which must be played like its neighbours.
    pub(crate) is_movie: bool,
    pub(crate) shard: Shard,
    /// Forces smaller tiles than the engine could hold.
    pub(crate) max_tile_cells: Option<u64>,
}

impl Settings {
    /// The default quality at this size.
    pub fn new(width: u32, height: u32) -> Self {
        Self {
            width,
            height,
            supersample: 2,
            points: None,
            time: None,
            seed: 0,
            sampler: Sampler::Random,
            is_by_noise: true,
            takes_either_sampler: false,
            is_movie: false,
            memory_bytes: None,
            default_points: default_points([width, height], None),
            shard: Shard::WHOLE,
            max_tile_cells: None,
        }
    }

    /// The quality and seed that `scene` asks for, at this size.
    pub fn for_scene(scene: &Scene, width: u32, height: u32) -> Self {
        let (defaults, print) = (Self::new(width, height), scene.print);
        let pixels = |[width, height]: [u32; 2]| f64::from(width) * f64::from(height);
        let scale = print.size.map_or(1.0, |size| pixels([width, height]) / pixels(size));
        let default_points = match print.points {
            Some(points) => (points as f64 * scale).round(),
            None => default_points([width, height], Some(&scene.game)),
        };
        let supersample = print.supersample.unwrap_or(defaults.supersample);
        Self {
            supersample,
            seed: print.seed.unwrap_or(defaults.seed),
            sampler: print.sampler.unwrap_or_default(),
            default_points,
            is_by_noise: print.points.is_none(),
            ..defaults
        }
    }

    /// Lets the render deal its points evenly where that is quicker, as the program does, unless
    /// `scene` names a sampler. This has no effect once `points` or `time` is set.
    #[must_use]
    pub fn with_quickest_sampler(self, scene: &Scene) -> Self {
        Self { takes_either_sampler: scene.print.sampler.is_none(), ..self }
    }

    /// Plays only part `number`, from 1, of `count`, so that machines can share a render. Give each
    /// shard a checkpoint, and join them with [`StoredTotals::merge`](crate::StoredTotals::merge).
    pub fn with_shard(self, number: u32, count: u32) -> Result<Self> {
        Ok(Self { shard: Shard::new(number, count).map_err(Error::Settings)?, ..self })
    }

    pub(super) fn frame(&self, scene: &Scene) -> Result<Frame> {
        Ok(Frame {
            size: self.checked_size()?,
            supersample: self.supersample,
            shading: scene.look.shading,
        })
    }

    /// A copy of `scene` that asks for these settings.
    pub(crate) fn recorded_in(&self, scene: &Scene) -> Scene {
        let print = Print {
            size: Some([self.width, self.height]),
            points: self.time.is_none().then(|| self.point_limit()),
            supersample: Some(self.supersample),
            seed: Some(self.seed),
            sampler: Some(self.sampler),
        };
        Scene { print, ..scene.clone() }
    }

    /// The size, once every setting is known to be in range.
    pub(crate) fn checked_size(&self) -> Result<Size> {
        check_range("supersampling", self.supersample.into(), 1.0, MAX_SUPERSAMPLE.into())
            .and(check_range("points", self.points.unwrap_or(1) as f64, 1.0, MAX_POINTS as f64))
            .map_err(Error::Settings)?;
        Size::new(self.width, self.height)
    }

    /// The most points to plot.
    pub(crate) fn point_limit(&self) -> u64 {
        let default = if self.time.is_some() { MAX_POINTS } else { self.default_points as u64 };
        self.points.unwrap_or(default.clamp(1, MAX_POINTS))
    }

    /// The points that pieces are cut for. Beyond what one pass holds, finer ones gain nothing.
    pub(crate) fn planned_points(&self) -> u64 {
        let seconds = self.time.unwrap_or(Duration::MAX).as_secs_f64();
        let points = self.point_limit().min((seconds * ASSUMED_POINTS_PER_SECOND) as u64);
        points.clamp(1, self.max_planned_points())
    }

    pub(crate) fn max_planned_points(&self) -> u64 {
        (1 << 31).max(256 * u64::from(self.width) * u64::from(self.height))
    }
}
