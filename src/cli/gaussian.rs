//! Stands a Gaussian filter in for Mitchell's, which among flame programs only JWildfire has.

use crate::formats::is_for_jwildfire;
use crate::scene::{Background, Color, Curve, Filter, Scene};
use crate::{Backend, Renderer, Result, Settings};

/// Caps on the test renders. The mean level depends on the size and the points, so the scene's own
/// are used up to these limits.
const MAX_PIXELS: u32 = 1 << 20;
const MAX_POINTS: f64 = 1e8;
/// The brightness is found by bisection, within twice this many stops of the scene's.
const FIRST_STEP_STOPS: f64 = 2.0;
const HALVINGS: u8 = 7;

/// A copy of `scene` with a Gaussian filter and the same mean level, if only the Mitchell filter
/// keeps flam3 from drawing it.
///
/// Mitchell's filter dims a sparse picture more than a dense one, so the brightness that makes up
/// for it is found by drawing both.
pub fn in_place_of_mitchell(scene: &Scene) -> Result<Option<Scene>> {
    let mut twin = scene.clone();
    twin.look.tone.flame.filter = Filter::Gaussian;
    let tone = scene.look.tone;
    if tone.curve != Curve::Flame
        || tone.flame.filter != Filter::Mitchell
        || is_for_jwildfire(&twin)
    {
        return Ok(None);
    }
    let [width, height] = scene.print.size.unwrap_or(crate::formats::DEFAULT_FLAME_SIZE);
    let shrink = (f64::from(width) * f64::from(height) / f64::from(MAX_PIXELS)).sqrt().max(1.0);
    let [width, height] = [width, height].map(|side| (f64::from(side) / shrink).ceil() as u32);
    let mut settings = Settings::for_scene(scene, width, height);
    settings.points = Some(settings.default_points.min(MAX_POINTS) as u64);
    let mut renderer = Renderer::new(Backend::Cpu)?;
    let mut total_level = |scene: &Scene| -> Result<f64> {
        let mut on_black = scene.clone();
        on_black.look.background = Background::Solid(Color::BLACK);
        let image = renderer.render(&on_black, &settings)?;
        let channels = image.rgba.chunks(4).flat_map(|pixel| &pixel[..3]);
        Ok(channels.map(|&level| f64::from(level)).sum())
    };
    let wanted = total_level(scene)?;
    let mut stops = 0.0;
    for step in (0..HALVINGS).map(|halving| FIRST_STEP_STOPS / f64::from(1 << halving)) {
        stops += if total_level(&twin)? < wanted { step } else { -step };
        twin.look.tone.flame.brightness = tone.flame.brightness * stops.exp2();
    }
    Ok(Some(twin))
}
