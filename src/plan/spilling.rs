//! Pieces for games with no known bound. Most of a piece's points land in its patch, and the rest
//! spill onto the film.
//!
//! A system that contracts only on average is cut by words, as if it ended where its bulk does. A
//! sweep is cut into slices of one colour each, and those by their outermost map.

use super::color_state::{RAMP_LENGTH, WordColor};
use super::keep::KeepRows;
use super::pieces::{Patch, Piece};
use super::root::Root;
use super::{Frame, MotionKind, Tables, VisibleSet, WalkerKind};
use crate::scene::{affine, coefficients, singular_values};
use crate::system::bounding_box;
use glam::{DAffine2, DVec2};

pub const SWEEP_SLICES: u32 = RAMP_LENGTH as u32;
/// The side of the largest patch of one colour. At a byte a cell it fits a second-level cache.
pub const BYTE_PATCH_SIDE: u32 = 960;
/// A patch of one colour starts at a multiple of this many columns.
pub const BYTE_PATCH_STEP: u32 = 32;
const COLORED_SIDE: u32 = 128;

/// A word is split while it gets at least this many points.
const MIN_SPLIT_POINTS: f64 = 1e5;
/// A sweep is sliced only if each piece gets at least this many points.
const MIN_SLICED_POINTS: f64 = 1e5;
const MAX_PIECES: usize = 1 << 16;
/// A patch of one colour that is this small stays in the first-level cache.
const SMALL_CELLS: f64 = 16_384.0;
/// Larger images get no spilling pieces. They use only compact cells, and passes so short that a
/// stop needs no estimate.
const MAX_IMAGE_CELLS: u64 = 1 << 26;

/// Cuts spilling pieces. `None` if the game cannot spill, the image is too large, or `points` are
/// too few to repay them.
pub fn split(
    visible: &VisibleSet,
    keep: &mut KeepRows,
    frame: Frame,
    points: u64,
) -> Option<Vec<Piece>> {
    let root = visible.roots.first().filter(|_| visible.may_spill())?;
    let cutter = SpillCutter { tables: &visible.tables, frame, points: points as f64 };
    if frame.cell_count() > MAX_IMAGE_CELLS || points < 4 * frame.cell_count().max(1 << 21) {
        return None;
    }
    match visible.tables.motion() {
        MotionKind::Sweep => cutter.by_slices(root, keep),
        _ => Some(cutter.by_words(root, keep)),
    }
}

/// The steps in which the walkers of one slice forget their start.
pub fn warm_up_steps(tables: &Tables, slice: u32) -> u32 {
    let layer = &tables.layers[0];
    let stretch = |(map, end): (usize, u32)| {
        singular_values(&swept(tables, map, f64::from(slice + end)).matrix2).0
    };
    let most =
        (0..layer.maps.len()).flat_map(|map| [(map, 0), (map, 1)]).map(stretch).fold(0.0, f64::max);
    let steps = if most < 1.0 { (1e-6f64.ln() / most.ln()).ceil() as u32 } else { u32::MAX };
    steps.saturating_add(1).min(layer.warm_up_steps)
}

/// A map in walker space, at a position in the sweep that is measured in slices.
fn swept(tables: &Tables, map: usize, slices: f64) -> DAffine2 {
    let (layer, place) = (&tables.layers[0], slices / f64::from(SWEEP_SLICES));
    let (start, end) = (layer.maps[map].map(f64::from), layer.end_maps[map].map(f64::from));
    affine(std::array::from_fn(|i| start[i] + (end[i] - start[i]) * place))
}

struct SpillCutter<'a> {
    tables: &'a Tables,
    frame: Frame,
    points: f64,
}

impl SpillCutter<'_> {
    fn by_words(&self, root: &Root, keep: &mut KeepRows) -> Vec<Piece> {
        let (chooser, outline) =
            (&self.tables.system.chooser, &self.tables.system.layers[0].outline);
        let min_points = MIN_SPLIT_POINTS * (chooser.map_count() as f64 / 4.0).max(1.0);
        let (mut open, mut pieces) = (std::collections::VecDeque::from([root.clone()]), Vec::new());
        while let Some(word) = open.pop_front() {
            let to_cells = self.frame.view_to_cells() * word.to_view;
            let in_cells = outline.iter().map(|point| to_cells.transform_point2(point.truncate()));
            let (low, high) = bounding_box(in_cells);
            let is_seen =
                high.cmpge(DVec2::ZERO).all() && low.cmplt(self.frame.cells().as_dvec2()).all();
            let is_quick = word.color_state.is_constant()
                && (high - low + 1.0).element_product() <= SMALL_CELLS;
            let has_room = pieces.len() + open.len() < MAX_PIECES;
            if is_seen && !is_quick && has_room && word.mass * self.points >= min_points {
                let maps = chooser.used_maps();
                open.extend(maps.filter_map(|map| word.extended(self.tables, keep, map)));
            } else {
                pieces.push(self.piece(&word, low.midpoint(high), high - low));
            }
        }
        pieces
    }

    fn by_slices(&self, root: &Root, keep: &mut KeepRows) -> Option<Vec<Piece>> {
        let (chooser, layer) = (&self.tables.system.chooser, &self.tables.layers[0]);
        let pieces_points =
            self.points / f64::from(SWEEP_SLICES) / chooser.used_maps().count() as f64;
        let goes_by_cut =
            layer.color_rule.ramp.len() == RAMP_LENGTH && layer.color_rule.palette.is_empty();
        if pieces_points < MIN_SLICED_POINTS || !(goes_by_cut || root.color_state.is_constant()) {
            return None;
        }
        let to_cells = self.frame.view_to_cells() * root.to_view * layer.walker_to_world;
        let mut pieces = Vec::new();
        for map in chooser.used_maps() {
            let (keep_row, mass) = keep.extend(chooser, root.keep_row, map);
            for slice in (0..SWEEP_SLICES).filter(|_| mass > 0.0) {
                let color_state = if goes_by_cut {
                    WordColor::constant(layer.color_rule.ramp[slice as usize])
                } else {
                    root.color_state
                };
                let mass = mass / f64::from(SWEEP_SLICES);
                let word = Root { mass, color_state, keep_row, ..root.clone() };
                // Walker space has the centroid at its origin.
                let middle =
                    (to_cells * swept(self.tables, map, f64::from(slice) + 0.5)).translation;
                let piece = self.piece(&word, middle, DVec2::INFINITY);
                let walkers = WalkerKind { slice: Some(slice), ..piece.walkers };
                pieces.push(Piece { walkers, swept_map: Some(map as u32), ..piece });
            }
        }
        Some(pieces)
    }

    /// A piece whose patch is as much of the box of `size` around `middle` as fits, in the image.
    fn piece(&self, word: &Root, middle: DVec2, size: DVec2) -> Piece {
        let (cells, colored) = (self.frame.cells().as_dvec2(), !word.color_state.is_constant());
        let (side, step) =
            if colored { (COLORED_SIDE, 1) } else { (BYTE_PATCH_SIDE, BYTE_PATCH_STEP) };
        let step = DVec2::new(step.into(), 1.0);
        let wanted = (size.ceil() + step).min(cells);
        let size = match wanted.element_product() <= f64::from(side * side) {
            true => wanted,
            false => wanted.min(DVec2::splat(side.into())),
        };
        let corner = (middle + (step - size) / 2.0).min(cells - size).max(DVec2::ZERO);
        let corner = (corner / step).floor() * step;
        let mut to_patch =
            self.frame.view_to_cells() * word.to_view * self.tables.layers[0].walker_to_world;
        to_patch.translation -= corner;
        Piece {
            walkers: WalkerKind { colored, ..WalkerKind::default() },
            to_patch: coefficients(&to_patch).map(|value| value.clamp(-1e20, 1e20) as f32),
            z_part: [0.0; 6],
            swept_map: None,
            patch: Patch::new(corner, size),
            enclosed: false,
            spills: true,
            is_speck: false,
            mass: word.mass,
            color_state: word.color_state,
            keep_row: word.keep_row,
        }
    }
}
