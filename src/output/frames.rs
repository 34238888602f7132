//! Writes a movie one frame at a time, on a thread of its own.

use super::apng::ApngWriter;
use super::gif::GifWriter;
use super::movie::{FrameWriter, Movie, MovieFormat};
use super::video::VideoWriter;
use super::{Draft, Picture, Stamp};
use crate::error::{Error, Result};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::mpsc::sync_channel;

/// A callback that takes each frame's number and its pixels, as sRGB with straight alpha.
pub type Frames<'a> = &'a mut dyn FnMut(u32, Vec<u8>) -> Result<()>;

impl Movie {
    /// Whether an earlier run of the same animation has left this numbered frame, undamaged.
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "for the command line"))]
    pub fn has_frame(&self, number: u32) -> bool {
        let Some(path) = self.path_of(number) else { return false };
        let wanted = (self.stamp(number), self.size);
        Stamp::read(&path).is_ok_and(|(stamp, size, _)| (stamp, size) == wanted)
            && Stamp::is_undamaged(&path)
    }

    /// The numbered frames of a longer animation that lie past the end of this one, in order.
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "for the command line"))]
    pub fn leftover_frames(&self) -> Vec<PathBuf> {
        let MovieFormat::Numbered { folder, before, after, .. } = &self.format else {
            return Vec::new();
        };
        let number_of = |entry: std::fs::DirEntry| -> Option<u32> {
            entry.file_name().to_str()?.strip_prefix(before)?.strip_suffix(after)?.parse().ok()
        };
        let entries = Path::new(".").join(folder).read_dir().into_iter().flatten().flatten();
        let numbers: BTreeSet<u32> = entries.filter_map(number_of).collect();
        let paths = numbers.range(self.frames..).filter_map(|&number| self.path_of(number));
        paths.filter(|path| Stamp::read(path).is_ok()).collect()
    }

    /// `None` unless the frames are numbered files.
    pub fn path_of(&self, number: u32) -> Option<PathBuf> {
        let MovieFormat::Numbered { folder, before, digits, after } = &self.format else {
            return None;
        };
        Some(folder.join(format!("{before}{number:0digits$}{after}")))
    }

    fn stamp(&self, number: u32) -> Stamp {
        Stamp { fingerprint: self.fingerprint, number, frames: self.frames }
    }

    /// Opens `path`, has `fill` give the frames, and finishes the file. For a GIF's palette, `fill`
    /// is first called with `true`, and must then give just the [`samples`](Self::samples).
    pub fn write(
        &self,
        path: &Path,
        mut fill: impl FnMut(bool, Frames) -> Result<()>,
    ) -> Result<()> {
        if let MovieFormat::Numbered { folder, .. } = &self.format {
            std::fs::create_dir_all(folder).map_err(Error::writing(folder))?;
            return feed(Box::new(Numbered(self)), |frames| fill(false, frames));
        }
        let draft = Draft::create(path)?;
        let writer: Box<dyn FrameWriter> = match self.format {
            MovieFormat::Gif => {
                let mut writer = GifWriter::new(draft.file(), path, self)?;
                fill(true, &mut |_, rgba| {
                    writer.samples.add(&rgba);
                    Ok(())
                })?;
                Box::new(writer)
            }
            MovieFormat::Apng => Box::new(ApngWriter::new(&draft, self)?),
            _ => Box::new(VideoWriter::new(&draft, self)?),
        };
        feed(writer, |frames| fill(false, frames))?;
        draft.commit()
    }
}

/// Encodes frames on another thread while `fill` makes the next ones.
fn feed(
    mut writer: Box<dyn FrameWriter + '_>,
    fill: impl FnOnce(Frames) -> Result<()>,
) -> Result<()> {
    let (filled, encoded) = std::thread::scope(|scope| {
        let (sender, frames) = sync_channel::<(u32, Vec<u8>)>(1);
        let encode =
            || frames.into_iter().try_for_each(|frame| writer.write_frame(frame.0, &frame.1));
        let encoder = std::thread::Builder::new().spawn_scoped(scope, encode);
        let encoder = encoder.map_err(Error::no_thread)?;
        let filled =
            fill(&mut move |number, rgba| sender.send((number, rgba)).or(Err(Error::Stopped)));
        Ok((filled, encoder.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))))
    })?;
    encoded.and(filled).and_then(|()| writer.finish())
}

struct Numbered<'a>(&'a Movie);

impl FrameWriter for Numbered<'_> {
    fn write_frame(&mut self, number: u32, rgba: &[u8]) -> Result<()> {
        let Self(movie) = self;
        let plain = Picture::plain(movie.size, movie.transparent);
        let picture = Picture { stamp: Some(movie.stamp(number)), ..plain };
        picture.save(&movie.path_of(number).unwrap_or_default(), rgba)
    }

    fn finish(self: Box<Self>) -> Result<()> {
        Ok(())
    }
}
