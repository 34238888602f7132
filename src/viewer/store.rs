//! What the window keeps from one run to the next: its recent files, and unsaved work.

use crate::error::{Error, Result};
use crate::output::save_text;
use crate::scene::Scene;
use std::fs::{self, File};
use std::path::PathBuf;

const PREFIX: &str = "unsaved-";
const RECENT: &str = "recent.json";

pub struct Store {
    folder: PathBuf,
    own: Option<Unsaved>,
}

/// A scene file, and a lock that says it is in use. The system frees that however a program ends.
pub struct Unsaved {
    pub path: PathBuf,
    lock: File,
}

impl Unsaved {
    pub fn discard(self) {
        // What cannot be removed is offered again, which does no harm.
        fs::remove_file(&self.path).ok();
        drop(self.lock);
        fs::remove_file(self.path.with_extension("lock")).ok();
    }
}

impl Store {
    /// The folder is made when it is first written to.
    pub fn new(folder: PathBuf) -> Self {
        Self { folder, own: None }
    }

    pub fn recent(&self) -> String {
        fs::read_to_string(self.folder.join(RECENT)).unwrap_or_default()
    }

    pub fn set_recent(&self, text: &str) -> Result<()> {
        fs::create_dir_all(&self.folder).map_err(Error::writing(&self.folder))?;
        save_text(&self.folder.join(RECENT), text)
    }

    /// Keeps `unsaved` in place of what this run has kept before.
    pub fn keep(&mut self, unsaved: Option<&Scene>) -> Result<()> {
        let Some(scene) = unsaved else {
            self.own.take().into_iter().for_each(Unsaved::discard);
            return Ok(());
        };
        let own = self.own.take().map_or_else(|| self.claim(), Ok);
        let own = own.map_err(Error::writing(&self.folder))?;
        save_text(&self.own.insert(own).path, &scene.to_toml())
    }

    fn claim(&self) -> std::io::Result<Unsaved> {
        fs::create_dir_all(&self.folder)?;
        let mut names = tempfile::Builder::new();
        let (lock, path) =
            names.prefix(PREFIX).suffix(".lock").tempfile_in(&self.folder)?.keep()?;
        // Where files cannot be locked, no other run takes the work for abandoned either.
        lock.try_lock().ok();
        Ok(Unsaved { path: path.with_extension("toml"), lock })
    }

    /// What runs that have ended left unsaved, the latest last.
    pub fn abandoned(&self) -> Vec<Unsaved> {
        let entries = self.folder.read_dir().into_iter().flatten().flatten();
        let is_scene = |name: &str| name.starts_with(PREFIX) && name.ends_with(".toml");
        let mut scenes: Vec<_> =
            entries.filter(|own| own.file_name().to_str().is_some_and(is_scene)).collect();
        scenes.sort_by_cached_key(|own| own.metadata().and_then(|own| own.modified()).ok());
        let take = |path: PathBuf| {
            let mut options = File::options();
            let lock = options.write(true).create(true).open(path.with_extension("lock")).ok()?;
            lock.try_lock().is_ok().then_some(Unsaved { path, lock })
        };
        scenes.into_iter().filter_map(|own| take(own.path())).collect()
    }
}
