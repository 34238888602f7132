//! The read-only inputs of the loop over one sample range.

use super::lanes::Row;
use super::walkers::Rules;
use crate::plan::Piece;

#[derive(Clone, Copy)]
pub struct TaskContext<'a> {
    pub rules: Rules<'a>,
    pub piece: &'a Piece,
    /// A Julia set's piece of the other sign, which plots half of the samples from the same steps.
    pub twin: Option<&'a Piece>,
    /// The piece's chance to keep a walker in each state; at least two rows.
    pub thresholds: &'a [Row],
    pub palette: &'a [u32],
    pub convergence: f32,
    pub samples: u32,
}
