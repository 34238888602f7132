//! Mathematics as text: the tokens and the grammar that users' formulas share with the reader of
//! published code.

mod grammar;
pub mod tokens;

pub use grammar::{Grammar, MAX_DEPTH};
