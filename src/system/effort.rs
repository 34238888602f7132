//! How long preparation may take.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    /// For one moment of a blurred picture, which is framed and steered by another.
    Least,
    /// For a scene or view that is being dragged.
    Quick,
    Full,
}
