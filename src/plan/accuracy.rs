//! How true to the measure a view can be drawn.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Accuracy {
    #[default]
    Exact,
    /// Too many overlapping copies meet the view, so a fair sample of them stands for all.
    Sampled,
    /// The view is finer than the walkers' precision, and pieces cannot make up for it.
    OutOfDepth,
}

impl Accuracy {
    pub fn warning(self) -> Option<&'static str> {
        match self {
            Self::Exact => None,
            Self::Sampled => Some(
                "too many copies overlap at this zoom to follow them all, so a fair \
                     sample of them is drawn",
            ),
            Self::OutOfDepth => Some(
                "precision runs out at this zoom: only affine maps with a bounded attractor go deeper",
            ),
        }
    }
}
