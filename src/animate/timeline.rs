//! Keyframes in order, and the scenes at any time among them.

use super::align::align;
use super::mix::mix;
use super::morph::{Keyframe, Morph, Track};
use super::spin::Spin;
use crate::error::{Error, Result};
use crate::plan::{Size, View};
use crate::scene::{Game, MAX_POINTS, MAX_SPAN, Scene};
use crate::system::{Effort, System};
use glam::DVec2;

/// A spin or a morph is looked at this many times, to frame it.
const FRAMING_SAMPLES: u32 = 24;
/// Half-way through a morph, a fitted view is at most this many times as wide as it would be.
const MOST_WIDENING: f64 = 3.0;
const WIDENED_FILL: f64 = 0.95;

/// The pace between two keyframes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Ease {
    #[default]
    Linear,
    /// From rest, and to rest.
    Smooth,
}

/// How far an animation is: through its keyframes, and through its spin, each from 0 to 1.
#[derive(Clone, Copy, Debug)]
pub struct Clock {
    pub progress: f64,
    pub turns: f64,
}

pub struct Timeline {
    pub keyframes: Vec<Keyframe>,
    legs: Vec<Leg>,
    ease: Ease,
    spin: Option<Spin>,
}

struct Leg {
    morph: Morph,
    /// The progress at its start and its end.
    times: [f64; 2],
    /// The logarithm of the factor on the span half-way.
    widening: f64,
}

/// One of the pictures that are dissolved into a frame.
#[derive(Clone, Copy)]
pub struct Strand<'a> {
    pub weight: f64,
    timeline: &'a Timeline,
    leg: usize,
    track: &'a Track,
}

impl Ease {
    pub const NAMED: [(&str, Self); 2] = [("linear", Self::Linear), ("smooth", Self::Smooth)];

    pub fn apply(self, share: f64) -> f64 {
        if self == Self::Smooth { share * share * (3.0 - 2.0 * share) } else { share }
    }
}

impl Timeline {
    /// There is at least one scene.
    pub fn new(scenes: Vec<Scene>, size: Size, ease: Ease, spins: bool) -> Result<Self> {
        let (times, spin) = (times_of(&scenes)?, spins.then(|| Spin::of(&scenes[0])).transpose()?);
        let keyframes: Vec<Keyframe> =
            scenes.into_iter().map(|scene| framed(scene, size, spin)).collect::<Result<_>>()?;
        let last = keyframes.len() - 1;
        let leg = |first: usize| {
            let morph = Morph::new([&keyframes[first], &keyframes[last.min(first + 1)]])?;
            let times = if last == 0 { [0.0, 1.0] } else { [times[first], times[first + 1]] };
            Ok(Leg { morph, times, widening: 0.0 })
        };
        let legs = (0..last.max(1)).map(leg).collect::<Result<_>>()?;
        let mut timeline = Self { keyframes, legs, ease, spin };
        for leg in 0..last {
            timeline.legs[leg].widening = timeline.widening(leg, size);
        }
        Ok(timeline)
    }

    pub fn strands(&self, clock: Clock) -> Vec<Strand<'_>> {
        let leg = self.legs[1..].partition_point(|leg| leg.times[0] <= clock.progress);
        let tracks = self.legs[leg].morph.tracks(self.share(leg, clock)).into_iter();
        tracks.map(|(weight, track)| Strand { weight, timeline: self, leg, track }).collect()
    }

    fn share(&self, leg: usize, clock: Clock) -> f64 {
        let [start, end] = self.legs[leg].times;
        self.ease.apply((clock.progress - start) / (end - start))
    }

    /// Between two fitted views, the attractor may grow beyond both.
    fn widening(&self, leg: usize, size: Size) -> f64 {
        let Leg { morph, times: [start, end], .. } = &self.legs[leg];
        let is_fitted = self.keyframes[leg..=leg + 1].iter().all(|keyframe| keyframe.is_fitted);
        let Some(track) = morph.main_track().filter(|_| is_fitted) else { return 0.0 };
        let needed = |sample: u32| {
            let progress = start + (end - start) * f64::from(sample) / f64::from(FRAMING_SAMPLES);
            let clock = Clock { progress, turns: progress };
            let scene = Strand { weight: 1.0, timeline: self, leg, track }.at(clock);
            let system = System::lower_with(&scene, Effort::Quick).ok()?;
            let to_units = View::of(&scene.camera, &system, size).to_units();
            let room = size.as_dvec2() / f64::from(size.height) / 2.0 * WIDENED_FILL;
            let fill = |point: DVec2| (to_units.transform_point2(point).abs() / room).max_element();
            Some(system.outline().map(fill).fold(1.0, f64::max).ln() / bump(self.share(leg, clock)))
        };
        (1..FRAMING_SAMPLES).filter_map(needed).fold(0.0, f64::max).min(MOST_WIDENING.ln())
    }

    /// A Catmull-Rom spline, as mixes of neighbours: each end is pushed on along the leg beyond it.
    fn on_spline(&self, leg: usize, share: f64) -> Option<Scene> {
        let near = self.legs.get(leg.checked_sub(1)?..=leg + 1)?;
        let is_smooth = self.keyframes[leg].scene.transition.is_spline;
        if !is_smooth || !near.iter().all(|leg| leg.morph.is_plain) {
            return None;
        }
        let (t, rest) = (share, 1.0 - share);
        let (from_start, from_end) =
            (1.0 + 3.0 * rest - 2.0 * rest * rest, 1.0 + 3.0 * t - 2.0 * t * t);
        let first = mix(near[0].morph.main_track()?, 1.0 + t * rest / from_start);
        let first = Scene { transition: self.keyframes[leg].scene.transition, ..first };
        let last = mix(near[2].morph.main_track()?, -t * rest / from_end);
        let track = match (&first.game, &last.game) {
            (Game::Maps(_), Game::Maps(_)) => align([&first, &last]).ok()?,
            _ => super::stand_in::are_alike([&first, &last]).then_some([first, last])?,
        };
        Some(mix(&track, t * from_end / 2.0))
    }
}

impl Strand<'_> {
    /// Its scene, at the clock that it was found for or at one nearby.
    pub fn at(&self, clock: Clock) -> Scene {
        let Self { timeline, leg, track, .. } = *self;
        let share = timeline.share(leg, clock);
        let mut scene = match timeline.on_spline(leg, share) {
            Some(scene) => scene,
            None if track[0] == track[1] => track[0].clone(),
            None => mix(track, share),
        };
        timeline.spin.into_iter().for_each(|spin| spin.apply(&mut scene, clock.turns));
        let widening = (timeline.legs[leg].widening * bump(share)).exp();
        scene.camera.span = scene.camera.span.map(|span| (span * widening).min(MAX_SPAN));
        scene
    }
}

/// 0 at the ends, and 1 half-way.
fn bump(share: f64) -> f64 {
    4.0 * share * (1.0 - share)
}

/// A spinning scene gets one view for its whole turn.
fn framed(mut scene: Scene, size: Size, spin: Option<Spin>) -> Result<Keyframe> {
    let camera = &scene.camera;
    let mut outline: Vec<DVec2> = System::lower(&scene)?.outline().collect();
    if let Some(spin) = spin.filter(|_| camera.center.is_none() || camera.span.is_none()) {
        for sample in 1..2 * FRAMING_SAMPLES {
            let mut spun = scene.clone();
            spin.apply(&mut spun, f64::from(sample) / f64::from(2 * FRAMING_SAMPLES));
            outline.extend(System::lower(&spun)?.outline());
        }
    }
    let view = View::fit(camera, outline, size);
    let is_fitted = camera.center.is_none() && camera.span.is_none() && camera.zoom == 1.0;
    let own_pixels = scene.print.size.map_or(size.pixels(), |[a, b]| u64::from(a) * u64::from(b));
    let scaled = |points: u64| points as f64 * (size.pixels() as f64 / own_pixels as f64);
    scene.print.points =
        scene.print.points.map(|own| (scaled(own).round() as u64).clamp(1, MAX_POINTS));
    (scene.print.size, scene.camera) = (Some([size.width, size.height]), view.camera());
    Ok(Keyframe { scene, view, is_fitted })
}

/// Each scene's time, from 0 for the first to 1 for the last. Those with none are spread evenly.
fn times_of(scenes: &[Scene]) -> Result<Vec<f64>> {
    let given = |(number, scene): (usize, &Scene)| {
        Some((number as f64, scene.time.or((number == 0).then_some(0.0))?))
    };
    let mut known: Vec<(f64, f64)> = scenes.iter().enumerate().filter_map(given).collect();
    // Editors write the same time on every flame.
    if known.iter().all(|own| own.1 == known[0].1) {
        known = vec![(0.0, 0.0), (1.0, 1.0)];
    }
    if let Some([before, (number, time)]) = known.array_windows().find(|[a, b]| b.1 <= a.1) {
        return Err(Error::Scene(format!(
            "the time of keyframe {} is {time}, which is not after the {} before it",
            number + 1.0,
            before.1
        )));
    }
    let time = |number: usize| {
        let next = known.partition_point(|own| own.0 < number as f64).clamp(1, known.len() - 1);
        let [(first, start), (last, end)] = [known[next - 1], known[next]];
        start - known[0].1 + (end - start) * (number as f64 - first) / (last - first)
    };
    let length = time(scenes.len() - 1).max(f64::MIN_POSITIVE);
    Ok((0..scenes.len()).map(|number| time(number) / length).collect())
}
