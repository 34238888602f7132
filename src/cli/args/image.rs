//! Flags for an image's size and quality.

use super::{given, number_in, whole_in};
use crate::accumulator::Settings;
use crate::cli::console;
use crate::plan::Size;
use crate::scene::{
    DEFAULT_DOTS_PER_INCH, DOTS_PER_INCH, MAX_POINTS, MAX_SUPERSAMPLE, PrintedSize, Sampler, Scene,
};
use crate::words::parse_bytes;
use std::time::Duration;

#[derive(clap::Args, Default)]
#[command(next_help_heading = "Size and quality")]
pub struct ImageArgs {
    /// In pixels, or on paper, such as 60x40cm or 24x16in [default: the scene's, else 1920x1080 for render, 640x640 for animate and random, 1280x720 for view]
    #[arg(long, value_name = "WxH")]
    pub size: Option<PrintedSize>,
    /// Pixels to the inch, which a picture records [default: 300 with a size on paper]
    #[arg(long, value_name = "N", value_parser = number_in(DOTS_PER_INCH[0], DOTS_PER_INCH[1]))]
    dpi: Option<f64>,
    /// Stop after this many points, such as 2e9 [default: 400 for each pixel, or as many even ones as match their noise]
    #[arg(long, value_name = "N", allow_hyphen_values = true, value_parser = whole_in(1, MAX_POINTS))]
    points: Option<u64>,
    /// Points for each pixel, as in flame programs, in place of --points
    #[arg(
        long,
        value_name = "Q",
        conflicts_with = "points",
        allow_hyphen_values = true,
        value_parser = number_in(1e-3, 1e12)
    )]
    quality: Option<f64>,
    /// Stop after about this long, or at --points if that comes first
    #[arg(
        long,
        value_name = "SECONDS",
        allow_hyphen_values = true,
        value_parser = number_in(1e-3, 1e8)
    )]
    time: Option<f64>,
    /// Independent random picks, or maps dealt evenly, which needs far fewer points [default: random if a flag sets the points or the time, else even where it wins]
    #[arg(long, value_name = "random|even")]
    pub sampler: Option<Sampler>,
    /// Cells to a pixel each way, from 1 to 4; 1 turns anti-aliasing off [default: 2]
    #[arg(long, value_name = "N", value_parser = whole_in(1, MAX_SUPERSAMPLE.into()))]
    supersample: Option<u64>,
    /// The same seed, scene, points, back end and machine give the same result [default: 0, or for random a new one]
    #[arg(long, value_name = "N", allow_hyphen_values = true, value_parser = whole_in(0, u64::MAX))]
    pub seed: Option<u64>,
    /// The most that histograms may take, such as 8G [default: half of what is free]
    #[arg(long, value_name = "SIZE", allow_hyphen_values = true, value_parser = parse_bytes)]
    memory: Option<u64>,
    /// Hold at most this many cells at once; the result does not change
    #[arg(long, value_name = "N", value_parser = whole_in(1, u64::MAX))]
    tile_cells: Option<u64>,
}

impl ImageArgs {
    /// The given flags that have no effect when the output is a scene file.
    pub fn given_for_pictures(&self) -> Vec<&'static str> {
        given([
            ("--size", self.size.is_some()),
            ("--dpi", self.dpi.is_some()),
            ("--points", self.points.is_some()),
            ("--quality", self.quality.is_some()),
            ("--time", self.time.is_some()),
            ("--sampler", self.sampler.is_some()),
            ("--supersample", self.supersample.is_some()),
            ("--memory", self.memory.is_some()),
            ("--tile-cells", self.tile_cells.is_some()),
        ])
    }

    /// The resolution for a picture to record.
    pub fn dots_per_inch(&self) -> Option<f64> {
        self.dpi.or(self.is_on_paper().then_some(DEFAULT_DOTS_PER_INCH))
    }

    fn is_on_paper(&self) -> bool {
        self.size.is_some_and(PrintedSize::is_on_paper)
    }

    /// Call where no picture will record the resolution. `why` ends the warning.
    pub fn warn_of_unused_dpi(&self, why: &str) {
        if self.dpi.is_some() && !self.is_on_paper() {
            console::warn_ignored("--dpi", why);
        }
    }

    /// The render settings: from the flags, else from the scene, else the defaults.
    pub fn settings(&self, scene: &Scene, default_size: Size) -> Settings {
        let given = self.size.map(|size| size.pixels(self.dpi.unwrap_or(DEFAULT_DOTS_PER_INCH)));
        let [width, height] =
            given.or(scene.print.size).unwrap_or([default_size.width, default_size.height]);
        let points_at =
            |quality: f64| (quality * f64::from(width) * f64::from(height)).ceil() as u64;
        let defaults = Settings::for_scene(scene, width, height);
        Settings {
            supersample: self.supersample.map_or(defaults.supersample, |n| n as u32),
            points: self.points.or(self.quality.map(points_at)),
            time: self.time.map(Duration::from_secs_f64),
            seed: self.seed.unwrap_or(defaults.seed),
            sampler: self.sampler.unwrap_or(defaults.sampler),
            takes_either_sampler: self.sampler.or(scene.print.sampler).is_none(),
            memory_bytes: self.memory,
            max_tile_cells: self.tile_cells,
            ..defaults
        }
    }
}

#[cfg(test)]
#[test]
fn a_scene_file_has_a_use_for_the_seed_but_not_for_limits_on_memory() {
    let args: ImageArgs = crate::cli::parsed("random --seed 1 --memory 1G --tile-cells 9");
    assert_eq!(args.given_for_pictures(), ["--memory", "--tile-cells"]);
}
