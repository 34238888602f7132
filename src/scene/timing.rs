//! The length and pace of a scene's animation, unless command-line flags override them.

use super::check_range;

pub const MAX_FRAMES: u32 = 1_000_000;
/// The lowest and highest frames per second allowed.
pub const FRAME_RATES: [f64; 2] = [0.1, 120.0];
pub const MAX_SHUTTER: f64 = 4.0;

/// An animation's length and pace: the `[animation]` table of a scene file.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Timing {
    /// Up to a million. The default is 100, or one for each unit of the keyframes' times if that
    /// is more.
    pub frames: Option<u32>,
    /// From 0.1 to 120; 25 by default.
    pub frames_per_second: Option<f64>,
    /// Whether the scene makes one turn over the animation.
    pub spins: bool,
    /// Whether the animation plays forward and then back.
    pub is_looped: bool,
    /// The pace between two keyframes.
    pub ease: Ease,
    /// The share of a frame's time that is blurred into it, from 0 to 4.
    pub shutter: f64,
}

/// The pace between two keyframes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ease {
    /// A steady pace.
    #[default]
    Linear,
    /// Smoothstep: starts and ends at rest.
    Smooth,
}

impl Timing {
    pub(crate) const DEFAULT_FRAMES_PER_SECOND: f64 = 25.0;

    pub(crate) fn frame_rate(&self) -> f64 {
        self.frames_per_second.unwrap_or(Self::DEFAULT_FRAMES_PER_SECOND)
    }

    pub(crate) fn validate(&self) -> Result<(), String> {
        let frames = self.frames.unwrap_or(1);
        check_range("the number of frames", frames.into(), 1.0, MAX_FRAMES.into())?;
        check_range("the frame rate", self.frame_rate(), FRAME_RATES[0], FRAME_RATES[1])?;
        check_range("the shutter", self.shutter, 0.0, MAX_SHUTTER)
    }
}

impl Ease {
    pub(crate) const NAMED: [(&str, Self); 2] =
        [("linear", Self::Linear), ("smooth", Self::Smooth)];

    pub(crate) fn apply(self, share: f64) -> f64 {
        if self == Self::Smooth { share * share * (3.0 - 2.0 * share) } else { share }
    }
}
