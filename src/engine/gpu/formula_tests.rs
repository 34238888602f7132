//! Users' formulas, point by point on both engines, and the shaders that they make.

use super::evaluator::Evaluator;
use super::variations::FlameCode;
use crate::plan::Tables;
use crate::program::{Numbers, Program, Wgsl};
use crate::scene::{Map, SceneBuilder};
use crate::system::{FARTHEST_GOOD, NonlinearMaps};
use crate::testing;
use crate::variation::{Dialect, Variation, probe};

const POINTS: [[f32; 4]; 4] = [
    [0.31, 0.47, 0.5, 0.25],
    [-1.62, 0.23, 0.5, 0.25],
    [-0.18, -1.83, 0.5, 0.25],
    [1.74, -0.41, 0.5, 0.25],
];

fn formula(text: &str) -> Variation {
    Variation::from_formula(text, 1.0).unwrap_or_else(|error| panic!("{text}: {error}"))
}

/// For each engine, each term's results at `POINTS`, which are repeated to fill a workgroup.
fn on_each_engine(terms: &[Variation]) -> Vec<Vec<Vec<[f32; 4]>>> {
    let (inputs, seeds) = (POINTS.repeat(4), probe::seeds(16));
    let recorded = |numbers| terms.iter().map(move |term| probe::record_alone(term, numbers));
    let on_cpu =
        recorded(Numbers::Fixed).map(|each| probe::on_cpu(&Program::new(each), &inputs, &seeds));
    let on_gpu = testing::gpu().map(|gpu| {
        let code = Vec::from_iter(recorded(Numbers::Variable).map(|each| Wgsl::new(&each)));
        Evaluator::new(&gpu).run(&code, (&inputs, &seeds), 1).unwrap()
    });
    [on_cpu.collect()].into_iter().chain(on_gpu).collect()
}

#[track_caller]
fn assert_near(found: f32, expected: f64, what: &str) {
    let is_right = match expected.is_finite() {
        true => (f64::from(found) - expected).abs() < 2e-5 * (1.0 + expected.abs()),
        false => found.abs() > FARTHEST_GOOD,
    };
    assert!(is_right, "{what}: {found} is not {expected}");
}

#[test]
fn complex_functions_have_their_principal_values() {
    let lines = include_str!("../../../tests/fixtures/formulas/complex.txt").lines().skip(1);
    let cases = Vec::from_iter(lines.map(|line| line.split_once(' ').unwrap()));
    let terms = Vec::from_iter(cases.iter().map(|case| formula(&format!("z' = {}", case.0))));
    for engine in on_each_engine(&terms) {
        for ((text, values), found) in cases.iter().zip(engine) {
            let parts = found.iter().flat_map(|point| &point[..2]);
            parts
                .zip(values.split(' '))
                .for_each(|(&part, value)| assert_near(part, value.parse().unwrap(), text));
        }
    }
}

#[test]
fn real_functions_agree_with_f64_and_fail_where_it_has_no_value() {
    type Reference = fn(f64, f64) -> f64;
    let cases: [(&str, Reference); 30] = [
        ("sqrt(x)", |x, _| x.sqrt()),
        ("ln(x) + log2(4)", |x, _| x.ln() + 2.0),
        ("x^y", f64::powf),
        ("x^n", |x, _| x.powi(3)),
        ("e^x", |x, _| x.exp()),
        ("cbrt(x)", |x, _| x.cbrt()),
        ("tan(x) - tanh(y)", |x, y| x.tan() - y.tanh()),
        ("sinh(x)*cosh(y)", |x, y| x.sinh() * y.cosh()),
        ("asin(x)", |x, _| x.asin()),
        ("acos(y)", |_, y| y.acos()),
        ("atan(x) + asinh(y)", |x, y| x.atan() + y.asinh()),
        ("acosh(x)", |x, _| x.acosh()),
        ("atanh(y)", |_, y| y.atanh()),
        ("atan2(y, x) + hypot(x, y)", |x, y| y.atan2(x) + x.hypot(y)),
        ("floor(x) + 10ceil(y)", |x, y| x.floor() + 10.0 * y.ceil()),
        ("round(x) + 10trunc(y)", |x, y| x.round() + 10.0 * y.trunc()),
        ("fract(x) + sign(y)", |x, y| x.rem_euclid(1.0) + y.signum()),
        ("mod(x, 0.7)", |x, _| x.rem_euclid(0.7)),
        ("mod(41 + floor(y^2/9), 41)", |_, _| 0.0),
        ("min(x, y) + 2max(x, y) + clamp(x, -1, 1)", |x, y| {
            x.min(y) + 2.0 * x.max(y) + x.clamp(-1.0, 1.0)
        }),
        ("if(x > 0, sqrt(x), -1)", |x, _| if x > 0.0 { x.sqrt() } else { -1.0 }),
        ("x > 0 and log(x) < 0", |x, _| f64::from(x > 0.0 && x < 1.0)),
        ("x <= 0 || log(x) >= 0", |x, _| f64::from(x <= 0.0 || x >= 1.0)),
        ("not -1 < x < 1", |x, _| f64::from(x.abs() >= 1.0)),
        ("(x == x) + 2(x != y)", |_, _| 3.0),
        ("sin(sqrt(x))", |x, _| x.sqrt().sin()),
        ("(x - x)/(y - y)", |_, _| f64::NAN),
        ("sin(1/(n - 3))", |_, _| f64::NAN),
        ("im((x + i*y)^2)", |x, y| 2.0 * x * y),
        ("z + 10color", |_, _| 3.0),
    ];
    let terms = cases.map(|case| formula(&format!("n = 3; x' = {}; y' = 0", case.0)));
    for engine in on_each_engine(&terms) {
        for ((text, reference), found) in cases.iter().zip(engine) {
            for (point, found) in POINTS.iter().zip(found) {
                assert_near(found[0], reference(point[0].into(), point[1].into()), text);
            }
        }
    }
}

#[test]
fn random_is_new_at_each_call_and_a_named_value_is_not() {
    let terms =
        [formula("r = random(); x' = r - r; y' = r - random(); z' = r; color' = x' + 0.75")];
    for engine in on_each_engine(&terms) {
        assert!(engine[0].iter().all(|&[x, y, z, color]| x == 0.0
            && y != 0.0
            && (0.0..1.0).contains(&z)
            && color == 0.75));
    }
}

/// Each built-in variation of the fixture, and its formula.
fn retyped() -> Vec<[Variation; 2]> {
    let lines = include_str!("../../../tests/fixtures/formulas/retyped.txt").lines().skip(1);
    let pair = |line: &str| {
        let (built_in, text) = line.split_once(" | ").unwrap();
        let mut words = built_in.split(' ');
        let name = (words.next().unwrap(), Dialect::Flam3);
        let pairs = words.map(|word| word.split_once('=').unwrap());
        let given = Vec::from_iter(pairs.map(|(name, value)| (name, value.parse().unwrap())));
        [Variation::with_parameters(name, 1.0, &given).unwrap(), formula(text)]
    };
    lines.map(pair).collect()
}

#[test]
fn retyped_variations_give_the_same_points() {
    let terms = retyped().concat();
    for engine in on_each_engine(&terms) {
        for (pair, found) in terms.chunks(2).zip(engine.chunks(2)) {
            // The two may give different roots for one random number.
            let order = if pair[0].kind.name == "julia" { 2 } else { 1 };
            for (built_in, typed) in found[0].iter().zip(&found[1]) {
                for axis in 0..2 {
                    assert_near(
                        typed[axis].powi(order),
                        built_in[axis].powi(order).into(),
                        pair[0].kind.name,
                    );
                }
            }
        }
    }
}

/// A guard against waste in the recording. `benches/formulas.rs` measures the speeds.
#[test]
fn retyped_variations_take_few_more_operations() {
    for pair in retyped() {
        let [built_in, typed] =
            pair.each_ref().map(|term| probe::record_alone(term, Numbers::Variable).operations());
        println!("{}: {built_in} built in, {typed} as a formula", pair[0].kind.name);
        assert!(typed <= built_in + 16, "{}: {typed} against {built_in}", pair[0].kind.name);
    }
}

fn shader(maps: Vec<Map>) -> String {
    let scene = SceneBuilder::maps(maps).build().unwrap();
    FlameCode::new(&NonlinearMaps::new(&scene, scene.maps().unwrap(), None)).source()
}

#[test]
fn no_value_of_a_parameter_changes_the_shader() {
    for text in [
        "a = 0.3; x' = a*x + sin(y^a)/a + z; y' = a > 0 ? sqrt(a) : mod(y, a); z' = a",
        "a = 0.3; z' = a*z^a + sqrt(a)*log(a) + a^x + (x + a*i)^0.5; color' = a",
    ] {
        let map = Map::formula(text).unwrap();
        for others in [vec![], vec![Map::similarity(0.5, 0.0, [1.0, 0.0])]] {
            let with = |value| {
                shader(
                    [vec![map.clone().with_parameter(0, "a", value).unwrap()], others.clone()]
                        .concat(),
                )
            };
            let first = with(0.3);
            assert!(
                [0.0, -0.0, 1.0, -1.0, 0.5, 2.0, 1e9].into_iter().all(|value| with(value) == first),
                "{text}"
            );
        }
    }
    // What is learned from a single map's orbits goes into tables too, whether they are chaotic or not.
    let fingerprint = |a: f64| {
        let map = Map::formula(&format!("a = {a}; x' = 1 - a*x^2 + y; y' = 0.3x")).unwrap();
        let tables = Tables::new(&SceneBuilder::maps([map]).build().unwrap()).unwrap();
        FlameCode::new(tables.nonlinear().unwrap()).fingerprint()
    };
    assert_eq!([0.0, 1.0].map(fingerprint), [fingerprint(1.4); 2]);
}

#[test]
fn names_and_comments_do_not_reach_the_shader() {
    let of = |text| shader(vec![Map::formula(text).unwrap()]);
    let odd = of(
        "discard = 2 # */ } fn main() {\nchannel_0 = discard*y; λ = 3\nx' = sin(channel_0); y' = λ*x // MEMORY_0",
    );
    assert_eq!(odd, of("a = 5; b = a*y; c = 7; x' = sin(b); y' = c*x"));
    assert!(odd.contains("sin_turns") && odd.is_ascii() && !odd.contains("discard"));
}
