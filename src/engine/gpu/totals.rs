//! A tile's totals on the device, and their way to the host.

use super::device::Gpu;
use super::sequence::Step;
use super::submission::{Commands, ReadBack};
use crate::engine::Polled;
use crate::error::Result;
use crate::film::{Developed, Film, STRIPE_ROWS};
use crate::plan::{Frame, Size, Tile};
use wgpu::Buffer;

/// Each of a cell's two buffers holds four words of it.
pub const CELL_BYTES: u64 = 16;
const CELLS_PER_READ: u64 = 1 << 20;

pub struct Totals {
    pub frame: Frame,
    pub tile: Tile,
    pub low_words: Buffer,
    pub high_words: Buffer,
}

/// What a step reads.
pub enum Purpose {
    Nothing,
    Pixels,
    PixelHits,
    /// Sums that add up to all hits.
    Hits,
    /// The low words and then the high words of the cells from this one on.
    Cells(u64),
}

/// What has been read so far.
pub enum Gathered {
    Developed(Developed),
    Totals(Film),
}

impl Totals {
    pub fn new(gpu: &Gpu) -> Self {
        let frame = Frame { size: Size { width: 1, height: 1 }, supersample: 1 };
        Self { frame, tile: frame.whole(), low_words: gpu.storage(0), high_words: gpu.storage(0) }
    }

    fn cell_count(&self) -> u64 {
        self.tile.cell_count(&self.frame)
    }

    /// Turns to `tile`, which is empty once `commands` have run.
    pub fn begin(&mut self, gpu: &Gpu, frame: &Frame, tile: &Tile, commands: &mut Commands) {
        (self.frame, self.tile) = (*frame, tile.clone());
        let bytes = self.cell_count() * CELL_BYTES;
        for buffer in [&mut self.low_words, &mut self.high_words] {
            gpu.reserve(buffer, bytes);
            commands.clears.push((buffer.clone(), bytes));
        }
    }

    pub fn read(&self) -> Vec<Step<Purpose>> {
        let step = |first: u64| {
            let bytes =
                first * CELL_BYTES..self.cell_count().min(first + CELLS_PER_READ) * CELL_BYTES;
            let reads =
                [&self.low_words, &self.high_words].map(|words| (words.clone(), bytes.clone()));
            Step::new(
                Commands { reads: reads.into(), ..Commands::default() },
                Purpose::Cells(first),
            )
        };
        (0..self.cell_count()).step_by(CELLS_PER_READ as usize).map(step).collect()
    }
}

impl Gathered {
    pub fn add(&mut self, purpose: &Purpose, read: &ReadBack) {
        match (self, purpose) {
            (Self::Developed(developed), Purpose::Pixels) => {
                developed.pixels.copy_from_slice(read.bytes());
            }
            (Self::Developed(developed), Purpose::PixelHits) => {
                bytemuck::cast_slice_mut(&mut developed.pixel_hits).copy_from_slice(read.bytes());
                developed.hits = developed.pixel_hits.iter().sum();
            }
            (Self::Developed(developed), Purpose::Hits) => {
                developed.hits = read.items::<u64>().sum()
            }
            (Self::Totals(film), &Purpose::Cells(first)) => {
                let (width, count) =
                    (film.width_cells(), read.bytes().len() / 2 / CELL_BYTES as usize);
                let words = read.items::<[u32; 4]>().zip(read.items::<[u32; 4]>().skip(count));
                let cells = (first as usize..).zip(words);
                for (index, (low, high)) in cells.filter(|(_, (low, high))| low[0] | high[0] != 0) {
                    let (column, row) = (index % width, index / width);
                    let sums =
                        std::array::from_fn(|i| u64::from(high[i]) << 32 | u64::from(low[i]));
                    film.stripes_mut()[row / STRIPE_ROWS].add(column, row, sums);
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
