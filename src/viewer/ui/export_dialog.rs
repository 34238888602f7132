//! Asks for an export's size, quality and format, and says what it will cost.

use super::action::Action;
use super::number::NumberField;
use super::purpose::Purpose;
use super::style::FAILURE;
use super::timeline;
use super::widgets::{choice, close_button, form, is_pressed, list_area, number, row};
use crate::animate::FramePace;
use crate::engine::Backend;
use crate::error::Result;
use crate::scene::{DOTS_PER_INCH, LengthUnit, MAX_SIDE_PIXELS, Scene, Size};
use crate::viewer::editor::Document;
use crate::viewer::export_job::Exporter;
use crate::viewer::export_settings::{
    ExportEstimate, ExportFormat, ExportLimit, ExportSettings, QUALITIES, SECONDS,
};
use crate::words::metric;
use egui::{Button, Key, Ui, Vec2};

const UNITS: [(&str, LengthUnit); 3] = [
    ("pixels", LengthUnit::Pixels),
    ("cm", LengthUnit::Centimetres),
    ("inches", LengthUnit::Inches),
];
const LIMITS: [(&str, ExportLimit); 3] = [
    ("automatic", ExportLimit::Automatic),
    ("quality", ExportLimit::Quality),
    ("time", ExportLimit::Time),
];

pub struct ExportDialog {
    pub settings: ExportSettings,
    facts: ExportFacts,
    /// The estimate for one picture or frame, and the settings that it was made for.
    estimate: Option<(ExportSettings, Result<ExportEstimate>)>,
}

/// What the dialog knows of the picture on the screen.
pub struct ExportFacts {
    pub scene: Scene,
    /// The ratio of the output frame's width to its height.
    pub shape: f64,
    /// True if the points have been played already, so that only the format is left to choose.
    pub is_finishing: bool,
    pub has_pieces: bool,
    /// The engine, and its points a second.
    pub speed: (Backend, f64),
    pub exporter: Exporter,
}

fn duration(seconds: f64) -> String {
    match seconds {
        ..1.5 => "a second".to_owned(),
        ..90.0 => format!("{seconds:.0} seconds"),
        ..5400.0 => format!("{:.0} minutes", seconds / 60.0),
        _ => format!("{:.1} hours", seconds / 3600.0),
    }
}

impl ExportDialog {
    pub fn new(settings: ExportSettings, facts: ExportFacts) -> Self {
        let mut dialog = Self { settings, facts, estimate: None };
        let [width, height] = settings.size.lengths;
        // A size that is remembered from a picture of another shape keeps its longer side.
        let longer_side = usize::from(dialog.facts.shape < 1.0);
        if settings.keeps_shape && !dialog.facts.is_finishing {
            dialog.settings.size.lengths[longer_side] = width.max(height);
            dialog.follow_side(longer_side);
        }
        dialog
    }

    /// Gives the size the frame's shape, by changing the side other than `axis`.
    fn follow_side(&mut self, axis: usize) {
        let size = &mut self.settings.size;
        let ratio = if axis == 0 { self.facts.shape.recip() } else { self.facts.shape };
        let length = size.lengths[axis] * ratio;
        size.lengths[1 - axis] = if size.is_on_paper() { length } else { length.round().max(1.0) };
    }

    pub fn show(&mut self, ui: &mut Ui, document: &mut Document, room: Vec2) -> Option<Action> {
        let (is_movie, was_typing) =
            (self.settings.format.is_movie(), ui.egui_wants_keyboard_input());
        ui.set_width(room.x.min(310.0));
        ui.heading(if is_movie { "Export a movie" } else { "Export a picture" });
        list_area(room.y - 20.0).show(ui, |ui| {
            form(ui, "export", |ui| {
                if !self.facts.is_finishing {
                    self.size_rows(ui);
                    self.limit_row(ui);
                }
                if is_movie {
                    timeline::pace_rows(ui, document);
                }
                self.format_rows(ui);
            });
        });
        ui.separator();
        let frames =
            is_movie.then(|| FramePace::of(document.timing, &document.keyframes().0).frames);
        let is_sound = self.facts.is_finishing || self.show_estimate(ui, frames);
        let buttons = ui.horizontal(|ui| {
            let label =
                if self.facts.exporter.is_download { "Download" } else { "Choose a file…" };
            let is_chosen = ui.add_enabled(is_sound, Button::new(label)).clicked();
            close_button(ui, "Cancel");
            is_chosen || is_sound && is_pressed(ui, Key::Enter) && !was_typing
        });
        buttons.inner.then_some(Action::Browse(Purpose::Export(self.settings)))
    }

    fn size_rows(&mut self, ui: &mut Ui) {
        row(ui, "Size", |ui| {
            for (axis, name) in ["Width", "Height"].into_iter().enumerate() {
                let size = &mut self.settings.size;
                let (is_whole, most) = (!size.is_on_paper(), f64::from(MAX_SIDE_PIXELS));
                let (speed, least) = if is_whole { (8.0, 1.0) } else { (0.1, 0.01) };
                let mut field = NumberField::new(&mut size.lengths[axis], speed, least..=most);
                field.is_whole = is_whole;
                if ui.add(field).accessible_name(name).changed() && self.settings.keeps_shape {
                    self.follow_side(axis);
                }
            }
            let ExportSettings { size, dots_per_inch, .. } = &mut self.settings;
            let pixels = size.pixels(*dots_per_inch);
            if choice(ui, "Unit", &mut size.unit, &UNITS) {
                size.lengths =
                    pixels.map(|side| f64::from(side) / size.unit.pixels(*dots_per_inch));
            }
        });
        row(ui, "", |ui| {
            if ui.checkbox(&mut self.settings.keeps_shape, "Keep the shape").changed()
                && self.settings.keeps_shape
            {
                self.follow_side(0);
            }
            if self.settings.size.is_on_paper() {
                let limits = DOTS_PER_INCH[0]..=DOTS_PER_INCH[1];
                number(ui, &mut self.settings.dots_per_inch, 1.0, limits)
                    .accessible_name("Dots per inch");
                ui.label("dpi");
            } else if let Some([width, height]) = self.facts.scene.print.size
                && ui
                    .button(format!("{width} × {height}"))
                    .on_hover_text("The scene's own size.")
                    .clicked()
            {
                self.settings.size = Size { width, height }.into();
            }
        });
    }

    fn limit_row(&mut self, ui: &mut Ui) {
        let ExportSettings { limit, quality, seconds, format, .. } = &mut self.settings;
        row(ui, "Points", |ui| {
            choice(ui, "What ends the export", limit, &LIMITS);
            match limit {
                ExportLimit::Automatic => {}
                ExportLimit::Quality => {
                    number(ui, quality, 5.0, QUALITIES[0]..=QUALITIES[1])
                        .accessible_name("Quality");
                    ui.label("a pixel");
                }
                ExportLimit::Time => {
                    number(ui, seconds, 0.5, SECONDS[0]..=SECONDS[1]).accessible_name("Seconds");
                    ui.label(if format.is_movie() { "s a frame" } else { "seconds" });
                }
            }
        });
    }

    fn format_rows(&mut self, ui: &mut Ui) {
        let (settings, facts) = (&mut self.settings, &self.facts);
        let formats =
            if settings.format.is_movie() { ExportFormat::MOVIES } else { ExportFormat::PICTURES };
        let formats = if facts.exporter.is_download { &formats[..1] } else { formats };
        row(ui, "Format", |ui| {
            choice(ui, "File format", &mut settings.format, formats);
            match settings.format {
                ExportFormat::Png => _ = ui.checkbox(&mut settings.sixteen_bits, "16 bits"),
                ExportFormat::Jpeg => {
                    number(ui, &mut settings.jpeg_quality, 0.2, 1.0..=100.0)
                        .accessible_name("JPEG quality");
                    ui.label("of 100");
                }
                _ => {}
            }
        });
        let mut is_transparent = settings.will_be_transparent(&facts.scene);
        let checkbox = egui::Checkbox::new(&mut is_transparent, "Transparent background");
        if row(ui, "", |ui| ui.add_enabled(settings.format.has_alpha(), checkbox)).changed() {
            settings.is_transparent =
                Some(is_transparent).filter(|&is| is != facts.scene.look.is_transparent());
        }
        if !settings.format.is_movie() && !facts.is_finishing {
            row(ui, "", |ui| ui.checkbox(&mut settings.keeps_totals, "Keep it for finishing"))
                .on_hover_text(
                    "Until you quit, its tone and curves can then be changed with no new points.",
                );
        }
    }

    /// Returns false if the export cannot be made, and then shows why.
    fn show_estimate(&mut self, ui: &mut Ui, frames: Option<u32>) -> bool {
        let (settings, ExportFacts { scene, has_pieces, speed, exporter, .. }) =
            (self.settings, &self.facts);
        self.estimate.take_if(|(old, _)| *old != settings);
        let (_, estimate) = self.estimate.get_or_insert_with(|| {
            let asked = settings
                .pixels()
                .map(|size| settings.for_scene(scene, size, exporter.memory_bytes));
            let settled = asked.and_then(|asked| asked.settled_for(scene));
            (settings, settled.map(|settled| ExportEstimate::of(&settled, *has_pieces, *speed)))
        });
        let ExportEstimate { size, points, seconds, bytes } = match estimate {
            Ok(estimate) => *estimate,
            Err(error) => {
                ui.colored_label(FAILURE, error.to_string());
                return false;
            }
        };
        let (count, each) = frames
            .map_or((1.0, String::new()), |frames| (frames.into(), format!("{frames} frames of ")));
        ui.label(format!(
            "{each}{} × {} pixels, {} points.",
            size.width,
            size.height,
            metric(count * points)
        ));
        let time =
            seconds.map_or(String::new(), |seconds| format!("{} and ", duration(count * seconds)));
        ui.label(format!("About {time}{}B of memory.", metric(bytes.max(1e6))));
        true
    }
}
