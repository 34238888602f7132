//! Finds and reads what a SCENE argument names.

use crate::cli::console;
use crate::error::{Error, Result};
use crate::formats::{self, Collection, Columns, Loaded, ReadOptions, Remedy, presets};
use crate::scene::Scene;
use std::path::Path;

#[derive(clap::Args, Default)]
#[command(next_help_heading = "Reading files")]
pub struct ReadArgs {
    /// The order of a table's numbers, such as a,b,e,c,d,f,p or r,s,theta,phi,e,f; _ passes over one
    #[arg(long, value_name = "ORDER")]
    columns: Option<Columns>,
    /// Draw a flame without the variations or other parts that cannot be drawn
    #[arg(long)]
    skip_unsupported: bool,
}

/// False for the name of a preset, which wins over a file of that name.
pub fn may_be_a_file(name: &&Path) -> bool {
    presets::find(&name.to_string_lossy()).is_none()
}

impl ReadArgs {
    pub fn options(&self) -> ReadOptions {
        ReadOptions { columns: self.columns.clone(), skip_unsupported: self.skip_unsupported }
    }

    /// Warns of each given flag that has no effect on any entry of `collection`.
    pub fn warn_of_ignored_flags(&self, collection: Option<&Collection>) {
        let warn = |flag, remedy, why| match collection {
            None => console::warn_ignored(flag, "without a file"),
            Some(found) if found.entries.iter().any(|entry| entry.remedy == Some(remedy)) => {}
            Some(found) => console::warn_ignored(flag, format!("on {}, which {why}", found.origin)),
        };
        if self.columns.is_some() {
            warn("--columns", Remedy::Columns, "has no table or list whose order is open");
        }
        if self.skip_unsupported {
            warn("--skip-unsupported", Remedy::SkipUnsupported, "has nothing to skip");
        }
    }

    /// Reads a preset, a file, or standard input.
    pub fn collection(&self, name: &Path) -> Result<Collection> {
        self.find(name).inspect(|collection| self.warn_of_ignored_flags(Some(collection)))
    }

    fn find(&self, name: &Path) -> Result<Collection> {
        let text = name.to_string_lossy();
        if name == "-" {
            Collection::read(std::io::stdin(), "standard input", &self.options())
        } else if let Some(preset) = presets::find(&text) {
            Ok(Collection::of_one(text.into_owned(), preset?))
        } else if let Some(linked) = formats::link::read(&text) {
            Ok(Collection::of_one("the link".to_owned(), linked?))
        } else if name.exists() || text.contains(['/', '\\', '.']) {
            Collection::open(name, &self.options())
        } else {
            let hint = presets::hint(&text);
            Err(Error::NotFound(format!("there is no preset or file `{text}`{hint}")))
        }
    }

    /// One scene from `name`; what was assumed in reading it goes to standard error.
    pub fn load(&self, name: &Path, entry: Option<&str>) -> Result<Scene> {
        self.load_with_key(name, entry).map(|(scene, _)| scene)
    }

    /// As `load`, with the key that finds the entry again if its file has others.
    pub fn load_with_key(
        &self,
        name: &Path,
        entry: Option<&str>,
    ) -> Result<(Scene, Option<String>)> {
        let (Loaded { scene, notes }, key) = self.collection(name)?.pick_with_key(entry)?;
        notes.iter().for_each(|note| console::note(format_args!("note: {note}")));
        Ok((scene, key))
    }
}
