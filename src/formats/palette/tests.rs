use super::*;
use proptest::prelude::*;

fn gradients(text: &str) -> Result<Gradients> {
    read(io::Cursor::new(text), "file".as_ref())
}

#[track_caller]
fn colors(text: &str) -> Vec<[u8; 3]> {
    match gradients(text).and_then(|file| file.pick(None)) {
        Ok((Palette::Own(colors), _)) => colors.iter().map(|color| color.0).collect(),
        other => panic!("{text}: {other:?}"),
    }
}

#[test]
fn one_list_reads_the_same_however_it_is_written() {
    for text in [
        "255 0 51\n0 204 0 ; green\n102 51 255 the last",
        "256,0,51\n0,204,0\n102,51,256",
        "0 255 0 51\n1 0 204 0\n2 102 51 255",
        "255 0 51 0\n0 204 0 1\n102 51 255 2",
        "255 0 51 255\n0 204 0 255\n102 51 255 255",
        "0 1 0 .2\n.5 0 .8 0\n1 .4 .2 1",
        "id,name_length,r,g,b\n7,3,255,0,51\n2,5,0,204,0\n9,4,102,51,255",
        "[1, 0, 0.2],\n[0, 0.8, 0],\n[0.4, 0.2, 1]",
        "1;0;0,2\n0;0,8;0\n0,4;0,2;1",
        "; paint.net Palette File\nFFFF0033\nFF00CC00\nFF6633FF",
        "# shades of red, green and blue\n#ff0033\n#00cc00 Leaf green\n#63f",
        "#ff0033, #00cc00, #6633ff",
        "--rose: #ff0033;\nrgb(0, 204, 0)\n6633ff",
        "GIMP Palette\nName: x\n#1st try\n255 0 51 7\n0 204 0 8\n102 51 255 9",
        "0 255 0 51 5 255 0 51\n5 0 204 0 10 0 204 0\n10 102 51 255 15 102 51 255\nB 0 0 0",
        "# COLOR_MODEL = RGB\n-1 255/0/51 0 255/0/51 L\n0 #00cc00 1 #00cc00\n1 #63f 2 #63f ;top",
    ] {
        assert_eq!(colors(text), [[255, 0, 51], [0, 204, 0], [102, 51, 255]], "{text}");
    }
}

#[test]
fn what_could_be_read_two_ways_or_is_mistyped_is_refused() {
    for (text, cause) in [
        ("0 9 9 255\n100 0 50 255", ":1: it is not clear which of these 4 numbers"),
        ("9 8 7 6 5 4\n1 2 3 4 5 6", ":1: it is not clear which of these 6 numbers"),
        ("#264653\n#2a9d8\n#e9c46a", ":2: `#2a9d8` is not a colour"),
        ("# COLOR_MODEL = CMYK\n0 0 0 0 0 1 0 0 0 9", "only RGB and HSV"),
        ("GIMP Gradient\n2\n0 .5 1 0 0 0 1 1 1 1 1 0 0", "ends after 1 of its 2 segments"),
    ] {
        let error = gradients(text).and_then(|file| file.pick(None)).unwrap_err().to_string();
        assert!(error.contains(cause), "{text}: {error}");
    }
}

#[test]
fn uneven_stops_and_each_of_gimps_blends_follow_their_formulas() {
    let stops = colors("0 0 0 0\n20 255 0 0\n100 255 0 200");
    assert_eq!([stops[17], stops[51], stops[153]], [[85, 0, 0], [255, 0, 0], [255, 0, 100]]);

    // Entry 51 is a fifth of the way along, and half way to the middle.
    let grey =
        |shape: u8| colors(&format!("GIMP Gradient\n1\n0 .4 1 0 0 0 1 1 1 1 1 {shape} 0"))[51][0];
    let shares =
        [0.25, 0.2f64.powf(0.5f64.ln() / 0.4f64.ln()), 0.146_447, 0.661_438, 0.031_754, 0.0];
    assert_eq!([0, 1, 2, 3, 4, 5].map(grey), shares.map(|share| (255.0 * share).round() as u8));

    // From red to blue, the hue passes green in one direction and magenta in the other.
    let hues = |way: u8| colors(&format!("GIMP Gradient\n1\n0 .2 1 1 0 0 1 0 0 1 1 0 {way}"))[51];
    assert_eq!([1, 2].map(hues), [[0, 255, 0], [255, 0, 255]]);
    assert_eq!(colors("# COLOR_MODEL = +HSV\n0 0-1-1 1 360-1-1")[85], [0, 255, 0]);
}

#[test]
fn a_packs_gradients_are_picked_by_name_or_number() {
    let ugr =
        |name: &str, color: &str| format!("{name} {{\ngradient:\n index=0 color={color}\n}}\n");
    let pack =
        gradients(&[ugr("bad", "x"), ugr("Deep Red", "255"), ugr("green", "65280")].concat());
    let flame = |name: &str, hex: &str| {
        format!(
            "<flame name='{name}'><xform weight='1' linear='1'/><palette>{hex}</palette></flame>"
        )
    };
    let flames =
        ["<flame name='bad'/>".to_owned(), flame("Deep Red", "ff0000"), flame("green", "00ff00")];
    for pack in [pack.unwrap(), gradients(&flames.concat()).unwrap()] {
        let first = |wanted| pack.pick(wanted).map(|(palette, _)| palette.at(0.0).0).ok();
        let (red, green) = (Some([255, 0, 0]), Some([0, 255, 0]));
        assert_eq!(
            [None, Some("deep red"), Some("3"), Some("bad")].map(first),
            [red, red, green, None]
        );
        assert!(pack.pick(None).unwrap().1[0].contains("--palette-entry"));
        assert!(pack.pick(Some("gren")).unwrap_err().to_string().contains("did you mean `green`"));
    }
}

proptest! {
    #![proptest_config(crate::testing::seeded(300))]

    #[test]
    fn no_text_makes_a_panic_or_an_empty_palette(
        heading in "|GIMP Gradient\n[12]\n|# COLOR_MODEL = (RGB|HSV)\n|x \\{\ngradient:\nindex=0 color=|i r g b\n",
        body in "(((0|1|.5|255|-1|1e38|nan|#f00|é)[ ,/]){2,14}\n){1,4}",
    ) {
        if let Ok((palette, _)) = gradients(&(heading + &body)).and_then(|file| file.pick(None)) {
            prop_assert!(palette.stop_count() > 0);
        }
    }
}
