//! The scenes that were last opened or saved.

use serde::{Deserialize, Serialize};

const VERSION: u32 = 1;
const MOST: usize = 8;
/// Longer addresses are not listed: a browser's storage is small, and unsaved work comes first.
const LONGEST_ADDRESS_BYTES: usize = 1 << 16;

#[derive(Default, Serialize, Deserialize)]
pub struct Recent {
    version: u32,
    /// The latest first.
    pub files: Vec<RecentFile>,
}

#[derive(Serialize, Deserialize)]
pub struct RecentFile {
    pub name: String,
    /// A path or, in a page, a link that holds the scene.
    pub address: String,
}

impl Recent {
    /// A list that cannot be read is empty.
    pub fn from_json(text: &str) -> Self {
        serde_json::from_str(text)
            .ok()
            .filter(|recent: &Self| recent.version == VERSION)
            .unwrap_or_default()
    }

    pub fn to_json(&self) -> String {
        serde_json::to_string(self).unwrap_or_default()
    }

    pub fn note(&mut self, file: RecentFile) {
        self.version = VERSION;
        if file.address.len() <= LONGEST_ADDRESS_BYTES {
            self.files.retain(|other| other.address != file.address);
            self.files.insert(0, file);
            self.files.truncate(MOST);
        }
    }
}
