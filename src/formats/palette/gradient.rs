//! One palette, as read from a file.

use crate::formats::collection::{Entry, Fault};
use crate::scene::{Color, Palette, Scene};

pub const MAX_COLORS: usize = 1 << 16;

pub struct NamedGradient {
    pub name: String,
    pub palette: Result<Palette, Fault>,
    /// What was assumed or changed in reading the palette.
    pub notes: Vec<String>,
}

impl NamedGradient {
    pub(super) fn new(name: &str, colors: Result<Vec<Color>, Fault>) -> Self {
        Self { name: name.to_owned(), palette: colors.map(Palette::Own), notes: Vec::new() }
    }

    pub(super) fn of_flame(entry: Entry) -> Self {
        let colors_of = |scene: Box<Scene>| match scene.look.palette {
            Palette::Own(colors) => Ok(colors),
            Palette::Named(_) => {
                let missing = entry.notes.iter().find(|note| note.starts_with("palette "));
                let cause = missing.and_then(|note| note.split(", so ").next());
                Err(Fault::at(entry.line, cause.unwrap_or("this flame has no palette")))
            }
        };
        Self::new(&entry.name, entry.scene.and_then(colors_of))
    }
}
