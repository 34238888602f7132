//! The bar below the picture: its points, an export's progress, and what the pointer is over.

use super::export::Exports;
use crate::viewer::exchange::Readout;
use crate::words::metric;
use egui::{Align, Label, Layout, Ui};

/// Says how an export has ended, if one has.
pub fn show(
    ui: &mut Ui,
    readout: &Readout,
    is_paused: bool,
    hover: &str,
    exports: &mut Exports,
) -> Option<String> {
    let state = match readout.finished {
        _ if is_paused => ", paused",
        true => ", finished",
        false => "",
    };
    ui.horizontal(|ui| {
        ui.label(format!(
            "{} points at {} a second{state}",
            metric(readout.points),
            metric(readout.points_per_second)
        ));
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
