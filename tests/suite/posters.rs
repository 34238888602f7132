//! Tiles, image formats, and what a PNG carries.

use crate::support::picture::Picture;
use crate::support::{Folder, backends, errors, is_installed};
use std::io::Cursor;

#[test]
fn small_tiles_give_exactly_the_image_of_one_tile() {
    let folder = Folder::new();
    let scenes = [
        "fern --points 3e6",
        "star --points 3e6 --supersample 3",
        "rabbit --fair --points 3000 --dot-size 7",
        "flame-bloom --points 3e5",
    ];
    for (backend, scene) in
        backends().into_iter().flat_map(|backend| scenes.map(|scene| (backend.name(), scene)))
    {
        let render = |flags: &str| {
            let (density, report) = folder.density(&format!(
                "render {scene} --size 150x131 -o a.png --backend {backend} {flags}"
            ));
            (density, Picture::open(&folder.path("a.png")), report)
        };
        let (one, many) = (render(""), render("--tile-cells 20000"));
        assert!(
            one.2["tiles"] == 1
                && many.2["tiles"].as_u64() > Some(3)
                && one.2["points"] == many.2["points"]
        );
        // A flame's filters add floats in an order that depends on the tile.
        assert!(
            one.0 == many.0
                && one.1.largest_difference(&many.1) <= f64::from(scene.contains("flame")),
            "{scene} on {backend}"
        );
    }
}

#[test]
fn points_are_played_once_if_memory_allows_and_else_as_few_times_as_will_do() {
    let folder = Folder::new();
    // Four million cells, at 14 bytes on the CPU and 56 on a GPU.
    let render = "render flame-bloom --size 1000 --points 2.2e6 -o a.png --json --density a.npy";
    for (backend, mebibytes) in backends().into_iter().zip([54, 216]) {
        let [whole, halved] = [mebibytes, mebibytes * 2 / 3].map(|mebibytes| {
            let flags = format!("--backend {} --memory {mebibytes}M", backend.name());
            let output = folder.run(&format!("{render} {flags}"));
            let report: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
            let is_warned = errors(&output).contains("played again for each of 2 tiles");
            (
                report["tiles"].as_u64(),
                is_warned,
                folder.read("a.npy"),
                Picture::open(&folder.path("a.png")),
            )
        });
        assert_eq!((whole.0, whole.1, halved.0, halved.1), (Some(1), false, Some(2), true));
        assert!(whole.2 == halved.2 && whole.3.largest_difference(&halved.3) <= 1.0);
    }
    let too_low = folder.fail("render flame-bloom --size 20000 --memory 1M -o a.png", 1);
    assert!(too_low.contains("too low for one row of 20000x20000"), "{too_low}");
    assert!(folder.fail("render fern --memory 8 -o a.png", 2).contains("512M or 8G"));
}

#[test]
fn an_image_may_be_a_hundred_thousand_pixels_on_a_side() {
    let folder = Folder::new();
    for (backend, size) in backends()
        .into_iter()
        .flat_map(|backend| ["100000x30", "30x100000"].map(|size| (backend.name(), size)))
    {
        let report = folder.json(&format!(
            "render carpet --size {size} --points 1e6 -o a.png --backend {backend}"
        ));
        assert!(
            report["hits"] == 1_000_000
                && Picture::open(&folder.path("a.png")).lit().contains(&true)
        );
    }
    assert!(folder.fail("render carpet --size 100001x1 -o a.png", 2).contains("100000"));
}

#[test]
fn every_format_holds_the_same_picture() {
    let folder = Folder::new();
    for backend in backends() {
        let flags = format!(
            "render pentagon --size 90x70 --points 2e6 --dpi 300 --tile-cells 8000 --backend {}",
            backend.name()
        );
        let (eight, sixteen) =
            (folder.picture(&flags), folder.picture(&format!("{flags} --depth 16")));
        assert!(
            eight.largest_difference(&sixteen) <= 0.51
                && sixteen.pixels.iter().any(|pixel| pixel[0].fract() > 0.1)
        );
        let density = png::Decoder::new(Cursor::new(folder.read("picture.png")))
            .read_info()
            .unwrap()
            .info()
            .pixel_dims
            .unwrap();
        assert_eq!((density.xppu, density.unit), (11811, png::Unit::Meter));

        folder.run(&format!("{flags} -o a.exr"));
        let encode = |light: f32| {
            255.0
                * f64::from(if light <= 0.003_130_8 {
                    12.92 * light
                } else {
                    1.055 * light.powf(1.0 / 2.4) - 0.055
                })
        };
        let set = move |picture: &mut Picture,
                        at: exr::math::Vec2<usize>,
                        pixel: (f32, f32, f32, f32)| {
            picture.pixels[at.y() * 90 + at.x()] = <[f32; 4]>::from(pixel).map(encode)
        };
        let blank = Picture { width: 90, pixels: vec![[0.0; 4]; 90 * 70] };
        let linear = exr::prelude::read_first_rgba_layer_from_file(
            folder.path("a.exr"),
            move |_, _| blank.clone(),
            set,
        )
        .unwrap();
        assert!(linear.layer_data.channel_data.pixels.largest_difference(&sixteen) < 0.2);

        folder.run(&format!("{flags} -o a.jpg"));
        if is_installed("djpeg") {
            let decoded = std::process::Command::new("djpeg")
                .arg(folder.path("a.jpg"))
                .output()
                .unwrap()
                .stdout;
            let pixels = decoded[decoded.len() - 3 * 90 * 70..]
                .as_chunks()
                .0
                .iter()
                .map(|&[r, g, b]| [r, g, b, 255].map(f64::from));
            assert!(Picture { width: 90, pixels: pixels.collect() }.mean_difference(&eight) < 3.0);
        }
    }
}

#[test]
fn a_png_renders_itself_again_unless_told_to_carry_nothing() {
    let folder = Folder::new();
    folder.run(
        "render carpet --address 0,(5,2) --span 1e-80 --palette ember --size 60x40 --seed 9 \
         --points 1e6 -o first.png",
    );
    folder.run("render first.png -o again.png");
    assert!(folder.read("first.png") == folder.read("again.png"));
    folder.run("render first.png --no-metadata -o bare.png");
    assert!(folder.fail("info bare.png", 1).contains("carries no scene"));
}

#[test]
fn an_unwritable_output_is_reported_before_any_work() {
    let folder = Folder::new();
    for flags in [
        "-o missing/a.png",
        "-o a.png --density missing/a.npy",
        "-o a.png --checkpoint missing/a.totals",
    ] {
        assert!(
            folder
                .fail(&format!("render fern --points 1e14 {flags}"), 1)
                .contains("cannot write missing/a.")
        );
    }
    assert_eq!(folder.names(), [""; 0]);
}

/// A limit on file size fails writes just as a full disk does.
#[cfg(unix)]
#[test]
fn a_full_disk_leaves_the_earlier_file_intact() {
    let folder = Folder::new();
    for (command, file) in [
        ("render", "a.png"),
        ("render", "a.jpg"),
        ("render", "a.exr"),
        ("animate --frames 3", "a.gif"),
        ("animate --frames 3", "a.apng"),
    ] {
        folder.write(file, "earlier");
        let script = format!(
            "trap '' XFSZ; ulimit -f 4; exec \"$0\" {command} carpet --size 300 \
                 --points 1e6 --backend cpu -o {file}"
        );
        let output = std::process::Command::new("sh")
            .args(["-c", &script, crate::support::PROGRAM])
            .current_dir(folder.path(""))
            .output()
            .unwrap();
        assert!(
            output.status.code() == Some(1)
                && crate::support::errors(&output).contains("cannot write"),
            "{file}: {output:?}"
        );
        assert_eq!(folder.read(file), b"earlier");
    }
    assert_eq!(folder.names().len(), 5);
}

#[test]
fn a_size_on_paper_and_a_quality_give_their_pixels_resolution_and_points() {
    let folder = Folder::new();
    for (command, size, dots_per_metre) in [
        ("render fern --size 0.5x0.25in", (150, 75), 11811),
        ("render fern --size 6x4cm --dpi 25.4", (60, 40), 1000),
        ("random --kind polygon --size 3x2cm --dpi 50.8", (60, 40), 2000),
    ] {
        folder.run(&format!("{command} --quality 2.5 --overwrite -o a.png"));
        let png = png::Decoder::new(Cursor::new(folder.read("a.png"))).read_info().unwrap();
        assert_eq!(
            (png.info().size(), png.info().pixel_dims.unwrap().xppu),
            (size, dots_per_metre)
        );
        let points = folder.json("render a.png -o b.png")["points"].as_u64();
        assert_eq!(points, Some(u64::from(size.0 * size.1) * 5 / 2), "{command}");
    }
    assert!(folder.fail("render fern --quality 5 --points 9 -o c.png", 2).contains("--points"));
    assert!(folder.fail("render fern --size 60x40ft -o c.png", 2).contains("--size"));
    assert!(folder.fail("render fern --size 900x40cm -o c.png", 1).contains("100000 pixels"));
}
