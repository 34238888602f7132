//! flam3's way from a pixel's filtered sums to its colour, and then a flame's grading.
//!
//! Colours stay sRGB-encoded throughout.

use super::light::{pow, where_lit};
use super::real::{Real, setting};
use super::{CURVE_STEPS, ToneCurve};

/// From colour and log density to sRGB with straight alpha. `place` is the pixel's column and row.
#[inline(always)]
pub(super) fn finish<R: Real>(tone: &ToneCurve, mut sums: [R; 4], place: [R; 2]) -> [R; 4] {
    for sum in &mut sums {
        *sum = (*sum * setting!(sum, tone.scale)).at_least(0.0);
    }
    let [red, green, blue, density] = sums;
    let one = density.constant(1.0);
    let (inverse_gamma, vibrancy) =
        (setting!(one, tone.inverse_gamma), setting!(one, tone.vibrancy));

    // Below the threshold, the gamma curve bends to a line.
    let threshold = setting!(one, tone.flame.gamma_threshold);
    let (curved, share) =
        (pow(density, inverse_gamma), (density / threshold.at_least(1e-30)).at_most(1.0));
    let linear = share * (one - share).times_plus(setting!(one, tone.flame.at_threshold), curved);
    let opacity = R::select(density.is_below(threshold), linear, curved);

    let gain = opacity * vibrancy / density.at_least(1e-30);
    let (gain, white) = tame_highlights(tone, red.at_least(green).at_least(blue), gain);
    let opacity = (opacity * setting!(one, tone.grade.cover)).at_least(0.0).at_most(1.0);
    let mut colors = [red, green, blue];
    for (value, under) in colors.iter_mut().zip(background(tone, place)) {
        let mut shown = value.times_plus(gain, white) + (one - opacity) * under;
        if R::may_want(tone.vibrancy != 1.0) {
            shown = shown + where_lit(*value, pow(*value, inverse_gamma) * (one - vibrancy), 0.0);
        }
        // flam3 rounds 256 times the value down, where we round 255 times it to the nearest.
        let shown = shown.times_plus(256.0 / 255.0, -0.5 / 255.0).at_least(0.0).at_most(1.0);
        *value = where_lit(density, shown, under);
    }

    let [red, green, blue] = saturated(tone, through_curves(tone, colors));
    let least = tone.background_like(one)[3];
    let alpha = opacity.at_least(red).at_least(green).at_least(blue).at_least(least);
    let alpha = where_lit(density, alpha, least);
    let divisor = alpha.at_least(1e-20);
    [red / divisor, green / divisor, blue / divisor, alpha]
}

/// The gain for a colour whose brightest channel is `peak`, and the white to add. A colour that is
/// too bright is scaled into range, and then paled or scaled back as `highlight_power` says.
#[inline(always)]
fn tame_highlights<R: Real>(tone: &ToneCurve, peak: R, gain: R) -> (R, R) {
    let (zero, one) = (peak.constant(0.0), peak.constant(1.0));
    let excess = (peak * gain * (256.0 / 255.0)).at_least(1.0);
    let is_too_bright = excess.is_above(1.0);
    if !R::may_hold(is_too_bright) {
        return (gain, zero);
    }
    let power = zero - setting!(one, tone.flame.highlight_power);
    let (kept, let_out) = (pow(excess, power.at_most(0.0)), power.at_least(0.0).at_most(1.0));
    let tamed = gain * (kept / excess).times_plus(one - let_out, let_out);
    let white = (one - kept) * (255.0 / 256.0);
    (R::select(is_too_bright, tamed, gain), R::select(is_too_bright, white, zero))
}

/// The plain background, or the gradient at this column and row of the image.
#[inline(always)]
fn background<R: Real>(tone: &ToneCurve, [column, row]: [R; 2]) -> [R; 3] {
    /// Mixes three colours that lie at -1, 0 and 1.
    #[inline(always)]
    fn mix<R: Real>([first, middle, last]: [R; 3], at: R) -> R {
        at.at_most(0.0) * (middle - first) + at.at_least(0.0) * (last - middle) + middle
    }
    let [red, green, blue, _] = tone.background_like(row);
    let (mut colors, has_backdrop) =
        ([red, green, blue], setting!(row, tone.grade.has_backdrop).is_not(0.0));
    if R::may_want(tone.grade.has_backdrop != 0) {
        let across = (column + 0.5) * 2.0 / setting!(row, tone.grade.image_pixels[0]) - 1.0;
        let down = (row + 0.5) * 2.0 / setting!(row, tone.grade.image_pixels[1]) - 1.0;
        for (channel, color) in colors.iter_mut().enumerate() {
            let mut columns = [[row; 3]; 3];
            for (index, entry) in tone.grade.backdrop.iter().enumerate() {
                let name = format_args!("tone.grade.backdrop[{index}][{channel}]");
                columns[index % 3][index / 3] = row.setting(name, entry[channel]);
            }
            let [left, middle, right] = columns;
            let mixed = mix([mix(left, down), mix(middle, down), mix(right, down)], across);
            *color = R::select(has_backdrop, mixed, *color);
        }
    }
    colors
}

#[inline(always)]
fn through_curves<R: Real>(tone: &ToneCurve, mut colors: [R; 3]) -> [R; 3] {
    let has_curves = setting!(colors[0], tone.grade.has_curves).is_not(0.0);
    if R::may_want(tone.grade.has_curves != 0) {
        for (channel, color) in colors.iter_mut().enumerate() {
            let place = color.at_least(0.0).square_root() * CURVE_STEPS as f32;
            let step = place.rounded_down().at_most(CURVE_STEPS as f32 - 1.0);
            let low = step.look_up("tone.grade.curves", &tone.grade.curves, channel);
            let high = (step + 1.0).look_up("tone.grade.curves", &tone.grade.curves, channel);
            *color = R::select(has_curves, low + (high - low) * (place - step), *color);
        }
    }
    colors
}

/// Adds the flame's saturation to the colour's own, in the HSL model.
#[inline(always)]
fn saturated<R: Real>(tone: &ToneCurve, mut colors: [R; 3]) -> [R; 3] {
    let [red, green, blue] = colors;
    let saturation = setting!(red, tone.grade.saturation);
    let changes = saturation.is_not(0.0);
    if R::may_want(tone.grade.saturation != 0.0) {
        let (high, low) = (red.at_least(green).at_least(blue), red.at_most(green).at_most(blue));
        let (lightness, chroma) = ((high + low) * 0.5, high - low);
        let max_chroma = lightness.at_most(red.constant(1.0) - lightness) * 2.0;
        let wanted = max_chroma.times_plus(saturation, chroma).at_most(max_chroma).at_least(0.0);
        let gain = wanted / chroma.at_least(1e-3);
        for color in &mut colors {
            *color = R::select(changes, (*color - lightness).times_plus(gain, lightness), *color);
        }
    }
    colors
}
