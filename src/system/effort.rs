//! How long preparation may take.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    /// For a scene or view that is being dragged.
    Quick,
    Full,
}
