//! What a numbered frame says of itself, so that a run can go on from it, and frames can be joined.

use crate::error::{Error, Result};
use crate::plan::Size;
use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::path::Path;

pub const STAMP_KEYWORD: &str = "chaosgame frame";
const VERSION: u32 = 1;
const PNG_END: [u8; 8] = *b"IEND\xae\x42\x60\x82";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stamp {
    /// That of its animation.
    pub fingerprint: u32,
    pub number: u32,
    pub frames: u32,
}

impl Stamp {
    pub(super) fn text(self) -> String {
        format!("{VERSION} {} {} {}", self.fingerprint, self.number, self.frames)
    }

    /// That of a whole PNG, with its size and whether it has alpha.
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
            let text = texts.find(|own| own.keyword == STAMP_KEYWORD).map_or("", |own| &own.text);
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
