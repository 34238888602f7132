//! Colour and tone.

use crate::support::picture::Picture;
use crate::support::{Folder, backends};

const SQUARE: &str = "render --vertices 0,0;1,0;1,1;0,1 --cut 0.5 --center 0.5,0.5 --span 1";
const CORNER_COLORS: [[f64; 3]; 4] =
    [[255.0, 0.0, 0.0], [0.0, 255.0, 0.0], [0.0, 0.0, 255.0], [128.0, 64.0, 32.0]];
/// The square flattened to a line, with the colours of the square's top row.
const LINE: &str = "render --vertices 0,0;1,0;1,0;0,0 --cut 0.5 --center 0.5,0 --palette #804020,#00f,#00f,#804020";

fn engines() -> impl Iterator<Item = String> {
    backends().into_iter().map(|backend| format!("--backend {}", backend.name()))
}

fn with_each_sampler(engine: String) -> [String; 2] {
    ["random", "even"].map(|sampler| format!("{engine} --sampler {sampler}"))
}

fn light(level: f64) -> f64 {
    if level <= 10.31 { level / 255.0 / 12.92 } else { ((level / 255.0 + 0.055) / 1.055).powf(2.4) }
}

/// In the filled square, a point's binary digits are its address.
#[test]
fn history_colours_match_addresses_at_every_depth() {
    let folder = Folder::new();
    for engine in engines().flat_map(with_each_sampler) {
        // With few points the walkers carry the digits; with many, the pieces fix them.
        for (depth, points) in
            (0..=11).map(|depth| (depth, 2e4)).chain([(0, 2e6), (2, 2e6), (5, 2e6), (8, 2e6)])
        {
            // Past this depth a square would have millions of pixels, so it is flattened to a line.
            let (side, is_flat) = (2usize << depth, depth > 8);
            let (game, rows) = match is_flat {
                true => (format!("{LINE} --span 1/{side}"), 1),
                false => (format!("{SQUARE} --palette #f00,#0f0,#00f,#804020"), side),
            };
            let picture = folder.picture(&format!(
                "{game} --size {side}x{rows} --tone binary --dot-size 0 --supersample 1 \
                 --color history:{depth} --points {points} {engine}"
            ));
            let lit: Vec<usize> = (0..side * rows)
                .filter(|&pixel| picture.at(pixel % side, pixel / side) != [0.0; 3])
                .collect();
            let is_right = |&&pixel: &&usize| {
                let expected = CORNER_COLORS[[[3, 2], [0, 1]][pixel / side % 2][pixel % 2]];
                let found = picture.at(pixel % side, pixel / side);
                (0..3)
                    .all(|channel| (light(found[channel]) - light(expected[channel])).abs() < 0.01)
            };
            // A point within rounding of a pixel's edge may fall on its other side.
            let right = lit.iter().filter(is_right).count();
            assert!(
                right as f64 >= 0.998 * lit.len() as f64
                    && lit.len() > (side * rows * 3 / 4).min(10_000),
                "{engine}, depth {depth}: {right} of {}",
                lit.len()
            );
        }
    }
}

#[test]
fn a_blend_is_the_same_whether_walkers_or_pieces_carry_it() {
    let folder = Folder::new();
    // Halving toward each corner's colour, the colour state's red at x is 1 - x.
    // With each corner five times over, no word is long enough to fix the colour.
    for (engine, (points, copies)) in engines()
        .flat_map(with_each_sampler)
        .flat_map(|engine| [(2e4, 1), (5e7, 1), (2e6, 5)].map(|case| (engine.clone(), case)))
    {
        let (vertices, palette) = (
            vec!["0,0;1,0;1,1;0,1"; copies].join(";"),
            vec!["#f00,#000,#000,#f00"; copies].join(","),
        );
        let picture = folder.picture(&format!(
            "render --vertices {vertices} --cut 0.5 --center 0.5,0.5 --span 1 --palette {palette} \
             --tone binary --dot-size 0 --size 256x256 --supersample 1 --points {points} {engine}"
        ));
        let lit = (0..256 * 256).filter(|pixel| picture.at(pixel % 256, pixel / 256)[0] > 0.0);
        let error = |pixel: usize| {
            (light(picture.at(pixel % 256, pixel / 256)[0]).sqrt()
                - (1.0 - (pixel % 256) as f64 / 255.0))
                .abs()
        };
        let (count, worst) =
            lit.fold((0, 0.0), |(count, worst), pixel| (count + 1, error(pixel).max(worst)));
        assert!(count > 15_000 && worst < 4.5 / 255.0, "{engine}, {points}: {worst}");
    }
}

/// From two million points on, scattered ones have their colours rounded at random.
#[test]
fn scattered_points_keep_their_mean_colour() {
    let folder = Folder::new();
    folder.write("a.toml", "[[map]]\nscale = 1\ncolor = '#c86419'\nvariations = { square = 4 }");
    for engine in engines() {
        let picture = folder.picture(&format!(
            "render a.toml --color blend --center 0,0 --span 3 --tone binary --size 40 --points 1e7 {engine}"
        ));
        let near = |pixel: &[f64; 4]| {
            pixel.iter().zip([200.0, 100.0, 25.0]).all(|(a, b)| (a - b).abs() <= 1.0)
        };
        assert!(picture.pixels.iter().all(near), "{engine}: {:?}", picture.pixels[0]);
    }
}

#[test]
fn edges_and_overlaps_mix_in_linear_light() {
    let folder = Folder::new();
    folder.write(
        "twice.toml",
        "[[map]]\nscale = 0.5\ncolor = 'red'\n[[map]]\nscale = 0.5\ncolor = 'lime'",
    );
    for engine in engines() {
        let half_covered = folder.picture(&format!(
            "{SQUARE} --zoom 0.75 --size 4x4 --color none --tone binary --points 1e5 {engine}"
        ));
        assert_eq!([0, 1].map(|column| half_covered.at(column, 1)[0]), [188.0, 255.0]);
        let [red, green, blue] = folder
            .picture(&format!(
                "render twice.toml --size 1x1 --supersample 1 --color history:0 --tone binary \
             --points 1e7 {engine}"
            ))
            .at(0, 0);
        assert!((red - 188.0).abs() <= 1.0 && (green - 188.0).abs() <= 1.0 && blue == 0.0);
    }
}

#[test]
fn each_tone_control_follows_its_formula() {
    let folder = Folder::new();
    for engine in engines() {
        // An even fill is at the typical density everywhere.
        let fill = |flags: &str| {
            light(
                folder
                    .picture(&format!(
                        "{SQUARE} --size 1x1 --ink #ff8000 --depth 16 --points 1e6 {flags} {engine}"
                    ))
                    .at(0, 0)[0],
            )
        };
        let log = |density: f64| (6.0 * density).ln_1p() / 18f64.ln_1p();
        let cases = [
            ("", log(1.0)),
            ("--exposure -3", log(0.125)),
            ("--gamma 2", log(1.0).sqrt()),
            ("--tone linear", 0.5),
            ("--tone linear --exposure -2", 0.125),
            ("--tone binary", 1.0),
        ];
        for (flags, expected) in cases {
            assert!(
                (fill(flags) / expected - 1.0).abs() < 0.05,
                "{engine} {flags}: {} for {expected}",
                fill(flags)
            );
        }
        let green = |vibrancy| {
            light(
                folder
                    .picture(&format!(
                        "{SQUARE} --size 1x1 --ink #ff8000 --points 1e6 --exposure 2 --vibrancy \
                 {vibrancy} {engine}"
                    ))
                    .at(0, 0)[1],
            )
        };
        assert!(
            (green(1) - light(128.0)).abs() < 0.01
                && (green(0) - log(4.0 * light(128.0))).abs() < 0.02
        );
    }
}

#[test]
fn brightness_holds_across_sizes_point_counts_and_engines() {
    let folder = Folder::new();
    for scene in ["fern", "dragon", "sweep-pentagon"] {
        let picture = |flags: &str| folder.picture(&format!("render {scene} {flags}"));
        let reference = picture("--size 300 --points 3e7 --backend cpu");
        for engine in engines() {
            let fewer = picture(&format!("--size 300 --points 4e6 {engine}"));
            assert!((fewer.mean() / reference.mean() - 1.0).abs() < 0.03, "{scene} {engine}");
            // A fractal covers a smaller share of a finer grid, so the mean is no measure here.
            for flags in ["--size 600 --points 3e7", "--size 150 --points 4e6"] {
                let level = picture(&format!("{flags} {engine}")).covered_level();
                let ratio = level / reference.covered_level();
                assert!((ratio - 1.0).abs() < 0.08, "{scene} {flags} {engine}: {ratio}");
            }
        }
    }
}

#[test]
fn transparent_output_laid_on_any_background_equals_the_opaque_render() {
    let folder = Folder::new();
    for (engine, scene) in
        engines().flat_map(|engine| ["fern", "flame-bloom"].map(|scene| (engine.clone(), scene)))
    {
        let render = |background: &str| {
            folder.picture(&format!(
                "render {scene} --size 96 --points 2e6 --background {background} {engine}"
            ))
        };
        let clear = render("transparent");
        for (name, under) in
            [("#000000", [0.0; 3]), ("#ffffff", [255.0; 3]), ("#2050a0", [32.0, 80.0, 160.0])]
        {
            let lay = |pixel: &[f64; 4]| {
                std::array::from_fn(|i| {
                    under
                        .get(i)
                        .map_or(255.0, |under| under + (pixel[i] - under) * pixel[3] / 255.0)
                })
            };
            let (laid, opaque) = (
                Picture { width: 96, pixels: clear.pixels.iter().map(lay).collect() },
                render(name),
            );
            assert!(
                laid.largest_difference(&opaque) <= 2.0 && opaque.at(0, 0) == under,
                "{scene} {engine} {name}: {}",
                laid.largest_difference(&opaque)
            );
        }
    }
}

#[test]
fn a_thousand_points_are_a_thousand_visible_dots() {
    let folder = Folder::new();
    for engine in engines() {
        for scene in ["sierpinski", "no-repeat", "rabbit"] {
            let report =
                folder.json(&format!("render {scene} --points 1000 --size 64 -o a.png {engine}"));
            assert!(report["points"] == 1000 && report["hits"] == 1000, "{report}");
        }
        let inked = |flags: &str| {
            folder
                .picture(&format!("{SQUARE} --points 1000 --size 1500 --print {flags} {engine}"))
                .pixels
                .iter()
                .map(|pixel| 1.0 - pixel[0] / 255.0)
                .sum::<f64>()
        };
        assert!((995.0..=1000.0).contains(&inked("--dot-size 1 --supersample 1")));
        let disc = std::f64::consts::PI * 3.0 * 3.0;
        assert!((0.95..1.3).contains(&(inked("") / 1000.0 / disc)), "{}", inked(""));
    }
}

#[test]
fn a_measure_that_is_nearly_all_in_one_corner_can_still_be_seen() {
    let folder = crate::support::Folder::new();
    let picture = folder.picture("render --polygon 3 --weights 50,1,1 --size 256");
    let levels = (0..256 * 256).map(|pixel| picture.at(pixel % 256, pixel / 256));
    // Of 3^8 cells of a pixel's size, 577 have at most three of the two rare maps in their address.
    let seen = levels.filter(|levels| levels.iter().any(|&level| level > 16.0)).count();
    assert!(seen > 500, "{seen}");
}

#[test]
fn a_solid_for_print_is_shaded() {
    let folder = crate::support::Folder::new();
    for backend in crate::support::backends() {
        let job = format!("render menger --size 64 --points 1e6 --backend {}", backend.name());
        let printed = folder.picture(&format!("{job} --print"));
        let on_black = folder.picture(&format!("{job} --ink #d0d0d0"));
        let (top, side) = (printed.at(32, 8), printed.at(55, 40));
        assert!(printed.at(0, 0) == [255.0; 3] && top[0] > side[0] + 30.0, "{top:?}, {side:?}");
        assert_eq!(top, on_black.at(32, 8));
    }
}
