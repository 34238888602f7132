use crate::program::{Numbers, Program};
use crate::variation::{Variation, probe};
use proptest::prelude::*;

const X: f64 = 0.75;
const Y: f64 = -1.25;

/// The new x and y at (`X`, `Y`).
fn value(text: &str) -> [f32; 2] {
    let term = Variation::from_formula(text, 1.0).unwrap_or_else(|error| panic!("{text}: {error}"));
    let program = Program::new(probe::record_alone(&term, Numbers::Variable));
    let found = probe::on_cpu(&program, &[[X as f32, Y as f32, 0.0, 0.0]; 16], &probe::seeds(16));
    [found[0][0], found[0][1]]
}

#[test]
fn text_as_people_type_it_means_what_clean_text_does() {
    for (typed, clean) in [
        ("x′ = −2·x² ÷ 3\r\ny’ = √2 × π\r\n", "x' = -(2*x*x/3); y' = sqrt(2)*pi"),
        (
            "\u{feff}x' = a Sin(b y), y' = 0.5d + 2f, a = 2, b = 3, d = 4, f = 5",
            "x' = 2*sin(3*y); y' = 12",
        ),
        ("x' = x\n  + y # more\ny' = (x\n*y) // the end;", "x' = x + y; y' = x*y"),
        ("e = 2; x' = 2e - 1e-1; y' = 2**-1^2", "x' = 3.9; y' = 0.5"),
        ("x' = y<-1; y' = x -- y", "x' = 1; y' = x + y"),
        ("sqrt(z - 0.3)", "z' = (z - 0.3)^0.5"),
        ("c = 0.5i; z' = c*|z| + (z)(z)", "z' = 0.5*i*abs(z) + z*z"),
    ] {
        assert_eq!(value(typed), value(clean), "{typed}");
    }
}

#[test]
fn a_fault_has_its_cause_and_its_place() {
    // The place is marked with « and ».
    for (marked, cause) in [
        ("x' = «sinn»(x); y' = y", "did you mean `sin`"),
        ("a = 1; x' = «ax»; y' = y", "`a*x`"),
        ("λ = 1\nx' = λ*«μ»; y' = y", "`μ` has no value"),
        ("x' = x +«»; y' = y", "a value is missing"),
        ("z' = «(»z + 1", "never closed"),
        ("z' = sin«(»z + 1", "never closed"),
        ("z' = z«)»", "never opened"),
        ("z' = «min(x)»", "takes 2 arguments"),
        ("z' = floor(«-z»)", "complex where a real number"),
        ("x' = «(x + i)*2»; y' = y", "complex where a real number"),
        ("z' = if(«x», 1, 2)", "a condition"),
        ("z' = 1/2«z»", "two ways"),
        ("z' = e^2«z»", "two ways"),
        ("a = 0«,»5; z' = a", "with a point"),
        ("«x» = 1; y' = x", "write `x' = ...`"),
        ("x' = 1«»", "`y'` is missing"),
        ("«»", "give the new point"),
        ("a = 1; «a» = 2; z' = a", "twice"),
        ("z' = z; «z»' = 2z", "twice"),
        ("a = «a» + 1; z' = a", "before it is given"),
        ("x' = «y'»; y' = x", "before it is given"),
        ("z' = z «%» 2", "mod(a, b)"),
        ("z' = «1e999»", "too large"),
        ("z' = z # «\u{1b}»[2J", "control character"),
        ("«for k in 1..9»; z' = z", "a statement gives a value"),
    ] {
        let error = Variation::from_formula(&marked.replace(['«', '»'], ""), 1.0).unwrap_err();
        let place = marked.find('«').unwrap()..marked.find('»').unwrap() - '«'.len_utf8();
        assert!(error.message.contains(cause) && error.range == place, "{marked}: {error:?}");
    }
    let error = Variation::from_formula("λ = 1\nz' = λ*μ", 1.0).unwrap_err();
    assert_eq!((error.line, error.column), (2, 8));
}

#[test]
fn each_limit_is_refused_on_a_small_stack() {
    let nested = |open: &str, close: &str, times| {
        format!("z' = {}z{}", open.repeat(times), close.repeat(times))
    };
    let parameters: String = (0..65).map(|number| format!("a{number} = 1;")).collect();
    let cases = [
        (nested("(", ")", 33), "32 deep"),
        (nested("(", ")", 4000), "32 deep"),
        (nested("sin(", ")", 1500), "32 deep"),
        (nested("z^", "", 4000), "32 deep"),
        (nested("!", "", 8000), "32 deep"),
        (nested("| ", "", 4000), "32 deep"),
        (nested("x<0?1:", "", 1000), "32 deep"),
        (nested("z+", "", 4000), "2000 numbers"),
        (nested("tan(z*", ")", 30), "the limit is 1000"),
        (nested(" ", "", 9000), "8192 bytes"),
        (nested("é", "", 1 << 20), "8192 bytes"),
        (parameters + "z' = z", "64 parameters"),
    ];
    let check = move || {
        for (text, cause) in cases {
            let error = Variation::from_formula(&text, 1.0).unwrap_err();
            assert!(error.message.contains(cause), "{cause}: {error}");
        }
        for text in [nested("(", ")", 32), nested("-", "", 8000), nested("z+", "", 400)] {
            Variation::from_formula(&text, 1.0).unwrap();
        }
    };
    std::thread::Builder::new().stack_size(512 << 10).spawn(check).unwrap().join().unwrap();
}

#[test]
fn the_text_shows_changed_parameters_and_keeps_the_rest() {
    let mut term =
        Variation::from_formula("a = 1.50 # size\nh = 1/2; c = 0.4+0.3i; b=-2; z' = a*c + b", 1.0)
            .unwrap();
    let parameters = Vec::from_iter(term.named_parameters());
    assert_eq!(parameters, [("a", 1.5), ("c_re", 0.4), ("c_im", 0.3), ("b", -2.0)]);
    *term.parameter_mut("c_im").unwrap() = -1e-7;
    *term.parameter_mut("b").unwrap() = 3.25;
    let text = term.formula_text().unwrap();
    assert_eq!(text, "a = 1.50 # size\nh = 1/2; c = 0.4 - 1e-7i; b=3.25; z' = a*c + b");
    assert_eq!(Variation::from_formula(&text, 1.0).unwrap(), term);
    assert!(term.set_formula("z' = ").is_err() && term.formula_text() == Some(text));
}

/// An expression with no more brackets than it needs, its precedence, and its value in f64.
fn any_expression() -> impl Strategy<Value = (String, u8, f64)> {
    let leaf = prop_oneof![
        Just(("x".to_owned(), 4, X)),
        Just(("y".to_owned(), 4, Y)),
        (1..30).prop_map(|tenths| f64::from(tenths) / 10.0).prop_map(|value| (
            value.to_string(),
            4,
            value
        )),
    ];
    leaf.prop_recursive(4, 16, 2, |inner| {
        (inner.clone(), inner, 0..8).prop_map(|(left, right, operator)| {
            let bound = |(text, level, _): &(String, u8, f64), least| {
                if *level < least { format!("({text})") } else { text.clone() }
            };
            let (a, b) = (left.2, right.2);
            match operator {
                0 => (format!("{} + {}", bound(&left, 0), bound(&right, 1)), 0, a + b),
                1 => (format!("{} - {}", bound(&left, 0), bound(&right, 1)), 0, a - b),
                2 => (format!("{}*{}", bound(&left, 1), bound(&right, 2)), 1, a * b),
                3 if b.abs() > 0.2 => {
                    (format!("{}/{}", bound(&left, 1), bound(&right, 2)), 1, a / b)
                }
                4 => (format!("-{}", bound(&left, 2)), 2, -a),
                5 if a > 0.2 && b.abs() < 3.0 => {
                    (format!("{}^{}", bound(&left, 4), bound(&right, 2)), 3, a.powf(b))
                }
                6 if a.abs() < 10.0 => (format!("cos({})", left.0), 4, a.cos()),
                _ => (format!("max({}, {})", left.0, right.0), 4, a.max(b)),
            }
        })
    })
}

proptest! {
    #![proptest_config(crate::testing::seeded(400))]

    #[test]
    fn any_expression_has_the_value_of_its_tree((text, _, expected) in any_expression()) {
        let [found, _] = value(&format!("x' = {text}; y' = 0"));
        prop_assert!((f64::from(found) - expected).abs() < 1e-4 * (1.0 + expected.abs()), "{found}");
    }

    #[test]
    fn no_edit_of_a_formula_makes_a_panic(
        edits in prop::collection::vec((any::<prop::sample::Index>(), 0..4usize, "[-+*/^()|?:;,<=!'#.0-9aeixyz\n π²√−é]{0,3}"), 0..4),
    ) {
        for original in [
            "a = -1.4; b = 1.6; x' = sin(a*y) + cos(a*x); y' = x < 0 ? sqrt(b) : -|y|",
            "c = 0.4 + 0.3i\nz' = (z - c)^(1/3) * exp(2*pi*i/3 * floor(3*random())); color' = abs(z')",
        ] {
            let mut bytes = original.as_bytes().to_vec();
            for (place, removed, added) in &edits {
                let start = place.index(bytes.len());
                bytes.splice(start..(start + removed).min(bytes.len()), added.bytes());
            }
            crate::fuzzing::formula(&bytes);
            crate::fuzzing::scene_file(&bytes);
        }
    }
}
