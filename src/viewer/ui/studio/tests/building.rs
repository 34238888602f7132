//! Flames and movies are built from File > New, with the mouse and the keyboard alone.

use super::*;
use crate::scene::{Map, coefficients};
use image::AnimationDecoder;

fn new_flame() -> Window {
    let mut window = window("koch");
    click_each(&mut window, &["File", "New", "Flame"]);
    assert_eq!(window.state().editor.lowered.hint(), None);
    window
}

/// Adds a variation to the selected map, and types its `numbers`.
fn vary(window: &mut Window, name: &str, numbers: &[(&str, &str)]) {
    click(window, "Variation to add");
    window.event(Event::Text(name.to_owned()));
    settle(window);
    key(window, Key::Enter);
    numbers.iter().for_each(|(label, text)| enter(window, label, text));
}

/// Compares the maps and the rule with those of a scene file.
#[track_caller]
fn assert_plays_like(window: &Window, text: &str) {
    let rounded = |mut scene: Scene| {
        for index in MapIndex::all(&scene) {
            let map = index.get_mut(&mut scene).unwrap();
            for affine in [&mut map.affine, &mut map.post] {
                *affine =
                    crate::scene::affine(coefficients(affine).map(|x| (x * 1e9).round() / 1e9));
            }
            let Map { affine, post, weight, opacity, .. } = *map;
            *map = Map {
                affine,
                post,
                weight,
                opacity,
                variations: map.variations.clone(),
                ..Map::identity()
            };
        }
        (scene.game, scene.final_maps, scene.rule)
    };
    let saved = Scene::from_toml(&document(window).checked().unwrap().to_toml()).unwrap();
    assert_eq!(rounded(saved), rounded(Scene::from_toml(text).unwrap()));
}

/// The steps of docs/tutorial.md.
fn grand_julian() -> Window {
    let mut window = new_flame();
    click_each(&mut window, &["Map 0", "Reset"]);
    vary(&mut window, "julian", &[("power", "2"), ("dist", "-1")]);
    enter(&mut window, "Degrees to turn by", "45");
    click(&mut window, "Turn left");
    enter(&mut window, "e", "0.3");
    click_each(&mut window, &["Map 1", "Reset"]);
    vary(&mut window, "blur", &[("blur", "0.2")]);
    click(&mut window, "Add map");
    vary(&mut window, "julian", &[("julian", "0.3"), ("power", "20"), ("dist", "-1")]);
    enter(&mut window, "Weight of map 2", "1");
    enter(&mut window, "Colour", "0.6");
    click(&mut window, "Add final");
    vary(&mut window, "julian", &[("power", "3"), ("dist", "-1")]);
    window
}

#[test]
fn a_grand_julian_is_built_and_made_into_a_five_second_loop() {
    let (mut window, folder) = (grand_julian(), tempfile::tempdir().unwrap());
    assert_plays_like(
        &window,
        "final.variations = { julian = { amount = 1, power = 3, dist = -1 } }
        map = [
            { rotate = 45, offset = [0.3, 0], weight = 3, variations = { julian = { amount = 1, power = 2, dist = -1 } } },
            { weight = 0.5, variations = { blur = 0.2 } },
            { weight = 1, variations = { julian = { amount = 0.3, power = 20, dist = -1 } } },
        ]",
    );
    key(&mut window, Key::K);
    click(&mut window, "Spin");
    enter(&mut window, "Length", "5");
    click_each(&mut window, &["Export movie…", "What ends the export", "quality"]);
    for (label, text) in
        [("Width", "24"), ("Quality", "40"), ("Frame rate", "2.4"), ("Shutter", "0.5")]
    {
        enter(&mut window, label, text);
    }
    click(&mut window, "Choose a file…");
    type_path(&mut window, &folder.path().join("loop"));
    finish_export(&mut window);
    let gif = std::io::Cursor::new(std::fs::read(folder.path().join("loop.gif")).unwrap());
    let frames =
        image::codecs::gif::GifDecoder::new(gif).unwrap().into_frames().collect_frames().unwrap();
    let seconds = frames.iter().map(|frame| std::time::Duration::from(frame.delay()).as_secs_f64());
    assert!(frames.len() == 12 && (seconds.sum::<f64>() - 5.0).abs() < 0.02);
    assert!(frames[0].buffer() != frames[3].buffer() && document(&window).timing.shutter == 0.5);
}

#[test]
fn an_elliptic_splits_flame_is_built_with_a_linked_map() {
    let mut window = new_flame();
    click_each(&mut window, &["Map 0", "Reset"]);
    enter(&mut window, "Degrees to turn by", "90");
    click_each(&mut window, &["Turn right", "Add linked"]);
    vary(&mut window, "splits", &[("x", "1"), ("y", "0")]);
    enter(&mut window, "Percent to scale by", "110");
    click_each(&mut window, &["Post", "Scale up", "Flip x", "Map 1", "Reset"]);
    vary(&mut window, "elliptic", &[("Weight of map 1", "3")]);
    click(&mut window, "Xaos");
    enter(&mut window, "From 1 to 1", "0.8");
    assert_plays_like(
        &window,
        "rule.matrix = [[0, 0, 1], [1, 0.8, 0], [1, 1, 0]]
        map = [
            { matrix = [[0, 1], [-1, 0]], weight = 3, opacity = 0 },
            { weight = 3, variations = { elliptic = 1 } },
            { post = { scale = [-1.1, 1.1] }, weight = 0.5, variations = { splits = { amount = 1, x = 1, y = 0 } } },
        ]",
    );
}

#[test]
fn post_and_final_transforms_are_dragged_and_finals_are_ordered() {
    let mut window = new_flame();
    let before = maps(&window);
    click_each(&mut window, &["Map 1", "Post"]);
    drag_point(&mut window, DVec2::new(0.5, 0.6), DVec2::new(0.25, 0.6));
    let moved = &maps(&window)[1];
    assert!(moved.post.translation.abs_diff_eq(DVec2::new(-0.25, 0.0), 1e-4));
    assert!(moved.affine == before[1].affine && maps(&window)[0] == before[0]);

    click_each(&mut window, &["Add final", "Add final"]);
    drag_point(&mut window, DVec2::new(0.5, 0.6), DVec2::new(0.5, 0.1));
    let heights = |window: &Window| {
        Vec::from_iter(
            scene(window).final_maps.iter().map(|map| (10.0 * map.affine.translation.y).round()),
        )
    };
    assert_eq!(heights(&window), [0.0, -5.0]);
    click(&mut window, "Up");
    assert_eq!(heights(&window), [-5.0, 0.0]);
    key(&mut window, Key::Delete);
    assert!(heights(&window) == [0.0] && maps(&window).len() == 2);
}

#[test]
fn a_map_is_named_in_one_step_soloed_and_copied_to_another_scene() {
    let mut window = window("flame-bloom");
    click(&mut window, "Map 1");
    write(&mut window, "Name of the map", "a <soft> centre");
    let flame = scene(&window).export(crate::SceneFormat::Flame).unwrap().text;
    assert_eq!(
        Scene::from_bytes(flame.as_bytes()).unwrap().maps().unwrap()[1].name(),
        "a <soft> centre"
    );
    click_each(&mut window, &["Copy", "Undo"]);
    assert!(maps(&window)[1].name.is_empty() && !document(&window).can_undo());
    click(&mut window, "Solo Map 2");
    assert_eq!(window.state().wanted().unwrap().tables.system.visibilities, [0.0, 0.0, 1.0]);

    command(&mut window, Key::N);
    click_each(&mut window, &["Map 0", "Paste", "Its shape", "Paste", "As a new map"]);
    assert_eq!(
        (maps(&window)[0].affine, maps(&window)[2].name()),
        (glam::DAffine2::IDENTITY, "a <soft> centre")
    );
}

#[test]
fn a_keyframe_is_moved_in_time_as_one_step() {
    let mut window = window("sierpinski");
    key(&mut window, Key::K);
    for turn in ["10", "20", "30"] {
        click(&mut window, "Add keyframe");
        enter(&mut window, "Turn", turn);
    }
    click(&mut window, "Keyframe 2");
    let before = document(&window).whole();
    enter(&mut window, "At second", "0.4");
    let shares = crate::animate::times_of(&document(&window).keyframes().0).unwrap();
    assert!(
        shares.iter().zip([0.0, 0.1, 2.0 / 3.0, 1.0]).all(|(a, b)| (a - b).abs() < 1e-9),
        "{shares:?}"
    );
    click(&mut window, "Undo");
    assert_eq!(document(&window).whole(), before);
}

#[test]
fn a_formula_follows_the_typing_and_a_fault_leaves_the_last_good_picture() {
    let mut window = window("koch");
    click_each(&mut window, &["File", "New", "Formula"]);
    let (first, text) =
        (scene(&window), |window: &Window| maps(window)[0].formula_text(0).unwrap());
    let tables = |window: &Window| window.state().wanted().unwrap().tables.clone();
    let henon = "k = 1.4; x' = 1 - k*x^2 + y; y' = 0.3x";
    write(&mut window, "Text of the formula", henon);
    let good = tables(&window);
    assert!(text(&window).trim() == henon && window.state().editor.lowered.hint().is_none());

    window.event(Event::Text("w = sine(x)".to_owned()));
    settle(&mut window);
    window.get_by_label_contains("Line 2, column 5");
    assert!(text(&window).trim() == henon && std::sync::Arc::ptr_eq(&good, &tables(&window)));
    enter(&mut window, "k", "1.25");
    assert!(
        window.get_by_label("Text of the formula").value().unwrap().starts_with("k = 1.25; x'")
    );
    click_each(&mut window, &["Undo", "Undo"]);
    assert_eq!(scene(&window), first);
}
