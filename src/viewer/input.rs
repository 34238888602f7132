//! Corrections to the events that winit gives, before egui sees them.

use egui::{Event, Key, TouchDeviceId};

/// Prepares one frame's `events`, and gives back those that must wait for the next frame.
pub fn prepare(events: &mut Vec<Event>, is_in_page: bool) -> Vec<Event> {
    // winit has no clipboard in a browser, so the page delivers pasted text instead.
    events.retain(|event| !is_in_page || !matches!(event, Event::Paste(_)));
    for event in events.iter_mut() {
        // In a browser winit gives each finger a device of its own, and egui pinches on one device.
        if let Event::Touch { device_id, .. } = event {
            *device_id = TouchDeviceId(0);
        }
    }
    // egui moves the focus once a frame, so keys typed around that would go to the wrong field.
    let mut kinds =
        events.iter().enumerate().filter_map(|(at, event)| Some((at, moves_focus(event)?)));
    let end = kinds.next().and_then(|(_, first)| kinds.find(|&(_, moves)| moves || first));
    end.map_or(Vec::new(), |(at, _)| events.split_off(at))
}

/// Whether a key or a press may move the focus. `None` for any other event.
fn moves_focus(event: &Event) -> Option<bool> {
    match event {
        Event::PointerButton { pressed: true, .. } => Some(true),
        Event::Key { key, pressed: true, modifiers, .. } => {
            Some(matches!(key, Key::Tab | Key::Enter | Key::Escape) || modifiers.command)
        }
        Event::Text(_) => Some(false),
        _ => None,
    }
}
