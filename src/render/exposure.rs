//! Meters a view before it is rendered.
//!
//! A small pilot render, of a fixed size and seed, finds the picture's typical density
//! per unit of area. Tone goes by that alone, so brightness depends on neither image size, point
//! count nor engine, and a tile can be developed before the next is played.

use crate::engine::Engine;
use crate::engine::UNWATCHED;
use crate::engine::cpu::CpuEngine;
use crate::error::Result;
use crate::film::{Finish, ToneCurve};
use crate::plan::{Frame, Pass, Plan, Size, VisibleSet};
use crate::scene::{Curve, Scene};
use std::sync::Arc;

const SHORT_SIDE_PIXELS: f64 = 192.0;
const MAX_SIDE_PIXELS: f64 = 1024.0;
const TRIALS: u64 = 1 << 18;
/// A view that few points reach gets further passes, each four times the last.
const ENOUGH_HITS: u64 = TRIALS / 8;
const MAX_PASSES: u64 = 3;

/// The share of the whole measure in a square of the view's height, at the typical density.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Exposure {
    pub metered: f64,
    /// flam3 meters nothing: its typical density is the whole measure in a unit of world area.
    pub of_flame: f64,
}

impl Exposure {
    pub fn meter(pilot: &mut CpuEngine, visible: &VisibleSet, size: Size) -> Result<Self> {
        let of_flame =
            (2.0 * visible.view.span.log2() - visible.log_mass_unit).clamp(-900.0, 900.0).exp2();
        let shape = size.as_dvec2();
        // Never finer than the image, where a line or a point would be metered too dense to show.
        let scale = (SHORT_SIDE_PIXELS / shape.min_element())
            .min(MAX_SIDE_PIXELS / shape.max_element())
            .min(1.0);
        let sides = (shape * scale).ceil().as_uvec2();
        let frame = Frame { size: Size::new(sides.x, sides.y)?, supersample: 1 };
        let plan = Arc::new(Plan::new(visible, frame, TRIALS));
        pilot.begin(&plan, &plan.frame.whole())?;
        let (mut trials, mut hits) = (0, 0);
        for index in 0..MAX_PASSES {
            let pass_trials = TRIALS << (2 * index);
            pilot.play(&Pass::new(&plan, pilot.workgroup(), 0, index, pass_trials), UNWATCHED)?;
            (trials, hits) = (trials + pass_trials, pilot.hits()?);
            if hits >= ENOUGH_HITS {
                break;
            }
        }
        if hits == 0 {
            return Ok(Self {
                metered: plan.trial_mass.max(f64::MIN_POSITIVE) / trials as f64,
                of_flame,
            });
        }
        // The Rényi area of order 1/2: swayed by neither a few hot pixels nor a faint haze.
        let roots: f64 = pilot.pixel_hits()?.iter().map(|&hits| (hits as f64).sqrt()).sum();
        let area = roots * roots / hits as f64 / f64::from(sides.y).powi(2);
        Ok(Self { metered: hits as f64 / plan.samples(trials) / area, of_flame })
    }

    /// The curve for a film of `frame` that holds `samples` of the measure.
    pub fn tone(self, scene: &Scene, frame: &Frame, samples: f64, finish: Finish) -> ToneCurve {
        let typical =
            if scene.look.tone.curve == Curve::Flame { self.of_flame } else { self.metered };
        ToneCurve::new(scene, frame, typical * samples / f64::from(frame.cells().y).powi(2), finish)
    }
}
