//! Checkpoints that version 1 wrote; `tests/fixtures/checkpoints-v1/README.md` says how.

use crate::support::picture::Picture;
use crate::support::reference::dyadic_gasket;
use crate::support::{Folder, backends, number, total_variation};

const GASKET: &str = "render gasket.toml --size 32 --supersample 1";

fn fixtures() -> Folder {
    let (folder, root) = (Folder::new(), std::path::Path::new(env!("CARGO_MANIFEST_DIR")));
    for entry in root.join("tests/fixtures/checkpoints-v1").read_dir().unwrap().map(Result::unwrap)
    {
        std::fs::copy(entry.path(), folder.path(entry.file_name())).unwrap();
    }
    folder
}

/// Leaving out or repeating one task in a thousand would give several times the allowed error.
fn assert_gasket(folder: &Folder, arguments: &str, points: u64) {
    let (density, report) = folder.density(arguments);
    let error = total_variation(&density, &dyadic_gasket(5));
    assert!(error < 2e-4 && report["points"] == points, "{arguments}: {error}, {report}");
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

#[test]
fn a_stopped_one_develops_and_goes_on() {
    let folder = fixtures();
    assert_gasket(&folder, "merge stopped.totals", 1 << 31);
    assert!(folder.fail("merge uneven.totals -o a.png", 1).contains("part of the way down"));
    let level = folder.picture("merge stopped.totals").mean();
    for file in ["stopped.totals", "uneven.totals"] {
        let job = format!("{GASKET} --points 5e9 --backend cpu --checkpoint {file}");
        assert_gasket(&folder, &job, 5_000_000_000);
        assert!((folder.picture(&format!("merge {file}")).mean() / level - 1.0).abs() < 0.005);
    }
}

#[test]
fn shards_merge_and_stopped_ones_are_finished_on_any_engine() {
    let folder = fixtures();
    assert_gasket(&folder, "merge cpu-2.totals cpu-1.totals", 5_000_000_000);
    let unfinished = "merge cpu-1.totals cpu-2-stopped.totals";
    assert!(folder.fail(&format!("{unfinished} -o a.png"), 1).contains("unfinished"));
    folder.run(&format!(
        "{GASKET} --points 5e9 --backend cpu --shard 2/2 --checkpoint cpu-2-stopped.totals"
    ));
    assert_gasket(&folder, unfinished, 5_000_000_000);

    for backend in backends() {
        let (folder, job) = (fixtures(), format!("{GASKET} --backend {}", backend.name()));
        let merge = "merge gpu-1.totals gpu-2-stopped.totals";
        folder.run(&format!("{job} --points 6e8 --shard 2/2 --checkpoint gpu-2-stopped.totals"));
        assert_gasket(&folder, merge, 600_000_000);
        folder.run(&format!("{job} --points 7e8 --shard 1/2 --checkpoint gpu-1.totals"));
        folder.run(&format!("{GASKET} --points 7e8 --shard 2/2 --checkpoint gpu-2-stopped.totals"));
        assert_gasket(&folder, merge, 700_000_000);
    }
}

#[test]
fn stopped_shards_of_every_kind_of_game_are_finished() {
    let folder = fixtures();
    for (name, job, max_error) in [
        ("rule", "star --size 32 --points 3e9", 5e-4),
        ("flame", "flame-bloom --size 3x260 --points 2e8", 0.02),
        ("sweep", "sweep-square --size 3x260 --points 2e8", 0.02),
    ] {
        let job = format!("render {job} --supersample 1 --backend cpu");
        folder.run(&format!("{job} --shard 2/2 --checkpoint {name}-2-stopped.totals"));
        let (merged, report) =
            folder.density(&format!("merge {name}-1.totals {name}-2-stopped.totals"));
        let (whole, whole_report) = folder.density(&job);
        let share = |key: &str| number(&report[key]) / number(&whole_report[key]);
        let error = total_variation(&merged, &whole);
        assert!(error < max_error, "{name}: {error}");
        assert!(
            (share("points") - 1.0).abs() < 1e-4 && (share("hits") - 1.0).abs() < 0.02,
            "{name}"
        );
    }
}

#[test]
fn an_old_shard_and_a_new_one_are_not_mixed() {
    let folder = fixtures();
    folder.run(&format!("{GASKET} --points 6e8 --backend cpu --shard 2/2 --checkpoint new.totals"));
    assert!(folder.fail("merge gpu-1.totals new.totals -o a.png", 1).contains("version 1"));
}
