//! Palettes, batches, standard output, and what the program says about flags and files.

use crate::support::picture::Picture;
use crate::support::{Folder, backends, errors};
use image::{ImageFormat, Rgb, RgbImage};
use std::path::Path;

const SMALL: &str = "--size 24 --points 2e4 --backend cpu";

/// A folder with a copy of each file in `tests/fixtures/cases`.
fn cases() -> Folder {
    let folder = Folder::new();
    for entry in
        Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/cases").read_dir().unwrap()
    {
        let entry = entry.unwrap();
        std::fs::copy(entry.path(), folder.path(entry.file_name())).unwrap();
    }
    folder
}

fn scene_text(folder: &Folder, arguments: &str) -> String {
    String::from_utf8(folder.run(&format!("convert {arguments} -o -")).stdout).unwrap()
}

fn palette(folder: &Folder, file: &str) -> Vec<[u8; 3]> {
    let text = scene_text(folder, &format!("--polygon 3 --palette {file}"));
    let color =
        |hex: &str| std::array::from_fn(|i| u8::from_str_radix(&hex[2 * i..][..2], 16).unwrap());
    text.split('#').skip(1).map(color).collect()
}

#[test]
fn palettes_come_from_lists_gradients_and_flames() {
    let folder = cases();
    let ramp: Vec<[u8; 3]> = (0..=255).map(|i| [i, 255 - i, i / 2]).collect();
    assert_eq!(palette(&folder, "pal.map"), ramp);
    let [red, green, blue] = [[255, 0, 0], [0, 255, 0], [0, 0, 255]];
    assert_eq!(palette(&folder, "pal.gpl"), [red, green, blue]);
    assert_eq!(palette(&folder, "pal.ugr"), [red, green, blue]);
    assert_eq!(palette(&folder, "morph-a.flame")[..2], [[255, 128, 0], [0, 128, 255]]);

    // Stops at a quarter and at half of the way round, so the way back passes the ends.
    folder.write("a.gradient", "x {\ngradient:\n title=\"a color=1\" index=100 color=255\n index=-200 color=16711680\nopacity:\n index=0 opacity=9\n}");
    let gradient = palette(&folder, "a.gradient");
    assert_eq!(
        [64, 96, 128, 224].map(|entry| gradient[entry]),
        [red, [128, 0, 128], blue, [128, 0, 128]]
    );

    // A name wins over a file of that name.
    folder.write("ember", "1 2 3\n");
    assert!(scene_text(&folder, "--polygon 3 --palette ember").contains("\"ember\""));
    assert_eq!(palette(&folder, "./ember"), [[1, 2, 3]]);

    folder.write("bad.map", "0 0 0\n0 300 0\n");
    folder.write("bad.png", b"\x89PNG\r\n\x1a\n\0\0");
    for (file, message) in [
        ("bad.map", "bad.map:2: `0 300 0` is not a colour"),
        ("bad.png", "cannot read bad.png"),
        ("missing.gpl", "cannot read missing.gpl"),
    ] {
        let said = folder.fail(&format!("convert fern --palette {file} -o a.toml"), 1);
        assert!(said.contains(message), "{said}");
    }
}

#[test]
fn a_long_palette_is_spread_over_the_maps() {
    let folder = cases();
    folder.run("convert --polygon 3 --palette pal.map -o a.toml");
    let maps = &folder.json("info a.toml")["maps"];
    assert_eq!([&maps[0]["color"], &maps[2]["color"]], ["#00ff00", "#ff007f"]);
}

#[test]
fn palettes_come_from_pictures_of_any_kind() {
    let folder = Folder::new();
    let save = |name: &str, picture: &RgbImage| {
        picture.save_with_format(folder.path(name), ImageFormat::from_path(name).unwrap()).unwrap()
    };
    let bands = [[200, 30, 30], [20, 180, 60], [10, 20, 250]];
    let flag = RgbImage::from_fn(20, 30, |_, y| Rgb(bands[y as usize / 10]));
    for name in ["a.png", "a.bmp", "a.gif", "a.tiff", "a.webp", "a.ppm"] {
        save(name, &flag);
        assert_eq!(palette(&folder, name), bands, "{name}");
    }
    let is_near =
        |a: [u8; 3], b: [u8; 3], most: u8| a.iter().zip(b).all(|(a, b)| a.abs_diff(b) <= most);
    save(
        "strip.jpg",
        &RgbImage::from_fn(512, 16, |x, _| Rgb([(x / 2) as u8, 90, 255 - (x / 2) as u8])),
    );
    let strip = palette(&folder, "strip.jpg");
    assert!(
        strip.len() == 256
            && (0..=255).all(|i| is_near(strip[usize::from(i)], [i, 90, 255 - i], 6))
    );

    // Specks of dark blue and of light yellow, on black.
    let speck = |x: u32, y: u32| match (x * 7 + y * 13) % 5 {
        0 => [0, (x % 8) as u8, 150 + (y % 8) as u8],
        1 => [240 + (x % 8) as u8, 220 + (y % 8) as u8, 40],
        _ => [0; 3],
    };
    save("photo.png", &RgbImage::from_fn(64, 64, |x, y| Rgb(speck(x, y))));
    let photo = palette(&folder, "photo.png");
    assert!(
        is_near(photo[0], [0, 4, 154], 6) && is_near(photo[255], [244, 224, 40], 6),
        "{photo:?}"
    );
}

#[test]
fn a_png_of_flam3_or_fractorium_opens_as_its_flame() {
    let folder = cases();
    let maps = |file: &str| {
        let maps = folder.json(&format!("info {file}"))["maps"].as_array().unwrap().clone();
        maps.iter()
            .map(|map| ["a", "b", "c", "d", "e", "f", "weight"].map(|key| map[key].clone()))
            .collect::<Vec<_>>()
    };
    assert_eq!(maps("flam3-made.png"), maps("morph-a.flame"));
    let [theirs, ours] = ["flam3-made.png", "morph-a.flame"]
        .map(|file| folder.picture(&format!("render {file} {SMALL}")));
    assert!(theirs.likeness(&ours).0 > 0.99);

    // Here the text follows the pixels, and has UTF-8 where Latin-1 belongs.
    let genome =
        String::from_utf8(folder.read("morph-a.flame")).unwrap().replace("gasket", "FougÃ¨re");
    let mut writer =
        png::Encoder::new(std::fs::File::create(folder.path("ember.png")).unwrap(), 1, 1)
            .write_header()
            .unwrap();
    writer.write_image_data(&[0]).unwrap();
    writer.write_text_chunk(&png::text_metadata::ZTXtChunk::new("ember_genome", genome)).unwrap();
    writer.finish().unwrap();
    assert_eq!(maps("ember.png"), maps("morph-a.flame"));
    assert_eq!(folder.json("info ember.png")["name"], "Fougère");
}

#[test]
fn a_name_that_looks_like_another_format_survives_converting() {
    let folder = cases();
    let toml = String::from_utf8(folder.read("name-flame-tag.toml")).unwrap();
    for name in
        ["<flame>", "<td>1</td>", "x = [1, 2, 3, 4, 5, 6] {", "$a_1$ x' = x/2, y' = y/2", "12"]
    {
        folder.write("a.toml", toml.replace("<flame>", name));
        for file in ["a.ifs", "a.csv"] {
            folder.run(&format!("convert a.toml -o {file}"));
            let back = folder.json(&format!("info {file}"));
            assert!(
                back["name"] == name && back["maps"].as_array().unwrap().len() == 2,
                "{name} in {file}: {back}"
            );
        }
    }
}

#[test]
fn a_dash_sends_a_png_to_standard_output() {
    let folder = Folder::new();
    let output = folder.run(&format!("render fern {SMALL} -o -"));
    assert_eq!(folder.names(), [""; 0]);
    folder.run(&format!("render fern {SMALL} -o a.png --checkpoint a.totals"));
    folder.run(&format!("render fern {SMALL} -o b.png"));
    assert!(
        output.stdout == folder.read("b.png") && errors(&output).contains("wrote standard output")
    );
    folder.write("merged.png", folder.run("merge a.totals -o -").stdout);
    assert!(Picture::open(&folder.path("merged.png")) == Picture::open(&folder.path("a.png")));
    for flags in ["-o - --json", "--density -", "-o c.png --checkpoint -"] {
        assert!(folder.fail(&format!("render fern {flags}"), 2).contains("standard output"));
    }
}

#[test]
fn all_draws_each_entry_as_it_is_drawn_alone() {
    let folder = cases();
    for backend in backends() {
        let flags = format!("--size 24 --points 2e4 --backend {}", backend.name());
        folder.run(&format!("render sequence.flame --all {flags} -o out/"));
        folder.run(&format!("render two-tables.txt --all --palette pal.gpl {flags} -o t-%d.png"));
        assert_eq!(folder.path("out").read_dir().unwrap().count(), 2);
        for (file, alone) in [
            ("out/gasket.png", "sequence.flame --entry 1"),
            ("out/gasket-2.png", "sequence.flame --entry 2"),
            ("t-1.png", "two-tables.txt --entry fern --palette pal.gpl"),
            ("t-2.png", "two-tables.txt --entry tree --palette pal.gpl"),
        ] {
            folder.run(&format!("render {alone} {flags} -o alone.png"));
            assert!(folder.read(file) == folder.read("alone.png"), "{file}");
        }
    }
    for flags in
        ["-o one.png", "-o a-%d.bmp", "-o -", "", "--entry 1 -o out/", "-o out/ --density a.npy"]
    {
        folder.fail(&format!("render sequence.flame --all {flags}"), 2);
    }
}

#[test]
fn all_reports_a_bad_entry_and_draws_the_rest() {
    let folder = Folder::new();
    let entry = |name: &str, scale: &str| {
        format!("{name} {{\n{scale} 0 0 {scale} 0 0 .5\n{scale} 0 0 {scale} 1 1 .5\n}}\n")
    };
    folder.write(
        "a.ifs",
        [entry("../up", ".5"), entry("typo", "l"), entry("grows", "2"), entry("last", ".4")]
            .concat(),
    );
    let output =
        folder.command(&format!("render a.ifs --all {SMALL} --json -o out/")).output().unwrap();
    let said = errors(&output);
    assert!(output.status.code() == Some(1) && said.contains("2 of the 4 entries"), "{said}");
    assert!(
        said.contains("[2/4] typo: error: a.ifs:6:")
            && said.contains("[3/4] grows: error: the system has no attractor")
    );
    let report: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    let drawn = report["entries"]
        .as_array()
        .unwrap()
        .iter()
        .map(|entry| entry["error"].is_null() && entry["hits"] == 20_000);
    assert!(drawn.eq([true, false, false, true]));
    assert!(folder.path("out/up.png").is_file() && folder.path("out/last.png").is_file());
    assert_eq!((folder.names().len(), folder.path("out").read_dir().unwrap().count()), (2, 2));
}

#[test]
fn a_small_pictures_floor_of_points_is_not_scaled_up_with_it() {
    let folder = Folder::new();
    let points = |recorded: &str| {
        let scene = format!("[polygon]\nn = 3\n[render]\nsize = [120, 90]\npoints = {recorded}");
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, 1, 1);
        encoder.add_itxt_chunk("chaosgame scene".to_owned(), scene).unwrap();
        encoder.write_header().unwrap().write_image_data(&[0]).unwrap();
        folder.write("a.png", bytes);
        scene_text(&folder, "a.png")
            .lines()
            .find_map(|line| Some(line.strip_prefix("points = ")?.to_owned()))
    };
    // With no points of its own, a scene gets the default at any size.
    assert_eq!(points("20000000"), None);
    assert_eq!(points("30000000").as_deref(), Some("30000000"));
}

#[test]
fn a_flag_that_has_no_effect_says_so() {
    let folder = cases();
    folder.run(&format!("render fern {SMALL} --tone binary --checkpoint a.totals"));
    let render = |flags: &str| format!("render {flags} {SMALL}");
    for (arguments, flag) in [
        (render("morph-a.flame --dot-size 6 -o a.png"), "--dot-size"),
        (render("fern --tone binary --gamma 2 -o a.png"), "--gamma"),
        (render("fern --print --palette ember -o a.png"), "--palette"),
        (render("fern --print --vibrancy 0 -o a.png"), "--vibrancy"),
        (render("fern --color blend --ink red -o a.png"), "--ink"),
        (render("fern --depth 16 -o a.jpg"), "--depth"),
        (render("fern --jpeg-quality 50 -o a.png"), "--jpeg-quality"),
        (render("fern --no-metadata -o a.exr"), "--no-metadata"),
        (render("fern --background white --density a.npy"), "--background"),
        (render("fern --dpi 300 --density a.npy"), "--dpi"),
        (render("fern --adapter any -o a.png"), "--adapter"),
        (render("sequence.flame --all --dot-size 3 -o out/"), "--dot-size"),
        (format!("animate fern --frames 2 --fps 5 {SMALL} -o frames/"), "--fps"),
        ("merge a.totals --exposure 1 -o a.png".to_owned(), "--exposure"),
        ("info fern --columns abecdf".to_owned(), "--columns"),
        ("info --polygon 3 --skip-unsupported".to_owned(), "--skip-unsupported"),
        ("list formulas.txt --columns abecdf".to_owned(), "--columns"),
        ("convert morph-a.flame --skip-unsupported -o a.toml".to_owned(), "--skip-unsupported"),
    ] {
        let said = errors(&folder.run(&arguments));
        assert!(said.contains(&format!("warning: {flag} has no effect")), "{arguments}: {said}");
    }
    for arguments in [
        render(
            "morph-a.flame --tone log --dot-size 6 --gamma 2 --palette ember --depth 16 -o a.png",
        ),
        render(
            "rows6.json --columns abcdef --ink orange --vibrancy 0 --jpeg-quality 50 --dpi 72 -o a.jpg",
        ),
    ] {
        assert!(!errors(&folder.run(&arguments)).contains("warning"), "{arguments}");
    }
}

#[test]
fn a_scene_that_shows_next_to_nothing_gets_a_warning() {
    let folder = Folder::new();
    folder.write("one.txt", ".5 0 0 .5 1 2");
    folder.write("same.txt", ".5 0 0 .5 1 2\n0 -.5 .5 0 4 3");
    folder.write("bare.flame", "<flame><xform weight=\"1\" coefs=\"1 0 0 1 0 0\"/></flame>");
    for (arguments, warning) in [
        ("one.txt", "one point, (2, 4): there is only one map"),
        ("same.txt", "one point, (2, 4): every map leads there"),
        ("bare.flame", "one point, (0, 0)"),
        ("--polygon 3 --weights 1,0,0", "one point"),
        ("fern --center 100,100 --span 1", "the view is empty"),
        ("fern --ink black", "nothing shows"),
    ] {
        let said = errors(&folder.run(&format!("render {arguments} {SMALL} -o a.png")));
        assert!(said.contains(warning), "{arguments}: {said}");
    }
}

#[test]
fn a_packs_gradients_are_listed_and_chosen() {
    let folder = Folder::new();
    let gradient =
        |name: &str, color: u32| format!("{name} {{\ngradient:\n index=0 color={color}\n}}\n");
    folder.write("pack.ugr", gradient("first", 0xff) + &gradient("wanted", 0xff0000));
    assert_eq!(folder.json("list pack.ugr")["gradients"][1]["name"], "wanted");
    assert_eq!(palette(&folder, "pack.ugr --palette-entry wanted"), [[0, 0, 255]]);
}
