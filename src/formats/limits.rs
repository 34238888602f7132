//! The most bytes that are read from a file, a link or a zip.

use std::io::{self, Read};

/// Fifty times the largest collection known, and room for a full matrix of 1,024 maps.
pub const MAX_FILE_BYTES: usize = 32 << 20;
/// The size limit for flame files and zips. flam3 writes a whole flame, of 12 kB or so, for each
/// frame of a sequence.
pub const MAX_PACK_BYTES: usize = 256 << 20;

/// Reads up to `MAX_FILE_BYTES` and one byte more, so that the caller can tell a longer stream.
pub fn read_start(source: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    source.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}
