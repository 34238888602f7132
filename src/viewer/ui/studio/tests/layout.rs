//! Tabs, the camera's numbers and the output frame.

use super::*;

#[test]
fn opening_a_panel_keeps_the_picture_and_an_edit_then_fills_the_canvas() {
    let mut window = window("flame-bloom");
    key(&mut window, Key::T);
    let picture = |window: &Window| {
        let wanted = window.state().wanted().unwrap();
        (std::sync::Arc::as_ptr(&wanted.tables), wanted.view.clone(), wanted.size)
    };
    let before = picture(&window);
    for opener in [Key::T, Key::Num2, Key::Num3, Key::Num4, Key::Num5, Key::K, Key::Num1] {
        key(&mut window, opener);
        assert_eq!(picture(&window), before, "{opener:?}");
    }
    enter(&mut window, "Weight of map 0", "2");
    let (_, view, size) = picture(&window);
    assert!(
        view == before.1
            && size.as_dvec2().as_vec2().to_array() == <[f32; 2]>::from(canvas(&window).size())
    );
}

#[test]
fn no_control_moves_as_maps_are_selected_added_and_varied() {
    let mut window = window("flame-bloom");
    click(&mut window, "Map 0");
    let places = |window: &Window| {
        ["Look", "Add map", "Clear", "Reset", "Variation to add"]
            .map(|label| window.get_by_label(label).rect())
    };
    let before = places(&window);
    for label in ["Map 1", "Add map", "Add linked", "Add final", "Post"] {
        click(&mut window, label);
        assert_eq!(places(&window), before, "{label}");
    }
}

#[test]
fn the_camera_takes_numbers_with_every_digit() {
    let mut window = window("carpet");
    let fitted = lens(&window).view.span;
    click(&mut window, "Camera");
    let deep = format!("0.25{}1", "0".repeat(40));
    write(&mut window, "Centre x", &deep);
    write(&mut window, "Centre y", "-1/2");
    enter(&mut window, "Zoom", "8");
    enter(&mut window, "Rotation", "30");
    let view = lens(&window).view;
    assert_eq!(view.center.to_string(), format!("{deep},-0.5"));
    assert_eq!((view.span, view.rotate_degrees), (fitted / 8.0, 30.0));
}

#[test]
fn the_output_frame_shows_what_is_exported() {
    let (mut window, tab) = Tab::default().visit(Some("#preset=carpet"));
    click_each(&mut window, &["Camera", "Output frame", "16:9"]);
    let at = canvas(&window).center();
    drag(&mut window, at + vec2(300.0, 0.0), at + vec2(340.0, 30.0));
    let lens = lens(&window);
    assert!(
        (lens.rect.aspect_ratio() - 16.0 / 9.0).abs() < 1e-4
            && lens.canvas.contains_rect(lens.rect)
    );
    let whole = &window.state().wanted().unwrap().view;
    assert!((whole.span - lens.length(lens.canvas.height().into())).abs() < 1e-6);

    command(&mut window, Key::E);
    enter(&mut window, "Width", "160");
    click(&mut window, "Download");
    finish_export(&mut window);
    let exported = Scene::from_bytes(&tab.given.take()[0].1).unwrap();
    assert_eq!((exported.camera, exported.print.size), (lens.view.camera(), Some([160, 90])));
}

#[test]
fn an_empty_zoom_moves_onto_the_attractor_and_a_flame_gets_an_exposure_for_it() {
    let mut window = window("dendrite");
    scene_mut(&mut window).game = Game::Julia(crate::Julia::new([0.0, 0.0]));
    let zoomed = crate::Camera::default().with_center([0.3, 0.4]).unwrap().with_span(1e-3);
    scene_mut(&mut window).camera = zoomed;
    click_each(&mut window, &["Camera", "Centre on the attractor"]);
    wait_until(&mut window, |studio| studio.search.is_none());
    let view = lens(&window).view;
    // The Julia set of z² is the unit circle.
    assert!((view.center.approximate().length() - 1.0).abs() < 5e-4 && view.span == 1e-3);

    paste(&mut window, "#preset=flame-bloom");
    let exposures = ["14", "56"].map(|brightness| {
        click(&mut window, "Look");
        enter(&mut window, "Brightness", brightness);
        click(&mut window, "Suit the view");
        wait_until(&mut window, |studio| studio.search.is_none());
        scene(&window).look.tone.exposure_stops
    });
    assert!((exposures[0] - exposures[1] - 2.0).abs() < 0.1, "{exposures:?}");
}
