use super::*;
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
