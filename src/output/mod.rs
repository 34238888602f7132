//! Files that the program writes. Each is written beside its target and then renamed.

mod apng;
mod batch;
mod draft;
mod exr;
mod frames;
mod gif;
mod gif_palette;
mod jpeg;
mod movie;
mod npy;
mod pattern;
mod picture;
mod ply;
mod png;
mod provenance;
mod rows;
mod stamp;
mod still;
mod video;

pub use self::gif::GifWriter;
pub use batch::batch_paths;
pub use draft::{Destination, Draft, lock_path_of, save_text, target_of};
pub use frames::Frames;
pub use movie::{FrameWriter, Movie, MovieFormat};
pub use npy::DensityWriter;
pub use pattern::is_folder;
pub use picture::{Format, Picture};
pub use ply::save_ply;
pub use png::PngWriter;
pub use provenance::Provenance;
pub use stamp::Stamp;
pub use still::PictureWriter;
