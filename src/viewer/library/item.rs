//! One scene of a library.

use crate::formats::{Collection, Entry};
use crate::viewer::file::File;
use std::sync::Arc;

/// One entry of a file. A favourite's file is named by its key in the storage.
#[derive(Clone)]
pub struct LibraryItem {
    pub file: File,
    pub entries: Arc<Collection>,
    pub index: usize,
}

impl LibraryItem {
    pub(super) fn all_of(file: File, entries: Collection) -> Vec<Self> {
        let entries = Arc::new(entries);
        let item = |index| Self { file: file.clone(), entries: entries.clone(), index };
        (0..entries.entries.len()).map(item).collect()
    }

    pub fn entry(&self) -> &Entry {
        &self.entries.entries[self.index]
    }
}
