//! What the command line does with scenes and files, done by another program through the library.

use crate::support::picture::Picture;
use crate::support::reference::DYADIC_GASKET;
use crate::support::{Folder, renderers, scene, settings};
use chaosgame::{
    Animation, Backend, Background, Collection, Color, Cut, Error, Family, Look, Map, Mutation,
    Part, Polygon, ReadOptions, Renderer, Result, Scene, SceneBuilder, SceneFormat, StoredTotals,
    Target, Timing,
};

#[test]
fn linear_pixels_are_the_decoded_picture_premultiplied() -> Result<()> {
    let decode = |code: u8| match f32::from(code) / 255.0 {
        value @ ..0.04045 => value / 12.92,
        value => ((value + 0.055) / 1.055).powf(2.4),
    };
    let fern = Scene::preset("fern")?;
    let look = fern.look().clone().with_background(Background::Transparent);
    let (fern, settings) =
        (SceneBuilder::from(fern).with_look(look).build()?, settings(48, 32, 3e5));
    for mut renderer in renderers() {
        let linear = renderer.render_linear(&fern, &settings)?;
        let encoded = renderer.render(&fern, &settings)?.into_rgba8()?;
        assert!(linear.pixels().filter(|pixel| (0.05..0.95).contains(&pixel[3])).count() > 50);
        for (light, code) in linear.pixels().zip(encoded.pixels()) {
            let [red, green, blue, alpha] = code.0.map(decode);
            for (found, wanted) in
                light.0.iter().zip([red * alpha, green * alpha, blue * alpha, alpha])
            {
                assert!((found - wanted).abs() < 0.01, "{light:?} {code:?}");
            }
        }
    }
    Ok(())
}

#[test]
fn a_pack_is_listed_read_with_options_and_exported() -> Result<()> {
    let flame = |name, variation| {
        format!(
            "<flame name='{name}'><xform weight='1' coefs='.5 0 0 .5 0 0' linear='1' {variation}/>\
            <xform weight='1' coefs='.5 0 0 .5 1 0' linear='1'/></flame>"
        )
    };
    let pack = flame("odd", "unheard_of='1'") + &flame("plain", "");
    let mut options = ReadOptions::default();
    let strict = Collection::read(pack.as_bytes(), "pack", &options)?;
    assert_eq!(Vec::from_iter(strict.names()), ["odd", "plain"]);
    assert!(matches!(strict.load(0), Err(Error::Syntax { .. })));
    assert!(matches!(strict.load(2), Err(Error::NotFound(_))));
    assert_eq!(strict.pick(None)?.scene.name(), "plain");

    options.skip_unsupported = true;
    let loaded = Collection::read(pack.as_bytes(), "pack", &options)?.pick(Some("odd"))?;
    assert!(loaded.notes.iter().any(|note| note.contains("unheard_of")), "{:?}", loaded.notes);

    options.columns = "abecdf".parse().ok();
    let table =
        Collection::read(&b".5 0 0 0 .5 0\n.5 0 1 0 .5 2"[..], "table", &options)?.load(0)?;
    assert_eq!(table.scene.maps().unwrap()[1].coefficients(), [0.5, 0.0, 0.0, 0.5, 1.0, 2.0]);

    let ruled = Scene::preset("no-repeat")?;
    let exported = ruled.export(SceneFormat::Fractint)?;
    assert!(exported.losses.iter().any(|loss| loss.contains("rule")));
    assert_eq!(Scene::from_bytes(exported.text.as_bytes())?.maps().map(<[_]>::len), Some(4));
    assert_eq!(Scene::from_bytes(ruled.to_link_fragment().as_bytes())?, ruled);
    assert!(Look::palette_names().all(|name| Look::default().with_named_palette(name).is_ok()));
    assert!(
        Map::variation_names().any(|(name, about)| name == "swirl" && about.contains("Twists"))
    );
    assert!(Scene::preset_names().any(|name| name == "fern"));
    Ok(())
}

#[test]
fn cuts_targets_palettes_and_parameters_are_read_and_changed() -> Result<()> {
    let overlay = Polygon::regular(4)
        .with_overlay([0.5, 0.6])
        .with_targets([Target::Center, Target::Vertices]);
    assert_eq!(
        (overlay.cuts(), overlay.sweep()),
        (Some(&[Cut::Value(0.5), Cut::Value(0.6)][..]), None)
    );
    assert_eq!(overlay.targets(), Some(vec![Target::Vertices, Target::Center]));
    let sweep = overlay.with_sweep(0.1, Cut::Kiss).with_sides_as_targets();
    assert_eq!((sweep.sweep(), sweep.targets()), (Some([Cut::Value(0.1), Cut::Kiss]), None));

    let folder = Folder::new();
    folder.write("two.gpl", "GIMP Palette\n255 0 0\n0 0 255\n");
    let look = Look::default().with_palette_file(folder.path("two.gpl"), None)?;
    assert_eq!(look.palette(), [Color::hex(0xff0000), Color::hex(0x0000ff)]);

    let julian = |power| Map::identity().with_variation("julian", 1.0, &[("power", power)]);
    assert_eq!(julian(3.0)?.parameters(0), [("power", 3.0), ("dist", 1.0)]);
    assert_eq!(julian(3.0)?.with_parameter(0, "power", 5.0)?, julian(5.0)?);
    assert!(julian(3.0)?.with_parameter(1, "power", 5.0).is_err());
    let half = [0.5, 0.0, 0.0, 0.5, 1.0, 0.0];
    assert_eq!(
        julian(3.0)?.with_coefficients(half).without_variations(),
        Map::from_coefficients(half)
    );
    Ok(())
}

#[test]
fn the_gasket_s_facts_and_points_are_those_of_theory() -> Result<()> {
    // The corners (0, 0), (1, 0) and (0, 1) are picked a half, a sixth and a third of the time.
    let (gasket, mean) = (scene(DYADIC_GASKET), [1.0 / 6.0, 1.0 / 3.0]);
    let attractor = gasket.attractor()?;
    assert!((attractor.dimension.unwrap().value - 3f64.log2()).abs() < 1e-9);
    let points = Vec::from_iter(gasket.points(100_000, 1)?.map(|(point, _)| point));
    assert_eq!(points.len(), 100_000);
    assert!(points.iter().all(|&[x, y, z]| x.min(y) > -1e-6 && x + y < 1.0 + 1e-6 && z == 0.0));
    for axis in 0..2 {
        let found = points.iter().map(|point| point[axis]).sum::<f64>() / 1e5;
        assert!((found - mean[axis]).abs() < 0.01, "{found}");
        assert!((attractor.mean.as_ref().unwrap()[axis] - mean[axis]).abs() < 1e-9);
    }
    assert!(Scene::preset("flame-bloom")?.points(1, 1).is_err());
    assert_eq!(gasket.zoomed(8.0, 64, 64)?.camera().span(), Some(0.125));
    Ok(())
}

#[test]
fn random_scenes_and_mutants_are_the_command_line_s() -> Result<()> {
    let folder = Folder::new();
    folder.run("random --kind ifs --seed 3 -o new.toml");
    folder.run("random new.toml --seed 4 --change shape --strength 0.5 -o mutant.toml");
    let new = Scene::random(Family::Ifs, 3)?;
    assert_eq!(new, Scene::open(folder.path("new.toml"))?);
    let mut mutation = Mutation::default();
    (mutation.strength, mutation.parts) = (0.5, vec![Part::Shape]);
    assert_eq!(new.mutated(&mutation, 4)?, Scene::open(folder.path("mutant.toml"))?);
    mutation.strength = f64::NAN;
    assert!(matches!(new.mutated(&mutation, 4), Err(Error::Settings(_))));
    Ok(())
}

#[test]
fn an_animation_gives_its_scenes_its_frames_and_a_file() -> Result<()> {
    let triangle = |cut: f64| SceneBuilder::polygon(Polygon::regular(3).with_cut(cut));
    let mut timing = Timing::default();
    timing.frames = Some(3);
    let morph =
        triangle(0.5).with_keyframes([triangle(0.7).build()?]).with_timing(timing).build()?;
    assert_eq!(Scene::from_toml(&morph.to_toml())?, morph);
    let settings = settings(32, 24, 1e5);
    let animation = Animation::new(&morph, &settings)?;
    let middle = animation.scene_at(1)?;
    let Some(&[Cut::Value(cut)]) = middle.polygon().and_then(Polygon::cuts) else { panic!() };
    assert!((cut - 0.6).abs() < 1e-9 && animation.scene_at(3).is_err());

    let (folder, renderer, mut frames) =
        (Folder::new(), &mut Renderer::new(Backend::Cpu)?, Vec::new());
    animation.render_frames(renderer, [2, 0], |number, picture| {
        frames.push((number, Picture::of_rgba(32, &picture)));
        Ok(())
    })?;
    animation.render_to_file(renderer, folder.path("morph.apng"))?;
    let stored = Picture::frames(&folder.path("morph.apng"));
    assert_eq!((frames[0].0, frames[1].0, stored.len()), (0, 2, 3));
    assert_eq!(frames[1].1.largest_difference(&stored[2]), 0.0);
    assert!(frames[0].1.mean() > frames[1].1.mean());

    timing.frames = Some(0);
    assert!(triangle(0.5).with_timing(timing).build().is_err());
    Ok(())
}

#[test]
fn merged_shards_equal_one_render_and_take_another_tone() -> Result<()> {
    let (folder, fern) = (Folder::new(), Scene::preset("fern")?);
    let open = |name| Picture::open(&folder.path(name));
    for mut renderer in renderers() {
        let shards = [1, 2].map(|number| folder.path(format!("{:?}-{number}", renderer.backend())));
        let settings = settings(40, 30, 2e6);
        for (number, path) in (1..).zip(&shards) {
            let shard = settings.clone().with_shard(number, 2)?;
            // The totals of the first run are still held when the second run starts.
            let first = renderer.render_to_checkpoint(&fern, &shard, path)?.0;
            assert_eq!(
                renderer.render_to_checkpoint(&fern, &shard, path)?.0.points(),
                first.points()
            );
        }
        let (totals, tone) = (StoredTotals::merge(&shards)?, fern.look().tone());
        assert_eq!(totals.points(), 2_000_000);
        totals.save(tone, folder.path("merged.png"))?;
        totals.save(tone.with_exposure_stops(2.0), folder.path("bright.png"))?;
        renderer.render_to_file(&fern, &settings, folder.path("whole.png"))?;
        assert!(open("merged.png").largest_difference(&open("whole.png")) < 1.5);
        assert!(open("bright.png").mean() > 1.1 * open("merged.png").mean());
        assert!(matches!(totals.save(tone, &shards[0]), Err(Error::Checkpoint { .. })));
        assert_eq!(Scene::open(folder.path("whole.png"))?.maps(), fern.maps());
    }
    assert!(settings(1, 1, 1.0).with_shard(3, 2).is_err());
    Ok(())
}
