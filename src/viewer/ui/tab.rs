//! The side panel's tabs.

use egui::Key;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum PanelTab {
    Game,
    Rule,
    Look,
    Gradient,
    Camera,
    Explore,
}

impl PanelTab {
    /// Each tab in order, with the key that shows it.
    pub const ALL: [(Self, Key); 6] = [
        (Self::Game, Key::Num1),
        (Self::Rule, Key::Num2),
        (Self::Look, Key::Num3),
        (Self::Gradient, Key::Num4),
        (Self::Camera, Key::Num5),
        (Self::Explore, Key::Num6),
    ];
}
