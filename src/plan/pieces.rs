//! Cuts the visible part of the measure into small affine copies of the whole.
//!
//! The measure is the weighted sum of its images under any complete set of words. A word whose
//! image misses the view is dropped; the heaviest of the rest is split, until each fits a patch
//! that stays in fast memory. Stopping early is always correct, only slower.

use super::color_state::WordColor;
use super::keep::KeepRows;
use super::root::Root;
use super::{Frame, Perspective, Tables, VisibleSet, WalkerKind, Word};
use crate::scene::{Shading, coefficients, parted};
use crate::system::{bounding_box, turn};
use glam::{DAffine2, DVec2};
use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::ops::Range;

/// The counts of a patch this large fill 16 KiB: WebGPU's workgroup memory, or half an L1 cache.
pub const PATCH_CELLS: u32 = 4096;
/// A piece is worth making if, on average, it gets this many points.
const POINTS_PER_PIECE: f64 = 6000.0;
const MAX_PIECES: usize = 1 << 19;
/// A piece that hangs over the view's edge is split while it holds this share of the points.
const OVERHANG_SHARE: f64 = 1.0 / 256.0;
/// A piece larger than this is cropped to the image, and each of its points is range-checked.
const MAX_ENCLOSED_CELLS: f64 = 65_000.0;
/// A piece under this many cells across is a speck: no error in placing its points could show.
const SPECK_CELLS: f64 = 0.01;

/// The cells that fit in a patch's 16 KiB. Besides its hits, a cell holds three channels if the
/// colour varies, or else a depth if the picture is solid.
pub fn patch_capacity(is_colored: bool, shading: Shading) -> u32 {
    match shading {
        _ if is_colored => PATCH_CELLS / 4,
        Shading::Solid => PATCH_CELLS / 2,
        _ => PATCH_CELLS,
    }
}

/// The point counts that decide how finely pieces are cut.
#[derive(Clone, Copy)]
pub struct Fineness {
    pub points: u64,
    /// A piece that would get more points than this is split.
    pub max_points: f64,
}

/// A rectangle of cells. It may hang over the image's edges.
#[derive(Clone, Copy, Debug)]
pub struct Patch {
    pub left: i32,
    pub top: i32,
    pub width: u32,
    pub height: u32,
}

#[derive(Clone, Debug)]
pub struct Piece {
    pub walkers: WalkerKind,
    /// `[a, b, c, d, e, f]` from walker space to cells counted from the patch's corner.
    pub to_patch: [f32; 6],
    /// For a game in space, extends `to_patch` to give (X, Y, T). See [`Perspective`].
    pub z_part: [f32; 6],
    /// In a sliced sweep, each point first goes through this map, at its walker's own cut.
    pub swept_map: Option<u32>,
    pub patch: Patch,
    /// Every point is sure to land in the patch.
    pub enclosed: bool,
    /// A point outside the patch may still be in the image.
    pub spills: bool,
    pub is_speck: bool,
    /// The piece gets samples in proportion to this.
    pub mass: f64,
    pub color_state: WordColor,
    pub keep_row: u32,
}

impl Patch {
    /// `corner` and `size` are whole numbers of cells.
    pub(super) fn new(corner: DVec2, size: DVec2) -> Self {
        let (corner, size) = (corner.as_ivec2(), size.as_uvec2());
        Self { left: corner.x, top: corner.y, width: size.x, height: size.y }
    }

    pub fn area(&self) -> u64 {
        u64::from(self.width) * u64::from(self.height)
    }

    /// A sort key that groups patches of like height, since a task is replayed in every tile that
    /// any of its pieces reaches.
    pub(super) fn height_class(&self) -> u32 {
        self.height.max(32).next_power_of_two()
    }
}

impl Piece {
    /// The rows of cells that the piece can hit, counted from the image's top.
    pub(super) fn rows(&self) -> Range<u32> {
        let Patch { top, height, .. } = self.patch;
        if self.spills {
            0..u32::MAX
        } else {
            top.max(0) as u32..top.saturating_add_unsigned(height) as u32
        }
    }

    pub(super) fn is_tall(&self) -> bool {
        self.spills || self.patch.height > 256
    }

    /// This spilling piece, with the whole image as its patch.
    pub fn on_whole_image(&self, frame: Frame) -> Self {
        let [a, b, c, d, e, f] = self.to_patch;
        let to_patch = [a, b, c, d, e + self.patch.left as f32, f + self.patch.top as f32];
        let patch = Patch::new(DVec2::ZERO, frame.cells().as_dvec2());
        Self { to_patch, patch, spills: false, ..*self }
    }

    /// Whether to gather `samples` in a patch of `capacity` cells before adding them to the film.
    pub fn suits_patch(&self, samples: u32, capacity: u32) -> bool {
        let area = self.patch.area();
        (self.enclosed || self.spills) && area <= capacity.into() && area <= 16 * u64::from(samples)
    }
}

impl Word {
    /// The piece that plots the last step's result. Its patch is the whole image.
    pub fn piece(&self, frame: Frame) -> Piece {
        Piece {
            walkers: self.walkers,
            to_patch: coefficients(&(frame.view_to_cells() * self.to_view)).map(|each| each as f32),
            z_part: [0.0; 6],
            swept_map: None,
            patch: Patch::new(DVec2::ZERO, frame.cells().as_dvec2()),
            enclosed: false,
            spills: false,
            is_speck: false,
            mass: self.mass,
            color_state: self.color_state,
            keep_row: 0,
        }
    }
}

/// A word whose image meets the view, and the box of cells around that image.
struct VisibleWord {
    root: Root,
    low: DVec2,
    high: DVec2,
}

/// A piece that may yet be split. The word is boxed, since the heap moves its entries many times.
struct OpenPiece {
    mass: f64,
    word: Box<VisibleWord>,
}

/// With no `fineness`, each root is a piece.
pub fn split(
    visible: &VisibleSet,
    keep: &mut KeepRows,
    frame: Frame,
    fineness: Option<Fineness>,
) -> Vec<Piece> {
    let (tables, chooser) = (&*visible.tables, &visible.tables.system.chooser);
    let maps: Vec<usize> = chooser.used_maps().collect();
    let (cells, view_to_cells) = (frame.cells().as_dvec2(), frame.view_to_cells());
    let splitter =
        Splitter { tables, cells, view_to_cells, shading: frame.shading, map_count: maps.len() };
    let mut open: BinaryHeap<OpenPiece> = visible
        .roots
        .iter()
        .filter_map(|root| splitter.word(root.clone()))
        .map(OpenPiece::new)
        .collect();
    let Some(Fineness { points, max_points }) = fineness else {
        let unenclosed = |OpenPiece { word, .. }: &OpenPiece| splitter.piece(word, keep, false);
        return open.iter().map(unenclosed).collect();
    };

    // Splitting down to mass m leaves about (maps - 1) / (entropy * m) pieces.
    let entropy: f64 = maps.iter().map(|&map| chooser.map_shares[map]).map(|p| -p * p.ln()).sum();
    let pieces_per_split = (maps.len() - 1) as f64 / entropy.max(1e-9);
    let min_share = POINTS_PER_PIECE * pieces_per_split.max(1.0) / points as f64;
    let mut words_left = (points / 512).clamp(1 << 15, 1 << 22) as usize;
    let mut visible_mass: f64 = open.iter().map(|open| open.mass).sum();
    let mut recount_below = visible_mass * 1e-6;
    let mut pieces: Vec<Piece> = Vec::new();
    while let Some(OpenPiece { word, .. }) = open.pop() {
        let room = words_left >= maps.len() && pieces.len() + open.len() < MAX_PIECES;
        let share = word.root.mass / visible_mass;
        let is_too_heavy = share * points as f64 > max_points && !word.is_speck();
        if !room || !(is_too_heavy || splitter.gains_by_split(&word, share, min_share)) {
            pieces.push(splitter.piece(&word, keep, true));
            continue;
        }
        words_left -= maps.len();
        visible_mass -= word.root.mass;
        for inner in
            maps.iter().filter_map(|&map| splitter.word(word.root.extended(tables, keep, map)?))
        {
            visible_mass += inner.root.mass;
            open.push(OpenPiece::new(inner));
        }
        // Sum afresh: the running total loses precision as a zoom discards nearly all the mass.
        if visible_mass < recount_below {
            let masses = open.iter().map(|open| open.mass).chain(pieces.iter().map(|p| p.mass));
            visible_mass = masses.sum();
            recount_below = visible_mass * 1e-6;
        }
    }
    pieces
}

struct Splitter<'a> {
    tables: &'a Tables,
    cells: DVec2,
    view_to_cells: DAffine2,
    shading: Shading,
    map_count: usize,
}

impl Splitter<'_> {
    /// `root` with its bounding box, or `None` if it misses the view.
    fn word(&self, root: Root) -> Option<VisibleWord> {
        let to_cells = self.view_to_cells * root.to_view;
        let (low, high) = match &self.tables.layers[root.layer].hull {
            None => self.box_in_space(&root).unwrap_or((DVec2::splat(-1e300), DVec2::splat(1e300))),
            Some(hull) => {
                let (low, high) = bounding_box(hull.corners.iter().map(|&c| to_cells.matrix2 * c));
                let stretch = to_cells.matrix2.x_axis.abs() + to_cells.matrix2.y_axis.abs();
                let pad = stretch * hull.slack + 1e-3;
                (low + to_cells.translation - pad, high + to_cells.translation + pad)
            }
        };
        let visible = high.cmpge(DVec2::ZERO).all() && low.cmplt(self.cells).all();
        visible.then_some(VisibleWord { root, low, high })
    }

    /// The box of cells around a word's image, if it is in space and has a bound.
    fn box_in_space(&self, root: &Root) -> Option<(DVec2, DVec2)> {
        let reach = self.tables.system.layers[root.layer].space.as_ref()?.reach.as_ref()?;
        let (word, Perspective { convergence, .. }) =
            (root.in_space.as_ref()?, self.tables.perspective?);
        let extent = |axis: usize| {
            let row = word.matrix3.row(axis);
            let pad = row.abs().element_sum() * self.tables.layers[root.layer].rounding;
            DVec2::new(-reach.along(-row) - pad, reach.along(row) + pad) + word.translation[axis]
        };
        let distances = if convergence > 0.0 { 1.0 - convergence * extent(2) } else { DVec2::ONE };
        let (x, y) = (extent(0), extent(1));
        let corners = [0, 1].into_iter().flat_map(|end| {
            distances.to_array().map(|distance| DVec2::new(x[end], y[end]) / distance)
        });
        let (low, high) =
            bounding_box(corners.map(|corner| self.view_to_cells.transform_point2(corner)));
        (distances.min_element() > 0.0).then_some((low - 1e-3, high + 1e-3))
    }

    /// `share` is the word's part of the visible mass, `min_share` the least worth splitting.
    fn gains_by_split(&self, word: &VisibleWord, share: f64, min_share: f64) -> bool {
        let layer = &self.tables.layers[word.root.layer];
        if !self.tables.system.layers[word.root.layer].is_bounded()
            || (word.high - word.low).max_element() < 0.5 && word.root.color_state.is_constant()
        {
            return false;
        }
        let overhangs = word.low.min_element() < 0.0 || word.high.cmpgt(self.cells).any();
        if overhangs && share >= OVERHANG_SHARE {
            return true;
        }
        let area = (word.high.floor() - word.low.floor() + 1.0).element_product();
        let capacity = patch_capacity(!word.root.color_state.is_constant(), self.shading);
        let gain_in_maps = match layer.color_rule.maps_to_settle(word.root.color_state) {
            _ if area > capacity.into() => 1,
            0 => return false,
            maps => maps,
        };
        share >= min_share * (self.map_count as f64).powi(gain_in_maps as i32 - 1)
    }

    fn piece(&self, word: &VisibleWord, keep: &KeepRows, may_enclose: bool) -> Piece {
        let (mut low, mut end) = (word.low.floor(), word.high.floor() + 1.0);
        let enclosed = may_enclose && (end - low).element_product() <= MAX_ENCLOSED_CELLS;
        if !enclosed {
            (low, end) = (low.max(DVec2::ZERO), end.min(self.cells));
        }
        let Root { layer, to_view, mass, color_state, keep_row, .. } = word.root;
        // A turning walker does not know its maps' true numbers, so it cannot carry a colour state.
        let can_turn = color_state.is_constant() && !self.tables.turning_layers.is_empty();
        let turning = keep.turning(keep_row).filter(|_| can_turn);
        let walkers = WalkerKind {
            turning: turning.is_some(),
            colored: !color_state.is_constant(),
            layer: layer as u32,
            slice: None,
        };
        let to_corner = turning
            .map_or(DAffine2::IDENTITY, |turning| turn(DVec2::ZERO, turning.map, self.map_count));
        let mut to_patch =
            self.view_to_cells * to_view * self.tables.layer(walkers).walker_to_world * to_corner;
        to_patch.translation -= low;
        let mut z_part = [0.0; 6];
        if let Some((perspective, word)) =
            self.tables.perspective.zip(word.root.in_space.as_deref())
        {
            let to_cells =
                perspective.on_places(&(DAffine2::from_translation(-low) * self.view_to_cells));
            (to_patch, z_part) =
                parted(&(to_cells * *word * self.tables.layer(walkers).walker_to_space()));
        }
        let bounded = |value: f64| value.clamp(-1e20, 1e20) as f32;
        Piece {
            walkers,
            to_patch: coefficients(&to_patch).map(bounded),
            z_part: z_part.map(bounded),
            patch: Patch::new(low, end - low),
            swept_map: None,
            enclosed,
            spills: false,
            is_speck: word.is_speck(),
            mass: mass * turning.map_or(1.0, |turning| turning.factor),
            color_state,
            keep_row: turning.map_or(keep_row, |turning| turning.row),
        }
    }
}

impl VisibleWord {
    fn is_speck(&self) -> bool {
        (self.high - self.low).max_element() < SPECK_CELLS && self.root.color_state.is_constant()
    }
}

impl OpenPiece {
    fn new(word: VisibleWord) -> Self {
        Self { mass: word.root.mass, word: Box::new(word) }
    }
}

impl Ord for OpenPiece {
    fn cmp(&self, other: &Self) -> Ordering {
        self.mass.total_cmp(&other.mass)
    }
}

impl PartialOrd for OpenPiece {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for OpenPiece {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for OpenPiece {}
