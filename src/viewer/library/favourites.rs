//! Favourite scenes. Each is stored under a key of its own, so windows cannot undo each other's.

use super::item::LibraryItem;
use crate::error::{Error, Result};
use crate::formats::Collection;
use crate::scene::Scene;
use crate::viewer::editor::WorkId;
use crate::viewer::file::File;
use crate::viewer::storage::Storage;
use crate::viewer::work::now;
use serde::{Deserialize, Serialize};

const KEY_PREFIX: &str = "favourite-";

#[derive(Serialize, Deserialize)]
struct StoredFavourite {
    /// The text of a scene file.
    scene: String,
}

pub fn is_key(text: &str) -> bool {
    text.starts_with(KEY_PREFIX)
}

/// The earliest first. One that this release cannot read is left in storage.
pub(super) fn items(storage: &dyn Storage) -> Vec<LibraryItem> {
    let mut keys = storage.keys();
    keys.retain(|key| is_key(key));
    keys.sort();
    let item = |key: String| {
        let stored: StoredFavourite = serde_json::from_str(&storage.get(&key)?).ok()?;
        let entries = Collection::of_one(key.clone(), Scene::from_toml(&stored.scene).ok()?);
        let file = File::Given { name: key, bytes: stored.scene.as_bytes().into() };
        LibraryItem::all_of(file, entries).pop()
    };
    keys.into_iter().filter_map(item).collect()
}

pub fn contains(storage: &dyn Storage, scene: &Scene) -> bool {
    items(storage).iter().any(|item| item.entry().scene.as_deref() == Ok(scene))
}

/// Returns the new favourite's key.
pub fn add(storage: &dyn Storage, scene: &Scene) -> Result<String> {
    // The time makes the keys sort in the order of adding.
    let key = format!("{KEY_PREFIX}{:014}-{}", now(), WorkId::fresh());
    store(storage, &key, scene).map(|()| key)
}

pub(super) fn store(storage: &dyn Storage, key: &str, scene: &Scene) -> Result<()> {
    let text =
        serde_json::to_string(&StoredFavourite { scene: scene.to_toml() }).unwrap_or_default();
    storage
        .set(key, &text)
        .map_err(|cause| Error::Settings(format!("it cannot be stored: {cause}")))
}
