//! A mark in a picture that says which scene it was drawn from, so that a batch can tell its own
//! earlier pictures from other files of the same names.

use crate::scene::Scene;
use std::fs::File;
use std::io::Read;
use std::path::Path;

pub(super) const PROVENANCE_KEYWORD: &str = "chaosgame source";
/// Every format has its marks within this many bytes of the start.
const SEARCHED_BYTES: u64 = 1024;

/// A checksum of the scene as it was read, before any flag changed it.
#[derive(Clone, Copy, Debug)]
pub struct Provenance(u32);

impl Provenance {
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "for the command line"))]
    pub fn of(scene: &Scene) -> Self {
        Self(crc32fast::hash(scene.to_toml().as_bytes()))
    }

    pub(super) fn text(self) -> String {
        format!("{PROVENANCE_KEYWORD} {:08x}", self.0)
    }

    /// Whether the picture has a provenance mark, of any scene.
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "for the command line"))]
    pub fn marks(picture: &Path) -> bool {
        contains(&start_of(picture).unwrap_or_default(), PROVENANCE_KEYWORD)
    }

    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "for the command line"))]
    pub fn is_in(self, picture: &Path) -> bool {
        contains(&start_of(picture).unwrap_or_default(), &self.text())
    }
}

pub(super) fn start_of(path: &Path) -> std::io::Result<Vec<u8>> {
    let mut start = Vec::new();
    File::open(path)?.take(SEARCHED_BYTES).read_to_end(&mut start)?;
    Ok(start)
}

pub(super) fn contains(bytes: &[u8], text: &str) -> bool {
    bytes.windows(text.len()).any(|window| window == text.as_bytes())
}
