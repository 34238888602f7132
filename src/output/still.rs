//! Writes a still image in any format, a tile at a time.

use super::picture::{Format, Picture};
use super::png::PngWriter;
use super::rows::RowSource;
use super::{Draft, exr, jpeg};
use crate::error::Result;
use std::fs::File;
use std::io;
use std::path::Path;
use std::sync::mpsc::{SyncSender, sync_channel};
use std::thread::JoinHandle;

pub enum PictureWriter<'a> {
    Png(&'a Draft, Box<PngWriter<&'a File>>),
    /// An encoder that asks for its rows runs on a thread of its own.
    Pulled {
        draft: &'a Draft,
        tiles: SyncSender<Vec<u8>>,
        encoder: Option<JoinHandle<io::Result<()>>>,
    },
}

impl Picture {
    /// Fails if the format cannot hold this picture.
    pub fn check(&self) -> Result<()> {
        match self.format {
            Format::Jpeg { .. } => jpeg::check(self),
            Format::Png(_) | Format::Exr => Ok(()),
        }
    }

    pub fn writer<'a>(&self, draft: &'a Draft) -> Result<PictureWriter<'a>> {
        self.check()?;
        let open = || {
            if let Format::Png(_) = self.format {
                return Ok(PictureWriter::Png(
                    draft,
                    Box::new(PngWriter::new(draft.file(), self)?),
                ));
            }
            let (tiles, receiver) = sync_channel(1);
            let rows = RowSource::new(receiver, self.row_bytes());
            let (file, picture) = (draft.file().try_clone()?, self.clone());
            let encoder = std::thread::Builder::new().spawn(move || match picture.format {
                Format::Jpeg { quality } => jpeg::encode(file, picture, quality, rows),
                _ => exr::encode(file, picture, rows),
            })?;
            Ok(PictureWriter::Pulled { draft, tiles, encoder: Some(encoder) })
        };
        open().map_err(|cause: io::Error| draft.error(cause))
    }

    /// Writes a whole image to `path`.
    pub fn save(&self, path: &Path, rows: &[u8]) -> Result<()> {
        self.save_with_points(path, rows, 0)
    }

    /// As `save`, where a PNG that embeds its scene also records `points`.
    pub fn save_with_points(&self, path: &Path, rows: &[u8], points: u64) -> Result<()> {
        let draft = Draft::create(path)?;
        let mut writer = self.writer(&draft)?;
        writer.write_rows(rows)?;
        writer.finish(points)?;
        draft.commit()
    }
}

impl PictureWriter<'_> {
    /// Takes whole rows at the format's depth.
    pub fn write_rows(&mut self, rows: &[u8]) -> Result<()> {
        match self {
            Self::Png(draft, png) => png.write_rows(rows).map_err(|cause| draft.error(cause)),
            // The encoder stops listening only when it has failed.
            Self::Pulled { draft, tiles, encoder } => {
                tiles.send(rows.to_vec()).or_else(|_| join(draft, encoder.take()))
            }
        }
    }

    /// Ends the file. A PNG that embeds its scene also records `points`.
    pub fn finish(self, points: u64) -> Result<()> {
        match self {
            Self::Png(draft, png) => png.finish(points).map_err(|cause| draft.error(cause)),
            Self::Pulled { draft, tiles, encoder } => {
                drop(tiles);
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
