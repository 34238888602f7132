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

#[cfg(feature = "studio")]
pub use self::gif::GifWriter;
#[cfg(feature = "cli")]
pub use draft::target_of;
pub use draft::{Destination, Draft, lock_path_of, save_file};
pub use frames::Frames;
#[cfg(feature = "studio")]
pub use movie::FrameWriter;
pub use movie::{Movie, MovieFormat};
pub use npy::DensityWriter;
pub use options::PictureOptions;
#[cfg(feature = "cli")]
pub use pattern::{is_folder, number_field};
pub use picture::{Format, Picture};
pub use png::PngWriter;
pub use provenance::Provenance;
pub use stamp::Stamp;
pub use still::PictureWriter;
