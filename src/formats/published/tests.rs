//! Texts as people publish them, each against the maps that it means.

use crate::error::Result;
use crate::formats::tests::{are_near, file, rows, with_columns};
use crate::formats::{Collection, Remedy};
use proptest::prelude::*;
use std::path::{Path, PathBuf};

type Maps = Vec<[f64; 7]>;

const FERN: [[f64; 7]; 4] = [
    [0.0, 0.0, 0.0, 0.16, 0.0, 0.0, 0.01],
    [0.85, 0.04, -0.04, 0.85, 0.0, 1.6, 0.85],
    [0.2, -0.26, 0.23, 0.22, 0.0, 1.6, 0.07],
    [-0.15, 0.28, 0.26, 0.24, 0.0, 0.44, 0.07],
];
const FROND: [[f64; 7]; 4] = [
    [0.0, 0.0, 0.0, 0.25, 0.0, -0.4, 0.02],
    [0.95, 0.005, -0.005, 0.93, -0.002, 0.5, 0.84],
    [0.035, -0.2, 0.16, 0.04, -0.09, 0.02, 0.07],
    [-0.04, 0.2, 0.16, 0.04, 0.083, 0.12, 0.07],
];
const MAPLE: [[f64; 7]; 4] = [
    [0.14, 0.01, 0.0, 0.51, -0.08, -1.31, 0.1],
    [0.43, 0.52, -0.45, 0.5, 1.49, -0.75, 0.35],
    [0.45, -0.49, 0.47, 0.47, -1.62, -0.74, 0.35],
    [0.49, 0.0, 0.0, 0.51, 0.02, 1.62, 0.2],
];
/// The Heighway dragon: z(1 + i)/2 and 1 − z(1 − i)/2.
const DRAGON: [[f64; 7]; 2] =
    [[0.5, -0.5, 0.5, 0.5, 0.0, 0.0, 0.5], [-0.5, -0.5, 0.5, -0.5, 1.0, 0.0, 0.5]];

fn halves(corners: [[f64; 2]; 3]) -> Maps {
    corners.map(|[e, f]| [0.5, 0.0, 0.0, 0.5, e, f, 1.0 / 3.0]).into()
}

fn known(name: &str) -> Maps {
    match name {
        "fern" => FERN.into(),
        "dragon" => DRAGON.into(),
        "gasket" => halves([[0.0, 0.0], [0.5, 0.0], [0.25, 3f64.sqrt() / 4.0]]),
        _ => panic!("no system is called {name}"),
    }
}

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(name)
}

fn case(name: &str, columns: Option<&str>) -> Collection {
    with_columns(&std::fs::read(fixture("cases").join(name)).unwrap(), columns).unwrap()
}

fn maps(file: &Collection, entry: usize) -> Maps {
    rows(&file.load(entry).unwrap().scene)
}

#[track_caller]
fn assert_only(file: &Collection, expected: &[[f64; 7]]) {
    let found = maps(file, 0);
    assert!(file.entries.len() == 1 && are_near(&found, expected, 1e-12), "{found:?}");
}

fn notes(file: &Collection) -> String {
    file.entries[0].notes.join("\n")
}

/// Each sample's heading and text. A heading is `=== fern: remark`, `=== Title=fern ...: remark`
/// for several entries, `=== refused :LINE: part of the message`, or `=== noted: part of a note`.
/// A remark may give `--columns`.
fn samples() -> Vec<(String, String)> {
    let read = |name| {
        std::fs::read_to_string(fixture("published").join(name)).unwrap().replace("\r\n", "\n")
    };
    let files = ["tables.txt", "lists.txt", "formulas.txt", "programs.txt", "choices.txt"];
    let all = format!("\n{}", files.map(read).concat());
    let sample = |sample: &str| {
        sample.split_once('\n').map(|(heading, text)| (heading.to_owned(), format!("{text}\n")))
    };
    all.split("\n=== ").skip(1).map(|text| sample(text).unwrap()).collect()
}

fn check(heading: &str, text: &str) -> Result<(), String> {
    let columns = heading.split_once(": --columns ").map(|(_, columns)| columns);
    let read = with_columns(text.as_bytes(), columns);
    if let (Some(note), Ok(file)) = (heading.strip_prefix("noted: "), &read) {
        let notes = notes(file);
        return if notes.contains(note) { Ok(()) } else { Err(format!("{heading}\n{notes}")) };
    }
    let found = read.and_then(|file| {
        assert!(columns.is_none() || file.entries[0].remedy == Some(Remedy::Columns), "{heading}");
        (0..file.entries.len()).map(|index| Ok(file.load(index)?.scene)).collect::<Result<Vec<_>>>()
    });
    let found = found.map(|scenes| {
        scenes.iter().map(|scene| (scene.name.clone(), rows(scene))).collect::<Vec<_>>()
    });
    let is_right = match (heading.strip_prefix("refused "), &found) {
        (Some(expected), Err(error)) => {
            let (line, cause) = expected.split_once(' ').unwrap();
            error.to_string().starts_with(&format!("file{line}"))
                && error.to_string().contains(cause)
        }
        (None, Ok(found)) => {
            let expected: Vec<&str> = heading.split(':').next().unwrap().split(' ').collect();
            let matches = |(expected, (name, maps)): (&&str, &(String, Maps))| {
                let (title, system) = expected.split_once('=').unwrap_or(("", expected));
                (title.is_empty() || title == name) && are_near(maps, &known(system), 1e-12)
            };
            expected.len() == found.len() && expected.iter().zip(found).all(matches)
        }
        _ => false,
    };
    if is_right { Ok(()) } else { Err(format!("{heading}\n    {found:?}")) }
}

#[test]
fn every_sample_gives_its_maps_or_its_refusal() {
    let samples = samples();
    let wrong: Vec<String> =
        samples.iter().filter_map(|(heading, text)| check(heading, text).err()).collect();
    assert!(samples.len() > 100 && wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn files_from_course_pages_and_programs_give_their_maps() {
    for (names, expected) in [
        ("a11-rowmajor.csv cumulative.csv rows7.json rows7-pretty.json", FERN.into()),
        ("array.c array.py array-oneline.m", FROND.into()),
        ("brackets-columns.txt objects.json matlab-Ab.m formulas.txt", MAPLE.into()),
        ("yale-gasket.tsv", halves([[0.0, 0.0], [0.5, 0.0], [0.0, 0.5]])),
        ("sqrt2.csv", known("gasket")),
    ] {
        names.split(' ').for_each(|name| assert_only(&case(name, None), &expected));
    }
    let third = maps(&case("yale-fern-deg.txt", None), 0)[2];
    let turned = [0.196818, -0.256601, 0.226413, 0.22306, 0.0, 1.6, third[6]];
    assert!(are_near(&[third], &[turned], 1e-6));
    let two = case("two-tables.txt", None);
    assert_eq!(two.entries.iter().map(|entry| &*entry.name).collect::<Vec<_>>(), ["Fern", "Tree"]);
    assert!(are_near(&maps(&two, 0), &FERN, 1e-12));
    assert_eq!(maps(&two, 1)[3][..6], [0.1, 0.0, 0.0, 0.1, 0.0, 0.2]);
}

#[test]
fn lists_of_six_are_corner_points_unless_only_coefficients_have_an_attractor() {
    let corners = case("rows6.json", None);
    assert_eq!(maps(&corners, 0)[0][..6], [0.5, 0.5, 0.5, 0.5, 0.0, -0.5]);
    assert!(notes(&corners).contains("--columns a,b,c,d,e,f"));
    let given = case("rows6.json", Some("a,b,c,d,e,f"));
    assert_eq!(maps(&given, 0)[0][..6], [0.0, -0.5, 0.5, 0.0, 0.5, 0.0]);
    let far = file("[[0.5, 0, 0, 0.5, 10, 20], [0.5, 0, 0, 0.5, -30, 40]]").unwrap();
    assert_only(&far, &[[0.5, 0., 0., 0.5, 10., 20., 0.5], [0.5, 0., 0., 0.5, -30., 40., 0.5]]);
    assert!(notes(&far).contains("no attractor"));
}

#[test]
fn the_order_by_rows_is_taken_where_only_it_has_an_attractor() {
    let by_rows = file(".5 .1 40 0 .5 90\n.5 .1 70 0 .5 10").unwrap();
    assert_only(
        &by_rows,
        &[[0.5, 0.1, 0., 0.5, 40., 90., 0.5], [0.5, 0.1, 0., 0.5, 70., 10., 0.5]],
    );
    assert!(notes(&by_rows).contains("a b e c d f in"));
}

#[test]
fn columns_do_not_reorder_formulas_and_must_make_a_map() {
    assert_eq!(case("formulas.txt", Some("abecdf")).entries[0].remedy, None);
    for bad in ["a,b,c,d,e", "a,a,c,d,e,f", "a,b,c,d,e,f,r", "a,b,c,d,e,q"] {
        assert!(bad.parse::<super::Columns>().is_err(), "{bad}");
    }
}

#[test]
fn depth_and_the_growth_of_variables_are_limited() {
    let nested = |depth: usize| {
        format!("w = [{}0.5{}, 0, 0, .5, 0, 0]", "(".repeat(depth), ")".repeat(depth))
    };
    assert!(file(nested(31)).is_ok());
    let doubling = format!("a = [1, 1]\n{}", "a = [a, a, a]\n".repeat(30))
        .replace("a = [a", "b = [a")
        .replace("a]\n", "a]; a = b\n");
    for (text, cause) in [
        (nested(32), "to a depth of 32"),
        (nested(100_000), "to a depth of 32"),
        (format!("w = {}1", "2^".repeat(100_000)), "to a depth of 32"),
        (format!("w = {}1", "√".repeat(100_000)), "to a depth of 32"),
        (doubling, "too many numbers"),
        ("1 ".repeat(1 << 20) + "1", "up to 2 MiB"),
    ] {
        let error = file(&text).unwrap_err().to_string();
        assert!(error.contains(cause), "{text:.40}: {error}");
    }
}

/// Ways to write one map, with what goes before, between and after them.
const STYLES: [[&str; 4]; 9] = [
    ["", "{a} {b} {c} {d} {e} {f} {p}", "\n", "\n"],
    ["p,xx,xy,x0,yx,yy,y0\n", "{p},{a},{b},{e},{c},{d},{f}", "\n", "\n"],
    ["float k2[9][7] = {", "{{a}, {b}, {c}, {d}, {e}, {f}, {p}}", ",\n", "};"],
    ["W = [", "{a} {b} {c} {d} {e} {f} {p}", "; ", "];"],
    [
        "[",
        r#"{"f": {f}, "e": {e}, "d": {d}, "c": {c}, "b": {b}, "a": {a}, "weight": {p}}"#,
        ",",
        "]",
    ],
    ["", "A{n} = [{a} {b}; {c} {d}]; t{n} = [{e}; {f}]; p{n} = {p};", "\n", ""],
    ["maps = [", "([[{a}, {b}, {e}], [{c}, {d}, {f}], [0, 0, 1]], {p})", ", ", "]"],
    ["", "f{n}(x, y) = ({a}x + {b}y + {e}, {f} + {c}*x + {d} y), p = {p}", "\n", ""],
    [
        "",
        r"$w_{{n}}(z) = \begin{pmatrix} {a} & {b} \\ {c} & {d} \end{pmatrix} z + \binom{{e}}{{f}}$, $p = {p}$",
        "\n",
        "",
    ],
];

proptest! {
    #![proptest_config(crate::testing::seeded(60))]

    #[test]
    fn any_system_reads_back_from_every_style(
        drawn in prop::collection::vec((prop::array::uniform4(-45..45), prop::array::uniform2(-999..999), 1..50), 2..9),
    ) {
        let total: i32 = drawn.iter().map(|map| map.2).sum();
        let map = |&([a, b, c, d], [e, f], p): &([i32; 4], [i32; 2], i32)| {
            let [a, b, c, d, e, f] = [a, b, c, d, e, f].map(|value| f64::from(value) / 100.0);
            [a, b, c, d, e, f, f64::from(p) / f64::from(total)]
        };
        let expected: Maps = drawn.iter().map(map).collect();
        for [before, pattern, between, after] in STYLES {
            let written = |(number, map): (usize, &[f64; 7])| {
                let fill = |text: String, (name, value): (char, &f64)| text.replace(&format!("{{{name}}}"), &value.to_string());
                "abcdefp".chars().zip(map).fold(pattern.replace("{n}", &number.to_string()), fill).replace("+ -", "- ")
            };
            let text = format!("{before}{}{after}", (1..).zip(&expected).map(written).collect::<Vec<_>>().join(between));
            let found = file(&text).and_then(|file| file.load(0)).map(|loaded| rows(&loaded.scene));
            prop_assert!(found.as_ref().is_ok_and(|found| are_near(found, &expected, 1e-12)), "{}\n{:?}", text, found);
        }
    }

    #[test]
    fn no_mutation_of_a_sample_makes_a_panic(
        picks in prop::collection::vec(any::<prop::sample::Index>(), 8),
        edits in prop::collection::vec((any::<prop::sample::Index>(), 0..12usize, "[-0-9xyp.,;:=^_{}<>()\\[\\]\\\\\"'$&#%\n √₁]{0,3}"), 1..5),
    ) {
        let samples = samples();
        for pick in picks {
            let mut bytes = pick.get(&samples).1.clone().into_bytes();
            for (place, removed, added) in &edits {
                let start = place.index(bytes.len());
                bytes.splice(start..(start + removed).min(bytes.len() - 1).max(start), added.bytes());
            }
            crate::fuzzing::scene_file(&bytes);
        }
    }
}
