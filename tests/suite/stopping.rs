//! Stopping early, from the library and with Ctrl-C.

use crate::support::picture::Picture;
use crate::support::reference::{DYADIC_GASKET, dyadic_gasket};
#[cfg(unix)]
use crate::support::{Folder, backends, desktop::wait_until, errors};
use crate::support::{renderers, scene, settings, shares, total_variation};
use chaosgame::{Accumulator, Depth, Error, Event, Outputs, Rows, Scene};
use std::time::Duration;

/// Each step seems to take 10 ms. Stops once `points` are plotted; gives those, and the picture.
fn stopped_after(scene: &Scene, points: u64) -> (u64, Rows) {
    let mut accumulator = Accumulator::on_cpu(None);
    accumulator.start(scene, &settings(32, 32, 1e11)).unwrap();
    accumulator.develop(Outputs::pixels(Depth::Eight).with_density()).unwrap();
    let mut at_stop = None;
    for step in 0.. {
        if at_stop.is_none() && accumulator.progress().points >= points {
            at_stop = Some(accumulator.progress().points);
            accumulator.stop();
        }
        if let Event::Rows(rows) = accumulator.step(step * Duration::from_millis(10)).unwrap() {
            return (at_stop.unwrap(), rows);
        }
    }
    unreachable!()
}

#[test]
fn a_stop_within_a_pass_plays_little_more_and_leaves_the_picture_even() {
    let mut renderer = renderers().next().unwrap();
    for (scene, truth) in [
        (scene(DYADIC_GASKET), Some(dyadic_gasket(5))),
        (Scene::preset("flame-bloom").unwrap(), None),
    ] {
        let truth = truth
            .unwrap_or_else(|| shares(&renderer.count(&scene, &settings(32, 32, 5e7)).unwrap()));
        for points in [0, 50_000_000] {
            let (at_stop, rows) = stopped_after(&scene, points);
            // A step plays one task of some two million points, so a second of this clock is 2e8.
            assert!(rows.points - at_stop < 100_000_000, "{} after {at_stop}", rows.points);
            let error = total_variation(&shares(&rows.density), &truth);
            let as_many = renderer.render(&scene, &settings(32, 32, rows.points as f64)).unwrap();
            let level = Picture::of_rgba(32, &as_many.rgba).mean();
            let brightness = Picture::of_rgba(32, &rows.pixels).mean() / level;
            assert!(
                error < 0.02 && (brightness - 1.0).abs() < 0.02,
                "{points}: {error}, {brightness}"
            );
            assert!(rows.hits <= rows.points && rows.hits >= rows.points / 2);
        }
    }
}

#[test]
fn an_image_of_several_tiles_cannot_be_kept_and_the_next_scene_is_unharmed() {
    let fern = Scene::preset("fern").unwrap();
    for mut renderer in renderers() {
        let before = renderer.count(&fern, &settings(40, 40, 1e6)).unwrap();
        renderer.accumulator().start(&fern, &settings(2000, 2000, 1e12)).unwrap();
        while renderer.accumulator().progress().points == 0 {
            renderer.next_event(Duration::ZERO).unwrap();
        }
        renderer.accumulator().stop();
        assert!(matches!(renderer.next_event(Duration::MAX), Err(Error::Stopped)));
        assert!(renderer.count(&fern, &settings(40, 40, 1e6)).unwrap() == before);
    }
}

/// Sends Ctrl-C a moment after a file appears, and gives what the program said.
#[cfg(unix)]
fn interrupted(folder: &Folder, arguments: &str) -> String {
    interrupted_after(Duration::from_millis(300), folder, arguments)
}

#[cfg(unix)]
fn interrupted_after(delay: Duration, folder: &Folder, arguments: &str) -> String {
    let (before, child) = (folder.names(), folder.command(arguments).spawn().unwrap());
    wait_until("the render starts", || folder.names() != before);
    std::thread::sleep(delay);
    // Twice at once, as `timeout` sends it.
    let id = child.id().to_string();
    std::process::Command::new("kill").args(["-INT", &id, &id]).status().unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(
        output.status.code() == Some(1) && errors(&output).contains("stopping"),
        "{}",
        errors(&output)
    );
    errors(&output)
}

#[cfg(unix)]
#[test]
fn ctrl_c_saves_what_there_is() {
    for (backend, flags) in backends()
        .into_iter()
        .flat_map(|backend| ["", "--checkpoint job.totals"].map(|flags| (backend.name(), flags)))
    {
        let folder = Folder::new();
        let job = format!(
            "render sierpinski --size 64 --points 1e13 -o a.png --backend {backend} {flags}"
        );
        assert!(interrupted(&folder, &job).contains("so far are saved"));
        let saved = Picture::open(&folder.path("a.png"));
        assert_eq!(folder.names().len(), 1 + usize::from(!flags.is_empty()));
        assert!(saved.mean_difference(&folder.picture("render sierpinski --size 64")) < 0.5);
        assert!(
            flags.is_empty()
                || saved.largest_difference(&folder.picture("merge job.totals")) == 0.0
        );
    }
}

#[cfg(unix)]
#[test]
fn ctrl_c_leaves_earlier_files_alone_and_records_the_true_count() {
    for (backend, flags) in backends()
        .into_iter()
        .flat_map(|backend| ["", "--checkpoint job.totals"].map(|flags| (backend.name(), flags)))
    {
        let folder = Folder::new();
        let earlier = ["a.png", "a.npy", "a.partial.npy"];
        earlier.iter().for_each(|name| folder.write(name, "earlier"));
        let job = format!("render fern --size 64 --points 1e13 --backend {backend} {flags}");
        let said = interrupted(&folder, &format!("{job} -o a.png --density a.npy"));
        assert!(said.contains("saved as a.partial.png and a.partial-2.npy"), "{said}");
        assert!(earlier.iter().all(|name| folder.read(name) == b"earlier"));

        let picture = String::from_utf8_lossy(&folder.read("a.partial.png")).into_owned();
        let count_after = |label: &str| -> u64 {
            let digits = picture.split_once(label).unwrap().1.chars();
            String::from_iter(digits.take_while(char::is_ascii_digit)).parse().unwrap()
        };
        // The chunk's checksum follows its count, and may begin with a digit.
        let in_scene = count_after("\npoints = ");
        assert!(
            in_scene < 1e12 as u64 && picture.contains(&format!("chaosgame points\0{in_scene}"))
        );
    }
}

#[cfg(unix)]
#[test]
fn ctrl_c_keeps_the_finished_bands_of_several_tiles() {
    for flags in ["", "--checkpoint job.totals"] {
        // Nearly all of the points fall in the lower half, which therefore takes a minute.
        let job = "render --polygon 3 --cut 0.5 --weights 1e4,1e4,1 --center 0,0.25 --span 1.5 \
                   --size 64 --tile-cells 4096 --points 1e11 --backend cpu --tone binary";
        let folder = Folder::new();
        folder.write("a.png", "earlier");
        // The upper half takes milliseconds, and the rest of the delay is for a busy machine.
        let delay = Duration::from_secs(3);
        let said = interrupted_after(delay, &folder, &format!("{job} {flags} -o a.png"));
        assert!(said.contains("of the 64 rows; those are saved in a.partial.png"), "{said}");
        assert!(
            said.contains("goes on from job.totals") != flags.is_empty()
                && !said.contains("cannot")
        );
        let lit = Picture::open(&folder.path("a.partial.png")).lit();
        assert!(lit[..64 * 32].contains(&true) && folder.read("a.png") == b"earlier");
    }
}

#[cfg(unix)]
#[test]
fn a_signal_that_was_ignored_stays_ignored() {
    let folder = Folder::new();
    let mut command = folder.command("render fern --size 64 --time 1 --backend cpu -o a.png");
    crate::support::set_signal(&mut command, libc::SIGHUP, libc::SIG_IGN);
    let child = command.spawn().unwrap();
    wait_until("the render starts", || !folder.names().is_empty());
    std::process::Command::new("kill").args(["-HUP", &child.id().to_string()]).status().unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success(), "{}", errors(&output));
}

#[cfg(unix)]
#[test]
fn a_checkpoint_stopped_within_a_pass_resumes_to_exactly_the_whole() {
    for backend in backends() {
        // The render is a single long pass.
        let flags = match backend.name() {
            "cpu" => "--points 6e8 --color history:11 --threads 1 --backend cpu",
            _ => "--points 6e8 --backend gpu",
        };
        let (folder, job) = (Folder::new(), format!("render gasket-gaps --size 64 {flags}"));
        let resumable = format!("{job} --checkpoint job.totals -o a.png");
        interrupted(&folder, &resumable);
        let (partial, partial_report) = folder.density("merge job.totals");
        let ((resumed, report), (whole, whole_report)) =
            (folder.density(&resumable), folder.density(&job));
        assert!(partial_report["points"].as_u64() < report["points"].as_u64());
        assert!(total_variation(&partial, &whole) < 0.02);
        assert!(resumed == whole && report["points"] == whole_report["points"]);
    }
}

#[cfg(unix)]
#[test]
fn ctrl_c_ends_an_animation_within_a_frame_and_leaves_no_file() {
    for flags in ["flame-bloom --frames 2", "pentagon --to-cut 0.5"] {
        let folder = Folder::new();
        interrupted(&folder, &format!("animate {flags} --size 64 --points 1e13 -o a.apng"));
        assert_eq!(folder.names(), [""; 0]);
    }
}
