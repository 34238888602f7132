//! What differs between platforms. `tests/cross` runs some of it on others.

use crate::support::desktop::wait_until;
use crate::support::picture::Picture;
use crate::support::{Folder, backends, errors, is_installed};
use std::process::{Child, Command, Stdio};

#[test]
fn odd_paths_are_read_written_and_replaced() {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("mes créations 蕨")).unwrap();
    let [scene, picture, totals, frames] =
        ["fougère n° 1.toml", "l'été à 5 h.png", "ça va.totals", "ö %d.png"]
            .map(|name| std::path::Path::new("mes créations 蕨").join(name));
    let run = |words: &str, paths: &[&std::path::Path]| {
        let output = folder.command(words).args(paths).output().unwrap();
        assert!(output.status.success(), "{words}: {}", errors(&output));
    };
    run("convert fern -o", &[&scene]);
    // The second run goes on from the first, and replaces both its files.
    for points in ["2e5", "4e5"] {
        let words = format!("render --size 64 --points {points} --backend cpu -o");
        run(&words, &[&picture, &scene, "--checkpoint".as_ref(), &totals]);
    }
    run("animate --frames 2 --points 4e5 --backend cpu -o", &[&frames, &picture]);
    let expected = folder.picture("render fern --size 64 --points 4e5 --backend cpu");
    for path in [picture, frames.with_file_name("ö 1.png")] {
        assert!(Picture::open(&folder.path(path)).likeness(&expected).0 > 0.99);
    }
    assert_eq!(folder.path("mes créations 蕨").read_dir().unwrap().count(), 5);
}

struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        self.0.kill().and_then(|()| self.0.wait()).ok();
    }
}

#[test]
fn the_window_shows_its_picture_under_wayland() {
    if !is_installed("weston") || backends().len() < 2 {
        return;
    }
    let folder = Folder::new();
    let start = |command: &mut Command| {
        command.current_dir(folder.path("")).env_remove("DISPLAY").stderr(Stdio::null());
        Running(
            command
                .env("XDG_RUNTIME_DIR", folder.path(""))
                .env("XDG_STATE_HOME", folder.path(""))
                .env("WAYLAND_DISPLAY", "own")
                .spawn()
                .unwrap(),
        )
    };
    let flags = "--backend=headless-backend.so --use-pixman --width=1400 --height=900 --socket=own --no-config --debug";
    let _compositor = start(Command::new("weston").args(flags.split(' ')));
    wait_until("the compositor listens", || folder.path("own").exists());
    let mut program = start(
        &mut folder.command("view --polygon 3 --color none --ink lime --points 2e7 --backend cpu"),
    );
    wait_until("the gasket shows", || {
        assert!(program.0.try_wait().unwrap().is_none(), "the program has ended");
        start(&mut Command::new("weston-screenshooter")).0.wait().unwrap();
        let Some(shot) = folder.names().into_iter().find(|name| name.ends_with(".png")) else {
            return false;
        };
        let picture = Picture::open(&folder.path(&shot));
        std::fs::remove_file(folder.path(shot)).unwrap();
        picture.pixels.iter().filter(|pixel| pixel[1] > 100.0 && pixel[0] < 20.0).count() > 10_000
    });
}
