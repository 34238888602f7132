//! Number fields, the focus, and gestures.

use super::*;
use crate::scene::{Background, Color, Coloring, Curve};
use crate::viewer::input;

fn shown_number(window: &Window, label: &str) -> String {
    window.get_by_role_and_label(egui::Role::SpinButton, label).value().unwrap()
}

/// Sends `events` all at once, as they come after a slow frame.
fn send_at_once(window: &mut Window, mut events: Vec<Event>) {
    while !events.is_empty() {
        let later = input::prepare(&mut events, true);
        window.input_mut().events.extend(std::mem::replace(&mut events, later));
        window.step();
    }
    settle(window);
}

#[test]
fn a_typed_number_stays_with_its_map_and_is_one_step() {
    let mut window = window("fern");
    let before = maps(&window);
    click(&mut window, "Map 0");
    type_into(&mut window, "a", "0.3");
    click(&mut window, "Map 1");
    assert!(maps(&window)[0].affine.matrix2.x_axis.x == 0.3 && maps(&window)[1..] == before[1..]);
    press(&mut window, "Undo");
    assert!(maps(&window) == before && !document(&window).can_undo());
}

#[test]
fn keys_that_come_in_one_frame_go_to_the_fields_that_they_were_typed_in() {
    let mut window = window("fern");
    click(&mut window, "Map 0");
    type_into(&mut window, "a", "");
    let tab = Event::Key {
        key: Key::Tab,
        physical_key: None,
        pressed: true,
        repeat: false,
        modifiers: Modifiers::NONE,
    };
    let text = |text: &str| Event::Text(text.to_owned());
    send_at_once(
        &mut window,
        vec![text("0."), text("3"), tab.clone(), text("0.2"), tab, text("1")],
    );
    let [a, b, _, _, e, _] = crate::scene::coefficients(&maps(&window)[0].affine);
    assert_eq!([a, b, e], [0.3, 0.2, 1.0]);
}

#[test]
fn tabbing_through_every_control_changes_nothing_and_leaves_the_shortcuts_working() {
    for preset in ["koch", "pentagon"] {
        let (mut window, tab) = Tab::default().visit(Some(&format!("#preset={preset}")));
        window.state_mut().editor.selected = Some(MapIndex::Main(1));
        let before = scene(&window);
        for _ in 0..75 {
            window.key_press(Key::Tab);
            window.run_steps(3);
            window.key_press_modifiers(Modifiers::COMMAND, Key::Z);
        }
        assert!(scene(&window) == before && !document(&window).can_redo(), "{preset}");

        press(&mut window, "Look");
        // One Tab leads to a slider, and two to the next number.
        for tabs in 0..3 {
            let exposure = |scene: Scene| scene.look.tone.exposure_stops;
            let type_and_tab = |window: &mut Window| {
                type_into(window, "Exposure", "2");
                (0..tabs).for_each(|_| key(window, Key::Tab));
            };
            type_and_tab(&mut window);
            let id = window.state().document().id();
            let stored = window.state_mut().keeper.work(id).unwrap();
            assert_eq!(exposure(stored.document.scene), 2.0);
            command(&mut window, Key::Z);
            assert_eq!(scene(&window), before);
            type_and_tab(&mut window);
            command(&mut window, Key::S);
            assert_eq!(exposure(Scene::from_bytes(&tab.given.take()[0].1).unwrap()), 2.0);
            command(&mut window, Key::Z);
            type_and_tab(&mut window);
            window.state_mut().receive(Arrival::Text(format!("#preset={preset}")));
            settle(&mut window);
            assert_eq!(scene(&window), before);
            key(&mut window, Key::Escape);
        }
    }
}

#[test]
fn a_number_is_read_or_refused_and_escape_cancels_it() {
    let mut window = window("pentagon");
    let before = scene(&window);
    for (text, cut) in [("2/3", 2.0 / 3.0), ("0,6", 0.6), ("sqrt(1/4)", 0.5)] {
        type_into(&mut window, "Cut (kiss)", text);
        key(&mut window, Key::Enter);
        assert_eq!(polygon(&window).cuts, Cuts::Each(vec![Cut::Value(cut)]));
        press(&mut window, "Undo");
    }
    for (label, text) in
        [("Turn", "nan"), ("Turn", "1x"), ("Cut (kiss)", "0.5+7"), ("Vertices", "4.5")]
    {
        type_into(&mut window, label, text);
        key(&mut window, Key::Tab);
        assert!(said(&window).starts_with(&format!("Not changed: “{text}”")), "{}", said(&window));
        assert_eq!(scene(&window), before);
        click(&mut window, "Dismiss");
    }
    type_into(&mut window, "Cut (kiss)", "0.4");
    key(&mut window, Key::Escape);
    assert!(scene(&window) == before && said(&window).is_empty() && !document(&window).can_undo());

    press(&mut window, "Look");
    type_into(&mut window, "Exposure", "");
    paste(&mut window, "1/4");
    assert_eq!(scene(&window).look.tone.exposure_stops, 0.25);
}

#[test]
fn escape_cancels_the_drag_of_a_map_a_slider_a_number_or_the_view() {
    let mut window = window("fern");
    let (before, view) = (scene(&window), lens(&window).view);
    let places = [
        lens(&window).screen(shape(&window, 2).center()).unwrap(),
        canvas(&window).min + vec2(9.0, 9.0),
    ];
    let weight = window.get_by_label("Weight of map 1").rect().center();
    press(&mut window, "Look");
    let starts = [(Key::Num3, slider(&window, "Exposure").center()), (Key::Num1, weight)];
    for (tab, from) in starts.into_iter().chain(places.map(|place| (Key::Num1, place))) {
        key(&mut window, tab);
        hold(&mut window, from, from + vec2(30.0, 0.0));
        assert_ne!(scene(&window), before);
        key(&mut window, Key::Escape);
        window.event(Event::PointerMoved(from + vec2(40.0, 0.0)));
        window.event(button(from + vec2(40.0, 0.0), false));
        settle(&mut window);
        assert!(scene(&window) == before && lens(&window).view == view, "{from}");
    }
    assert!(!document(&window).can_undo());
}

#[test]
fn the_kissing_cut_holds_when_let_go_and_ends_with_the_regular_polygon() {
    let mut window = window("pentagon");
    let rail = slider(&window, "Cut (kiss)");
    let kisses = (45..70).filter(|&across| {
        let to = rail.left_center() + vec2(across as f32, 0.0);
        hold(&mut window, rail.center(), to);
        let held = polygon(&window).cuts;
        window.event(button(to, false));
        window.run_steps(3);
        assert_eq!(polygon(&window).cuts, held);
        held == Cuts::Each(vec![Cut::Kiss])
    });
    assert!(kisses.count() >= 3);

    let mut window = super::window("pentagon");
    let vertex = lens(&window).screen(polygon(&window).corners.flat()[0]).unwrap();
    drag(&mut window, vertex, vertex + vec2(20.0, 0.0));
    assert!(!scene(&window).to_toml().contains("\"kiss\""));
    assert_eq!(shown_number(&window, "Cut"), "0.618");
}

#[test]
fn fewer_vertices_tell_of_the_rule_that_they_drop() {
    let mut window = window("pentagon");
    scene_mut(&mut window).rule.forbid = vec![1, 4, -1];
    settle(&mut window);
    let rail = slider(&window, "Vertices");
    hold(&mut window, rail.center(), rail.left_center());
    assert_eq!(scene(&window).rule.forbid, [1, -1]);
    assert!(said(&window).contains("the rule against 4 places on"));
    window.event(Event::PointerMoved(rail.center()));
    window.event(button(rail.center(), false));
    settle(&mut window);
    assert_eq!(scene(&window).rule.forbid, [1, 4, -1]);
    assert_eq!(said(&window), "");
}

#[test]
fn a_pinch_zooms_and_leaves_the_map_that_its_first_finger_was_on() {
    let mut window = window("fern");
    let (before, span) = (maps(&window), lens(&window).view.span);
    let at = lens(&window).screen(shape(&window, 1).center()).unwrap();
    // As in a browser, where each finger is a device.
    let finger = |id, phase, across| Event::Touch {
        device_id: TouchDeviceId(id),
        id: TouchId(id),
        phase,
        pos: at + vec2(across, 0.0),
        force: None,
    };
    send_at_once(&mut window, vec![finger(1, TouchPhase::Start, 0.0)]);
    hold(&mut window, at, at - vec2(20.0, 0.0));
    assert_ne!(maps(&window), before);
    send_at_once(
        &mut window,
        vec![finger(1, TouchPhase::Move, -20.0), finger(2, TouchPhase::Start, 20.0)],
    );
    send_at_once(&mut window, vec![finger(2, TouchPhase::Move, 100.0)]);
    let lifted = [finger(1, TouchPhase::End, -20.0), finger(2, TouchPhase::End, 100.0)];
    send_at_once(&mut window, [&lifted[..], &[button(at, false)]].concat());
    assert!(maps(&window) == before && (span / lens(&window).view.span - 3.0).abs() < 0.01);
}

#[test]
fn with_no_outline_in_sight_a_drag_pans() {
    let mut window = window("carpet");
    press(&mut window, "Turn into free maps");
    scene_mut(&mut window).camera.center = Some(shape(&window, 0).center().into());
    (0..6).for_each(|_| key(&mut window, Key::Plus));
    let (before, view, from) = (maps(&window), lens(&window).view, canvas(&window).center());
    drag(&mut window, from, from + vec2(30.0, 0.0));
    assert!(maps(&window) == before && lens(&window).view.center != view.center);
}

#[test]
fn clear_starts_from_nothing_and_undo_brings_all_back() {
    let mut window = window("fern");
    key(&mut window, Key::Plus);
    let (before, view) = (scene(&window), lens(&window).view);
    click_each(&mut window, &["Clear", "Add map"]);
    let Scene { name, description, camera, .. } = scene(&window);
    assert_eq!((&*name, &*description, camera), ("", "", Default::default()));
    assert_eq!(shape(&window, 0).corners()[0], DVec2::splat(0.25));
    (0..2).for_each(|_| press(&mut window, "Undo"));
    assert!(scene(&window) == before && lens(&window).view == view);
}

#[test]
fn the_background_and_gamma_come_back_and_a_colour_is_picked() {
    let mut window = window("pentagon");
    click_each(&mut window, &["Look", "Background colour"]);
    let hue = window.get_by_label("Hue").rect().center();
    drag(&mut window, hue, hue);
    let shades = window.get_by_label("Saturation and value").rect();
    drag(&mut window, shades.center(), shades.right_top() + vec2(9.0, -9.0));
    type_into(&mut window, "R", "40");
    assert_eq!(scene(&window).look.background, Background::Solid(Color::hex(0x28ffff)));
    (0..2).for_each(|_| key(&mut window, Key::Escape));
    type_into(&mut window, "Gamma", "2.5");
    let before = scene(&window);

    click(&mut window, "Transparent");
    click_each(&mut window, &["Tone curve", "flame"]);
    assert!(scene(&window).look.is_transparent() && scene(&window).look.tone.curve == Curve::Flame);
    click(&mut window, "Transparent");
    click_each(&mut window, &["Tone curve", "log"]);
    assert_eq!(scene(&window), before);
}

#[test]
fn a_stop_that_no_map_would_show_turns_to_the_palette_whose_places_are_shown() {
    let mut window = window("koch");
    window.set_size(vec2(1100.0, 1400.0));
    scene_mut(&mut window).recolor("red,lime,blue,white".parse().unwrap());
    press(&mut window, "Gradient");
    let bar = window.get_by_label("Add a stop").rect().center();
    drag(&mut window, bar, bar);
    click(&mut window, "Colour of the stop");
    type_into(&mut window, "R", "255");
    assert_eq!(scene(&window).coloring(), Coloring::Palette);
    click_each(&mut window, &["Maps", "Map 1"]);
    assert_eq!(shown_number(&window, "Colour"), "0.333");
}

#[test]
fn a_page_on_a_mac_says_so_to_egui() {
    let tab =
        Tab { user_agent: "Mozilla/5.0 (Macintosh; Intel Mac OS X 10_15_7)", ..Tab::default() };
    assert!(tab.visit(None).0.ctx.os().is_mac() && !Tab::default().visit(None).0.ctx.os().is_mac());
}
