//! Keyframes, spins and motion blur, against stills, mathematics and flam3.

use crate::support::picture::Picture;
use crate::support::{Folder, backends, flam3, is_installed};

const HEAD: &str = r#"size="96 96" center="0 0" scale="36" quality="150" filter="0.5"
    estimator_radius="0" gamma="3" interpolation_type="log" temporal_filter_type="box""#;
const FIRST: &str = r#"
    <symmetry kind="-2"/>
    <xform weight="2" color="1" symmetry="0" spherical="0.2" linear="0.6" coefs="0.7 0.3 -0.2 0.6 0.5 0.1">
      <motion motion_frequency="1" motion_function="sin" swirl="0.3" coefs="0 0 0 0 0.2 0"/>
    </xform>
    <xform weight="1" color="0" symmetry="0.5" linear="1" coefs="0.3 0.1 0 0.4 -0.2 0.6"/>"#;
const LAST: &str = r#"
    <xform weight="3" color="0" animate="1" linear="1" coefs="0.6 0.5 -0.5 0.6 0.2 0"/>
    <xform weight="1" color="1" animate="0" sinusoidal="1" coefs="-0.4 0.3 -0.2 -0.5 0.7 0.2" post="1 0.2 0 1 0 0"/>
    <xform weight="1" color="0.5" linear="1" coefs="0.3 0 0 0.3 -0.6 0.3"/>
    <xform weight="1" color="0.2" linear="1" coefs="0.3 0 0 0.3 0 -0.7"/>
    <xform weight="1" color="0.8" linear="1" coefs="0 0.3 -0.3 0 0.5 0.5"/>
    <xform weight="1" color="0.3" julian="0.7" julian_power="3" julian_dist="1" coefs="1 0 0 1 0.3 0"/>
    <xform weight="1" color="0.9" curl="0.5" curl_c1="0.4" curl_c2="0.2" coefs="0.5 0 0 0.5 0 0.3"/>
    <finalxform color="0" color_speed="0" linear="0.8" bubble="0.4" coefs="0.9 0.3 -0.3 0.9 0 0"/>"#;

fn flame(time: u32, extra: &str, maps: &str, [from, to]: [[u32; 3]; 2]) -> String {
    let color = |entry: u32| {
        let [red, green, blue] =
            [0, 1, 2].map(|channel| (from[channel] * (255 - entry) + to[channel] * entry) / 255);
        format!("<color index=\"{entry}\" rgb=\"{red} {green} {blue}\"/>\n")
    };
    format!(
        "<flame time=\"{time}\" {HEAD} {extra}>{maps}{}</flame>\n",
        (0..256).map(color).collect::<String>()
    )
}

fn frames(folder: &Folder, arguments: &str) -> Vec<Picture> {
    folder.run(&format!("animate {arguments} -o a.apng"));
    Picture::frames(&folder.path("a.apng"))
}

fn flam3_frame(folder: &Folder, file: &str, frame: usize) -> Picture {
    let settings = [("in", file), ("frame", &frame.to_string()), ("out", "flam3.png")];
    flam3::run(folder, "flam3-animate", &settings);
    Picture::open(&folder.path("flam3.png"))
}

#[track_caller]
fn assert_alike(ours: &Picture, theirs: &Picture, (least, tolerance): (f64, f64), what: &str) {
    let (correlation, level) = ours.likeness(theirs);
    assert!(
        correlation > least && (level - 1.0).abs() < tolerance,
        "{what}: {correlation}, {level}"
    );
}

#[test]
fn a_morph_a_loop_and_their_blur_match_flam3_animate() {
    let (true, folder) = (is_installed("flam3-animate"), Folder::new()) else { return };
    let (warm, cool) = ([[255, 40, 90], [255, 220, 60]], [[40, 90, 255], [60, 255, 160]]);
    for (shutter, samples) in [(0, 1), (1, 60)] {
        let blur = format!("temporal_samples=\"{samples}\" temporal_filter_width=\"1\"");
        let first = flame(0, &blur, FIRST, warm);
        let last = flame(6, &format!("{blur} brightness=\"7\" rotate=\"60\""), LAST, cool);
        folder.write("first.flame", &first);
        folder.write("morph.flame", format!("<flames>{first}{last}</flames>"));
        let settings = [("sequence", "first.flame"), ("nframes", "24")];
        // flam3-genome writes out the symmetry's maps, and also the element that adds them again.
        let frames = String::from_utf8(flam3::run(&folder, "flam3-genome", &settings)).unwrap();
        folder.write("loop.flame", frames.replace("<symmetry kind=\"-2\"/>", ""));
        let cases = [
            ("morph.flame --all --frames 7 --shard 3/4", "morph.flame", 2),
            ("first.flame --spin --frames 24 --shard 6/24", "loop.flame", 5),
        ];
        for (job, file, frame) in cases {
            let theirs = flam3_frame(&folder, file, frame);
            for backend in backends().into_iter().map(|backend| backend.name()) {
                let folder_name = format!("{backend}-{shutter}-{frame}");
                folder.run(&format!(
                    "animate {job} --shutter {shutter} --backend {backend} -o {folder_name}/"
                ));
                let ours = Picture::open(&folder.path(format!("{folder_name}/000{frame}.png")));
                let what = format!("{job}, shutter {shutter}, {backend}");
                assert_alike(&ours, &theirs, (0.99, 0.05), &what);
                if shutter == 1 {
                    // Block means would hardly show a lack of blur.
                    let sharp = folder.path(format!("{backend}-0-{frame}/000{frame}.png"));
                    let [blurred, sharp] = [ours, Picture::open(&sharp)]
                        .map(|picture| picture.mean_difference(&theirs));
                    assert!(blurred < 0.8 * sharp, "{what}: {blurred}, {sharp}");
                }
            }
        }
    }
}

#[test]
fn unlike_scenes_start_and_end_as_they_are_rendered_and_do_not_jump() {
    let (folder, flags) = (Folder::new(), "--size 64 --points 6e5");
    let pairs = [
        ("fern", "flame-pearls"),
        ("rabbit", "star"),
        ("sweep-triangle", "dragon"),
        ("tetrahedron", "fern-3d"),
        ("flame-silk", "tetrahedron"),
    ];
    let on_gpu = backends().into_iter().skip(1).map(|backend| (backend.name(), pairs[0]));
    for (backend, (first, last)) in pairs.map(|pair| ("cpu", pair)).into_iter().chain(on_gpu) {
        let flags = format!("{flags} --backend {backend}");
        // Frames 0 and 400, and then 1 and 399.
        for shard in ["1/400", "2/398"] {
            folder.run(&format!("animate {first} --to {last} --frames 401 --shard {shard} {flags} -o {backend}-%d.png"));
        }
        for (scene, end, next) in [(first, 0, 1), (last, 400, 399)] {
            let still = folder.picture(&format!("render {scene} {flags}"));
            let frame = |number| Picture::open(&folder.path(format!("{backend}-{number}.png")));
            assert_alike(&frame(end), &still, (0.99, 0.03), scene);
            assert_alike(&frame(next), &still, (0.98, 0.1), &format!("beside {scene}"));
        }
    }
}

#[test]
fn a_spin_is_seamless_and_turns_what_each_kind_has() {
    let folder = Folder::new();
    let flags = "--size 64 --points 4e5 --center 0,0 --span 3 --backend cpu";
    let quarter_turns = [
        ("--polygon 5", "--turn 90"),
        (
            "--polyhedron tetrahedron --pitch 20 --yaw 10",
            "--polyhedron tetrahedron --pitch 20 --yaw 100",
        ),
        ("--julia 0.3,0.5", "--julia -0.5,0.3"),
    ];
    for (scene, turned) in quarter_turns {
        let all = frames(&folder, &format!("{scene} --spin --frames 12 {flags}"));
        let turned = if turned.starts_with("--turn") {
            format!("{scene} {turned}")
        } else {
            turned.to_owned()
        };
        assert_alike(
            &all[3],
            &folder.picture(&format!("render {turned} {flags}")),
            (0.999, 0.02),
            scene,
        );
        let longest =
            all.windows(2).map(|pair| pair[0].mean_difference(&pair[1])).fold(0.0, f64::max);
        let seam = all[11].mean_difference(&all[0]);
        assert!(seam > 0.2 * longest && seam < 1.05 * longest, "{scene}: {seam}, {longest}");
    }
    let still = frames(&folder, &format!("flame-bloom --to flame-bloom --frames 3 {flags}"));
    assert!(still[0] == still[1] && still[1] == still[2]);
}

#[test]
fn blur_turns_a_moving_edge_into_a_straight_ramp() {
    let folder = Folder::new();
    let square = |x: f64, camera: f64| {
        let map = |corner: u32| {
            let offset = [x / 2.0 + f64::from(corner % 2) / 2.0, f64::from(corner / 2) / 2.0];
            format!("{{ scale = 0.5, offset = {offset:?} }}")
        };
        format!(
            "map = [{}]\ncamera = {{ center = [{camera}, 0.5], span = 2 }}\n",
            [0, 1, 2, 3].map(map).join(",")
        )
    };
    let look = "look.color = 'none'\ntone.curve = 'linear'\n";
    // Either the maps move the square by 16 pixels in a frame, or the camera does.
    for [first, last] in
        [[square(-0.5, 0.5), square(0.5, 0.5)], [square(0.0, 0.0), square(0.0, 1.0)]]
    {
        folder.write("a.toml", format!("{first}{look}[[keyframe]]\n{last}"));
        for backend in backends().into_iter().map(|backend| backend.name()) {
            let job =
                format!("a.toml --frames 3 --shutter 1 --size 64 --points 4e6 --backend {backend}");
            let middle = &frames(&folder, &job)[1];
            let light = |column: usize| {
                let decode = |row| ((middle.at(column, row)[0] / 255.0 + 0.055) / 1.055).powf(2.4);
                (18..46).map(decode).sum::<f64>()
            };
            for column in 0..64 {
                let expected = ((24.0 - (column as f64 - 31.5).abs()) / 16.0).clamp(0.0, 1.0);
                assert!(
                    (light(column) / light(32) - expected).abs() < 0.04,
                    "{backend}, column {column}"
                );
            }
        }
    }
}

#[test]
fn a_scene_s_animation_table_does_what_the_flags_do_and_gives_way_to_them() {
    let (folder, scene) = (Folder::new(), "polygon.n = 3\n[[keyframe]]\npolygon.cut = 0.7\n");
    let table = "animation = { frames = 6, fps = 10, spin = true, loop = true, ease = 'smooth', shutter = 0.5 }";
    folder.write("bare.toml", scene);
    folder.write("timed.toml", format!("{table}\n{scene}"));
    folder.run("convert timed.toml -o copy.toml");
    let movie = |arguments: &str| {
        folder
            .run(&format!("animate {arguments} --size 32x32 --points 1e5 --backend cpu -o a.gif"));
        folder.read("a.gif")
    };
    let all = "--frames 6 --fps 10 --spin --loop --ease smooth --shutter 0.5";
    assert!(movie("copy.toml") == movie(&format!("bare.toml {all}")));
    let none = "--frames 4 --fps 25 --spin=false --loop=false --ease linear --shutter 0";
    assert!(movie(&format!("copy.toml {none}")) == movie("bare.toml --frames 4"));
}

#[test]
fn bad_keyframes_are_refused_with_their_place() {
    let folder = Folder::new();
    for (keyframes, cause) in [
        ("[[keyframe]]\nanimation.spin = true", "a.toml:3: animation: it is for the whole scene"),
        ("animation.fps = 0", "a.toml:2: fps: "),
        ("[[keyframe]]\ncamera.spam = 1", "a.toml:3: unknown key `spam`"),
        ("[[keyframe]]\ntime = 5\n[[keyframe]]\ntime = 3", "the time of keyframe 3 is 3"),
        (
            "[[keyframe]]\n[[keyframe.keyframe]]",
            "a.toml:3: keyframe: a keyframe has none of its own",
        ),
        (
            "[[keyframe]]\nmap = [{ scale = 0.5, motion = [{ swirl = 1 }] }]",
            "a.toml:3: swirl: this map has no",
        ),
    ] {
        folder.write("a.toml", format!("polygon.n = 3\n{keyframes}"));
        let message = folder.fail("animate a.toml -o a.gif", 1);
        assert!(message.contains(cause), "{message}");
    }
    assert_eq!(folder.names(), ["a.toml"]);
}

#[test]
fn on_flam3s_paths_a_variation_that_acts_at_any_weight_stays_out_of_the_other_end() {
    let folder = Folder::new();
    let colors = [[255, 80, 0], [0, 120, 255]];
    folder.write("first.flame", flame(0, "", FIRST, colors));
    let symmetry =
        r#"linear3D="1" post_point_symmetry_wf="1" post_point_symmetry_wf_fx_priority="0""#;
    for last in [
        LAST.replace(r#"linear="0.8" bubble="0.4""#, symmetry),
        LAST.replace(r#"sinusoidal="1""#, symmetry),
    ] {
        folder.write("last.flame", flame(1, r#"version="JWildfire""#, &last, colors));
        let start =
            frames(&folder, "first.flame --to last.flame --frames 2 --backend cpu").remove(0);
        let (likeness, level) = start.likeness(&folder.picture("render first.flame --backend cpu"));
        assert!(likeness > 0.99 && (level - 1.0).abs() < 0.03, "{likeness}, {level}");
    }
}
