//! Files that the program writes. Each is written beside its target and then renamed.

mod apng;
mod draft;
mod exr;
mod frames;
mod gif;
mod gif_palette;
mod jpeg;
mod movie;
mod npy;
mod options;
mod pattern;
mod picture;
mod png;
mod provenance;
mod rows;
mod stamp;
mod still;
mod video;

pub use self::gif::GifWriter;
pub use draft::{Destination, Draft, lock_path_of, save_text, target_of};
pub use frames::Frames;
pub use movie::{FrameWriter, Movie, MovieFormat};
pub use npy::DensityWriter;
pub use options::PictureOptions;
pub use pattern::{is_folder, number_field};
pub use picture::{Format, Picture};
pub use png::PngWriter;
pub use provenance::Provenance;
pub use stamp::Stamp;
pub use still::PictureWriter;
