//! A flame as the planner plays it: in f64, a few points at a time, with given random numbers.

use super::signs::SignLists;
use super::viewport::Viewport;
use super::word::StepProgram;
use crate::plan::color_state::ColorRule;
use crate::plan::root::Root;
use crate::plan::{Tables, WordColor};
use crate::program::{PRECISE_LANES, PreciseLanes, PreciseMachine, Program, Recording};
use crate::system::{Chooser, NonlinearMaps, Paint};
use crate::variation::Channel;
use glam::{DAffine2, DVec2};
use std::sync::Arc;

pub const X: usize = Channel::X as usize;
pub const Y: usize = Channel::Y as usize;
pub const INDEX: usize = Channel::Index as usize;
pub const HIDDEN: usize = Channel::Hidden as usize;

/// Every channel of each lane's point.
pub type LanePoints = [PreciseLanes; Channel::LASTING];

/// How a flame is seen at one moment of motion blur.
pub struct MomentView {
    pub layer: usize,
    /// The final map, from a walker to its plotted point.
    pub last: Option<Recording>,
    pub to_view: DAffine2,
    pub viewport: Viewport,
    /// The share of the picture's measure that all of the moment's points stand for.
    pub mass: f64,
    /// For a Julia set, how its histories in the view can end.
    pub signs: Option<SignLists>,
}

/// A [`MomentView`], ready to be searched.
#[derive(Debug)]
pub struct FlameMoment {
    pub layer: usize,
    pub to_view: DAffine2,
    pub viewport: Viewport,
    /// The moment's mass, times the number of moments, since a round stands for all of them.
    pub mass: f64,
    pub signs: Option<SignLists>,
    /// The maps, and then the final map if there is one.
    pub transforms: Vec<Arc<WordTransform>>,
}

#[derive(Debug)]
pub struct WordTransform {
    program: Program,
    /// The index of the [`StepProgram`] that the engines play it with.
    pub step_program: usize,
    /// Whether each of its random numbers is continuous.
    pub draws: Vec<bool>,
    /// Whether any is.
    pub is_blurred: bool,
}

pub struct PreciseFlame<'a> {
    pub moment: &'a FlameMoment,
    pub nonlinear: &'a NonlinearMaps,
    pub chooser: &'a Chooser,
    pub visibilities: &'a [f64],
    pub color_rule: &'a ColorRule,
    pub warm_up_steps: usize,
    /// The channels that a walker has.
    pub channels: Vec<usize>,
    /// Whether the engines keep the palette index as a colour state, which `last` then reads.
    pub blends_index: bool,
    /// The instructions that have been run, each on all lanes.
    pub work: usize,
    machine: PreciseMachine<'a>,
}

/// The channels that give a plotted point its colour.
pub fn painted_channels(nonlinear: &NonlinearMaps) -> &'static [usize] {
    match nonlinear.paint {
        Paint::ColorState => &[],
        Paint::Index => &[INDEX],
        Paint::Color => &[Channel::Red as usize, Channel::Green as usize, Channel::Blue as usize],
    }
}

#[inline]
pub fn position(points: &LanePoints, lane: usize) -> DVec2 {
    DVec2::new(points[X][lane], points[Y][lane])
}

impl MomentView {
    pub fn of_flame(tables: &Tables, root: &Root, viewport: Viewport) -> Self {
        let last = tables.nonlinear_maps_of(root.layer).and_then(|maps| maps.last.as_ref());
        let last = last.map(|last| last.recording.clone());
        Self {
            layer: root.layer,
            last,
            to_view: root.to_view,
            viewport,
            mass: root.mass,
            signs: None,
        }
    }
}

impl WordTransform {
    /// Adds its step program to `programs`. `None` if a step cannot be played again.
    fn new(recording: &Recording, programs: &mut Vec<StepProgram>) -> Option<Arc<Self>> {
        let draws = recording.is_repeatable().then(|| recording.continuous_draws())?;
        programs.push(StepProgram::new(recording.with_given_draws()));
        let (program, step_program) = (Program::new(recording.clone()), programs.len() - 1);
        Some(Arc::new(Self { program, step_program, is_blurred: draws.contains(&true), draws }))
    }
}

impl FlameMoment {
    /// Adds the moments' step programs to `programs`. `None` if some step cannot be played again.
    pub fn all(
        tables: &Tables,
        views: &[MomentView],
        programs: &mut Vec<StepProgram>,
    ) -> Option<Vec<Self>> {
        let mut maps_of = |layer: usize| -> Option<Vec<_>> {
            let maps = tables.nonlinear_maps_of(layer)?.transforms.iter();
            maps.map(|map| WordTransform::new(&map.recording, programs)).collect()
        };
        let layers: Vec<_> = (0..tables.layers.len()).map(&mut maps_of).collect::<Option<_>>()?;
        let moment = |&MomentView { layer, ref last, to_view, viewport, mass, ref signs }| {
            let mut transforms = layers[layer].clone();
            if let Some(last) = last {
                transforms.push(WordTransform::new(last, programs)?);
            }
            let (mass, signs) = (mass * views.len() as f64, signs.clone());
            Some(Self { layer, to_view, viewport, mass, signs, transforms })
        };
        views.iter().map(moment).collect()
    }
}

impl<'a> PreciseFlame<'a> {
    pub fn new(tables: &'a Tables, moment: &'a FlameMoment) -> Self {
        let nonlinear =
            tables.nonlinear_maps_of(moment.layer).expect("a flame's moment is a flame");
        let blends_index = nonlinear.paint == Paint::Index && !nonlinear.carries(Channel::Index);
        let carried = nonlinear.carried.iter().map(|&channel| channel as usize);
        Self {
            moment,
            nonlinear,
            chooser: &tables.system.chooser,
            visibilities: &tables.system.visibilities,
            color_rule: &tables.layers[moment.layer].color_rule,
            channels: [X, Y]
                .into_iter()
                .chain(carried)
                .chain(blends_index.then_some(INDEX))
                .collect(),
            warm_up_steps: tables.layers[moment.layer].warm_up_steps as usize,
            blends_index,
            work: 0,
            machine: PreciseMachine::new(moment.transforms.iter().map(|each| &each.program)),
        }
    }

    /// The number of the transform from a walker to its plotted point, if there is one.
    pub fn last(&self) -> Option<usize> {
        Some(self.chooser.map_count()).filter(|&last| last < self.moment.transforms.len())
    }

    pub fn blank_points(&self) -> LanePoints {
        let mut points = LanePoints::default();
        if self.nonlinear.jitters {
            // Cells are usually half a pixel.
            let cell = self.moment.viewport.pixel / 2.0 / self.moment.to_view.x_axis.length();
            points[Channel::CellSize as usize] = [cell; PRECISE_LANES];
        }
        points
    }

    /// Applies transforms in turn, each with the index in `draws` of its first random number.
    pub fn apply(
        &mut self,
        steps: &[(usize, usize)],
        points: &mut LanePoints,
        draws: &[PreciseLanes],
    ) {
        let transforms = || steps.iter().map(|&(transform, _)| transform);
        if self.blends_index {
            // Only the final map reads the index, and that comes last.
            let maps = transforms().rev().filter(|&map| map < self.chooser.map_count());
            let WordColor { base, share, .. } = self.blended(maps);
            points[INDEX] = points[INDEX].map(|old| f64::from(base.x) + f64::from(share) * old);
        }
        self.machine.run(steps, points, draws);
        let length =
            |transform: usize| self.moment.transforms[transform].program.instruction_count();
        self.work += transforms().map(length).sum::<usize>();
    }

    /// The colour state after `maps`, the latest first, as a base and a share of the one before them.
    pub fn blended(&self, maps: impl Iterator<Item = usize>) -> WordColor {
        let rule = self.color_rule;
        maps.fold(WordColor::WALKERS_OWN, |word, map| WordColor {
            base: word.base + rule.colors[map] * word.share * (1.0 - rule.keeps[map]),
            // A share of 0 would mean a constant colour, which takes another kernel.
            share: (word.share * rule.keeps[map]).max(1e-12),
            depth: 0,
        })
    }

    /// Where a lane's point is, in view units.
    #[inline]
    pub fn in_view(&self, points: &LanePoints, lane: usize) -> DVec2 {
        self.moment.to_view.transform_point2(position(points, lane))
    }

    /// The instructions that the plain game runs for a point, on average.
    pub fn plain_instructions(&self) -> f64 {
        let shares = self.chooser.map_shares.iter().chain([&1.0]);
        let each = self.nonlinear.transforms.iter().chain(&self.nonlinear.last).zip(shares);
        each.map(|(transform, share)| transform.program.instruction_count() as f64 * share).sum()
    }
}
