//! Files that the program writes. Each is written beside its target and then renamed.

mod draft;
mod gif;
mod movie;
mod npy;
mod png;

pub use self::png::{PngWriter, save_png};
pub use draft::Draft;
pub use movie::{Movie, MovieFormat};
pub use npy::DensityWriter;
