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
