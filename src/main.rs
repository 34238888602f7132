//! The `chaosgame` program.

use std::io::{self, Write};
use std::process::ExitCode;
use std::sync::{Mutex, PoisonError};
use std::{env, panic};

#[global_allocator]
static ALLOCATOR: chaosgame::Allocator = chaosgame::Allocator;

/// The messages of panics over a lost device, which matter only if the program fails.
static HELD_BACK: Mutex<Vec<String>> = Mutex::new(Vec::new());

fn main() -> ExitCode {
    // With no desktop session, Mesa's device-selection layer prints errors about the missing one.
    // We order adapters ourselves, so it is needed only by users who have configured it.
    let settings = ["XDG_RUNTIME_DIR", "MESA_VK_DEVICE_SELECT", "DRI_PRIME"];
    if cfg!(target_os = "linux") && settings.iter().all(|name| env::var_os(name).is_none()) {
        // SAFETY: no other thread has been started, so none can be reading the environment.
        unsafe { env::set_var("NODEVICE_SELECT", "1") };
    }
    install_panic_hook();
    let ended = panic::catch_unwind(chaosgame::run_command_line);
    if !matches!(ended, Ok(ExitCode::SUCCESS)) {
        HELD_BACK.lock().unwrap_or_else(PoisonError::into_inner).iter().for_each(|text| note(text));
    }
    ended.unwrap_or_else(|panic| panic::resume_unwind(panic))
}

/// Some crates panic over faults of the machine. The library catches those, and this keeps them
/// from looking like bugs.
fn install_panic_hook() {
    let default_hook = panic::take_hook();
    panic::set_hook(Box::new(move |panic| {
        let file = panic.location().map_or("", |location| location.file());
        let words = panic.payload_as_str().unwrap_or_default().split_whitespace();
        let message = words.collect::<Vec<_>>().join(" ");
        match cause_of(file, &message) {
            Cause::LostDevice => {
                let mut held = HELD_BACK.lock().unwrap_or_else(PoisonError::into_inner);
                if !held.contains(&message) {
                    held.push(message);
                }
            }
            Cause::MissingLibrary => note(&message),
            Cause::Bug => default_hook(panic),
        }
    }));
}

fn note(text: &str) {
    writeln!(io::stderr(), "note: {text}").ok();
}

#[derive(Debug, PartialEq)]
enum Cause {
    LostDevice,
    MissingLibrary,
    Bug,
}

fn cause_of(source_file: &str, message: &str) -> Cause {
    // A crate's folder is its name, and perhaps its version.
    let folder = source_file.rsplit(['/', '\\']).skip_while(|&part| part != "src").nth(1);
    let is_from = |name| folder.is_some_and(|folder| folder.starts_with(name));
    let says = |phrase| message.to_lowercase().contains(phrase);
    if is_from("wgpu") && says("device is lost")
        // A lost device gives no buffers, and this is how egui finds out.
        || is_from("egui-wgpu") && says("failed to create staging buffer")
    {
        Cause::LostDevice
    } else if is_from("xkbcommon-dl") && says("libxkbcommon") {
        Cause::MissingLibrary
    } else {
        Cause::Bug
    }
}

#[cfg(test)]
#[test]
fn only_the_graphics_crates_and_only_a_lost_device_are_held_back() {
    let lost = "Error in Device::poll: Validation Error Caused by: Parent device is lost";
    let staging = "Failed to create staging buffer for index data.";
    for (file, message, cause) in [
        ("/registry/src/index/wgpu-30.0.2/src/backend/wgpu_core.rs", lost, Cause::LostDevice),
        (r"C:\vendor\egui-wgpu\src\renderer.rs", staging, Cause::LostDevice),
        ("/registry/src/index/wgpu-30.0.2/src/api/buffer.rs", "out of range", Cause::Bug),
        ("/registry/src/index/egui-wgpu-0.37.0/src/renderer.rs", "no such texture", Cause::Bug),
        ("src/viewer/window.rs", lost, Cause::Bug),
        ("/wgpu-projects/chaosgame/src/viewer/window.rs", lost, Cause::Bug),
    ] {
        assert_eq!(cause_of(file, message), cause, "{file}: {message}");
    }
}
