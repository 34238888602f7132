use super::links::{groups, links, xaos};
use super::*;
use crate::formats::SceneFormat;
use crate::scene::{Game, Map, Palette};
use crate::system::System;
use pollster::block_on;
use std::mem::discriminant;

fn mutant(parent: &Scene, strength: f64, parts: &[Part], seed: u64) -> Result<Scene> {
    parent.mutated(&Mutation { strength, parts: parts.to_owned() }, seed)
}

#[test]
fn blank_collapsed_and_shapeless_scenes_are_screened_out_and_fractals_pass() {
    let renderer = &mut Renderer::new(Backend::Cpu).unwrap();
    let mut screening = Screening { renderer, watch: Watch::default(), pause: async || {} };
    let mut passes = |mut scene: Scene| {
        let verdict = block_on(screening.finish_and_judge(&mut scene)).unwrap();
        verdict.is_some_and(|verdict| Standard::NEW.admits(&verdict))
    };
    for (what, text) in [
        ("diverging", "[[map]]\nscale = 2"),
        ("blank", "polygon.n = 5\ncamera = { center = [9, 9], span = 1 }"),
        ("a point", "[[map]]\nscale = 0.5"),
        ("a line", "[[map]]\nscale = 0.5\n[[map]]\nscale = 0.5\noffset = [1, 1]"),
        ("dust", "polygon = { n = 5, cut = 0.75 }"),
        ("a filled square", "polygon = { n = 4, cut = 0.5 }\ncamera.zoom = 0.8"),
        ("fog", "tone.curve = 'flame'\n[[map]]\nscale = 1\nvariations.gaussian_blur = 1"),
    ] {
        assert!(!passes(Scene::from_toml(text).unwrap()), "{what}");
    }
    for name in ["carpet", "pentagon", "flame-mandala"] {
        assert!(passes(Scene::preset(name).unwrap()), "{name}");
    }
}

#[test]
fn every_recipe_makes_scenes_that_read_back_from_their_files() {
    let rng = &mut Random::new(1);
    let flames = Style::NAMED.iter().flat_map(|named| named.1.recipes());
    for recipe in flames.chain(ifs::RECIPES).chain(polygons::RECIPES) {
        for _ in 0..40 {
            let scene = recipe(rng).unwrap();
            assert_eq!(Scene::from_toml(&scene.to_toml()).unwrap(), scene);
        }
    }
}

#[test]
fn a_mutation_changes_only_what_it_may() {
    let parent = Scene::preset("flame-mandala").unwrap();
    let maps = |scene: &Scene| scene.free_maps().unwrap();
    for (_, part) in Part::NAMED {
        let mutant = mutant(&parent, 0.5, &[part], 3).unwrap();
        let pairs: Vec<_> = maps(&parent).into_iter().zip(maps(&mutant)).collect();
        let changed = [
            pairs.iter().any(|(a, b)| a.affine != b.affine),
            pairs.iter().any(|(a, b)| a.variations != b.variations),
            pairs.iter().any(|(a, b)| a.weight != b.weight),
            parent.look != mutant.look,
        ];
        assert_eq!(changed, Part::NAMED.map(|named| named.1 == part));
        assert!(pairs[2..].iter().all(|(a, b)| a == b), "the symmetry stays");
    }
    let error = mutant(&Scene::preset("rabbit").unwrap(), 0.5, &[Part::Variations], 0).unwrap_err();
    assert!(error.to_string().contains("none of the parts"));
}

#[test]
fn a_stronger_mutation_goes_further_and_every_kind_of_game_has_mutants() {
    let fern = Scene::preset("fern").unwrap();
    let distance = |strength: f64| -> f64 {
        let numbers = |scene: &Scene| scene.free_maps().unwrap()[2].affine.to_cols_array();
        let mutants = (0..6).map(|seed| mutant(&fern, strength, &[Part::Shape], seed).unwrap());
        mutants
            .flat_map(|scene| numbers(&scene).into_iter().zip(numbers(&fern)))
            .map(|(a, b)| (a - b).abs())
            .sum()
    };
    assert!(distance(0.8) > 4.0 * distance(0.1));
    for name in
        ["dust", "rabbit", "star", "sweep-square", "sides", "fern-3d", "menger", "flame-pearls"]
    {
        let parent = Scene::preset(name).unwrap();
        let mutant = parent.mutated(&Mutation::default(), 1).unwrap();
        assert!(mutant.game != parent.game, "{name}");
        assert_eq!(discriminant(&mutant.game), discriminant(&parent.game));
    }
}

#[test]
fn a_confined_mutant_has_one_reshaped_map() {
    let parent = Scene::preset("fern").unwrap();
    for seed in 0..8 {
        let rng = &mut Random::new(seed);
        let mut scene = Mutation::default().apply(&parent, rng).unwrap();
        mutation::confine_to_one_map(&mut scene, &parent, rng);
        let pairs = scene.free_maps().unwrap().into_iter().zip(parent.free_maps().unwrap());
        assert_eq!(pairs.filter(|(a, b)| a.affine != b.affine).count(), 1);
    }
}

/// A scene straight from a random recipe, with no screening.
fn unscreened(family: Family, rng: &mut Random) -> Scene {
    let recipes = family.recipes(rng);
    let mut scene = rng.pick(recipes)(rng).unwrap();
    palettes::color(&mut scene, rng);
    scene
}

#[test]
fn a_close_up_may_fill_its_frame_and_keeps_its_view_but_may_not_be_flat() {
    let renderer = &mut Renderer::new(Backend::Cpu).unwrap();
    let mut screening = Screening { renderer, watch: Watch::default(), pause: async || {} };
    let mut passes = |maps: &str| {
        let view = "tone.curve = 'flame'\ncamera = { center = [0, 0], span = 1.9 }";
        let mut scene = Scene::from_toml(&format!("{view}\n{maps}")).unwrap();
        let (standard, camera) = (Standard::for_new(&scene), scene.camera.clone());
        let verdict = block_on(screening.finish_and_judge(&mut scene)).unwrap().unwrap();
        assert_eq!(scene.camera, camera);
        [standard, Standard::NEW].map(|standard| standard.admits(&verdict))
    };
    let quarters = [(-0.5, -0.5, 1), (0.5, -0.5, 2), (-0.5, 0.5, 4), (0.5, 0.5, 3)];
    let uneven_square = quarters.map(|(x, y, weight)| {
        format!("[[map]]\nscale = 0.5\noffset = [{x}, {y}]\nweight = {weight}\n")
    });
    assert_eq!(passes(&uneven_square.concat()), [true, false]);
    assert_eq!(passes("[[map]]\nvariations.circleblur = 1.5"), [false, false]);
}

#[test]
fn every_splits_flame_has_a_hidden_elliptic_map_with_a_linked_split() {
    let rng = &mut Random::new(2);
    for recipe in Style::Splits.recipes() {
        let scene = recipe(rng).unwrap();
        let maps = scene.maps().unwrap();
        assert_eq!(links(&scene), [Some(3), None, None, None]);
        assert_eq!([0, 3].map(|map| maps[map].variations[0].kind.name), ["elliptic", "splits"]);
        assert_eq!([maps[0].opacity, maps[3].opacity], [0.0, 1.0]);
    }
}

#[test]
fn links_and_symmetries_are_inherited_whole_and_a_ring_of_maps_has_an_end() {
    let with_rule = |matrix: &str| {
        let maps = "[[map]]\nscale = 0.5\n".repeat(3);
        groups(&Scene::from_toml(&format!("rule.matrix = {matrix}\n{maps}")).unwrap())
    };
    assert_eq!(with_rule("[[0, 0, 1], [1, 1, 0], [1, 1, 0]]"), [vec![1], vec![0, 2]]);
    assert_eq!(with_rule("[[0, 0, 1], [1, 1, 1], [1, 1, 0]]"), [[0], [1], [2]]);
    assert_eq!(with_rule("[[0, 1, 0], [0, 0, 1], [1, 0, 0]]"), [[0, 1, 2]]);
    let mandala = Scene::preset("flame-mandala").unwrap();
    assert_eq!(groups(&mandala), [vec![0], vec![1], (2..mandala.game.map_count()).collect()]);
}

/// Flames and affine systems from the recipes, whose maps have their parent's number as their spin.
fn marked_parents(rng: &mut Random) -> Parents {
    let scenes = [Family::Flame, rng.pick(&[Family::Flame, Family::Flame, Family::Ifs])];
    let mut parents = Parents::new(&scenes.map(|family| unscreened(family, rng))).unwrap();
    for (number, parent) in parents.0.iter_mut().enumerate() {
        let Game::Maps(maps) = &mut parent.game else { panic!("not a list of maps") };
        maps.iter_mut().for_each(|map| map.spin = number as f64);
    }
    parents
}

#[test]
fn every_child_is_valid_has_something_of_both_parents_and_reads_back_from_its_file() {
    for seed in 0..60 {
        let rng = &mut Random::new(seed);
        let parents = marked_parents(rng);
        for (crossover, base) in parents.recipes() {
            let child = parents.child((crossover, base), rng).unwrap();
            child.validate().unwrap();
            assert!(child.is_flame(), "{seed}");
            let spins = || child.maps().unwrap().iter().map(|map| map.spin);
            assert!(spins().any(|spin| spin > 0.0) && spins().any(|spin| spin < 1.0), "{seed}");
            if crossover != Crossover::Interpolation {
                assert_eq!(child.final_maps, parents.0[base].final_maps);
            }
            let read = Scene::from_toml(&child.to_toml()).unwrap();
            assert!(read.plays_like(&child), "{seed} {crossover:?}");
        }
    }
}

#[test]
fn a_union_keeps_each_parent_s_xaos_and_no_crossover_parts_a_map_from_its_link() {
    let mut link_count = 0;
    for seed in 0..150 {
        let rng = &mut Random::new(seed);
        let parents = marked_parents(rng);
        let union = parents.child((Crossover::Union, 0), rng).unwrap();
        let (rows, mut start) = (xaos(&union), 0);
        for parent in &parents.0 {
            let own = start..start + parent.game.map_count();
            let block: Vec<_> = rows[own.clone()].iter().map(|row| &row[own.clone()]).collect();
            assert_eq!(block, xaos(parent), "{seed}");
            let moved = links(parent).into_iter().map(|link| link.map(|link| link + start));
            assert_eq!(links(&union)[own.clone()], Vec::from_iter(moved), "{seed}");
            start = own.end;
        }
        assert_eq!(start, rows.len());

        let child = parents.child((Crossover::Alternation, 0), rng).unwrap();
        let maps = child.maps().unwrap();
        for (map, link) in maps.iter().zip(links(&child)) {
            let is_elliptic = map.variations.iter().any(|each| each.kind.name == "elliptic");
            if is_elliptic && map.opacity == 0.0 && map.color_speed < 1.0 {
                assert_eq!(maps[link.unwrap()].variations[0].kind.name, "splits", "{seed}");
                link_count += 1;
            }
        }
    }
    assert!(link_count > 3, "{link_count}");
}

#[test]
fn the_maps_of_a_child_of_two_self_similar_sets_shrink_by_ratios_between_theirs() {
    let scenes = ["sierpinski", "carpet"].map(|name| Scene::preset(name).unwrap());
    let parents = Parents::new(&scenes).unwrap();
    let ratio = |map: &Map| map.as_affine().unwrap().matrix2.determinant().sqrt();
    for seed in 0..20 {
        for (crossover, base) in parents.recipes() {
            let child = parents.child((crossover, base), &mut Random::new(seed)).unwrap();
            System::lower(&child).unwrap();
            for ratio in child.maps().unwrap().iter().map(ratio) {
                let is_a_parent_s = [0.5, 1.0 / 3.0].iter().any(|own| (ratio - own).abs() < 1e-9);
                assert!((0.333..0.501).contains(&ratio), "{ratio}");
                assert_eq!(is_a_parent_s, crossover != Crossover::Interpolation, "{ratio}");
            }
        }
    }
}

#[test]
fn each_map_keeps_its_colour_in_a_joined_palette() {
    let scenes = ["flame-bloom", "flame-pearls"].map(|name| Scene::preset(name).unwrap());
    let parents = Parents::new(&scenes).unwrap();
    let colors = |scene: &Scene| -> Vec<_> {
        let indices = scene.maps().unwrap().iter().filter_map(|map| map.palette_index);
        indices.flat_map(|index| scene.look.palette.at(index as f32).0).collect()
    };
    let is_joined = |palette: &Palette| scenes.iter().all(|parent| parent.look.palette != *palette);
    let union = |seed| parents.child((Crossover::Union, 0), &mut Random::new(seed)).unwrap();
    let child = (0..20).map(union).find(|child| is_joined(&child.look.palette)).unwrap();
    let (before, after) = (parents.0.iter().flat_map(colors), colors(&child));
    assert!(before.zip(&after).all(|(old, new)| old.abs_diff(*new) < 12), "{after:?}");
}

#[test]
fn a_mutant_of_a_tiling_keeps_its_lattice_and_its_view() {
    let rng = &mut Random::new(1);
    let parent = Style::Tiling.recipes()[0](rng).unwrap();
    let mut mutant = Mutation::default().apply(&parent, rng).unwrap();
    Heritage::of(&parent, true).unwrap().frame(&mut mutant);
    assert_eq!(mutant.camera, parent.camera);
    let [before, after] = [&parent, &mutant].map(|scene| scene.maps().unwrap());
    assert!(before[0].affine != after[0].affine);
    assert_eq!(before.last().unwrap().affine, after.last().unwrap().affine);
}

#[test]
fn a_flame_file_holds_all_of_a_flame_in_space() {
    let rng = &mut Random::new(3);
    for recipe in Style::Space.recipes() {
        let exported = recipe(rng).unwrap().export(SceneFormat::Flame).unwrap();
        assert!(exported.losses.is_empty(), "{:?}", exported.losses);
    }
}
