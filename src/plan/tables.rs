//! A scene's numbers in the form that walkers use. They do not depend on the view.

use super::Perspective;
use super::color_state::{ColorKind, ColorRule};
use crate::error::Result;
use crate::scene::{Rule, Scene, affine, coefficients, parted, with_z_part};
use crate::system::{
    Chooser, Hull, Layer, Motion, NonlinearMaps, Steering, System, bounding_box_3d,
};
use glam::{DAffine2, DAffine3, DVec2, DVec3};
use std::sync::Arc;

/// Walker n's two phases are n times these, modulo 2³²: a sequence that covers the square evenly.
/// The first phase places the walker in a sweep, and the second picks its first state.
pub const PHASE_STEPS: [u32; 2] = [3_242_174_889, 2_447_445_413];

/// The phases of the walker that comes `count` after one with the phases `first`.
pub fn phases_after(first: [u32; 2], count: u32) -> [u32; 2] {
    [0, 1].map(|i| first[i].wrapping_add(PHASE_STEPS[i].wrapping_mul(count)))
}

/// Each piece's bound costs a transform for each corner.
const MAX_HULL_CORNERS: usize = 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum MotionKind {
    Affine,
    Sweep,
    SquareRoot,
    Nonlinear,
}

#[derive(Debug)]
pub struct Tables {
    pub system: Arc<System>,
    pub layers: Vec<LayerTables>,
    /// The same layers as turning walkers play them; empty if the game lacks that symmetry.
    pub turning_layers: Vec<LayerTables>,
    /// For an affine game in space, whose walkers have a z.
    pub perspective: Option<Perspective>,
}

/// Which walkers a task needs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct WalkerKind {
    pub turning: bool,
    /// The task's pieces vary in colour, so its walkers carry a colour state.
    pub colored: bool,
    pub layer: u32,
    /// In a sliced sweep, the slice that the walkers' cuts lie in.
    pub slice: Option<u32>,
}

/// Walkers play in a space of their own where the attractor is about a unit across, so that f32
/// serves however small, large or far away it is.
#[derive(Clone, Debug)]
pub struct LayerTables {
    pub chooser: Arc<Chooser>,
    /// A walker starts in the first state whose value here exceeds half its second phase.
    pub state_limits: Vec<u32>,
    pub walker_to_world: DAffine2,
    /// The world's z where a walker's is 0.
    origin_z: f64,
    /// `[a, b, c, d, e, f]` in walker space, where walkers start at `start`.
    pub maps: Vec<[f32; 6]>,
    /// The maps at the far end of a sweep; otherwise a copy of `maps`.
    pub end_maps: Vec<[f32; 6]>,
    /// The [`ZPart`](crate::scene::ZPart) of each of `maps`; zeros for a game in the plane.
    pub z_parts: Vec<[f32; 6]>,
    pub end_z_parts: Vec<[f32; 6]>,
    /// All maps have the same matrix, as in most polygon games. In space, a pure scaling.
    pub shared_matrix: bool,
    pub start: [f32; 2],
    pub warm_up_steps: u32,
    pub color_rule: ColorRule,
    /// How far f32 rounding may move a walker, in world units.
    pub rounding: f64,
    /// The attractor's hull in world space, widened by `rounding`.
    pub hull: Option<Hull>,
}

impl Tables {
    pub fn new(scene: &Scene) -> Result<Arc<Self>> {
        Ok(Self::with_system(scene, Arc::new(System::lower(scene)?)))
    }

    /// `system` is `scene`'s game, already lowered.
    pub fn with_system(scene: &Scene, system: Arc<System>) -> Arc<Self> {
        let tabulate = |chooser: Chooser, layers: &[Layer]| -> Vec<LayerTables> {
            let chooser = Arc::new(chooser);
            let each = |(index, layer)| {
                LayerTables::new(layer, &chooser, ColorRule::new(scene, &system, index))
            };
            layers.iter().enumerate().map(each).collect()
        };
        let layers = tabulate(system.chooser.clone(), &system.layers);
        let turning_layers = system
            .turning_game()
            .map_or(Vec::new(), |(chooser, layers)| tabulate(chooser, &layers));
        let perspective = system.eye.map(Perspective::new);
        Arc::new(Self { system, layers, turning_layers, perspective })
    }

    /// The layers of `first` and then those of `others`, which must be shaped like it.
    pub(super) fn joined(first: &Self, others: &[&Self]) -> Self {
        let all = || [first].into_iter().chain(others.iter().copied());
        let layers = all().flat_map(|each| each.system.layers.iter().cloned()).collect();
        let turns = all().all(|each| !each.turning_layers.is_empty());
        Self {
            system: Arc::new(System { layers, ..System::clone(&first.system) }),
            layers: all().flat_map(|each| each.layers.iter().cloned()).collect(),
            turning_layers: (all().filter(|_| turns))
                .flat_map(|each| each.turning_layers.iter().cloned())
                .collect(),
            perspective: first.perspective,
        }
    }

    /// These `layers` of a Julia set, each as a flame of one map. See [`NonlinearMaps::of_julia`].
    pub(super) fn with_julia_as_flame(&self, layers: &[usize], has_signs: bool) -> Self {
        let chooser = Chooser::new(vec![1.0], &Rule::default()).expect("no rule, so no dead end");
        let (shared, visibilities) = (Arc::new(chooser.clone()), vec![1.0]);
        let as_flame = |&index: &usize| {
            let layer = self.system.layers[index].with_julia_as_flame(has_signs);
            (
                LayerTables::new(
                    &layer,
                    &shared,
                    self.layers[index].color_rule.for_painted_points(),
                ),
                layer,
            )
        };
        let (tables, layers) = layers.iter().map(as_flame).unzip();
        let system =
            System { chooser, layers, visibilities, finish: self.system.finish, eye: None };
        Self {
            system: system.into(),
            layers: tables,
            turning_layers: Vec::new(),
            perspective: None,
        }
    }

    /// Whether the same kernels can play both games.
    pub(super) fn is_shaped_like(&self, other: &Self) -> bool {
        self.motion() == other.motion()
            && self.color_kind() == other.color_kind()
            && self.has_pieces() == other.has_pieces()
            && self.perspective.is_some() == other.perspective.is_some()
            && self.layers.len() == other.layers.len()
            && self.system.chooser.state_count() == other.system.chooser.state_count()
            && self.nonlinear().zip(other.nonlinear()).is_none_or(|(a, b)| a.is_shaped_like(b))
    }

    /// The tables that walkers of this kind play by.
    pub fn layer(&self, kind: WalkerKind) -> &LayerTables {
        &self.layers_like(kind)[kind.layer as usize]
    }

    /// The tables of every layer, for walkers that turn or not as `kind` does.
    pub fn layers_like(&self, kind: WalkerKind) -> &[LayerTables] {
        if kind.turning { &self.turning_layers } else { &self.layers }
    }

    pub fn motion(&self) -> MotionKind {
        match self.system.layers[0].motion {
            Motion::Affine => MotionKind::Affine,
            Motion::Sweep { .. } => MotionKind::Sweep,
            Motion::SquareRoot(_) => MotionKind::SquareRoot,
            Motion::Nonlinear(_) => MotionKind::Nonlinear,
        }
    }

    /// Whether the game is affine, with a bound on its attractor.
    pub fn has_pieces(&self) -> bool {
        self.system.layers.iter().all(Layer::is_bounded)
    }

    /// The perspective's convergence as an f32; 0 for a game in the plane.
    pub fn convergence(&self) -> f32 {
        self.perspective.map_or(0.0, |perspective| perspective.convergence as f32)
    }

    pub fn color_kind(&self) -> ColorKind {
        self.layers[0].color_rule.kind
    }

    /// The first layer's nonlinear maps. Those of other layers differ only in their numbers.
    pub fn nonlinear(&self) -> Option<&NonlinearMaps> {
        self.nonlinear_maps_of(0)
    }

    pub fn nonlinear_maps_of(&self, layer: usize) -> Option<&NonlinearMaps> {
        match &self.system.layers[layer].motion {
            Motion::Nonlinear(nonlinear) => Some(nonlinear),
            _ => None,
        }
    }

    pub fn steering(&self) -> Option<&Steering> {
        match &self.system.layers[0].motion {
            Motion::SquareRoot(steering) => Some(steering),
            _ => None,
        }
    }
}

impl LayerTables {
    /// The initial state and colour state of a walker with these phases.
    pub fn first_state_and_color(&self, phases: [u32; 2]) -> (u32, [u32; 4]) {
        let ramp = &self.color_rule.ramp;
        let first = ramp[((u64::from(phases[0]) * ramp.len() as u64) >> 32) as usize];
        let color_state = if self.color_rule.kind == ColorKind::History {
            [0; 4]
        } else {
            first.extend(0.0).to_array().map(f32::to_bits)
        };
        (self.state_limits.partition_point(|&limit| limit <= phases[1] >> 1) as u32, color_state)
    }

    pub fn walker_to_space(&self) -> DAffine3 {
        let scale = self.walker_to_world.matrix2.x_axis.x;
        with_z_part(&self.walker_to_world, [0.0, 0.0, 0.0, 0.0, scale, self.origin_z])
    }

    /// A map in walker space.
    pub fn map_3d(&self, map: usize) -> DAffine3 {
        with_z_part(&affine(self.maps[map].map(f64::from)), self.z_parts[map].map(f64::from))
    }

    fn new(layer: &Layer, chooser: &Arc<Chooser>, color_rule: ColorRule) -> Self {
        let (low, high) = bounding_box_3d(layer.outline.iter().copied());
        let radius = (high - low).max_element() / 2.0;
        let min_radius = 1e-12 * layer.start.length().max(1e-20);
        let (origin, scale) = match layer.motion {
            Motion::SquareRoot(_) | Motion::Nonlinear(_) => (DVec3::ZERO, 1.0),
            _ => (layer.start, radius.max(min_radius)),
        };
        let to_walker_space = |map: DAffine3| {
            let translation = (map.transform_point3(origin) - origin) / scale;
            // A map that is never picked may lie any distance away.
            let bounded = |value: f64| value.clamp(-1e18, 1e18) as f32;
            let (flat, z_part) = parted(&DAffine3 { translation, ..map });
            (coefficients(&flat).map(bounded), z_part.map(bounded))
        };
        let [(maps, z_parts), (end_maps, end_z_parts)]: [(Vec<[f32; 6]>, Vec<_>); 2] =
            [layer.maps_3d(), layer.end_maps_3d()]
                .map(|maps| maps.into_iter().map(to_walker_space).unzip());
        let first = layer.map_3d(0).matrix3;
        let shared_matrix = match layer.space {
            None => maps.iter().all(|map| map[..4] == maps[0][..4]),
            Some(_) => {
                let only_scales = first == glam::DMat3::IDENTITY * first.x_axis.x;
                only_scales && layer.maps_3d().iter().all(|map| map.matrix3 == first)
            }
        };
        let rounding = scale * 4e-7 * f64::from(layer.warm_up_steps);
        let widen = |hull: &Hull| Hull {
            slack: hull.slack + rounding,
            ..hull.simplified(MAX_HULL_CORNERS)
        };
        let total: f64 = chooser.state_shares.iter().sum();
        let limit = |running: &mut f64, share: &f64| {
            *running += share;
            Some((*running / total * f64::from(1u32 << 31)).round() as u32)
        };
        Self {
            chooser: chooser.clone(),
            state_limits: chooser.state_shares.iter().scan(0.0, limit).collect(),
            walker_to_world: DAffine2::from_scale_angle_translation(
                DVec2::splat(scale),
                0.0,
                origin.truncate(),
            ),
            origin_z: origin.z,
            shared_matrix,
            maps,
            end_maps,
            z_parts,
            end_z_parts,
            rounding,
            start: ((layer.start - origin) / scale).truncate().as_vec2().to_array(),
            warm_up_steps: layer.warm_up_steps.max(color_rule.warm_up_steps),
            color_rule,
            hull: layer.hull.as_ref().map(widen),
        }
    }
}
