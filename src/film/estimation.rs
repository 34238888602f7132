//! flam3's density estimation and filter. `shaders/estimation.wgsl` is its twin, and gathers.
//!
//! The fewer hits a cell has, the wider its log density is spread. Only cells with hits cost
//! anything. The film is mirrored beyond the tile's edges, so that they do not darken.

use super::light::{Channels, encode_srgb, ln_1p};
use super::region::Region;
use super::splats::Splats;
use super::{Film, STRAND, ToneCurve};
use crate::plan::FULL_LEVEL;
use fearless_simd::{f32x16, prelude::*};
use std::ops::Range;

/// A cell's kernel is chosen by its hits and those of cells up to this many away.
const MAX_POOLED: usize = 2;
const KEPT_ROWS: usize = 2 * MAX_POOLED + 1;
/// The splats of this many strands are queued at a time. More would overflow the first-level cache.
const QUEUED_STRANDS: usize = 16;

/// Some strands of one row of cells.
struct CellRow<S: Simd> {
    number: Option<usize>,
    /// The strands that have hits, each with its index among the strands held here.
    lit: Vec<(usize, Channels<S>)>,
    /// The hits of all the strands, end to end, with [`MAX_POOLED`] zeros on both sides.
    hits: Vec<f32>,
}

/// A strand of cells, ready to be spread.
#[derive(Clone, Copy, Default)]
struct Sources {
    /// A bit for each cell that has hits.
    lit: u16,
    kernels: [u32; STRAND],
    values: [[f32; STRAND]; 4],
}

fn mirrored(index: isize, length: usize) -> usize {
    let last = length as isize - 1;
    (if index < 0 { -1 - index } else { index.min(2 * last + 1 - index) }).clamp(0, last) as usize
}

/// Adds to `region` the splat of every cell that reaches it.
#[inline(always)]
pub(super) fn fill<'a, S: Simd>(
    simd: S,
    region: &mut Region<'a>,
    (film, tone, splats): (&Film, &ToneCurve, &'a Splats),
) {
    let (side, reach) = (film.supersample, tone.flame.reach_cells() as isize);
    let (pool, height) = (side / 2, film.tile.cell_rows.len());
    let reaching = |first: usize, pixels: usize| {
        first as isize - reach..(first + pixels * side) as isize + reach
    };
    let (left, top) = (region.columns.start * side, film.rows_of_pixels(region.rows.start).start);
    let columns = reaching(left, region.columns.len());
    let real = columns.start.max(0) as usize..(columns.end as usize).min(film.width);
    let strands = real.start.saturating_sub(pool) / STRAND
        ..(real.end + pool).min(film.width).div_ceil(STRAND);
    let first_column = strands.start * STRAND;
    // For each of `columns`: its pixel in the region, and its place within that pixel.
    let from_edge =
        |column: isize| (column + (region.margin_pixels * side) as isize) as usize - left;
    let places: Vec<_> =
        columns.clone().map(from_edge).map(|cells| (cells / side, cells % side)).collect();
    let mut near: [CellRow<S>; KEPT_ROWS] = std::array::from_fn(|_| CellRow::new(strands.len()));
    let mut ready = vec![Sources::default(); strands.len()];

    for row in reaching(top, region.rows.len()) {
        let source = mirrored(row, height);
        let pooled_rows = source.saturating_sub(pool)..(source + pool + 1).min(height);
        for row in pooled_rows.clone() {
            near[row % KEPT_ROWS].load(simd, film, row, strands.clone());
        }
        let from_top = row - top as isize;
        let (pixel_row, down) =
            (from_top.div_euclid(side as isize), from_top.rem_euclid(side as isize));
        macro_rules! spread {
            ($sources:expr, $place:expr, $column:expr) => {
                let (pixel, right) = places[($column - columns.start) as usize];
                let splat = splats.get($sources.kernels[$place] as usize, [right, down as usize]);
                let [red, green, blue, density] = &$sources.values;
                let value = [red[$place], green[$place], blue[$place], density[$place]];
                region.queue(splat, [pixel as isize, pixel_row], value);
            };
        }
        let lit = &near[source % KEPT_ROWS].lit;
        let around: Vec<&[f32]> = pooled_rows.map(|row| &near[row % KEPT_ROWS].hits[..]).collect();
        for (number, &(strand, totals)) in lit.iter().enumerate() {
            if number % QUEUED_STRANDS == 0 {
                region.add_queued(simd);
            }
            let pooled = match pool {
                0 => totals[3],
                1 => pooled_hits::<S, 1>(simd, &around, strand),
                _ => pooled_hits::<S, MAX_POOLED>(simd, &around, strand),
            };
            ready[strand] = Sources::new(tone, totals, pooled);
            let mut left = ready[strand].lit;
            while left != 0 {
                let place = left.trailing_zeros() as usize % STRAND;
                let column = first_column + strand * STRAND + place;
                if real.contains(&column) {
                    spread!(ready[strand], place, column as isize);
                }
                left &= left - 1;
            }
        }
        for column in
            (columns.start..0).chain(film.width as isize..columns.end).filter(|_| !lit.is_empty())
        {
            let source = mirrored(column, film.width) - first_column;
            if ready[source / STRAND].lit >> (source % STRAND) & 1 == 1 {
                spread!(ready[source / STRAND], source % STRAND, column);
            }
        }
        lit.iter().for_each(|&(strand, _)| ready[strand].lit = 0);
    }
    region.add_queued(simd);
}

/// For each cell of a strand, the hits in `rows` that are up to `POOL` columns away.
#[inline(always)]
fn pooled_hits<S: Simd, const POOL: usize>(simd: S, rows: &[&[f32]], strand: usize) -> f32x16<S> {
    let mut pooled = f32x16::splat(simd, 0.0);
    for row in rows {
        let hits = &row[strand * STRAND + MAX_POOLED - POOL..][..STRAND + 2 * POOL];
        let mut in_row = f32x16::from_slice(simd, &hits[..STRAND]);
        for first in 1..2 * POOL + 1 {
            in_row += f32x16::from_slice(simd, &hits[first..first + STRAND]);
        }
        pooled += in_row;
    }
    pooled
}

impl<S: Simd> CellRow<S> {
    fn new(strands: usize) -> Self {
        Self { number: None, lit: Vec::new(), hits: vec![0.0; strands * STRAND + 2 * MAX_POOLED] }
    }

    #[inline(always)]
    fn load(&mut self, simd: S, film: &Film, row: usize, strands: Range<usize>) {
        if self.number.replace(row) == Some(row) {
            return;
        }
        let hits = self.hits[MAX_POOLED..].as_chunks_mut::<STRAND>().0;
        self.lit.drain(..).for_each(|(strand, _)| hits[strand].fill(0.0));
        for (index, strand) in strands.enumerate() {
            if let Some(totals) = film.read(simd, strand, row) {
                totals[3].store_slice(&mut hits[index]);
                self.lit.push((index, totals));
            }
        }
    }
}

impl Sources {
    #[inline(always)]
    fn new<S: Simd>(tone: &ToneCurve, totals: Channels<S>, pooled_hits: f32x16<S>) -> Self {
        let hits = totals[3];
        let (density, per_level) = (ln_1p(hits * tone.gain), (1.0 / FULL_LEVEL) / hits.max(1.0));
        let density =
            if tone.flame.glow == 0.0 { density } else { density + tone.flame.glow / (hits + 1.0) };
        let mut values = [density.into(); 4];
        for ((values, &sums), gain) in values.iter_mut().zip(&totals).zip(tone.flame.balance) {
            let mean = sums * per_level;
            let color = if tone.sums_are_encoded == 0 { encode_srgb(mean) } else { mean };
            *values = (color * density * gain).into();
        }
        let kernels = tone.flame.kernel_numbers(pooled_hits).into();
        Self { lit: hits.simd_gt(0.0).to_bitmask() as u16, kernels, values }
    }
}
