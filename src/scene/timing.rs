//! The length and pace of a scene's animation, unless command-line flags override them.

pub const MAX_FRAMES: u32 = 1_000_000;
/// The lowest and highest frames per second allowed.
pub const FRAME_RATES: [f64; 2] = [0.1, 120.0];
pub const MAX_SHUTTER: f64 = 4.0;

/// The `[animation]` table. Only a scene's first keyframe has one.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Timing {
    pub frames: Option<u32>,
    pub frames_per_second: Option<f64>,
    pub spins: bool,
    /// Whether the animation plays forward and then back.
    pub is_looped: bool,
    pub ease: Ease,
    /// The share of a frame's time that is blurred into it.
    pub shutter: f64,
}

/// The pace between two keyframes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Ease {
    #[default]
    Linear,
    /// Smoothstep: starts and ends at rest.
    Smooth,
}

impl Timing {
    pub const DEFAULT_FRAMES_PER_SECOND: f64 = 25.0;

    pub fn frame_rate(&self) -> f64 {
        self.frames_per_second.unwrap_or(Self::DEFAULT_FRAMES_PER_SECOND)
    }
}

impl Ease {
    pub const NAMED: [(&str, Self); 2] = [("linear", Self::Linear), ("smooth", Self::Smooth)];

    pub fn apply(self, share: f64) -> f64 {
        if self == Self::Smooth { share * share * (3.0 - 2.0 * share) } else { share }
    }
}
