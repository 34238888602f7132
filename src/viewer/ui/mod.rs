//! The studio's panels, canvas and dialogs.
//!
//! Each part owns its state and borrows only what it uses. To reach further it gives an `Action`,
//! which `Studio` carries out.

mod action;
mod benchmark;
mod browser;
mod camera_panel;
mod canvas;
mod canvas_area;
mod color_picker;
mod curve_panel;
mod dialog;
mod explore;
mod export_dialog;
mod exports;
mod finishing;
mod flame_panel;
mod formula_panel;
mod game_panel;
mod gradient_list;
mod gradient_panel;
mod grip;
mod help;
mod hover;
mod keys;
mod lens;
mod lesson;
mod library_strip;
mod look_panel;
mod map_details;
mod map_panel;
mod messages;
mod modal;
mod number;
mod overlays;
mod pen;
mod playback;
mod pointer;
mod presets;
mod purpose;
mod recent_work;
mod shortcuts;
mod side_panel;
mod space_panel;
mod status_bar;
mod studio;
mod style;
mod tab;
mod thumbnails;
mod timeline;
mod title_bar;
mod toolbar;
mod tracing;
mod variation_panel;
mod widgets;
mod xaos_panel;

pub use studio::Studio;
pub use style::PANEL_COLOR;
