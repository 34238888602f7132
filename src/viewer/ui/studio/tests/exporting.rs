//! The export dialog, the queue, and finishing.

use super::*;
use crate::viewer::export_settings::ExportLimit;
use crate::{Backend, Renderer};

fn quick(width: u32, height: u32) -> ExportSettings {
    ExportSettings { limit: ExportLimit::Quality, quality: 50.0, ..picture(width, height) }
}

#[test]
fn a_printed_size_and_the_other_settings_reach_the_file_and_the_next_run() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = desktop(folder.path(), Some("fern"));
    command(&mut window, Key::E);
    let choices = [
        "Unit",
        "cm",
        "Keep the shape",
        "What ends the export",
        "quality",
        "16 bits",
        "Transparent background",
    ];
    click_each(&mut window, &choices);
    for (label, text) in
        [("Dots per inch", "127"), ("Width", "2"), ("Height", "1,2"), ("Quality", "30")]
    {
        enter(&mut window, label, text);
    }
    window.get_by_label("100 × 60 pixels, 180 k points.");
    click(&mut window, "Choose a file…");
    let path = folder.path().join("print.png");
    type_path(&mut window, &path);
    finish_export(&mut window);
    let file = std::io::BufReader::new(std::fs::File::open(&path).unwrap());
    let png = png::Decoder::new(file).read_info().unwrap();
    let png::Info { width, height, bit_depth, color_type, pixel_dims, .. } = *png.info();
    assert_eq!(
        (width, height, bit_depth, color_type),
        (100, 60, png::BitDepth::Sixteen, png::ColorType::Rgba)
    );
    assert_eq!(
        (pixel_dims.unwrap().xppu, Scene::open(&path).unwrap().print.points),
        (5000, Some(180_000))
    );
    assert!(!document(&window).has_unsaved_edits());

    let mut next = desktop(folder.path(), Some("koch"));
    command(&mut next, Key::E);
    next.get_by_label("100 × 60 pixels, 180 k points.");
}

#[test]
fn exports_wait_their_turn_with_the_scene_that_they_were_asked_for() {
    let (mut window, folder) = (window("carpet"), tempfile::tempdir().unwrap());
    let export = |window: &mut Window, settings, name: &str| {
        window.state_mut().perform([Action::Export(settings, folder.path().join(name))]);
        settle(window);
    };
    export(
        &mut window,
        ExportSettings { limit: ExportLimit::Time, seconds: 1e4, ..picture(8, 8) },
        "slow.png",
    );
    export(&mut window, quick(16, 16), "carpet.png");
    paste(&mut window, "#preset=fern");
    for name in ["dropped.png", "fern.png", "carpet.png"] {
        export(&mut window, quick(16, 16), name);
    }
    assert!(said(&window).contains("queued already"));
    click_each(&mut window, &["3 waiting", "Cancel dropped.png", "Cancel export"]);
    finish_export(&mut window);
    assert_eq!(folder.path().read_dir().unwrap().count(), 2);
    for name in ["carpet", "fern"] {
        let exported = Scene::open(folder.path().join(format!("{name}.png"))).unwrap();
        assert_eq!(exported.game, Scene::preset(name).unwrap().game);
    }
}

fn wait_for_developing(window: &mut Window) {
    settle(window);
    wait_until(window, |studio| studio.finishing.as_ref().is_some_and(|it| !it.is_developing()));
}

/// Doubles the brightness and lifts the middle of the curve.
fn retone(window: &mut Window) {
    wait_for_developing(window);
    assert!(window.state().wanted().is_none() && !window.state().is_running());
    enter(window, "Brightness", "28");
    let graph = window.get_by_label("Add a knot").rect();
    let at = graph.center() - vec2(0.0, 30.0);
    drag(window, at, at);
    enter(window, "In", "0.5");
    enter(window, "Out", "0.75");
    wait_for_developing(window);
}

/// The picture that the same points give if they are played under the finished tone.
fn assert_is_retoned(png: &[u8]) {
    let scene = Scene::from_bytes(png).unwrap();
    assert_eq!(
        (scene.look.tone.flame.brightness, &scene.look.curves.0[0][1]),
        (28.0, &[0.5, 0.75])
    );
    let settings = Settings::for_scene(&scene, 40, 30);
    let direct = Renderer::new(Backend::Cpu).unwrap().render(&scene, &settings).unwrap();
    assert_eq!(direct.points, 60_000);
    assert_eq!(image::load_from_memory(png).unwrap().into_rgba8().into_raw(), direct.rgba);
}

#[test]
fn a_kept_export_is_finished_in_a_page() {
    let (mut window, tab) = Tab::default().visit(Some("#preset=flame-bloom"));
    download(&mut window, ExportSettings { keeps_totals: true, ..quick(40, 30) });
    settle(&mut window);
    click(&mut window, "Finish it");
    retone(&mut window);
    click_each(&mut window, &["Export it…", "Download"]);
    finish_export(&mut window);
    assert_is_retoned(&tab.given.take()[1].1);
    click(&mut window, "Back to editing");
    assert!(window.state().is_running() && scene(&window).look.tone.flame.brightness == 28.0);
}

#[test]
fn a_checkpoint_is_finished_from_its_path_or_its_bytes_and_is_never_replaced() {
    let folder = tempfile::tempdir().unwrap();
    let [totals, picture] = ["totals.png", "out.png"].map(|name| folder.path().join(name));
    let settings = Settings { points: Some(60_000), ..Settings::new(40, 30) };
    let bloom = Scene::preset("flame-bloom").unwrap();
    Renderer::new(Backend::Cpu).unwrap().render_to_checkpoint(&bloom, &settings, &totals).unwrap();
    let bytes = std::fs::read(&totals).unwrap();
    let given = File::Given { name: "a.totals".to_owned(), bytes: bytes.clone().into() };
    for file in [given, File::At(totals.clone())] {
        let mut window = window("fern");
        window.state_mut().perform([Action::Read(ReadAs::Scene, file.clone())]);
        retone(&mut window);
        for path in [&*picture].into_iter().chain(file.path()) {
            window.state_mut().perform([Action::Export(ExportSettings::default(), path.into())]);
            finish_export(&mut window);
        }
        assert_is_retoned(&std::fs::read(&picture).unwrap());
        paste(&mut window, "#preset=koch");
        assert!(window.state().finishing.is_none());
    }
    assert_eq!(std::fs::read(&totals).unwrap(), bytes);
}
