//! The small renders that come before a picture: one meters it, and two light a solid.

use crate::accumulator::exposure::Meter;
use crate::accumulator::{Event, LightPilots};
use crate::engine::cpu::CpuEngine;
use crate::error::Result;
use crate::film::Lighting;
use std::sync::Arc;
use std::time::Duration;

pub struct Pilots {
    pub meter: Meter,
    /// `None` unless the scene is a solid.
    pub light: Option<LightPilots>,
}

impl Pilots {
    /// Does a little of the first unfinished pilot. Gives `None` once all are finished.
    pub fn step(&mut self, engine: &mut CpuEngine, now: Duration) -> Result<Option<Event>> {
        if self.meter.exposure.is_none() {
            return self.meter.step(engine, now).map(Some);
        }
        let unfinished = self.light.as_mut().filter(|light| light.lighting.is_none());
        unfinished.map(|light| light.step(engine, now)).transpose()
    }

    pub fn are_finished(&self) -> bool {
        self.meter.exposure.is_some() && (self.light.is_none() || self.lighting().is_some())
    }

    /// Call after the engine has dropped its work.
    pub fn restart(&mut self) {
        self.meter.restart();
        self.light.iter_mut().for_each(LightPilots::restart);
    }

    pub fn lighting(&self) -> Option<Arc<Lighting>> {
        self.light.as_ref()?.lighting.clone()
    }
}
