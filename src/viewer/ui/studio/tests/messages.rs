//! What the studio says, and the buttons that go with it.

use super::*;

const UNKNOWN: &str =
    "<flame name='odd'><xform weight='1' linear='1' sparkle='1' coefs='.5 0 0 .5 0 0'/></flame>";

#[test]
fn a_failure_stays_and_names_its_file_as_it_is_while_news_fades() {
    let (mut window, folder) = (window("koch"), tempfile::tempdir().unwrap());
    window.state_mut().receive(Arrival::File {
        name: "my scene.toml".to_owned(),
        bytes: "polygon.n = ".into(),
        is_picked: false,
    });
    window.state_mut().tell("Some news.");
    settle(&mut window);
    window.get_by_label("Some news.");
    window.run_steps(500);
    assert!(window.query_by_label("Some news.").is_none());
    window.get_by_label_contains("my scene.toml:1:");
    key(&mut window, Key::Escape);
    assert_eq!(said(&window), "");

    open(&mut window, &folder.path().join("absent"));
    paste(&mut window, "#preset=fern");
    assert_eq!(said(&window), "", "what is opened next withdraws the failure");
}

#[test]
fn a_button_stands_in_for_each_flag() {
    let (mut window, folder) = (window("koch"), tempfile::tempdir().unwrap());
    let take = |window: &mut Window, button: &str| {
        assert!(!said(window).is_empty() && !said(window).contains("--"), "{}", said(window));
        click(window, button);
    };
    paste(&mut window, UNKNOWN);
    take(&mut window, "Open without it");
    assert!(
        scene(&window).name == "odd" && said(&window).contains("without the variation sparkle")
    );

    paste(&mut window, &[UNKNOWN, &UNKNOWN.replace("odd", "odder")].concat());
    click(&mut window, "odder");
    take(&mut window, "Open without it");
    assert_eq!(scene(&window).name, "odder");

    paste(&mut window, ".5 0 0 .5 0 0\n.5 0 0 .5 1 0");
    take(&mut window, "Name the columns…");
    window.event(Event::Text("abcdfe".to_owned()));
    key(&mut window, Key::Enter);
    assert_eq!(maps(&window)[1].affine.translation, DVec2::Y);

    paste(&mut window, "GIMP Palette\n255 0 0\n0 0 255");
    take(&mut window, "Take its colours");
    assert_eq!(scene(&window).map_colors()[0].0, [255, 0, 0]);

    click_each(&mut window, &["Look", "Transparent"]);
    let path = folder.path().join("a.jpg");
    window.state_mut().perform([Action::Export(picture(16, 16), path.clone())]);
    finish_export(&mut window);
    settle(&mut window);
    take(&mut window, "Export with a background");
    finish_export(&mut window);
    assert!(path.exists() && scene(&window).look.is_transparent());
}

#[test]
fn an_export_gets_the_scene_s_points_if_those_are_more_than_the_default() {
    let exported_points = |asked: u64| {
        let mut scene = Scene::preset("flame-bloom").unwrap();
        (scene.print.size, scene.print.points) = (Some([10, 10]), Some(asked));
        let (mut window, tab) = Tab::default().visit(Some(&crate::formats::link::fragment(&scene)));
        download(&mut window, picture(20, 10));
        Scene::from_bytes(&tab.given.take()[0].1).unwrap().print.points
    };
    let default = Settings::new(20, 10).default_points as u64;
    assert_eq!(
        [1, default].map(exported_points),
        [None, Some(2 * default)],
        "a PNG names no default"
    );
}

#[test]
fn a_damaged_link_is_a_failure_and_leaves_an_embedded_page_with_no_picture() {
    let link = "#scene=1.eNoLSQ";
    let (window, tab) = Tab::default().visit(Some(link));
    assert!(said(&window).starts_with("Not opened: the link is damaged"));
    let studio = Studio::new(
        Document::new(scene(&window), None, None),
        Default::default(),
        &Settings::new(1, 1),
    );
    let visit = Visit { is_embedded: true, link: Some(link.to_owned()), ..Visit::default() };
    assert!(studio.in_page(tab, visit).is_err());
}

#[test]
fn on_a_phone_help_and_an_export_s_button_are_on_the_screen() {
    let (mut window, folder) = (window("carpet"), tempfile::tempdir().unwrap());
    crate::viewer::ui::style::suit_fingers(&window.ctx);
    window.set_size(vec2(390.0, 760.0));
    let product = picture(30_000, 30_000);
    window.state_mut().perform([Action::Export(product, folder.path().join("huge.png"))]);
    key(&mut window, Key::F1);
    for label in
        ["Help", "Cancel export", "Select it; again for the one beneath", "Reset graphics device"]
    {
        let rect = window.get_all_by_label(label).next().unwrap().rect();
        assert!(rect.left() >= 0.0 && rect.right() <= 390.0, "{label}: {rect}");
    }
    window.state_mut().cancel_export();
}

#[test]
fn step_mode_says_why_it_has_stopped() {
    let mut window = window("sierpinski");
    key(&mut window, Key::S);
    click(&mut window, "Picture");
    type_into(&mut window, "Hops a second", "5000");
    click(&mut window, "Play");
    wait_until(&mut window, |studio| !studio.playback.lesson.playing);
    let says_so = |shape: &egui::epaint::ClippedShape| matches!(&shape.shape, egui::Shape::Text(text) if text.galley.text().contains("stops at 30000 hops"));
    assert!(window.output().shapes.iter().any(says_so));
}
