//! What a front end other than the command line needs of the library: the same pictures, progress,
//! and a way to cancel.

use crate::support::{Folder, renderers, scene, settings};
use chaosgame::{
    Animation, Backend, Color, Curve, Error, Map, Renderer, Result, Scene, SceneBuilder, Settings,
    Timing, Tone, Warning,
};
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};

#[test]
fn a_saved_image_and_a_density_are_those_of_the_program() -> Result<()> {
    let (folder, gasket) = (Folder::new(), Scene::preset("sierpinski")?);
    let mut renderer = Renderer::new(Backend::Cpu)?;
    let quickest = Settings::for_scene(&gasket, 40, 30).with_quickest_sampler(&gasket);
    let image = renderer.render(&gasket, &quickest)?;
    assert!(image.points < 10_000_000, "the even sampler needs fewer than {}", image.points);
    for extension in ["png", "jpg"] {
        folder.run(&format!("render sierpinski --size 40x30 --backend cpu -o theirs.{extension}"));
        image.save(folder.path(format!("ours.{extension}")))?;
        let [ours, theirs] = ["ours", "theirs"].map(|name| format!("{name}.{extension}"));
        assert!(folder.read(&ours) == folder.read(&theirs), "{extension}");
    }
    assert!(image.to_png()? == folder.read("ours.png"));
    assert!(matches!(image.save(folder.path("ours.exr")), Err(Error::Settings(_))));

    let (theirs, _) = folder.density("render sierpinski --size 40x30 --points 1e5 --backend cpu");
    assert_eq!(renderer.density(&gasket, &settings(40, 30, 1e5))?, (theirs, vec![]));
    let nowhere = scene("[polygon]\nn = 3\n[camera]\ncenter = [9, 9]");
    let empty = renderer.density(&nowhere, &settings(2, 2, 1e3))?;
    assert_eq!(empty, (vec![0.0; 4], vec![Warning::EmptyView]));
    Ok(())
}

#[test]
fn a_progress_callback_cancels_every_kind_of_render_and_no_file_is_left() -> Result<()> {
    let (folder, fern) = (Folder::new(), Scene::preset("fern")?);
    let endless = settings(16, 16, 1e13);
    let morph =
        SceneBuilder::from(fern.clone()).with_keyframes([Scene::preset("tree")?]).build()?;
    let animation = Animation::new(&morph, &endless)?;
    for mut renderer in renderers() {
        renderer.on_progress(|_| ControlFlow::Break(()));
        let outcomes = [
            renderer.render(&fern, &endless).map(drop),
            renderer.render_rgba16(&fern, &endless).map(drop),
            renderer.count(&fern, &endless).map(drop),
            renderer.render_to_file(&fern, &endless, folder.path("a.png")).map(drop),
            animation.render_to_file(&mut renderer, folder.path("a.gif")).map(drop),
            animation.render_frames(&mut renderer, [0], |_, _| Ok(())).map(drop),
        ];
        assert!(outcomes.iter().all(|each| matches!(each, Err(Error::Stopped))), "{outcomes:?}");
        assert!(folder.names().is_empty());
        renderer.on_progress(|_| ControlFlow::Continue(()));
        assert_eq!(renderer.render(&fern, &settings(16, 16, 1e4))?.points, 10_000);
    }
    Ok(())
}

#[test]
fn an_animations_progress_covers_all_of_its_frames() -> Result<()> {
    let mut timing = Timing::default();
    (timing.frames, timing.spins) = (Some(4), true);
    let spin = SceneBuilder::from(Scene::preset("sierpinski")?).with_timing(timing).build()?;
    let animation = Animation::with_settings_of(&spin, |_| settings(16, 16, 1e4))?;
    let (mut renderer, latest) = (Renderer::new(Backend::Cpu)?, Arc::new(Mutex::new(0.0)));
    let reported = latest.clone();
    renderer.on_progress(move |progress| {
        *reported.lock().unwrap() = progress.done;
        ControlFlow::Continue(())
    });
    animation.render_frames(&mut renderer, 0..4, |number, _| {
        let frames_done = 4.0 * *latest.lock().unwrap();
        assert!((0.0..=1.0).contains(&(frames_done - f64::from(number))), "{frames_done}");
        Ok(())
    })?;
    Ok(())
}

#[cfg(target_os = "linux")]
#[test]
fn an_image_that_cannot_fit_in_memory_is_refused_before_any_work() -> Result<()> {
    let memory = std::fs::read_to_string("/proc/meminfo").unwrap();
    let total_kib: u64 = memory.split_whitespace().nth(1).unwrap().parse().unwrap();
    let mut renderer = Renderer::new(Backend::Cpu)?;
    renderer.on_progress(|_| ControlFlow::Break(()));
    let largest = Settings::new(100_000, 100_000);
    let error = renderer.render_linear(&Scene::preset("fern")?, &largest).unwrap_err();
    let is_refused = error.to_string().contains("152587 MiB for the image");
    assert!(is_refused || total_kib >> 10 > 152_587, "{error}");
    Ok(())
}

#[test]
fn a_scene_is_reweighted_recoloured_and_saved() -> Result<()> {
    let red = scene("[[map]]\nscale = 0.5\ncolor = 'red'\n[[map]]\nscale = 0.5\noffset = [1, 0]");
    let look = red.look().clone().with_palette_text("teal, rgb(1, 2, 3)")?;
    let builder = SceneBuilder::from(red).with_look(look).without_map_colors();
    assert!(builder.clone().with_weights(&[1.0]).is_err());
    let changed = builder.with_weights(&[1.0, 3.0])?.build()?;
    assert_eq!(changed.weights(), [0.25, 0.75]);
    assert_eq!(changed.look().palette(), [Color::hex(0x008080), Color::rgb(1, 2, 3)]);
    assert!(changed.to_maps().unwrap().iter().all(|map| map.color().is_none()));
    let tone = Tone::default().with_exposure_stops(1.0).with_curve(Curve::Flame);
    assert_eq!((tone.exposure_stops(), tone.gamma()), (1.0, 4.0));

    let (folder, square) = (Folder::new(), scene("[polygon]\nn = 4\n[render]\nsize = [30, 20]"));
    assert_eq!((square.size(), square.to_maps().unwrap().len()), (Some([30, 20]), 4));
    assert!(!square.is_in_space() && Scene::preset("menger")?.is_in_space());
    assert!(square.save(folder.path("a.toml"))?.is_empty());
    assert_eq!(Scene::open(folder.path("a.toml"))?.polygon(), square.polygon());
    assert!(square.save(folder.path("a.csv"))?.iter().any(|loss| loss.contains("polygon")));
    assert!(square.save(folder.path("a.png")).is_err());
    Ok(())
}

#[test]
fn a_parameter_is_set_in_every_formula_that_has_it() -> Result<()> {
    let builder = SceneBuilder::maps([Map::formula("a = 0.5; b = 1; z' = a*z + b")?])
        .with_final_map(Map::formula("a = 2; z' = a*z")?);
    assert!(builder.clone().with_formula_parameter("c", 1.0).is_err());
    let changed = builder.with_formula_parameter("a", 0.25)?.build()?;
    let parameters = Vec::from_iter(changed.formula_parameters());
    assert_eq!(parameters, [("a", 0.25), ("b", 1.0), ("a", 0.25)]);
    Ok(())
}

#[test]
fn a_blank_picture_has_its_reasons() -> Result<()> {
    assert!(Scene::preset("fern")?.reasons_for_blank_picture().is_empty());
    let blank = scene("[[map]]\nscale = 0.5\n[look]\ncolor = 'none'\nink = 'black'");
    let reasons = blank.reasons_for_blank_picture();
    assert!(reasons[0].contains("one point") && reasons[1].contains("ink"), "{reasons:?}");
    Ok(())
}
