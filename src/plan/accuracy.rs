//! How faithfully a view of the measure can be drawn.

/// Walkers place a point to about this share of its distance from their origin.
pub(super) const WALKER_PRECISION: f64 = 2e-7;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Accuracy {
    #[default]
    Exact,
    /// Too many overlapping copies meet the view, so an unbiased sample of them is drawn.
    Sampled,
    /// The view is finer than the walkers' precision, and pieces cannot make up for it.
    OutOfDepth,
}
