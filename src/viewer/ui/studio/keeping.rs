//! How the studio stores its work as it goes, and comes back to it.

use super::{NOT_OPENED, Studio};
use crate::error::Result;
use crate::formats::link;
use crate::viewer::editor::{DocumentState, SceneSource, WorkId};
use crate::viewer::page::{HistoryEntry, Visit};
use crate::viewer::ui::action::{Action, Message};
use crate::viewer::ui::keys::Command;
use crate::viewer::ui::recent_work::title_of;
use crate::viewer::work::KeptWork;

const NOT_KEPT: &str = "Not kept";

impl Studio {
    fn work(&self) -> KeptWork {
        KeptWork {
            document: self.document().snapshot(),
            framing: self.editor.framing(),
            shows_timeline: self.timeline.is_shown,
            is_discarded: self.is_discarded,
        }
    }

    /// Stores the work if it has changed. Otherwise touches no storage, so every frame may call it.
    pub(super) fn keep_changes(&mut self) {
        if !self.keeper.is_up_to_date(&self.work()) {
            self.keep_work();
        }
    }

    /// Stores the work, so that it outlasts a crash, a reload or another scene.
    pub fn keep_work(&mut self) {
        let (set_aside, id) = (self.editor.document.take_set_aside(), self.document().id());
        if self.is_embedded {
            return;
        }
        for document in set_aside {
            let failure =
                self.keeper.set_aside(KeptWork { document, framing: None, ..self.work() });
            self.tell_if_not_kept(failure);
        }
        if self.keeper.is_up_to_date(&self.work()) && !self.keeper.lacks(id) {
            return;
        }
        if self.keeper.is_anothers(id) {
            self.editor.document.take_fresh_id();
            self.note_in_history(HistoryEntry::Current);
        }
        let failure = self.keeper.keep(self.work());
        self.tell_if_not_kept(failure);
    }

    fn tell_if_not_kept(&mut self, failure: Option<String>) {
        if let Some(cause) = failure {
            let cause =
                format!("Save your changes before you leave, as they cannot be stored: {cause}");
            let message = Message::failure(NOT_KEPT, &cause);
            self.say(message.with_button("Recent work…", Action::Run(Command::RecentWork)));
        } else if !self.keeper.has_unkept_work() {
            self.messages.withdraw(NOT_KEPT);
        }
    }

    /// Marks unsaved edits as discarded. They stay in the list for a while, but the next start
    /// shows the work as it was saved.
    pub fn let_work_go(&mut self) {
        self.is_discarded = self.document().has_unsaved_edits();
        self.keep_work();
    }

    fn note_in_history(&self, entry: HistoryEntry) {
        if let Some(page) = self.page().filter(|_| !self.is_embedded) {
            page.show_work(self.document().id(), entry);
        }
    }

    /// Runs `change`, with the work stored first in case other work takes its place.
    pub(super) fn displacing<T>(
        &mut self,
        entry: Option<HistoryEntry>,
        change: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.keep_work();
        let left = self.document().snapshot();
        let result = change(self);
        if self.document().id() == left.origin.id {
            return result;
        }
        // The browser's Back button skips scenes that were only looked at while exploring.
        let is_passed = left.origin.saved.is_none() && !left.is_only_copy();
        let usual = if is_passed { HistoryEntry::Replaced } else { HistoryEntry::New };
        self.note_in_history(entry.unwrap_or(usual));
        self.side_panel.forget_scene();
        self.canvas.overlays.stop_tracing(&mut self.editor);
        if left.is_only_copy() && !self.keeper.has_unkept_work() && self.messages.news.is_none() {
            let text =
                format!("Your changes to “{}” are kept under File > Recent work.", title_of(&left));
            self.say(Message::news(text).with_button("Go back", Action::Resume(left.origin.id)));
        }
        result
    }

    /// Runs `open` after a change of the page's address, and reports any failure.
    pub(super) fn navigate(&mut self, open: impl FnOnce(&mut Self) -> Result<()>) {
        let outcome = self.displacing(Some(HistoryEntry::Current), open);
        outcome.unwrap_or_else(|error| self.fail(NOT_OPENED, error));
        self.context.request_repaint();
    }

    /// Opens a link from the address as separate work, never in place of a single keyframe.
    pub(super) fn open_link(&mut self, fragment: &str) -> Result<()> {
        let Some(scene) = link::read(fragment).transpose()? else { return Ok(()) };
        self.timeline.is_shown = !scene.keyframes.is_empty() && !self.is_embedded;
        self.editor.turn_to(|document| document.load(scene, SceneSource::Stored(None, None)));
        self.start_afresh();
        Ok(())
    }

    pub(super) fn resume(&mut self, id: WorkId) -> Result<()> {
        if id != self.document().id() {
            let work = self.keeper.work(id)?;
            self.take_up(work);
        }
        Ok(())
    }

    fn take_up(&mut self, KeptWork { document, framing, shows_timeline, .. }: KeptWork) {
        self.canvas.overlays.stop_tracing(&mut self.editor);
        self.editor.turn_to(|current| current.resume(document));
        framing.into_iter().for_each(|framing| self.editor.set_framing(framing));
        self.timeline.is_shown = shows_timeline;
        self.start_afresh();
        let title = title_of(&self.document().snapshot());
        if self.editor.document.leave_changed_file() {
            self.tell(format!(
                "“{title}” has changed since these edits, so Save will ask for a name."
            ));
        }
    }

    /// Shows the work that this tab had, or else the scene in its address, or else the latest work.
    pub(super) fn start_visit(&mut self, visit: Visit) -> Result<()> {
        let Visit { work, is_reload, link, is_embedded } = visit;
        let work = work.filter(|_| !is_embedded);
        work.filter(|_| is_reload).into_iter().for_each(|id| self.keeper.take_over(id));
        let resumed = work.map(|id| self.resume(id));
        if !matches!(resumed, Some(Ok(()))) {
            let opened = link.map(|link| self.open_link(&link));
            if !matches!(opened, Some(Ok(()))) {
                self.start_with_latest_work();
            }
            match opened.or(resumed) {
                Some(Err(error)) if is_embedded => return Err(error),
                Some(Err(error)) => self.fail(NOT_OPENED, error),
                _ => {}
            }
        }
        self.editor.document.forget_history();
        self.note_in_history(HistoryEntry::Current);
        Ok(())
    }

    fn latest_work(&mut self) -> Option<(WorkId, Result<KeptWork>)> {
        self.keeper.list().first().map(|&(id, _)| (id, self.keeper.work(id)))
    }

    pub(super) fn start_with_latest_work(&mut self) {
        match self.latest_work().map(|(_, work)| work) {
            Some(Ok(mut work)) => {
                if let Some(scene) =
                    work.document.origin.saved.clone().filter(|_| work.is_discarded)
                {
                    work.document =
                        DocumentState { scene, edited: 0, is_just_added: false, ..work.document };
                    work.framing = None;
                }
                self.take_up(work);
                self.editor.document.forget_history();
            }
            Some(Err(error)) => self.fail(NOT_OPENED, error),
            None => {}
        }
    }

    /// Offers to recover work that a window left unsaved, when starting on another scene.
    pub(super) fn offer_unsaved_work(&mut self) {
        if let Some((id, Ok(work))) = self.latest_work()
            && work.document.has_unsaved_edits()
            && !work.is_discarded
        {
            let text = format!("“{}” was left unsaved.", title_of(&work.document));
            self.say(Message::news(text).with_button("Recover", Action::Resume(id)));
        }
    }
}
