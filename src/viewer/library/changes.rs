//! Renames, copies, deletes and saves a library's items, and keeps the document in step.

use super::folder::{path_for_deleted, unused_path};
use super::item::LibraryItem;
use super::{Library, LibraryKind, favourites};
use crate::error::{Error, Result};
use crate::formats::pack::{self, PackEdit};
use crate::formats::{Remedy, SceneFormat};
use crate::output::save_file;
use crate::scene::Scene;
use crate::viewer::editor::Document;
use crate::viewer::file::File;
use crate::viewer::storage::Storage;
use std::path::Path;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum LibraryChange {
    Rename(String),
    Duplicate,
    Delete,
    /// Puts the document in place of the current item, in a pack that has no path.
    Replace,
    /// Adds the document as a new item.
    Add,
}

fn refusal(cause: impl ToString) -> Error {
    Error::Settings(cause.to_string())
}

impl Library {
    /// Makes `change` to the current item. Returns anything that the user should be told.
    pub fn change(
        &mut self,
        change: &LibraryChange,
        document: &mut Document,
    ) -> Result<Option<String>> {
        if matches!(change, LibraryChange::Rename(name) if name.is_empty() || name.contains(char::is_control))
        {
            return Err(refusal("a name needs one line of text"));
        }
        let item = match (change, &self.kind) {
            (_, LibraryKind::Favourites(storage)) => {
                return self.change_favourite(&*storage.clone(), change, document).map(|()| None);
            }
            (_, LibraryKind::Folder(None)) => {
                return Err(refusal("a web page cannot change a folder"));
            }
            (LibraryChange::Add, LibraryKind::Folder(Some(folder))) => {
                let path = unused_path(folder, &document.scene.name, "toml");
                document.save(&path)?;
                self.insert_file(self.items.len(), &path)?;
                return Ok(Some(format!("Saved {}.", path.display())));
            }
            (LibraryChange::Add, _) => self.items.last(),
            _ => self.current_item(),
        };
        let item = item.ok_or_else(|| refusal("pick a scene first"))?.clone();
        match item.file.path().filter(|_| self.is_whole_file(&item)) {
            Some(path) => self.change_file((&item, path), change, document),
            None => self.change_entry(&item, change, document),
        }
    }

    /// A name for a copy of `item`, which no other item has.
    fn name_for_copy(&self, item: &LibraryItem) -> String {
        self.unused_name(&format!("{} copy", self.name_of(item)))
    }

    fn unused_name(&self, wanted: &str) -> String {
        let names =
            (1u32..).map(|n| if n == 1 { wanted.to_owned() } else { format!("{wanted} {n}") });
        names.into_iter().find(|name| !self.has_name(name)).unwrap_or_default()
    }

    fn has_name(&self, name: &str) -> bool {
        self.items.iter().any(|item| self.name_of(item).to_lowercase() == name.to_lowercase())
    }

    /// Lists the file at `path` as item number `place`, and makes that the current one.
    fn insert_file(&mut self, place: usize, path: &Path) -> Result<()> {
        let file = File::At(path.to_owned());
        let entries = file.entries(&self.options).map_err(|refusal| refusal.error)?;
        self.items.splice(place..place, LibraryItem::all_of(file, entries));
        (self.current, self.revision) = (Some(place), self.revision + 1);
        Ok(())
    }

    fn change_favourite(
        &mut self,
        storage: &dyn Storage,
        change: &LibraryChange,
        document: &mut Document,
    ) -> Result<()> {
        let current = || self.current_item().ok_or_else(|| refusal("pick a favourite first"));
        let key_of = |item: &LibraryItem| item.file.name().to_string_lossy().into_owned();
        let named =
            |item: &LibraryItem, name| Result::Ok(Scene { name, ..item.entries.load(0)?.scene });
        let key = match change {
            LibraryChange::Add => favourites::add(storage, &document.checked()?)?,
            LibraryChange::Duplicate => {
                favourites::add(storage, &named(current()?, self.name_for_copy(current()?))?)?
            }
            LibraryChange::Rename(name) => {
                let key = key_of(current()?);
                favourites::store(storage, &key, &named(current()?, name.clone())?)?;
                self.shows(document).then(|| document.follow_name(name));
                key
            }
            LibraryChange::Replace => {
                let key = key_of(current()?);
                favourites::store(storage, &key, &document.checked()?)?;
                document.mark_saved();
                key
            }
            LibraryChange::Delete => {
                let key = key_of(current()?);
                storage.remove(&key);
                self.shows(document).then(|| document.follow_entry(None));
                key
            }
        };
        self.items = favourites::items(storage);
        self.current = self.items.iter().position(|item| key_of(item) == key);
        self.opened = match change {
            LibraryChange::Add => Some(document.id()),
            LibraryChange::Duplicate => None,
            _ => self.opened,
        };
        self.revision += 1;
        Ok(())
    }

    fn change_file(
        &mut self,
        (item, path): (&LibraryItem, &Path),
        change: &LibraryChange,
        document: &mut Document,
    ) -> Result<Option<String>> {
        let (folder, extension) =
            (path.with_file_name(""), path.extension().unwrap_or_default().to_string_lossy());
        let is_open = self.shows(document);
        match change {
            LibraryChange::Rename(name) => {
                let new = unused_path(&folder, name, &extension);
                if new.file_stem().is_none_or(|stem| stem != name.as_str()) {
                    let cause = "is taken, or has a character that not every system allows in a file's name";
                    return Err(refusal(format!("“{name}” {cause}")));
                }
                std::fs::rename(path, &new).map_err(Error::writing(&new))?;
                is_open.then(|| document.follow_entry(Some((&new, None))));
                self.replace_items(item, vec![LibraryItem { file: File::At(new), ..item.clone() }]);
                Ok(None)
            }
            LibraryChange::Duplicate => {
                let new = unused_path(&folder, &self.name_for_copy(item), &extension);
                save_file(&new, &item.file.bytes()?)?;
                self.insert_file(self.current.map_or(0, |current| current + 1), &new).map(|()| None)
            }
            LibraryChange::Delete => {
                let new = path_for_deleted(path, &self.name_of(item))?;
                std::fs::rename(path, &new).map_err(Error::writing(&new))?;
                is_open.then(|| document.follow_entry(None));
                self.replace_items(item, Vec::new());
                Ok(Some(format!("Moved it to {}.", new.display())))
            }
            LibraryChange::Replace | LibraryChange::Add => {
                Err(refusal("save the scene from the File menu"))
            }
        }
    }

    /// The pack that `item` is in, as it is now. Fails if its entries are not those that are listed.
    fn current_bytes(&mut self, item: &LibraryItem) -> Result<std::sync::Arc<[u8]>> {
        let (bytes, name) = (item.file.bytes()?, item.file.name().display().to_string());
        let now = File::Given { name: name.clone(), bytes: bytes.clone() }.entries(&self.options);
        let now = now.map_err(|refusal| refusal.error)?;
        if now.names().eq(item.entries.names()) && pack::games(&now) == pack::games(&item.entries) {
            return Ok(bytes);
        }
        self.replace_items(item, LibraryItem::all_of(item.file.clone(), now));
        self.current = None;
        Err(refusal(format!("{name} has changed on disk, and is now listed as it is; pick again")))
    }

    fn change_entry(
        &mut self,
        item: &LibraryItem,
        change: &LibraryChange,
        document: &mut Document,
    ) -> Result<Option<String>> {
        let cannot = || {
            refusal(format!(
                "{} is not laid out so that one entry can be changed",
                item.file.name().display()
            ))
        };
        let format = SceneFormat::of(item.file.name())
            .map_err(|_| refusal("only a .flame or .ifs pack can be changed"))?;
        let bytes = self.current_bytes(item)?;
        let name = match change {
            LibraryChange::Rename(name) => name.clone(),
            LibraryChange::Duplicate => self.name_for_copy(item),
            LibraryChange::Add if document.scene.name.trim().is_empty() => {
                self.unused_name("Untitled")
            }
            LibraryChange::Add => {
                self.unused_name(&document.scene.name.trim().replace(char::is_control, " "))
            }
            LibraryChange::Replace | LibraryChange::Delete => item.entry().name.clone(),
        };
        let is_saving = matches!(change, LibraryChange::Add | LibraryChange::Replace);
        let exported = is_saving
            .then(|| Scene { name: name.clone(), ..document.checked()? }.export(format))
            .transpose()?;
        let (text, losses) =
            exported.map(|exported| (exported.text, exported.losses)).unwrap_or_default();
        let edit = match change {
            LibraryChange::Rename(_) => PackEdit::Rename(&name),
            LibraryChange::Duplicate => PackEdit::Duplicate(&name),
            LibraryChange::Add => PackEdit::InsertAfter(&text),
            LibraryChange::Replace if item.entry().remedy == Some(Remedy::SkipUnsupported) => {
                return Err(refusal(
                    "the entry has parts that cannot be drawn, which would be lost; add a new one",
                ));
            }
            LibraryChange::Replace => PackEdit::Replace(&text),
            LibraryChange::Delete if item.entries.entries.len() == 1 => {
                return Err(refusal("a pack needs one entry at least"));
            }
            LibraryChange::Delete => PackEdit::Delete,
        };
        let edited =
            pack::edited((&bytes, format), item.index, edit, &self.options).ok_or_else(cannot)?;
        let mut news = (!losses.is_empty()).then(|| {
            format!("Wrote “{name}” to the pack, which cannot hold {}.", losses.join("; "))
        });
        let file = match &item.file {
            File::At(path) => {
                if *change == LibraryChange::Delete {
                    let entry = pack::entry_alone((&bytes, format), item.index, item.entry().line);
                    let kept = path_for_deleted(path, &name)?;
                    save_file(&kept, &entry.ok_or_else(cannot)?)?;
                    news = Some(format!("Moved it to {}.", kept.display()));
                }
                save_file(path, &edited).map(|()| item.file.clone())?
            }
            File::Given { name, .. } => {
                self.needs_download = true;
                File::Given { name: name.clone(), bytes: edited.into() }
            }
        };
        let entries = file.entries(&self.options).map_err(|refusal| refusal.error)?;
        if *change == LibraryChange::Add
            || matches!(change, LibraryChange::Rename(_)) && self.shows(document)
        {
            document.follow_name(&name);
        }
        if let Some(path) = file.path() {
            // A scene that the pack cannot hold whole keeps its own file, or stays unsaved.
            if *change == LibraryChange::Add && losses.is_empty() {
                document.follow_entry(Some((path, entries.key_of(item.index + 1))));
                document.mark_saved();
            } else if let Some(index) = document.index_in(path, &item.entries) {
                let moved = edit.moved(item.index, index);
                document.follow_entry(moved.map(|index| (path, entries.key_of(index))));
            }
        }
        let first = self.replace_items(item, LibraryItem::all_of(file, entries));
        (self.current, self.opened) = match change {
            LibraryChange::Add => (Some(first + item.index + 1), Some(document.id())),
            LibraryChange::Duplicate => (Some(first + item.index + 1), None),
            LibraryChange::Delete => (None, None),
            LibraryChange::Rename(_) | LibraryChange::Replace => (self.current, self.opened),
        };
        Ok(news)
    }
}
