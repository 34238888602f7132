//! Builds a sunflower of bubbles from two maps, and saves it as a PNG.
//!
//! `cargo run --release --example build_scene -- sunflower.png`

use chaosgame::{
    Backend, Camera, Color, Coloring, Curve, Look, Map, Renderer, SceneBuilder, Settings, Tone,
};

const GOLDEN_ANGLE_DEGREES: f64 = 137.508;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args_os().nth(1).ok_or("usage: build_scene OUT.png")?;

    // Wraps the whole picture into one seed on the rim, and resets its colour.
    let seed = Map::similarity(2.6, 0.0, [0.0, 0.0])
        .with_variation("bubble", 0.152, &[])?
        .with_post([1.0, 0.0, 0.0, 1.0, 1.0, 0.0])
        .with_weight(1.0)
        .with_palette_index(0.0)
        .with_color_speed(1.0);
    // Makes each seed from the last: a little smaller, further in, and warmer.
    let spiral = Map::similarity(0.985, GOLDEN_ANGLE_DEGREES, [0.0, 0.0])
        .with_weight(36.0)
        .with_palette_index(1.0)
        .with_color_speed(0.018);

    let look = Look::default()
        .with_coloring(Coloring::Palette)
        .with_palette([0x2850ff, 0x10c8d8, 0xfff0c0, 0xffa030, 0xff3060].map(Color::hex))
        .with_background(Color::from_css("hsl(230, 60%, 4%)")?)
        .with_tone(Tone::new(Curve::Flame).with_brightness(3.4).with_gamma(2.0));
    let scene = SceneBuilder::maps([seed, spiral])
        .with_camera(Camera::default().with_center([0.03, 0.0])?.with_span(2.4))
        .with_look(look)
        .build()?;

    let image = Renderer::new(Backend::Auto)?.render(&scene, &Settings::new(1000, 1000))?;
    Ok(image.save_png(path)?)
}
