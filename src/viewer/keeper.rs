//! Stores each piece of work under an id of its own, the list of recent files, and the preferences.

use super::editor::{DocumentState, WorkId};
use super::preferences::Preferences;
use super::recent::{self, RecentFile};
use super::storage::Storage;
use super::work::{self, KEY_PREFIX, KeptWork, StoredWork, key_of};
use crate::error::Result;
use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};
use std::rc::Rc;

/// How many pieces of work are kept, not counting those that are the only copy of their edits.
const MAX_REPLACEABLE: usize = 30;
/// The key under which version 1 of the web page stored its one scene.
const VERSION_1_KEY: &str = "work";

/// Stores and lists work. The default has no storage, and keeps nothing.
#[derive(Default)]
pub struct Keeper {
    storage: Option<Rc<dyn Storage>>,
    last_kept: Option<KeptWork>,
    last_time: u64,
    /// Checksums of the texts that this window stored or took over. Any other is another window's.
    checksums: HashMap<WorkId, u32>,
    /// Work whose edits are nowhere else, and could not be stored.
    unkept: HashSet<WorkId>,
    is_failing: bool,
    /// The id of the latest copy of another window's work, and that work.
    copied: Option<(WorkId, DocumentState)>,
    /// The preferences, if there is no storage for them.
    preferences: Preferences,
}

fn checksum(text: &str) -> u32 {
    crc32fast::hash(text.as_bytes())
}

impl Keeper {
    pub fn new(storage: Rc<dyn Storage>) -> Self {
        let scene =
            storage.get(VERSION_1_KEY).and_then(|text| StoredWork::scene_of_version_1(&text));
        if scene.is_some_and(|scene| StoredWork::migrate(scene, &*storage).is_ok()) {
            storage.remove(VERSION_1_KEY);
        }
        Self { storage: Some(storage), ..Self::default() }
    }

    fn text_of(&self, id: WorkId) -> Option<String> {
        self.storage.as_ref()?.get(&key_of(id))
    }

    pub fn is_up_to_date(&self, work: &KeptWork) -> bool {
        self.last_kept.as_ref() == Some(work)
    }

    /// Whether nothing is stored under `id`, as after another window has removed it.
    pub fn lacks(&self, id: WorkId) -> bool {
        self.storage.is_some() && self.text_of(id).is_none()
    }

    /// Whether storing under `id` would replace what another window has stored.
    pub fn is_anothers(&self, id: WorkId) -> bool {
        self.text_of(id).is_some_and(|text| self.checksums.get(&id) != Some(&checksum(&text)))
    }

    /// Claims the work stored under `id` for this window, as after a tab is reloaded.
    pub fn take_over(&mut self, id: WorkId) {
        self.checksums.extend(self.text_of(id).map(|text| (id, checksum(&text))));
    }

    pub fn has_unkept_work(&self) -> bool {
        !self.unkept.is_empty()
    }

    /// Stores `work`. Returns the cause of a failure, but only once while storage keeps failing.
    pub fn keep(&mut self, work: KeptWork) -> Option<String> {
        // Work that is stored within one millisecond still has an order.
        self.last_time = work::now().max(self.last_time + 1);
        let (id, stored) = (work.document.origin.id, StoredWork::of(&work, self.last_time));
        let is_saved = !work.document.has_unsaved_edits();
        if let Some((_, original)) = self.copied.take_if(|(copy, _)| *copy == id && is_saved) {
            self.mark_replaceable(&original);
        }
        self.last_kept = Some(work);
        let outcome = self.store(id, &stored.to_json());
        match outcome.is_err() && stored.is_only_copy {
            true => self.unkept.insert(id),
            false => self.unkept.remove(&id),
        };
        let is_failing = outcome.is_err() && self.has_unkept_work() && self.storage.is_some();
        let was_failing = std::mem::replace(&mut self.is_failing, is_failing);
        outcome.err().filter(|_| is_failing && !was_failing)
    }

    /// Like `keep`, for work that a new scene replaced. Saving that scene does not save this work.
    pub fn set_aside(&mut self, work: KeptWork) -> Option<String> {
        self.copied = None;
        self.keep(work)
    }

    /// Lets stored work expire from the list, now that a copy that continued it has been saved.
    fn mark_replaceable(&self, original: &DocumentState) {
        for (id, mut stored) in self.list().into_iter().filter(|(_, stored)| stored.is_only_copy) {
            if stored.work(id).is_ok_and(|work| work.document.is_same_work_as(original)) {
                stored.is_only_copy = false;
                // If this fails, the work merely stays in the list.
                self.storage.iter().for_each(|to| _ = to.set(&key_of(id), &stored.to_json()));
            }
        }
    }

    fn store(&mut self, id: WorkId, text: &str) -> Result<(), String> {
        let storage = self.storage.clone().ok_or_else(String::new)?;
        storage.set(&key_of(id), text).or_else(|_| {
            self.remove_replaceable_beyond(0);
            storage.set(&key_of(id), text)
        })?;
        if self.checksums.insert(id, checksum(text)).is_none() {
            self.remove_replaceable_beyond(MAX_REPLACEABLE);
        }
        Ok(())
    }

    fn remove_replaceable_beyond(&self, count: usize) {
        let replaceable = self.list().into_iter().filter(|(_, stored)| !stored.is_only_copy);
        replaceable.skip(count).for_each(|(id, _)| self.remove(id));
    }

    pub fn remove(&self, id: WorkId) {
        self.storage.iter().for_each(|storage| storage.remove(&key_of(id)));
    }

    /// All stored work, latest first. Entries that this release cannot read are left in storage.
    pub fn list(&self) -> Vec<(WorkId, StoredWork)> {
        let keys = self.storage.iter().flat_map(|storage| storage.keys());
        let ids = keys.filter_map(|key| WorkId::parse(key.strip_prefix(KEY_PREFIX)?));
        let mut all: Vec<_> = ids.filter_map(|id| Some((id, self.stored(id)?))).collect();
        all.sort_by_key(|(_, stored)| Reverse(stored.changed_at));
        all
    }

    fn stored(&self, id: WorkId) -> Option<StoredWork> {
        StoredWork::from_json(&self.text_of(id)?)
    }

    /// Loads stored work. Another window's work comes as a copy, as that window may be open.
    pub fn work(&mut self, id: WorkId) -> Result<KeptWork> {
        let mut work = self.stored(id).ok_or_else(work::not_kept)?.work(id)?;
        if self.is_anothers(id) {
            work.document.origin.replaceable = Some(work.document.whole());
            work.document.origin.id = WorkId::fresh();
            self.copied = Some((work.document.origin.id, work.document.clone()));
        }
        Ok(work)
    }

    pub fn storage(&self) -> Option<Rc<dyn Storage>> {
        self.storage.clone()
    }

    pub fn preferences(&self) -> Preferences {
        self.storage.as_deref().map_or(self.preferences, Preferences::of)
    }

    pub fn change_preferences(&mut self, change: impl FnOnce(&mut Preferences)) {
        self.preferences = self.preferences();
        change(&mut self.preferences);
        self.storage.as_deref().into_iter().for_each(|storage| self.preferences.store(storage));
    }

    pub fn recent_files(&self) -> Vec<RecentFile> {
        self.storage.as_deref().map_or(Vec::new(), recent::list)
    }

    pub fn note_file(&self, file: RecentFile) {
        if let Some(storage) = self.storage.as_deref() {
            recent::note(storage, file);
        }
    }
}
