//! Resuming, adding, sharding and merging.

use crate::support::desktop::wait_until;
use crate::support::picture::Picture;
use crate::support::reference::{DYADIC_GASKET, dyadic_gasket};
use crate::support::{Folder, backends, number, total_variation};
use chaosgame::Backend;

/// A few seconds on each engine.
fn long_job(backend: Backend) -> String {
    let points = if backend == Backend::Cpu { "2.5e9" } else { "2e8" };
    format!("render gasket-gaps --size 64 --points {points} --backend {}", backend.name())
}

#[test]
fn a_render_killed_again_and_again_equals_one_that_was_not() {
    for backend in backends() {
        let (folder, job) = (Folder::new(), long_job(backend));
        let (expected, whole) = folder.density(&job);
        let resumable = format!("{job} --checkpoint job.totals --checkpoint-interval 0");
        // Each run is killed once it has saved some progress; the last has tiles of another size.
        for tile_cells in [1 << 20, 9000] {
            let size = || folder.path("job.totals").metadata().map_or(0, |file| file.len());
            let (before, mut child) = (
                size().max(3000),
                folder.command(&format!("{resumable} --tile-cells {tile_cells}")).spawn().unwrap(),
            );
            wait_until("the checkpoint grows", || {
                size() > before || child.try_wait().unwrap().is_some()
            });
            child.kill().and_then(|()| child.wait()).unwrap();
        }
        let (resumed, report) = folder.density(&resumable);
        assert!(resumed == expected && report["points"] == whole["points"], "{backend:?}");
    }
}

#[test]
fn more_points_add_and_a_new_tone_needs_none() {
    for backend in backends() {
        let folder = Folder::new();
        folder.write("gasket.toml", DYADIC_GASKET);
        let job = format!(
            "render gasket.toml --size 64 --checkpoint job.totals --backend {}",
            backend.name()
        );
        let (few, _) = folder.density(&format!("{job} --points 1e6"));
        let (many, report) = folder.density(&format!("{job} --points 2e7 -o added.png"));
        let error = |density: &[f64]| total_variation(density, &dyadic_gasket(6));
        assert!(report["points"] == 20_000_000 && error(&many) < error(&few) / 3.0);
        let at_once = folder.picture("render gasket.toml --size 64 --points 2e7");
        assert!(
            (Picture::open(&folder.path("added.png")).mean() / at_once.mean() - 1.0).abs() < 0.01
        );
        let before = folder.read("job.totals");
        assert!(
            folder
                .picture(&format!("{job} --points 2e7 --exposure -3 --background #000001"))
                .mean()
                < 0.8 * at_once.mean()
        );
        assert!(folder.read("job.totals") == before);
    }
}

#[test]
fn a_foreign_or_damaged_checkpoint_is_refused_and_left_alone() {
    let (folder, flags) =
        (Folder::new(), "--size 40 --points 1e5 --checkpoint job.totals -o a.png");
    folder.run(&format!("render fern {flags}"));
    let good = folder.read("job.totals");
    for (other, what) in [
        ("tree", "scene"),
        ("fern --zoom 2", "view"),
        ("fern --seed 1", "seed"),
        ("fern --palette gold", "colouring"),
    ] {
        assert!(
            folder.fail(&format!("render {other} {flags}"), 1).contains(&format!("another {what}"))
        );
        assert!(folder.read("job.totals") == good);
    }
    let flipped = |at: usize| {
        good.iter().enumerate().map(|(i, byte)| byte ^ u8::from(i == at)).collect::<Vec<u8>>()
    };
    let damaged = (0..good.len()).step_by(good.len() / 23).map(flipped).chain([
        good[..good.len() - 1].to_vec(),
        [&good[..], b"x"].concat(),
        Vec::new(),
    ]);
    for bytes in damaged {
        folder.write("job.totals", &bytes);
        assert!(
            folder
                .fail(&format!("render fern {flags}"), 1)
                .contains("cannot use the checkpoint job.totals")
        );
        assert!(folder.read("job.totals") == bytes);
    }
}

#[test]
fn shards_in_any_order_add_up_to_exactly_the_whole() {
    for (backend, scene) in backends()
        .into_iter()
        .flat_map(|backend| ["fern", "star", "flame-bloom"].map(|scene| (backend.name(), scene)))
    {
        let (folder, job) = (
            Folder::new(),
            format!("render {scene} --size 80x60 --points 4e6 --seed 2 --backend {backend}"),
        );
        let (whole, report) = folder.density(&format!("{job} -o whole.png"));
        for shard in 1..=3 {
            assert!(
                number(
                    &folder.json(&format!("{job} --shard {shard}/3 --checkpoint {shard}.totals"))["points"]
                ) > 5e5
            );
        }
        let (merged, merged_report) =
            folder.density("merge 3.totals 1.totals 2.totals -o merged.png");
        assert!(
            merged == whole && merged_report["points"] == report["points"],
            "{scene} on {backend}"
        );
        assert!(
            Picture::open(&folder.path("merged.png"))
                .mean_difference(&Picture::open(&folder.path("whole.png")))
                < 0.1
        );
    }
}

#[test]
fn merge_refuses_repeated_and_foreign_shards_and_names_missing_ones() {
    let folder = Folder::new();
    for (name, flags) in [
        ("a", "1/4 --points 1e5"),
        ("b", "3/4 --points 1e5"),
        ("seeded", "2/4 --points 1e5 --seed 1"),
        ("longer", "2/4 --points 2e5"),
    ] {
        folder.run(&format!("render fern --size 32 --checkpoint {name} --shard {flags}"));
    }
    for (files, message) in [
        ("a b", "missing: 2/4, 4/4"),
        ("a b a", "repeats shard 1/4"),
        ("a seeded", "another seed"),
        ("a longer", "another number of points"),
    ] {
        assert!(folder.fail(&format!("merge {files} -o all.png"), 1).contains(message), "{files}");
    }
    assert!(!folder.path("all.png").exists());
}

#[test]
fn shards_merge_to_the_right_measure_whatever_played_them() {
    let mut engines = vec!["--backend cpu", "--backend cpu --simd baseline"];
    engines.extend((backends().len() > 1).then_some("--backend gpu"));
    let folder = Folder::new();
    folder.write("gasket.toml", DYADIC_GASKET);
    for scene in ["gasket.toml", "star", "rabbit --fair", "sweep-square", "flame-bloom"] {
        let job = format!("render {scene} --size 32 --points 3e7");
        let mut files = Vec::new();
        for (index, engine) in engines.iter().enumerate() {
            let file = format!("{}-{index}.totals", &scene[..4]);
            folder.run(&format!(
                "{job} {engine} --shard {}/{} --checkpoint {file}",
                index + 1,
                engines.len()
            ));
            files.push(file);
        }
        let (merged, report) = folder.density(&format!("merge {}", files.join(" ")));
        let (whole, whole_report) = folder.density(&format!("{job} --seed 1"));
        let truth = if scene == "gasket.toml" { dyadic_gasket(5) } else { whole };
        let error = total_variation(&merged, &truth);
        let points = number(&report["points"]) / number(&whole_report["points"]);
        assert!(error < 0.006 && (points - 1.0).abs() < 1e-3, "{scene}: {error}, {points}");
    }
}

#[test]
fn on_resume_the_tone_may_change_unless_that_changes_the_points() {
    let folder = Folder::new();
    // The second map only turns, which the flame curve plays in flam3's way.
    let turning = "[[map]]\nscale = 0.5\noffset = [1, 0]\nweight = 1\n[[map]]\nrotate = 90\nweight = 1\n\
        [camera]\ncenter = [0, 0]\nspan = 5";
    folder.write("turning.toml", turning);
    for (index, (scene, change, refusal)) in [
        ("fern", "--tone flame", None),
        (
            "pentagon",
            "--tone binary --gamma 2 --vibrancy 0.5 --dot-size 3 --background white",
            None,
        ),
        ("flame-bloom", "--tone log", None),
        ("fern --ink red", "--background white", None),
        ("fern --color none", "--background white", Some("the ink")),
        ("turning.toml", "--tone flame", Some("tone curve")),
    ]
    .into_iter()
    .enumerate()
    {
        let job = format!("render {scene} --size 32 --points 1e6 --backend cpu");
        let resumed = format!("{job} --checkpoint {index}.totals");
        folder.run(&resumed);
        if let Some(cause) = refusal {
            assert!(folder.fail(&format!("{resumed} {change}"), 1).contains(cause), "{scene}");
        } else {
            let afresh = folder.picture(&format!("{job} {change}"));
            assert!(folder.picture(&format!("{resumed} {change}")) == afresh, "{scene}");
        }
    }
}

#[test]
fn a_second_run_on_one_checkpoint_is_refused() {
    let folder = Folder::new();
    let job = "render fern --size 64 --backend cpu --threads 1 --checkpoint job.totals";
    let mut first = folder.command(&format!("{job} --points 1e13")).spawn().unwrap();
    wait_until("the checkpoint is begun", || folder.path("job.totals").exists());
    let second = folder.command(&format!("{job} --time 0.1")).output().unwrap();
    first.kill().and_then(|()| first.wait()).unwrap();
    assert!(crate::support::errors(&second).contains("another run is adding to it"));

    // The killed run's lock has gone with it.
    folder.run(&format!("{job} --time 0.1"));
    assert_eq!(folder.names(), ["job.totals"]);
}

#[test]
fn merge_stores_its_picture_as_the_render_was_told_to() {
    let folder = Folder::new();
    let job = "render fern --size 32 --points 1e5 --backend cpu --checkpoint job.totals";
    for flags in ["--depth 16 --dpi 300", "--no-metadata", ""] {
        folder.run(&format!("{job} {flags} -o rendered.png"));
        folder.run("merge job.totals -o merged.png");
        let facts = |name: &str| {
            let reader =
                png::Decoder::new(std::io::Cursor::new(folder.read(name))).read_info().unwrap();
            let info = reader.info();
            (info.bit_depth, info.pixel_dims.map(|dots| dots.xppu), info.utf8_text.len())
        };
        assert_eq!(facts("merged.png"), facts("rendered.png"), "{flags}");
    }
}
