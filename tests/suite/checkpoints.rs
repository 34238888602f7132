//! Resuming, adding, sharding and merging.

use crate::support::desktop::wait_until;
use crate::support::picture::Picture;
use crate::support::reference::{DYADIC_GASKET, dyadic_gasket};
use crate::support::{Folder, backends, errors, number, total_variation};
use chaosgame::Backend;

/// Several passes, on each engine.
fn long_job(backend: Backend) -> String {
    let points = if backend == Backend::Cpu { "5e9" } else { "5.5e8" };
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
fn a_stored_checkpoint_of_version_1_opens_whole() {
    let (folder, fixtures) =
        (Folder::new(), std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures"));
    std::fs::copy(fixtures.join("checkpoint-v1.totals"), folder.path("old.totals")).unwrap();
    assert!(
        folder
            .picture("merge old.totals")
            .largest_difference(&Picture::open(&fixtures.join("picture-v1.png")))
            <= 1.0
    );
    let added = folder.json(
        "render --polygon 5 --forbid 0 --size 24x20 --points 3e5 --seed 3 --checkpoint old.totals",
    );
    assert!((300_000..310_000).contains(&added["hits"].as_u64().unwrap()), "{added}");
}

#[cfg(unix)]
#[test]
fn ctrl_c_saves_what_there_is() {
    for (backend, flags) in backends()
        .into_iter()
        .flat_map(|backend| ["", "--checkpoint job.totals"].map(|flags| (backend.name(), flags)))
    {
        let folder = Folder::new();
        let child = folder
            .command(&format!(
                "render sierpinski --size 64 --points 1e13 -o a.png --backend {backend} {flags}"
            ))
            .spawn()
            .unwrap();
        wait_until("the render starts", || !folder.names().is_empty());
        std::thread::sleep(std::time::Duration::from_millis(300));
        std::process::Command::new("kill")
            .args(["-INT", &child.id().to_string()])
            .status()
            .unwrap();
        let output = child.wait_with_output().unwrap();
        assert!(
            output.status.code() == Some(1) && errors(&output).contains("so far are saved"),
            "{}",
            errors(&output)
        );
        let saved = Picture::open(&folder.path("a.png"));
        assert_eq!(folder.names().len(), 1 + usize::from(!flags.is_empty()));
        assert!(saved.mean_difference(&folder.picture("render sierpinski --size 64")) < 0.5);
        assert!(
            flags.is_empty()
                || saved.largest_difference(&folder.picture("merge job.totals")) == 0.0
        );
    }
}
