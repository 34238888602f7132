//! The system's own file dialogs.

use crate::viewer::picker::{Answer, Picker, PickerRequest};
use std::env::{split_paths, var_os};
use std::path::Path;
use std::pin::Pin;
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

/// rfd gives the same answer for a failure as for Cancel, but nobody cancels this fast.
const QUICKEST_CANCEL: Duration = Duration::from_millis(350);

/// The system's file dialog. `None` if it surely has none, or if `CHAOSGAME_DIALOGS=own` is set.
pub fn picker() -> Option<Picker> {
    let has_bus = var_os("DBUS_SESSION_BUS_ADDRESS").is_some()
        || var_os("XDG_RUNTIME_DIR").is_some_and(|dir| Path::new(&dir).join("bus").exists());
    let has_zenity =
        || split_paths(&var_os("PATH").unwrap_or_default()).any(|dir| dir.join("zenity").is_file());
    let may_exist = cfg!(any(windows, target_os = "macos")) || has_bus || has_zenity();
    (may_exist && var_os("CHAOSGAME_DIALOGS").is_none_or(|value| value != "own"))
        .then(|| Box::new(open) as Picker)
}

fn open(
    PickerRequest { title, folder, name, is_for_folder }: PickerRequest,
    context: &egui::Context,
) -> Receiver<Answer> {
    let (dialog, start) =
        (rfd::AsyncFileDialog::new().set_title(title).set_directory(folder), Instant::now());
    // On macOS the dialog must be started on the main thread.
    let choice: Pin<Box<dyn Future<Output = _> + Send>> = match name {
        Some(name) => Box::pin(dialog.set_file_name(name).save_file()),
        None if is_for_folder => Box::pin(dialog.pick_folder()),
        None => Box::pin(dialog.pick_file()),
    };
    let ((sender, answers), context) = (channel(), context.clone());
    let wait = move || {
        let answer = match pollster::block_on(choice) {
            Some(file) => Answer::Chosen(file.into()),
            None if start.elapsed() < QUICKEST_CANCEL => Answer::Absent,
            None => Answer::Cancelled,
        };
        sender.send(answer).ok();
        context.request_repaint();
    };
    // If the thread cannot start, the sender is dropped, which counts as no dialog.
    std::thread::Builder::new().spawn(wait).ok();
    answers
}
