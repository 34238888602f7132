//! Keyframes in order, and the scenes at any time among them.

use super::align::align;
use super::framing::MotionFraming;
use super::mix::mix;
use super::morph::{Keyframe, Morph, MorphPair};
use super::spin::Spin;
use crate::error::{Error, Result};
use crate::plan::{Size, View};
use crate::scene::{Ease, Game, MAX_FRAMES, MAX_POINTS, Scene, Timing};
use crate::system::System;
use std::borrow::Borrow;
use std::f64::consts::TAU;

const DEFAULT_FRAMES: f64 = 100.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FramePace {
    pub frames: u32,
    /// Whether the animation plays forward and then back.
    pub is_looped: bool,
    pub spins: bool,
    pub ease: Ease,
    /// The share of a frame's time that is blurred into it.
    pub shutter: f64,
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
    /// The animation's progress at the leg's start and end.
    times: [f64; 2],
    /// Present if both keyframes have fitted views and the attractor moves.
    framing: Option<MotionFraming>,
}

/// One of the pictures that are dissolved into a frame.
#[derive(Clone, Copy)]
pub struct BlendedPicture<'a> {
    pub weight: f64,
    timeline: &'a Timeline,
    leg: usize,
    track: &'a MorphPair,
}

impl FramePace {
    /// By default there are 100 frames, or one for each unit of the keyframes' times if that is more.
    pub fn of(timing: Timing, keyframes: &[impl Borrow<Scene>]) -> Self {
        let Timing { frames, is_looped, spins, ease, shutter, .. } = timing;
        let [first, last] = [keyframes.first(), keyframes.last()].map(|scene| scene?.borrow().time);
        let length = last.map_or(0.0, |last| last - first.unwrap_or_default());
        let default = (length + 1.0).clamp(DEFAULT_FRAMES, MAX_FRAMES.into()) as u32;
        Self { frames: frames.unwrap_or(default), is_looped, spins, ease, shutter }
    }
}

impl Timeline {
    /// `scenes` must not be empty.
    pub fn new(scenes: Vec<Scene>, size: Size, ease: Ease, spins: bool) -> Result<Self> {
        let (times, spin) = (times_of(&scenes)?, spins.then(|| Spin::of(&scenes[0])).transpose()?);
        let keyframes: Vec<Keyframe> =
            scenes.into_iter().map(|scene| framed(scene, size)).collect::<Result<_>>()?;
        let last = keyframes.len() - 1;
        let leg = |first: usize| {
            let morph = Morph::new([&keyframes[first], &keyframes[last.min(first + 1)]], size)?;
            let times = if last == 0 { [0.0, 1.0] } else { [times[first], times[first + 1]] };
            Ok(Leg { morph, times, framing: None })
        };
        let legs = (0..last.max(1)).map(leg).collect::<Result<_>>()?;
        let mut timeline = Self { keyframes, legs, ease, spin };
        for leg in 0..timeline.legs.len() {
            timeline.legs[leg].framing = timeline.framing(leg, size);
        }
        Ok(timeline)
    }

    /// A loop eases out and back. Loops and one-keyframe spins stop a frame short of their start.
    pub fn clock(&self, pace: FramePace, frame: f64) -> Clock {
        let (frames, is_looped) = (f64::from(pace.frames), pace.is_looped);
        let progress = match () {
            _ if is_looped => (1.0 - (TAU * frame.min(frames - frame) / frames).cos()) / 2.0,
            _ if frames > 1.0 => frame / (frames - 1.0),
            _ => 1.0,
        };
        let returns = is_looped || self.keyframes.len() == 1;
        Clock { progress, turns: if returns { frame / frames } else { progress } }
    }

    /// The scene with the greatest weight among those that are dissolved into a frame.
    pub fn main_scene(&self, clock: Clock) -> Option<Scene> {
        let blended = self.blended(clock).into_iter();
        blended.max_by(|a, b| a.weight.total_cmp(&b.weight)).map(|picture| picture.at(clock))
    }

    pub fn blended(&self, clock: Clock) -> Vec<BlendedPicture<'_>> {
        let leg = self.legs[1..].partition_point(|leg| leg.times[0] <= clock.progress);
        let tracks = self.legs[leg].morph.tracks(self.share(leg, clock)).into_iter();
        tracks
            .map(|(weight, track)| BlendedPicture { weight, timeline: self, leg, track })
            .collect()
    }

    fn share(&self, leg: usize, clock: Clock) -> f64 {
        self.ease.apply(self.share_of_time(leg, clock))
    }

    fn share_of_time(&self, leg: usize, clock: Clock) -> f64 {
        let [start, end] = self.legs[leg].times;
        (clock.progress - start) / (end - start)
    }

    fn framing(&self, leg: usize, size: Size) -> Option<MotionFraming> {
        let Leg { morph, times: [start, end], .. } = &self.legs[leg];
        let is_fitted = self.keyframes[leg..].iter().take(2).all(|keyframe| keyframe.is_fitted);
        let moves = |[a, b]: &&MorphPair| {
            self.spin.is_some() || (&a.game, a.projection) != (&b.game, b.projection)
        };
        let track = morph.main_track().filter(moves).filter(|_| is_fitted)?;
        let scene_at = |share: f64| {
            let progress = start + (end - start) * share;
            BlendedPicture { weight: 1.0, timeline: self, leg, track }
                .at(Clock { progress, turns: progress })
        };
        Some(MotionFraming::new(scene_at, self.keyframes.len() == 1, size))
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

impl BlendedPicture<'_> {
    /// The picture's scene, at the clock that the picture was found for or at one nearby.
    pub fn at(&self, clock: Clock) -> Scene {
        let Self { timeline, leg, track, .. } = *self;
        let share = timeline.share(leg, clock);
        let mut scene = match timeline.on_spline(leg, share) {
            Some(scene) => scene,
            None if track[0] == track[1] => track[0].clone(),
            None => mix(track, share),
        };
        timeline.spin.into_iter().for_each(|spin| spin.apply(&mut scene, clock.turns));
        let Leg { morph, framing, .. } = &timeline.legs[leg];
        if let Some(framing) = framing.as_ref().filter(|_| morph.is_between(track)) {
            let share = match timeline.keyframes.len() {
                1 => clock.turns.rem_euclid(1.0),
                _ => timeline.share_of_time(leg, clock),
            };
            framing.apply(&mut scene, share);
        }
        scene
    }
}

/// Makes a keyframe of `scene`, with its view resolved and its point count scaled to `size`.
fn framed(mut scene: Scene, size: Size) -> Result<Keyframe> {
    let camera = &scene.camera;
    let view = View::of(camera, &System::lower(&scene)?, size);
    let is_fitted = *camera == camera.reset_to_fit();
    let own_pixels = scene.print.size.map_or(size.pixels(), |[a, b]| u64::from(a) * u64::from(b));
    let scaled = |points: u64| points as f64 * (size.pixels() as f64 / own_pixels as f64);
    scene.print.points =
        scene.print.points.map(|count| (scaled(count).round() as u64).clamp(1, MAX_POINTS));
    (scene.print.size, scene.camera) = (Some([size.width, size.height]), view.camera());
    Ok(Keyframe { scene, is_fitted })
}

/// Each scene's time, from 0 for the first to 1 for the last. Those with none are spread evenly.
pub fn times_of(scenes: &[impl Borrow<Scene>]) -> Result<Vec<f64>> {
    let given = |(number, scene): (usize, &Scene)| {
        Some((number as f64, scene.time.or((number == 0).then_some(0.0))?))
    };
    let mut known = Vec::from_iter(scenes.iter().map(Borrow::borrow).enumerate().filter_map(given));
    // Flame editors write the same time on every flame; treat that as no times.
    if known.iter().all(|entry| entry.1 == known[0].1) {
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
        let next = known.partition_point(|entry| entry.0 < number as f64).clamp(1, known.len() - 1);
        let [(first, start), (last, end)] = [known[next - 1], known[next]];
        start - known[0].1 + (end - start) * (number as f64 - first) / (last - first)
    };
    let length = time(scenes.len() - 1).max(f64::MIN_POSITIVE);
    Ok((0..scenes.len()).map(|number| time(number) / length).collect())
}
