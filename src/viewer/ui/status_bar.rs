//! The bar below the picture: its points, an export's progress, and what the pointer is over.

use super::action::Action;
use super::exports::Exports;
use crate::viewer::exchange::Readout;
use crate::words::metric;
use egui::{Align, Label, Layout, Ui};

/// Narrower than this, the bar has no room for the points beside an export's progress.
const WIDE_POINTS: f32 = 560.0;

pub fn show(
    ui: &mut Ui,
    readout: &Readout,
    is_paused: bool,
    hover: &str,
    exports: &mut Exports,
) -> Option<Action> {
    let state = match readout.finished {
        _ if is_paused => ", paused",
        true => ", finished",
        false => "",
    };
    ui.horizontal(|ui| {
        if !exports.is_busy() || ui.available_width() > WIDE_POINTS {
            let [points, rate] = [readout.points, readout.points_per_second].map(metric);
            let rate = if readout.points_per_second > 0.0 {
                format!(" at {rate} a second")
            } else {
                String::new()
            };
            ui.label(format!("{points} points{rate}{state}"));
        }
        let outcome = exports.show(ui);
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            let text = if hover.is_empty() {
                egui::RichText::new(&readout.engine).weak()
            } else {
                hover.into()
            };
            ui.add(Label::new(text).truncate());
        });
        outcome
    })
    .inner
}
