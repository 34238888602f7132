//! The real window on a private X server, worked by xdotool.

use super::picture::Picture;
use super::{Folder, errors, is_installed};
use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Output, Stdio};
use std::time::{Duration, Instant};

pub struct Desktop {
    pub folder: Folder,
    display: String,
    server: Child,
    program: Option<Child>,
}

/// Waits for `condition`. The limit only keeps a failure from hanging.
#[track_caller]
pub fn wait_until(what: &str, mut condition: impl FnMut() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed() < Duration::from_secs(120), "gave up waiting until {what}");
        std::thread::sleep(Duration::from_millis(50));
    }
}

impl Desktop {
    /// Opens `chaosgame view` with these arguments, at 1280x720.
    pub fn open(folder: Folder, arguments: &str) -> Option<Self> {
        let mut desktop = Self::start(folder, arguments, &[])?;
        desktop.wait_for_window();
        Some(desktop)
    }

    /// Starts it with these variables set. Its temporary folder is `folder`.
    pub fn start(folder: Folder, arguments: &str, variables: &[(&str, &str)]) -> Option<Self> {
        if !is_installed("Xvfb") || !is_installed("xdotool") || super::backends().len() < 2 {
            return None;
        }
        let mut server = Command::new("Xvfb");
        server
            .args([
                "-displayfd",
                "1",
                "-nolisten",
                "tcp",
                "-noreset",
                "-screen",
                "0",
                "1280x720x24",
                "-fbdir",
            ])
            .arg(folder.path(""));
        let mut server = server.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let display = format!(
            ":{}",
            BufReader::new(server.stdout.take().unwrap()).lines().next().unwrap().unwrap()
        );
        let mut view = folder.command(&format!("view {arguments} --json"));
        let program = Some(
            view.env("DISPLAY", &display)
                .env_remove("WAYLAND_DISPLAY")
                .env("WINIT_X11_SCALE_FACTOR", "1")
                .env("TMPDIR", folder.path(""))
                .env("XDG_STATE_HOME", folder.path("state"))
                .env("CHAOSGAME_DIALOGS", "own")
                .envs(variables.iter().copied())
                .spawn()
                .unwrap(),
        );
        Some(Self { folder, display, server, program })
    }

    pub fn wait_for_window(&mut self) {
        wait_until("the window opens", || {
            if self.program.as_mut().unwrap().try_wait().unwrap().is_some() {
                panic!("the program ended: {}", errors(&self.wait_for_end()));
            }
            self.title().ends_with("- chaosgame")
        });
        self.xdotool("search --name chaosgame windowfocus --sync");
    }

    pub fn signal(&self, name: &str) {
        let id = self.program.as_ref().unwrap().id().to_string();
        assert!(Command::new("kill").args(["-s", name, &id]).status().unwrap().success());
    }

    pub fn xdotool(&self, arguments: &str) -> String {
        let output = Command::new("xdotool")
            .args(arguments.split_whitespace())
            .env("DISPLAY", &self.display)
            .output()
            .unwrap();
        String::from_utf8_lossy(&output.stdout).trim().to_owned()
    }

    pub fn title(&self) -> String {
        self.xdotool("search --name chaosgame getwindowname")
    }

    pub fn screenshot(&self) -> Picture {
        // The server keeps its screen as an XWD file, whose last bytes are the pixels.
        let bytes = self.folder.read("Xvfb_screen0");
        let pixels = bytes[bytes.len() - 4 * 1280 * 720..].as_chunks().0.iter();
        Picture {
            width: 1280,
            pixels: pixels
                .map(|&[blue, green, red, _]| [red, green, blue, 255].map(f64::from))
                .collect(),
        }
    }

    /// The processor time that the program has used, in clock ticks.
    pub fn busy_ticks(&self) -> u64 {
        let stat =
            std::fs::read_to_string(format!("/proc/{}/stat", self.program.as_ref().unwrap().id()))
                .unwrap();
        stat.split(' ').skip(13).take(2).map(|ticks| ticks.parse::<u64>().unwrap()).sum()
    }

    pub fn wait_for_end(&mut self) -> Output {
        wait_until("the program ends", || {
            self.program.as_mut().unwrap().try_wait().unwrap().is_some()
        });
        self.program.take().unwrap().wait_with_output().unwrap()
    }

    /// Quits, and gives the program's report. Nothing may have panicked aloud.
    pub fn quit(&mut self) -> serde_json::Value {
        self.xdotool("key ctrl+q");
        let output = self.wait_for_end();
        assert!(!errors(&output).contains("panicked"), "{}", errors(&output));
        assert!(output.status.success(), "{}", errors(&output));
        serde_json::from_slice(&output.stdout).unwrap()
    }
}

impl Drop for Desktop {
    fn drop(&mut self) {
        if let Some(program) = &mut self.program {
            program.kill().and_then(|()| program.wait()).ok();
        }
        // Asked to end, the server removes its socket.
        Command::new("kill")
            .arg(self.server.id().to_string())
            .status()
            .and_then(|_| self.server.wait())
            .ok();
    }
}
