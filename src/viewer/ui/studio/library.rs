//! How the studio opens a pack, a folder or the favourites, and the scenes in them.

use super::Studio;
use crate::error::{Error, Result};
use crate::formats::{Collection, ReadOptions};
use crate::scene::Scene;
use crate::viewer::file::File;
use crate::viewer::library::{Library, LibraryChange, LibraryKind, favourites};
use crate::viewer::storage::Storage;
use crate::viewer::ui::action::{Action, LibraryRequest, Message};
use crate::viewer::ui::keys::Command;
use crate::viewer::ui::library_strip::LibraryStrip;
use std::rc::Rc;

impl Studio {
    pub(super) fn show_library(&mut self, library: Library) {
        self.close_library();
        self.library = Some(LibraryStrip::new(library));
    }

    /// In a page, changes to a pack exist nowhere else, so the pack is downloaded first.
    fn close_library(&mut self) {
        self.download_pack();
        self.library = None;
    }

    fn download_pack(&mut self) {
        let Some(LibraryStrip { library, .. }) = &mut self.library else { return };
        if let (true, Some(page), Some(File::Given { name, bytes })) = (
            std::mem::take(&mut library.needs_download),
            &self.page,
            library.items.first().map(|item| &item.file),
        ) {
            page.download(name, bytes);
        }
    }

    /// Lists a pack, and opens its first entry that can be read.
    pub(super) fn open_pack(&mut self, file: File, pack: Collection, options: ReadOptions) {
        let first = pack.entries.iter().position(|entry| entry.scene.is_ok()).unwrap_or(0);
        self.show_library(Library::of_pack(file, pack, options));
        // An entry would take the place of a keyframe, so the user picks which.
        if !(self.timeline.is_shown && self.document().has_keyframes()) {
            self.open_item(first, false);
        }
    }

    /// Lists the pack that the document came from, if it came from one.
    pub(super) fn list_pack_of_document(&mut self) {
        let (document, options) = (self.document(), self.document().options.clone());
        let Some(path) = document.path().filter(|_| document.own_path().is_none()) else { return };
        let file = File::At(path.to_owned());
        if let Some(pack) = file.entries(&options).ok().filter(|pack| pack.entries.len() > 1) {
            let current = document.index_in(path, &pack);
            let mut library = Library::of_pack(file, pack, options);
            library.current = current;
            self.show_library(library);
        }
    }

    /// With `skips_unsupported`, the item's file is read again without what cannot be drawn.
    fn open_item(&mut self, index: usize, skips_unsupported: bool) {
        let Some(library) = self.library.as_mut().map(|strip| &mut strip.library) else { return };
        let Some(mut item) = library.items.get(index).cloned() else { return };
        (library.current, library.opened) = (Some(index), None);
        if skips_unsupported
            && let Ok(entries) = item.file.entries(&library.options.skipping())
            && entries.names().eq(item.entries.names())
        {
            item.entries = entries.into();
        }
        let (before, skip) =
            (self.document().id(), Action::Library(LibraryRequest::OpenWithoutUnsupported));
        self.open_entry((&item.entries, item.index), &item.file, skip);
        let opened = Some(self.document().id()).filter(|&id| id != before && !skips_unsupported);
        self.library.iter_mut().for_each(|strip| strip.library.opened = opened);
    }

    pub(super) fn step_in_library(&mut self, steps: isize) {
        if let Some(index) = self.library.as_ref().and_then(|strip| strip.neighbour(steps)) {
            self.open_item(index, false);
        }
    }

    pub(super) fn serve_library(&mut self, request: LibraryRequest) -> Result<()> {
        let Some(LibraryStrip { library, .. }) = &mut self.library else { return Ok(()) };
        match request {
            LibraryRequest::Open(index) => self.open_item(index, false),
            LibraryRequest::OpenWithoutUnsupported => {
                library.current.into_iter().for_each(|index| self.open_item(index, true))
            }
            LibraryRequest::Change(change) => {
                let is_favourite = matches!(library.kind, LibraryKind::Favourites(_));
                let removed = library
                    .current_item()
                    .filter(|_| is_favourite && change == LibraryChange::Delete);
                let removed = removed.and_then(|item| item.entry().scene.clone().ok());
                let news = library.change(&change, &mut self.editor.document)?.map(Message::news);
                let undo = |scene| {
                    Message::news("It is no longer a favourite.")
                        .with_button("Put it back", Action::AddFavourite(scene))
                };
                news.or(removed.map(undo)).into_iter().for_each(|news| self.say(news));
            }
            LibraryRequest::Download => self.download_pack(),
            LibraryRequest::Close => self.close_library(),
        }
        Ok(())
    }

    fn storage(&self) -> Result<Rc<dyn Storage>> {
        self.keeper
            .storage()
            .ok_or_else(|| Error::Settings("there is nowhere to store favourites".to_owned()))
    }

    pub(super) fn show_favourites(&mut self) -> Result<()> {
        self.storage().map(|storage| self.show_library(Library::of_favourites(storage)))
    }

    pub(super) fn add_favourite(&mut self, scene: &Scene) -> Result<()> {
        let storage = self.storage()?;
        if favourites::contains(&*storage, scene) {
            self.tell("It is a favourite already.");
            return Ok(());
        }
        favourites::add(&*storage, scene)?;
        if self
            .library
            .as_ref()
            .is_some_and(|strip| matches!(strip.library.kind, LibraryKind::Favourites(_)))
        {
            return self.show_favourites();
        }
        self.say(
            Message::news("Added to the favourites.")
                .with_button("Show them", Action::Run(Command::Favourites)),
        );
        Ok(())
    }
}
