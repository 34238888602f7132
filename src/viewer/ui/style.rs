//! The fonts, colours and spacing that egui draws with.

use egui::{Color32, Context, FontData, FontDefinitions, vec2};

/// The window is cleared to this, which is far quicker than painting panels on a software adapter.
pub const PANEL_COLOR: Color32 = Color32::from_rgb(24, 25, 30);
/// The colour of a failure's message, and of a field that holds no number.
pub const FAILURE: Color32 = Color32::from_rgb(255, 96, 88);

/// egui's fonts, without the fixed-width one that nothing here uses and a page would have to fetch.
fn fonts() -> FontDefinitions {
    let (mut fonts, names) = (FontDefinitions::empty(), ["text", "icons"].map(str::to_owned));
    let files = [epaint_default_fonts::UBUNTU_LIGHT, epaint_default_fonts::EGUI_ICONS];
    let data = files.map(|bytes| FontData::from_static(bytes).into());
    fonts.font_data.extend(names.clone().into_iter().zip(data));
    fonts.families.values_mut().for_each(|family| family.extend(names.clone()));
    fonts
}

pub fn apply(context: &Context) {
    context.set_fonts(fonts());
    context.set_theme(egui::Theme::Dark);
    // A drag ends any typing, as a click does.
    context.options_mut(|options| {
        options.input_options.surrender_focus_on = egui::SurrenderFocusOn::Presses
    });
    context.all_styles_mut(|style| {
        style.visuals.panel_fill = Color32::TRANSPARENT;
        style.visuals.window_fill = Color32::from_rgb(30, 31, 38);
        style.visuals.widgets.noninteractive.fg_stroke.color = Color32::from_gray(190);
        style.visuals.widgets.inactive.fg_stroke.color = Color32::from_gray(215);
        style.visuals.slider_trailing_fill = true;
        style.spacing.item_spacing = vec2(6.0, 5.0);
        style.spacing.slider_width = 168.0;
        style.interaction.selectable_labels = false;
        // A blinking caret would keep an idle window drawing.
        style.visuals.text_cursor.blink = false;
    });
}

/// Makes the controls large enough for a finger.
pub fn suit_fingers(context: &Context) {
    context.all_styles_mut(|style| {
        (style.spacing.interact_size.y, style.spacing.button_padding) = (30.0, vec2(9.0, 4.0));
        (style.spacing.icon_width, style.spacing.item_spacing.y) = (20.0, 7.0);
    });
}
