//! A browser's tab, for the studio to run in.

use super::*;
use crate::viewer::editor::WorkId;
use crate::viewer::page::HistoryEntry;
use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;

#[derive(Default)]
pub struct Tab {
    /// All tabs of a browser share it.
    pub storage: Rc<RefCell<BTreeMap<String, String>>>,
    pub is_full: Cell<bool>,
    pub user_agent: &'static str,
    pub history: RefCell<Vec<WorkId>>,
    /// Downloads by name, and what was copied as "clipboard".
    pub given: RefCell<Vec<(String, Vec<u8>)>>,
}

impl Tab {
    pub fn beside(&self) -> Self {
        Self { storage: self.storage.clone(), ..Self::default() }
    }

    pub fn visit(self, link: Option<&str>) -> (Window, Rc<Self>) {
        let tab = Rc::new(self);
        (tab.load(Visit { link: link.map(str::to_owned), ..Visit::default() }), tab)
    }

    pub fn reload(self: &Rc<Self>) -> Window {
        let work = self.history.borrow().last().copied();
        self.load(Visit { work, is_reload: true, ..Visit::default() })
    }

    pub fn go_back(&self, window: &mut Window) {
        self.history.borrow_mut().pop();
        let work = *self.history.borrow().last().unwrap();
        window.state_mut().receive(Arrival::Work(work));
        settle(window);
    }

    /// As a link that is clicked, or typed over the address.
    pub fn follow(&self, window: &mut Window, link: &str) {
        self.history.borrow_mut().push(window.state().document().id());
        window.state_mut().receive(Arrival::Link(link.to_owned()));
        settle(window);
    }

    fn load(self: &Rc<Self>, visit: Visit) -> Window {
        started("fern", |studio| studio.in_page(self.clone(), visit).unwrap())
    }
}

impl Storage for Tab {
    fn get(&self, key: &str) -> Option<String> {
        self.storage.borrow().get(key).cloned()
    }
    fn set(&self, key: &str, text: &str) -> Result<(), String> {
        if self.is_full.get() {
            return Err("it is full".to_owned());
        }
        self.storage.borrow_mut().insert(key.to_owned(), text.to_owned());
        Ok(())
    }
    fn remove(&self, key: &str) {
        self.storage.borrow_mut().remove(key);
    }
    fn keys(&self) -> Vec<String> {
        self.storage.borrow().keys().cloned().collect()
    }
}

impl Page for Tab {
    fn is_touched(&self) -> bool {
        false
    }
    fn user_agent(&self) -> String {
        self.user_agent.to_owned()
    }
    fn download(&self, name: &str, bytes: &[u8]) {
        self.given.borrow_mut().push((name.to_owned(), bytes.to_owned()));
    }
    fn link_to(&self, fragment: &str) -> String {
        fragment.to_owned()
    }
    fn show_work(&self, id: WorkId, entry: HistoryEntry) {
        let mut history = self.history.borrow_mut();
        history.pop_if(|_| entry != HistoryEntry::New);
        history.push(id);
    }
    fn copy(&self, text: &str, _: &str) {
        self.download("clipboard", text.as_bytes());
    }
    fn pick_file(&self, _: bool) {}
    fn pick_folder(&self) {}
    fn paste(&self) {}
    fn set_title(&self, _: &str) {}
    fn ready(&self, _: &str) {}
    fn fail(&self, _: &crate::Error) {}
}
