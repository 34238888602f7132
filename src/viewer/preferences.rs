//! Settings that last between runs. docs/window.md describes how they are stored.

use super::export_settings::ExportSettings;
use super::storage::Storage;
use serde::{Deserialize, Serialize};

const KEY: &str = "preferences";

/// A missing or unknown field is passed over, so releases can share what is stored.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Preferences {
    /// The window's width and height, in points, when it is not maximised.
    pub window_size: Option<[f64; 2]>,
    pub is_maximized: bool,
    pub picture_export: Option<ExportSettings>,
    pub movie_export: Option<ExportSettings>,
}

impl Preferences {
    /// What cannot be read gives the defaults.
    pub fn of(storage: &dyn Storage) -> Self {
        storage.get(KEY).and_then(|text| serde_json::from_str(&text).ok()).unwrap_or_default()
    }

    pub fn store(self, storage: &dyn Storage) {
        // Preferences are only a convenience.
        storage.set(KEY, &serde_json::to_string(&self).unwrap_or_default()).ok();
    }
}
