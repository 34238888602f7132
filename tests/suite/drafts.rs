//! What runs of the program leave on disk when they are killed, overlap, or cannot rename.
#![cfg(unix)]

use crate::support::{Folder, errors};
use std::fs::{self, File};
use std::io;
use std::process::{Child, Command};
use std::thread;
use std::time::Duration;

const QUICK: &str = "render fern --backend cpu --size 32x32 --points 1e4 --density out.npy";

/// A render of `out.npy` that cannot finish until its picture is read from a pipe.
struct Stalled {
    child: Child,
    pipe: File,
}

fn drafts(folder: &Folder) -> Vec<String> {
    folder.names().into_iter().filter(|name| name.ends_with(".part")).collect()
}

impl Stalled {
    fn start(folder: &Folder) -> Self {
        assert!(Command::new("mkfifo").arg(folder.path("pipe.png")).status().unwrap().success());
        // The render's noise makes the picture many times the size of a pipe's buffer.
        let render = "render --polygon 4 --cut 0.5 --backend cpu --size 900x900 --points 2e6";
        let arguments = format!("{render} -o pipe.png --density out.npy");
        let mut child = folder.command(&arguments).spawn().unwrap();
        // Opening waits for the writer, which would hang the test if the render failed first.
        let path = folder.path("pipe.png");
        let opening = thread::spawn(|| File::open(path).unwrap());
        while drafts(folder).is_empty() {
            assert!(child.try_wait().unwrap().is_none(), "the render ended with no draft");
            thread::sleep(Duration::from_millis(5));
        }
        Self { child, pipe: opening.join().unwrap() }
    }

    fn finish(mut self) -> std::process::Output {
        io::copy(&mut self.pipe, &mut io::sink()).unwrap();
        self.child.wait_with_output().unwrap()
    }
}

fn is_whole(density: &[u8]) -> bool {
    density.starts_with(b"\x93NUMPY") && density.len() > 8 * 900 * 900
}

#[test]
fn the_next_run_clears_what_a_killed_one_left() {
    let folder = Folder::new();
    let mut run = Stalled::start(&folder);
    run.child.kill().unwrap();
    run.child.wait().unwrap();
    let left = drafts(&folder);
    assert!(left.len() == 1 && left[0].starts_with(".out.npy."), "{left:?}");

    folder.run(&QUICK.replace("out.npy", "out.npy.npy"));
    assert_eq!(drafts(&folder), left);
    folder.run(QUICK);
    assert_eq!(folder.names(), ["out.npy", "out.npy.npy", "pipe.png"]);
}

#[test]
fn two_runs_on_one_target_both_finish() {
    let folder = Folder::new();
    let slow = Stalled::start(&folder);
    folder.run(QUICK);
    assert!(!is_whole(&folder.read("out.npy")));
    let output = slow.finish();
    assert!(output.status.success(), "{}", errors(&output));
    assert!(is_whole(&folder.read("out.npy")));
    assert_eq!(folder.names(), ["out.npy", "pipe.png"]);
}

#[test]
fn a_render_that_cannot_take_its_name_is_kept_and_named() {
    let folder = Folder::new();
    let run = Stalled::start(&folder);
    fs::create_dir(folder.path("out.npy")).unwrap();
    let output = run.finish();
    assert_eq!(output.status.code(), Some(1));
    let message = errors(&output);
    assert!(
        message.contains("cannot save out.npy") && message.contains("out.kept.npy"),
        "{message}"
    );

    fs::remove_dir(folder.path("out.npy")).unwrap();
    folder.run(QUICK);
    assert!(is_whole(&folder.read("out.kept.npy")));
    assert_eq!(folder.names(), ["out.kept.npy", "out.npy", "pipe.png"]);
}
