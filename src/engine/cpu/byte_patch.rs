//! A large patch that counts hits in a byte for each cell, and carries to the film on overflow.

use super::lanes::MAX_LANES;
use super::shared_film::SharedFilm;
use crate::film::{BLOCK_COLUMNS, increment};
use crate::plan::{BYTE_PATCH_SIDE, BYTE_PATCH_STEP, FULL_LEVEL, Patch};
use fearless_simd::Simd;

/// Rows are whole spans, so a thin patch may take more cells than its area.
const CELLS: usize = 2 * (BYTE_PATCH_SIDE * BYTE_PATCH_SIDE) as usize;
/// The first of the spare cells, one for each lane, whose counts never reach the film.
pub const FIRST_SPARE_CELL: usize = CELLS - MAX_LANES;
const GOLDEN: f32 = 0.618_034;
const _: () = assert!(BYTE_PATCH_STEP as usize == BLOCK_COLUMNS);

/// A byte of hits for each cell of a patch; all zero between runs.
pub struct BytePatch(Box<[u8; CELLS]>);

impl Default for BytePatch {
    fn default() -> Self {
        let mut cells: Box<[u8; CELLS]> = bytemuck::zeroed_box();
        // Write first: a new page that is read before it is written costs two page faults.
        std::hint::black_box(&mut cells)[..CELLS / 2].fill(0);
        Self(cells)
    }
}

#[inline(always)]
pub fn stride(patch: Patch) -> usize {
    (patch.width as usize).next_multiple_of(BLOCK_COLUMNS)
}

impl BytePatch {
    #[inline(never)]
    pub fn add(&mut self, cells: &[u32], (film, patch): (&SharedFilm, Patch), levels: [u32; 3]) {
        for &pairs in bytemuck::cast_slice::<u32, [u32; 8]>(cells) {
            for cell in pairs.map(|cell| cell as usize % CELLS) {
                self.0[cell] = self.0[cell].wrapping_add(1);
                if self.0[cell] == 0 {
                    carry(cell, (film, patch), levels);
                }
            }
        }
    }

    /// Moves the counts onto the film. Each span's colour is dithered, which keeps the mean.
    #[inline(always)]
    pub fn flush<S: Simd>(
        &mut self,
        simd: S,
        film: &SharedFilm,
        patch: Patch,
        levels: [u32; 3],
        dither: f32,
    ) {
        let (stride, steps) =
            (stride(patch), levels.map(|level| level as f32 * (255.0 / FULL_LEVEL)));
        let spans = self.0.as_chunks_mut::<BLOCK_COLUMNS>().0;
        film.for_rows(
            patch,
            #[inline(always)]
            |band, row, columns, first| {
                let row_spans = &spans[first / patch.width as usize * stride / BLOCK_COLUMNS..]
                    [..stride / BLOCK_COLUMNS];
                for (span, counts) in (columns.start / BLOCK_COLUMNS..).zip(row_spans) {
                    if bytemuck::cast::<_, [u64; 4]>(*counts)
                        .into_iter()
                        .fold(0, |all, word| all | word)
                        != 0
                        && let Some(cells) = band.compact()
                    {
                        let dither = (dither + GOLDEN * ((first + span) % 987) as f32).fract();
                        cells.add_counts(
                            simd,
                            (span, row),
                            counts,
                            increment(steps.map(|steps| (steps + dither) as u8)),
                        );
                    }
                }
            },
        );
        self.0[..stride * patch.height as usize].fill(0);
    }
}

/// Adds 256 hits to the film, for a cell whose byte count has just wrapped to 0.
#[cold]
#[inline(never)]
fn carry(cell: usize, (film, patch): (&SharedFilm, Patch), levels: [u32; 3]) {
    let (column, row) = ((cell % stride(patch)) as i32, (cell / stride(patch)) as i32);
    let one_cell = Patch {
        left: patch.left + column,
        top: patch.top + row,
        width: 1,
        height: u32::from(cell < FIRST_SPARE_CELL),
    };
    film.for_rows(one_cell, |band, row, columns, _| {
        if let Some(cells) = band.compact() {
            cells.add_apart(
                (columns.start, row),
                [1, levels[0], levels[1], levels[2]].map(|each| 256 * u64::from(each)),
            );
        }
    });
}
