//! Controls for colour and tone.

use super::action::Action;
use super::color_picker::color_button;
use super::curve_panel::CurvePanel;
use super::flame_panel;
use super::gradient_list::swatch;
use super::gradient_panel::shown_palette;
use super::keys::Command;
use super::tab::PanelTab;
use super::widgets::{Scale, choice, choice_row, form, heading, row, slider};
use crate::scene::{
    Background, Color, Coloring, Curve, Look, MAX_HISTORY_DEPTH, Scene, Shading, Tone,
};
use egui::{Role, Sense, Ui, WidgetInfo, vec2};

#[derive(Default)]
pub struct LookPanel {
    curves: CurvePanel,
    /// The background before Transparent was ticked.
    opaque_background: Option<Background>,
    /// The gamma and vibrancy last used with the other curves, and with the flame curve.
    gammas: [Option<(f64, f64)>; 2],
}

impl LookPanel {
    pub fn show(&mut self, ui: &mut Ui, scene: &mut Scene) -> Option<Action> {
        let mut action = None;
        form(ui, "colouring", |ui| action = color_rows(ui, scene));
        self.finish(ui, &mut scene.look, |ui| {
            let button =
                ui.button("Suit the view").on_hover_text("Sets the exposure for this zoom.");
            action =
                button.clicked().then_some(Action::Run(Command::SuitExposure)).or(action.take());
        });
        if !scene.layers.is_empty() {
            ui.collapsing("Layers", |ui| flame_panel::layers(ui, &mut scene.layers));
        }
        action
    }

    /// The controls for all that can change with the points kept. Under the flame curve,
    /// `beside_curve` adds to the row that chooses the curve.
    pub fn finish(&mut self, ui: &mut Ui, look: &mut Look, beside_curve: impl FnOnce(&mut Ui)) {
        form(ui, "tone", |ui| {
            row(ui, "Background", |ui| self.background_controls(ui, &mut look.background));
            let Look { tone, shading, .. } = look;
            if *shading == Shading::Xray {
                row(ui, "Tone", |ui| {
                    let mut curve = tone.curve;
                    if choice(ui, "Tone curve", &mut curve, &Curve::NAMED) {
                        self.set_curve(tone, curve);
                    }
                    (curve == Curve::Flame).then(|| beside_curve(ui));
                });
            }
            tone_rows(ui, tone, *shading);
        });
        if look.tone.curve == Curve::Flame {
            heading(ui, "Curves");
            self.curves.show(ui, &mut look.curves);
            ui.separator();
            ui.collapsing("More tone", |ui| flame_panel::tone(ui, look));
        }
    }

    pub fn opaque_background(&self) -> Background {
        self.opaque_background.unwrap_or(Background::Solid(Color::BLACK))
    }

    fn background_controls(&mut self, ui: &mut Ui, background: &mut Background) {
        let mut is_transparent = *background == Background::Transparent;
        if !is_transparent {
            self.opaque_background = Some(*background);
        }
        let color = self.opaque_background().color().unwrap_or(Color::BLACK);
        if let Some(picked) = color_button(ui, "Background colour", color) {
            *background = Background::Solid(picked);
        }
        if ui.checkbox(&mut is_transparent, "Transparent").changed() {
            *background =
                if is_transparent { Background::Transparent } else { self.opaque_background() };
        }
    }

    fn set_curve(&mut self, tone: &mut Tone, curve: Curve) {
        let [from, to] = [tone.curve, curve].map(|curve| usize::from(curve == Curve::Flame));
        self.gammas[from] = Some((tone.gamma, tone.vibrancy));
        tone.set_curve(curve);
        // Only the flame curve takes a vibrancy above 1.
        (tone.gamma, tone.vibrancy) =
            self.gammas[to].unwrap_or((tone.gamma, tone.vibrancy.min(1.0)));
    }
}

fn color_rows(ui: &mut Ui, scene: &mut Scene) -> Option<Action> {
    let mut coloring = scene.coloring();
    let mut depth = if let Coloring::History(depth) = coloring { depth } else { 0 };
    let modes = [
        ("blend", Coloring::Blend),
        ("history", Coloring::History(depth)),
        ("by cut", Coloring::Cut),
        ("flame palette", Coloring::Palette),
        ("one colour", Coloring::None),
    ];
    if choice_row(ui, "Colour", "Colouring", &mut coloring, &modes) {
        scene.look.coloring = Some(coloring);
    }
    if matches!(coloring, Coloring::History(_))
        && slider(ui, "Depth", &mut depth, 0.0..=MAX_HISTORY_DEPTH.into()).changed()
    {
        scene.look.coloring = Some(Coloring::History(depth));
    }
    if coloring == Coloring::None {
        scene.look.ink = row(ui, "Ink", |ui| color_button(ui, "Ink colour", scene.look.ink()))
            .or(scene.look.ink);
        return None;
    }
    let button = row(ui, "Palette", |ui| {
        let size = vec2(ui.spacing().slider_width, ui.spacing().interact_size.y);
        let (rect, response) = ui.allocate_exact_size(size, Sense::click());
        response.widget_info(|| WidgetInfo::labeled(Role::Button, true, "Choose a palette"));
        swatch(ui, rect, &shown_palette(scene));
        response.on_hover_text("Click to choose another.")
    });
    button.clicked().then_some(Action::Show(PanelTab::Gradient))
}

fn tone_rows(ui: &mut Ui, tone: &mut Tone, shading: Shading) {
    let [exposures, gammas, _] = tone.common_settings().map(|(.., [low, high])| low..=high);
    slider(ui, "Exposure", &mut tone.exposure_stops, Scale::with_limits(-6.0..=6.0, exposures));
    slider(ui, "Gamma", &mut tone.gamma, Scale::with_limits(0.3..=5.0, gammas));
    if shading == Shading::Solid {
        return;
    }
    slider(ui, "Vibrancy", &mut tone.vibrancy, 0.0..=1.0);
    if tone.curve == Curve::Flame {
        let limits = tone.flame.settings().into_iter().find(|(name, ..)| *name == "brightness");
        let limits = limits.map_or(0.0..=40.0, |(.., [low, high])| low..=high);
        slider(
            ui,
            "Brightness",
            &mut tone.flame.brightness,
            Scale::with_limits(0.0..=40.0, limits),
        );
        slider(ui, "Smoothing", &mut tone.flame.estimator_radius, 0.0..=16.0)
            .on_hover_text("How far lone points are spread, in pixels.");
        return;
    }
    let mut pixels = tone.dot_pixels.unwrap_or(0.0);
    if slider(ui, "Dot size", &mut pixels, 0.0..=8.0).changed() {
        tone.dot_pixels = (pixels > 0.0).then_some(pixels);
    }
}
