//! Reading and writing every format.

use super::*;
use crate::scene::{Background, Color, Game, Map, Palette, affine, coefficients};
use proptest::prelude::*;

macro_rules! fixture {
    ($name:literal) => {
        &include_bytes!(concat!("../../tests/fixtures/", $name))[..]
    };
}

/// The maps of `table.csv`, each with its weight.
const THREE: [[f64; 7]; 3] = [
    [0.5, -0.25, 0.125, 0.4, 0.0, 0.0, 0.2],
    [0.5, 0.0, 0.0, 0.5, 1.0, -0.5, 0.3],
    [0.3, 0.1, -0.2, 0.5, 0.25, 1.0, 0.5],
];

pub(super) fn with_columns(bytes: &[u8], columns: Option<&str>) -> Result<Collection> {
    let columns = columns.map(|order| order.parse().unwrap());
    Collection::read(bytes, "file", &ReadOptions { columns, ..ReadOptions::default() })
}

pub(super) fn file(bytes: impl AsRef<[u8]>) -> Result<Collection> {
    with_columns(bytes.as_ref(), None)
}

#[track_caller]
fn scene_in(bytes: impl AsRef<[u8]>) -> Scene {
    let bytes = bytes.as_ref();
    Scene::from_bytes(bytes).unwrap_or_else(|error| panic!("{}\n{error}", bytes.escape_ascii()))
}

fn maps(scene: &Scene) -> Vec<Map> {
    scene.free_maps().unwrap()
}

/// Each map's a, b, c, d, e, f and weight.
pub(super) fn rows(scene: &Scene) -> Vec<[f64; 7]> {
    let row = |(map, weight): (Map, f64)| {
        std::array::from_fn(|i| coefficients(&map.affine).get(i).copied().unwrap_or(weight))
    };
    maps(scene).into_iter().zip(scene.game.weights().unwrap()).map(row).collect()
}

pub(super) fn are_near(found: &[[f64; 7]], expected: &[[f64; 7]], tolerance: f64) -> bool {
    let mut pairs = found.as_flattened().iter().zip(expected.as_flattened());
    found.len() == expected.len() && pairs.all(|(a, b)| (a - b).abs() < tolerance)
}

#[track_caller]
fn assert_rows(scene: &Scene, expected: &[[f64; 7]], context: &str) {
    let found = rows(scene);
    assert!(are_near(&found, expected, 1e-12), "{context}: {found:?}");
}

fn refusal(text: &str) -> String {
    Scene::from_bytes(text.as_bytes()).map(|scene| rows(&scene)).expect_err(text).to_string()
}

#[test]
fn fractint_entries_are_listed_and_a_broken_one_spoils_only_itself() {
    let file = file(fixture!("entries.ifs")).unwrap();
    let names: Vec<&str> = file.entries.iter().map(|entry| entry.name.as_str()).collect();
    assert_eq!(names, ["ReadMe", "Gasket", "broken", "Two Words", "solid", "shortfall", "inner"]);
    let first = file.pick(None).unwrap();
    assert_eq!(first.scene.name, "Gasket");
    assert!(first.notes[0].contains("`Gasket`, entry 2 of 7"));
    let error = |entry| file.pick(Some(entry)).err().unwrap().to_string();
    assert_eq!(error("BROKEN"), "file:17: entry `broken`: `l` is not a finite number");
    assert!(file.pick(Some("5")).unwrap().scene.game.is_in_space());
    assert!(error("gaskit").contains("did you mean `Gasket`"));
    let halves = [[0.5, 0., 0., 0.5, 0., 0., 0.5], [0.5, 0., 0., 0.5, 1., 1., 0.5]];
    assert_rows(&file.pick(Some("two words")).unwrap().scene, &halves, "");
}

#[test]
fn fractint_weights_are_the_ones_that_it_draws() {
    let weights = |loaded: Loaded| {
        let weights = loaded.scene.game.weights().unwrap();
        (Vec::from_iter(weights.iter().map(|w| (w * 1e4).round() / 1e4)), loaded.notes.len())
    };
    let entries = file(fixture!("entries.ifs")).unwrap();
    assert_eq!(weights(entries.pick(Some("gasket")).unwrap()), (vec![0.3333, 0.3333, 0.3334], 0));
    assert_eq!(weights(entries.pick(Some("shortfall")).unwrap()), (vec![0.2, 0.2, 0.6], 1));
    assert_eq!(weights(entries.pick(Some("ifs:inner")).unwrap()), (vec![0.0, 0.25, 0.75, 0.0], 1));
    let lopsided = file(b"x {\n.5 0 0 .5 0 0 1\n.5 0 0 .5 1 0 3\n}").unwrap();
    assert_eq!(weights(lopsided.pick(None).unwrap()), (vec![0.25, 0.75], 1));
}

#[test]
fn seven_rows_of_six_are_seven_maps() {
    let text = format!("x {{\n{}}}", ".3 0 0 .3 1 2\n".repeat(7));
    assert_rows(&scene_in(&text), &[[0.3, 0., 0., 0.3, 1., 2., 1. / 7.]; 7], "");
}

#[test]
fn chaos_game_corners_become_maps_weighted_by_area() {
    let total = 0.25 + 0.125 + 0.0001;
    let expected = [
        [0.5, 0., 0., 0.5, 0., 0., 0.25 / total],
        [0.25, -0.25, 0.25, 0.25, 0.5, 0., 0.125 / total],
        [0., 0., 0., -0.5, 0., 1., 0.0001 / total],
    ];
    assert_rows(&scene_in(fixture!("corners.json")), &expected, "");
}

#[test]
fn one_table_reads_the_same_however_it_is_laid_out() {
    let layouts = [
        str::from_utf8(fixture!("table.csv")).unwrap(),
        ".5 -.25 .125 .4 0 0 .2\n\n.5 0 0 .5 1 -.5 .3\n.3 .1 -.2 .5 .25 1 .5 ; a remark",
        "0,5;-0,25;0,125;0,4;0;0;0,2\n0,5;0;0;0,5;1;-0,5;0,3\n;;;;;;\n0,3;0,1;-0,2;0,5;0,25;1;0,5",
        "w \ta \tb \tc \td \te \tf \tp \tPart\n\
             ƒ1 \t½ \t−0.25 \t0.125 \t0.4 \t0 \t0 \t0.2 \tStem 1\n\
             ƒ2\t0.5\t0\t0\t0.5\t1\t−0.5\u{a0}\t0.3\tLeaf\n\
             ƒ3\t0.3\t0.1\t−0.2\t0.5\t0.25\t1\t0.5\tTip",
        "p a b e c d f\n.2 .5 -.25 0 .125 .4 0\n.3 .5 0 1 0 .5 -.5\n.5 .3 .1 .25 -.2 .5 1",
        "a b c d e f p\n1 .5 -.25 .125 .4 0 0 .2\n2 .5 0 0 .5 1 -.5 .3\n3 .3 .1 -.2 .5 .25 1 .5",
        "| | set 1 | set 2 | set 3 |\n|-|-|-|-|\n| **a** | .5 | .5 | .3 |\n\
             | **b** | -.25 | 0 | .1 |\n| c | .125 | 0 | -.2 |\n| d | .4 | .5 | .5 |\n\
             | e | 0 | 1 | .25 |\n| f | 0 | -.5 | 1 |\n| probability | 2 | 3 | 5 |",
        ".5 .5 .3\n-.25 0 .1\n.125 0 -.2\n.4 .5 .5\n0 1 .25\n0 -.5 1\n.2 .3 .5",
        "3\n.2 .3 .5\n3 3\n.5 -.25 0\n.5 0 1\n.3 .1 .25\n3 3\n.125 .4 0\n0 .5 -.5\n-.2 .5 1",
        "3\n.2\n.5 -.25 0\n.125 .4 0\n0 0 1\n.3\n.5 0 1\n0 .5 -.5\n0 0 1\n.5\n\
             .3 .1 .25\n-.2 .5 1\n0 0 1",
        "3\n.5 -.25 .125 .4 0 0 20\n.5 0 0 .5 1 -.5 50\n.3 .1 -.2 .5 .25 1 100\n4 4 0 0",
    ];
    for text in layouts {
        assert_rows(&scene_in(text), &THREE, text);
    }
}

#[test]
fn an_order_that_cannot_be_known_is_stated_and_can_be_given() {
    let text = b".5 -.25 0 .125 .4 0 .2\n.5 0 1 0 .5 -.5 .3\n.3 .1 .25 -.2 .5 1 .5";
    assert!(file(text).unwrap().pick(None).unwrap().notes[0].contains("a b c d e f p"));
    let given = with_columns(text, Some("a,b,e,c,d,f,p")).unwrap();
    assert_rows(&given.pick(None).unwrap().scene, &THREE, "");
}

#[test]
fn text_is_read_in_any_encoding_and_with_any_line_ends() {
    let toml = "name = \"Fougère\"\n[polygon]\nn = 5\n";
    let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(order).collect::<Vec<u8>>()
    };
    let saved = [
        format!("\u{feff}{toml}").into_bytes(),
        utf16(&format!("\u{feff}{toml}"), u16::to_le_bytes),
        utf16(&format!("\u{feff}{toml}"), u16::to_be_bytes),
        toml.chars().map(|c| c as u8).collect(),
        toml.replace('\n', "\r").into_bytes(),
        (toml.replace('\n', "\r\n") + "\x1ajunk").into_bytes(),
        toml.replace(" = ", "\u{a0}=\u{a0}").into_bytes(),
    ];
    for bytes in saved {
        assert_eq!(scene_in(&bytes), Scene::from_toml(toml).unwrap());
    }
    let unmarked = Scene::from_bytes(&utf16(toml, u16::to_be_bytes)).unwrap_err();
    assert!(unmarked.to_string().contains("UTF-16 with no byte-order mark"));

    // None of these encodings can be told from Windows-1252 by a backslash.
    for (name, encoding) in [
        ("Папоротник Барнсли", encoding_rs::WINDOWS_1251),
        ("Paproć, źdźbło i łąka", encoding_rs::WINDOWS_1250),
        ("シダの葉っぱ", encoding_rs::SHIFT_JIS),
    ] {
        let text = toml.replace("Fougère", name);
        assert_eq!(Scene::from_bytes(&encoding.encode(&text).0).unwrap().name, name);
    }
}

fn zip_of(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut writer = ::zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, content) in files {
        writer.start_file(*name, ::zip::write::SimpleFileOptions::default()).unwrap();
        std::io::Write::write_all(&mut writer, content).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

#[test]
fn a_zip_opens_as_the_scene_files_in_it() {
    let (flames, picture) = (fixture!("flames.flame"), fixture!("picture-v1.png"));
    let pack = zip_of(&[
        ("Read me.txt", b"1 2 3 4 5 6"),
        ("pack/preview.png", picture),
        ("pack/A.FLAME", flames),
        ("__MACOSX/pack/._A.FLAME", b"\0\x05"),
        ("pack/torn.toml", b"[polygon]\nn = "),
        ("pack/colours.map", b"255 0 0\n0 0 255"),
    ]);
    let (zipped, alone) = (file(&pack).unwrap(), file(flames).unwrap());
    assert_eq!(zipped.entries.len(), alone.entries.len() + 1);
    assert_eq!(zipped.pick(None).unwrap().scene, alone.pick(None).unwrap().scene);
    let torn = zipped.pick(Some("torn")).unwrap_err().to_string();
    assert!(torn.contains(":2: entry `torn`: in pack/torn.toml"));
    let gradients = palette::read(std::io::Cursor::new(&pack), "file".as_ref()).unwrap();
    assert_eq!(gradients.pick(Some("colours")).unwrap().0, "red,blue".parse().unwrap());
    let of_pictures = Scene::from_bytes(&zip_of(&[("a.png", picture)])).unwrap();
    assert_eq!(of_pictures, scene_in(picture));

    // A file's unpacked size is at byte 24 of its record in the zip's directory.
    let stating = |size: u32| {
        let mut bytes = zip_of(&[("a.flame", flames)]);
        let record = bytes.windows(4).rposition(|start| start == b"PK\x01\x02").unwrap();
        bytes[record + 24..][..4].copy_from_slice(&size.to_le_bytes());
        bytes
    };
    for (bytes, cause) in [
        (stating(1 << 30), "over the limit of 256 MiB"),
        (stating(10), "a.flame"),
        (pack[..pack.len() / 2].to_vec(), "a damaged zip"),
        (zip_of(&[("a.txt", b"")]), "a zip with no .flame"),
        (zip_of(&[("a.flame", &pack)]), "a zip inside a zip"),
    ] {
        let error = Scene::from_bytes(&bytes).unwrap_err().to_string();
        assert!(error.contains(cause), "{cause}: {error}");
    }
}

#[test]
fn flames_are_found_in_prose_and_in_files_too_long_for_other_formats() {
    let flame = "<flame name='a'><xform weight='1' linear='0.5'/></flame>";
    let scene = scene_in(flame);
    let padding = " ".repeat(limits::MAX_FILE_BYTES);
    for text in
        [format!("#1; I <3 \"this\": {flame} and <3 {flame} <"), format!("{flame}{padding}{flame}")]
    {
        let file = file(text.as_bytes()).unwrap();
        assert_eq!((file.entries.len(), file.load(1).unwrap().scene), (2, scene.clone()));
    }
}

#[test]
fn a_notebook_is_read_by_its_code_cells() {
    let cell = |kind: &str, source| serde_json::json!({"cell_type": kind, "source": source});
    let cells = [
        cell("markdown", serde_json::json!("old = [[1, 0, 0, 1, 0, 0], [1, 0, 0, 1, 1, 1]]")),
        cell("code", serde_json::json!(["%matplotlib inline\n", format!("maps = {THREE:?}")])),
    ];
    let notebook = serde_json::json!({"cells": cells, "nbformat": 4}).to_string();
    assert_rows(&scene_in(&notebook), &THREE, "");
}

#[test]
fn bad_input_is_refused_with_its_line_and_cause() {
    let nested = format!("a = {}", "[".repeat(100_000));
    let many_maps = ".5 0 0 .5 0 0\n".repeat(1025);
    let cases = [
        ("", ":1: the file is empty"),
        ("[polygon]\nn = 5\ncutt = 0.5", ":3: unknown key `cutt`; did you mean `cut`?"),
        ("[[map]]\nscale = 0.5\n[[map]]\nscale = nan", ":4: scale: `nan` is not a finite number"),
        ("[[map]]\nscale = 0.5\nweight = -1", ":3: weight: it must be from 0"),
        ("[[map]]\nscale = 0.5\nweight = 0", "every weight is zero"),
        ("[[map]]\nscale = 0.5\nvariations = { swril = 1 }", "did you mean `swirl`?"),
        ("version = 2\n[new]", ":1: version: this release reads scenes up to version 1"),
        (
            "[polygon]\nn = 4\n[rule]\nmatrix = [[1]]",
            ":3: rule: the rule's matrix has 1 rows for 4 maps",
        ),
        (".5 0 0 .5 0 0 .5\n.5 0 0 NaN 1 0 .5", ":2: `NaN` is not a finite number"),
        (".5 0 0 .5 0 0 .5\n.5 0 0 .5 1", ":2: this line has 5 numbers"),
        ("a,b,c,d,e,f\n.5,0,0,.5,0,0\n.5,0,,.5,1,0", ":3: a cell is empty"),
        (".9 .9 10 50 -2.5\n.2 .3 90 -9 55", "of 5 numbers a line, is not one that is read"),
        ("Half of x, and half of y", ":1: no scene, entry, table or formula"),
        ("x {\n.5 0 0 .5 0 0 .5\n.5 0 0", ":1: its `{` is never closed"),
        ("[\n[0, 0, 1, 0, 0], [0, 0, 1, 0, 1]\n]", ":2: this layout, of 5 numbers a line"),
        ("{\"maps\": []}", ":1: no scene, entry, table or formula"),
        (
            "<flame>\n<xform weight=\"1\" coefs=\"1 0 0\"/></flame>",
            ":2: coefs has 3 numbers, not 6",
        ),
        ("<flame>\n<xform weight=\"1\"/>", "the file ends before this flame does"),
        ("\0\0junk", "not a text file"),
        ("GIF89a\0\0", "it is a GIF picture"),
        ("{\"Title\": \"a\", \"Iterators\": []}", "an IFSRenderer file"),
        ("a {\ngradient:\n index=0 color=255\n}", "this is a palette"),
        ("0 0 0 200 1 0 0 200\n1 0 9 0 2 0 9 0", "this is a palette"),
        ("#264653\n#2a9d8f", "this is a palette"),
        (&nested, ":1: "),
        (&many_maps, "1 to 1024 maps, and this one has 1025"),
    ];
    for (text, expected) in cases {
        assert!(refusal(text).contains(expected), "{text:.60}: {}", refusal(text));
    }
    let endless = read(std::io::repeat(b'1'), Path::new("file"), &ReadOptions::default());
    assert!(endless.unwrap_err().to_string().contains("over the limit of 32 MiB"));
}

#[test]
fn a_huge_symmetry_is_refused_even_in_unfinished_work() {
    let error = read_unchecked("symmetry = 1e40\n[[map]]\nscale = 0.5").unwrap_err().to_string();
    assert!(error.contains(":1: symmetry: it must be from -512"), "{error}");
}

#[test]
fn a_header_of_a_to_l_needs_a_cell_for_each_letter() {
    let text = format!(",a,bc,d,e,f,g,h,i,j,k,l\n{}", "0.5,0,0,0,0.5,0,0,0,0.5,0,0,0\n".repeat(2));
    assert!(refusal(&text).contains(":1: the header"), "{}", refusal(&text));
}

#[test]
fn a_spreadsheet_error_in_the_first_column_is_no_comment() {
    for (error, separator) in [("#DIV/0!", ","), ("#N/A", "\t"), ("#WERT!", ";"), ("#REF!", " ")] {
        for header in ["a,b,c,d,e,f\n", "\n"] {
            let text =
                format!("{header}{error},0,0,0.5,0,0\n0.5,0,0,0.5,1,0\n").replace(',', separator);
            assert!(refusal(&text).contains(&format!(":2: `{error}`")), "{}", refusal(&text));
        }
    }
}

#[test]
fn fences_typed_json_and_double_byte_names_are_read() {
    let toml = "name = \"シダの表\"\n[[map]]\nscale = 0.5\n";
    let scene = Scene::from_toml(toml).unwrap();
    assert_eq!(Scene::from_bytes(&encoding_rs::SHIFT_JIS.encode(toml).0).unwrap(), scene);
    assert_eq!(Scene::from_bytes(format!("```toml\n{toml}```\n").as_bytes()).unwrap(), scene);
    let typed = scene_in(b"```json\n// halves\n[\n[0, 0, 0.5, 0, 0, 0.5],\n]\n```");
    assert_eq!(rows(&typed), rows(&scene));
}

#[test]
fn a_flame_is_read_as_flam3_reads_it() {
    let file = file(fixture!("flames.flame")).unwrap();
    let scene = file.pick(None).unwrap().scene;
    let maps = maps(&scene);
    assert_eq!(coefficients(&maps[0].affine), [0.5, -0.2, 0.1, 0.6, 0.3, 0.0]);
    let terms: Vec<_> =
        maps[0].variations.iter().map(|v| (v.kind.name, v.weight, v.value_of("power"))).collect();
    assert_eq!(terms, [("linear3D", 0.5, None), ("julian", 0.5, Some(3.0))]);
    assert_eq!(
        (maps[0].color_speed, maps[1].weight, maps[1].opacity, maps.len()),
        (0.25, Some(2.0), 0.5, 4)
    );
    assert_eq!(scene.rule.matrix[..2], [[0.0, 2.0, 1.0, 1.0], [1.0; 4]]);
    assert_eq!(
        (scene.camera.span, scene.camera.rotate_degrees, scene.print.points),
        (Some(2.4), -30.0, Some(50 * 64 * 48))
    );
    let Palette::Own(colors) = &scene.look.palette else { panic!() };
    assert_eq!(
        [colors[64], colors[128], colors[192]],
        [Color([128, 0, 128]), Color([0, 0, 255]), Color([128, 0, 128])]
    );

    let error = file.pick(Some("foreign & stereo")).err().unwrap().to_string();
    assert!(
        error.contains("the variation text_wf (which embeds a font); stereo")
            && error.contains("--skip-unsupported"),
        "{error}"
    );
    let lenient = ReadOptions { skip_unsupported: true, ..ReadOptions::default() };
    let file = read(fixture!("flames.flame"), Path::new("file"), &lenient).unwrap();
    let notes = &file.pick(Some("2")).unwrap().notes;
    assert!(notes.iter().any(|note| note.starts_with("drawn without the variation text_wf")));
}

#[test]
fn every_palette_encoding_gives_the_same_colours() {
    let first_two = |palette: &str| {
        let text = format!("<flame><xform weight=\"1\" linear=\"0.5\"/>{palette}</flame>");
        let scene = scene_in(text);
        let Palette::Own(colors) = scene.look.palette else { panic!("{palette}") };
        [colors[0], colors[1]]
    };
    for palette in [
        "<color index=\"0\" rgb=\"16 32 48\"/><color index=\"1\" rgba=\"254.6 128 1 255\"/>",
        "<palette count=\"2\" format=\"RGB\">\n  102030\n  FF8001\n</palette>",
        "<palette count=\"2\" format=\"RGBA\">102030FFff8001FF</palette>",
        "<colors count=\"2\" data=\"00102030 00ff8001\"/>",
    ] {
        assert_eq!(first_two(palette), [Color::hex(0x102030), Color::hex(0xff8001)], "{palette}");
    }
    // A space for a zero spoils that colour as it does in flam3, and shifts none after it.
    assert_eq!(
        first_two("<palette>10 530ff8001</palette>"),
        [Color::hex(0x10530f), Color::hex(0xff8001)]
    );
}

#[test]
fn stored_files_of_version_1_open_whole() {
    let text = str::from_utf8(fixture!("scene-v1.toml")).unwrap();
    assert_eq!(Scene::from_toml(text).unwrap().to_toml(), text);
    let from_picture = scene_in(fixture!("picture-v1.png"));
    assert_eq!((from_picture.game.map_count(), &from_picture.rule.forbid[..]), (5, &[0][..]));
    assert_eq!(
        (from_picture.print.seed, from_picture.print.points, from_picture.print.size),
        (Some(3), Some(100_000), Some([24, 20]))
    );
}

#[test]
fn every_preset_is_described_and_survives_saving() {
    let files = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/presets")).unwrap().count();
    assert_eq!(presets::names().count(), files);
    for scene in presets::names().map(|name| Scene::preset(name).unwrap()) {
        assert!(!scene.description.is_empty());
        assert_eq!(Scene::from_toml(&scene.to_toml()).unwrap(), scene);
    }
}

#[test]
fn converting_says_what_is_lost_or_refuses() {
    let losses = |preset: &str, format| {
        Scene::preset(preset).unwrap().export(format).map(|exported| exported.losses.join("; "))
    };
    assert!(losses("no-repeat", SceneFormat::Fractint).unwrap().contains("the rule"));
    assert!(losses("fern", SceneFormat::Eck).unwrap().contains("the weights"));
    assert!(losses("rabbit", SceneFormat::Csv).is_err());
    assert!(losses("flame-silk", SceneFormat::Fractint).is_err());
}

fn any_scene() -> impl Strategy<Value = Scene> {
    let map = (prop::array::uniform4(-0.45..0.45), prop::array::uniform2(-1e3..1e3), 0.01..9.0);
    let name = "([=+@']|[0-9.]{1,3} [#℃])?[a-zé\"{};,<&(]{1,8}( [a-z]{1,20})?";
    (prop::collection::vec(map, 1..9), name).prop_map(|(maps, name)| {
        let map = |([a, b, c, d], [e, f], weight): ([f64; 4], [f64; 2], f64)| Map {
            weight: Some(weight),
            ..Map::new(affine([a, b, c, d, e, f]))
        };
        Scene { name, ..Scene::new(Game::Maps(maps.into_iter().map(map).collect())) }
    })
}

proptest! {
    #![proptest_config(crate::testing::seeded(150))]

    #[test]
    fn maps_weights_and_awkward_names_survive_each_format(mut scene in any_scene()) {
        (scene.camera.y_down, scene.look.background) = (true, Background::Solid(Color::WHITE));
        for format in
            [SceneFormat::Toml, SceneFormat::Fractint, SceneFormat::Csv, SceneFormat::Flame]
        {
            let text = scene.export(format).unwrap().text;
            let back = scene_in(&text);
            assert_rows(&back, &rows(&scene), &text);
            prop_assert_eq!(&back.name, &scene.name);
            prop_assert!(format != SceneFormat::Csv || !text.contains(",\"="));
        }
        let back = scene_in(scene.export(SceneFormat::Eck).unwrap().text);
        for (back, map) in maps(&back).iter().zip(maps(&scene)) {
            prop_assert!(back.affine.abs_diff_eq(map.affine, 1e-12));
        }
    }

    #[test]
    fn no_mutation_of_a_file_makes_a_panic(
        edits in prop::collection::vec((any::<prop::sample::Index>(), 0..4usize, "[-0-9e.,;{}<>\"=\\[\\]\n é]{0,3}"), 1..6),
    ) {
        let scenes = [
            fixture!("entries.ifs"),
            fixture!("table.csv"),
            fixture!("corners.json"),
            fixture!("flames.flame"),
            fixture!("scene-v1.toml"),
            fixture!("picture-v1.png"),
        ];
        for original in scenes.into_iter().chain([fixture!("checkpoint-v1.totals")]) {
            let mut bytes = original.to_vec();
            for (place, removed, added) in &edits {
                let start = place.index(bytes.len());
                bytes.splice(start..(start + removed).min(bytes.len()), added.bytes());
            }
            crate::fuzzing::scene_file(&bytes);
            crate::fuzzing::checkpoint(&bytes);
        }
    }
}

#[test]
fn a_time_that_a_scene_file_could_not_hold_is_refused_wherever_it_comes_from() {
    let flame = b"<flame time='1e40'><xform weight='1' blur='1'/></flame>";
    let built = crate::SceneBuilder::from(Scene::preset("fern").unwrap()).with_time(1e40).build();
    for refused in [Scene::from_bytes(flame), built] {
        assert!(refused.unwrap_err().to_string().contains("a keyframe's time"));
    }
}
