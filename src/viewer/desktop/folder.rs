//! The desktop's storage: a JSON file for each key, in a folder of the user's.

use crate::error::Error;
use crate::output::save_file;
use crate::viewer::storage::Storage;
use crate::viewer::work::StoredWork;
use std::fs::{self, File};
use std::path::PathBuf;

pub struct Folder(PathBuf);

impl Folder {
    /// The folder is made when it is first written to.
    pub fn open(path: PathBuf) -> Self {
        let folder = Self(path);
        folder.migrate_version_1();
        folder
    }

    /// Version 1 kept unsaved work as `unsaved-*.toml`, beside a file that its window held locked.
    fn migrate_version_1(&self) {
        for stem in self.stems(".toml").into_iter().filter(|stem| stem.starts_with("unsaved-")) {
            let [scene, lock] = ["toml", "lock"].map(|end| self.0.join(format!("{stem}.{end}")));
            let is_open = File::open(&lock).is_ok_and(|lock| lock.try_lock().is_err());
            let text = fs::read_to_string(&scene).ok().filter(|_| !is_open);
            if text.is_some_and(|text| StoredWork::migrate(text, self).is_ok()) {
                fs::remove_file(scene).and_then(|()| fs::remove_file(lock)).ok();
            }
        }
    }

    fn stems(&self, ending: &str) -> Vec<String> {
        let entries = self.0.read_dir().into_iter().flatten().flatten();
        let stem =
            |entry: fs::DirEntry| Some(entry.file_name().to_str()?.strip_suffix(ending)?.into());
        entries.filter_map(stem).collect()
    }

    fn path_of(&self, key: &str) -> PathBuf {
        self.0.join(format!("{key}.json"))
    }
}

impl Storage for Folder {
    fn get(&self, key: &str) -> Option<String> {
        fs::read_to_string(self.path_of(key)).ok()
    }

    fn set(&self, key: &str, text: &str) -> Result<(), String> {
        let made = fs::create_dir_all(&self.0).map_err(Error::writing(&self.0));
        made.and_then(|()| save_file(&self.path_of(key), text)).map_err(|error| error.to_string())
    }

    fn remove(&self, key: &str) {
        // What cannot be removed is listed again, which does no harm.
        fs::remove_file(self.path_of(key)).ok();
    }

    fn keys(&self) -> Vec<String> {
        self.stems(".json")
    }
}
