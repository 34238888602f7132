//! Flags for the files that `render` and `merge` write.

use super::{number_in, whole_in};
use crate::cli::usage;
use crate::film::Depth;
use crate::output::{Format, Picture};
use crate::plan::Size;
use crate::render::Files;
use crate::scene::Scene;
use crate::words::choose;
use std::path::PathBuf;

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub struct OutputArgs {
    /// The image to write: .png, .jpg or .exr
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Also write each pixel's share of the hits, before filter and tone: float64 of shape (H, W)
    #[arg(long, value_name = "FILE.npy")]
    pub density: Option<PathBuf>,
    /// Bits in each channel of a PNG
    #[arg(
        long,
        value_name = "8|16",
        default_value = "8",
        value_parser = |text: &str| choose("depth", text, &[("8", Depth::Eight), ("16", Depth::Sixteen)])
    )]
    depth: Depth,
    /// A JPEG's quality, from 1 to 100
    #[arg(
        long,
        value_name = "Q",
        default_value_t = Format::DEFAULT_JPEG_QUALITY.into(),
        value_parser = whole_in(1, 100)
    )]
    jpeg_quality: u64,
    /// Record this many pixels to the inch, for printing
    #[arg(long, value_name = "N", value_parser = number_in(1.0, 65535.0))]
    dpi: Option<f64>,
    /// Leave the scene, seed and point count out of a PNG
    #[arg(long)]
    no_metadata: bool,
    /// Print a report as one JSON object
    #[arg(long)]
    pub json: bool,
}

impl OutputArgs {
    /// `scene` is what a PNG carries; `kept` are files that must not be written over.
    pub fn files(&self, scene: &Scene, size: Size, kept: &[PathBuf]) -> anyhow::Result<Files<'_>> {
        let resolved =
            |path: &PathBuf| path.canonicalize().or_else(|_| std::path::absolute(path)).ok();
        let written: Vec<&PathBuf> = self.output.iter().chain(&self.density).collect();
        for (index, path) in written.iter().enumerate() {
            if kept
                .iter()
                .chain(written[..index].iter().copied())
                .any(|other| resolved(other) == resolved(path))
            {
                return Err(usage(format!("{} is named for two purposes", path.display())));
            }
        }
        let format = Format::of(
            self.output.as_deref().unwrap_or("".as_ref()),
            self.depth,
            self.jpeg_quality as u8,
        );
        let picture = Picture {
            format: format.map_err(usage)?,
            size,
            transparent: scene.look.is_transparent(),
            dots_per_inch: self.dpi,
            scene_text: (!self.no_metadata).then(|| scene.to_toml()),
        };
        Ok(Files { picture, image: self.output.as_deref(), density: self.density.as_deref() })
    }
}
