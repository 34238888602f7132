//! Packs, folders and favourites.

use super::*;
use crate::Collection;

fn flame(name: &str, variation: &str) -> String {
    let xform = |shift| format!("<xform weight='1' {variation}='1' coefs='.5 0 0 .5 {shift}'/>");
    format!(
        "<flame name='{name}' scale='200'>{}</flame>\n",
        ["0 0", "1 0", "0 1"].map(xform).concat()
    )
}

fn names(bytes: &[u8]) -> Vec<String> {
    Collection::read(bytes, "pack", &Default::default())
        .unwrap()
        .names()
        .map(str::to_owned)
        .collect()
}

fn rename(window: &mut Window, name: &str) {
    click(window, "Rename");
    window.event(Event::Text(name.to_owned()));
    settle(window);
    key(window, Key::Enter);
}

#[test]
fn a_pack_is_stepped_through_searched_and_changed_and_nothing_in_it_is_lost() {
    let (mut window, folder) = (window("koch"), tempfile::tempdir().unwrap());
    let path = folder.path().join("pack.flame");
    let [one, twin, odd] =
        [flame("one", "linear"), flame("twin", "swirl"), flame("odd", "sparkle")];
    std::fs::write(
        &path,
        [&one, &twin, &odd, &flame("twin", "bubble")].map(String::as_str).concat(),
    )
    .unwrap();
    let on_disk = || std::fs::read(&path).unwrap();
    let variation = |window: &Window| maps(window)[0].variations[0].name();
    open(&mut window, &path);
    assert_eq!(scene(&window).name, "one");
    click_each(&mut window, &["Next", "Next"]);
    assert!(said(&window).contains("sparkle") && variation(&window) == "swirl");
    write(&mut window, "Search the library", "BUBB");
    key(&mut window, Key::PageDown);
    assert!(variation(&window) == "bubble" && window.query_by_label("one").is_none());

    // The open entry is known only by its number, which the removal of an earlier one changes.
    click(&mut window, "Add map");
    write(&mut window, "Search the library", "odd");
    click_each(&mut window, &["odd", "Remove"]);
    assert_eq!(std::fs::read_to_string(folder.path().join("deleted/odd.flame")).unwrap(), odd);
    window.state_mut().reload_if_changed();
    window.state_mut().perform([Action::Save { path: Some(path.clone()), then_quit: false }]);
    let saved = Collection::open(&path, &Default::default()).unwrap().load(2).unwrap().scene;
    assert!(saved.game.map_count() == 4 && on_disk().starts_with((one + &twin).as_bytes()));

    write(&mut window, "Search the library", "one");
    click(&mut window, "one");
    rename(&mut window, "one & only");
    assert!(scene(&window).name == "one & only" && !document(&window).has_unsaved_edits());
    click_each(&mut window, &["Make a copy", "Save as new"]);
    assert_eq!(
        names(&on_disk()),
        ["one & only", "one & only copy", "twin", "twin", "one & only 2"]
    );

    std::fs::write(&path, flame("theirs", "blur").repeat(6)).unwrap();
    click(&mut window, "Remove");
    assert!(said(&window).contains("changed on disk") && names(&on_disk()).len() == 6);
}

#[test]
fn a_folder_lists_its_files_and_their_entries_and_its_files_are_changed() {
    let (mut window, folder) = (window("koch"), tempfile::tempdir().unwrap());
    let at = |name: &str| folder.path().join(name);
    let files = [
        ("a.toml", "polygon.n = 5".to_owned()),
        ("b.flame", flame("one", "linear") + &flame("two", "swirl")),
        ("c.toml", "polygon.n = 7".to_owned()),
        ("notes.txt", "1 0 0 1 0 0".to_owned()),
    ];
    files.iter().for_each(|(name, text)| std::fs::write(at(name), text).unwrap());
    keys(&mut window, Modifiers::COMMAND | Modifiers::SHIFT, Key::O);
    type_path(&mut window, folder.path());
    wait_until(&mut window, |studio| studio.library.as_ref().unwrap().library.items.len() == 4);
    settle(&mut window);
    click_each(&mut window, &["two", "Previous", "Previous"]);
    for refused in ["c", "../a"] {
        rename(&mut window, refused);
        assert!(said(&window).starts_with("Not changed") && at("a.toml").exists());
    }
    rename(&mut window, "star");
    enter(&mut window, "Vertices", "6");
    command(&mut window, Key::S);
    click_each(&mut window, &["Make a copy", "c", "Remove"]);
    let counts = ["star.toml", "star copy.toml", "deleted/c.toml"]
        .map(|name| Scene::open(at(name)).unwrap().game.map_count());
    assert!(counts == [6, 6, 7] && !at("a.toml").exists() && !at("c.toml").exists());
    assert!(document(&window).path().is_none() && document(&window).has_unsaved_edits());
}

#[test]
fn a_page_downloads_a_changed_pack_before_it_lets_go_of_it() {
    let (mut window, tab) = Tab::default().visit(None);
    let bytes = (flame("one", "linear") + &flame("two", "swirl")).into();
    window.state_mut().receive(Arrival::File {
        name: "pack.flame".to_owned(),
        bytes,
        is_picked: false,
    });
    settle(&mut window);
    click_each(&mut window, &["two", "Add map", "Save over", "Close"]);
    let [(name, bytes)] = &tab.given.take()[..] else { panic!() };
    let saved = Collection::read(&bytes[..], name, &Default::default()).unwrap();
    assert_eq!([0, 1].map(|index| saved.load(index).unwrap().scene.game.map_count()), [3, 4]);
}

#[test]
fn favourites_last_between_runs() {
    let folder = tempfile::tempdir().unwrap();
    for preset in ["koch", "dragon", "koch"] {
        key(&mut desktop(folder.path(), Some(preset)), Key::A);
    }
    let mut window = desktop(folder.path(), Some("fern"));
    let count = |window: &Window| window.state().library.as_ref().unwrap().library.items.len();
    key(&mut window, Key::V);
    click(&mut window, "Next");
    assert_eq!((count(&window), scene(&window)), (2, Scene::preset("koch").unwrap()));
    rename(&mut window, "mine");
    click(&mut window, "Remove");
    assert_eq!(count(&window), 1);
    click(&mut window, "Put it back");
    let mut next = desktop(folder.path(), Some("fern"));
    key(&mut next, Key::V);
    click(&mut next, "mine");
    assert_eq!(scene(&next).game, Scene::preset("koch").unwrap().game);
}
