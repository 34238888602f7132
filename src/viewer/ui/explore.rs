//! A grid of new scenes, or of mutations of this one, to pick from.

use super::action::Action;
use super::keys::Command;
use super::thumbnails::{Subjects, Thumbnails};
use super::widgets::{ACCENT, form, slider};
use crate::random::{Family, Mutation, Part, Source};
use crate::scene::Scene;
use egui::{Align, Checkbox, Layout, ScrollArea, Ui};

pub const WIDTH_POINTS: f32 = 3.0 * (SIDE_POINTS + GAP_POINTS) + 16.0;
const SIDE_POINTS: f32 = 116.0;
const GAP_POINTS: f32 = 4.0;
const COUNT: usize = 12;

const SOURCES: [(&str, Option<Family>); 4] = [
    ("Flames", Some(Family::Flame)),
    ("Affine", Some(Family::Ifs)),
    ("Polygons", Some(Family::Polygon)),
    ("Mutations", None),
];
const PARTS: [(&str, Part); 4] = [
    ("Shape", Part::Shape),
    ("Variations", Part::Variations),
    ("Odds", Part::Odds),
    ("Colours", Part::Colors),
];

pub struct Explore {
    /// The kind of new scene in the grid. `None` for mutations.
    kind: Option<Family>,
    mutation: Mutation,
    next_seed: u64,
    /// The grid's thumbnails. If `None`, the next `show` starts a batch from the current scene.
    batch: Option<Thumbnails>,
}

impl Explore {
    pub fn new(first_seed: u64) -> Self {
        let mutation = Mutation::default();
        Self { kind: Some(Family::Flame), mutation, next_seed: first_seed, batch: None }
    }

    pub fn drop_batch(&mut self) {
        self.batch = None;
    }

    /// Switches to new scenes, or asks for another batch of them.
    pub fn deal_new(&mut self) {
        (self.kind, self.batch) = (self.kind.or(Some(Family::Flame)), None);
    }

    pub fn deal_mutations(&mut self) {
        (self.kind, self.batch) = (None, None);
    }

    pub fn show(&mut self, ui: &mut Ui, scene: &Scene) -> Option<Action> {
        ui.add_space(6.0);
        let mut action = self.heading(ui);
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            if self.controls(ui, scene) {
                self.batch = None;
            }
            ui.add_space(2.0);
            action = self.grid(ui, scene).or(action.take());
        });
        action
    }

    fn heading(&mut self, ui: &mut Ui) -> Option<Action> {
        let buttons = |ui: &mut Ui| {
            let is_done = ui.button("Done").clicked();
            let more = ui.button("More");
            if more.on_hover_text("Mutations start again from the scene as it is now.").clicked() {
                self.batch = None;
            }
            is_done.then_some(Action::Run(Command::Explore))
        };
        let row = ui.horizontal(|ui| {
            ui.heading("Explore");
            ui.with_layout(Layout::right_to_left(Align::Center), buttons).inner
        });
        row.inner
    }

    /// Returns whether the settings changed, so that a new batch is needed.
    fn controls(&mut self, ui: &mut Ui, scene: &Scene) -> bool {
        let mut has_changed = false;
        ui.horizontal(|ui| {
            for (label, kind) in SOURCES {
                has_changed |= ui.selectable_value(&mut self.kind, kind, label).clicked();
            }
        });
        if self.kind.is_some() {
            return has_changed;
        }
        form(ui, "mutation", |ui| {
            let strength = slider(ui, "Strength", &mut self.mutation.strength, 0.02..=1.0);
            has_changed |= strength.drag_stopped() || strength.changed() && !strength.dragged();
        });
        ui.horizontal_wrapped(|ui| {
            for (label, part) in PARTS {
                let mut may_change = self.mutation.parts.contains(&part);
                let checkbox = Checkbox::new(&mut may_change, label);
                if ui.add_enabled(part.is_in(scene), checkbox).changed() {
                    self.mutation.parts.retain(|&other| other != part);
                    self.mutation.parts.extend(may_change.then_some(part));
                    has_changed = true;
                }
            }
        });
        has_changed
    }

    fn grid(&mut self, ui: &mut Ui, scene: &Scene) -> Option<Action> {
        let batch = self.batch.get_or_insert_with(|| {
            let mutation = || Source::Mutation(Box::new(scene.clone()), self.mutation.clone());
            let seeds = self.next_seed..self.next_seed.saturating_add(COUNT as u64);
            self.next_seed = seeds.end;
            let source = self.kind.map_or_else(mutation, Source::New);
            Thumbnails::start(ui, Subjects::Found(source, seeds), SIDE_POINTS)
        });
        if let Some(failure) = &batch.failure {
            ui.colored_label(ACCENT, format!("No more can be found: {failure}."));
        }
        let mut taken = None;
        ui.spacing_mut().item_spacing = egui::Vec2::splat(GAP_POINTS);
        ui.horizontal_wrapped(|ui| {
            for place in 0..COUNT {
                let is_shown = batch
                    .scene(place)
                    .is_some_and(|found| found.game == scene.game && found.look == scene.look);
                if batch.button(ui, place, &format!("Candidate {}", place + 1), is_shown).clicked()
                {
                    taken = batch.scene(place).cloned().map(Box::new);
                }
            }
        });
        taken.map(|scene| Action::Take { scene, is_mutation: self.kind.is_none() })
    }

    pub fn is_searching(&self) -> bool {
        self.batch
            .as_ref()
            .is_some_and(|batch| batch.failure.is_none() && batch.scene(COUNT - 1).is_none())
    }

    #[cfg(test)]
    pub fn has_found(&self, place: usize) -> bool {
        self.batch.as_ref().is_some_and(|batch| batch.scene(place).is_some())
    }
}
