//! How long preparation may take.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    /// For a game that needs no camera fit or metering: a motion-blur moment, or a flame's frame.
    Least,
    /// For a scene or view that is being dragged.
    Quick,
    Full,
}
