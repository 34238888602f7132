//! `bench` and `devices`.

use crate::support::faulty::faulty_driver;
use crate::support::{Folder, backends, errors, number};
use serde_json::Value;

#[test]
fn bench_counts_hits_for_every_contender_and_names_its_hardware() {
    let folder = Folder::new();
    let report = folder.json("bench fern --size 64 --points 2e5 --repeats 3");
    let rows = report["results"].as_array().unwrap();
    let has_gpu = backends().len() > 1;
    assert_eq!(rows.len(), if has_gpu { 6 } else { 4 });
    assert!(
        rows.iter().all(|row| row["hits"] == 200_000
            && number(&row["least"]) <= number(&row["hits_per_second"]))
    );
    let adapter = &folder.json("devices")["adapters"][0];
    assert!(
        report["adapter"] == adapter["name"] && report["software_adapter"] == adapter["software"]
    );
    for row in rows {
        let is_on_gpu = row["engine"].as_str().unwrap().starts_with("gpu");
        assert!(row["busy"].as_f64().is_none_or(|busy| is_on_gpu && busy > 0.0 && busy <= 1.0));
    }
    let errors = report["time_to_error"]["results"].as_array().unwrap();
    let even_rows = errors.iter().filter(|row| row["sampler"] == "even").count();
    assert_eq!(even_rows, 1 + backends().len());
    assert!(
        errors.len() == rows.len() - 1 + even_rows
            && errors
                .iter()
                .all(|row| number(&row["error"]) <= number(&report["time_to_error"]["target"]))
    );
}

#[test]
fn a_report_names_the_hardware_the_driver_and_the_version() {
    if backends().len() < 2 {
        return;
    }
    let folder = Folder::new();
    folder.write("a<b|c.toml", "[polygon]\nn = 3");
    for (file, scene) in [("r.md", "| a<b\\|c.toml | 64x64 |"), ("r.SVG", ">a&lt;b|c.toml, 64x64<")]
    {
        let found = folder
            .json(&format!("bench a<b|c.toml --size 64 --points 2e5 --repeats 1 --report {file}"));
        let report = String::from_utf8(folder.read(file)).unwrap();
        for key in ["adapter", "driver", "cpu", "version"] {
            assert!(report.contains(found[key].as_str().unwrap()), "{key} in {report}");
        }
        assert!(report.contains(scene) && report.contains("times as fast as"), "{report}");
    }
    // A bad report path must fail before the benchmark, which would take hours.
    assert!(folder.fail("bench --time 1000 --report r.pdf", 2).contains("svg"));
    assert!(folder.fail("bench --time 1000 --report absent/r.md", 1).contains("absent"));
}

#[test]
fn the_self_test_passes_on_a_sound_adapter() {
    if backends().len() < 2 {
        return;
    }
    let report = Folder::new().json("devices --check");
    let checks = report["checks"].as_array().unwrap();
    let names: Vec<_> =
        checks.iter().take(17).map(|check| check["name"].as_str().unwrap()).collect();
    assert_eq!(
        names.join("; "),
        "pieces; rule; julia; flame; picture; even pieces; even rule; developing; colour in patches; \
         solid; sweep; bad steps; several buffers; snapshots; full device, pieces; full device, flame; variations"
    );
    assert!(checks[0]["adapter"] == report["adapters"][0]["name"]);
}

#[test]
fn the_self_test_names_the_adapter_that_fails() {
    let folder = Folder::new();
    let Some(variables) = faulty_driver(&folder, "0") else { return };
    folder.write("refuse", "");
    let output = folder.command("devices --check --json").envs(variables).output().unwrap();
    assert!(output.status.code() == Some(1) && errors(&output).contains("17 of 34 checks failed"));
    let report: Value = serde_json::from_slice(&output.stdout).unwrap();
    for check in report["checks"].as_array().unwrap() {
        assert_eq!(check["ok"], !check["adapter"].as_str().unwrap().starts_with("Faulty"));
    }
}

#[test]
fn a_mistyped_tuning_is_refused() {
    if backends().len() < 2 {
        return;
    }
    let folder = Folder::new();
    for tuning in ["walker=512", "shared_picks=48", "submission_ms"] {
        let mut command = folder.command("render fern --backend gpu -o a.png");
        let output = command.env("CHAOSGAME_TUNING", tuning).output().unwrap();
        assert!(!output.status.success() && errors(&output).contains("CHAOSGAME_TUNING"));
    }
}

#[test]
fn bench_plays_as_a_default_render_does() {
    let folder = Folder::new();
    let report = folder.json("bench fern rabbit --size 64 --time 0.01 --repeats 1 --backend cpu");
    let is_even = |row: &&Value| row["engine"] == "cpu-simd-all-cores-even";
    let even_rows = report["results"].as_array().unwrap().iter().filter(is_even);
    assert_eq!(Vec::from_iter(even_rows.map(|row| &row["scene"])), ["fern"]);
    folder.write("fine.toml", "polygon.n = 3\n[render]\nsupersample = 3");
    let report =
        folder.json("bench fern fine.toml --size 64 --points 1e5 --repeats 1 --backend cpu");
    for row in report["results"].as_array().unwrap() {
        assert_eq!(row["supersample"], if row["scene"] == "fern" { 2 } else { 3 });
    }
}

/// The report of `job` on a machine whose card has so many megabytes.
fn on_a_card(job: &str, megabytes: &str) -> Option<Value> {
    let folder = Folder::new();
    let mut command = folder.command(&format!("{job} --json"));
    command.envs(faulty_driver(&folder, "0")?).env("CARD_MEGABYTES", megabytes);
    let output = command.output().unwrap();
    assert!(output.status.success(), "{}", errors(&output));
    serde_json::from_slice(&output.stdout).ok()
}

#[test]
fn auto_leaves_the_gpu_shut_for_a_job_that_the_cpu_would_finish_first() {
    for (job, backend) in [
        ("render fern -o a.png", "cpu"),
        ("render fern --size 64 --time 1 -o a.png", "gpu"),
        ("render fern --size 64 --points 1e5 --adapter faulty -o a.png", "gpu"),
        ("animate fern --size 32 --frames 2 --time 0.2 --spin -o a.gif", "cpu"),
        ("animate fern --size 32 --frames 4 --time 0.2 --spin -o a.gif", "gpu"),
    ] {
        let Some(report) = on_a_card(job, "2000") else { return };
        assert_eq!(report["backend"], backend, "{job}");
    }
}

#[test]
fn tiles_are_as_large_as_the_cards_memory_allows() {
    // This job's cells take 2.3 GB, with room for developing.
    let job =
        "render rabbit --size 1600 --supersample 4 --points 1e5 --backend gpu --density a.npy";
    for (megabytes, tiles) in [("8000", 1..=1), ("1000", 3..=5)] {
        let Some(report) = on_a_card(job, megabytes) else { return };
        assert!(tiles.contains(&report["tiles"].as_u64().unwrap()), "{megabytes} MB: {report}");
    }
}
