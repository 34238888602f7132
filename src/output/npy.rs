//! Each pixel's share of the hits, as a NumPy array of float64.

use super::Draft;
use crate::error::Result;
use crate::plan::Size;
use std::io::{self, Read, Seek, SeekFrom, Write};

const HEADER_BYTES: usize = 128;
const CHUNK_BYTES: usize = 1 << 20;

/// Writes counts as they come, and divides them by their total at the end.
pub struct DensityWriter<'a> {
    draft: &'a Draft,
    width: u32,
    bytes: u64,
    hits: u64,
}

impl<'a> DensityWriter<'a> {
    pub fn new(draft: &'a Draft, Size { width, height }: Size) -> Result<Self> {
        let fields =
            format!("{{'descr': '<f8', 'fortran_order': False, 'shape': ({height}, {width}), }}");
        let text_bytes = HEADER_BYTES - 10;
        draft.write_all(b"\x93NUMPY\x01\x00")?;
        draft.write_all(&(text_bytes as u16).to_le_bytes())?;
        draft.write_all(format!("{fields:0$}\n", text_bytes - 1).as_bytes())?;
        Ok(Self { draft, width, bytes: 0, hits: 0 })
    }

    pub fn write_rows(&mut self, hits: &[u64]) -> Result<()> {
        self.hits += hits.iter().sum::<u64>();
        self.bytes += size_of_val(hits) as u64;
        let counts: Vec<[u8; 8]> = hits.iter().map(|hits| hits.to_le_bytes()).collect();
        self.draft.write_all(counts.as_flattened())
    }

    pub fn rows(&self) -> u32 {
        (self.bytes / (8 * u64::from(self.width))) as u32
    }

    /// Adds rows with no hits until there are `end` rows.
    pub fn fill_to(&mut self, end: u32) -> Result<()> {
        self.write_rows(&vec![0; end.saturating_sub(self.rows()) as usize * self.width as usize])
    }

    /// Divides the counts by their total, in place. With no hits at all, every share is 0.
    pub fn finish(self) -> Result<()> {
        self.divide().map_err(|cause| self.draft.error(cause))
    }

    fn divide(&self) -> io::Result<()> {
        let (mut file, total) = (self.draft.file(), self.hits.max(1) as f64);
        let mut buffer = vec![0; CHUNK_BYTES];
        for offset in (0..self.bytes).step_by(CHUNK_BYTES) {
            let chunk = &mut buffer[..(self.bytes - offset).min(CHUNK_BYTES as u64) as usize];
            let place = SeekFrom::Start(HEADER_BYTES as u64 + offset);
            file.seek(place)?;
            file.read_exact(chunk)?;
            for value in chunk.as_chunks_mut().0 {
                *value = (u64::from_le_bytes(*value) as f64 / total).to_le_bytes();
            }
            file.seek(place)?;
            file.write_all(chunk)?;
        }
        Ok(())
    }
}
