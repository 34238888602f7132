//! News and failures, shown at the foot of the canvas. News fades, and a failure stays.

use super::action::{Action, Message};
use super::style::FAILURE;
use super::widgets::ACCENT;
use egui::{Align2, Area, Color32, Frame, Id, Margin, Rect, RichText, Stroke, Ui, vec2};

const MIN_SECONDS: f64 = 6.0;
/// News with a button stays longer, so that there is time to click it.
const MIN_SECONDS_WITH_BUTTON: f64 = 20.0;
const LETTERS_PER_SECOND: f64 = 30.0;

#[derive(Default)]
pub struct Messages {
    pub failure: Option<Message>,
    pub news: Option<Message>,
    /// The time at which the news disappears; set when it is first shown.
    news_ends: Option<f64>,
}

impl Messages {
    pub fn add(&mut self, message: Message) {
        match message.failure {
            Some(_) => *self = Self { failure: Some(message), ..Self::default() },
            None => (self.news, self.news_ends) = (Some(message), None),
        }
    }

    /// Removes a failure of this kind, now that it has been tried again.
    pub fn withdraw(&mut self, what: &str) {
        self.failure.take_if(|message| message.failure == Some(what));
    }

    /// Gives the action of a button that is clicked.
    pub fn show(&mut self, ui: &Ui, canvas: Rect) -> Option<Action> {
        let now = ui.input(|input| input.time);
        if let Some(Message { text, buttons, .. }) = &self.news {
            let least = if buttons.is_empty() { MIN_SECONDS } else { MIN_SECONDS_WITH_BUTTON };
            let end =
                *self.news_ends.get_or_insert(now + least + text.len() as f64 / LETTERS_PER_SECOND);
            ui.request_repaint_after_secs((end - now).max(0.0) as f32 + 0.05);
            self.news.take_if(|_| now > end);
        }
        let (mut foot, mut action) = (canvas.center_bottom() - vec2(0.0, 14.0), None);
        for slot in [&mut self.failure, &mut self.news] {
            let Some(message) = slot else { continue };
            let is_closable = message.failure.is_some() || !message.buttons.is_empty();
            // An area keeps its size from the frame before, so each text has an area of its own.
            let area =
                Area::new(Id::unique(&message.text)).pivot(Align2::CENTER_BOTTOM).fixed_pos(foot);
            let width = (canvas.width() - 44.0).clamp(40.0, 560.0);
            let shown = area
                .interactable(is_closable)
                .default_width(width)
                .show(ui, |ui| plate(ui, message, width, is_closable));
            foot.y -= shown.response.rect.height() + 6.0;
            if let Some(clicked) = shown.inner {
                action = slot.take().and_then(|message| message.buttons.into_iter().nth(clicked));
            }
        }
        action.map(|(_, action)| action)
    }
}

/// Draws a message. Returns the index of the button that is clicked; Dismiss comes last.
fn plate(ui: &mut Ui, message: &Message, width: f32, is_closable: bool) -> Option<usize> {
    let (edge, fill) = match message.failure {
        Some(_) => (FAILURE, Color32::from_rgb(56, 28, 30)),
        None => (ACCENT, Color32::from_rgb(30, 31, 38)),
    };
    let frame = Frame::new().fill(fill).stroke(Stroke::new(1.0, edge)).corner_radius(6.0);
    let contents = |ui: &mut Ui| {
        ui.set_max_width(width);
        message
            .failure
            .map(|what| ui.label(RichText::new(format!("{what}:")).size(15.0).color(FAILURE)));
        ui.label(RichText::new(&message.text).size(14.0).color(Color32::from_gray(235)));
        let labels = message.buttons.iter().map(|(label, _)| *label).chain(["Dismiss"]);
        let buttons =
            |ui: &mut Ui| labels.map(|label| ui.button(label).clicked()).collect::<Vec<_>>();
        let clicks = is_closable.then(|| ui.horizontal_wrapped(buttons).inner)?;
        clicks.into_iter().position(|is_clicked| is_clicked)
    };
    frame.inner_margin(Margin::symmetric(12, 7)).show(ui, contents).inner
}
