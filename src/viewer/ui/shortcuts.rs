//! Turns keys, the clipboard and dropped files into actions.

use super::action::{Action, File};
use super::keys::{COMMANDS, Command, SECOND_KEYS};
use super::purpose::Reading;
use egui::{Event, InputState, Key};
use glam::DVec2;
use std::iter::repeat_n;

const KEY_PAN_HEIGHTS: f64 = 0.1;

/// While a dialog, a text field or a drag `is_busy`, it keeps every key but that of Quit.
pub fn take(input: &mut InputState, is_busy: bool) -> Vec<Action> {
    let dropped = input
        .raw
        .dropped_files
        .first()
        .map(|file| Action::Read(Reading::Scene, File::At(file.path().to_owned())));
    let mut actions = Vec::from_iter(dropped);
    let is_free = |command| !is_busy || command == Command::Quit;
    let keys = COMMANDS.iter().map(|&(command, _, modifiers, key)| (command, modifiers, key));
    for (command, modifiers, key) in keys.chain(SECOND_KEYS).filter(|key| is_free(key.0)) {
        let presses = input.count_and_consume_key(modifiers, key);
        actions.extend(repeat_n(command, presses).map(Action::Run));
    }
    actions.extend(input.events.iter().filter(|_| !is_busy).filter_map(action_for));
    actions
}

fn action_for(event: &Event) -> Option<Action> {
    let pan = |way: DVec2| Action::Pan(way * KEY_PAN_HEIGHTS);
    Some(match event {
        Event::Copy => Action::Run(Command::Copy),
        Event::Paste(text) => Action::Paste(text.clone()),
        Event::Key { key, pressed: true, .. } => match key {
            Key::ArrowLeft => pan(DVec2::X),
            Key::ArrowRight => pan(-DVec2::X),
            Key::ArrowUp => pan(-DVec2::Y),
            Key::ArrowDown => pan(DVec2::Y),
            Key::Escape => Action::Escape,
            _ => return None,
        },
        _ => return None,
    })
}
