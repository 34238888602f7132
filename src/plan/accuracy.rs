//! How faithfully a view of the measure can be drawn.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Accuracy {
    #[default]
    Exact,
    /// Too many overlapping copies meet the view, so an unbiased sample of them is drawn.
    Sampled,
    /// The view is finer than the walkers' precision, and pieces cannot make up for it.
    OutOfDepth,
}
