//! Turns keys, the clipboard and dropped files into actions.

use super::action::Action;
use super::keys::{COMMANDS, Command, SECOND_KEYS};
use super::purpose::ReadAs;
use super::tab::PanelTab;
use crate::viewer::file::File;
use egui::{Event, InputState, Key, Modifiers};
use glam::DVec2;
use std::iter::repeat_n;

const KEY_PAN_HEIGHTS: f64 = 0.1;
const LONGEST_NUMBER: usize = 80;

/// The control, if any, that competes with the shortcuts for the keyboard.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum KeyboardFocus {
    Nothing,
    /// A button, a slider or the like, which takes Space, Escape and the arrow keys.
    Control,
    NumberField,
    TextField,
    /// A dialog or a drag.
    Everything,
}

impl KeyboardFocus {
    fn allows(self, command: Command, modifiers: Modifiers, key: Key) -> bool {
        match self {
            Self::Nothing => true,
            Self::Control => key != Key::Space,
            // A typed number is an edit of the scene, so Undo is the studio's.
            Self::NumberField => {
                modifiers.command && !matches!(key, Key::C | Key::V)
                    || matches!(key, Key::F1 | Key::F11)
            }
            Self::TextField => matches!(command, Command::Save | Command::SaveAs | Command::Quit),
            Self::Everything => command == Command::Quit,
        }
    }

    /// Whether `text`, when pasted, goes to the focused field and is not opened as a scene.
    pub fn takes_paste(self, text: &str) -> bool {
        match self {
            Self::Nothing | Self::Control => false,
            Self::NumberField => {
                text.len() <= LONGEST_NUMBER && !text.trim().contains(['\n', '#', '<', '{', '='])
            }
            Self::TextField | Self::Everything => true,
        }
    }
}

pub fn take(input: &mut InputState, focus: KeyboardFocus) -> Vec<Action> {
    let dropped = input.raw.dropped_files.first().map(|file| File::At(file.path().to_owned()));
    let mut actions = Vec::from_iter(dropped.map(|file| Action::Read(ReadAs::Scene, file)));
    let keys = COMMANDS.iter().map(|&(command, _, modifiers, key)| (command, modifiers, key));
    for (command, modifiers, key) in keys.chain(SECOND_KEYS) {
        if focus.allows(command, modifiers, key) {
            let presses = input.count_and_consume_key(modifiers, key);
            actions.extend(repeat_n(command, presses).map(Action::Run));
        }
    }
    for (tab, key) in PanelTab::ALL {
        let is_free = matches!(focus, KeyboardFocus::Nothing | KeyboardFocus::Control);
        actions.extend(
            (is_free && input.consume_key(Modifiers::NONE, key)).then_some(Action::Show(tab)),
        );
    }
    input.events.retain(|event| {
        action_for(event, focus).map(|action| actions.push(action)).is_none()
            || matches!(event, Event::Key { .. })
    });
    actions
}

fn action_for(event: &Event, focus: KeyboardFocus) -> Option<Action> {
    let pan = |way: DVec2| Action::Pan(way * KEY_PAN_HEIGHTS);
    Some(match event {
        Event::Copy if matches!(focus, KeyboardFocus::Nothing | KeyboardFocus::Control) => {
            Action::Run(Command::Copy)
        }
        Event::Paste(text) if !focus.takes_paste(text) => Action::paste(text),
        Event::Key { key, pressed: true, .. } if focus == KeyboardFocus::Nothing => match key {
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
