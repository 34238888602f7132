//! The real window.

use crate::support::desktop::{Desktop, wait_until};
use crate::support::faulty::faulty_driver;
use crate::support::picture::Picture;
use crate::support::{Folder, errors, number};

/// A green gasket in the unit square.
const SCENE: &str = "[[map]]\nscale = 0.5\n[[map]]\nscale = 0.5\noffset = [0.5, 0]\n[[map]]\nscale = 0.5\noffset = [0, 0.5]\n\
    [camera]\ncenter = [0.5, 0.5]\nspan = 1.25\n[look]\ncolor = 'none'\nink = '#00ff00'\n";

fn green(picture: &Picture) -> Vec<bool> {
    picture.pixels.iter().map(|pixel| pixel[1] > 100.0 && pixel[0] < 20.0).collect()
}

/// The least and the greatest column and row of the fractal.
fn extent(desktop: &Desktop) -> Option<[usize; 4]> {
    let lit = green(&desktop.screenshot());
    let places = || {
        (0..lit.len())
            .filter(|&pixel| lit[pixel] && pixel % 1280 < 940)
            .map(|pixel| (pixel % 1280, pixel / 1280))
    };
    (places().count() > 10_000).then(|| {
        [
            places().map(|p| p.0).min(),
            places().map(|p| p.1).min(),
            places().map(|p| p.0).max(),
            places().map(|p| p.1).max(),
        ]
        .map(Option::unwrap)
    })
}

#[test]
fn a_map_is_dragged_undone_dragged_and_saved_on_each_engine() {
    for backend in ["cpu", "gpu"] {
        let folder = Folder::new();
        folder.write("scene.toml", SCENE);
        let Some(mut desktop) =
            Desktop::open(folder, &format!("scene.toml --points 3e7 --backend {backend}"))
        else {
            return;
        };
        wait_until("the fractal shows", || extent(&desktop).is_some());
        let [left, top, right, bottom] = extent(&desktop).unwrap();
        let side = (bottom - top) as f64;
        assert!((side / (right - left) as f64 - 1.0).abs() < 0.03 && side > 480.0);
        // The gasket leaves the upper right half of its square empty.
        assert!(!green(&desktop.screenshot())[(top + 100) * 1280 + right - 100]);

        let drag = |column: usize, row: usize, across: usize| {
            desktop.xdotool(&format!(
                "mousemove {column} {row} sleep 0.3 mousedown 1 sleep 0.3 mousemove {} \
                 {row} sleep 0.3 mousemove {} {row} sleep 0.3 mouseup 1",
                column + across / 2,
                column + across
            ));
            wait_until("the scene is edited", || desktop.title().contains('*'));
        };
        drag(left + 130, top + 130, 150);
        desktop.xdotool("sleep 0.3 key ctrl+z");
        wait_until("the drag is undone", || !desktop.title().contains('*'));
        drag(right - 130, bottom - 130, 54);
        desktop.xdotool("sleep 0.3 key ctrl+shift+r sleep 1 key ctrl+s");
        wait_until("the scene is saved after the device is reset", || {
            !desktop.title().contains('*')
        });
        wait_until("the edited fractal shows", || {
            extent(&desktop).is_some_and(|extent| extent[2] > right + 80)
        });
        let maps = &desktop.folder.json("info scene.toml")["maps"];
        assert!(
            (number(&maps[1]["e"]) - 0.5 - 54.0 / side).abs() < 0.005
                && maps[1]["f"] == 0.0
                && maps[2]["e"] == 0.0,
            "{maps}"
        );

        desktop.xdotool(
            "search --name chaosgame windowsize 1 1 sleep 0.5 windowunmap sleep 0.5 \
             windowmap windowsize 900 400 sleep 0.5 windowfocus",
        );
        wait_until("the picture fits the smaller window", || {
            extent(&desktop).is_some_and(|extent| extent[3] < 400)
        });
        // Once the picture is finished, the program sleeps.
        wait_until("it is idle", || {
            let before = desktop.busy_ticks();
            std::thread::sleep(std::time::Duration::from_secs(1));
            desktop.busy_ticks() == before
        });
        let report = desktop.quit();
        assert!(report["backend"] == backend && report["points"] == 30_000_000, "{report}");
    }
}

#[test]
fn a_flame_is_found_mutated_recoloured_exported_and_opened_again() {
    let folder = Folder::new();
    folder.write("reds.map", "255 0 0\n255 90 0\n");
    let Some(mut desktop) = Desktop::open(folder, "fern --backend cpu --seed 16 --points 5e6")
    else {
        return;
    };
    let count = |[left, top, right, bottom]: [usize; 4], holds: &dyn Fn([f64; 3]) -> bool| {
        let shot = desktop.screenshot();
        (top..bottom)
            .map(|row| (left..right).filter(|&column| holds(shot.at(column, row))).count())
            .sum::<usize>()
    };
    let is_vivid = |color: [f64; 3]| {
        color.into_iter().fold(0.0, f64::max) - color.into_iter().fold(255.0, f64::min) > 60.0
    };
    let take_first = || {
        wait_until("a candidate shows", || count([955, 180, 1050, 270], &is_vivid) > 200);
        desktop.xdotool("mousemove 1000 225 sleep 0.3 click 1 sleep 0.5");
    };
    let enter = |name: &str| {
        desktop.xdotool(&format!("sleep 1 type {name}")) + &desktop.xdotool("sleep 0.3 key Return")
    };
    desktop.xdotool("key x sleep 1");
    take_first();
    wait_until("it is taken", || desktop.title().starts_with("Random flame 16*"));
    desktop.xdotool("key m sleep 2");
    take_first();
    desktop.xdotool("key x key g");
    enter("reds.map");
    let is_blue = |color: [f64; 3]| color[2] > 60.0 && color[2] > color[0];
    wait_until("it is red", || {
        count([0, 40, 940, 690], &is_vivid) > 30 * count([0, 40, 940, 690], &is_blue).max(1000)
    });
    // The dialog's width is its first control.
    desktop.xdotool("key ctrl+e sleep 1 key Tab sleep 0.3 key ctrl+a type 200");
    desktop.xdotool("sleep 0.3 key Return sleep 0.5 key Return");
    enter("found");
    wait_until("the picture is written", || desktop.folder.path("found.png").exists());

    desktop.xdotool("sleep 0.3 key ctrl+o");
    enter("found.png");
    wait_until("it is opened", || desktop.title() == "Random flame 16 - chaosgame");
    desktop.quit();
    let folder = &desktop.folder;
    folder.run("random --seed 16 -o parent.toml");
    let [parent, found] = ["parent.toml", "found.png"]
        .map(|file| folder.json(&format!("info {file}"))["maps"].take());
    assert!(
        parent[0]["a"] != found[0]["a"]
            && parent.as_array().unwrap().len() == found.as_array().unwrap().len()
    );
    let (picture, again) =
        (Picture::open(&folder.path("found.png")), folder.picture("render found.png --seed 1"));
    assert!(picture.width == 200 && picture.mean_difference(&again) < 2.0 && picture.mean() > 5.0);
    assert!(picture.pixels.iter().all(|pixel| pixel[2] <= pixel[0]));
}

#[test]
fn work_comes_back_after_a_crash() {
    let Some(mut desktop) = Desktop::open(gasket_folder(), "scene.toml --points 1e6") else {
        return;
    };
    delete_a_map(&desktop);
    let state = desktop.folder.path("state");
    let has_edit = |entry: std::io::Result<std::fs::DirEntry>| {
        let text = std::fs::read_to_string(entry.unwrap().path()).unwrap_or_default();
        text.contains(r#""is_only_copy":true"#)
    };
    wait_until("the edit is kept", || state.join("chaosgame").read_dir().unwrap().any(has_edit));
    desktop.signal("KILL");
    desktop.wait_for_end();

    let variables = [("XDG_STATE_HOME", state.to_str().unwrap())];
    let mut next = Desktop::start(Folder::new(), "--points 1e6", &variables).unwrap();
    next.wait_for_window();
    wait_until("it is resumed", || next.title().starts_with("scene.toml*"));
    next.signal("INT");
    next.wait_for_end();
    let maps = next.folder.json(&format!("info {}", rescued(&next.folder)[0]))["maps"].take();
    assert_eq!(maps.as_array().unwrap().len(), 2);
}

#[test]
fn the_window_opens_at_its_last_size_unless_one_is_given() {
    let state = Folder::new();
    let path = state.path("");
    let variables = [("XDG_STATE_HOME", path.to_str().unwrap())];
    for (flags, size) in [("", "1280x720"), ("", "900x500"), ("--size 640x400", "640x400")] {
        let arguments = format!("koch --points 1e5 {flags}");
        let Some(mut desktop) = Desktop::start(Folder::new(), &arguments, &variables) else {
            return;
        };
        desktop.wait_for_window();
        assert!(
            desktop.xdotool("search --name chaosgame getwindowgeometry").contains(size),
            "{size}"
        );
        desktop.xdotool("search --name chaosgame windowsize 900 500 sleep 0.5");
        desktop.quit();
    }
}

#[cfg(target_os = "linux")]
#[test]
fn the_system_s_file_dialog_is_used_where_there_is_one() {
    use std::os::unix::fs::PermissionsExt;
    // With no session bus, rfd runs zenity. A zenity that fails at once counts as no dialog.
    for (script, typed) in [("echo \"$PWD/scene.toml\"", false), ("exit 255", true)] {
        let folder = gasket_folder();
        folder.write("zenity", format!("#!/bin/sh\n{script}\n"));
        std::fs::set_permissions(folder.path("zenity"), PermissionsExt::from_mode(0o755)).unwrap();
        let place = folder.path("").to_str().unwrap().to_owned();
        let bus = format!("unix:path={place}absent");
        let variables =
            [("PATH", &*place), ("CHAOSGAME_DIALOGS", ""), ("DBUS_SESSION_BUS_ADDRESS", &bus)];
        let Some(mut desktop) = Desktop::start(folder, "fern --points 1e5", &variables) else {
            return;
        };
        desktop.wait_for_window();
        wait_until("the file is opened", || {
            desktop.xdotool("key Escape sleep 0.3 key ctrl+o sleep 1");
            if typed {
                desktop.xdotool("type scene.toml");
                desktop.xdotool("key Return sleep 0.5");
            }
            desktop.title().starts_with("scene.toml")
        });
    }
}

/// Selects the gasket's first map and deletes it.
fn delete_a_map(desktop: &Desktop) {
    wait_until("the fractal shows", || extent(desktop).is_some());
    let [left, _, _, bottom] = extent(desktop).unwrap();
    let (column, row) = (left + 100, bottom - 100);
    desktop.xdotool(&format!("mousemove {column} {row} sleep 0.3 click 1"));
    wait_until("the scene is edited", || {
        desktop.xdotool("key Delete");
        desktop.title().contains('*')
    });
}

fn gasket_folder() -> Folder {
    let folder = Folder::new();
    folder.write("scene.toml", SCENE);
    folder
}

fn rescued(folder: &Folder) -> Vec<String> {
    folder.names().into_iter().filter(|name| name.starts_with("chaosgame-rescued")).collect()
}

#[track_caller]
fn assert_rescued(folder: &Folder, said: &str) {
    let [name] = &rescued(folder)[..] else { panic!("not one rescued file: {said}") };
    assert!(said.contains(folder.path(name).to_str().unwrap()), "{said}");
    assert_eq!(folder.json(&format!("info {name}"))["maps"].as_array().unwrap().len(), 2);
    assert_eq!(folder.read("scene.toml"), SCENE.as_bytes());
}

#[test]
fn a_signal_or_a_destroyed_window_rescues_unsaved_work() {
    for signal in [Some("INT"), Some("TERM"), None] {
        let Some(mut desktop) = Desktop::open(gasket_folder(), "scene.toml --points 1e6") else {
            return;
        };
        delete_a_map(&desktop);
        match signal {
            Some(name) => desktop.signal(name),
            None => _ = desktop.xdotool("search --name chaosgame windowclose"),
        }
        let output = desktop.wait_for_end();
        let said = errors(&output);
        assert_rescued(&desktop.folder, &said);
        assert!(
            signal.is_none() || output.status.success() && said.contains("interrupted"),
            "{said}"
        );
    }
}

#[test]
fn nothing_is_rescued_that_was_not_edited_or_was_let_go() {
    for is_edited in [false, true] {
        let Some(mut desktop) = Desktop::open(gasket_folder(), "scene.toml --points 1e6") else {
            return;
        };
        if is_edited {
            delete_a_map(&desktop);
            desktop.xdotool("key ctrl+q");
            // The dialog is centred, and "Quit without saving" is its middle button.
            wait_until("the window closes", || {
                desktop.xdotool("mousemove 660 375 sleep 0.3 click 1 sleep 0.3");
                desktop.title().is_empty()
            });
        } else {
            desktop.signal("INT");
        }
        assert!(desktop.wait_for_end().status.success());
        assert_eq!(rescued(&desktop.folder), [""; 0]);
        assert_eq!(desktop.folder.read("scene.toml"), SCENE.as_bytes());
    }
}

/// A window that never finishes its picture, and whose every device shows some frames.
fn on_a_faulty_adapter(folder: Folder, arguments: &str) -> Option<Desktop> {
    let variables = faulty_driver(&folder, "2")?;
    let mut desktop =
        Desktop::start(folder, &format!("scene.toml --points 1e14 {arguments}"), &variables)?;
    desktop.wait_for_window();
    Some(desktop)
}

#[test]
fn an_adapter_is_left_after_three_losses_but_not_after_two_or_after_resets() {
    for (losses, resets, adapter) in [(2, 3, "Faulty"), (3, 0, "llvmpipe")] {
        let Some(mut desktop) = on_a_faulty_adapter(gasket_folder(), "--backend gpu") else {
            return;
        };
        // Hiding the panel moves the fractal, which takes a working device.
        let wait_for_device = || {
            for is_hidden in [true, false] {
                let is_done =
                    || extent(&desktop).is_some_and(|[left, ..]| (left > 300) == is_hidden);
                desktop.xdotool("key t");
                wait_until("the panel answers its key", is_done);
            }
        };
        for _ in 0..resets {
            desktop.xdotool("key ctrl+shift+r");
            wait_for_device();
        }
        for _ in 0..losses {
            desktop.folder.write("lose", "");
            wait_until("the device is lost", || !desktop.folder.path("lose").exists());
            wait_for_device();
        }
        let report = desktop.quit();
        assert!(report["adapter"].as_str().unwrap().starts_with(adapter), "{report}");
    }
}

#[test]
fn an_adapter_that_does_not_open_is_passed_over() {
    let folder = gasket_folder();
    folder.write("refuse", "");
    let Some(mut desktop) = on_a_faulty_adapter(folder, "--backend gpu") else { return };
    let report = desktop.quit();
    assert!(report["adapter"].as_str().unwrap().starts_with("llvmpipe"), "{report}");
}

#[cfg(target_os = "linux")]
#[test]
fn with_only_opengl_the_cpu_engine_plays() {
    let start = |arguments| {
        Desktop::start(gasket_folder(), arguments, &[("VK_ICD_FILENAMES", "./absent.json")])
    };
    let Some(mut desktop) = start("scene.toml --points 3e7") else { return };
    desktop.wait_for_window();
    wait_until("the fractal shows", || extent(&desktop).is_some());
    // The gasket leaves the upper right half of its square empty, so it is the right way up.
    let [left, top, right, bottom] = extent(&desktop).unwrap();
    let lit = green(&desktop.screenshot());
    let count = |row: usize| lit[row * 1280..][left..right].iter().filter(|&&lit| lit).count();
    assert!((0..8).map(|row| count(bottom - row)).sum::<usize>() > 9 * count(top + 4));
    assert_eq!(desktop.quit()["backend"], "cpu");

    let output = start("scene.toml --backend gpu").unwrap().wait_for_end();
    assert!(output.status.code() == Some(1) && errors(&output).contains("can only draw"));
}

#[test]
fn a_named_adapter_that_is_lost_for_ever_ends_in_an_error_and_a_rescue() {
    let Some(mut desktop) = on_a_faulty_adapter(gasket_folder(), "--adapter faulty") else {
        return;
    };
    delete_a_map(&desktop);
    std::fs::create_dir(desktop.folder.path("lose")).unwrap();
    let output = desktop.wait_for_end();
    let said = errors(&output);
    assert!(output.status.code() == Some(1) && !said.contains("panicked"), "{said}");
    assert!(said.contains("gave up: every adapter named like `faulty`"), "{said}");
    assert_rescued(&desktop.folder, &said);
}

#[test]
fn the_panic_over_a_lost_device_is_told_only_if_the_program_fails() {
    let folder = Folder::new();
    let Some(variables) = faulty_driver(&folder, "0") else { return };
    let render = || {
        let mut command =
            folder.command("render fern --backend gpu --size 64 --points 1e6 -o a.png");
        command.envs(variables).output().unwrap()
    };
    folder.write("lose", "");
    let output = render();
    assert!(output.status.success() && !folder.path("lose").exists(), "{}", errors(&output));
    assert!(!errors(&output).contains("Device::poll"), "{}", errors(&output));

    std::fs::create_dir(folder.path("lose")).unwrap();
    let output = render();
    let said = errors(&output);
    assert!(output.status.code() == Some(1) && !said.contains("panicked"), "{said}");
    assert!(said.contains("note: Error in Device::poll"), "{said}");
}

#[cfg(target_os = "linux")]
#[test]
fn a_missing_library_is_named_plainly() {
    for (library, version) in [("libxkbcommon-x11.so", 0), ("libXcursor.so", 1)] {
        // The loader finds these empty files first, and looks no further.
        let folder = Folder::new();
        folder.write(library, "");
        folder.write(&format!("{library}.{version}"), "");
        let variables = [("LD_LIBRARY_PATH", "."), ("RUST_BACKTRACE", "1")];
        let Some(mut desktop) = Desktop::start(folder, "fern", &variables) else { return };
        let output = desktop.wait_for_end();
        let said = errors(&output);
        assert!(output.status.code() == Some(1) && !said.contains("panicked"), "{said}");
        assert!(
            said.lines().any(|line| line.starts_with("error:") && line.contains(library)),
            "{said}"
        );
    }
}

#[cfg(target_os = "linux")]
#[test]
fn with_no_display_it_points_to_render() {
    for arguments in ["", "view carpet"] {
        let output = Folder::new()
            .command(arguments)
            .env_remove("DISPLAY")
            .env_remove("WAYLAND_DISPLAY")
            .output()
            .unwrap();
        assert!(
            output.status.code() == Some(1)
                && errors(&output).contains("no display")
                && errors(&output).contains("chaosgame render")
        );
    }
}
