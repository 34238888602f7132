//! How long preparation may take.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    /// For what is neither framed nor metered: a moment of a blurred picture, or a flame's frame.
    Least,
    /// For a scene or view that is being dragged.
    Quick,
    Full,
}
