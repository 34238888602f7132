//! Deep zoom. Words are composed in fixed point, with as many bits as the depth needs, until they
//! are about the size of the view. From there on f64, and in the walkers f32, is enough.

mod address;
mod descent;
mod long_word;

pub use address::{Address, locate};
pub use descent::descend;
