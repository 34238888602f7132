//! The library as a strip of thumbnails beneath the picture.

use super::action::{Action, LibraryRequest};
use super::keys::Command;
use super::style::FAILURE;
use super::thumbnails::{Subjects, Thumbnails};
use super::widgets::{clicked_if, is_pressed, search_field};
use crate::formats::SceneFormat;
use crate::scene::{Game, Scene};
use crate::viewer::editor::Document;
use crate::viewer::library::{Library, LibraryChange, LibraryKind};
use egui::text::{CCursor, CCursorRange};
use egui::{
    Align2, FontId, Key, Label, Rect, RichText, ScrollArea, TextEdit, Ui, UiBuilder, Vec2, vec2,
};
use std::collections::HashMap;
use std::ops::Range;

const SIDE_POINTS: f32 = 80.0;
const PITCH_POINTS: f32 = SIDE_POINTS + 6.0;
const CAPTION_POINTS: f32 = 24.0;
/// Narrower than this, as on a phone, the strip has no title and keeps most buttons in a menu.
const WIDE_POINTS: f32 = 560.0;
/// Thumbnails are rendered this many at a time, as they scroll into sight.
const GROUP: usize = 6;
/// Finished groups are kept for this many groups on each side of those in sight.
const KEPT_GROUPS: usize = 30;

pub struct LibraryStrip {
    pub library: Library,
    search: String,
    /// The items that match `search`, and the revision and length of the library at that search.
    found: (Vec<usize>, (u64, usize)),
    /// The thumbnails of each group of `found` that has been in sight, and how many it has.
    groups: HashMap<usize, (Thumbnails, usize)>,
    /// The name being typed for the current item.
    new_name: Option<String>,
    /// The current item in the last frame. The strip scrolls to a new one.
    last_current: Option<usize>,
}

/// A name that fits beneath a thumbnail. The names in a pack often differ only at their ends.
fn shortened(name: &str) -> String {
    match &Vec::from_iter(name.chars())[..] {
        letters @ [a, b, c, d, ..] if letters.len() > 14 => {
            [*a, *b, *c, *d, '…'].iter().chain(&letters[letters.len() - 8..]).collect()
        }
        _ => name.to_owned(),
    }
}

fn button(ui: &mut Ui, is_enabled: bool, label: &str, action: Action) -> Option<Action> {
    clicked_if(ui, is_enabled, label).then_some(action)
}

impl LibraryStrip {
    pub fn new(library: Library) -> Self {
        let (search, groups, new_name, last_current) = Default::default();
        Self { library, search, found: (Vec::new(), (u64::MAX, 0)), groups, new_name, last_current }
    }

    /// Drops the textures, which belong to the old egui context.
    pub fn forget_context(&mut self) {
        self.groups.clear();
    }

    /// The item `steps` on from the current one, among those that match the search.
    pub fn neighbour(&self, steps: isize) -> Option<usize> {
        let found = &self.found.0;
        let place = match found.binary_search(&self.library.current.unwrap_or(usize::MAX)) {
            _ if self.library.current.is_none() => 0,
            Ok(place) => place.checked_add_signed(steps)?,
            Err(place) => place.checked_add_signed(steps.min(0))?,
        };
        found.get(place).copied()
    }

    pub fn show(&mut self, ui: &mut Ui, document: &Document) -> Option<Action> {
        if self.library.catch_up() {
            ui.request_repaint_after_secs(0.1);
        }
        ui.add_space(4.0);
        let search = self.search.clone();
        let row = ui.horizontal_wrapped(|ui| match self.new_name {
            Some(_) => self.renaming(ui),
            None => self.buttons(ui, document),
        });
        let state = (self.library.revision, self.library.items.len());
        if state != self.found.1 || search != self.search {
            if state.0 != self.found.1.0 || search != self.search {
                self.groups.clear();
            }
            self.found = (self.library.search(&self.search), state);
        }
        self.thumbnails(ui).map(|index| Action::Library(LibraryRequest::Open(index))).or(row.inner)
    }

    fn renaming(&mut self, ui: &mut Ui) -> Option<Action> {
        let name = self.new_name.as_mut()?;
        let (label, length) = (ui.label("New name"), name.chars().count());
        let mut field = TextEdit::singleline(name).desired_width(260.0).show(ui);
        let response = field.response.response.clone().labelled_by(label.id);
        let is_entered =
            ui.button("Rename it").clicked() || response.lost_focus() && is_pressed(ui, Key::Enter);
        if is_entered || ui.button("Cancel").clicked() || is_pressed(ui, Key::Escape) {
            let name = self.new_name.take()?.trim().to_owned();
            return is_entered
                .then_some(Action::Library(LibraryRequest::Change(LibraryChange::Rename(name))));
        }
        if ui.memory(|memory| memory.focused().is_none())
            && !ui.input(|input| input.pointer.any_down())
        {
            response.request_focus();
            field
                .state
                .cursor
                .set_char_range(Some(CCursorRange::two(CCursor::new(0), CCursor::new(length))));
            field.state.store(ui, response.id);
        }
        None
    }

    fn buttons(&mut self, ui: &mut Ui, document: &Document) -> Option<Action> {
        let is_wide = ui.max_rect().width() > WIDE_POINTS;
        if is_wide {
            let title = format!("{} ({})", self.library.title(), self.library.items.len());
            ui.add_sized(
                [110.0, ui.spacing().interact_size.y],
                Label::new(RichText::new(title).strong()).truncate(),
            );
        }
        let previous =
            button(ui, self.neighbour(-1).is_some(), "Previous", Action::Run(Command::Previous));
        let next = button(ui, self.neighbour(1).is_some(), "Next", Action::Run(Command::Next));
        search_field(ui, "Search the library", &mut self.search, 80.0)
            .on_hover_text("By name, or by variation.");
        let change = match is_wide {
            true => self.change_buttons(ui, document),
            false => {
                ui.menu_button("Change", |ui| self.change_buttons(ui, document)).inner.flatten()
            }
        };
        let close = button(ui, true, "Close", Action::Library(LibraryRequest::Close));
        previous.or(next).or(change).or(close)
    }

    fn change_buttons(&mut self, ui: &mut Ui, document: &Document) -> Option<Action> {
        let library = &self.library;
        let may_change = !matches!(library.kind, LibraryKind::Folder(None));
        let current = library.current_item().filter(|_| may_change);
        if clicked_if(ui, current.is_some(), "Rename") {
            self.new_name = current.map(|item| library.name_of(item));
        }
        let change = |change| Action::Library(LibraryRequest::Change(change));
        let save = match current.and_then(|item| item.file.path()) {
            Some(path) if SceneFormat::of(path).is_ok_and(SceneFormat::is_pack) => {
                Action::Save { path: Some(path.to_owned()), then_quit: false }
            }
            // Save asks for a name before it replaces a file of another program.
            Some(_) => Action::Run(Command::Save),
            None => change(LibraryChange::Replace),
        };
        let is_favourites = matches!(library.kind, LibraryKind::Favourites(_));
        let download = Action::Library(LibraryRequest::Download);
        let clicks = [
            button(ui, current.is_some(), "Make a copy", change(LibraryChange::Duplicate)),
            button(ui, current.is_some(), "Remove", change(LibraryChange::Delete)),
            button(ui, may_change && library.shows(document), "Save over", save),
            button(ui, may_change, "Save as new", change(LibraryChange::Add)),
            button(ui, !is_favourites, "Favourite", Action::Run(Command::Favourite)),
            library
                .needs_download
                .then(|| button(ui, true, "Download the pack", download))
                .flatten(),
        ];
        clicks.into_iter().flatten().next()
    }

    /// Gives the item that is clicked.
    fn thumbnails(&mut self, ui: &mut Ui) -> Option<usize> {
        let area = ScrollArea::horizontal().id_salt("library").auto_shrink([false, true]);
        // A plain wheel has no other direction to scroll in here.
        ui.style_mut().always_scroll_the_only_direction = true;
        let contents = |ui: &mut Ui, seen: Rect| {
            let count = self.found.0.len();
            let (_, whole) =
                ui.allocate_space(vec2(PITCH_POINTS * count as f32, SIDE_POINTS + CAPTION_POINTS));
            let square = |place: usize| {
                Rect::from_min_size(
                    whole.min + vec2(PITCH_POINTS * place as f32, 0.0),
                    Vec2::splat(SIDE_POINTS),
                )
            };
            if std::mem::replace(&mut self.last_current, self.library.current)
                != self.library.current
                && let Some(place) =
                    self.found.0.iter().position(|&index| Some(index) == self.library.current)
            {
                ui.scroll_to_rect(square(place).expand2(vec2(PITCH_POINTS, 0.0)), None);
            }
            if count == 0 {
                let text = match self.library.kind {
                    _ if !self.library.items.is_empty() => "None matches.",
                    LibraryKind::Favourites(_) => {
                        "Edit > Add to favourites keeps the open scene here."
                    }
                    _ => "No scene has been found here.",
                };
                let (font, ink) = (FontId::proportional(13.0), ui.visuals().weak_text_color());
                ui.painter().text(whole.left_center(), Align2::LEFT_CENTER, text, font, ink);
            }
            let [first, last] = [seen.left(), seen.right()].map(|at| (at / PITCH_POINTS) as usize);
            let places = first..count.min(last + 1);
            self.drop_groups_far_from(&places);
            places.filter_map(|place| self.card(ui, place, square(place))).last()
        };
        area.show_viewport(ui, contents).inner
    }

    fn drop_groups_far_from(&mut self, places: &Range<usize>) {
        let (first, last) = (places.start / GROUP, places.end / GROUP);
        self.groups.retain(|&group, (thumbnails, count)| {
            let reach = if thumbnails.count() == *count { KEPT_GROUPS } else { 0 };
            (first.saturating_sub(reach)..=last + reach).contains(&group)
        });
    }

    /// Shows match number `place`, and gives its item if it is clicked.
    fn card(&mut self, ui: &mut Ui, place: usize, square: Rect) -> Option<usize> {
        let (library, found, group) = (&self.library, &self.found.0, place / GROUP);
        let members = &found[group * GROUP..found.len().min((group + 1) * GROUP)];
        // The last group grows while a folder is being read.
        if self.groups.get(&group).is_none_or(|&(_, count)| count != members.len()) {
            let scene_of = |&index: &usize| match &library.items[index].entry().scene {
                Ok(scene) => Scene::clone(scene),
                Err(_) => Scene::new(Game::Maps(Vec::new())),
            };
            let scenes = Subjects::Given(members.iter().map(scene_of).collect());
            self.groups.insert(group, (Thumbnails::start(ui, scenes, SIDE_POINTS), members.len()));
        }
        let (index, item) = (found[place], &library.items[found[place]]);
        let (name, is_current) = (library.name_of(item), library.current == Some(index));
        let ui = &mut ui.new_child(UiBuilder::new().id_salt(index).max_rect(square));
        let response = self.groups.get_mut(&group)?.0.button(ui, place % GROUP, &name, is_current);
        let (font, ink) = (FontId::proportional(11.0), ui.visuals().text_color());
        if item.entry().scene.is_err() {
            ui.painter().text(
                square.center(),
                Align2::CENTER_CENTER,
                "refused",
                font.clone(),
                FAILURE,
            );
        }
        let caption = square.translate(vec2(0.0, SIDE_POINTS + 2.0));
        ui.painter_at(caption).text(caption.min, Align2::LEFT_TOP, shortened(&name), font, ink);
        response.on_hover_text(name).clicked().then_some(index)
    }
}
