//! Finds and reads what a SCENE argument names.

use crate::cli::console;
use crate::error::{Error, Result};
use crate::formats::{self, Collection, Columns, Loaded, ReadOptions, presets};
use crate::scene::Scene;
use std::path::Path;

#[derive(clap::Args, Default)]
#[command(next_help_heading = "Reading files")]
pub struct ReadArgs {
    /// The order of a table's numbers, such as a,b,e,c,d,f,p; _ passes over one
    #[arg(long, value_name = "ORDER")]
    columns: Option<Columns>,
    /// Draw a flame without the variations, 3D camera or layers that cannot be drawn
    #[arg(long)]
    skip_unsupported: bool,
}

impl ReadArgs {
    pub fn options(&self) -> ReadOptions {
        ReadOptions { columns: self.columns.clone(), skip_unsupported: self.skip_unsupported }
    }

    /// Reads a preset, a file, or standard input.
    pub fn collection(&self, name: &Path) -> Result<Collection> {
        let text = name.to_string_lossy();
        if name == "-" {
            formats::read(std::io::stdin(), Path::new("standard input"), &self.options())
        } else if let Some(preset) = presets::find(&text) {
            Ok(Collection::of_one(text.into_owned(), preset?))
        } else if name.exists() || text.contains(['/', '\\', '.']) {
            formats::open(name, &self.options())
        } else {
            Err(Error::NotFound(format!(
                "there is no preset or file `{text}`{}",
                presets::hint(&text)
            )))
        }
    }

    /// One scene from `name`; what was assumed in reading it goes to standard error.
    pub fn load(&self, name: &Path, entry: Option<&str>) -> Result<Scene> {
        let Loaded { scene, notes } = self.collection(name)?.pick(entry)?;
        notes.iter().for_each(|note| console::note(format_args!("note: {note}")));
        Ok(scene)
    }
}
