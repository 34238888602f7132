//! Files that the program writes. Each is written beside its target and then renamed.

mod draft;
mod exr;
mod gif;
mod jpeg;
mod movie;
mod npy;
mod picture;
mod png;

pub use draft::{Draft, save_text};
pub use movie::{Movie, MovieFormat};
pub use npy::DensityWriter;
pub use picture::{Format, Picture, save_png};
