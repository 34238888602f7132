//! What the export dialog asks, and the render settings that follow from it.

use crate::accumulator::{PREFERRED_TILE_CELLS, Settings};
use crate::engine::Backend;
use crate::engine::cpu::usual_cell_bytes;
use crate::engine::gpu::CELL_BYTES;
use crate::error::Result;
use crate::memory;
use crate::output::{Format, PictureOptions};
use crate::scene::{
    DEFAULT_DOTS_PER_INCH, DOTS_PER_INCH, MAX_POINTS, Print, PrintedSize, Scene, Size,
};
use serde::{Deserialize, Serialize};
use std::time::Duration;

/// The eye averages a movie's frames, so by default each has this share of a picture's points.
const FRAME_QUALITY: f64 = 0.25;
pub const QUALITIES: [f64; 2] = [0.01, 1e9];
pub const SECONDS: [f64; 2] = [0.01, 1e7];
/// About how long developing and encoding take for each cell, on a few cores.
const SECONDS_PER_CELL: f64 = 1e-8;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct ExportSettings {
    pub size: PrintedSize,
    pub dots_per_inch: f64,
    /// Whether the size has the shape of the view, or of the output frame if there is one.
    pub keeps_shape: bool,
    pub limit: ExportLimit,
    /// Points for each pixel.
    pub quality: f64,
    /// The time for a picture, or for one frame.
    pub seconds: f64,
    pub format: ExportFormat,
    pub sixteen_bits: bool,
    pub jpeg_quality: u8,
    /// `None` leaves the background as the scene has it.
    pub is_transparent: Option<bool>,
    /// Whether a picture's totals are kept, so that its tone can be changed afterwards.
    pub keeps_totals: bool,
}

/// What ends an export's plotting.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum ExportLimit {
    /// The default points or the scene's own, whichever is more.
    Automatic,
    Quality,
    Time,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum ExportFormat {
    Png,
    Jpeg,
    Exr,
    Gif,
    Apng,
    Mp4,
    Webm,
}

#[derive(Clone, Copy)]
pub struct ExportEstimate {
    pub size: Size,
    pub points: f64,
    /// `None` if no rate has been measured.
    pub seconds: Option<f64>,
    pub bytes: f64,
}

impl ExportFormat {
    /// In each list, a web page has only the first.
    pub const PICTURES: &[(&str, Self)] =
        &[("PNG", Self::Png), ("JPEG", Self::Jpeg), ("OpenEXR", Self::Exr)];
    pub const MOVIES: &[(&str, Self)] =
        &[("GIF", Self::Gif), ("APNG", Self::Apng), ("MP4", Self::Mp4), ("WebM", Self::Webm)];

    pub fn is_movie(self) -> bool {
        Self::MOVIES.iter().any(|&(_, format)| format == self)
    }

    pub fn extension(self) -> &'static str {
        match self {
            Self::Png => "png",
            Self::Jpeg => "jpg",
            Self::Exr => "exr",
            Self::Gif => "gif",
            Self::Apng => "apng",
            Self::Mp4 => "mp4",
            Self::Webm => "webm",
        }
    }

    pub fn has_alpha(self) -> bool {
        !matches!(self, Self::Jpeg | Self::Mp4)
    }
}

impl Default for ExportSettings {
    fn default() -> Self {
        Self {
            size: Size { width: 1920, height: 1080 }.into(),
            dots_per_inch: DEFAULT_DOTS_PER_INCH,
            keeps_shape: true,
            limit: ExportLimit::Automatic,
            quality: 1000.0,
            seconds: 60.0,
            format: ExportFormat::Png,
            sixteen_bits: false,
            jpeg_quality: Format::DEFAULT_JPEG_QUALITY,
            is_transparent: None,
            keeps_totals: false,
        }
    }
}

// Numbers are clamped where they are used, since stored ones may have been edited.
impl ExportSettings {
    pub fn for_movie() -> Self {
        Self { format: ExportFormat::Gif, quality: 100.0, seconds: 1.0, ..Self::default() }
    }

    fn resolution(&self) -> f64 {
        self.dots_per_inch.clamp(DOTS_PER_INCH[0], DOTS_PER_INCH[1])
    }

    pub fn pixels(&self) -> Result<Size> {
        let [width, height] = self.size.pixels(self.resolution());
        Size::new(width, height)
    }

    pub fn picture_options(&self) -> PictureOptions {
        PictureOptions {
            sixteen_bits: self.sixteen_bits,
            jpeg_quality: Some(self.jpeg_quality.clamp(1, 100)),
            dots_per_inch: self.size.is_on_paper().then(|| self.resolution()),
            no_metadata: false,
        }
    }

    pub fn will_be_transparent(&self, scene: &Scene) -> bool {
        self.format.has_alpha() && self.is_transparent.unwrap_or(scene.look.is_transparent())
    }

    /// The settings for a picture or a frame of `scene`, where `size` is [`Self::pixels`].
    pub fn for_scene(&self, scene: &Scene, size: Size, memory_bytes: Option<u64>) -> Settings {
        let with = |points: Option<u64>| {
            let print = Print { points, seed: None, sampler: None, ..scene.print };
            Settings::for_scene(&Scene { print, ..scene.clone() }, size.width, size.height)
        };
        let (default, asked) = (with(None), with(scene.print.points));
        let better = if asked.default_points > default.default_points { asked } else { default };
        let mut settings = Settings { memory_bytes, takes_either_sampler: true, ..better };
        match self.limit {
            ExportLimit::Automatic if self.format.is_movie() => {
                settings.default_points *= FRAME_QUALITY
            }
            ExportLimit::Automatic => {}
            ExportLimit::Quality => {
                let points = (self.quality * size.pixels() as f64).ceil() as u64;
                settings.points = Some(points.clamp(1, MAX_POINTS));
            }
            ExportLimit::Time => {
                let seconds = self.seconds.clamp(SECONDS[0], SECONDS[1]);
                settings.time = Some(Duration::from_secs_f64(seconds));
                // Totals that are kept under a time limit must be played as one tile.
                settings.max_tile_cells = self.keeps_totals.then_some(u64::MAX);
            }
        }
        settings
    }
}

impl ExportEstimate {
    /// For one picture with these settled `settings`, on an engine that has played the scene at
    /// `points_per_second`, or 0 if that is unknown.
    pub fn of(
        settings: &Settings,
        has_pieces: bool,
        (backend, points_per_second): (Backend, f64),
    ) -> Self {
        let [across, down] =
            [settings.width, settings.height].map(|side| f64::from(side * settings.supersample));
        let cell_bytes = match backend {
            Backend::Gpu => CELL_BYTES as f64,
            _ => usual_cell_bytes(has_pieces, settings.supersample),
        };
        let is_tiled = has_pieces && settings.max_tile_cells.is_none();
        let tile_cells = if is_tiled { PREFERRED_TILE_CELLS as f64 } else { f64::INFINITY };
        let room = settings.memory_bytes.unwrap_or_else(memory::spare_bytes) as f64;
        let whole_bytes = (across * down).min(tile_cells) * cell_bytes;
        let (points, plotting) = match settings.time {
            Some(time) => (points_per_second * time.as_secs_f64(), time.as_secs_f64()),
            None => {
                let points = settings.point_limit() as f64;
                // A scene with no pieces plays all of its points again for each tile.
                let replays = if has_pieces { 1.0 } else { (whole_bytes / room).ceil() };
                (points, replays * points / points_per_second)
            }
        };
        let seconds = plotting + across * down * SECONDS_PER_CELL;
        let size = Size { width: settings.width, height: settings.height };
        Self {
            size,
            points,
            seconds: seconds.is_finite().then_some(seconds),
            bytes: whole_bytes.min(room),
        }
    }
}
