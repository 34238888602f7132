//! Meters a view before it is rendered.
//!
//! A small pilot render, of a fixed size and seed, finds the picture's typical density
//! per unit of area. Tone goes by that alone, so brightness depends on neither image size, point
//! count nor engine, and a tile can be developed before the next is played.

use super::Event;
use crate::engine::cpu::CpuEngine;
use crate::engine::{Engine, Polled, Request};
use crate::error::Result;
use crate::film::{Developed, Finish, ToneCurve, Wanted};
use crate::plan::{Frame, Plan, Sampling, Schedule, Scheduler, Size, Stage, VisibleSet};
use crate::scene::{Curve, Sampler, Scene};
use crate::system::Effort;
use serde::{Deserialize, Serialize};
use std::sync::Arc;
use std::time::Duration;

const SHORT_SIDE_PIXELS: f64 = 192.0;
const MAX_SIDE_PIXELS: f64 = 1024.0;
const SAMPLES: u64 = 1 << 18;
/// A view that few points reach gets further passes.
const PASSES: [u64; 3] = [SAMPLES, 4 * SAMPLES, 16 * SAMPLES];
const ENOUGH_HITS: u64 = SAMPLES / 8;
/// The one pass through a zoomed flame's words: for a rough measure, and for one that sets the tone.
const WORD_SAMPLES: [u64; 2] = [SAMPLES / 4, 4 * SAMPLES];
/// One pixel in this many must be plain to see, or half of the lit pixels if that is fewer.
const VISIBLE_ONE_IN: usize = 100;
/// The typical density is at most this many times that of the faintest pixel that must show.
const MAX_OVER_FAINTEST: f64 = 12.0;

/// The share of the whole measure in a square of the view's height, at the typical density.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Exposure {
    #[serde(rename = "exposure_bits", with = "crate::words::float_bits")]
    pub metered: f64,
    /// flam3 meters nothing: its typical density is the whole measure in a unit of world area.
    #[serde(rename = "flame_exposure_bits", with = "crate::words::float_bits")]
    pub of_flame: f64,
}

pub struct Meter {
    pub exposure: Option<Exposure>,
    /// Whether `exposure` serves only the flame tone, since the pilot was not played.
    pub is_skipped: bool,
    scheduler: Arc<Scheduler>,
    schedule: Schedule,
    /// The points of each pass that may be played.
    pass_points: Vec<u64>,
    of_flame: f64,
}

impl Meter {
    pub fn new(visible: &VisibleSet, size: Size, effort: Effort, curve: Curve) -> Result<Self> {
        let of_flame =
            (2.0 * visible.view.span.log2() - visible.log_mass_unit).clamp(-900.0, 900.0).exp2();
        let shape = size.as_dvec2();
        // In a pilot finer than the image, a line or a point would be metered too dense to show.
        let scale = (SHORT_SIDE_PIXELS / shape.min_element())
            .min(MAX_SIDE_PIXELS / shape.max_element())
            .min(1.0);
        let sides = (shape * scale).ceil().as_uvec2();
        let frame = Frame::xray(Size::new(sides.x, sides.y)?, 1);
        // A plain game that few points reach finds too small an area, and so darkens the picture.
        // So words meter such a view even where they are not played; roughly, if the tone ignores it.
        let is_flame = curve == Curve::Flame;
        let words = (effort != Effort::Least).then(|| visible.words()).flatten();
        let (plan, pass_points) = match words {
            Some(words) => {
                let points = WORD_SAMPLES[usize::from(!is_flame && effort == Effort::Full)];
                (Plan::of_words(visible, words, frame, SAMPLES), vec![points])
            }
            None => (Plan::new(visible, frame, SAMPLES, Sampler::Random), PASSES.to_vec()),
        };
        let plan = Arc::new(plan);
        let scheduler = Scheduler::new(&plan, Sampling::FIXED, &frame.whole());
        let exposure =
            (effort == Effort::Least).then_some(Exposure { metered: of_flame, of_flame });
        let schedule = Schedule::default();
        Ok(Self { exposure, is_skipped: false, scheduler, schedule, pass_points, of_flame })
    }

    pub fn skip(&mut self) {
        self.exposure = Some(Exposure { metered: self.of_flame, of_flame: self.of_flame });
        self.is_skipped = true;
    }

    /// Call after the engine has dropped its work.
    pub fn restart(&mut self) {
        self.schedule = Schedule::default();
    }

    pub fn step(&mut self, pilot: &mut CpuEngine, now: Duration) -> Result<Event> {
        let (frame, passes) = (self.scheduler.plan.frame, self.schedule.stages().len());
        match pilot.poll(now)? {
            Polled::Waiting => return Ok(Event::Waiting),
            Polled::Idle if passes == 0 => {
                pilot.begin(&frame, &frame.whole())?;
                self.add_pass(pilot)?;
            }
            Polled::Idle => pilot.read(Request::Develop(Wanted {
                pixel_hits: true,
                hits: true,
                ..Wanted::default()
            }))?,
            Polled::Developed(found)
                if found.hits < ENOUGH_HITS && passes < self.pass_points.len() =>
            {
                self.add_pass(pilot)?;
            }
            Polled::Developed(found) => {
                self.exposure =
                    Some(Exposure { metered: self.typical(&found), of_flame: self.of_flame });
            }
            _ => {}
        }
        Ok(Event::Working)
    }

    fn add_pass(&mut self, pilot: &mut CpuEngine) -> Result<()> {
        let (points, first) =
            (self.pass_points[self.schedule.stages().len()], self.schedule.batches());
        let samples = if self.scheduler.plan.pieces.is_empty() { 0 } else { points };
        self.schedule.push(Stage::new(&self.scheduler.plan, points, samples));
        let batches = &mut (first..self.schedule.batches());
        pilot.queue(self.scheduler.take(&self.schedule, batches, u64::MAX, 1))
    }

    fn typical(&self, Developed { pixel_hits, hits, .. }: &Developed) -> f64 {
        let (plan, samples) = (&self.scheduler.plan, self.schedule.points());
        if *hits == 0 {
            return plan.sample_mass.max(f64::MIN_POSITIVE) / samples as f64;
        }
        // The Rényi area of order 1/2: swayed by neither a few hot pixels nor a faint haze.
        let roots: f64 = pixel_hits.iter().map(|&hits| (hits as f64).sqrt()).sum();
        let area = roots * roots / *hits as f64 / f64::from(plan.frame.size.height).powi(2);
        // Where nearly all of the measure is in a few pixels, that area would leave the rest black.
        let mut lit = Vec::from_iter(pixel_hits.iter().copied().filter(|&hits| hits > 0));
        let rank = lit.len() - 1 - (lit.len() / 2).min(pixel_hits.len() / VISIBLE_ONE_IN);
        let faintest = *lit.select_nth_unstable(rank).1 as f64;
        let most = MAX_OVER_FAINTEST * faintest * f64::from(plan.frame.size.height).powi(2);
        (*hits as f64 / area).min(most) / plan.equivalent_samples(samples)
    }
}

impl Exposure {
    /// The curve for a film of `frame` that holds `equivalent_samples` of the measure.
    pub fn tone(
        self,
        scene: &Scene,
        frame: &Frame,
        equivalent_samples: f64,
        finish: Finish,
    ) -> ToneCurve {
        let typical =
            if scene.look.tone.curve == Curve::Flame { self.of_flame } else { self.metered };
        let hits_per_cell = typical * equivalent_samples / f64::from(frame.cells().y).powi(2);
        ToneCurve::new(scene, frame, hits_per_cell, finish)
    }
}
