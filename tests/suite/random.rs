//! `chaosgame random`.

use crate::support::picture::Picture;
use crate::support::{Folder, errors};

#[test]
fn nineteen_in_twenty_of_each_kind_light_a_fair_share_of_their_pixels_and_all_differ() {
    for kind in ["flame", "ifs", "polygon"] {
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
            [0.0, 30.0].iter().all(|&level| {
                let lit = picture
                    .pixels
                    .iter()
                    .filter(|pixel| pixel[..3].iter().any(|&channel| channel > level));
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
fn what_makes_no_sense_is_refused_before_anything_is_written() {
    let folder = Folder::new();
    for (arguments, code, cause) in [
        ("--count 2 -o a.png", 2, "name a folder/"),
        ("fern --kind ifs -o a.png", 2, "cannot be used with"),
        ("--strength 0.5 -o a.png", 2, "<SCENE>"),
        ("--kind flam -o a.png", 2, "did you mean `flame`"),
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
