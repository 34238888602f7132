//! `--trace`.

use crate::support::{Folder, backends, number};
use chaosgame::Backend;
use serde_json::Value;

fn events(folder: &Folder) -> Vec<Value> {
    let trace: Value = serde_json::from_slice(&folder.read("trace.json")).unwrap();
    trace["traceEvents"].as_array().unwrap().clone()
}

#[test]
fn a_trace_shows_the_hosts_work_off_the_main_thread_and_the_gpus_within_its_submissions() {
    if !backends().contains(&Backend::Gpu) {
        return;
    }
    let folder = Folder::new();
    folder.run("render fern --size 64 --points 5e6 --sampler even --backend gpu -o a.png --trace trace.json");
    let events = events(&folder);
    let named = |name: &str, phase: &str| -> Vec<&Value> {
        events.iter().filter(|event| event["name"] == name && event["ph"] == phase).collect()
    };
    let is_on_main = |event: &&Value| event["pid"] == 1 && event["tid"] == 0;
    assert!(
        named("submit", "X").iter().all(is_on_main) && named("plan", "X").iter().all(is_on_main)
    );
    for name in ["open the device", "compile", "list tasks", "stratify points"] {
        assert!(!named(name, "X").is_empty() && !named(name, "X").iter().any(is_on_main), "{name}");
    }
    let (begins, ends) = (named("walk", "b"), named("walk", "e"));
    assert!(!begins.is_empty() && begins.len() == ends.len());
    // A device without timestamps records no GPU passes.
    let passes = named("walk", "X").into_iter().filter(|event| event["pid"] == 2);
    for pass in passes {
        let (start, length) = (number(&pass["ts"]), number(&pass["dur"]));
        assert!(start + 1.0 >= number(&begins[0]["ts"]) && length > 0.0);
        assert!(start + length <= number(&ends[ends.len() - 1]["ts"]) + 1000.0);
    }
}

#[test]
fn every_command_that_renders_writes_a_trace() {
    let folder = Folder::new();
    for command in [
        "render fern --size 32 --points 1e5 --checkpoint a.totals",
        "merge a.totals -o a.png",
        "animate fern --size 32 --frames 2 --points 1e5 -o a.gif",
        "random --seed 1 --size 32 --points 1e5 -o b.png",
        "bench fern --size 32 --points 1e5 --repeats 1 --backend cpu",
    ] {
        folder.write("trace.json", "");
        folder.run(&format!("{command} --trace trace.json"));
        assert!(events(&folder).iter().any(|event| event["name"] == "develop"), "{command}");
    }
}

#[test]
fn a_trace_replaces_only_a_trace() {
    let (folder, job) = (Folder::new(), "render a.toml --size 32 --points 1e5");
    folder.write("a.toml", "polygon.n = 3");
    for _ in 0..2 {
        folder.run(&format!("{job} -o a.png --trace trace.json"));
    }
    assert!(folder.fail(&format!("{job} -o a.png --trace a.toml"), 2).contains("not a trace"));
    assert!(folder.fail(&format!("{job} -o b.png --trace b.png"), 2).contains("not a trace"));
    assert!(
        folder.read("a.toml") == b"polygon.n = 3" && folder.read("b.png") == folder.read("a.png")
    );
}
