//! Exploring, gradients, tracing, the timeline, and the choosing of files.

use super::*;
use crate::scene::{Color, Palette};
use crate::viewer::picker::Answer;
use egui_kittest::kittest::NodeT;
use image::{AnimationDecoder, Rgba, RgbaImage};

fn movie() -> ExportSettings {
    ExportSettings { size: Size { width: 32, height: 24 }.into(), ..ExportSettings::for_movie() }
}

fn take_candidate(window: &mut Window, number: usize) {
    wait_until(window, |studio| studio.side_panel.explore.found(number - 1).is_some());
    press(window, &format!("Candidate {number}"));
}

#[test]
fn a_click_takes_a_new_scene_or_a_mutation_and_undo_takes_it_back() {
    let mut window = window("fern");
    let fern = scene(&window);
    press(&mut window, "Explore");
    take_candidate(&mut window, 2);
    let flame = scene(&window);
    assert!(flame.is_flame() && document(&window).has_unsaved_edits());

    press(&mut window, "Mutations");
    press_each(&mut window, &["Shape", "Variations", "Odds"]);
    let strength = slider(&window, "Strength");
    drag(&mut window, strength.center(), strength.right_center());
    take_candidate(&mut window, 1);
    let affines =
        |scene: &Scene| Vec::from_iter(scene.free_maps().unwrap().iter().map(|map| map.affine));
    assert!(affines(&scene(&window)) == affines(&flame) && scene(&window).look != flame.look);

    press(&mut window, "Undo");
    assert_eq!(scene(&window), flame);
    press(&mut window, "Undo");
    assert!(scene(&window) == fern && !document(&window).has_unsaved_edits());
    press(&mut window, "Polygons");
    take_candidate(&mut window, 1);
    assert!(matches!(scene(&window).game, Game::Polygon(_)));
    key(&mut window, Key::X);
    window.get_by_label("Turn into free maps");
}

#[test]
fn a_batch_outlasts_other_tabs_and_two_scenes_are_crossed() {
    let mut window = window("fern");
    let first = |window: &Window| window.state().side_panel.explore.found(0).cloned();
    press_each(&mut window, &["Explore", "Polygons"]);
    wait_until(&mut window, |studio| studio.side_panel.explore.found(0).is_some());
    let polygon = first(&window);
    press_each(&mut window, &["Crosses", "Use as parent A", "Look", "Explore", "Polygons"]);
    assert_eq!(first(&window), polygon);

    paste(&mut window, "#preset=dragon");
    press_each(&mut window, &["Crosses", "Use as parent B"]);
    take_candidate(&mut window, 1);
    let [fern, dragon] = ["fern", "dragon"].map(|name| Scene::preset(name).unwrap());
    // The polygons had the twelve seeds after the flames'.
    assert_eq!(scene(&window).game, fern.crossed(&dragon, 25).unwrap().game);
}

#[test]
fn gradients_are_picked_from_the_built_in_ones_and_from_a_pack() {
    let (mut window, folder) = (window("fern"), tempfile::tempdir().unwrap());
    press_each(&mut window, &["Look", "Choose a palette"]);
    write(&mut window, "Search the gradients", "CLASSR");
    assert!(window.query_by_label("prism").is_none());
    press(&mut window, "classroom");
    assert_eq!(scene(&window).map_colors()[0], Color::hex(0xf03c3c));

    let gradient = |name, color| format!("{name} {{\ngradient:\n index=0 color={color}\n}}\n");
    let pack = folder.path().join("two.ugr");
    std::fs::write(&pack, gradient("reds", 255) + &gradient("blues", 255 << 16)).unwrap();
    press(&mut window, "From a file or photo…");
    type_path(&mut window, &pack);
    press(&mut window, "blues");
    assert_eq!(scene(&window).map_colors(), [Color::hex(0x0000ff); 4]);
}

#[test]
fn a_gradient_s_stops_are_dragged_added_reversed_and_rotated() {
    let mut window = window("rabbit");
    scene_mut(&mut window).look.palette = "red,lime,blue".parse().unwrap();
    press(&mut window, "Gradient");
    assert!(!document(&window).can_redo() && scene(&window).look.palette.stop_count() == 3);
    let table = |window: &Window| match scene(window).look.palette {
        Palette::Own(colors) => colors,
        named => panic!("{named:?}"),
    };
    let greenest =
        |window: &Window| (0..256).max_by_key(|&place| table(window)[place].0[1]).unwrap();
    let (bar, stop) =
        (window.get_by_label("Add a stop").rect(), window.get_by_label("Stop 2").rect());
    drag(&mut window, stop.center(), egui::pos2(bar.left() + 0.2 * bar.width(), stop.center().y));
    assert_eq!(greenest(&window), 51);
    press(&mut window, "Reverse");
    assert_eq!((greenest(&window), table(&window)[0]), (204, Color::hex(0x0000ff)));
    let rotate = slider(&window, "Rotate");
    drag(&mut window, rotate.center(), rotate.right_center());
    assert_eq!(greenest(&window), 76);
    let before = table(&window);
    drag(&mut window, bar.center() + vec2(40.0, 0.0), bar.center() + vec2(40.0, 0.0));
    window.get_by_label("Stop 3");
    assert!(
        before.iter().zip(table(&window)).all(|(a, b)| a.encoded().distance(b.encoded()) < 0.02)
    );
    while scene(&window).look.palette.stop_count() > 3 {
        press(&mut window, "Undo");
    }
    assert_eq!(table(&window)[1], Color::hex(0x00ff00));
}

/// A dark triangle on white, twice as wide as it is high.
fn leaf(folder: &Path) -> std::path::PathBuf {
    let pixel = |x: u32, y: u32| match x > 10 && y < 90 && x < 2 * y {
        true => Rgba([20, 60 + y as u8, 20, 255]),
        false => Rgba([255; 4]),
    };
    RgbaImage::from_fn(200, 100, pixel).save(folder.join("leaf.png")).unwrap();
    folder.join("leaf.png")
}

#[test]
fn a_photograph_gives_a_palette_and_a_file_that_is_none_changes_nothing() {
    let (mut window, folder) = (window("fern"), tempfile::tempdir().unwrap());
    let (before, text) = (scene(&window), folder.path().join("notes.txt"));
    std::fs::write(&text, "no colours here").unwrap();
    for letter in [Key::G, Key::I] {
        key(&mut window, letter);
        type_path(&mut window, &text);
        assert!(said(&window).contains("notes.txt"));
    }
    assert!(scene(&window) == before && window.state().editor.traced.is_none());
    key(&mut window, Key::G);
    type_path(&mut window, &leaf(folder.path()));
    assert!(scene(&window).map_colors().iter().all(|color| color.0[0] == 20 && color.0[1] > 60));
}

#[test]
fn a_traced_picture_has_a_copy_under_each_map_which_follows_it() {
    let (mut window, folder) = (window("koch"), tempfile::tempdir().unwrap());
    key(&mut window, Key::I);
    type_path(&mut window, &leaf(folder.path()));
    press(&mut window, "Clear");
    press(&mut window, "Add map");
    let pictures = |window: &Window| -> Vec<Rect> {
        let bounds = |clipped: &egui::epaint::ClippedShape| match &clipped.shape {
            egui::Shape::Mesh(mesh) if matches!(mesh.texture_id, TextureId::Managed(1..)) => {
                Some(mesh.calc_bounds())
            }
            _ => None,
        };
        window.output().shapes.iter().filter_map(bounds).collect()
    };
    let [whole, copy] = pictures(&window)[..] else { panic!("{:?}", pictures(&window)) };
    assert!((whole.aspect_ratio() - 2.0).abs() < 1e-3 && canvas(&window).contains_rect(whole));
    assert!((copy.size() - whole.size() / 2.0).length() < 0.1);
    drag(&mut window, copy.center(), copy.center() + vec2(-70.0, 30.0));
    assert!(pictures(&window)[1].min.distance(copy.min + vec2(-70.0, 30.0)) < 0.1);
    assert_eq!(pictures(&window)[0], whole);
    press(&mut window, "Stop tracing");
    assert_eq!(pictures(&window), []);

    key(&mut window, Key::I);
    type_path(&mut window, &leaf(folder.path()));
    paste(&mut window, "#preset=fern");
    assert_eq!(pictures(&window), [], "tracing ends with its scene");
    assert_eq!(lens(&window).view, lens(&super::window("fern")).view);
}

/// From a Julia set with c = i to one with c = −0.5 + 0.5i.
fn with_two_keyframes(mut window: Window) -> Window {
    key(&mut window, Key::K);
    press(&mut window, "Add keyframe");
    drag_point(&mut window, DVec2::Y, DVec2::new(-0.5, 0.5));
    window
}

#[test]
fn the_timeline_scrubs_plays_and_exports_what_lies_between_its_keyframes() {
    let (mut window, folder) =
        (with_two_keyframes(window("dendrite")), tempfile::tempdir().unwrap());
    let shown = |window: &Window| match window.state().shown_scene().game {
        Game::Julia(julia) => julia.c,
        _ => panic!(),
    };
    let (whole, time) = (document(&window).whole(), slider(&window, "Time"));
    drag(&mut window, time.left_center(), time.center());
    assert!(shown(&window).abs_diff_eq(DVec2::new(-0.25, 0.75), 0.01), "{}", shown(&window));
    let is_marked = |label| {
        window.get_by_label(label).accesskit_node().toggled()
            == Some(egui::accesskit::Toggled::True)
    };
    assert_eq!(
        ["Keyframe 1", "Keyframe 2"].map(is_marked),
        [false, true],
        "an edit goes to the second"
    );
    // A fiftieth of a second a step, of four seconds.
    press(&mut window, "Play");
    assert!((shown(&window).x + 0.3).abs() < 0.02, "{}", shown(&window));
    press(&mut window, "Keyframe 1");
    assert!(shown(&window) == DVec2::Y && document(&window).whole() == whole);

    set_length_to_one_second(&mut window);
    press_each(&mut window, &["Export movie…", "Keep the shape"]);
    enter(&mut window, "Width", "32");
    enter(&mut window, "Height", "24");
    press(&mut window, "Choose a file…");
    type_path(&mut window, &folder.path().join("movie"));
    finish_export(&mut window);
    assert_is_movie(&std::fs::read(folder.path().join("movie.gif")).unwrap());

    // With the timeline open, a preset takes the place of one keyframe.
    window.state_mut().receive(Arrival::Text("#preset=fern".to_owned()));
    assert_eq!(document(&window).keyframes().0.len(), 2);
}

#[track_caller]
fn set_length_to_one_second(window: &mut Window) {
    press(window, "Length");
    command(window, Key::A);
    window.event(Event::Text("1".to_owned()));
    key(window, Key::Enter);
}

fn assert_is_movie(gif: &[u8]) {
    let decoder = image::codecs::gif::GifDecoder::new(std::io::Cursor::new(gif)).unwrap();
    let frames = decoder.into_frames().collect_frames().unwrap();
    assert_eq!((frames.len(), frames[0].buffer().dimensions()), (25, (32, 24)));
    let apart = |other: usize| {
        let pairs = frames[0].buffer().iter().zip(frames[other].buffer().iter());
        pairs.map(|(a, b)| u32::from(a.abs_diff(*b))).sum::<u32>()
    };
    assert!(apart(24) > 2 * apart(1));
}

#[test]
fn a_page_downloads_its_movie() {
    let (window, tab) = Tab::default().visit(Some("#preset=dendrite"));
    let mut window = with_two_keyframes(window);
    set_length_to_one_second(&mut window);
    download(&mut window, movie());
    assert_is_movie(&tab.given.take().into_iter().find(|file| file.0.ends_with(".gif")).unwrap().1);
}

#[test]
fn the_system_s_dialog_is_asked_and_ours_stands_in_where_it_is_absent() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("koch.toml");
    let answers = [
        Answer::Absent,
        Answer::Chosen(path.with_extension("")),
        Answer::Chosen(path.with_extension("")),
        Answer::Cancelled,
    ];
    let answers = std::cell::RefCell::new(Vec::from(answers));
    let picker = move |_, _: &Context| {
        let (sender, receiver) = std::sync::mpsc::channel();
        sender.send(answers.borrow_mut().pop().unwrap()).map(|()| receiver).unwrap()
    };
    let mut window =
        started("koch", |studio| studio.on_desktop(None, Some(Box::new(picker)), false));
    for (is_saved, button) in
        [(false, None), (true, None), (true, Some("Replace")), (true, Some("Cancel"))]
    {
        keys(&mut window, Modifiers::COMMAND | Modifiers::SHIFT, Key::S);
        assert_eq!((path.exists(), window.state().dialogs.is_open()), (is_saved, button.is_some()));
        button.inspect(|label| _ = window.get_by_label(label));
        key(&mut window, Key::Escape);
        key(&mut window, Key::Escape);
    }
}

#[test]
fn every_control_of_every_section_has_a_name() {
    let flame = [
        "Map 0",
        "Post",
        "Depth and colour",
        "Xaos",
        "Camera",
        "Projection",
        "More",
        "Look",
        "More tone",
        "Gradient",
    ];
    let sponge = ["Corners", "Weights", "Step mode", "Rule", "Camera"];
    for (preset, folded) in [("flame-pearls", &flame[..]), ("menger", &sponge)] {
        let mut window = window(preset);
        window.set_size(vec2(1100.0, 4000.0));
        settle(&mut window);
        // Each press ends in the check.
        press_each(&mut window, folded);
        assert_eq!(window.unnamed_widgets(), [""; 0]);
    }
}
