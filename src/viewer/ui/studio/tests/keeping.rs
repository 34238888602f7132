//! Work outlasts other scenes, other tabs, reloads and crashes.

use super::*;
use crate::formats::{self, link};

fn whole(window: &Window) -> Scene {
    document(window).whole()
}

fn drag_a_map(window: &mut Window) {
    let from = lens(window).screen(shape(window, 1).center()).unwrap();
    drag(window, from, from + vec2(40.0, -25.0));
}

/// A desktop window with unsaved edits to `mine.toml`, and that file's path.
fn with_edited_file(folder: &Path) -> (Window, std::path::PathBuf) {
    let path = folder.join("mine.toml");
    std::fs::write(&path, Scene::preset("tree").unwrap().to_toml()).unwrap();
    let mut window = desktop(folder, Some("koch"));
    open(&mut window, &path);
    drag_a_map(&mut window);
    (window, path)
}

/// A page in which a map of the fern has been dragged.
fn edited_page() -> (Window, Rc<Tab>) {
    let (mut window, tab) = Tab::default().visit(None);
    drag_a_map(&mut window);
    (window, tab)
}

#[track_caller]
fn assert_framed_alike(a: &Window, b: &Window) {
    let on_screen = |window| lens(window).path(shape(window, 1).corners()).unwrap();
    assert!(on_screen(a).into_iter().zip(on_screen(b)).all(|(a, b)| a.distance(b) < 0.01));
}

fn save_as(window: &mut Window, path: &Path) {
    keys(window, Modifiers::COMMAND | Modifiers::SHIFT, Key::S);
    type_path(window, path);
    if window.query_by_label("Replace").is_some() {
        press(window, "Replace");
    }
}

#[test]
fn an_edited_file_that_gave_way_to_another_is_in_the_list_after_quitting() {
    let folder = tempfile::tempdir().unwrap();
    let (mut first, path) = with_edited_file(folder.path());
    let edited = whole(&first);
    paste(&mut first, "#preset=carpet");
    assert!(said(&first).contains("“mine.toml” are kept"), "{}", said(&first));
    assert!(first.state_mut().may_close());

    let mut second = desktop(folder.path(), None);
    assert_eq!(whole(&second), Scene::preset("carpet").unwrap());
    key(&mut second, Key::W);
    click(&mut second, "Open mine.toml");
    assert!(whole(&second) == edited && document(&second).has_unsaved_edits());
    command(&mut second, Key::S);
    assert_eq!(Scene::open(&path).unwrap(), edited);
}

#[test]
fn a_crash_is_recovered_from_and_what_was_let_go_comes_back_as_it_was_saved() {
    let folder = tempfile::tempdir().unwrap();
    let mut crashed = desktop(folder.path(), Some("koch"));
    drag_a_map(&mut crashed);
    let mut next = desktop(folder.path(), Some("carpet"));
    click(&mut next, "Recover");
    assert_eq!(whole(&next), whole(&crashed));
    assert_framed_alike(&next, &crashed);

    next.state_mut().let_work_go();
    assert_eq!(whole(&desktop(folder.path(), None)), Scene::preset("koch").unwrap());
}

/// Whether each piece of stored work is kept until the user removes it, the latest first.
fn are_only_copies(window: &Window) -> Vec<bool> {
    window.state().keeper.list().iter().map(|(_, stored)| stored.is_only_copy).collect()
}

#[test]
fn recovered_work_is_no_longer_held_once_it_is_saved() {
    let folder = tempfile::tempdir().unwrap();
    drag_a_map(&mut desktop(folder.path(), Some("koch")));
    let mut next = desktop(folder.path(), None);
    drag_a_map(&mut next);
    assert_eq!(are_only_copies(&next), [true, true]);
    save_as(&mut next, &folder.path().join("mine.toml"));
    assert_eq!(are_only_copies(&next), [false, false]);
}

#[test]
fn recovered_edits_neither_give_way_to_a_changed_file_nor_replace_it() {
    let folder = tempfile::tempdir().unwrap();
    let (crashed, path) = with_edited_file(folder.path());
    let theirs = "polygon.n = 7";
    std::fs::write(&path, theirs).unwrap();

    let mut next = desktop(folder.path(), None);
    next.state_mut().reload_if_changed();
    assert!(whole(&next) == whole(&crashed) && said(&next).contains("“mine.toml” has changed"));
    command(&mut next, Key::S);
    assert_eq!(std::fs::read_to_string(&path).unwrap(), theirs);
}

#[test]
fn edits_that_clear_wipes_out_stay_in_the_list_and_mere_mutations_are_not_held() {
    let (mut window, tab) = edited_page();
    let edited = whole(&window);
    press(&mut window, "Clear");
    for preset in ["koch", "tree"] {
        let scene = Box::new(Scene::preset(preset).unwrap());
        window.state_mut().perform([Action::Take { scene, is_mutation: true }]);
        settle(&mut window);
    }
    assert_eq!(are_only_copies(&window), [true, false, false, true]);
    let mut again = tab.reload();
    key(&mut again, Key::W);
    click(&mut again, "Open Barnsley fern");
    assert_eq!(whole(&again), edited);
}

#[test]
fn work_that_another_tab_has_removed_is_stored_again_before_it_is_left() {
    let (mut window, tab) = edited_page();
    let edited = whole(&window);
    tab.keys().iter().for_each(|key| tab.remove(key));
    paste(&mut window, "#preset=koch");
    click(&mut window, "Go back");
    assert_eq!(whole(&window), edited);
}

#[test]
fn an_entry_is_saved_into_its_pack_and_no_other_pack_is_replaced() {
    let folder = tempfile::tempdir().unwrap();
    let flame = |name: &str| {
        let xform = |shift| format!("<xform weight='1' linear='1' coefs='.5 0 0 .5 {shift}'/>");
        format!(
            "<flame name='{name}' scale='200'>{}</flame>\n",
            ["0 0", "1 0", "0 1"].map(xform).concat()
        )
    };
    let [start, end] =
        [format!("<flames>\n{}", flame("one")), format!("{}</flames>", flame("three"))];
    let ([pack, other], text) = (
        ["a.flame", "b.flame"].map(|name| folder.path().join(name)),
        format!("{start}{}{end}", flame("two")),
    );
    [&pack, &other].into_iter().for_each(|path| std::fs::write(path, &text).unwrap());
    let mut window = window("koch");
    open(&mut window, &pack);
    press(&mut window, "two");
    press(&mut window, "Add map");
    save_as(&mut window, &other);
    assert!(
        said(&window).contains("has 3 entries") && std::fs::read_to_string(&other).unwrap() == text
    );
    save_as(&mut window, &pack);
    let saved = std::fs::read_to_string(&pack).unwrap();
    assert!(saved.starts_with(&start) && saved.ends_with(&end), "{}", said(&window));
    let entry = formats::open(&pack, &Default::default()).unwrap().pick(Some("two")).unwrap();
    assert!(entry.scene.game.map_count() == 4 && !document(&window).has_unsaved_edits());
}

#[test]
fn tabs_keep_their_own_work_and_back_returns_to_it() {
    let (first, tab) = edited_page();
    let edited = whole(&first);

    let (mut second, other_tab) = tab.beside().visit(None);
    assert_eq!(whole(&second), edited, "a new tab starts where the user left off");
    key(&mut second, Key::Plus);
    press(&mut second, "Clear");
    let (linked, _) = tab.beside().visit(Some("#preset=star"));
    assert_eq!(whole(&linked), Scene::preset("star").unwrap());
    let mut first = tab.reload();
    assert!(whole(&first) == edited && document(&first).has_unsaved_edits());
    assert_eq!(whole(&other_tab.reload()), whole(&second));

    tab.follow(&mut first, "#preset=carpet");
    let mut first = tab.reload();
    assert_eq!(whole(&first), Scene::preset("carpet").unwrap());
    tab.go_back(&mut first);
    assert_eq!(whole(&first), edited);
    paste(&mut first, "#preset=koch");
    tab.go_back(&mut first);
    assert_eq!(whole(&first), edited);
}

#[test]
fn two_tabs_that_claim_one_piece_of_work_part_ways() {
    let (mut first, tab) = Tab::default().visit(None);
    let twin = Rc::new(Tab { history: tab.history.clone(), ..tab.beside() });
    let mut second = twin.reload();
    press(&mut second, "Add map");
    drag_a_map(&mut first);
    assert_eq!([&tab, &twin].map(|tab| whole(&tab.reload())), [whole(&first), whole(&second)]);

    for (window, name) in [(&mut first, "a.ifs"), (&mut second, "b.ifs")] {
        let bytes = format!("{name} {{ .5 0 0 .5 0 0 1 }}").into();
        let name = name.to_owned();
        window.state_mut().receive(Arrival::File { name, bytes, is_picked: false });
    }
    press(&mut first, "File");
    ["a.ifs", "b.ifs"].into_iter().for_each(|name| _ = first.get_by_label(name));
}

#[test]
fn a_scene_that_cannot_be_drawn_is_kept_whole_and_is_neither_saved_nor_linked() {
    type Edit = fn(&mut Window);
    let spoilers: [(&str, Edit); 4] = [
        ("dragon", |window| {
            (0..2).for_each(|map| type_into(window, &format!("Weight of map {map}"), "0"))
        }),
        ("shell", |window| {
            press(window, "Map 0");
            window.get_by_value("Add a variation").click();
            settle(window);
            press(window, "spherical");
        }),
        ("menger", |window| {
            let Game::Polygon(polygon) = &mut scene_mut(window).game else { panic!() };
            polygon.targets = crate::scene::Targets::points([]);
        }),
        ("fern", |window| {
            key(window, Key::K);
            press_each(window, &["Add keyframe", "Clear", "Add keyframe", "Add map"]);
        }),
    ];
    for (preset, spoil) in spoilers {
        let (mut window, tab) = Tab::default().visit(Some(&format!("#preset={preset}")));
        spoil(&mut window);
        settle(&mut window);
        let mut again = tab.reload();
        assert!(
            whole(&again) == whole(&window) && whole(&window).validate_keyframes().is_err(),
            "{preset}"
        );
        command(&mut again, Key::S);
        assert!(said(&again).starts_with("Not saved"), "{preset}");
        key(&mut again, Key::L);
        assert!(said(&again).starts_with("Not copied") && tab.given.take().is_empty(), "{preset}");
    }
}

#[test]
fn a_reload_keeps_the_timeline_the_new_keyframe_and_the_framing() {
    let (window, tab) = edited_page();
    let again = tab.reload();
    assert_framed_alike(&again, &window);

    let mut window = again;
    key(&mut window, Key::K);
    let view = lens(&window).view;
    click_each(&mut window, &["Add keyframe", "Spin", "There and back", "Ease"]);
    type_into(&mut window, "Length", "2,4");
    let mut again = tab.reload();
    assert!(again.state().timeline.is_shown);
    drag_a_map(&mut again);
    let scene = link::read(&link::fragment(&whole(&again))).unwrap().unwrap();
    assert_eq!([&scene.camera, &scene.keyframes[0].camera], [&view.camera(); 2]);
    let table = "[animation]\nframes = 60\nspin = true\nloop = true\nease = \"smooth\"\n";
    assert!(scene.to_toml().contains(table), "{}", scene.to_toml());
}

#[test]
fn only_work_that_can_be_had_again_is_dropped_and_full_storage_is_told() {
    let (mut window, tab) = edited_page();
    let edited = whole(&window);
    (3..50).for_each(|count| {
        window.state_mut().receive(Arrival::Text(format!("polygon.n = {count}")))
    });
    settle(&mut window);
    assert_eq!(tab.keys().len(), 31);

    tab.is_full.set(true);
    press(&mut window, "Look");
    type_into(&mut window, "Exposure", "1");
    assert!(said(&window).starts_with("Not kept"));
    paste(&mut window, "#preset=koch");
    assert!(!window.state_mut().may_close(), "{}", said(&window));

    let (mut next, _) = tab.beside().visit(Some("#preset=koch"));
    key(&mut next, Key::W);
    click(&mut next, "Open Barnsley fern");
    assert_eq!(whole(&next), edited);
}

#[test]
fn unsaved_work_is_removed_only_when_asked_twice() {
    let (mut window, tab) = edited_page();
    paste(&mut window, "#preset=koch");
    key(&mut window, Key::W);
    for (label, pieces) in [("Remove", 2), ("Remove for good", 1)] {
        click(&mut window, label);
        assert_eq!(tab.keys().len(), pieces);
    }
}

#[test]
fn what_version_1_kept_opens() {
    let (scene, tab) =
        (include_str!("../../../../../tests/fixtures/scene-v1.toml"), Tab::default());
    let work = serde_json::json!({"version": 1, "fragment": "", "scene": scene}).to_string();
    let recent = r##"{"version":1,"files":[{"name":"old.toml","address":"#preset=koch"}]}"##;
    [("work", &*work), ("recent", recent)]
        .into_iter()
        .for_each(|(key, text)| tab.set(key, text).unwrap());
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("state")).unwrap();
    for (name, text) in
        [("unsaved-a1B2c3.toml", scene), ("unsaved-a1B2c3.lock", ""), ("recent.json", recent)]
    {
        std::fs::write(folder.path().join("state").join(name), text).unwrap();
    }
    for mut window in [tab.visit(None).0, desktop(folder.path(), None)] {
        assert_eq!(whole(&window), Scene::from_toml(scene).unwrap());
        assert!(document(&window).has_unsaved_edits());
        press(&mut window, "File");
        window.get_by_label("old.toml");
    }
    assert!(!folder.path().join("state/unsaved-a1B2c3.toml").exists());
}
