//! The real window.

use crate::support::desktop::{Desktop, wait_until};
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
            .filter(|&pixel| lit[pixel] && pixel % 1280 < 1000)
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
        wait_until("the scene is saved after the device is lost", || {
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
