//! A tile's totals on the device, and their way to the host.

use super::device::Gpu;
use super::sequence::Step;
use super::submission::{Commands, ReadBack, items};
use crate::engine::Polled;
use crate::error::Result;
use crate::film::{Developed, Film, STRIPE_ROWS};
use crate::plan::{Frame, Size, Tile};
use std::ops::Range;
use wgpu::Buffer;

/// Each of a cell's two buffers holds four words of it.
pub const CELL_BYTES: u64 = 16;
const PACKED_CELL_BYTES: u64 = 8;
/// The low bits of a packed cell's first word.
pub const PACKED_HIT_BITS: u32 = 12;
const CELLS_PER_READ: u64 = 1 << 20;

pub struct Totals {
    pub frame: Frame,
    pub tile: Tile,
    pub low_words: Buffer,
    pub high_words: Buffer,
    /// See `shaders/packed.wgsl`. They are in use once `level_unit` is not 0.
    pub packed_cells: Buffer,
    pub level_unit: u32,
    /// No cell has more hits than this.
    pub trials: u64,
}

/// What a step reads.
pub enum Purpose {
    Nothing,
    /// The pixels unless they went to a texture, and then any sums that add up to all hits.
    PixelsAndHits,
    PixelHits,
    /// Sums that add up to all hits.
    Hits,
    /// The low words, the high words and any packed words of these cells.
    Cells {
        cells: Range<u64>,
        level_unit: u32,
    },
}

/// What has been read so far.
pub enum Gathered {
    Developed(Developed),
    Totals(Film),
}

impl Totals {
    pub fn new(gpu: &Gpu) -> Self {
        let frame = Frame { size: Size { width: 1, height: 1 }, supersample: 1 };
        let [low_words, high_words, packed_cells] = [0; 3].map(|bytes| gpu.storage(bytes));
        Self {
            frame,
            tile: frame.whole(),
            low_words,
            high_words,
            packed_cells,
            level_unit: 0,
            trials: 0,
        }
    }

    fn cell_count(&self) -> u64 {
        self.tile.cell_count(&self.frame)
    }

    /// Turns to `tile`, which is empty once `commands` have run.
    pub fn begin(&mut self, gpu: &Gpu, frame: &Frame, tile: &Tile, commands: &mut Commands) {
        (self.frame, self.tile, self.level_unit, self.trials) = (*frame, tile.clone(), 0, 0);
        let bytes = self.cell_count() * CELL_BYTES;
        for buffer in [&mut self.low_words, &mut self.high_words] {
            gpu.reserve(buffer, bytes);
            commands.clears.push((buffer.clone(), bytes));
        }
    }

    /// Gets ready for `trials` more, of a plan that packs its colours in steps of `level_unit`.
    pub fn expect(&mut self, gpu: &Gpu, trials: u64, level_unit: u32, commands: &mut Commands) {
        self.trials += trials;
        if self.level_unit == 0 && level_unit != 0 {
            let bytes = self.cell_count() * PACKED_CELL_BYTES;
            gpu.reserve(&mut self.packed_cells, bytes);
            commands.clears.push((self.packed_cells.clone(), bytes));
            self.level_unit = level_unit;
        }
    }

    pub fn read(&self) -> Vec<Step<Purpose>> {
        let step = |first: u64| {
            let (cells, level_unit) =
                (first..self.cell_count().min(first + CELLS_PER_READ), self.level_unit);
            let packed = (level_unit != 0).then_some((&self.packed_cells, PACKED_CELL_BYTES));
            let parts = [(&self.low_words, CELL_BYTES), (&self.high_words, CELL_BYTES)]
                .into_iter()
                .chain(packed);
            let reads = parts
                .map(|(words, bytes)| (words.clone(), cells.start * bytes..cells.end * bytes))
                .collect();
            Step {
                commands: Commands { reads, ..Commands::default() },
                purpose: Purpose::Cells { cells, level_unit },
            }
        };
        (0..self.cell_count()).step_by(CELLS_PER_READ as usize).map(step).collect()
    }
}

fn unpacked([first, second]: [u32; 2], level_unit: u32) -> [u64; 4] {
    let [red, green, blue] =
        [first >> PACKED_HIT_BITS, second & 0xffff, second >> 16].map(|steps| steps * level_unit);
    [first & ((1 << PACKED_HIT_BITS) - 1), red, green, blue].map(u64::from)
}

impl Gathered {
    pub fn add(&mut self, purpose: &Purpose, read: &ReadBack) {
        match (self, purpose) {
            (Self::Developed(developed), Purpose::PixelsAndHits) => {
                let (pixels, sums) = read.bytes().split_at(developed.pixels.len());
                developed.pixels.copy_from_slice(pixels);
                developed.hits = items::<u64>(sums).sum();
            }
            (Self::Developed(developed), Purpose::PixelHits) => {
                bytemuck::cast_slice_mut(&mut developed.pixel_hits).copy_from_slice(read.bytes());
                developed.hits = developed.pixel_hits.iter().sum();
            }
            (Self::Developed(developed), Purpose::Hits) => {
                developed.hits = items::<u64>(read.bytes()).sum()
            }
            (Self::Totals(film), Purpose::Cells { cells, level_unit }) => {
                let (width, bytes) =
                    (film.width_cells(), ((cells.end - cells.start) * CELL_BYTES) as usize);
                let (low, high) = read.bytes().split_at(bytes);
                let packed = items(&high[bytes..]).chain(std::iter::repeat([0; 2]));
                let words = items::<[u32; 4]>(low).zip(items::<[u32; 4]>(high)).zip(packed);
                for (index, ((low, high), packed)) in (cells.start as usize..).zip(words) {
                    let packed = unpacked(packed, *level_unit);
                    // A wide total may be below zero, to make up for a carry into a packed field.
                    let sum = |i: usize| {
                        (u64::from(high[i]) << 32 | u64::from(low[i])).wrapping_add(packed[i])
                    };
                    if sum(0) != 0 {
                        let (column, row) = (index % width, index / width);
                        film.stripes_mut()[row / STRIPE_ROWS].add(
                            column,
                            row,
                            std::array::from_fn(sum),
                        );
                    }
                }
            }
            _ => {}
        }
    }

    pub fn finish(self) -> Result<Polled> {
        match self {
            Self::Developed(developed) => Ok(Polled::Developed(developed)),
            Self::Totals(film) => film.check().map(|()| Polled::Totals(film)),
        }
    }
}
