//! The exposure that suits a view. flam3's tone meters nothing, so a zoom gets darker or brighter.

use super::exposure::Meter;
use super::{Settings, Subject};
use crate::engine::cpu::CpuEngine;
use crate::error::Result;
use crate::plan::VisibleSet;
use crate::scene::{Curve, Scene, Tone};
use std::time::Duration;

/// How opaque the view's typical density is made.
const TYPICAL_OPACITY: f64 = 0.6;

impl Scene {
    /// The exposure, in stops, that shows this scene's view well in a picture of this size.
    ///
    /// Only [`Curve::Flame`] needs one: the other curves are metered for each view, and get 0. It
    /// takes a small render on this thread, and does not depend on the exposure that the scene has.
    pub fn exposure_for_view(&self, width: u32, height: u32) -> Result<f64> {
        let tone = self.look.tone;
        if tone.curve != Curve::Flame {
            return Ok(0.0);
        }
        let settings = Settings::new(width, height);
        let (Subject { tables, view, effort, .. }, size) =
            (Subject::of(self, &settings)?, settings.checked_size()?);
        let visible = VisibleSet::new(tables, view, size, effort);
        // The view is metered as carefully as for a curve that goes by the meter.
        let (mut meter, mut engine) =
            (Meter::new(&visible, size, effort, Curve::Log)?, CpuEngine::best(None));
        let exposure = loop {
            match meter.exposure {
                Some(exposure) => break exposure,
                None => meter.step(&mut engine, Duration::ZERO)?,
            };
        };
        // The tone curve, backward: opacity is a root of the brightness times a logarithm of density.
        let density = (TYPICAL_OPACITY.powf(tone.gamma) / tone.flame.brightness).exp_m1();
        let stops = (density * exposure.of_flame / exposure.metered).log2();
        Ok((stops.clamp(-Tone::MAX_EXPOSURE_STOPS, Tone::MAX_EXPOSURE_STOPS) * 100.0).round()
            / 100.0)
    }
}
