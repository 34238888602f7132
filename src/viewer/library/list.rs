//! A library's items, and which of them is current.

use super::item::LibraryItem;
use super::{favourites, folder};
use crate::error::Result;
use crate::formats::{Collection, ReadOptions};
use crate::viewer::editor::{Document, WorkId};
use crate::viewer::errand::Errand;
use crate::viewer::file::File;
use crate::viewer::storage::Storage;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

pub struct Library {
    pub kind: LibraryKind,
    pub items: Vec<LibraryItem>,
    /// The item that was last picked.
    pub current: Option<usize>,
    /// The document that was opened from the current item.
    pub opened: Option<WorkId>,
    /// Counts the changes to `items` other than additions at the end.
    pub revision: u64,
    /// True if a pack that has no path has been changed since it was last downloaded.
    pub needs_download: bool,
    pub options: ReadOptions,
    /// The reading of a folder. It gives each file's items, and then `None`.
    reading: Option<Errand<Option<Vec<LibraryItem>>>>,
}

pub enum LibraryKind {
    Pack,
    /// A web page is given a folder's files, and no path.
    Folder(Option<PathBuf>),
    Favourites(Rc<dyn Storage>),
}

impl Library {
    fn new(kind: LibraryKind, items: Vec<LibraryItem>, options: ReadOptions) -> Self {
        let (current, opened, revision, needs_download, reading) = Default::default();
        Self { kind, items, current, opened, revision, needs_download, options, reading }
    }

    pub fn of_pack(file: File, entries: Collection, options: ReadOptions) -> Self {
        Self::new(LibraryKind::Pack, LibraryItem::all_of(file, entries), options)
    }

    /// The files are read in the background; see [`Self::catch_up`].
    pub fn of_folder(path: &Path, options: ReadOptions) -> Result<Self> {
        let reading = Some(folder::read(path, options.clone())?);
        Ok(Self {
            reading,
            ..Self::new(LibraryKind::Folder(Some(path.into())), Vec::new(), options)
        })
    }

    /// A folder whose files a web page will be given one by one.
    pub fn of_given_folder(options: ReadOptions) -> Self {
        Self::new(LibraryKind::Folder(None), Vec::new(), options)
    }

    pub fn add_given_file(&mut self, file: File) {
        self.items.extend(folder::items_of(file, &self.options));
    }

    pub fn of_favourites(storage: Rc<dyn Storage>) -> Self {
        let items = favourites::items(&*storage);
        Self::new(LibraryKind::Favourites(storage), items, ReadOptions::default())
    }

    /// Takes the items that have been read since the last call. Returns whether more will come.
    pub fn catch_up(&mut self) -> bool {
        while let Some(news) = self.reading.as_mut().and_then(Errand::take) {
            match news {
                Ok(Some(items)) => self.items.extend(items),
                Ok(None) | Err(_) => self.reading = None,
            }
        }
        self.reading.is_some()
    }

    pub fn title(&self) -> String {
        let path = match &self.kind {
            LibraryKind::Pack => self.items.first().map(|item| item.file.name()),
            LibraryKind::Folder(path) => path.as_deref(),
            LibraryKind::Favourites(_) => return "Favourites".to_owned(),
        };
        path.and_then(Path::file_name).map_or("Folder".into(), |name| name.to_string_lossy().into())
    }

    /// Whether `item` is a whole file of a folder, and so goes by the file's name.
    pub(super) fn is_whole_file(&self, item: &LibraryItem) -> bool {
        matches!(self.kind, LibraryKind::Folder(_)) && item.entries.entries.len() == 1
    }

    pub fn name_of(&self, item: &LibraryItem) -> String {
        let stem = item.file.name().file_stem().filter(|_| self.is_whole_file(item));
        let name = stem.map_or(item.entry().name.as_str().into(), |stem| stem.to_string_lossy());
        if name.is_empty() { "Untitled".to_owned() } else { name.replace(char::is_control, " ") }
    }

    /// The indices of the items that have `text` in their name, or in a variation's.
    pub fn search(&self, text: &str) -> Vec<usize> {
        let text = text.trim().to_lowercase();
        let holds = |name: &str| name.to_lowercase().contains(&text);
        let matches = |item: &LibraryItem| {
            let scenes = item.entry().scene.iter();
            let maps = scenes
                .flat_map(|scene| scene.maps().unwrap_or_default().iter().chain(&scene.final_maps));
            let mut variations = maps.flat_map(|map| &map.variations);
            holds(&self.name_of(item)) || variations.any(|variation| holds(variation.kind.name))
        };
        (0..self.items.len())
            .filter(|&index| text.is_empty() || matches(&self.items[index]))
            .collect()
    }

    pub fn current_item(&self) -> Option<&LibraryItem> {
        self.items.get(self.current?)
    }

    /// Whether `document` came from the current item.
    pub fn shows(&self, document: &Document) -> bool {
        self.current_item().is_some_and(|item| match item.file.path() {
            Some(path) => document.index_in(path, &item.entries) == Some(item.index),
            None => self.opened == Some(document.id()),
        })
    }

    /// Reads the file at `path` again, if it is one of the library's.
    pub fn read_again(&mut self, path: &Path) {
        let is_there = |item: &&LibraryItem| {
            item.file
                .path()
                .is_some_and(|own| std::path::absolute(own).ok() == std::path::absolute(path).ok())
        };
        if let Some(item) = self.items.iter().find(is_there).cloned()
            && let Ok(entries) = item.file.entries(&self.options)
        {
            self.replace_items(&item, LibraryItem::all_of(item.file.clone(), entries));
        }
    }

    /// Puts `new` in place of all the items of the file that `old` is in. Returns their first index.
    pub(super) fn replace_items(&mut self, old: &LibraryItem, new: Vec<LibraryItem>) -> usize {
        let is_in_file = |item: &LibraryItem| Arc::ptr_eq(&item.entries, &old.entries);
        let first = self.items.iter().position(is_in_file).unwrap_or_default();
        let (old_end, new_end) = (first + old.entries.entries.len(), first + new.len());
        self.items.splice(first..old_end, new);
        self.current = self.current.and_then(|current| match current {
            _ if current >= old_end => Some(current + new_end - old_end),
            _ => (current < new_end).then_some(current),
        });
        self.revision += 1;
        first
    }
}
