//! A still image in any format, written a band at a time.

use super::png::PngWriter;
use super::{Draft, exr, jpeg};
use crate::error::{Error, Result};
use crate::film::Depth;
use crate::plan::Size;
use crate::words;
use std::fs::File;
use std::io;
use std::path::Path;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::thread::JoinHandle;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Png(Depth),
    Jpeg { quality: u8 },
    Exr,
}

#[derive(Clone, Debug)]
pub struct Picture {
    pub format: Format,
    pub size: Size,
    pub transparent: bool,
    pub dots_per_inch: Option<f64>,
    /// For a PNG to carry.
    pub scene_text: Option<String>,
}

pub enum PictureWriter<'a> {
    Png(PngWriter<'a>),
    /// An encoder that asks for its rows runs on a thread of its own.
    Pulled {
        draft: &'a Draft,
        bands: SyncSender<Vec<u8>>,
        encoder: Option<JoinHandle<io::Result<()>>>,
    },
}

/// An image's rows, as they arrive.
pub struct RowSource {
    bands: Receiver<Vec<u8>>,
    band: Vec<u8>,
    /// The number of the band's first row.
    first_row: usize,
    row_bytes: usize,
}

impl Format {
    /// By the name's extension; with none, PNG.
    pub fn of(path: &Path, depth: Depth, quality: u8) -> Result<Self, String> {
        let (png, jpeg) = (Self::Png(depth), Self::Jpeg { quality });
        let formats = [("png", png), ("jpg", jpeg), ("jpeg", jpeg), ("exr", Self::Exr)];
        let extension =
            path.extension().map_or("png".into(), |extension| extension.to_string_lossy());
        words::choose("kind of image", &extension, &formats)
            .map_err(|cause| format!("{}: {cause}", path.display()))
    }

    /// The depth of the rows that it takes.
    pub fn depth(self) -> Depth {
        match self {
            Self::Png(depth) => depth,
            Self::Jpeg { .. } => Depth::Eight,
            Self::Exr => Depth::Sixteen,
        }
    }
}

impl Picture {
    /// An 8-bit PNG that carries nothing else.
    pub fn plain(size: Size, transparent: bool) -> Self {
        Self {
            format: Format::Png(Depth::Eight),
            size,
            transparent,
            dots_per_inch: None,
            scene_text: None,
        }
    }

    pub fn writer<'a>(&self, draft: &'a Draft) -> Result<PictureWriter<'a>> {
        let encode: fn(File, Self, RowSource) -> io::Result<()> = match self.format {
            Format::Png(_) => return PngWriter::new(draft, self).map(PictureWriter::Png),
            Format::Jpeg { .. } => {
                jpeg::check(self).map(|()| jpeg::encode).map_err(Error::Settings)?
            }
            Format::Exr => exr::encode,
        };
        let (sender, bands) = sync_channel(1);
        let row_bytes = self.size.width as usize * self.format.depth().pixel_bytes();
        let rows = RowSource { bands, band: Vec::new(), first_row: 0, row_bytes };
        let (file, picture) =
            (draft.file().try_clone().map_err(|cause| draft.error(cause))?, self.clone());
        let encoder = std::thread::Builder::new().spawn(move || encode(file, picture, rows));
        Ok(PictureWriter::Pulled {
            draft,
            bands: sender,
            encoder: Some(encoder.map_err(|cause| draft.error(cause))?),
        })
    }
}

impl PictureWriter<'_> {
    /// Takes whole rows at the format's depth.
    pub fn write_rows(&mut self, rows: &[u8]) -> Result<()> {
        match self {
            Self::Png(png) => png.write_rows(rows),
            // The encoder stops listening only when it has failed.
            Self::Pulled { draft, bands, encoder } => {
                bands.send(rows.to_vec()).or_else(|_| join(draft, encoder.take()))
            }
        }
    }

    /// A PNG that carries its scene also records `points`.
    pub fn finish(self, points: u64) -> Result<()> {
        match self {
            Self::Png(png) => png.finish(points),
            Self::Pulled { draft, bands, encoder } => {
                drop(bands);
                join(draft, encoder)
            }
        }
    }
}

fn join(draft: &Draft, encoder: Option<JoinHandle<io::Result<()>>>) -> Result<()> {
    let ended = encoder.and_then(|encoder| encoder.join().ok());
    ended
        .unwrap_or_else(|| Err(io::Error::other("the encoder stopped")))
        .map_err(|cause| draft.error(cause))
}

impl RowSource {
    /// Row `number`, which is not before any asked for earlier. `None` if the render was given up.
    pub fn row(&mut self, number: usize) -> Option<&[u8]> {
        while number >= self.first_row + self.band.len() / self.row_bytes {
            let next = self.bands.recv().ok()?;
            self.first_row += std::mem::replace(&mut self.band, next).len() / self.row_bytes;
        }
        Some(&self.band[number.checked_sub(self.first_row)? * self.row_bytes..][..self.row_bytes])
    }
}

/// Writes a whole image of four bytes a pixel to `path`.
pub fn save_png(path: &Path, size: Size, transparent: bool, rgba: &[u8]) -> Result<()> {
    let draft = Draft::create(path)?;
    let mut writer = Picture::plain(size, transparent).writer(&draft)?;
    writer.write_rows(rgba)?;
    writer.finish(0)?;
    draft.commit()
}
