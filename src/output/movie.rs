//! Animated GIF, APNG and numbered frames, written one frame at a time.

use super::gif::GifWriter;
use super::{Draft, save_png};
use crate::error::{Error, Result};
use crate::plan::{Shard, Size};
use std::fs::File;
use std::path::{Path, PathBuf};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum MovieFormat {
    Gif,
    Apng,
    /// A PNG for each frame, named `before`, its number from 0, `after`.
    Numbered {
        folder: PathBuf,
        before: String,
        digits: usize,
        after: String,
    },
}

pub struct Movie {
    pub format: MovieFormat,
    pub size: Size,
    pub frames: u32,
    pub frames_per_second: f64,
    pub transparent: bool,
    /// Of numbered frames, only this shard's are written.
    pub shard: Shard,
}

/// Takes frames as sRGB with straight alpha.
pub trait FrameWriter {
    /// Whether it wants to see a few typical frames before the first.
    fn wants_samples(&self) -> bool {
        false
    }

    fn sample(&mut self, _rgba: &[u8]) {}

    fn write_frame(&mut self, rgba: &[u8]) -> Result<()>;
}

impl MovieFormat {
    pub fn of(path: &Path) -> Result<Self, String> {
        let numbered = |folder: &Path, before: &str, digits, after: &str| Self::Numbered {
            folder: folder.to_owned(),
            before: before.to_owned(),
            digits,
            after: after.to_owned(),
        };
        if path.is_dir() || path.to_string_lossy().ends_with(std::path::is_separator) {
            return Ok(numbered(path, "", 4, ".png"));
        }
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        match (extension.to_str(), number_field(&name)) {
            (Some("png"), Some((before, digits, after))) => {
                Ok(numbered(path.parent().unwrap_or(Path::new("")), before, digits, after))
            }
            (Some("png" | "apng"), _) => Ok(Self::Apng),
            (Some("gif"), _) => Ok(Self::Gif),
            _ => Err(format!(
                "{}: name a .gif, an .apng, or frames such as f-%04d.png",
                path.display()
            )),
        }
    }
}

/// Splits a name at its `%d`, `%04d` or `####`.
fn number_field(name: &str) -> Option<(&str, usize, &str)> {
    if let Some(start) = name.find('#') {
        let after = name[start..].trim_start_matches('#');
        return Some((&name[..start], name.len() - start - after.len(), after));
    }
    let (before, rest) = name.split_once('%')?;
    let (width, after) = rest.split_once('d')?;
    Some((before, if width.is_empty() { 1 } else { width.parse::<u8>().ok()?.into() }, after))
}

impl Movie {
    /// Opens `path`, has `fill` write every frame, and finishes the file.
    pub fn write(
        &self,
        path: &Path,
        fill: impl FnOnce(&mut dyn FrameWriter) -> Result<()>,
    ) -> Result<()> {
        if let MovieFormat::Numbered { folder, before, digits, after } = &self.format {
            std::fs::create_dir_all(folder).map_err(Error::writing(folder))?;
            let path_of = |number: u32| folder.join(format!("{before}{number:0digits$}{after}"));
            return fill(&mut Numbered {
                movie: self,
                path_of: &path_of,
                next: self.shard.number - 1,
            });
        }
        let draft = Draft::create(path)?;
        if self.format == MovieFormat::Gif {
            let mut writer = GifWriter::new(&draft, self)?;
            fill(&mut writer)?;
            writer.finish()?;
        } else {
            let writer = self.apng_header(draft.file()).map_err(|cause| draft.error(cause))?;
            let mut apng = Apng { draft: &draft, writer, transparent: self.transparent };
            fill(&mut apng)?;
            apng.writer.finish().map_err(|cause| draft.error(cause))?;
        }
        draft.commit()
    }

    fn apng_header<'a>(&self, file: &'a File) -> Result<png::Writer<&'a File>, png::EncodingError> {
        let mut encoder = super::png::encoder(file, self.size, self.transparent);
        encoder.set_animated(self.frames, 0)?;
        encoder.set_frame_delay(100, (100.0 * self.frames_per_second).round() as u16)?;
        encoder.set_deflate_compression(png::DeflateCompression::Level(3));
        encoder.write_header()
    }
}

struct Numbered<'a> {
    movie: &'a Movie,
    path_of: &'a dyn Fn(u32) -> PathBuf,
    next: u32,
}

impl FrameWriter for Numbered<'_> {
    fn write_frame(&mut self, rgba: &[u8]) -> Result<()> {
        let path = (self.path_of)(self.next);
        self.next += self.movie.shard.count;
        save_png(&path, self.movie.size, self.movie.transparent, rgba)
    }
}

struct Apng<'a> {
    draft: &'a Draft,
    writer: png::Writer<&'a File>,
    transparent: bool,
}

impl FrameWriter for Apng<'_> {
    fn write_frame(&mut self, rgba: &[u8]) -> Result<()> {
        let channels = if self.transparent { 4 } else { 3 };
        let bytes: Vec<u8> = rgba.chunks(4).flat_map(|pixel| &pixel[..channels]).copied().collect();
        self.writer.write_image_data(&bytes).map_err(|cause| self.draft.error(cause))
    }
}
