//! The `chaosgame` program.

use std::env;

fn main() -> std::process::ExitCode {
    // With no desktop session, Mesa's device-selection layer prints errors about the missing one.
    // We order adapters ourselves, so it is needed only by users who have configured it.
    let settings = ["XDG_RUNTIME_DIR", "MESA_VK_DEVICE_SELECT", "DRI_PRIME"];
    if cfg!(target_os = "linux") && settings.iter().all(|name| env::var_os(name).is_none()) {
        // SAFETY: no other thread has been started, so none can be reading the environment.
        unsafe { env::set_var("NODEVICE_SELECT", "1") };
    }
    chaosgame::run_command_line()
}
