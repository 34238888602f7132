//! The panels and the canvas, driven as a user would drive them.

mod building;
mod controls;
mod exporting;
mod keeping;
mod layout;
mod library;
mod making;
mod messages;
mod tab;

use super::*;
use crate::plan::Size;
use crate::scene::{Cut, Cuts, Game, Polygon};
use crate::viewer::editor::{Handle, MapIndex};
use crate::viewer::export_settings::ExportSettings;
use crate::viewer::ui::lens::Lens;
use crate::viewer::ui::purpose::Purpose;
use egui::{
    Event, Key, Modifiers, PointerButton, Pos2, Rect, TouchDeviceId, TouchId, TouchPhase, vec2,
};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;
use glam::DVec2;
use std::path::Path;
use tab::Tab;

type Window = Harness<'static, Studio>;

fn window(preset: &str) -> Window {
    started(preset, |studio| studio)
}

/// `start` puts the studio in a page or on a desktop.
fn started(preset: &str, start: impl FnOnce(Studio) -> Studio) -> Window {
    let choice = EngineChoice { backend: crate::Backend::Cpu, ..EngineChoice::default() };
    let studio = Studio::new(
        Document::new(Scene::preset(preset).unwrap(), None, None),
        choice,
        &Settings { seed: 1, ..Settings::new(1, 1) },
    );
    // The harness draws once before the studio can give it fonts.
    let draw = |ui: &mut Ui, studio: &mut Studio| {
        if studio.context == *ui.ctx() {
            studio.ui(ui, TextureId::User(0), &Readout::default())
        }
    };
    let mut window = Harness::builder()
        .with_size([1100.0, 900.0])
        .with_step_dt(0.02)
        .build_ui_state(draw, start(studio));
    let context = window.ctx.clone();
    window.state_mut().attach(&context);
    settle(&mut window);
    window
}

/// For work in the background.
fn wait_until(window: &mut Window, holds: impl Fn(&Studio) -> bool) {
    for _ in 0..6000 {
        if holds(window.state()) {
            return;
        }
        std::thread::sleep(std::time::Duration::from_millis(20));
        window.step();
    }
    panic!("gave up waiting");
}

fn finish_export(window: &mut Window) {
    wait_until(window, |studio| !studio.exports.is_busy());
}

fn settle(window: &mut Window) {
    window.run_steps(20);
    window.check_accessibility();
}

#[test]
fn a_key_switches_the_sampler_and_step_mode_stays_random() {
    let mut window = window("fern");
    let samplers = [Key::E, Key::S, Key::S, Key::E].map(|key| {
        window.key_press(key);
        settle(&mut window);
        window.state().wanted().unwrap().sampler.to_string()
    });
    assert_eq!(samplers, ["even", "random", "even", "random"]);
}

fn document(window: &Window) -> &Document {
    window.state().document()
}

fn scene(window: &Window) -> Scene {
    document(window).scene.clone()
}

fn scene_mut(window: &mut Window) -> &mut Scene {
    &mut window.state_mut().editor.document.scene
}

fn polygon(window: &Window) -> Polygon {
    if let Game::Polygon(polygon) = scene(window).game { polygon } else { panic!() }
}

fn picture(width: u32, height: u32) -> ExportSettings {
    ExportSettings { size: Size { width, height }.into(), ..ExportSettings::default() }
}

/// Exports in a page, and waits for the download.
fn download(window: &mut Window, settings: ExportSettings) {
    window.state_mut().browse(Purpose::Export(settings)).unwrap();
    finish_export(window);
}

fn canvas(window: &Window) -> Rect {
    window.get_by_label("Picture").rect()
}

fn lens(window: &Window) -> Lens {
    let lens = window.state().canvas.lens.as_ref().unwrap();
    Lens::new(lens.rect, lens.canvas, lens.view.clone())
}

fn shape(window: &Window, index: usize) -> crate::viewer::editor::Parallelogram {
    window.state().editor.shapes()[index].1
}

fn press(window: &mut Window, label: &str) {
    window.get_by_label(label).click();
    settle(window);
}

fn press_each(window: &mut Window, labels: &[&str]) {
    labels.iter().for_each(|label| press(window, label));
}

fn keys(window: &mut Window, modifiers: Modifiers, key: Key) {
    window.key_press_modifiers(modifiers, key);
    settle(window);
}

fn button(pos: Pos2, pressed: bool) -> Event {
    let (button, modifiers) = (PointerButton::Primary, Modifiers::NONE);
    Event::PointerButton { pos, button, pressed, modifiers }
}

fn drag(window: &mut Window, from: Pos2, to: Pos2) {
    hold(window, from, to);
    window.event(button(to, false));
    settle(window);
}

/// A drag between two places in the plane.
fn drag_point(window: &mut Window, from: DVec2, to: DVec2) {
    let lens = lens(window);
    drag(window, lens.screen(from).unwrap(), lens.screen(to).unwrap());
}

/// A drag whose button is not yet released.
fn hold(window: &mut Window, from: Pos2, to: Pos2) {
    let moves = (0..=4).map(|step| Event::PointerMoved(from.lerp(to, step as f32 / 4.0)));
    for event in [Event::PointerMoved(from), button(from, true)].into_iter().chain(moves) {
        window.event(event);
        window.step();
    }
}

fn key(window: &mut Window, key: Key) {
    keys(window, Modifiers::NONE, key);
}

fn command(window: &mut Window, key: Key) {
    keys(window, Modifiers::COMMAND, key);
}

/// A press and a release, as a hand makes them.
fn click(window: &mut Window, label: &str) {
    let at = window.get_by_label(label).rect().center();
    drag(window, at, at);
}

fn click_each(window: &mut Window, labels: &[&str]) {
    labels.iter().for_each(|label| click(window, label));
}

fn slider(window: &Window, label: &str) -> Rect {
    window.get_by_role_and_label(egui::Role::Slider, label).rect()
}

/// Clicks a number field and types, a key at a time. The field keeps the focus.
fn type_into(window: &mut Window, label: &str, text: &str) {
    let at = window.get_by_role_and_label(egui::Role::SpinButton, label).rect().center();
    drag(window, at, at);
    for letter in text.chars() {
        window.event(Event::Text(letter.into()));
        window.step();
    }
    settle(window);
}

/// Types a number, and ends the typing.
fn enter(window: &mut Window, label: &str, text: &str) {
    type_into(window, label, text);
    key(window, Key::Enter);
}

/// Clicks a text field, and types over what it holds.
fn write(window: &mut Window, label: &str, text: &str) {
    click(window, label);
    command(window, Key::A);
    for letter in text.chars() {
        window.event(Event::Text(letter.into()));
        window.step();
    }
    key(window, Key::Enter);
}

/// A desktop window whose state is in `folder`. With no preset, it is started with no scene.
fn desktop(folder: &Path, preset: Option<&str>) -> Window {
    let storage: Rc<dyn Storage> =
        Rc::new(crate::viewer::desktop::Folder::open(folder.join("state")));
    started(preset.unwrap_or("fern"), |studio| {
        studio.on_desktop(Some(storage), None, preset.is_none())
    })
}

fn maps(window: &Window) -> Vec<crate::scene::Map> {
    scene(window).free_maps().unwrap()
}

/// The failure that is shown, with its heading, and then the news.
fn said(window: &Window) -> String {
    let Messages { failure, news, .. } = &window.state().messages;
    let text =
        |message: &Message| format!("{}: {}", message.failure.unwrap_or("news"), message.text);
    failure.iter().chain(news).map(text).collect()
}

fn paste(window: &mut Window, text: &str) {
    window.event(Event::Paste(text.to_owned()));
    settle(window);
}

fn open(window: &mut Window, path: &Path) {
    command(window, Key::O);
    type_path(window, path);
}

fn type_path(window: &mut Window, path: &Path) {
    window.event(Event::Text(path.display().to_string()));
    window.step();
    key(window, Key::Enter);
}

#[test]
fn a_dragged_map_follows_the_hand_and_one_undo_takes_it_back() {
    let mut window = window("fern");
    let (before, lens, center) = (scene(&window), lens(&window), shape(&window, 2).center());
    let from = lens.screen(center).unwrap();
    let to = from + vec2(-60.0, 24.0);
    drag(&mut window, from, to);
    assert!(lens.screen(shape(&window, 2).center()).unwrap().distance(to) < 0.01);
    assert_eq!(window.state().wanted().unwrap().view, lens.view);

    let handles = shape(&window, 2).handles(1.0);
    let &(_, corner) = handles.iter().find(|(handle, _)| *handle == Handle::Corner(2)).unwrap();
    let corner = lens.screen(corner).unwrap();
    let to = corner + vec2(15.0, -30.0);
    drag(&mut window, corner, to);
    assert!(lens.screen(shape(&window, 2).corners()[2]).unwrap().distance(to) < 0.01);
    press(&mut window, "Undo");
    command(&mut window, Key::Z);
    assert_eq!(scene(&window), before);
    assert!(!document(&window).can_undo());
}

#[test]
fn clicks_select_and_deselect_and_the_list_adds_and_removes() {
    let mut window = window("dragon");
    let inside = lens(&window).screen(shape(&window, 1).center()).unwrap();
    let outside = canvas(&window).min + vec2(4.0, 4.0);
    drag(&mut window, inside, inside);
    assert_eq!(window.state().editor.selected, Some(MapIndex::Main(1)));
    drag(&mut window, outside, outside);
    assert_eq!(window.state().editor.selected, None);
    for (button, count) in
        [("Add map", 3), ("Duplicate", 4), ("Delete", 3), ("Clear", 0), ("Undo", 3)]
    {
        press(&mut window, button);
        assert_eq!(scene(&window).game.map_count(), count, "{button}");
    }
}

#[test]
fn a_system_that_diverges_or_collapses_gets_a_hint_and_stays_editable() {
    let mut window = window("dragon");
    press(&mut window, "Clear");
    assert!(window.state().editor.lowered.hint().unwrap().contains("add one"));
    press(&mut window, "Add map");
    assert!(window.state().editor.lowered.hint().unwrap().contains("one point"));
    let Game::Maps(maps) = &mut scene_mut(&mut window).game else { unreachable!() };
    maps[0].affine.matrix2 *= 3.0;
    settle(&mut window);
    assert!(window.state().editor.lowered.hint().unwrap().contains("map 0 scales by 1.5"));
    press(&mut window, "Undo");
    press(&mut window, "Duplicate");
    assert!(shape(&window, 0) == shape(&window, 1), "the copy is where the map is");
    type_into(&mut window, "e", "1");
    assert_eq!(window.state().editor.lowered.hint(), None);
}

#[test]
fn tone_keeps_the_points_and_colour_does_not() {
    let mut window = window("pentagon");
    let tables = |window: &Window| window.state().wanted().unwrap().tables.clone();
    let before = tables(&window);
    press(&mut window, "Look");
    let slider = slider(&window, "Exposure");
    drag(&mut window, slider.center(), slider.right_center());
    assert_eq!(scene(&window).look.tone.exposure_stops, 6.0);
    assert!(std::sync::Arc::ptr_eq(&before, &tables(&window)));
    window.get_by_value("blend").click();
    settle(&mut window);
    press(&mut window, "history");
    assert!(!std::sync::Arc::ptr_eq(&before, &tables(&window)));
}

#[test]
fn a_drag_turns_a_scene_in_space_about_its_middle_and_can_be_undone() {
    let mut window = window("fern-3d");
    let eye = |window: &Window| window.state().wanted().unwrap().tables.system.eye.unwrap();
    let middle = |window: &Window| lens(window).screen(eye(window).middle.truncate()).unwrap();
    // Once fitted, and once panned aside.
    for _ in 0..2 {
        let (before, place, from) =
            (scene(&window).projection, middle(&window), canvas(&window).center());
        drag(&mut window, from, from + vec2(120.0, 60.0));
        let after = scene(&window).projection;
        assert!(after.yaw_degrees > before.yaw_degrees + 20.0);
        assert!(after.pitch_degrees > before.pitch_degrees + 10.0);
        assert_eq!(eye(&window).to_seen, after.to_seen());
        assert!(middle(&window).distance(place) < 0.01);
        key(&mut window, Key::ArrowLeft);
    }
    assert!(!document(&window).has_unsaved_edits());
    let (turned, place) = (scene(&window).projection, middle(&window));
    command(&mut window, Key::Z);
    assert!(scene(&window).projection.yaw_degrees < turned.yaw_degrees - 20.0);
    assert!(middle(&window).distance(place) < 0.01);

    press(&mut window, "Map 1");
    let fields = window.get_all_by_role_and_label(egui::Role::SpinButton, "z");
    let offset = fields.last().unwrap().rect().center();
    drag(&mut window, offset, offset + vec2(50.0, 0.0));
    assert!(maps(&window)[1].affine_3d().translation.z > 0.05);
}

#[test]
fn a_polygon_s_vertex_cut_and_rule_can_be_changed_and_it_can_be_freed() {
    let mut window = window("sierpinski");
    let top = polygon(&window).corners.flat()[2];
    drag_point(&mut window, top, DVec2::new(0.5, 0.8));
    assert!(polygon(&window).corners.flat()[2].abs_diff_eq(DVec2::new(0.5, 0.8), 1e-4));
    let slider = slider(&window, "Cut");
    let snaps = (0..slider.width() as u32).rev().any(|x| {
        drag(&mut window, slider.center(), slider.left_center() + vec2(x as f32, 0.0));
        polygon(&window).cuts == Cuts::Each(vec![Cut::KissOuter])
    });
    assert!(snaps);
    window.get_all_by_label("1").next().unwrap().click();
    settle(&mut window);
    press(&mut window, "Turn into free maps");
    assert!(matches!(scene(&window).game, Game::Maps(maps) if maps.len() == 3));
    assert_eq!(scene(&window).rule.forbid, [1]);
}

#[test]
fn a_julia_set_s_c_is_dragged_and_a_map_gains_a_variation() {
    let mut window = window("dendrite");
    drag_point(&mut window, DVec2::Y, DVec2::new(-0.5, 0.5));
    let Game::Julia(julia) = scene(&window).game else { panic!() };
    assert!(julia.c.abs_diff_eq(DVec2::new(-0.5, 0.5), 1e-4));
    press_each(&mut window, &["Presets", "koch", "Map 1"]);
    window.get_by_value("Add a variation").click();
    settle(&mut window);
    window.event(Event::Text("HYPERTILE".to_owned()));
    settle(&mut window);
    assert!(window.query_by_label("spherical").is_none());
    press(&mut window, "hypertile1");
    let Game::Maps(maps) = scene(&window).game else { panic!() };
    let names: Vec<_> = maps[1].variations.iter().map(|variation| variation.name()).collect();
    assert_eq!(names, ["linear", "hypertile1"]);
    assert!(window.state().wanted().unwrap().tables.nonlinear().is_some());
}

#[test]
fn the_wheel_and_a_pinch_zoom_about_their_place() {
    let mut window = window("sierpinski");
    let (before, at) = (lens(&window), canvas(&window).center() + vec2(100.0, 60.0));
    window.hover_at(at);
    window.event(Event::MouseWheel {
        unit: egui::MouseWheelUnit::Point,
        delta: vec2(0.0, 160.0),
        source: egui::MouseWheelSource::Wheel,
        phase: TouchPhase::Move,
        modifiers: Modifiers::NONE,
    });
    settle(&mut window);
    assert!((before.view.span / lens(&window).view.span - 2.0).abs() < 0.01);
    for (phase, apart) in [
        (TouchPhase::Start, 40.0),
        (TouchPhase::Move, 40.0),
        (TouchPhase::Move, 120.0),
        (TouchPhase::End, 120.0),
    ] {
        let finger = |id, way: f32| Event::Touch {
            device_id: TouchDeviceId(0),
            id: TouchId(id),
            phase,
            pos: at + vec2(way * apart, 0.0),
            force: None,
        };
        window.input_mut().events.extend([finger(0, -1.0), finger(1, 1.0)]);
        window.step();
    }
    settle(&mut window);
    assert!((before.view.span / lens(&window).view.span - 6.0).abs() < 0.05);
    assert!(lens(&window).world(at).abs_diff_eq(before.world(at), 1e-5));
    press(&mut window, "Fit");
    assert_eq!(lens(&window).view, before.view);
}

#[test]
fn hovering_reads_an_address_and_a_lesson_starts_from_a_click() {
    let mut window = window("sierpinski");
    let Game::Polygon(triangle) = scene(&window).game else { unreachable!() };
    let inner = [1, 0, 2, 2, 1, 0, 1].iter().rev().fold(DVec2::ZERO, |point, &map| {
        triangle.maps(0.5)[map].transform_point3(point.extend(0.0)).truncate()
    });
    let at = lens(&window).screen(inner).unwrap();
    window.hover_at(at);
    settle(&mut window);
    window.get_by_label_contains("address 1 0 2 2 1 0 1");
    press(&mut window, "Step mode");
    drag(&mut window, at, at);
    press(&mut window, "One hop");
    press(&mut window, "Play");
    window.run_steps(100);
    let hops = &window.state().playback.lesson.hops;
    assert!(hops[0].from.truncate().abs_diff_eq(inner, 1e-4) && hops.len() == 3, "{hops:?}");
}

#[test]
fn closing_asks_first_and_saves_through_the_browser() {
    let (mut window, folder) = (window("koch"), tempfile::tempdir().unwrap());
    assert!(window.state_mut().may_close());
    press(&mut window, "Add map");
    assert!(!window.state_mut().may_close());
    settle(&mut window);
    press(&mut window, "Save and quit");
    type_path(&mut window, &folder.path().join("mine"));
    assert_eq!(Scene::open(folder.path().join("mine.toml")).unwrap(), scene(&window));
    assert!(window.state_mut().may_close());
}

#[test]
fn the_key_for_quit_gets_past_a_dialog_and_its_text_field() {
    let mut window = window("koch");
    press(&mut window, "Add map");
    command(&mut window, Key::O);
    assert!(window.ctx.egui_wants_keyboard_input());
    keys(&mut window, Modifiers::MAC_CMD | Modifiers::COMMAND, Key::Q);
    assert!(window.query_by_label("Save your changes?").is_some());
}

#[test]
fn pasted_text_and_dropped_files_open_and_several_entries_get_a_strip() {
    #[derive(Debug)]
    struct Dropped(std::path::PathBuf);
    impl egui::DroppedFile for Dropped {
        fn path(&self) -> &Path {
            &self.0
        }
        fn bytes(&self) -> Result<Vec<u8>, String> {
            std::fs::read(&self.0).map_err(|error| error.to_string())
        }
    }
    let mut window = window("koch");
    for (text, maps) in [("not a scene", 4), (".5 0 0 .5 0 0\n.5 0 0 .5 1 0", 2)] {
        paste(&mut window, text);
        assert!(scene(&window).game.map_count() == maps && !said(&window).is_empty());
    }
    let entries = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/entries.ifs");
    window.input_mut().dropped_files.push(std::sync::Arc::new(Dropped(entries)));
    settle(&mut window);
    press(&mut window, "shortfall");
    assert_eq!(scene(&window).name, "shortfall");
    assert_eq!(document(&window).own_path(), None);
}

#[test]
fn an_export_shows_the_view_and_a_cancelled_one_leaves_nothing() {
    let (mut window, folder) = (window("carpet"), tempfile::tempdir().unwrap());
    key(&mut window, Key::Plus);
    command(&mut window, Key::E);
    enter(&mut window, "Width", "76");
    press(&mut window, "Choose a file…");
    type_path(&mut window, &folder.path().join("small.png"));
    finish_export(&mut window);
    let carried = Scene::open(folder.path().join("small.png")).unwrap();
    assert_eq!((carried.camera, carried.print.size), (lens(&window).view.camera(), Some([76, 84])));

    let huge = Action::Export(picture(30_000, 30_000), folder.path().join("huge.png"));
    window.state_mut().perform([huge]);
    settle(&mut window);
    press(&mut window, "Cancel export");
    finish_export(&mut window);
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

#[test]
fn any_size_and_scale_of_window_is_laid_out() {
    let mut window = window("fern");
    window.set_pixels_per_point(2.0);
    for side in [0.0, 1.0, 90.0, 600.0] {
        window.set_size(vec2(side, side));
        key(&mut window, Key::F1);
        key(&mut window, Key::Escape);
    }
    let width = window.state().wanted().unwrap().size.width;
    assert_eq!(width as f32, (2.0 * canvas(&window).width()).round());
}

#[test]
fn in_a_page_a_scene_is_linked_saved_and_exported() {
    let (mut window, tab) = Tab::default().visit(Some("#preset=star"));
    press(&mut window, "Copy link");
    command(&mut window, Key::S);
    download(&mut window, picture(40, 30));
    let given = tab.given.take();
    let names: Vec<_> = given.iter().map(|(name, _)| name.rsplit('.').next().unwrap()).collect();
    assert_eq!(names, ["clipboard", "toml", "png"]);
    for (_, bytes) in &given {
        assert!(Scene::from_bytes(bytes).unwrap().plays_like(&Scene::preset("star").unwrap()));
    }
}
