//! Flags for the files that `render` and `merge` write.

use super::look::given;
use super::{number_in, whole_in};
use crate::cli::{console, usage};
use crate::film::Depth;
use crate::output::{Format, Picture, Target};
use crate::plan::Size;
use crate::render::Files;
use crate::scene::Scene;
use crate::words::choose;
use std::io::IsTerminal;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub struct OutputArgs {
    /// The image to write: .png, .jpg or .exr; - is a PNG on standard output
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Also write each pixel's share of the hits, before filter and tone: float64 of shape (H, W)
    #[arg(long, value_name = "FILE.npy")]
    pub density: Option<PathBuf>,
    /// Bits in each channel of a PNG [default: 8]
    #[arg(
        long,
        value_name = "8|16",
        value_parser = |text: &str| choose("depth", text, &[("8", Depth::Eight), ("16", Depth::Sixteen)])
    )]
    depth: Option<Depth>,
    #[arg(
        long,
        value_name = "Q",
        help = format!("A JPEG's quality, from 1 to 100 [default: {}]", Format::DEFAULT_JPEG_QUALITY),
        value_parser = whole_in(1, 100)
    )]
    jpeg_quality: Option<u64>,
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

pub fn warn_of_no_picture(flags: Vec<&str>) {
    flags
        .into_iter()
        .for_each(|flag| console::warn_idle(flag, "without a picture, which -o names"));
}

pub fn check_standard_output(output: &Path, json: bool) -> anyhow::Result<()> {
    if output == "-" && json {
        return Err(usage("-o - and --json cannot share standard output"));
    }
    Ok(())
}

impl OutputArgs {
    pub fn format(&self, image: &Path) -> anyhow::Result<Format> {
        let quality =
            self.jpeg_quality.map_or(Format::DEFAULT_JPEG_QUALITY, |quality| quality as u8);
        Format::of(image, self.depth.unwrap_or_default(), quality).map_err(usage)
    }

    /// Those that were given, of the flags that a movie has no use for.
    pub fn given_for_stills(&self) -> Vec<&'static str> {
        given([
            ("--density", self.density.is_some()),
            ("--depth", self.depth.is_some()),
            ("--jpeg-quality", self.jpeg_quality.is_some()),
            ("--dpi", self.dpi.is_some()),
            ("--no-metadata", self.no_metadata),
        ])
    }

    pub fn warn_of_idle_flags(&self, format: Format) {
        let for_png =
            given([("--depth", self.depth.is_some()), ("--no-metadata", self.no_metadata)]);
        let for_jpeg = given([("--jpeg-quality", self.jpeg_quality.is_some())]);
        if self.output.is_none() {
            return warn_of_no_picture(
                [for_png, for_jpeg, given([("--dpi", self.dpi.is_some())])].concat(),
            );
        }
        if !matches!(format, Format::Png(_)) {
            for_png.into_iter().for_each(|flag| console::warn_idle(flag, "except on a PNG"));
        }
        if !matches!(format, Format::Jpeg { .. }) {
            for_jpeg.into_iter().for_each(|flag| console::warn_idle(flag, "except on a JPEG"));
        }
    }

    /// `scene` is what a PNG carries; `kept` are files that must not be written over.
    pub fn files(&self, scene: &Scene, size: Size, kept: &[PathBuf]) -> anyhow::Result<Files<'_>> {
        if self.density.iter().chain(kept).any(|path| path == "-") {
            return Err(usage("only a picture can go to standard output; name a file"));
        }
        let mut files = self.files_to(self.output.as_deref(), scene, size, kept)?;
        self.warn_of_idle_flags(files.picture.format);
        if let Some(path) = self.output.as_ref().filter(|&path| path == "-") {
            check_standard_output(path, self.json)?;
            if std::io::stdout().is_terminal() {
                return Err(usage(
                    "-o - writes a PNG; send it to a pipe or a file, not a terminal",
                ));
            }
            files.image = Some(Target::StandardOutput);
        }
        Ok(files)
    }

    /// The same, with the picture in the file `image`.
    pub fn files_to<'a>(
        &'a self,
        image: Option<&'a Path>,
        scene: &Scene,
        size: Size,
        kept: &[PathBuf],
    ) -> anyhow::Result<Files<'a>> {
        let resolved =
            |path: &Path| path.canonicalize().or_else(|_| std::path::absolute(path)).ok();
        let written: Vec<&Path> = image.into_iter().chain(self.density.as_deref()).collect();
        for (index, path) in written.iter().enumerate() {
            if kept
                .iter()
                .map(PathBuf::as_path)
                .chain(written[..index].iter().copied())
                .any(|other| resolved(other) == resolved(path))
            {
                return Err(usage(format!("{} is named for two purposes", path.display())));
            }
        }
        let mut picture = Picture::of(scene, size, self.format(image.unwrap_or("".as_ref()))?);
        picture.dots_per_inch = self.dpi;
        picture.scene_text.take_if(|_| self.no_metadata);
        Ok(Files { picture, image: image.map(Target::File), density: self.density.as_deref() })
    }
}
