//! The built-in gradients, or those of a file, as swatches to pick from.

use super::widgets::{ACCENT, color_strip, search_field};
use crate::formats::palette::Gradients;
use crate::scene::{Palette, Scene, palette_names};
use egui::{
    Align2, FontId, Rect, Role, ScrollArea, Sense, Stroke, StrokeKind, Ui, WidgetInfo, vec2,
};

const NAME_POINTS: f32 = 108.0;
const SWATCH_STEPS: usize = 128;

type NamedPalettes = Vec<(String, Palette)>;

pub struct GradientList {
    built_in: NamedPalettes,
    /// The name of the last file of several gradients, and those that could be read.
    file: Option<(String, NamedPalettes)>,
    shows_file: bool,
    search: String,
}

impl Default for GradientList {
    fn default() -> Self {
        let named = |name: &str| Some((name.to_owned(), Palette::named(name).ok()?));
        let built_in = palette_names().filter_map(named).collect();
        Self { built_in, file: None, shows_file: false, search: String::new() }
    }
}

/// Draws `palette` across `rect`.
pub fn swatch(ui: &Ui, rect: Rect, palette: &Palette) {
    let color = |step| palette.at(step as f32 / (SWATCH_STEPS - 1) as f32);
    color_strip(ui.painter(), rect, (0..SWATCH_STEPS).map(color));
}

impl GradientList {
    pub fn list_file(&mut self, name: String, gradients: Gradients) {
        let entries = gradients.entries.into_iter();
        let palettes = entries.filter_map(|entry| Some((entry.name, entry.palette.ok()?)));
        (self.file, self.shows_file) = (Some((name, palettes.collect())), true);
        self.search.clear();
    }

    pub fn show(&mut self, ui: &mut Ui, scene: &mut Scene) {
        ui.horizontal(|ui| {
            search_field(ui, "Search the gradients", &mut self.search, 100.0);
            if let Some((name, _)) = &self.file {
                ui.selectable_value(&mut self.shows_file, false, "Built in");
                self.shows_file |=
                    ui.add(egui::Button::selectable(self.shows_file, name).truncate()).clicked();
            }
        });
        let all =
            self.file.as_ref().filter(|_| self.shows_file).map_or(&self.built_in, |file| &file.1);
        let wanted = self.search.trim().to_lowercase();
        let found =
            Vec::from_iter(all.iter().filter(|(name, _)| name.to_lowercase().contains(&wanted)));
        if found.is_empty() {
            ui.weak("None matches.");
        }
        let height = ui.spacing().interact_size.y;
        let area = ScrollArea::vertical()
            .id_salt(self.shows_file)
            .min_scrolled_height(160.0)
            .auto_shrink(false);
        area.show_rows(ui, height, found.len(), |ui, rows| {
            for (name, palette) in &found[rows] {
                let (rect, response) = ui
                    .allocate_exact_size(vec2(ui.available_width() - 8.0, height), Sense::click());
                let is_selected = *palette == scene.look.palette;
                response
                    .widget_info(|| WidgetInfo::selected(Role::Button, true, is_selected, name));
                let (label, bar) = rect.split_left_right_at_x(rect.left() + NAME_POINTS);
                let ink = if is_selected { ACCENT } else { ui.visuals().text_color() };
                let painter = ui.painter_at(label.shrink2(vec2(2.0, 0.0)));
                painter.text(
                    label.left_center() + vec2(2.0, 0.0),
                    Align2::LEFT_CENTER,
                    name,
                    FontId::proportional(13.0),
                    ink,
                );
                swatch(ui, bar, palette);
                if is_selected || response.hovered() || response.has_focus() {
                    ui.painter().rect_stroke(
                        bar,
                        0.0,
                        Stroke::new(1.5, ACCENT),
                        StrokeKind::Outside,
                    );
                }
                if response.clicked() {
                    scene.recolor_from_file(palette.clone());
                }
            }
        });
    }
}
