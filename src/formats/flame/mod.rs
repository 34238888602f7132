//! Fractal flames, in the XML of flam3, Apophysis, Fractorium and JWildfire.
//!
//! Each file here reads one part of a flame, in any dialect, and writes it back.

mod animation;
mod camera;
mod curves;
mod game;
mod leftovers;
mod look;
mod motion_curves;
mod palette;
mod read;
mod reading;
mod terms;
mod write;
mod xform;
mod xml;

pub use read::{is_in, read};
pub use write::write;
#[cfg(feature = "cli")]
pub use write::{DEFAULT_FLAME_SIZE, is_for_jwildfire};
#[cfg(feature = "studio")]
pub use xml::{FLAME_TAGS, lenient_reader};
