//! Flags for the files that `render` and `merge` write.

use super::{given, whole_in};
use crate::cli::protection::{Content, Input, OverwriteArgs, check_distinct};
use crate::cli::{console, usage};
use crate::film::Depth;
use crate::output::{Destination, Format, PictureOptions};
use crate::plan::Size;
use crate::render::Files;
use crate::scene::Scene;
use crate::words::choose;
use std::io::IsTerminal;
use std::path::{Path, PathBuf};

/// Why a flag has no effect when only a density is written.
pub const WITHOUT_A_PICTURE: &str = "without a picture, which -o names";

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
    /// Leave the scene, seed and point count out of a PNG
    #[arg(long)]
    no_metadata: bool,
    /// Print a report as one JSON object
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub overwrite: OverwriteArgs,
}

pub fn check_standard_output(output: &Path, json: bool) -> anyhow::Result<()> {
    if output == "-" && json {
        return Err(usage("-o - and --json cannot share standard output"));
    }
    Ok(())
}

impl OutputArgs {
    /// The picture options from the flags, with `stored` values for flags that were not given.
    pub fn picture_options(&self, stored: PictureOptions) -> PictureOptions {
        PictureOptions {
            sixteen_bits: self.depth.map_or(stored.sixteen_bits, |depth| depth == Depth::Sixteen),
            jpeg_quality: self.jpeg_quality.map(|quality| quality as u8).or(stored.jpeg_quality),
            no_metadata: self.no_metadata || stored.no_metadata,
            ..stored
        }
    }

    /// The given flags that have no effect on a movie.
    pub fn given_for_stills(&self) -> Vec<&'static str> {
        given([
            ("--density", self.density.is_some()),
            ("--depth", self.depth.is_some()),
            ("--jpeg-quality", self.jpeg_quality.is_some()),
            ("--no-metadata", self.no_metadata),
        ])
    }

    pub fn warn_of_ignored_flags(&self, format: Format) {
        let for_png =
            given([("--depth", self.depth.is_some()), ("--no-metadata", self.no_metadata)]);
        let for_jpeg = given([("--jpeg-quality", self.jpeg_quality.is_some())]);
        if self.output.is_none() {
            return console::warn_each_ignored([for_png, for_jpeg].concat(), WITHOUT_A_PICTURE);
        }
        if !matches!(format, Format::Png(_)) {
            console::warn_each_ignored(for_png, "except on a PNG");
        }
        if !matches!(format, Format::Jpeg { .. }) {
            console::warn_each_ignored(for_jpeg, "except on a JPEG");
        }
    }

    /// Checks the output paths, and returns the files to write. A PNG carries `scene`.
    /// `checkpoint` is the path of any checkpoint that is written along with them.
    pub fn files<'a>(
        &self,
        (scene, size): (&Scene, Size),
        options: PictureOptions,
        checkpoint: Option<&Path>,
        inputs: impl Iterator<Item = Input<'a>>,
    ) -> anyhow::Result<Files<'_>> {
        let picture = options.picture(scene, size, format_for(self.output.as_deref(), options)?);
        let protection = self.overwrite.protecting(inputs);
        let others = || self.density.as_deref().into_iter().chain(checkpoint);
        if others().any(|path| path == "-") {
            return Err(usage("only a picture can go to standard output; name a file"));
        }
        check_distinct(&Vec::from_iter(others().chain(self.output.as_deref())))?;
        others().try_for_each(|path| protection.check(path, Content::Other))?;
        let image = match self.output.as_deref() {
            None => None,
            Some(path) if path == "-" => {
                check_standard_output(path, self.json)?;
                if std::io::stdout().is_terminal() {
                    return Err(usage(
                        "-o - writes a PNG; send it to a pipe or a file, not a terminal",
                    ));
                }
                Some(Destination::StandardOutput)
            }
            Some(path) => {
                let has_scene = picture.scene.is_some() && matches!(picture.format, Format::Png(_));
                let content = if has_scene { Content::PngWithScene } else { Content::Other };
                protection.check(path, content)?;
                Some(Destination::File(path))
            }
        };
        // A checkpoint keeps the picture's flags for `merge`.
        if image.is_some() || checkpoint.is_none() {
            self.warn_of_ignored_flags(picture.format);
        }
        Ok(Files { picture, image, density: self.density.as_deref() })
    }
}

/// The format that `image`'s extension names; PNG if there is no `image`.
pub fn format_for(image: Option<&Path>, options: PictureOptions) -> anyhow::Result<Format> {
    options.format(image.unwrap_or("".as_ref())).map_err(usage)
}
