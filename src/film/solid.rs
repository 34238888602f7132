//! Lights a solid's nearest points as a surface. `shaders/solid.wgsl` is its twin.
//!
//! A cell keeps its hits and, for each channel, the greatest key of its points: the depth, and then
//! eight bits of colour. The surface's slope and its small hollows come from the depths around it.

use super::light::{Channels, pow, where_lit};
use super::lighting::{RELIEF_RADII, SHADOW_OFFSET, SHADOW_SOFTNESS};
use super::pixel::linear_color;
use super::tone::SOLID_REACH_CELLS;
use super::{BAND_ROWS, BLOCK_COLUMNS, Film, Lighting, STRAND, ToneCurve};
use crate::plan::MIDDLE_DEPTH;
use fearless_simd::{f32x16, prelude::*, u32x16};
use glam::Vec3;
use std::ops::Range;

const REACH: usize = SOLID_REACH_CELLS as usize;

/// Each tap is an offset in cells, and stands for its opposite too.
const SLOPE_TAPS: [[i32; 2]; 14] = [
    [1, 0],
    [0, 1],
    [1, 1],
    [1, -1],
    [2, 0],
    [0, 2],
    [2, 1],
    [2, -1],
    [1, 2],
    [-1, 2],
    [3, 0],
    [0, 3],
    [2, 2],
    [2, -2],
];
const HOLLOW_TAPS: [[i32; 2]; 12] = [
    [4, 0],
    [0, 4],
    [3, 3],
    [3, -3],
    [8, 3],
    [-3, 8],
    [3, 8],
    [8, -3],
    [16, 0],
    [0, 16],
    [11, 11],
    [11, -11],
];

const SUN_COLOR: [f32; 3] = [0.95, 0.91, 0.84];
const SKY_COLOR: [f32; 3] = [0.24, 0.27, 0.32];
/// The depth of an empty cell, and the most that a step in depth counts for, in cells.
const NOTHING_THERE: f32 = -1e15;
const STEEPEST_STEP: f32 = 1e3;

/// The constants from here and from `lighting.rs` that `shaders/solid.wgsl` needs, as WGSL.
pub fn shader_constants() -> String {
    let vector = |[x, y, z]: [f32; 3]| format!("vec3({x:?}, {y:?}, {z:?})");
    let taps = |taps: &[[i32; 2]]| {
        let pairs: Vec<String> = taps.iter().map(|[x, y]| format!("vec2({x}i, {y}i)")).collect();
        format!("array({})", pairs.join(", "))
    };
    let constants = [
        ("SLOPE_TAPS", taps(&SLOPE_TAPS)),
        ("HOLLOW_TAPS", taps(&HOLLOW_TAPS)),
        ("SLOPE_TAP_COUNT", format!("{}u", SLOPE_TAPS.len())),
        ("HOLLOW_TAP_COUNT", format!("{}u", HOLLOW_TAPS.len())),
        ("SUN_COLOR", vector(SUN_COLOR)),
        ("SKY_COLOR", vector(SKY_COLOR)),
        ("RELIEF_RADII", vector(RELIEF_RADII.map(|radius| radius as f32))),
        ("NOTHING_THERE", format!("{NOTHING_THERE:e}")),
        ("STEEPEST_STEP", format!("{STEEPEST_STEP:e}")),
        ("SHADOW_OFFSET", format!("{SHADOW_OFFSET:e}")),
        ("SHADOW_SOFTNESS", format!("{SHADOW_SOFTNESS:e}")),
    ];
    constants.map(|(name, value)| format!("const {name} = {value};\n")).concat()
}

/// Some rows of a film, with an empty margin where the film ends.
pub(super) struct Surface<'a> {
    lighting: &'a Lighting,
    /// Each cell's nearest depth, measured in cells.
    depths: Vec<f32>,
    /// Red, green and blue, from the lowest byte up.
    colors: Vec<u32>,
    stride: usize,
    /// The first row to be shaded, counted in the film and in the image.
    top: usize,
    top_in_image: usize,
}

impl<'a> Surface<'a> {
    pub fn new(film: &Film, lighting: &'a Lighting, rows: Range<usize>) -> Self {
        let stride = film.width.next_multiple_of(BLOCK_COLUMNS) + 2 * REACH;
        let count = stride * (rows.len() + 2 * REACH);
        let (mut depths, mut colors) = (vec![NOTHING_THERE; count], vec![0; count]);
        for row in rows.start.saturating_sub(REACH)..film.tile.cell_rows.len().min(rows.end + REACH)
        {
            let band = &film.bands[row / BAND_ROWS];
            for span in 0..band.span_count() {
                let first = (row + REACH - rows.start) * stride + REACH + span * BLOCK_COLUMNS;
                let cells = (first..).zip(band.wide_span(span, row % BAND_ROWS));
                for (index, &[_, red, green, blue]) in cells.filter(|(_, cell)| cell[0] > 0) {
                    depths[index] =
                        ((red as u32 >> 8) as f32 - MIDDLE_DEPTH) * lighting.layout.cells_per_depth;
                    colors[index] = u32::from_le_bytes([red as u8, green as u8, blue as u8, 0]);
                }
            }
        }
        let top_in_image = film.tile.cell_rows.start as usize + rows.start;
        Self { lighting, depths, colors, stride, top: rows.start, top_in_image }
    }

    /// A strand's light in each channel, and whether each cell is covered; `None` if no cell is.
    #[inline(never)]
    pub fn shade<S: Simd>(
        &self,
        simd: S,
        tone: &ToneCurve,
        strand: usize,
        row: usize,
    ) -> Option<Channels<S>> {
        simd.vectorize(
            #[inline(always)]
            || self.shade_here(simd, tone, strand, row - self.top),
        )
    }

    #[inline(always)]
    fn shade_here<S: Simd>(
        &self,
        simd: S,
        tone: &ToneCurve,
        strand: usize,
        row: usize,
    ) -> Option<Channels<S>> {
        let first = (row + REACH) * self.stride + REACH + strand * STRAND;
        let depth = f32x16::from_slice(simd, &self.depths[first..][..STRAND]);
        let covered = depth.simd_gt(NOTHING_THERE);
        if !covered.any_true() {
            return None;
        }
        let normal = self.normal(first, depth);
        let mut hollow = f32x16::splat(simd, 0.0);
        for tap in HOLLOW_TAPS {
            let radius = (tap[0] as f32).hypot(tap[1] as f32);
            let [ahead, behind] = self.rises(first, tap, depth, 4.0 * radius);
            // On a plane the two rises cancel. One cell of depth is discounted as sampling noise.
            let sunk = ((ahead + behind).mul_add(0.5, -1.0) * normal[2]).max(0.0);
            hollow += sunk / (sunk + radius);
        }
        let (mut wide_hollow, mut sunlit) = ([0.0; STRAND], [0.0; STRAND]);
        for lane in (0..STRAND).filter(|&lane| depth[lane] > NOTHING_THERE) {
            let place = Vec3::new(
                (strand * STRAND + lane) as f32 + 0.5,
                (self.top_in_image + row) as f32 + 0.5,
                depth[lane],
            );
            (wide_hollow[lane], sunlit[lane]) = self
                .lighting
                .at(place, Vec3::new(normal[0][lane], normal[1][lane], normal[2][lane]));
        }
        let shut = hollow.mul_add(0.275, f32x16::from_slice(simd, &wide_hollow).mul_add(0.9, 1.0));
        let open = 1.0 / (shut * shut.sqrt());
        let toward = self.lighting.layout.sun;
        let facing =
            (normal[0] * toward[0] + normal[1] * toward[1] + normal[2] * toward[2]).max(0.0);
        let sunlit = (f32x16::from_slice(simd, &sunlit) - 0.15).max(0.0) / 0.85;
        let sun = facing * sunlit * open.mul_add(0.55, 0.45);
        let sky = normal[1].mul_add(0.45, normal[0].mul_add(0.2, 1.0)) * open;

        let colors = u32x16::from_slice(simd, &self.colors[first..][..STRAND]);
        let cover = covered.select(f32x16::splat(simd, 1.0), f32x16::splat(simd, 0.0));
        let mut shaded = [cover; 4];
        for (channel, value) in shaded[..3].iter_mut().enumerate() {
            let color = ((colors >> (8 * channel as u32)) & 0xff).to_float::<f32x16<S>>() / 255.0;
            let color = linear_color(tone, color * color);
            let light = (color * (sun * SUN_COLOR[channel] + sky * SKY_COLOR[channel]) * tone.gain)
                .min(1.0);
            *value = where_lit(
                cover,
                if tone.inverse_gamma == 1.0 { light } else { pow(light, tone.inverse_gamma) },
                0.0,
            );
        }
        Some(shaded)
    }

    /// How much nearer the cells are at `tap` and at its opposite, up to `most` either way.
    #[inline(always)]
    fn rises<S: Simd>(
        &self,
        first: usize,
        [right, down]: [i32; 2],
        depth: f32x16<S>,
        most: f32,
    ) -> [f32x16<S>; 2] {
        let (offset, mut rises) =
            (down as isize * self.stride as isize + right as isize, [depth; 2]);
        for (rise, offset) in rises.iter_mut().zip([offset, -offset]) {
            let there = &self.depths[first.wrapping_add_signed(offset)..][..STRAND];
            *rise = (f32x16::from_slice(depth.simd, there) - depth).clamp(-most, most);
        }
        rises
    }

    /// The normal of the plane that best fits the pairs of neighbours that are in line with the
    /// cell. At an edge there are no such pairs, and the neighbours nearest in depth decide.
    #[inline(always)]
    fn normal<S: Simd>(&self, first: usize, depth: f32x16<S>) -> [f32x16<S>; 3] {
        let [mut xx, mut xy, mut yy, mut xz, mut yz] = [f32x16::splat(depth.simd, 0.0); 5];
        for tap in SLOPE_TAPS {
            let ([ahead, behind], [x, y]) =
                (self.rises(first, tap, depth, STEEPEST_STEP), [tap[0] as f32, tap[1] as f32]);
            let (bend, gentler) =
                (ahead + behind, ahead.abs().simd_lt(behind.abs()).select(ahead, -behind));
            let in_line = 9.0 / bend.mul_add(bend, 9.0);
            let level = 1.0 / (gentler * gentler).mul_add(1.0 / (9.0 * (x * x + y * y)), 1.0);
            let (of_pair, of_one) = (in_line * in_line, level * level * 0.02);
            let (weight, rise) =
                (of_pair + of_one, of_pair * (ahead - behind) * 0.5 + of_one * gentler);
            (xx, xy, yy) =
                (weight.mul_add(x * x, xx), weight.mul_add(x * y, xy), weight.mul_add(y * y, yy));
            (xz, yz) = (rise.mul_add(x, xz), rise.mul_add(y, yz));
        }
        let (xx, yy) = (xx + 1e-3, yy + 1e-3);
        let normal = [yz * xy - xz * yy, yz * xx - xz * xy, xx * yy - xy * xy];
        let scale =
            1.0 / (normal[0] * normal[0] + normal[1] * normal[1] + normal[2] * normal[2]).sqrt();
        [normal[0] * scale, normal[1] * scale, normal[2] * scale]
    }
}
