//! `chaosgame random`.

use crate::support::picture::Picture;
use crate::support::{Folder, errors};
use chaosgame::{Scene, Style};

#[test]
fn nineteen_in_twenty_of_each_kind_light_a_fair_share_of_their_pixels_and_all_differ() {
    for kind in ["flame --style classic", "ifs", "polygon"] {
        let folder = Folder::new();
        let report = folder.json(&format!(
            "random --kind {kind} --seed 500 --count 20 --size 160 --points 2e6 --backend cpu -o batch/"
        ));
        let open = |record: &serde_json::Value| {
            Picture::open(&folder.path(record["file"].as_str().unwrap()))
        };
        let pictures: Vec<Picture> =
            report["scenes"].as_array().unwrap().iter().map(open).collect();
        let is_fair = |picture: &&Picture| {
            let background = [0, 1, 2].map(|channel| {
                picture.pixels.iter().map(|pixel| pixel[channel]).fold(255.0, |a, b| b.min(a))
            });
            [0.0, 30.0].iter().all(|&level| {
                let lit = picture.pixels.iter().filter(|pixel| {
                    pixel.iter().zip(background).any(|(channel, under)| channel - under > level)
                });
                (0.03..=0.9).contains(&(lit.count() as f64 / picture.pixels.len() as f64))
            })
        };
        assert!(pictures.iter().filter(is_fair).count() >= 19, "{kind}");
        assert!(pictures.array_windows().all(|[a, b]| a.likeness(b).0 < 0.98), "{kind}");
    }
}

#[test]
fn a_seed_gives_the_same_scene_alone_or_in_a_batch_as_text_or_in_a_picture() {
    let folder = Folder::new();
    folder.json("random --seed 6 --count 2 -o a-%d.toml");
    folder.json("random --seed 7 --size 32 --points 1e5 --backend cpu -o b.png");
    let output = folder.run("random --seed 7 --backend cpu -o -");
    assert!(errors(&output).contains("--backend has no effect on a scene file"));
    let printed = output.stdout;
    assert_eq!(folder.read("a-2.toml"), printed);
    assert_ne!(folder.read("a-1.toml"), printed);
    assert_eq!(folder.json("info b.png")["maps"], folder.json("info a-2.toml")["maps"]);

    folder.json("random b.png --seed 1 --change odds -o c.toml");
    let [parent, child] =
        ["b.png", "c.toml"].map(|name| folder.json(&format!("info {name}"))["maps"][0].take());
    assert!(parent["a"] == child["a"] && parent != child, "{child}");
}

#[test]
fn every_style_gives_a_picture_and_textures_and_tilings_fill_it() {
    let folder = Folder::new();
    for &(name, style) in Style::NAMED {
        folder.json(&format!(
            "random --style {name} --seed 1 --size 64 --points 5e5 --backend cpu -o batch/"
        ));
        let pixels = Picture::open(&folder.path(format!("batch/{name}-1.png"))).pixels;
        let lit = pixels.iter().filter(|pixel| pixel[..3].iter().any(|&channel| channel > 40.0));
        let least = if matches!(style, Style::Texture | Style::Tiling) { 0.4 } else { 0.1 };
        assert!(lit.count() as f64 / pixels.len() as f64 > least, "{name}");
    }
    let written = Scene::open(folder.path("batch/gnarl-1.png")).unwrap();
    assert_eq!(written.maps(), Scene::random_flame(Style::Gnarl, 1).unwrap().maps());
}

#[test]
fn a_cross_is_the_library_s_and_never_replaces_a_parent() {
    let folder = Folder::new();
    folder.run("convert dragon -o father.toml");
    folder.json("random fern --cross father.toml --seed 1 --count 2 -o child-%d.toml");
    let [mother, father] = ["fern", "dragon"].map(|name| Scene::preset(name).unwrap());
    let children = [1, 2].map(|seed| mother.crossed(&father, seed).unwrap());
    assert_eq!(folder.read("child-2.toml"), children[1].to_toml().as_bytes());
    assert_ne!(children[0].maps(), children[1].maps());

    let before = folder.read("father.toml");
    let output = folder.command("random fern --cross father.toml -o father.toml").output().unwrap();
    assert!(!output.status.success() && folder.read("father.toml") == before);

    let layered = "[[layer]]\n[[layer]]\n[[map]]\nscale = 0.5\n[[map]]\nscale = 0.4\nlayer = 1";
    let error = mother.crossed(&Scene::from_toml(layered).unwrap(), 1).unwrap_err();
    assert!(error.to_string().contains("layers"), "{error}");
}

#[test]
fn the_listed_palettes_are_those_that_a_scene_may_name() {
    let listed = Folder::new().json("list --palettes");
    let palettes = listed["palettes"].as_array().unwrap();
    assert!(palettes.len() >= 110);
    assert_eq!(palettes[1]["colors"][0], "#e0204a");
    for name in palettes.iter().map(|palette| &palette["name"]) {
        let scene = Scene::from_toml(&format!("polygon.n = 3\nlook.palette = {name}")).unwrap();
        assert!(name == "prism" || scene.to_toml().contains(&format!("palette = {name}")));
    }
}

#[test]
fn what_makes_no_sense_is_refused_before_anything_is_written() {
    let folder = Folder::new();
    for (arguments, code, cause) in [
        ("--count 2 -o a.png", 2, "name a folder/"),
        ("fern --kind ifs -o a.png", 2, "cannot be used with"),
        ("--strength 0.5 -o a.png", 2, "<SCENE>"),
        ("--kind flam -o a.png", 2, "did you mean `flame`"),
        ("--style julain -o a.png", 2, "did you mean `julian`"),
        ("--style gnarl --kind ifs -o a.png", 2, "only with --kind flame"),
        ("fern --style gnarl -o a.png", 2, "cannot be used with"),
        ("--cross fern -o a.png", 2, "<SCENE>"),
        ("fern --cross dragon --strength 0.5 -o a.png", 2, "cannot be used with"),
        ("fern --cross fern -o a.toml", 1, "both have the same maps"),
        ("-o a.mp4", 2, "or name a .png"),
        ("fern --change variations -o a.toml", 1, "none of the parts"),
    ] {
        let output = folder.command(&format!("random {arguments}")).output().unwrap();
        assert!(
            output.status.code() == Some(code) && errors(&output).contains(cause),
            "{}",
            errors(&output)
        );
    }
    assert_eq!(folder.names(), [""; 0]);
}
