//! Games with nonlinear maps: flames, lowered to programs that either engine runs.

mod julia;
mod moves;
mod orbits;
mod projecting;
mod sampling;

use super::Eye;
use crate::program::{Num, Numbers, Program, Recording, Wgsl, num, record};
use crate::scene::{Coloring, DEFAULT_FUSE, LONGEST_FUSE, Map, Recolor, Scene};
use crate::variation::{Channel, Point, Variation};
use glam::Vec3;
pub use julia::with_sign_remembered;
use moves::{Move, MoveContext};

/// A point further out than this is bad, as in flam3.
pub const FARTHEST_GOOD: f32 = 1e10;

/// How many settled points a deterministic map's walkers start from.
pub const STARTS: usize = 4096;

const DEPTHS: [Channel; 2] = [Channel::Z, Channel::SumZ];
const INDICES: [Channel; 2] = [Channel::Index, Channel::BlendedIndex];
const COLORS: [Channel; 3] = [Channel::Red, Channel::Green, Channel::Blue];

#[derive(Clone, Debug)]
pub struct NonlinearMaps {
    pub transforms: Vec<Transform>,
    /// The final maps and the projection, which move the plotted point and not the walker.
    pub last: Option<Transform>,
    /// What walkers carry besides x and y. They start with a random index, and zeros.
    pub carried: Vec<Channel>,
    pub paint: Paint,
    /// Whether `last` outputs a chance that the point is hidden.
    pub hides: bool,
    /// Whether `last` jitters the point, for which it reads the size of a cell.
    pub jitters: bool,
    pub fuse: u32,
    /// Whether the game is one formula with no randomness. Its walkers start from `starts`.
    pub is_deterministic: bool,
    /// For a deterministic game, [`STARTS`] points of its attractor; otherwise none.
    pub starts: Vec<Vec3>,
    pub concern: Option<Concern>,
}

/// Something about a formula's walkers that the user should know.
#[derive(Clone, Debug, PartialEq)]
pub enum Concern {
    /// Some walkers are lost, for this cause.
    Losses(String),
    /// Every walker ends in a cycle, and the longest has this period.
    Cycle(usize),
}

/// Where a plotted point's colour comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Paint {
    /// The walker's colour state, as in any game.
    ColorState,
    /// The palette index after `last`. Unless carried, it starts as the walker's colour state.
    Index,
    /// The square roots of red, green and blue, as `last` leaves them.
    Color,
}

/// One map: as a single program for the CPU, and as stages for a shader, where maps share the code
/// of identical stages.
#[derive(Clone, Debug)]
pub struct Transform {
    pub program: Program,
    /// What `program` was made from.
    pub recording: Recording,
    pub stages: Vec<Routine>,
}

#[derive(Clone, Debug)]
pub struct Routine {
    pub wgsl: Wgsl,
    /// A routine that is off stays in the shader, so that a weight can be dragged through zero.
    pub is_on: bool,
    /// Adjacent routines that have a rank commute, and are sorted by it.
    pub rank: Option<usize>,
    /// The most iterations that the routine's loops can take.
    pub turns: u32,
}

/// Which channels can change the picture. The others are zero, and cost nothing.
#[derive(Clone, Copy)]
struct LiveChannels([bool; Channel::COUNT]);

/// What some moves do with a point.
#[derive(Clone, Copy, Default)]
struct Uses {
    makes_z: bool,
    reads_z: bool,
    reads_index: bool,
    writes_index: bool,
    paints: bool,
    hides: bool,
    writes_started: bool,
    is_random: bool,
}

fn is_among(channels: &[Channel]) -> impl Fn(usize) -> bool + Copy {
    move |number| channels.iter().any(|&channel| channel as usize == number)
}

/// Whether a point's place in the palette is the length of its last step. With one map, there is no
/// choice of map to colour by, and the step tells apart the sheets that the map folds together.
fn is_colored_by_step(scene: &Scene, maps: &[Map]) -> bool {
    scene.is_single_formula()
        && scene.coloring() == Coloring::Palette
        && !maps[0].variations.iter().any(Variation::is_coloring_formula)
}

impl Uses {
    fn add(mut self, each: &Move) -> Self {
        let (is_depth, is_index) = (is_among(&DEPTHS), is_among(&INDICES));
        record(Channel::COUNT, Numbers::Variable, |channels| {
            DEPTHS.iter().for_each(|&depth| channels[depth as usize] = num(0.0));
            Point::edit(channels, &each.change);
            self.makes_z |= DEPTHS.iter().any(|&depth| channels[depth as usize].value() != 0.0);
        });
        let all = record(Channel::COUNT, Numbers::Variable, |all| Point::edit(all, &each.change));
        self.reads_z |= all.depends(|to| !is_depth(to), is_depth);
        self.reads_index |= all.depends(|to| !is_index(to), is_index);
        self.writes_index |= all.writes(Channel::Index as usize);
        self.paints |= all.writes(Channel::Painted as usize);
        self.hides |= all.writes(Channel::Hidden as usize);
        self.writes_started |= all.writes(Channel::Started as usize);
        self.is_random |= all.is_random();
        self
    }
}

impl LiveChannels {
    fn set(&mut self, channels: &[Channel], is_live: bool) {
        channels.iter().for_each(|&channel| self.0[channel as usize] = is_live);
    }

    /// Records `moves` in turn, and what they leave in the channels that are `kept`.
    fn record<'a>(
        self,
        numbers: Numbers,
        moves: impl IntoIterator<Item = &'a Move<'a>>,
        kept: impl Fn(usize) -> bool,
    ) -> Recording {
        record(Channel::COUNT, numbers, |channels| {
            let before: Vec<Num> = channels.to_vec();
            for each in moves {
                (0..Channel::COUNT).filter(|&n| !self.0[n]).for_each(|n| channels[n] = num(0.0));
                Point::edit(channels, &each.change);
            }
            let dropped = (0..Channel::COUNT).filter(|&n| !self.0[n] || !kept(n));
            dropped.for_each(|number| channels[number] = before[number]);
        })
    }

    fn transform(self, moves: &[Move], kept: &[Channel], in_stages: bool) -> Transform {
        let stage = |each: &Move| {
            let recording =
                self.record(Numbers::Variable, [each], |n| in_stages || is_among(kept)(n));
            Routine {
                wgsl: Wgsl::new(&recording),
                is_on: each.is_on,
                rank: each.rank,
                turns: recording.max_turns(),
            }
        };
        let whole =
            self.record(Numbers::Fixed, moves.iter().filter(|each| each.is_on), is_among(kept));
        let stages = moves.iter().map(stage).filter(|stage| !stage.wgsl.code.is_empty());
        Transform {
            program: Program::new(whole.clone()),
            recording: whole,
            stages: stages.collect(),
        }
    }
}

impl NonlinearMaps {
    /// `maps` are the scene's. `eye` is given if the scene has perspective.
    pub fn new(scene: &Scene, maps: &[Map], eye: Option<Eye>) -> Self {
        Self::with_step_lengths(scene, maps, eye, [0.0, 1.0])
    }

    /// Where points are coloured by step, steps of the two `lengths` get the ends of the palette.
    fn with_step_lengths(scene: &Scene, maps: &[Map], eye: Option<Eye>, lengths: [f64; 2]) -> Self {
        let (finals, projection) = (&scene.final_maps[..], &scene.projection);
        let mut context = MoveContext::new(scene, maps.len());
        let uses_of = |maps: &[Map]| -> Vec<Uses> {
            let uses = |map: &Map| {
                let moves_z = map.has_planes() || map.z_part.is_some();
                let affine_uses = Uses { makes_z: moves_z, reads_z: moves_z, ..Uses::default() };
                context.variations(map).iter().fold(affine_uses, Uses::add)
            };
            maps.iter().map(uses).collect()
        };
        let (walked, finished) = (uses_of(maps), uses_of(finals));
        let all = || maps.iter().chain(finals).zip(walked.iter().chain(&finished));
        let any = |holds: fn(&Map, &Uses) -> bool| all().any(|(map, uses)| holds(map, uses));

        let by_palette = scene.coloring() == Coloring::Palette;
        let has_colors = by_palette
            && (!scene.layers.is_empty()
                || projection.haze > 0.0
                || any(|map, uses| match map.recolor {
                    Recolor::Blend | Recolor::Cycle => uses.paints,
                    Recolor::Keep => uses.paints || uses.writes_index,
                    _ => true,
                }));
        let reads_index = any(|_, uses| uses.reads_index);
        let by_step = is_colored_by_step(scene, maps);
        let carries_index = has_colors
            || by_step
            || if by_palette {
                let touches = |uses: &Uses| uses.reads_index || uses.writes_index;
                walked.iter().any(touches) || !maps.iter().all(Map::blends_plainly)
            } else {
                reads_index
            };
        let reads_z =
            projection.is_3d() || any(|map, uses| uses.reads_z || map.recolor == Recolor::Distance);
        let carries_z = reads_z && walked.iter().any(|uses| uses.makes_z);
        let carries_hidden = walked.iter().any(|uses| uses.hides);
        let has_last = !finals.is_empty()
            || projection.moves_points()
            || carries_hidden
            || by_palette && carries_index;

        let mut live = LiveChannels([true; Channel::COUNT]);
        live.set(&DEPTHS, carries_z);
        live.set(&INDICES, carries_index);
        live.set(&COLORS, has_colors);
        live.set(&[Channel::Painted], has_colors);
        live.set(&[Channel::Hidden], carries_hidden);
        live.set(&[Channel::Started], walked.iter().any(|uses| uses.writes_started));
        live.set(&[Channel::Layer], scene.layers.len() > 1);
        let optional =
            [Channel::Z, Channel::Index, Channel::Hidden, Channel::Started, Channel::Layer];
        let carried: Vec<Channel> =
            optional.into_iter().chain(COLORS).filter(|&each| live.0[each as usize]).collect();
        let is_deterministic = scene.is_single_formula() && !walked[0].is_random;
        context.has_colors = has_colors;
        context.step_lengths = by_step.then_some(lengths);
        context.adds_noise = is_deterministic;
        let kept = [&[Channel::X, Channel::Y], &carried[..]].concat();
        let transform =
            |(number, map)| live.transform(&context.moves(map, Some(number)), &kept, true);
        let transforms = maps.iter().enumerate().map(transform).collect();

        let (paint, painted): (_, &[Channel]) = match (has_colors, by_palette && has_last) {
            (true, _) => (Paint::Color, &COLORS),
            (_, true) => (Paint::Index, &[Channel::Index]),
            _ => (Paint::ColorState, &[]),
        };
        let hides =
            any(|_, uses| uses.hides) || projection.clips && projection.is_3d() || eye.is_some();
        let last = has_last.then(|| {
            live.set(&INDICES, carries_index || by_palette);
            let lacking = |channel: &Channel| !live.0[*channel as usize];
            let zeros: Vec<_> = [Channel::Z, Channel::Hidden].into_iter().filter(lacking).collect();
            live.set(&[Channel::Z, Channel::SumZ], true);
            live.set(&[Channel::Hidden], hides);
            let kept = [&[Channel::X, Channel::Y, Channel::Hidden], painted].concat();
            live.transform(&[context.finish(zeros, eye)], &kept, false)
        });
        let jitters = projection.jitters();
        // flam3's young walkers are part of a flame's look, but would blur a formula's attractor.
        let is_all_formulas = maps.iter().all(Map::has_formula) && scene.fuse == DEFAULT_FUSE;
        let fuse = if is_deterministic || is_all_formulas { LONGEST_FUSE } else { scene.fuse };
        let (starts, concern) = (Vec::new(), None);
        Self {
            transforms,
            last,
            carried,
            paint,
            hides,
            jitters,
            fuse,
            is_deterministic,
            starts,
            concern,
        }
    }

    /// Whether the two differ only in their numbers, so that one kernel plays both.
    pub fn is_shaped_like(&self, other: &Self) -> bool {
        fn shape(maps: &NonlinearMaps) -> impl PartialEq {
            let all = || maps.transforms.iter().chain(&maps.last);
            let stages: Vec<_> =
                all().flat_map(|map| &map.stages).map(|stage| &stage.wgsl.code).collect();
            let lengths: Vec<_> = all().map(|map| map.stages.len()).collect();
            (&maps.carried, maps.paint, maps.hides, maps.jitters, maps.fuse, lengths, stages)
        }
        shape(self) == shape(other)
    }

    pub fn carries(&self, channel: Channel) -> bool {
        self.carried.contains(&channel)
    }
}
