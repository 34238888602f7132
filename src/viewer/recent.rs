//! The scenes that were last opened or saved.

use super::storage::Storage;
use serde::{Deserialize, Serialize};

const KEY: &str = "recent";
const VERSION: u32 = 1;
const MOST: usize = 8;
/// Longer addresses are not listed: a browser's storage is small, and unsaved work comes first.
const LONGEST_ADDRESS_BYTES: usize = 1 << 16;

#[derive(Serialize, Deserialize)]
struct StoredList {
    version: u32,
    files: Vec<RecentFile>,
}

#[derive(Serialize, Deserialize)]
pub struct RecentFile {
    pub name: String,
    /// A path or, in a page, a link that holds the scene.
    pub address: String,
}

/// The latest first. A list that cannot be read is empty.
pub fn list(storage: &dyn Storage) -> Vec<RecentFile> {
    let stored = storage.get(KEY).and_then(|text| serde_json::from_str::<StoredList>(&text).ok());
    stored.filter(|stored| stored.version == VERSION).map_or(Vec::new(), |stored| stored.files)
}

pub fn note(storage: &dyn Storage, file: RecentFile) {
    let mut files = list(storage);
    if file.address.len() <= LONGEST_ADDRESS_BYTES {
        files.retain(|other| other.address != file.address);
        files.insert(0, file);
        files.truncate(MOST);
    }
    let text = serde_json::to_string(&StoredList { version: VERSION, files }).unwrap_or_default();
    // The list is only a convenience.
    storage.set(KEY, &text).ok();
}
