//! Writes a movie one frame at a time.

use super::apng::ApngWriter;
use super::gif::GifWriter;
use super::movie::{FrameWriter, Movie, MovieFormat};
use super::{Draft, save_png};
use crate::error::{Error, Result};
use std::path::{Path, PathBuf};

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
            let mut writer = ApngWriter::new(&draft, self)?;
            fill(&mut writer)?;
            writer.finish()?;
        }
        draft.commit()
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
