//! The list of stored work, with a thumbnail for each piece.

use super::action::Action;
use super::thumbnails::{Subjects, Thumbnails};
use super::widgets::{ACCENT, close_button, list_area};
use crate::viewer::editor::{Document, DocumentState, WorkId};
use crate::viewer::keeper::Keeper;
use crate::viewer::work;
use egui::{Label, RichText, Ui, Vec2};

const SIDE_POINTS: f32 = 76.0;

pub struct RecentWork {
    pieces: Vec<ListedWork>,
    thumbnails: Option<Thumbnails>,
    /// The index of the piece whose removal waits to be confirmed.
    doomed: Option<usize>,
}

struct ListedWork {
    /// The ids of this work's copies, latest first. Each start in a new window or tab stores one.
    ids: Vec<WorkId>,
    document: DocumentState,
    changed_at: u64,
}

pub fn title_of(document: &DocumentState) -> String {
    let (origin, name) = (&document.origin, &document.scene.name);
    let file =
        origin.path.as_ref().and_then(|path| path.file_name()).map(|name| name.to_string_lossy());
    let title = match (file, &origin.entry) {
        (Some(file), Some(_)) => format!("{name} in {file}"),
        (Some(file), None) => file.into_owned(),
        (None, _) if name.is_empty() => "Untitled".to_owned(),
        (None, _) => name.clone(),
    };
    title.replace(char::is_control, " ")
}

fn age(milliseconds: u64) -> String {
    let units = [("day", 86_400_000), ("hour", 3_600_000), ("minute", 60_000)];
    let counts = units.map(|(unit, length)| (unit, milliseconds / length));
    match counts.into_iter().find(|&(_, count)| count > 0) {
        Some((unit, 1)) => format!("1 {unit} ago"),
        Some((unit, count)) => format!("{count} {unit}s ago"),
        None => "Just now".to_owned(),
    }
}

impl RecentWork {
    /// Lists all but the work that is open.
    pub fn new(keeper: &Keeper, open: &Document) -> Self {
        let (mut pieces, open) = (Vec::<ListedWork>::new(), open.snapshot());
        for (id, stored) in keeper.list() {
            let Ok(document) = stored.work(id).map(|work| work.document) else { continue };
            match pieces.iter_mut().find(|piece| piece.document.is_same_work_as(&document)) {
                Some(piece) => piece.ids.push(id),
                None if document.is_same_work_as(&open) => {}
                None => pieces.push(ListedWork {
                    ids: vec![id],
                    document,
                    changed_at: stored.changed_at,
                }),
            }
        }
        Self { pieces, thumbnails: None, doomed: None }
    }

    /// Drops the textures, which belong to the old egui context.
    pub fn forget_context(&mut self) {
        self.thumbnails = None;
    }

    pub fn show(&mut self, ui: &mut Ui, keeper: &Keeper, room: Vec2) -> Option<Action> {
        ui.set_width(room.x.min(420.0));
        ui.heading("Recent work");
        if self.pieces.iter().all(|piece| piece.ids.is_empty()) {
            ui.label("When you open another scene, the one that you leave is kept here.");
        }
        let rows = |ui: &mut Ui| {
            (0..self.pieces.len()).filter_map(|index| self.row(ui, keeper, index)).last()
        };
        let picked = list_area(room.y.min(520.0)).show(ui, rows).inner;
        close_button(ui, "Close");
        picked.map(Action::Resume)
    }

    /// Gives the piece's id if it is picked. One that has been removed has no row.
    fn row(&mut self, ui: &mut Ui, keeper: &Keeper, index: usize) -> Option<WorkId> {
        let thumbnails = self.thumbnails.get_or_insert_with(|| {
            let scenes = self.pieces.iter().map(|piece| piece.document.scene.clone()).collect();
            Thumbnails::start(ui, Subjects::Given(scenes), SIDE_POINTS)
        });
        let ListedWork { ids, document, changed_at } = &mut self.pieces[index];
        let (id, title, is_unsaved) =
            (*ids.first()?, title_of(document), document.has_unsaved_edits());
        let mut is_picked = false;
        ui.horizontal(|ui| {
            is_picked = thumbnails.button(ui, index, &format!("Open {title}"), false).clicked();
            ui.vertical(|ui| {
                ui.add(Label::new(RichText::new(&title).strong().size(14.0)).truncate());
                ui.horizontal(|ui| {
                    ui.weak(age(work::now().saturating_sub(*changed_at)));
                    is_unsaved.then(|| ui.colored_label(ACCENT, "unsaved"));
                });
                ui.horizontal(|ui| {
                    is_picked |= ui.button("Open").clicked();
                    let is_asked = self.doomed == Some(index);
                    if ui.button(if is_asked { "Remove for good" } else { "Remove" }).clicked() {
                        self.doomed = Some(index);
                        if is_asked || !is_unsaved {
                            ids.drain(..).for_each(|id| keeper.remove(id));
                        }
                    }
                });
            });
        });
        is_picked.then_some(id)
    }
}
