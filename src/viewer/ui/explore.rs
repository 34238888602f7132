//! A grid of new scenes, mutations or crosses, to pick from.

use super::action::Action;
use super::thumbnails::{Subjects, Thumbnails};
use super::widgets::{ACCENT, choice, form, slider};
use crate::random::{Family, Mutation, Part, Source, Style};
use crate::scene::Scene;
use egui::{Checkbox, Ui, vec2};

const SIDE_POINTS: f32 = 103.0;
const GAP_POINTS: f32 = 4.0;
const PARENT_POINTS: f32 = 40.0;
const COUNT: usize = 12;

#[derive(Clone, Copy, PartialEq, Eq)]
enum ExploreGrid {
    Flames,
    Affine,
    Polygons,
    Mutations,
    Crosses,
}

const GRIDS: [(&str, ExploreGrid); 5] = [
    ("Flames", ExploreGrid::Flames),
    ("Affine", ExploreGrid::Affine),
    ("Polygons", ExploreGrid::Polygons),
    ("Mutations", ExploreGrid::Mutations),
    ("Crosses", ExploreGrid::Crosses),
];
const PARTS: [(&str, Part); 4] = [
    ("Shape", Part::Shape),
    ("Variations", Part::Variations),
    ("Odds", Part::Odds),
    ("Colours", Part::Colors),
];

pub struct Explore {
    grid: ExploreGrid,
    /// `None` mixes all styles.
    style: Option<Style>,
    mutation: Mutation,
    parents: [Option<Scene>; 2],
    parent_thumbnails: [Option<Thumbnails>; 2],
    next_seed: u64,
    /// Each grid's thumbnails. Where there are none, showing that grid starts a batch.
    batches: [Option<Thumbnails>; GRIDS.len()],
}

impl Explore {
    pub fn new(next_seed: u64) -> Self {
        let (style, mutation, parents, parent_thumbnails, batches) = Default::default();
        Self {
            grid: ExploreGrid::Flames,
            style,
            mutation,
            parents,
            parent_thumbnails,
            next_seed,
            batches,
        }
    }

    /// Drops the textures, which belong to the old egui context.
    pub fn forget_context(&mut self) {
        (self.batches, self.parent_thumbnails) = Default::default();
    }

    pub fn deal_mutations(&mut self) {
        (self.grid, self.batches[ExploreGrid::Mutations as usize]) = (ExploreGrid::Mutations, None);
    }

    pub fn show(&mut self, ui: &mut Ui, scene: &Scene) -> Option<Action> {
        ui.horizontal_wrapped(|ui| {
            (ui.spacing_mut().item_spacing.x, ui.spacing_mut().button_padding.x) = (2.0, 4.0);
            GRIDS
                .into_iter()
                .for_each(|(label, grid)| _ = ui.selectable_value(&mut self.grid, grid, label));
        });
        // Every grid's controls get the same room, so that the grid stays where it is.
        let room = vec2(ui.available_width(), 2.0 * ui.spacing().interact_size.y + 8.0);
        let controls = ui.allocate_ui(room, |ui| {
            ui.set_min_size(room);
            self.controls(ui, scene)
        });
        let more =
            ui.button("More").on_hover_text("Mutations start again from the scene as it is now.");
        if controls.inner || more.clicked() {
            self.batches[self.grid as usize] = None;
        }
        self.thumbnails(ui, scene)
    }

    /// Returns whether the settings changed, so that a new batch is needed.
    fn controls(&mut self, ui: &mut Ui, scene: &Scene) -> bool {
        match self.grid {
            ExploreGrid::Flames => {
                let styles = Style::NAMED.iter().map(|&(name, style)| (name, Some(style)));
                let styles = Vec::from_iter([("any style", None)].into_iter().chain(styles));
                let has_changed = choice(ui, "Style", &mut self.style, &styles);
                self.style.map(|style| {
                    ui.add(
                        egui::Label::new(egui::RichText::new(style.description()).weak())
                            .truncate(),
                    )
                });
                has_changed
            }
            ExploreGrid::Affine | ExploreGrid::Polygons => false,
            ExploreGrid::Mutations => self.mutation_controls(ui, scene),
            ExploreGrid::Crosses => {
                ui.horizontal(|ui| self.parent(ui, 0, scene) | self.parent(ui, 1, scene)).inner
            }
        }
    }

    fn mutation_controls(&mut self, ui: &mut Ui, scene: &Scene) -> bool {
        let mut has_changed = false;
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

    /// Returns whether `scene` has been made parent number `place`.
    fn parent(&mut self, ui: &mut Ui, place: usize, scene: &Scene) -> bool {
        let letter = ["A", "B"][place];
        let thumbnails = self.parent_thumbnails[place].get_or_insert_with(|| {
            Thumbnails::start(
                ui,
                Subjects::Given(Vec::from_iter(self.parents[place].clone())),
                PARENT_POINTS,
            )
        });
        thumbnails.button(ui, 0, &format!("Parent {letter}"), false);
        let is_taken = ui
            .button(format!("Use as parent {letter}"))
            .on_hover_text("Takes the scene that is open.")
            .clicked();
        if is_taken {
            (self.parents[place], self.parent_thumbnails[place]) = (Some(scene.clone()), None);
        }
        is_taken
    }

    /// `None` until both parents of a cross have been chosen.
    fn source(&self, scene: &Scene) -> Option<Source> {
        Some(match self.grid {
            ExploreGrid::Flames => self.style.map_or(Source::New(Family::Flame), Source::Styled),
            ExploreGrid::Affine => Source::New(Family::Ifs),
            ExploreGrid::Polygons => Source::New(Family::Polygon),
            ExploreGrid::Mutations => {
                Source::Mutation(Box::new(scene.clone()), self.mutation.clone())
            }
            ExploreGrid::Crosses => {
                Source::Cross(Box::new([self.parents[0].clone()?, self.parents[1].clone()?]))
            }
        })
    }

    fn thumbnails(&mut self, ui: &mut Ui, scene: &Scene) -> Option<Action> {
        if self.batches[self.grid as usize].is_none() {
            let Some(source) = self.source(scene) else {
                ui.weak("Open a scene and use it as parent A. Then open another, from a pack or another grid, and use it as parent B.");
                return None;
            };
            let seeds = self.next_seed..self.next_seed.saturating_add(COUNT as u64);
            self.next_seed = seeds.end;
            self.batches[self.grid as usize] =
                Some(Thumbnails::start(ui, Subjects::Found(source, seeds), SIDE_POINTS));
        }
        let batch = self.batches[self.grid as usize].as_mut()?;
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
        taken.map(|scene| Action::Take { scene, is_mutation: self.grid == ExploreGrid::Mutations })
    }

    fn batch(&self) -> Option<&Thumbnails> {
        self.batches[self.grid as usize].as_ref()
    }

    pub fn is_searching(&self) -> bool {
        self.batch()
            .is_some_and(|batch| batch.failure.is_none() && batch.scene(COUNT - 1).is_none())
    }

    #[cfg(test)]
    pub fn found(&self, place: usize) -> Option<&Scene> {
        self.batch()?.scene(place)
    }
}
