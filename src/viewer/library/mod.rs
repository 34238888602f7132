//! An open pack, a folder or the favourites, as a list of scenes that can be changed.

mod changes;
pub mod favourites;
mod folder;
mod item;
mod list;

pub use changes::LibraryChange;
pub use list::{Library, LibraryKind};
