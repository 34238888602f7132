//! Flags, exit codes and reports.

use crate::support::{Folder, backends, number};
use std::io::Write;
use std::process::Stdio;

#[test]
fn wrong_usage_exits_with_2_and_other_failures_with_1() {
    let folder = Folder::new();
    let cases = [
        ("render -o a.png", 2, "give a SCENE"),
        ("render fern", 2, "-o FILE"),
        ("render fern --polygon 3 -o a.png", 2, "cannot be used with"),
        ("render fern --cut 0.5 -o a.png", 2, "for polygon games"),
        ("render fern -o a.bmp", 2, "not a kind of image"),
        ("render fern -o a.png --density a.png", 2, "two purposes"),
        ("render fern --size 0x10 -o a.png", 2, "from 1 to 100000"),
        ("render fern --points 1.5 -o a.png", 2, "not a whole number"),
        ("render fern --span -1 -o a.png", 2, "the span must be"),
        ("render fern --gamma nan -o a.png", 2, "not a finite number"),
        ("render fern --color history:12 -o a.png", 2, "from 0 to 11"),
        ("render fern --palette embr -o a.png", 2, "did you mean `ember`"),
        ("render --polygon 4 --weights 1,2 -o a.png", 2, "2 weights for 4"),
        ("render --polygon 4 --cut 2 -o a.png", 2, "no attractor"),
        ("animate fern --to-cut 0.5 -o a.gif", 2, "for polygon games"),
        ("animate fern --shard 1/2 -o a.gif", 2, "numbered frames"),
        ("render frn -o a.png", 1, "did you mean `fern`"),
        ("render missing.toml -o a.png", 1, "cannot read missing.toml"),
        ("render --polygon 3 --forbid 0,1,2 -o a.png", 1, "leaves no move"),
        ("render fern --background transparent -o a.jpg", 1, "cannot be transparent"),
        ("render fern --backend gpu --adapter unplugged -o a.png", 1, "adapter"),
    ];
    for (arguments, code, message) in cases {
        let said = folder.fail(arguments, code);
        assert!(said.contains(message), "{arguments}: {said}");
    }
    assert_eq!(folder.names(), [""; 0]);
}

#[cfg(target_os = "linux")]
#[test]
fn with_no_driver_auto_says_so_in_a_line_and_gpu_refuses() {
    let folder = Folder::new();
    let run = |backend: &str| {
        let mut command = folder.command(&format!(
            "render fern --size 32 --time 0.7 -o a.png --json --backend {backend}"
        ));
        command
            .env("VK_ICD_FILENAMES", "none.json")
            .env("VK_DRIVER_FILES", "none.json")
            .output()
            .unwrap()
    };
    let (auto, gpu) = (run("auto"), run("gpu"));
    let report: serde_json::Value = serde_json::from_slice(&auto.stdout).unwrap();
    assert!(
        report["backend"] == "cpu"
            && crate::support::errors(&auto).lines().count() == 1
            && crate::support::errors(&auto).contains("CPU engine")
    );
    assert!(
        ["setup", "iterate", "tone", "write"]
            .iter()
            .all(|part| number(&report["seconds"][part]) > 0.0)
    );
    assert!(gpu.status.code() == Some(1) && gpu.stdout.is_empty());
}

#[test]
fn a_time_limit_ends_a_render_with_an_even_picture() {
    let folder = Folder::new();
    for backend in backends() {
        let flags = format!("render carpet --size 60 --backend {}", backend.name());
        let timed = folder.picture(&format!("{flags} --time 0.3 --tile-cells 4000"));
        assert!(timed.mean_difference(&folder.picture(&flags)) < 3.0);
        assert_eq!(
            folder.json(&format!("{flags} --time 1000 --points 5e6 -o a.png"))["hits"],
            5_000_000
        );
    }
}

#[test]
fn a_scene_comes_from_standard_input_and_a_polygon_stays_a_polygon() {
    let folder = Folder::new();
    let mut child = folder
        .command("convert - --forbid -1 --cut kiss,0.25 -o a.toml")
        .stdin(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdin.take().unwrap().write_all(b"[polygon]\nn = 7").unwrap();
    assert!(child.wait().unwrap().success());
    assert_eq!(
        String::from_utf8(folder.read("a.toml")).unwrap(),
        "version = 1\n\n[polygon]\nn = 7\ncut = [\"kiss\", 0.25]\n\n[rule]\nforbid = [-1]\n"
    );
}

#[test]
fn info_gives_coefficients_and_weights_by_area_with_a_floor() {
    let folder = Folder::new();
    folder.write(
        "a.toml",
        "[[map]]\nmatrix = [[0.5, -0.25], [0.125, '1/2']]\noffset = [3, 4]\n[[map]]\n\
         scale = [0, 0.5]",
    );
    let maps = &folder.json("info a.toml")["maps"];
    assert_eq!(
        ["a", "b", "c", "d", "e", "f"].map(|key| number(&maps[0][key])),
        [0.5, -0.25, 0.125, 0.5, 3.0, 4.0]
    );
    assert!(
        (number(&maps[1]["weight"]) - 0.04 / 2.04).abs() < 1e-12 && maps[1]["contraction"] == 0.5
    );
}

#[test]
fn completions_know_the_flags() {
    assert!(
        String::from_utf8(Folder::new().run("completions bash").stdout)
            .unwrap()
            .contains("--forbid-after-repeat")
    );
}
