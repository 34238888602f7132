//! The metadata in a numbered frame, so that a run can resume, and frames can be joined.

use super::provenance::{contains, start_of};
use crate::error::{Error, Result};
use crate::plan::Size;
use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::path::Path;

pub const STAMP_KEYWORD: &str = "chaosgame frame";
const VERSION: u32 = 1;
const PNG_START: [u8; 8] = *b"\x89PNG\r\n\x1a\n";
const PNG_END: [u8; 8] = *b"IEND\xae\x42\x60\x82";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stamp {
    /// The fingerprint of the frame's animation.
    pub fingerprint: u32,
    pub number: u32,
    pub frames: u32,
}

impl Stamp {
    pub(super) fn text(self) -> String {
        format!("{VERSION} {} {} {}", self.fingerprint, self.number, self.frames)
    }

    /// Whether the file is a numbered frame, of any animation and however damaged.
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "for the command line"))]
    pub fn is_in(path: &Path) -> bool {
        /// The stamp's keyword ends within this many bytes, before any pixel.
        const HEADER_BYTES: usize = 80;
        start_of(path).is_ok_and(|start| {
            let is_like_png = start.iter().zip(PNG_START).all(|(&byte, wanted)| byte == wanted);
            // A crash can leave a file whose length is recorded, but none of its bytes.
            let is_blank =
                || std::fs::read(path).is_ok_and(|all| all.iter().all(|&byte| byte == 0));
            contains(&start, &format!("tEXt{STAMP_KEYWORD}\0"))
                || is_like_png && start.len() < HEADER_BYTES && !start.ends_with(&PNG_END)
                || start.iter().all(|&byte| byte == 0) && is_blank()
        })
    }

    /// Whether the checksums of all of a PNG's chunks are right.
    pub(super) fn is_undamaged(path: &Path) -> bool {
        let check = |file| Ok(png::Decoder::new(BufReader::new(file)).read_info()?.finish()?);
        File::open(path).and_then(check).is_ok()
    }

    /// Reads the stamp of a complete PNG, with the image's size and whether it has alpha.
    pub fn read(path: &Path) -> Result<(Self, Size, bool)> {
        let read = || {
            let (mut file, mut end) = (File::open(path)?, [0; 8]);
            let is_whole = file.seek(SeekFrom::End(-8)).is_ok()
                && file.read_exact(&mut end).is_ok()
                && end == PNG_END;
            if !is_whole {
                return Err(io::Error::other("it is not a whole PNG"));
            }
            file.rewind()?;
            let reader = png::Decoder::new(BufReader::new(file)).read_info()?;
            let (info, mut texts) = (reader.info(), reader.info().uncompressed_latin1_text.iter());
            let text =
                texts.find(|chunk| chunk.keyword == STAMP_KEYWORD).map_or("", |chunk| &chunk.text);
            match text.split(' ').map_while(|word| word.parse().ok()).collect::<Vec<u32>>()[..] {
                [VERSION, fingerprint, number, frames] if number < frames => Ok((
                    Self { fingerprint, number, frames },
                    Size { width: info.width, height: info.height },
                    info.color_type == png::ColorType::Rgba,
                )),
                _ => Err(io::Error::other("it is no numbered frame that this release can join")),
            }
        };
        // Opening a pipe would wait for ever.
        let is_file = path.metadata().map_err(Error::reading(path))?.is_file();
        if is_file { read() } else { Err(io::Error::other("it is no file")) }
            .map_err(Error::reading(path))
    }
}
