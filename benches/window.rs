//! The window at 1280x720 under Xvfb: `cargo bench --bench window`.

#[path = "../tests/support/mod.rs"]
mod support;

use support::desktop::Desktop;
use support::{Folder, number};

fn main() {
    for backend in ["cpu", "gpu"] {
        let open = |flags: &str| {
            Desktop::open(Folder::new(), &format!("fern --backend {backend} {flags}"))
        };
        let Some(mut desktop) = open("") else { return };
        // Round and round with the frond, then undo, so that there is nothing to save.
        let circle = (0..300).map(|step| f64::from(step) / 10.0).map(|angle| {
            format!(
                "mousemove {:.0} {:.0} sleep 0.016 ",
                488.0 + 40.0 * angle.cos(),
                200.0 + 40.0 * angle.sin()
            )
        });
        desktop.xdotool(&format!(
            "sleep 2 mousemove 488 200 sleep 0.3 mousedown 1 sleep 0.3 {} mouseup 1 sleep 1 \
             key ctrl+z sleep 1",
            circle.collect::<String>()
        ));
        let dragged = desktop.quit();
        let milliseconds = |key: &str| 1e3 * number(&dragged["drag_frame_seconds"][key]);
        println!(
            "{backend} ({}): {} dragged frames, median {:.0} ms, 95th percentile {:.0} ms",
            dragged["adapter"],
            dragged["drag_frames"],
            milliseconds("median"),
            milliseconds("p95")
        );

        let Some(mut desktop) = open("--time 6") else { return };
        desktop.xdotool("sleep 8");
        let live = number(&desktop.quit()["points_per_second"]);
        let headless = Folder::new()
            .json(&format!("render fern --size 944x668 --time 6 --backend {backend} -o a.png"));
        let headless = number(&headless["points"]) / number(&headless["seconds"]["iterate"]);
        println!(
            "{backend}: a still view gathers {:.0} M points a second, {:.2} of the headless {:.0} M",
            live / 1e6,
            live / headless,
            headless / 1e6
        );
    }
}
