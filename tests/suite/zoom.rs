//! Views far below the reach of f64.

use crate::density::assert_matches;
use crate::support::reference::{Camera, Game, corners, normalized};
use crate::support::{Folder, backends, errors, total_variation};
use glam::{DVec2, dvec2};

/// Map 0 of each has its fixed point at the origin, and map 1 at (1, 0). Their coefficients are
/// exact in binary, so that a power of a map scales by exactly what the test says.
const PLAIN: &str = "[[map]]\nscale = 0.25\n[[map]]\nscale = 0.25\noffset = [0.75, 0]\n[[map]]\n\
     scale = 0.375\noffset = [0.25, 0.5]\n";
const TURNED: &str = "[[map]]\nmatrix = [[0.25, -0.25], [0.25, 0.25]]\n[[map]]\nscale = 0.25\n\
     offset = [0.75, 0]\n[[map]]\nscale = 0.25\noffset = [0.5, 0.5]\n";

#[test]
fn one_deep_copy_looks_like_the_whole() {
    let folder = Folder::new();
    let ruled = format!("{PLAIN}[rule]\nmatrix = [[1, 1, 0], [1, 1, 1], [1, 1, 1]]");
    // The address, then the powers of two by which its first part shrinks, and its turn.
    let cases = [
        (PLAIN, "(0,1)x249,(1)", 996, 0.0),
        (TURNED, "(0,1)x283,(1)", 990, 45.0 * 283.0),
        (&ruled, "(0,1)x249,1,(1)", 996, 0.0),
    ];
    let engines: Vec<_> = backends()
        .into_iter()
        .flat_map(|backend| [(backend, "random"), (backend, "even")])
        .collect();
    for ((text, address, halvings, degrees), &(backend, sampler)) in
        cases.into_iter().flat_map(|case| engines.iter().map(move |engine| (case, engine)))
    {
        folder.write("scene.toml", text);
        let view = |flags: String| {
            folder.density(&format!(
                "render scene.toml --size 48 --points 2e7 --sampler {sampler} --backend {} {flags}",
                backend.name()
            ))
        };
        let span = if text == ruled { 0.55 } else { 2.3 };
        let deep_span =
            span * 0.5f64.powi(halvings) * if text == TURNED { 0.5f64.sqrt() } else { 1.0 };
        let (whole, unzoomed) = view(format!("--center 1,0 --span {span} --rotate 10"));
        let (deep, report) = view(format!(
            "--address {address} --span {deep_span:e} --rotate {}",
            10.0 - degrees % 360.0
        ));
        assert!(
            total_variation(&deep, &whole) < 0.01,
            "{address} on {backend:?}: {}",
            total_variation(&deep, &whole)
        );
        assert!(
            report["exact"] == true
                && report["hits"].as_u64() > unzoomed["hits"].as_u64().map(|hits| hits / 2)
        );
    }
}

#[test]
fn moderate_zooms_match_subdivision_and_brute_force() {
    let folder = Folder::new();
    let (fern, camera) = (Game::fern(), Camera::new(-1.0, 4.3, 0.05));
    let (mut point, mut state, mut brute) = (DVec2::ZERO, 1u64, vec![0.0; 64]);
    let coarse = Camera { side: 8, ..Camera::new(2.2, 9.3, 0.25) };
    let to_pixels = coarse.to_pixels();
    for _ in 0..100_000_000 {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        let percent = ((state >> 32) * 100) >> 32;
        point = fern.maps[[1, 86, 93].iter().filter(|&&limit| percent >= limit).count()]
            .transform_point2(point);
        let place = to_pixels.transform_point2(point);
        if place.min_element() >= 0.0 && place.max_element() < 8.0 {
            brute[place.y as usize * 8 + place.x as usize] += 1.0;
        }
    }
    assert_matches(&folder, "fern", coarse, &normalized(brute));
    assert_matches(&folder, "fern", camera, &fern.shares(camera));
    let overlapping = Camera::new(0.1, -0.4995, 0.002);
    assert_matches(
        &folder,
        "gasket-overlaps",
        overlapping,
        &Game::toward(&corners(3), 0.4, 0.0).shares(overlapping),
    );
}

#[test]
fn the_fern_is_sharp_and_exposed_on_a_leaf_and_on_the_stem() {
    let folder = Folder::new();
    for (backend, zoom) in backends()
        .into_iter()
        .flat_map(|backend| ["1e6", "1e12"].map(|zoom| (backend.name(), zoom)))
    {
        let render = |place: &str| {
            folder.picture(&format!(
                "render fern {place} --zoom {zoom} --size 101 --supersample 1 --points 5e6 \
                 --backend {backend}"
            ))
        };
        let brightest = |picture: &crate::support::picture::Picture| {
            picture.pixels.iter().map(|pixel| pixel[1]).fold(0.0, f64::max)
        };
        let leaf = render("--address (1,1,2,1,1,1,3,1)");
        let share = leaf.lit().iter().filter(|&&lit| lit).count() as f64 / (101.0 * 101.0);
        assert!((0.05..0.9).contains(&share) && brightest(&leaf) > 180.0, "{zoom}: {share}");
        let stem = render("--center 0,0.9");
        assert!(
            stem.lit().iter().enumerate().all(|(pixel, &lit)| lit == (pixel % 101 == 50))
                && brightest(&stem) > 100.0,
            "{zoom}"
        );
    }
}

#[test]
fn an_address_is_read_back_from_its_point_to_any_depth() {
    let folder = Folder::new();
    folder.write("scene.toml", TURNED);
    folder.run("convert scene.toml --address 2,(0,1,2,2)x100,(1) --span 1e-250 -o deep.toml");
    let saved = String::from_utf8(folder.read("deep.toml")).unwrap();
    let center = saved
        .split("center = [")
        .nth(1)
        .unwrap()
        .split(']')
        .next()
        .unwrap()
        .replace(['"', ' '], "");
    assert!(center.len() > 500);
    let found = folder.json(&format!("info scene.toml --locate {center}"));
    let expected: Vec<usize> =
        [2].into_iter().chain([0, 1, 2, 2].repeat(100)).chain([1; 50]).collect();
    assert_eq!(
        found["address"].as_array().unwrap()[..expected.len()],
        *serde_json::json!(expected).as_array().unwrap()
    );
    assert!(
        found["on_attractor"] == true
            && folder.json("info sierpinski --locate 0,0")["on_attractor"] == false
    );
    assert!(
        folder
            .fail("render no-repeat --address 1,1 -o a.png", 1)
            .contains("forbid map 1 at position 1")
    );
}

#[test]
fn views_that_cannot_be_exact_or_are_empty_say_so() {
    let folder = Folder::new();
    let place = dvec2(0.5, 0.75f64.sqrt());
    let cases = [
        ("sierpinski --center 0,0 --span 1e-200".to_owned(), "the view is empty"),
        ("--polygon 3 --ratio 0.9 --center 0,0 --span 1e-9".to_owned(), "a fair sample"),
        (
            format!("--julia 0,0 --center {},{} --span 1e-15", place.x, place.y),
            "precision runs out",
        ),
        ("sweep-square --center 0.3,0.2 --span 0.01".to_owned(), "points landed in the view"),
    ];
    for (scene, warning) in cases {
        let said = errors(
            &folder.run(&format!("render {scene} --size 32 --points 1e6 --backend cpu -o a.png")),
        );
        assert!(said.contains(warning), "{scene}: {said}");
    }
}
