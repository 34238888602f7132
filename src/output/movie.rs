//! A movie's format, size and frame rate.

use super::pattern::{is_folder, number_field};
use crate::error::Result;
use crate::plan::Size;
use std::path::{Path, PathBuf};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum MovieFormat {
    Gif,
    Apng,
    Mp4,
    Webm,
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
    /// Tells this animation's numbered frames from those of another.
    pub fingerprint: u32,
}

/// Takes frames as sRGB with straight alpha.
pub trait FrameWriter: Send {
    fn write_frame(&mut self, number: u32, rgba: &[u8]) -> Result<()>;

    fn finish(self: Box<Self>) -> Result<()>;
}

impl Movie {
    /// The numbers of a few frames, from the first to the last, to choose a palette from.
    pub fn samples(&self) -> Vec<u32> {
        const COUNT: u32 = 6;
        let mut numbers: Vec<u32> =
            (0..COUNT).map(|index| index * (self.frames - 1) / (COUNT - 1)).collect();
        numbers.dedup();
        numbers
    }

    /// The size in the file. An MP4's is rounded up to even sides, which H.264 on phones needs.
    pub fn stored_size(&self) -> Size {
        let step = if self.format == MovieFormat::Mp4 { 2 } else { 1 };
        let Size { width, height } = self.size;
        Size { width: width.next_multiple_of(step), height: height.next_multiple_of(step) }
    }
}

impl MovieFormat {
    pub fn of(path: &Path) -> Result<Self, String> {
        let numbered = |folder: &Path, before: &str, digits, after: &str| Self::Numbered {
            folder: folder.to_owned(),
            before: before.to_owned(),
            digits,
            after: after.to_owned(),
        };
        if is_folder(path) {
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
            (Some("mp4"), _) => Ok(Self::Mp4),
            (Some("webm"), _) => Ok(Self::Webm),
            _ => Err(format!(
                "{}: name a .mp4, .webm, .gif or .apng, or frames such as f-%04d.png",
                path.display()
            )),
        }
    }
}
