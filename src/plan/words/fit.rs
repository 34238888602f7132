//! Turns a history in the view into a word that an engine can play in f32.
//!
//! Past the reach of f32, a word's inner steps still shrink the attractor to a small patch, which
//! f32 resolves. One cubic then takes the place of the outer steps, from that patch to the view.

use super::flame::{HIDDEN, LanePoints, X, Y, painted_channels, position};
use super::history::History;
use super::search::{Search, VIEW_TEST};
use super::word::{StepProgram, Word};
use crate::plan::accuracy::WALKER_PRECISION;
use crate::plan::{ColorKind, WordColor};
use crate::program::{PRECISE_LANES, abs, max, run_parameter, select, vec2};
use crate::system::{NonlinearMaps, Paint};
use glam::{DAffine2, DMat4, DVec2, DVec4};

/// The indices of the step programs that come before the maps'.
const RECOLOR: usize = 0;
const CUBIC: usize = 1;

/// Beyond a word's own point, this many probes measure the share of its points that land.
const MEASURING_PROBES: usize = 2;
/// A cubic is tried once the points lie within this share of their distance from the origin.
const FIRST_PATCH_SIZE: f64 = 4e-3;
/// Where a cubic fails, the next is tried on a patch this many times smaller.
const PATCH_NARROWING: f64 = 4.0;
const MAX_FITS: usize = 4;
/// A cubic's domain is this many times as wide as the patch that the probes found.
const DOMAIN_MARGIN: f64 = 6.0;
/// How far a cubic's colour channels and its chance of hiding may be from the word's.
const CHANNEL_TOLERANCE: f64 = 0.01;
/// Where no cubic fits, f32 serves while it errs by less than this many pixels, and this share of
/// the view.
const MAX_ROUNDING: [f64; 2] = [32.0, 0.1];
/// A cubic's domain is at least this wide, so that it still holds its points once they are rounded.
const MIN_PATCH_SIZE: f64 = 8.0 * WALKER_PRECISION;
/// The Chebyshev nodes, at which a cubic takes the word's values along each axis.
const NODES: [f64; 4] = [
    -0.923_879_532_511_286_7,
    -0.382_683_432_365_089_8,
    0.382_683_432_365_089_8,
    0.923_879_532_511_286_7,
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Precision {
    Enough,
    /// The word's points lie on a lattice that is coarser than the pixels, or are a single speck.
    Rough,
}

/// What one history adds to a round.
pub struct Fitted {
    /// The history's word; and a speck at its own point, if few others land like it.
    pub words: Vec<Word>,
    pub precision: Precision,
    /// The points that were seen to land, in view units, with their shares of the history's mass.
    pub landed: Vec<(DVec2, f64)>,
}

/// A word's first `steps`, from the plotted point backward, as a polynomial on a square.
struct Cubic {
    steps: usize,
    middle: DVec2,
    /// The inverse of half the square's side.
    scale: f64,
    /// The point in view units: `terms[i][j]` goes with xⁱyʲ, where i + j is at most 3.
    terms: [[DVec2; 4]; 4],
    hidden: f64,
    /// For each painted channel: a base, and a share of the old value.
    colors: Vec<[f64; 2]>,
}

/// The programs that `RECOLOR` and `CUBIC` name.
pub fn programs(nonlinear: &NonlinearMaps) -> Vec<StepProgram> {
    let recolor = StepProgram::of_channels(|channels| {
        for (number, &channel) in painted_channels(nonlinear).iter().enumerate() {
            channels[channel] =
                run_parameter(2 * number) + run_parameter(2 * number + 1) * channels[channel];
        }
    });
    let cubic = StepProgram::of_point(|point| {
        let mut parameters = (0..).map(run_parameter);
        let mut pair = || vec2(parameters.next().unwrap(), parameters.next().unwrap());
        let (middle, scale_and_hidden) = (pair(), pair());
        let place = (point.position.xy() - middle) * scale_and_hidden.x;
        let mut row = |degree: usize| (0..degree).fold(pair(), |sum, _| sum * place.y + pair());
        let seen = (1..4).fold(row(0), |sum, degree| sum * place.x + row(degree));
        point.position = seen.extend(point.position.z);
        point.hidden = select(max(abs(place.x), abs(place.y)).le(1.0), scale_and_hidden.y, 1.0);
    });
    vec![recolor, cubic]
}

impl Cubic {
    /// A constant: the point in `lane`, after the whole word.
    fn speck(search: &Search, history: &History, lane: usize) -> Self {
        let mut terms = [[DVec2::ZERO; 4]; 4];
        terms[0][0] = search.flame.in_view(&search.points, lane);
        let painted = painted_channels(search.flame.nonlinear).iter();
        let colors = painted.map(|&channel| [search.points[channel][lane], 0.0]).collect();
        Self {
            steps: history.steps.len(),
            middle: DVec2::ZERO,
            scale: 0.0,
            terms,
            hidden: 0.0,
            colors,
        }
    }

    /// Fits the word's first `steps` around the point in `lane` of `inputs`.
    fn new(
        search: &mut Search,
        (history, steps): (&History, usize),
        (inputs, lane): (&LanePoints, usize),
        half_side: f64,
    ) -> Self {
        let around = inputs.map(|channel| [channel[lane]; PRECISE_LANES]);
        let middle = position(inputs, lane).as_vec2().as_dvec2();
        search.draws.iter_mut().for_each(|lanes| *lanes = [lanes[lane]; PRECISE_LANES]);
        search.points = around;
        search.points[X] = std::array::from_fn(|node| middle.x + half_side * NODES[node / 4]);
        search.points[Y] = std::array::from_fn(|node| middle.y + half_side * NODES[node % 4]);
        search.run(history, 0..steps);
        let powers = NODES.map(|node| [1.0, node, node * node, node * node * node]);
        let solve = DMat4::from_cols_array_2d(&powers).transpose().inverse();
        let [xs, ys] = [0, 1].map(|axis| {
            let values =
                std::array::from_fn(|node| search.flame.in_view(&search.points, node)[axis]);
            solve * DMat4::from_cols_array(&values) * solve.transpose()
        });
        let row = |x: DVec4, y: DVec4| std::array::from_fn(|j| DVec2::new(x[j], y[j]));
        let terms = std::array::from_fn(|i| row(xs.col(i), ys.col(i)));

        // Lane 1 has other colours, to show how much of them the steps keep.
        let painted = painted_channels(search.flame.nonlinear);
        search.points = around;
        for &channel in painted {
            search.points[channel][1] += 0.125f64.copysign(0.5 - around[channel][0]);
        }
        let before = search.points;
        search.run(history, 0..steps);
        let line = |&channel: &usize| {
            let (from, to) = (before[channel], search.points[channel]);
            let share = (to[1] - to[0]) / (from[1] - from[0]);
            [to[0] - share * from[0], share]
        };
        let (colors, hidden) =
            (painted.iter().map(line).collect(), hidden_in(search, &search.points, 0));
        Self { steps, middle, scale: half_side.recip(), terms, hidden, colors }
    }

    fn holds(&self, point: DVec2) -> bool {
        ((point - self.middle) * self.scale).abs().cmple(DVec2::ONE).all()
    }

    fn at(&self, point: DVec2) -> DVec2 {
        let place = (point - self.middle) * self.scale;
        let row = |i: usize| {
            (0..4 - i).rev().fold(DVec2::ZERO, |sum, j| sum * place.y + self.terms[i][j])
        };
        (0..4).rev().fold(DVec2::ZERO, |sum, i| sum * place.x + row(i))
    }

    /// Whether the cubic takes `inputs` where the word took them, in every lane that matters.
    fn agrees(&self, search: &Search, inputs: &LanePoints, outputs: &LanePoints) -> bool {
        let (viewport, painted) =
            (search.flame.moment.viewport, painted_channels(search.flame.nonlinear));
        let slope = self.terms[1][0].length().max(self.terms[0][1].length()) * self.scale;
        let rounding = slope * WALKER_PRECISION * self.middle.length();
        let agrees = |lane: usize| {
            let (ours, theirs) =
                (self.at(position(inputs, lane)), search.flame.in_view(outputs, lane));
            let has_color = |(&channel, [base, share]): (&usize, &[f64; 2])| {
                (base + share * inputs[channel][lane] - outputs[channel][lane]).abs()
                    < CHANNEL_TOLERANCE
            };
            viewport.radius_of(ours).min(viewport.radius_of(theirs)) > 2.0
                || ours.distance(theirs) < viewport.pixel / 4.0
                    && (self.hidden - hidden_in(search, outputs, lane)).abs() < CHANNEL_TOLERANCE
                    && painted.iter().zip(&self.colors).all(has_color)
        };
        rounding < viewport.pixel
            && (0..PRECISE_LANES).filter(|&lane| self.holds(position(inputs, lane))).all(agrees)
    }

    /// The cubic for as much of the word as one fits.
    fn find(search: &mut Search, history: &History) -> Option<Self> {
        search.draw_lanes(history);
        search.load_walkers();
        let mut stages = vec![search.points];
        for place in (0..history.steps.len()).rev() {
            search.run(history, place..place + 1);
            stages.push(search.points);
        }
        let (outputs, draws) = (search.points, search.draws.clone());
        let radius =
            |lane| search.flame.moment.viewport.radius_of(search.flame.in_view(&outputs, lane));
        let mut lanes: [_; PRECISE_LANES] = std::array::from_fn(|lane| (radius(lane), lane));
        lanes.sort_by(|a, b| a.0.total_cmp(&b.0));
        let near =
            &lanes[..lanes.partition_point(|&(radius, _)| radius < 2.0).max(PRECISE_LANES / 4)];
        let (middle_lane, mut max_size, mut fits) = (near[0].1, FIRST_PATCH_SIZE, 0);
        for (steps, inputs) in stages.iter().rev().enumerate().skip(1).rev() {
            let middle = position(inputs, middle_lane);
            let distances = near.iter().map(|&(_, lane)| position(inputs, lane).distance(middle));
            let (spread, reach) = (distances.fold(0.0, f64::max), middle.length().max(1.0));
            if spread < max_size * reach && fits < MAX_FITS {
                let half_side = DOMAIN_MARGIN * spread.max(MIN_PATCH_SIZE * reach);
                search.draws.clone_from(&draws);
                let cubic = Self::new(search, (history, steps), (inputs, middle_lane), half_side);
                if cubic.agrees(search, inputs, &outputs) {
                    return Some(cubic);
                }
                (max_size, fits) = (spread / reach / PATCH_NARROWING, fits + 1);
            }
        }
        None
    }

    fn add_to(&self, word: &mut Word) {
        let terms = (0..4).rev().flat_map(|i| (0..4 - i).rev().map(move |j| self.terms[i][j]));
        let pairs = [self.middle, DVec2::new(self.scale, self.hidden)].into_iter().chain(terms);
        word.push(CUBIC, pairs.flat_map(|pair| pair.to_array()));
        if !self.colors.is_empty() {
            word.push(RECOLOR, self.colors.iter().flatten().copied());
        }
        word.to_view = DAffine2::IDENTITY;
    }
}

fn hidden_in(search: &Search, points: &LanePoints, lane: usize) -> f64 {
    if search.flame.nonlinear.hides { points[HIDDEN][lane] } else { 0.0 }
}

/// The history's word, with `cubic` in place of its outer steps.
fn word_of(search: &Search, history: &History, cubic: Option<&Cubic>, mass: f64) -> Word {
    let (flame, rule) = (&search.flame, search.flame.color_rule);
    let color_state = match flame.nonlinear.paint {
        Paint::ColorState if rule.kind == ColorKind::History || rule.root.is_constant() => {
            history.maps(flame).fold(rule.root, |word, map| rule.extend(word, map))
        }
        Paint::ColorState => flame.blended(history.maps(flame)),
        Paint::Index | Paint::Color => rule.root,
    };
    let mut word = Word::new(flame.moment.layer, flame.moment.to_view, color_state, mass);
    let places = cubic.map_or(0, |cubic| cubic.steps)..history.steps.len();
    if flame.blends_index {
        let played = history.steps[places.clone()].iter().map(|step| step.transform);
        let WordColor { base, share, .. } =
            flame.blended(played.filter(|&each| Some(each) != flame.last()));
        word.push(RECOLOR, [base.x, share].map(f64::from));
    }
    let mut ranges: Vec<_> = history.draw_ranges(flame.moment).collect();
    for place in places.rev() {
        let own = ranges.drain(ranges.partition_point(|&(at, ..)| at < place)..);
        // Rounding up could make a random number 1.
        let parameters =
            own.flat_map(|(_, least, width)| [least.min(1f32.next_down().into()), width]);
        word.push(flame.moment.transforms[history.steps[place].transform].step_program, parameters);
    }
    cubic.into_iter().for_each(|cubic| cubic.add_to(&mut word));
    word
}

/// The words that play `history`, whose point is in the view and stands for `mass`.
///
/// A share q of the word's points land, so it needs `mass / q`. If h of n probes land, the mean of
/// (n + 1) / (h + 1) falls short of 1 / q by just the chance that n + 1 probes all miss. In that
/// case the history's own point is added, which makes up for it.
pub fn fitted(search: &mut Search, history: &mut History, mass: f64) -> Fitted {
    search.refine(history, 1.0, VIEW_TEST);
    let viewport = search.flame.moment.viewport;
    let needs_cubic = !viewport.is_resolved_by(2.0 * WALKER_PRECISION);
    let cubic = if needs_cubic { Cubic::find(search, history) } else { None };
    let is_precise = cubic.is_some() || viewport.is_resolved_by(WALKER_PRECISION);
    let max_rounding = (MAX_ROUNDING[0] * viewport.pixel).min(MAX_ROUNDING[1]);
    let can_play = is_precise || WALKER_PRECISION * viewport.extent < max_rounding;
    let outer_steps = cubic.as_ref().map_or(0, |cubic| cubic.steps);

    // The last probe's first lane is the history's own point, and its second is probe n + 1.
    let (mut landed, mut has_own, mut has_spare) = (Vec::new(), false, false);
    for probe in 1..=MEASURING_PROBES {
        search.draw_lanes(history);
        if probe == MEASURING_PROBES {
            search.put_own(history, 0);
        }
        search.load_walkers();
        search.run(history, outer_steps..history.steps.len());
        let is_held: [bool; PRECISE_LANES] = std::array::from_fn(|lane| {
            can_play
                && cubic.as_ref().is_none_or(|cubic| cubic.holds(position(&search.points, lane)))
        });
        search.run(history, 0..outer_steps);
        let radii = search.radii();
        let lands = |lane: usize| is_held[lane] && radii[lane] < 1.0;
        (has_own, has_spare) = (is_held[0], lands(1));
        let lanes = (if probe == MEASURING_PROBES { 2 } else { 0 }..PRECISE_LANES)
            .filter(|&lane| lands(lane));
        landed.extend(lanes.map(|lane| search.flame.in_view(&search.points, lane)));
    }
    let mut words = Vec::new();
    if has_own {
        let shares = search.keep.iter().zip(&search.flame.chooser.state_shares);
        let kept = if search.keep.is_empty() {
            1.0
        } else {
            shares.map(|(keep, share)| keep * share).sum()
        };
        let per_landed = (MEASURING_PROBES * PRECISE_LANES - 1) as f64 / (landed.len() + 1) as f64;
        let word =
            word_of(search, history, cubic.as_ref(), mass * per_landed / f64::max(kept, 1e-9));
        words.push(Word { keep: search.keep.iter().map(|&keep| keep as f32).collect(), ..word });
    } else {
        landed.clear();
    }
    if !has_own || landed.is_empty() && !has_spare {
        words.push(word_of(search, history, Some(&Cubic::speck(search, history, 0)), mass));
    }
    landed.push(search.flame.in_view(&search.points, 0));
    let share = mass / landed.len() as f64;
    let precision = if is_precise && has_own { Precision::Enough } else { Precision::Rough };
    Fitted { words, precision, landed: landed.into_iter().map(|point| (point, share)).collect() }
}
