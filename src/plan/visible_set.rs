//! The part of the measure that a view can see, as a few words at about the view's size.

use super::accuracy::{Accuracy, WALKER_PRECISION};
use super::keep::KeepRows;
use super::root::Root;
use super::words::{self, Viewport, Words};
use super::zoom::descend;
use super::{MotionKind, Size, Tables, View};
use crate::scene::Place;
use crate::system::{Effort, bounding_box};
use glam::{DAffine2, DVec2};
use std::sync::{Arc, OnceLock};

/// Up to this magnification pieces are split from the empty word, with no deep-zoom descent.
const DESCENT_ZOOM: f64 = 16.0;
/// Words in space are composed in f64, which places them to about this share of the whole.
const WORD_PRECISION: f64 = 1e-14;

#[derive(Debug)]
pub struct VisibleSet {
    pub tables: Arc<Tables>,
    pub view: View,
    pub accuracy: Accuracy,
    /// The roots' masses are in units of 2 to this power, since a deep zoom's would underflow.
    pub log_mass_unit: f64,
    pub(super) effort: Effort,
    pub(super) roots: Vec<Root>,
    pub(super) keep: KeepRows,
    viewport: Viewport,
    is_zoomed: bool,
    /// Found when first needed, since that takes a pilot.
    words: OnceLock<Option<Arc<Words>>>,
}

/// A game and its view at one instant while the shutter is open.
pub struct Moment {
    /// The weights, rule and colours must be the same in every moment.
    pub tables: Arc<Tables>,
    pub view: View,
}

impl VisibleSet {
    /// Whether the game is one affine system or one sweep of the plane, with no known bound.
    pub fn may_spill(&self) -> bool {
        let is_affine = matches!(self.tables.motion(), MotionKind::Affine | MotionKind::Sweep);
        is_affine
            && self.tables.perspective.is_none()
            && self.roots.len() == 1
            && !self.tables.has_pieces()
    }

    /// The words of a zoomed flame or Julia set, if any were found.
    pub fn words(&self) -> Option<&Arc<Words>> {
        let find = || Words::find(&self.tables, &self.roots, self.viewport).map(Arc::new);
        self.is_zoomed.then(|| self.words.get_or_init(find).as_ref()).flatten()
    }

    /// A point of a flame or a Julia set that is exact to f64, as near to the view's centre as a
    /// short search comes.
    pub fn nearest_point(&self) -> Option<Place> {
        let spot = words::nearest_point(&self.tables, &self.roots[0], self.viewport)?;
        Some(
            (self.view.center.approximate() + self.view.turn().transpose() * spot * self.view.span)
                .into(),
        )
    }

    /// Finds what `view` can see. The result serves any image of about `size`'s aspect ratio.
    pub fn new(tables: Arc<Tables>, view: View, size: Size, effort: Effort) -> Arc<Self> {
        let keep = KeepRows::new(&tables.system.chooser);
        Arc::new(Self::find(Moment { tables, view }, size, effort, keep))
    }

    /// Adds motion blur. This moment and `others` share the points equally, as layers of one game,
    /// so blur takes no extra points. A moment that would need another kernel is left out.
    pub fn blurred(self: &Arc<Self>, mut others: Vec<Moment>, size: Size) -> Arc<Self> {
        others.retain(|other| other.tables.is_shaped_like(&self.tables));
        if others.is_empty() {
            return self.clone();
        }
        let (mut roots, mut keep) = (self.roots.clone(), self.keep.clone());
        let (share, mut games) = (1.0 / (others.len() + 1) as f64, Vec::new());
        for moment in others {
            let visible = Self::find(moment, size, Effort::Quick, keep);
            // Where only the camera moves, the same walkers serve.
            let is_new = !visible.tables.system.moves_like(&self.tables.system);
            games.extend(is_new.then_some(visible.tables));
            let first_layer = if is_new { games.len() * self.tables.layers.len() } else { 0 };
            let unit = (visible.log_mass_unit - self.log_mass_unit).exp2();
            roots.extend(visible.roots.into_iter().map(|root| Root {
                layer: first_layer + root.layer,
                mass: root.mass * unit,
                ..root
            }));
            keep = visible.keep;
        }
        roots.iter_mut().for_each(|root| root.mass *= share);
        let games: Vec<&Tables> = games.iter().map(Arc::as_ref).collect();
        let tables = Arc::new(Tables::joined(&self.tables, &games));
        // Each moment needs its own stratified points, so the sets are kept short.
        let (view, effort) = (self.view.clone(), Effort::Quick);
        Arc::new(Self { tables, view, effort, roots, keep, words: OnceLock::new(), ..**self })
    }

    fn find(
        Moment { tables, view }: Moment,
        size: Size,
        effort: Effort,
        mut keep: KeepRows,
    ) -> Self {
        let (low, high) = bounding_box(tables.system.outline());
        let center = view.center.approximate();
        let root = |layer: usize| Root {
            layer,
            to_view: view.to_units() * tables.system.finish,
            in_space: tables.perspective.map(|perspective| Box::new(perspective.to_view(&view))),
            mass: 1.0 / tables.layers.len() as f64,
            color_state: tables.layers[layer].color_rule.root,
            keep_row: 0,
        };
        let mut roots: Vec<Root> = (0..tables.layers.len()).map(root).collect();
        if tables.motion() == MotionKind::SquareRoot {
            let signed = |map: usize| Root {
                to_view: roots[0].to_view * DAffine2::from_scale(DVec2::splat([1.0, -1.0][map])),
                mass: 0.5,
                color_state: tables.layers[0].color_rule.extend(roots[0].color_state, map),
                ..roots[0].clone()
            };
            roots = vec![signed(0), signed(1)];
        }
        let mut accuracy = Accuracy::Exact;
        let (extent, radius) =
            (low.distance(high), 0.51 * size.as_dvec2().length() / f64::from(size.height));
        let mut log_mass_unit = 0.0;
        let is_zoomed =
            extent.max(1e-9 * center.length()) > DESCENT_ZOOM * 2.0 * radius * view.span;
        if !tables.has_pieces() || tables.perspective.is_some() {
            let precision = if tables.has_pieces() { WORD_PRECISION } else { WALKER_PRECISION };
            if view.span / f64::from(size.height) < precision * extent {
                accuracy = Accuracy::OutOfDepth;
            }
        } else {
            // If some maps are partly hidden, start from words of one map, weighted by visibility.
            let system = &tables.system;
            let mut words: Vec<_> = roots.into_iter().map(|root| (root, system.finish)).collect();
            if system.visibilities.iter().any(|&share| share < 1.0) {
                let (empty, _) = words.remove(0);
                let faded = |map: usize| {
                    let root =
                        Root { mass: empty.mass * system.visibilities[map], ..empty.clone() };
                    Some((
                        root.extended(&tables, &mut keep, map)?,
                        system.finish * system.layers[0].maps[map],
                    ))
                };
                words = system.chooser.used_maps().filter_map(faded).collect();
            }
            if is_zoomed {
                (roots, accuracy, log_mass_unit) =
                    descend(&tables, &view, radius, words, &mut keep, effort);
            } else {
                roots = words.into_iter().map(|(root, _)| root).collect();
            }
        }
        let (viewport, words) = (Viewport::new(size, view.span, extent), OnceLock::new());
        Self {
            tables,
            view,
            effort,
            accuracy,
            log_mass_unit,
            roots,
            keep,
            viewport,
            is_zoomed,
            words,
        }
    }
}
