//! Points that are dealt evenly. `assert_matches` holds them to the same references as random ones.

use crate::support::picture::Picture;
use crate::support::reference::{Camera, DYADIC_GASKET, Game, corners, dyadic_gasket, even_cases};
use crate::support::{
    Folder, backends, errors, number, renderers, scene, settings, shares, total_variation,
};
use chaosgame::{Renderer, Sampler, Scene, Settings, Warning};

fn even(side: u32, points: f64, seed: u64) -> Settings {
    let mut settings = settings(side, side, points);
    (settings.sampler, settings.seed) = (Sampler::Even, seed);
    settings
}

#[test]
fn a_tenth_of_the_points_come_as_close_to_the_exact_measure() {
    let folder = Folder::new();
    for (name, game, camera) in even_cases().into_iter().take(3) {
        let exact = game.shares(camera);
        let error = |flags: &str| {
            total_variation(
                &folder.density(&format!("render {name} {} {flags}", camera.flags())).0,
                &exact,
            )
        };
        let random = error("--points 1e8 --backend cpu");
        for backend in backends() {
            let even = error(&format!("--sampler even --points 1e7 --backend {}", backend.name()));
            assert!(even <= random, "{name} on {backend:?}: {even} against {random}");
        }
    }
}

/// With under two points to a pixel, a fixed choice of them would leave most of the error in the mean.
#[test]
fn the_mean_over_seeds_is_the_exact_measure() {
    const SEEDS: u64 = 200;
    let camera = Camera { side: 24, ..Camera::new(0.013, 0.021, 2.1) };
    let ruled = Game::toward(&corners(4), 0.5, 0.0)
        .with_odds(|next, last, _| (1 + next) as f64 * f64::from(next != last));
    let text = "[polygon]\nn = 4\ncut = 0.5\nweights = [1, 2, 3, 4]\n[rule]\nforbid = [0]\n\
        [camera]\ncenter = [0.013, 0.021]\nspan = 2.1";
    for (scene, side, exact) in
        [(scene(DYADIC_GASKET), 32, dyadic_gasket(5)), (scene(text), 24, ruled.shares(camera))]
    {
        for mut renderer in renderers() {
            let (mut sum, mut alone) = (vec![0; exact.len()], 0.0);
            for seed in 0..SEEDS {
                let hits = renderer.count(&scene, &even(side, 300.0, seed)).unwrap();
                alone += total_variation(&shares(&hits), &exact) / SEEDS as f64;
                sum.iter_mut().zip(hits).for_each(|(sum, hits)| *sum += hits);
            }
            let together = total_variation(&shares(&sum), &exact);
            assert!(together < 1.3 * alone / (SEEDS as f64).sqrt(), "{together} from {alone}");
        }
    }
}

/// A pattern is a lag at which the errors resemble themselves. A lattice gives nearly 1 at some;
/// pieces that share some of their stratified points give up to 0.1.
#[test]
fn the_error_in_a_filled_square_has_no_pattern() {
    const SIDE: usize = 256;
    let square = scene(
        "[polygon]\nvertices = [[0, 0], [1, 0], [1, 1], [0, 1]]\ncut = 0.5\n[camera]\ncenter = [0.5, 0.5]\nspan = 1",
    );
    let mut renderer = Renderer::new(chaosgame::Backend::Cpu).unwrap();
    for points in [2e4, 1e5, 7e5] {
        let hits = renderer.count(&square, &even(SIDE as u32, points, 0)).unwrap();
        let errors: Vec<f64> =
            hits.iter().map(|&hits| hits as f64 - points / (SIDE * SIDE) as f64).collect();
        let likeness =
            |lag: usize| errors.iter().zip(&errors[lag..]).map(|(a, b)| a * b).sum::<f64>();
        for lag in (1..=128).flat_map(|pixels| [pixels, pixels * SIDE, pixels * (SIDE + 1)]) {
            assert!(
                likeness(lag) < 0.15 * likeness(0),
                "{points}, {lag}: {}",
                likeness(lag) / likeness(0)
            );
        }
    }
}

#[test]
fn a_default_picture_is_no_noisier_than_the_random_one_and_takes_far_fewer_points() {
    let folder = Folder::new();
    for name in ["sierpinski", "fern", "pentagon", "carpet", "star", "gasket-overlaps", "leaf"] {
        let [chosen, random] = ["", "--sampler random"].map(|flags| {
            let render = |seed| {
                let flags = format!("--size 400 --depth 16 --seed {seed} --backend cpu {flags}");
                let report = folder.json(&format!("render {name} {flags} -o a.png"));
                (Picture::open(&folder.path("a.png")), number(&report["points"]))
            };
            let (one, other) = (render(1), render(2));
            (one.0.mean_difference(&other.0), one.1)
        });
        assert!(
            chosen.0 <= random.0 && chosen.1 < 0.55 * random.1,
            "{name}: {chosen:?}, {random:?}"
        );
    }
}

#[test]
fn the_random_sampler_stays_the_default_wherever_points_are_counted() {
    let folder = Folder::new();
    folder.write("counted.toml", format!("{DYADIC_GASKET}\n[render]\npoints = 100000"));
    folder.run("render fern --size 60 -o even.png");
    folder.run("render fern --size 60 --sampler random -o random.png");
    for (arguments, sampler) in [
        ("fern", "even"),
        ("even.png", "even"),
        ("fern --points 1e5 --sampler even", "even"),
        ("fern --points 1e5", "random"),
        ("fern --time 0.01", "random"),
        ("fern --density a.npy", "random"),
        ("counted.toml", "random"),
        ("random.png", "random"),
        ("rabbit", "random"),
        // This polygon's maps overlap so far that no word of them is as small as a pixel.
        ("--polygon 5 --cut 0.05", "random"),
    ] {
        assert_eq!(
            folder.json(&format!("render {arguments} --size 60 -o a.png"))["sampler"],
            sampler,
            "{arguments}"
        );
    }
    folder.run("render even.png -o again.png");
    assert!(folder.read("again.png") == folder.read("even.png"));
    let output = folder.run("render comet --size 60 --points 1e5 --sampler even -o a.png --json");
    assert!(errors(&output).contains("so the points are random"), "{}", errors(&output));
    assert_eq!(Settings::new(1, 1).sampler, Sampler::Random);
    let image =
        renderers().next().unwrap().render(&Scene::preset("rabbit").unwrap(), &even(20, 1e4, 0));
    assert_eq!(image.unwrap().warnings, [Warning::NotEven]);
}

#[test]
fn tiles_threads_shards_and_checkpoints_change_nothing() {
    let folder = Folder::new();
    for (backend, name) in backends()
        .into_iter()
        .flat_map(|backend| ["fern", "star"].map(|name| (backend.name(), name)))
    {
        let job =
            format!("render {name} --size 150 --points 4e6 --sampler even --backend {backend}");
        let (whole, _) = folder.density(&job);
        assert!(folder.density(&format!("{job} --tile-cells 20000 --threads 5")).0 == whole);
        for shard in 1..=3 {
            folder.run(&format!("{job} --shard {shard}/3 --checkpoint {backend}-{name}-{shard}"));
        }
        let (merged, report) =
            folder.density(&format!("merge {0}-1 {0}-2 {0}-3", format_args!("{backend}-{name}")));
        assert!(merged == whole && report["sampler"] == "even", "{name} on {backend}");
    }
}

#[test]
fn a_checkpoint_keeps_its_sampler_and_more_points_keep_improving_it() {
    let folder = Folder::new();
    folder.write("gasket.toml", DYADIC_GASKET);
    let job = "render gasket.toml --size 64 --checkpoint job.totals";
    let error = |flags: &str| {
        let (density, report) = folder.density(&format!("{job} {flags}"));
        assert_eq!(report["sampler"], "even");
        total_variation(&density, &dyadic_gasket(6))
    };
    let first = error("--points 1e4 --sampler even");
    let later: Vec<f64> = (2..=9).map(|passes| error(&format!("--points {passes}e4"))).collect();
    assert!(later[7] < 0.42 * first, "{first}, then {later:?}");
    assert!(folder.fail(&format!("{job} --sampler random"), 1).contains("another sampler"));
    folder.run("render gasket.toml --size 64 --checkpoint old.totals --points 1e4");
    assert_eq!(
        folder.json("render gasket.toml --size 64 --checkpoint old.totals")["points"],
        20_000_000
    );
}

/// A thirtieth of this gasket lies within f32's rounding of a pixel's edge.
#[test]
fn rounding_pushes_next_to_no_points_off_the_attractor() {
    let exact = dyadic_gasket(10);
    for mut renderer in renderers() {
        let hits = renderer.count(&scene(DYADIC_GASKET), &even(1024, 1e8, 0)).unwrap();
        let pairs = shares(&hits).into_iter().zip(&exact);
        let astray: f64 = pairs.filter(|pair| *pair.1 == 0.0).map(|pair| pair.0).sum();
        assert!(astray < 5e-5, "{astray}");
    }
}

#[test]
fn a_tone_that_shows_faint_parts_gets_all_of_its_points() {
    let folder = Folder::new();
    let points = |flags: &str| {
        number(
            &folder.json(&format!("render fern --size 200 --backend cpu {flags} -o a.png"))["points"],
        )
    };
    assert!(points("") < 1e7);
    for flags in
        ["--tone flame", "--tone binary", "--gamma 4", "--exposure 6", "--gamma 4 --sampler even"]
    {
        assert_eq!(points(flags), 2e7, "{flags}");
    }
}
