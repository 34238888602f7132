//! Flames against flam3-render.

use crate::support::picture::Picture;
use crate::support::{Folder, errors, flam3, is_installed, renderers};
use chaosgame::{Renderer, Scene, Settings};

/// flam3's own list, in its order. Parameters follow their variation.
const VARIATIONS: &str = "linear sinusoidal spherical swirl horseshoe polar handkerchief heart disc spiral hyperbolic diamond ex
    julia bent waves fisheye popcorn exponential power cosine rings fan blob:low=.3,high=1.2,waves=5 pdj:a=1.4,b=-2.3,c=2.4,d=-2.1
    fan2:x=.6,y=.3 rings2:val=.6 eyefish bubble cylinder perspective:angle=.6,dist=2.2 noise julian:power=-3,dist=1.4
    juliascope:power=5,dist=-1.2 blur gaussian_blur radial_blur:angle=.4 pie:slices=5,rotation=.4,thickness=.3
    ngon:sides=5,power=2.4,circle=.8,corners=1.3 curl:c1=.5,c2=.3 rectangles:x=.4,y=.7 arch tangent square rays blade secant2
    twintrian cross disc2:rot=.7,twist=6.8 super_shape:rnd=.3,m=5,n1=2,n2=1.5,n3=3,holes=.2 flower:petals=4,holes=.2
    conic:eccentricity=.7,holes=.2 parabola:height=1.3,width=.8 bent2:x=1.6,y=-.6 bipolar:shift=.4 boarders butterfly cell:size=.4
    cpow:r=1.2,i=.3,power=3 curve:xamp=.6,yamp=-.5,xlength=.7,ylength=.4 edisc elliptic escher:beta=.8 foci
    lazysusan:spin=1.1,space=.3,twist=1.4,x=.2,y=.1 loonie pre_blur modulus:x=.4,y=.6
    oscilloscope:separation=.4,frequency=1.2,amplitude=.5,damping=.3 polar2 popcorn2:x=.2,y=.3,c=2 scry
    separation:x=.3,xinside=.2,y=.5,yinside=-.3 split:xsize=1.3,ysize=.8 splits:x=.2,y=.4 stripes:space=.4,warp=1.5
    wedge:angle=.5,hole=.2,count=3,swirl=.4 wedge_julia:angle=.4,count=3,power=2,dist=1.3 wedge_sph:angle=.4,count=3,hole=.2,swirl=.3
    whorl:inside=.3,outside=-.2 waves2:freqx=4,scalex=.2,freqy=6,scaley=.3 exp log sin cos tan sec csc cot sinh cosh tanh sech csch
    coth auger:sym=.6,weight=.4,freq=4,scale=.7 flux:spread=.3 mobius:re_a=1,im_a=.2,re_b=.3,im_b=-.1,re_c=.4,im_c=.5,re_d=1,im_d=-.3";

const PALETTE: &str = r#"<color index="0" rgb="255 40 20"/><color index="100" rgb="40 255 90"/><color index="255" rgb="60 90 255"/>"#;

/// A gasket, which gives each variation something with a shape to bend.
const GASKET: &str = r#"<xform weight="1" color="0" linear="1" coefs=".5 0 0 .5 -.6 -.5"/>
    <xform weight="1" color=".5" linear="1" coefs=".5 .1 0 .5 .7 -.3"/>
    <xform weight="1" color="1" linear="1" coefs=".5 0 -.1 .5 0 .6"/>"#;

fn flame(attributes: &str, inside: &str) -> String {
    format!(
        r#"<flame size="96 72" scale="22" quality="150" temporal_samples="1" {attributes}>{inside}{PALETTE}</flame>"#
    )
}

#[track_caller]
fn assert_like_flam3(folder: &Folder, renderers: &mut [Renderer], text: &str, what: &str) {
    folder.write("a.flame", text);
    let output = flam3::render(folder, "a.flame", 1);
    assert!(
        output.status.success() && !errors(&output).contains("unrecognized"),
        "{what}: {}",
        errors(&output)
    );
    let (reference, scene) =
        (Picture::open(&folder.path("flam3.png")), Scene::from_bytes(text.as_bytes()).unwrap());
    for renderer in renderers {
        let image = renderer.render(&scene, &Settings::for_scene(&scene, 96, 72)).unwrap();
        let ours = Picture::of_rgba(96, &image.rgba);
        let (correlation, level) = ours.likeness(&reference);
        assert!(
            correlation > 0.99 && (level - 1.0).abs() < 0.03,
            "{what} on {:?}: {correlation}, {level}",
            renderer.backend()
        );
    }
}

#[test]
fn each_variation_matches_flam3() {
    let (true, folder, mut renderers) =
        (is_installed("flam3-render"), Folder::new(), renderers().collect::<Vec<_>>())
    else {
        return;
    };
    assert_eq!(VARIATIONS.split_whitespace().count(), 99);
    for entry in VARIATIONS.split_whitespace() {
        let (name, parameters) = entry.split_once(':').unwrap_or((entry, ""));
        let parameter = |pair: &str| {
            pair.split_once('=').map(|(key, value)| format!(" {name}_{key}=\"{value}\""))
        };
        let parameters: String = parameters.split(',').filter_map(parameter).collect();
        let carrier = if name == "pre_blur" { r#"linear="1""# } else { "" };
        let last = format!(
            r#"<finalxform color_speed="0" {name}=".8" {carrier}{parameters} coefs=".9 .3 -.2 .8 .35 .45"/>"#
        );
        assert_like_flam3(&folder, &mut renderers, &flame("", &format!("{GASKET}{last}")), name);
    }
}

#[test]
fn each_part_of_a_flame_matches_flam3() {
    let (true, folder, mut renderers) =
        (is_installed("flam3-render"), Folder::new(), renderers().collect::<Vec<_>>())
    else {
        return;
    };
    let swirl = r#"<xform weight="1" color=".2" color_speed=".3" swirl=".5" linear=".3" coefs=".7 .2 -.3 .6 .2 .1" post=".9 .2 0 .9 .1 0""#;
    let cases = [
        (r#"center=".3 -.2" rotate="25" zoom=".5""#, GASKET.to_owned()),
        (
            r#"gamma="2.2" brightness="9" vibrancy=".4" gamma_threshold=".2" background=".1 .2 .4""#,
            GASKET.to_owned(),
        ),
        (r#"brightness="40" highlight_power="1" palette_mode="linear""#, GASKET.to_owned()),
        (
            r#"supersample="2" filter="1.2" estimator_radius="5" estimator_minimum="1" estimator_curve=".6""#,
            format!("{GASKET}{swirl}/>"),
        ),
        (
            r#"supersample="3" estimator_radius="0" palette="15" hue=".3""#,
            format!("{GASKET}{swirl}/>"),
        ),
        ("", format!(r#"{GASKET}{swirl} opacity=".6" chaos="0 3 1 .2"/><symmetry kind="-3"/>"#)),
        (
            "",
            format!(
                r#"{GASKET}<finalxform color="1" color_speed=".4" opacity=".5" spherical="1" coefs="1 0 0 1 0 0"/>"#
            ),
        ),
        // Ten, fourteen and eighteen maps, with the symmetry before and after the others.
        ("", format!(r#"{GASKET}{swirl}/><symmetry kind="7"/>"#)),
        ("", format!(r#"<symmetry kind="11"/>{GASKET}{swirl}/>"#)),
        ("", format!(r#"{GASKET}{swirl}/><symmetry kind="15"/>"#)),
        (
            "",
            format!(
                r#"{GASKET}<finalxform color_speed="0" ngon="1" ngon_sides="-4" ngon_power="1" coefs="1 0 0 1 0 0"/>"#
            ),
        ),
        // With no offset, waves takes sines of huge numbers, which scatter the walker.
        ("", format!(r#"{GASKET}<xform weight="2" waves="1" coefs=".6 .1 .4 .5 0 0"/>"#)),
        // Half of all steps fly off, and are taken again.
        ("", format!(r#"{GASKET}<xform weight="1" linear="1" coefs="1e12 0 0 1e12 0 0"/>"#)),
        // Purely linear, with every feature that pieces have to fold in.
        (
            "",
            GASKET.replacen("/>", r#" opacity=".7" chaos="1 0 2" post="1 0 .2 1 0 0"/>"#, 1)
                + r#"<finalxform color="1" color_speed=".3" linear=".9" coefs="0 1 -1 0 .2 0"/>"#,
        ),
    ];
    for (attributes, inside) in &cases {
        assert_like_flam3(
            &folder,
            &mut renderers,
            &flame(attributes, inside),
            &format!("{attributes} {inside}"),
        );
    }
    assert!(folder.json("render a.flame --points 1e7 -o a.png")["pieces"].as_u64() > Some(100));
}

#[test]
fn flam3_draws_our_converted_presets_as_we_do() {
    let (true, folder) = (is_installed("flam3-render"), Folder::new()) else { return };
    for preset in ["flame-bloom", "flame-pearls", "flame-mandala"] {
        folder.run(&format!("convert {preset} --rotate 20 -o a.flame"));
        folder.write(
            "a.flame",
            flam3::resized(&String::from_utf8(folder.read("a.flame")).unwrap(), [96, 72], 300.0),
        );
        assert!(flam3::render(&folder, "a.flame", 1).status.success());
        let ours =
            folder.picture(&format!("render {preset} --rotate 20 --size 96x72 --points 2e6"));
        let (correlation, level) = ours.likeness(&Picture::open(&folder.path("flam3.png")));
        assert!(
            correlation > 0.99 && (level - 1.0).abs() < 0.03,
            "{preset}: {correlation}, {level}"
        );
    }
}

#[test]
fn flam3_draws_a_scene_with_mitchells_filter_at_our_level() {
    let (true, folder) = (is_installed("flam3-render"), Folder::new()) else { return };
    let maps = "[[map]]\nscale = 0.5\noffset = [0.5, 0]\nvariations = { swirl = 1 }\n\
        [[map]]\nscale = 0.5\noffset = [-0.5, 0]\n[[map]]\nscale = 0.5\noffset = [0, 0.8]";
    let look = "[look]\ncolor = 'palette'\n[tone]\ncurve = 'flame'\nfilter_shape = 'mitchell'";
    folder.write("a.toml", format!("{maps}\n{look}\n[render]\nsize = [160, 120]\npoints = 2e6"));
    assert!(errors(&folder.run("convert a.toml -o a.flame")).contains("a Gaussian one stands in"));
    assert!(flam3::render(&folder, "a.flame", 1).status.success());
    let (_, level) =
        folder.picture("render a.toml").likeness(&Picture::open(&folder.path("flam3.png")));
    assert!((level - 1.0).abs() < 0.04, "{level}");
}

#[test]
fn a_numbered_palette_that_is_not_installed_gets_a_note_and_a_default() {
    let folder = Folder::new();
    folder.write(
        "a.flame",
        format!(r#"<flame size="40 30" scale="9" palette="15">{GASKET}</flame>"#),
    );
    let output = folder
        .command("render a.flame -o a.png")
        .env("flam3_palettes", "nowhere")
        .output()
        .unwrap();
    assert!(
        output.status.success() && errors(&output).contains("palette 15 needs flam3-palettes.xml")
    );
    let picture = Picture::open(&folder.path("a.png"));
    assert!(picture.width == 40 && picture.mean() > 5.0);
}

#[test]
fn scattered_points_count_the_same_on_any_number_of_threads() {
    let folder = Folder::new();
    // Half of all steps go to one spot, which fills its cell many times over.
    folder.write(
        "spot.toml",
        "[[map]]\nscale = 0\nweight = 1\n[[map]]\nweight = 1\n\
             variations = { blur = 1 }\n[camera]\nspan = 3\ncenter = [0.001, 0.001]",
    );
    let render = |threads: u32| {
        let flags = "--size 300 --supersample 1 --points 3e6 --backend cpu -o a.png";
        let (density, report) =
            folder.density(&format!("render spot.toml {flags} --threads {threads}"));
        assert!(report["hits"] == 3_000_000 && (density[150 * 300 + 149] - 0.5).abs() < 0.01);
        (density, Picture::open(&folder.path("a.png")).pixels)
    };
    assert!(render(1) == render(32));
}

#[test]
fn the_fifth_bad_step_in_a_row_stands_and_is_plotted_at_random() {
    // Map 0 goes to a point outside the square that bad steps land in; map 1 always goes bad.
    let text = "[[map]]\nscale = 0\noffset = [3, 0]\nweight = 1\n\
        [[map]]\nscale = 0\noffset = [1e11, 0]\nweight = 4\nvariations = { linear = 1, sinusoidal = 1 }\n\
        [camera]\ncenter = [2, 0]\nspan = 8";
    for mut renderer in crate::support::renderers() {
        let mut settings = crate::support::settings(2, 1, 4e6);
        settings.supersample = 1;
        let hits = renderer.count(&crate::support::scene(text), &settings).unwrap();
        let share = hits[0] as f64 / 4e6;
        assert!(
            hits[0] + hits[1] == 4_000_000 && (share - 0.8f64.powi(5)).abs() < 0.002,
            "{hits:?}"
        );
    }
}
