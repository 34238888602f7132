//! The latest message, shown at the foot of the canvas for as long as it takes to read.

use super::widgets::banner;
use egui::{Align2, Painter, Ui};

const LEAST_SECONDS: f64 = 6.0;
const LETTERS_PER_SECOND: f64 = 30.0;

#[derive(Default)]
pub struct Messages {
    /// With the time at which it goes, once it has been shown.
    pub latest: Option<(String, Option<f64>)>,
}

impl Messages {
    pub fn tell(&mut self, message: impl ToString) {
        self.latest = Some((message.to_string(), None));
    }

    pub fn show(&mut self, ui: &Ui, painter: &Painter) {
        let now = ui.input(|input| input.time);
        self.latest.take_if(|(text, until)| {
            now > *until.get_or_insert(now + LEAST_SECONDS + text.len() as f64 / LETTERS_PER_SECOND)
        });
        if let Some((text, Some(until))) = &self.latest {
            banner(painter, Align2::CENTER_BOTTOM, text);
            ui.request_repaint_after_secs((until - now) as f32 + 0.05);
        }
    }
}
