//! `chaosgame animate`.

use crate::support::picture::Picture;
use crate::support::{Folder, backends};

fn frames(folder: &Folder, arguments: &str) -> Vec<Picture> {
    folder.run(&format!("animate {arguments} --size 96 -o a.apng"));
    Picture::frames(&folder.path("a.apng"))
}

fn gif_frames(folder: &Folder) -> Vec<gif::Frame<'static>> {
    let mut options = gif::DecodeOptions::new();
    options.set_color_output(gif::ColorOutput::RGBA);
    options.read_info(&folder.read("a.gif")[..]).unwrap().into_iter().map(Result::unwrap).collect()
}

#[test]
fn points_build_up_and_stay() {
    let folder = Folder::new();
    for backend in backends() {
        let frames = frames(
            &folder,
            &format!(
                "pentagon --frames 7 --points 3e6 --tone binary --color none --dot-size \
                     1 --supersample 1 --backend {}",
                backend.name()
            ),
        );
        let lit: Vec<Vec<bool>> = frames.iter().map(Picture::lit).collect();
        let counts: Vec<usize> =
            lit.iter().map(|lit| lit.iter().filter(|&&lit| lit).count()).collect();
        assert!(counts[0] == 3 && (28..=30).contains(&counts[1]) && counts[6] > 2500, "{counts:?}");
        assert!(
            lit.windows(2)
                .all(|pair| pair[0].iter().zip(&pair[1]).all(|(before, after)| after >= before))
        );
    }
}

#[test]
fn a_build_up_starts_with_dots_that_show_and_never_dims() {
    let folder = Folder::new();
    let on_gpu = backends().into_iter().skip(1).map(|backend| ("pentagon", backend.name()));
    let on_cpu = ["pentagon", "koch", "flame-bloom"].map(|scene| (scene, "cpu"));
    for (scene, backend) in on_cpu.into_iter().chain(on_gpu) {
        let job = format!("{scene} --size 240 --frames 30 --points 1e6 --backend {backend}");
        folder.run(&format!("animate {job} -o a.gif"));
        let frames: Vec<_> =
            gif_frames(&folder).iter().map(|frame| Picture::of_rgba(240, &frame.buffer)).collect();
        let levels: Vec<f64> = frames.iter().map(Picture::mean).collect();
        assert!(levels.windows(2).all(|pair| pair[1] > 0.95 * pair[0]), "{scene}: {levels:?}");
        let lit = frames[0].lit().into_iter().filter(|&lit| lit).count();
        assert!(lit > 50 || scene == "flame-bloom", "{scene}: {lit}");
    }
}

#[test]
fn each_change_starts_and_ends_at_its_scenes() {
    let folder = Folder::new();
    let cases = [
        (
            "--polygon 5 --cut 0.5 --center 0,0 --span 2.2",
            "--to-cut 0.7",
            "--polygon 5 --cut 0.7 --center 0,0 --span 2.2",
        ),
        (
            "--julia 0,1 --center 0,0 --span 3.5",
            "--to-julia -1,0",
            "--julia -1,0 --center 0,0 --span 3.5",
        ),
        ("carpet --address (0,2)", "--to-zoom 1e100", "carpet --address (0,2) --zoom 1e100"),
    ];
    for (backend, (start, change, end)) in
        backends().into_iter().flat_map(|backend| cases.map(|case| (backend.name(), case)))
    {
        let flags = format!("--points 2e6 --backend {backend}");
        let frames = frames(&folder, &format!("{start} {change} --frames 3 {flags}"));
        let still = |scene: &str| folder.picture(&format!("render {scene} --size 96 {flags}"));
        assert!(
            frames[0].mean_difference(&still(start)) < 1.0
                && frames[2].mean_difference(&still(end)) < 1.0,
            "{change}"
        );
        assert!(frames[0].mean_difference(&frames[1]) > 2.0, "{change}");
    }
}

#[test]
fn a_morph_between_unlike_scenes_keeps_one_frame_and_its_brightness() {
    let folder = Folder::new();
    for backend in backends() {
        let frames = frames(
            &folder,
            &format!(
                "sierpinski --to carpet --color none --frames 25 --points 2e6 --backend {}",
                backend.name()
            ),
        );
        assert!(frames.iter().all(|frame| (0..96).all(|i| [
            frame.at(i, 0),
            frame.at(0, i),
            frame.at(i, 95),
            frame.at(95, i)
        ] == [[0.0; 3]; 4])));
        let levels: Vec<f64> = frames.iter().map(Picture::covered_level).collect();
        assert!(levels.windows(2).all(|pair| (pair[0] / pair[1] - 1.0).abs() < 0.1), "{levels:?}");
        // The carpet has a hole in its middle, and fills its corners.
        assert!(
            frames[24].at(48, 48) == [0.0; 3]
                && frames[24].at(8, 12)[0] > 100.0
                && frames[0].at(8, 12) == [0.0; 3]
        );
    }
}

#[test]
fn a_loop_comes_back_the_way_it_went() {
    let folder = Folder::new();
    for change in ["hexagon --to-cut 0.5", "hexagon"] {
        let frames = frames(&folder, &format!("{change} --loop --frames 6 --points 1e6"));
        assert!(
            frames[1] == frames[5] && frames[2] == frames[4] && frames[0] != frames[3],
            "{change}"
        );
    }
}

#[test]
fn gif_apng_numbered_frames_and_their_shards_agree() {
    let (folder, job) =
        (Folder::new(), "fern --frames 5 --fps 20 --points 1e6 --background #203040");
    let expected = frames(&folder, job);
    for shard in ["2/2", "1/2"] {
        folder.run(&format!("animate {job} --size 96 --shard {shard} -o frames/f-%03d.png"));
        assert_eq!(
            folder.path("frames").read_dir().unwrap().count(),
            if shard == "2/2" { 2 } else { 5 }
        );
    }
    assert!(
        (0..5).all(|frame| Picture::open(&folder.path(format!("frames/f-00{frame}.png")))
            == expected[frame])
    );

    folder.run(&format!("animate {job} --size 96 -o a.gif"));
    let decoded = gif_frames(&folder);
    assert_eq!(decoded.iter().map(|frame| frame.delay).collect::<Vec<_>>(), [5; 5]);
    for (frame, expected) in decoded.iter().zip(&expected) {
        let picture = Picture::of_rgba(96, &frame.buffer);
        assert!(picture.mean_difference(expected) < 1.0 && picture.at(0, 0) == [32.0, 48.0, 64.0]);
    }
}

#[test]
fn a_solid_builds_up_from_large_dots_to_its_shading() {
    let folder = Folder::new();
    for backend in backends() {
        let job = format!("menger --points 4e6 --backend {}", backend.name());
        let frames = frames(&folder, &format!("{job} --frames 8"));
        assert!(frames[0].lit().into_iter().filter(|&lit| lit).count() > 40);
        let still = folder.picture(&format!("render {job} --size 96"));
        let (likeness, level) = frames[7].likeness(&still);
        assert!(likeness > 0.995 && (level - 1.0).abs() < 0.03, "{likeness}, {level}");
    }
}

#[test]
fn a_transparent_gif_is_as_opaque_on_average_as_its_frames() {
    let folder = Folder::new();
    let job =
        "animate flame-silk --spin --frames 2 --size 96 --points 2e5 --background transparent";
    folder.run(&format!("{job} -o a.gif"));
    folder.run(&format!("{job} -o f-%d.png"));
    let exact = image::open(folder.path("f-0.png")).unwrap().into_rgba8();
    let dithered = &gif_frames(&folder)[0].buffer;
    let faint = exact.chunks(4).zip(dithered.chunks(4)).filter(|(pixel, _)| pixel[3] < 128);
    let (wanted, found) =
        faint.fold((0.0, 0.0), |sums, (a, b)| (sums.0 + f64::from(a[3]), sums.1 + f64::from(b[3])));
    assert!((found / wanted - 1.0).abs() < 0.1, "{found} for {wanted}");
}
