//! Ctrl-C, and the other signals that ask a program to end.

use std::io;

/// Calls `answer`, on a thread of its own, at each SIGINT, SIGTERM or SIGHUP. A signal that the
/// program inherited as ignored, as SIGHUP is under `nohup`, stays ignored.
#[cfg(unix)]
pub fn on_interrupt(mut answer: impl FnMut() + Send + 'static) -> io::Result<()> {
    let heeded = [libc::SIGINT, libc::SIGTERM, libc::SIGHUP].into_iter();
    let mut signals =
        signal_hook::iterator::Signals::new(heeded.filter(|&each| !is_ignored(each)))?;
    std::thread::Builder::new().spawn(move || signals.forever().for_each(|_| answer())).map(drop)
}

#[cfg(unix)]
fn is_ignored(signal: libc::c_int) -> bool {
    // SAFETY: all zeros is a valid `sigaction`; and given no new action, the call only fills it in.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}

#[cfg(not(unix))]
pub fn on_interrupt(answer: impl FnMut() + Send + 'static) -> io::Result<()> {
    ctrlc::set_handler(answer).map_err(io::Error::other)
}
