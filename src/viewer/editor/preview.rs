//! The scene at a moment of the document's animation.

use super::Lowered;
use crate::animate::{FramePace, Timeline};
use crate::error::Result;
use crate::plan::Size;
use crate::scene::Scene;
use crate::system::Effort;

pub struct Preview {
    keyframes: Vec<Scene>,
    pace: FramePace,
    size: Size,
    timeline: Timeline,
    pub scene: Scene,
    pub lowered: Lowered,
}

impl Preview {
    /// Reuses `old` if it still matches, else makes a new preview. `keyframes` must not be empty.
    pub fn renewed(
        old: Option<Self>,
        keyframes: &[&Scene],
        pace: FramePace,
        size: Size,
    ) -> Result<Self> {
        let serves = |old: &Self| {
            old.is_of(keyframes)
                && (old.size, old.pace.ease, old.pace.spins) == (size, pace.ease, pace.spins)
        };
        if let Some(old) = old.filter(serves) {
            return Ok(Self { pace, ..old });
        }
        let keyframes: Vec<Scene> = keyframes.iter().copied().cloned().collect();
        let timeline = Timeline::new(keyframes.clone(), size, pace.ease, pace.spins)?;
        let scene = keyframes[0].clone();
        Ok(Self { keyframes, pace, size, timeline, scene, lowered: Lowered::default() })
    }

    pub fn is_of(&self, keyframes: &[&Scene]) -> bool {
        self.keyframes.iter().eq(keyframes.iter().copied())
    }

    pub fn go_to(&mut self, frame: f64) {
        let clock = self.timeline.clock(self.pace, frame.min(f64::from(self.pace.frames - 1)));
        if let Some(scene) = self.timeline.main_scene(clock) {
            self.lowered.update(&scene, Effort::Quick);
            self.scene = scene;
        }
    }
}
