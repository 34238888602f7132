//! Zooms into flames and Julia sets, against the plain game and against exact self-similarity.

use crate::support::picture::Picture;
use crate::support::{Folder, backends, errors, number, scene, total_variation};
use chaosgame::Backend;
use serde_json::Value;

/// flam3's tone with nothing that spreads a hit, so that a pixel shows its own density and colour.
const PLAIN_TONE: &str = "[tone]\ncurve = 'flame'\ngamma = 1\nfilter = 0\nestimator_radius = 0\n";

const BLURRED: &str = "[[map]]\nscale = 0.6\nrotate = 40\noffset = [0.5, 0]\nvariations = { julia = 0.9 }\nweight = 1\n\
    [[map]]\nscale = 0.5\noffset = [-0.4, 0.3]\nvariations = { linear = 0.8, swirl = 0.2 }\nweight = 1\n\
    [[map]]\nweight = 0.3\nvariations = { blur = 0.25 }\npost = { offset = [0.2, -0.5] }\n";
const CURVED: &str = "[[map]]\nscale = 0.55\noffset = [0.5, 0]\nvariations = { sinusoidal = 1 }\n\
    [[map]]\nscale = 0.5\nrotate = 70\noffset = [-0.5, 0.2]\nvariations = { linear = 1, bubble = 0.2 }\n\
    [[map]]\nscale = 0.5\nrotate = -30\noffset = [0, -0.6]\nvariations = { linear = 0.8, swirl = 0.2 }\n";
const FINAL_MAP: &str =
    "[final]\nscale = 1.2\nvariations = { bubble = 1.4 }\npalette_index = 1\ncolor_speed = 0.3\n";
const PALETTE: &str = "[look]\ncolor = 'palette'\n";

/// Map 0 halves the plane about (0.7, 0.4) to first order, and no other map comes near that point.
const SELF_SIMILAR: &str = r#"
[[map]]
formula = "x' = 0.7 + sin((x - 0.7)/2); y' = 0.4 + sin((y - 0.4)/2)"
[[map]]
formula = "x' = 0.4*x - 0.1*y*y - 0.4; y' = 0.4*y + 0.2"
[[map]]
formula = "x' = 0.3*x + 0.3*y + 0.2; y' = 0.4*sin(y) - 0.3*x - 0.5"
"#;

fn landed_share(report: &Value) -> f64 {
    number(&report["hits"]) / number(&report["points"])
}

fn render(folder: &Folder, arguments: &str) -> (Picture, Value) {
    let report = folder.json(&format!("render {arguments} --supersample 1 -o a.png --overwrite"));
    (Picture::open(&folder.path("a.png")), report)
}

/// The summed differences of two pictures' channels, over their summed values.
fn relative_difference(one: &Picture, other: &Picture) -> f64 {
    one.mean_difference(other) / one.mean().midpoint(other.mean())
}

/// Both engines play the same words for a seed, so their pictures differ only by their walkers.
fn assert_engines_agree(folder: &Folder, view: &str) {
    let picture = |backend: Backend| {
        render(folder, &format!("{view} --points 3e5 --backend {}", backend.name())).0
    };
    if let [cpu, gpu] = backends()[..] {
        let difference = relative_difference(&picture(gpu), &picture(cpu));
        assert!(difference < 0.05, "{view}: {difference}");
    }
}

/// Compares a zoom with the same place in a large picture of the whole, which is the plain game's.
fn assert_matches_plain_game(game: &str, exposure_stops: f64) {
    const SIDE: usize = 1024;
    const BLOCK: usize = 4;
    const SPAN: f64 = 3.2;
    // At the exposure given, a block of this brightness has about one point in 30,000.
    const LEVEL: f64 = 50.0;
    let folder = Folder::new();
    folder.write("scene.toml", format!("{game}{PLAIN_TONE}"));
    let look = format!("scene.toml --exposure {exposure_stops}");
    let flags = format!("--center 0,0 --span {SPAN} --size {SIDE} --points 3e8 --backend cpu");
    let (whole, _) = render(&folder, &format!("{look} {flags}"));
    let block = |[left, top]: [usize; 2]| {
        let at = |pixel: usize| whole.pixels[(top + pixel / BLOCK) * SIDE + left + pixel % BLOCK];
        Picture { width: BLOCK, pixels: (0..BLOCK * BLOCK).map(at).collect() }
    };
    let across = SIDE / BLOCK;
    let corners =
        (0..across * across).map(|index| [index % across, index / across].map(|at| at * BLOCK));
    let off = |&corner: &[usize; 2]| (block(corner).mean() - LEVEL).abs();
    let is_unclipped = |&corner: &[usize; 2]| {
        block(corner).pixels.iter().all(|pixel| pixel[..3].iter().all(|&level| level < 200.0))
    };
    let corner = corners.filter(is_unclipped).min_by(|a, b| off(a).total_cmp(&off(b))).unwrap();
    let [x, y] = corner.map(|at| ((at + BLOCK / 2) as f64 / SIDE as f64 - 0.5) * SPAN);
    let view = format!("{look} --center {x},{} --span {} --size {BLOCK}", -y, SPAN / across as f64);
    let (zoomed, report) = render(&folder, &format!("{view} --points 4e6 --backend cpu"));
    let (difference, ratio) =
        (relative_difference(&zoomed, &block(corner)), zoomed.mean() / block(corner).mean());
    assert!(landed_share(&report) > 0.02, "the plain game was played: {report}");
    assert!(difference < 0.15 && (ratio - 1.0).abs() < 0.1, "{difference}, {ratio}");
    assert_engines_agree(&folder, &view);
}

#[test]
fn blurs_roots_and_a_final_map_match_the_plain_game() {
    assert_matches_plain_game(&format!("{BLURRED}{FINAL_MAP}{PALETTE}"), 0.5);
}

#[test]
fn xaos_opacity_and_history_colour_match_the_plain_game() {
    let rule = "[rule]\nmatrix = [[0.2, 1, 2], [1, 0, 1], [3, 1, 0.5]]\n";
    assert_matches_plain_game(
        &format!("{CURVED}opacity = 0.8\n{rule}[look]\ncolor = 'history:2'\n"),
        0.5,
    );
}

#[test]
fn layers_match_the_plain_game() {
    let second = CURVED.replace("[[map]]\n", "[[map]]\nlayer = 1\npost = { rotate = 90 }\n");
    let layers = "[[layer]]\npalette = ['red', 'yellow']\n[[layer]]\npalette = ['blue', 'white']\n";
    assert_matches_plain_game(&format!("{CURVED}{second}{layers}{PALETTE}"), 0.5);
}

#[test]
fn a_steered_julia_set_matches_the_plain_game() {
    assert_matches_plain_game("[julia]\nc = [-0.123, 0.745]\n", -1.0);
}

#[test]
fn a_fixed_point_looks_the_same_a_billion_times_deeper() {
    let folder = Folder::new();
    folder.write("formulas.toml", format!("{SELF_SIMILAR}{PLAIN_TONE}brightness = 0.5\n"));
    folder.write("basilica.toml", format!("[julia]\nc = [-1, 0]\n{PLAIN_TONE}brightness = 0.1\n"));
    let golden = 1.25f64.sqrt() + 0.5;
    // Each step into the fixed point shrinks lengths by one factor, and the measure by another.
    let cases = [
        ("formulas.toml --center 0.7,0.4".to_owned(), 0.05, (2.0f64, 3.0f64), 26),
        (format!("basilica.toml --fair --center {golden},0"), 0.004, (2.0 * golden, 2.0), 12),
    ];
    for (place, span, (shrink, dilute), steps) in cases {
        let view = |steps: i32| {
            let stops = -1.0 - f64::from(steps) * (shrink * shrink / dilute).log2();
            format!("{place} --span {:e} --exposure {stops} --size 16", span / shrink.powi(steps))
        };
        let (plain, _) = render(&folder, &format!("{} --points 1e8 --backend cpu", view(0)));
        let (deep, report) =
            render(&folder, &format!("{} --points 8e6 --backend cpu", view(steps)));
        let difference = relative_difference(&deep, &plain);
        assert!(report["exact"] == true && difference < 0.08, "{place}: {difference}");
        assert_engines_agree(&folder, &view(steps));
    }
}

#[test]
fn seeds_tiles_threads_checkpoints_and_shards_keep_their_promises() {
    let folder = Folder::new();
    folder.write("scene.toml", SELF_SIMILAR);
    for backend in backends() {
        let name = backend.name();
        let job = format!(
            "render scene.toml --center 0.7,0.4 --span 1e-4 --size 32 --points 6e5 --backend {name}"
        );
        let (expected, report) = folder.density(&job);
        assert!(landed_share(&report) > 0.1);
        for flags in ["--tile-cells 2048", "--threads 1", &format!("--checkpoint {name}.totals")] {
            assert!(folder.density(&format!("{job} {flags}")).0 == expected, "{name} {flags}");
        }
        for shard in 1..=2 {
            folder.run(&format!("{job} --shard {shard}/2 --checkpoint {name}-{shard}.totals"));
        }
        assert!(folder.density(&format!("merge {name}-1.totals {name}-2.totals")).0 == expected);
        let other = total_variation(&folder.density(&format!("{job} --seed 1")).0, &expected);
        assert!(other > 0.0 && other < 0.1, "{name}: {other}");
    }
}

#[test]
fn a_zoom_that_was_stored_without_pieces_goes_on_and_merges() {
    let (folder, root) = (Folder::new(), std::path::Path::new(env!("CARGO_MANIFEST_DIR")));
    for entry in root.join("tests/fixtures/plain-zoom").read_dir().unwrap().map(Result::unwrap) {
        std::fs::copy(entry.path(), folder.path(entry.file_name())).unwrap();
    }
    let job = "scene.toml --size 8 --backend cpu";
    folder.run(&format!(
        "render {job} --supersample 1 --points 3e8 --shard 2/2 --checkpoint 2-stopped.totals"
    ));
    let merged = folder.json("merge 1.totals 2-stopped.totals -o merged.png");
    assert!(merged["points"] == 300_000_000, "{merged}");
    let (fresh, report) = render(&folder, &format!("{job} --points 4e6"));
    assert!(landed_share(&merged) < 1e-3 && landed_share(&report) > 0.1);
    assert!(relative_difference(&fresh, &Picture::open(&folder.path("merged.png"))) < 0.1);
}

#[test]
fn a_zoom_with_no_centre_lands_on_the_attractor_and_is_exposed() {
    let folder = Folder::new();
    folder.write("scene.toml", format!("{CURVED}{PALETTE}[tone]\ncurve = 'flame'\n"));
    for scene in ["scene.toml", "rabbit --tone flame"] {
        let job = format!(
            "render {scene} --zoom 1e9 --exposure auto --size 48 --points 2e6 --backend cpu"
        );
        let said = errors(&folder.run(&format!("{job} -o a.png --overwrite")));
        let level = Picture::open(&folder.path("a.png")).covered_level();
        assert!(said.contains("--center") && !said.contains("warning"), "{said}");
        assert!((60.0..250.0).contains(&level), "{scene}: {level}");
    }
}

#[test]
fn a_view_that_would_be_specks_gets_pieces_at_any_size() {
    let folder = Folder::new();
    for size in [16, 100] {
        let job = format!("kleinian --zoom 1e4 --size {size} --points 1e6 --backend cpu");
        assert!(landed_share(&render(&folder, &job).1) > 0.02, "{size}");
    }
}

#[test]
fn a_view_is_centred_on_the_attractor_of_any_game() {
    let circle = scene("[julia]\nc = [0, 0]\n[camera]\ncenter = [0.3, 0.4]\nspan = 1e-3");
    let [x, y] = circle.centered_on_attractor(64, 64).unwrap().camera().center().unwrap();
    assert!((x.hypot(y) - 1.0).abs() < 1e-12 && (x / y - 0.75).abs() < 0.01, "{x}, {y}");
    // Both maps keep the line y = 1, and together they fill it from x = 0 to 2.
    let line = "[[map]]\nscale = 0.5\noffset = [0, 0.5]\n[[map]]\nscale = 0.5\noffset = [1, 0.5]\n";
    for bend in ["", "variations = { linear = 1, hemisphere = 1e-30 }\n"] {
        let text = format!("{line}{bend}[camera]\ncenter = [0.7, 1.000001]\nspan = 1e-4");
        let [x, y] = scene(&text).centered_on_attractor(64, 64).unwrap().camera().center().unwrap();
        assert!((x - 0.7).abs() < 1e-5 && (y - 1.0).abs() < 1e-12, "{x}, {y}");
    }
}
