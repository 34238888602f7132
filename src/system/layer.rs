//! One list of maps, with what is known of its attractor.

use super::geometry::{box_corners, in_plane};
use super::reach::Reach;
use super::{
    Chooser, Effort, Hull, Moments, NonlinearMaps, Steering, bounding_box_3d, settling, steering,
};
use crate::error::Result;
use crate::scene::{
    Julia, LONGEST_FUSE, Map, Polygon, ZPart, parted, singular_values_3d, with_z_part,
};
use glam::{DAffine2, DAffine3, DVec3};
use std::cell::LazyCell;
use std::sync::Arc;

/// Julia walkers start on the set, so warm-up only has to spread them over it.
const JULIA_WARM_UP_STEPS: u32 = 256;

/// An attractor with no known bound is framed by this many of its points.
const BULK_SAMPLES: usize = 40_000;

/// A bound this many times as wide as the bulk of the points is of no use.
const LOOSEST_HULL: f64 = 6.0;

#[derive(Clone, Debug)]
pub struct Layer {
    pub maps: Vec<DAffine2>,
    pub motion: Motion,
    /// Present for a game in space. `maps` then give only x and y, and there is no `hull`.
    pub space: Option<Space>,
    /// A proven bound on an affine attractor in the plane, if one was found.
    pub hull: Option<Hull>,
    /// Points that a fitted view must hold.
    pub outline: Vec<DVec3>,
    /// Where walkers start: inside the hull, if there is one.
    pub start: DVec3,
    /// After this many steps a walker has forgotten its start.
    pub warm_up_steps: u32,
}

#[derive(Clone, Debug)]
pub struct Space {
    pub z_parts: Vec<ZPart>,
    /// A proven bound on the attractor, if one was found: the 3D counterpart of a hull.
    pub reach: Option<Arc<Reach>>,
}

/// What a step does beyond its map's affine part.
#[derive(Clone, Debug)]
pub enum Motion {
    Affine,
    /// Each walker keeps its own mix of the layer's maps and these.
    Sweep {
        end_maps: Vec<DAffine3>,
    },
    /// The principal square root follows, negated for map 1. Walkers leave that sign until
    /// their next step, and each point is plotted with either: the set is symmetric.
    SquareRoot(Steering),
    /// Variations follow, and walkers that diverge restart at a random point.
    Nonlinear(Box<NonlinearMaps>),
}

impl Layer {
    /// Unless `in_space`, the maps must leave z at 0.
    pub(super) fn affine(
        maps: &[DAffine3],
        chooser: &Chooser,
        in_space: bool,
        effort: Effort,
    ) -> Result<Self> {
        let warm_up_steps = settling::warm_up_steps(maps, chooser)?;
        let used: Vec<DAffine3> = chooser.used_maps().map(|index| maps[index]).collect();
        let orbit = || settling::orbit(maps, chooser, warm_up_steps);
        let settled = orbit().next().unwrap_or_default();
        let bulk =
            LazyCell::new(|| settling::bulk(&orbit().take(BULK_SAMPLES).collect::<Vec<_>>()));
        // A map that hardly shrinks can carry the bound far beyond where any point goes.
        let is_loose = |outline: &[DVec3]| {
            let (low, high) = bounding_box_3d(outline.iter().copied());
            let bulk_extent = || (bulk[1] - bulk[0]).max_element();
            used.iter().any(|map| singular_values_3d(&map.matrix3).0 > 0.99)
                && bulk_extent() > 0.0
                && (high - low).max_element() > LOOSEST_HULL * bulk_extent()
        };
        let (mut hull, mut reach) = (None, None);
        let bounded = if in_space {
            reach = Reach::find(&used, settled).map(Arc::new);
            reach.as_ref().map(|reach| reach.extremes(&used, effort)).map(|outline| {
                let center = outline.iter().sum::<DVec3>() / outline.len() as f64;
                (outline, center)
            })
        } else {
            let flat: Vec<DAffine2> = used.iter().map(|map| parted(map).0).collect();
            hull = Hull::find(&flat, settled.truncate(), effort);
            hull.as_ref().map(|hull| (in_plane(hull.padded_corners()), hull.center().extend(0.0)))
        };
        let (outline, start) =
            bounded.filter(|(outline, _)| !is_loose(outline)).unwrap_or_else(|| {
                (hull, reach) = (None, None);
                (box_corners(bulk[0], bulk[1]), bulk[2])
            });
        let (maps, z_parts): (_, Vec<ZPart>) = maps.iter().map(parted).unzip();
        let space = in_space.then_some(Space { z_parts, reach });
        Ok(Self { maps, motion: Motion::Affine, space, hull, outline, start, warm_up_steps })
    }

    /// The affine part of a map's step.
    #[inline]
    pub fn map_3d(&self, map: usize) -> DAffine3 {
        with_z_part(
            &self.maps[map],
            self.space.as_ref().map_or([0.0; 6], |space| space.z_parts[map]),
        )
    }

    pub fn maps_3d(&self) -> Vec<DAffine3> {
        (0..self.maps.len()).map(|map| self.map_3d(map)).collect()
    }

    /// The maps at the far end of a sweep; otherwise the same as `maps_3d`.
    pub fn end_maps_3d(&self) -> Vec<DAffine3> {
        match &self.motion {
            Motion::Sweep { end_maps } => end_maps.clone(),
            _ => self.maps_3d(),
        }
    }

    /// Whether the outline's box surely holds the attractor: in space, to a thousandth of its size.
    pub fn is_outline_proven(&self) -> bool {
        let (low, high) = bounding_box_3d(self.outline.iter().copied());
        let is_held = |reach: &Arc<Reach>| {
            let beyond = |axis: DVec3| {
                (reach.along(axis) - axis.dot(high)).max(reach.along(-axis) + axis.dot(low))
            };
            DVec3::AXES.into_iter().all(|axis| beyond(axis) <= 1e-3 * low.distance(high))
        };
        self.space
            .as_ref()
            .map_or(self.hull.is_some(), |space| space.reach.as_ref().is_some_and(is_held))
    }

    /// Whether the layer's attractor has a proven bound.
    pub fn is_bounded(&self) -> bool {
        self.hull.is_some() || self.space.as_ref().is_some_and(|space| space.reach.is_some())
    }

    pub(super) fn sweep(
        polygon: &Polygon,
        [from, to]: [f64; 2],
        chooser: &Chooser,
        in_space: bool,
    ) -> Result<Self> {
        const PROBES: u32 = 8;
        /// Enough for a cut of 0.01; smaller cuts start where they stay, at the centroid.
        const MAX_WARM_UP_STEPS: u32 = 768;
        // With a turn, the attractor grows without limit toward a cut of 0.
        let min_cut = if polygon.turn_degrees == 0.0 { 0.01 } else { 0.2 };
        let probe = |index: u32| {
            let cut = from + (to - from) * f64::from(index) / f64::from(PROBES);
            Self::affine(&polygon.maps(cut.clamp(min_cut, 1.99)), chooser, in_space, Effort::Full)
        };
        let probes = (0..=PROBES).map(probe).collect::<Result<Vec<_>>>()?;
        let slowest = &probes[if from < to { 0 } else { PROBES as usize }];
        let centroid = Moments::solve(&slowest.maps_3d(), chooser, slowest.start);
        let steps = probes.iter().map(|probe| probe.warm_up_steps).max().unwrap_or_default();
        let (maps, z_parts) = polygon.maps(from).iter().map(parted).unzip();
        Ok(Self {
            maps,
            motion: Motion::Sweep { end_maps: polygon.maps(to) },
            space: in_space.then_some(Space { z_parts, reach: None }),
            hull: None,
            start: centroid.map_or(slowest.start, |moments| moments.mean),
            outline: probes.into_iter().flat_map(|probe| probe.outline).collect(),
            warm_up_steps: steps.min(MAX_WARM_UP_STEPS),
        })
    }

    pub(super) fn nonlinear(
        nonlinear: NonlinearMaps,
        maps: &[Map],
        chooser: &Chooser,
        visibilities: &[f64],
        effort: Effort,
    ) -> Self {
        let samples = match effort {
            Effort::Least => 0,
            Effort::Quick => BULK_SAMPLES / 40,
            Effort::Full => BULK_SAMPLES / 4,
        };
        let [mut low, mut high, start] =
            settling::bulk(&in_plane(nonlinear.sample(chooser, visibilities, samples)));
        // The noise in a deterministic map's steps spreads a fixed point, which has no size to fit.
        if nonlinear.is_deterministic && low.distance(high) < 1e-4 * (start.length() + 1e-3) {
            (low, high) = (start, start);
        }
        let maps = maps.iter().map(|map| map.affine).collect();
        Self {
            maps,
            motion: Motion::Nonlinear(Box::new(nonlinear)),
            space: None,
            hull: None,
            outline: box_corners(low, high),
            start,
            warm_up_steps: LONGEST_FUSE,
        }
    }

    /// A Julia set's layer as a flame of one map. Any other layer stays as it is.
    pub fn with_julia_as_flame(&self, has_signs: bool) -> Self {
        let Motion::SquareRoot(steering) = &self.motion else { return self.clone() };
        // A flame's walkers start anywhere, and not on the set.
        let warm_up_steps = 2 * JULIA_WARM_UP_STEPS;
        let walk = NonlinearMaps::of_julia(-self.maps[0].translation, steering, has_signs);
        Self {
            maps: vec![self.maps[0]],
            motion: Motion::Nonlinear(Box::new(walk)),
            warm_up_steps,
            ..self.clone()
        }
    }

    pub(super) fn julia(julia: Julia, effort: Effort) -> Self {
        let survey = steering::Survey::new(julia.c, effort);
        Self {
            maps: vec![DAffine2::from_translation(-julia.c); 2],
            motion: Motion::SquareRoot(survey.steering(julia.steered)),
            space: None,
            hull: None,
            start: survey.fixed_point().extend(0.0),
            outline: in_plane(survey.outline()),
            warm_up_steps: JULIA_WARM_UP_STEPS,
        }
    }
}
