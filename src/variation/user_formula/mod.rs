//! Formulas that users type.
//!
//! `statements` and `parser` turn the text into a `syntax` list of expressions. `lowering` hands
//! each to the recorder, through the table in `functions`, as a built-in variation's Rust would.
//! The text is kept only to be shown and saved.

mod arithmetic;
mod formula;
mod functions;
mod inspection;
mod lowering;
mod parser;
mod statements;
mod syntax;
#[cfg(test)]
mod tests;

pub use formula::{MAX_SCENE_OPERATIONS, UserFormula};
