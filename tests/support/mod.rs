//! What the tests and benchmarks share. Each of them uses a part.
#![allow(dead_code)]

pub mod desktop;
pub mod faulty;
pub mod flam3;
pub mod picture;
pub mod reference;
pub mod retyped;

use chaosgame::{Backend, Renderer, Scene, Settings};
use serde_json::Value;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::sync::LazyLock;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_chaosgame");

/// Says that a test is left out. Under `tests/run`, which installs everything, that is a failure.
pub fn skip(lacking: &str) {
    assert!(std::env::var_os("CHAOSGAME_TEST_ALL").is_none(), "{lacking} was not found");
    let test = std::thread::current().name().unwrap_or_default().to_owned();
    // Written directly, since the test harness hides what a passing test prints.
    writeln!(std::io::stderr(), "skipped in {test}: what needs {lacking}; tests/run installs it")
        .ok();
}

pub fn is_installed(program: &str) -> bool {
    let found = std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default())
        .any(|folder| folder.join(program).is_file());
    if !found {
        skip(program);
    }
    found
}

/// The CPU engine and, if there is an adapter, the GPU engine.
pub fn backends() -> Vec<Backend> {
    static HAS_GPU: LazyLock<bool> = LazyLock::new(|| Renderer::new(Backend::Gpu).is_ok());
    if !*HAS_GPU {
        skip("a graphics adapter");
    }
    [Backend::Cpu].into_iter().chain(HAS_GPU.then_some(Backend::Gpu)).collect()
}

pub fn renderers() -> impl Iterator<Item = Renderer> {
    backends().into_iter().map(|backend| Renderer::new(backend).unwrap())
}

pub fn scene(toml: &str) -> Scene {
    Scene::from_toml(toml).unwrap()
}

pub fn settings(width: u32, height: u32, points: f64) -> Settings {
    let mut settings = Settings::new(width, height);
    settings.points = Some(points as u64);
    settings
}

pub fn shares(hits: &[u64]) -> Vec<f64> {
    let total = hits.iter().sum::<u64>() as f64;
    hits.iter().map(|&hits| hits as f64 / total).collect()
}

pub fn total_variation(a: &[f64], b: &[f64]) -> f64 {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).sum::<f64>() / 2.0
}

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// A scratch folder to run the program in. Arguments are parted at spaces.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    pub fn names(&self) -> Vec<String> {
        let mut names: Vec<_> = self
            .0
            .path()
            .read_dir()
            .unwrap()
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    pub fn command(&self, arguments: &str) -> Command {
        // An emulator, where the program is for another processor.
        let runner = std::env::var_os("CHAOSGAME_TEST_RUNNER");
        // The bundle that tests/hardware builds has the program in a place of its own.
        let program = std::env::var_os("CHAOSGAME_PROGRAM").unwrap_or(PROGRAM.into());
        let mut command = Command::new(runner.as_ref().unwrap_or(&program));
        command.args(runner.map(|_| program));
        command.args(arguments.split_whitespace()).current_dir(&self.0).stdin(Stdio::null());
        command.stdout(Stdio::piped()).stderr(Stdio::piped());
        // Tests that run in a shell's background, or under nohup, would pass on ignored signals.
        #[cfg(unix)]
        for signal in [libc::SIGINT, libc::SIGHUP] {
            set_signal(&mut command, signal, libc::SIG_DFL);
        }
        command
    }

    #[track_caller]
    pub fn run(&self, arguments: &str) -> Output {
        let output = self.command(arguments).output().unwrap();
        assert!(output.status.success(), "{arguments}: {}", errors(&output));
        output
    }

    #[track_caller]
    pub fn json(&self, arguments: &str) -> Value {
        serde_json::from_slice(&self.run(&format!("{arguments} --json")).stdout).unwrap()
    }

    /// Expects this exit code, and gives the message.
    #[track_caller]
    pub fn fail(&self, arguments: &str, code: i32) -> String {
        let output = self.command(arguments).output().unwrap();
        assert_eq!(output.status.code(), Some(code), "{arguments}: {}", errors(&output));
        errors(&output)
    }

    /// Renders with these arguments, and gives each pixel's share with the report.
    #[track_caller]
    pub fn density(&self, arguments: &str) -> (Vec<f64>, Value) {
        let report = self.json(&format!("{arguments} --density density.npy"));
        let bytes = self.read("density.npy");
        let (header, values) =
            bytes.split_at(10 + usize::from(u16::from_le_bytes([bytes[8], bytes[9]])));
        let fields = format!(
            "'descr': '<f8', 'fortran_order': False, 'shape': ({}, {})",
            report["height"], report["width"]
        );
        assert!(
            header.starts_with(b"\x93NUMPY\x01\x00")
                && header.len() % 64 == 0
                && String::from_utf8_lossy(header).contains(&fields)
        );
        (values.as_chunks().0.iter().map(|&bytes| f64::from_le_bytes(bytes)).collect(), report)
    }

    /// Renders with these arguments, and gives the picture.
    #[track_caller]
    pub fn picture(&self, arguments: &str) -> picture::Picture {
        self.run(&format!("{arguments} -o picture.png"));
        picture::Picture::open(&self.path("picture.png"))
    }
}

/// Has the program start with this action for `signal`.
#[cfg(unix)]
pub fn set_signal(command: &mut Command, signal: libc::c_int, action: libc::sighandler_t) {
    // SAFETY: `signal` may be called between fork and exec, and no handler is ever given.
    unsafe {
        std::os::unix::process::CommandExt::pre_exec(command, move || {
            libc::signal(signal, action);
            Ok(())
        })
    };
}

pub fn errors(output: &Output) -> String {
    String::from_utf8_lossy(&output.stderr).into_owned()
}

pub fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is not a number"))
}
