//! JWildfire's motion curves. Each replaces a number of the flame by its value at the flame's frame.

use super::reading::Reading;
use super::xml::Element;
use crate::formats::collection::Fault;
use crate::formats::text::excerpt;
use glam::{DAffine2, DVec2};
use std::f64::consts::PI;

const DEGREE: f64 = PI / 180.0;
/// Curves that are not named after their attribute: the curve, the attribute, the index among the
/// attribute's numbers, and the factor from the curve's unit to the attribute's.
const TARGETS: [(&str, &str, usize, f64); 12] = [
    ("centreX", "center", 0, 1.0),
    ("centreY", "center", 1, 1.0),
    ("pixelsPerUnit", "scale", 0, 1.0),
    ("camZoom", "cam_zoom", 0, 1.0),
    ("camRoll", "rotate", 0, 1.0),
    ("camPitch", "cam_pitch", 0, DEGREE),
    ("camYaw", "cam_yaw", 0, DEGREE),
    ("camBank", "cam_roll", 0, DEGREE),
    ("camPerspective", "cam_persp", 0, 1.0),
    ("camDOF", "cam_dof", 0, 1.0),
    ("gammaThreshold", "gamma_threshold", 0, 1.0),
    ("colorSymmetry", "symmetry", 0, 1.0),
];
const MATRICES: [(&str, &str); 6] = [
    ("xyCoeff", "coefs"),
    ("xyPostCoeff", "post"),
    ("yzCoeff", "yzCoefs"),
    ("yzPostCoeff", "yzPost"),
    ("zxCoeff", "zxCoefs"),
    ("zxPostCoeff", "zxPost"),
];
const ENTRIES: [&str; 6] = ["00", "01", "10", "11", "20", "21"];
/// The number of line segments that approximate each arc of a curve.
const SEGMENTS: u32 = 256;

/// Writes the value of each curve that is switched on into its attribute.
pub fn apply(
    reading: &mut Reading,
    flame: &mut Element,
    inside: &mut [Element],
) -> Result<(), Fault> {
    let frame = flame.number_or("frame", 1.0)?.max(0.0);
    let is_blurred = flame.number_or("motion_blur_length", 0.0)? > 0.0;
    for element in inside.iter_mut().chain([flame]) {
        let switched_on = element.attributes.iter().filter(|(_, value)| value == "true");
        let curves = switched_on.filter_map(|(name, _)| name.strip_suffix("_enabled"));
        for curve in curves.map(str::to_owned).collect::<Vec<_>>() {
            let knots = knots(element, &curve)?;
            if knots.is_empty() || curve.starts_with("grad_edit") {
                continue;
            }
            if is_blurred {
                reading.note("its motion blur is left out");
            }
            let value = value_at(frame, &knots, element.get(&format!("{curve}_interpolation")));
            if !set(element, &curve, value)? {
                reading.note(format!("the motion curve {} is not followed", excerpt(&curve)));
            }
        }
    }
    Ok(())
}

/// The knots of `curve`, with the frame as x and the value as y.
fn knots(element: &Element, curve: &str) -> Result<Vec<DVec2>, Fault> {
    let mut knots = Vec::new();
    let part = |axis: char, index: usize| element.number(&format!("{curve}_{axis}{index}"));
    while let (Some(frame), Some(value)) = (part('x', knots.len())?, part('y', knots.len())?) {
        knots.push(DVec2::new(frame, value));
    }
    Ok(knots)
}

/// Writes `value` into the attribute that `curve` animates. False if that is not found.
fn set(element: &mut Element, curve: &str, value: f64) -> Result<bool, Fault> {
    let name = curve.strip_suffix("_amountCurve").or(curve.strip_suffix("Curve")).unwrap_or(curve);
    let in_matrix = MATRICES.iter().find_map(|&(start, key)| {
        let entry = name.strip_prefix(start)?;
        Some((key, ENTRIES.iter().position(|&each| each == entry)?, 1.0))
    });
    let renamed = TARGETS.iter().find(|target| target.0 == name);
    let renamed = renamed.map(|&(_, key, place, unit)| (key, place, unit));
    let (key, place, unit) = in_matrix.or(renamed).unwrap_or((name, 0, 1.0));
    let mut numbers = element.peek_numbers(key)?;
    // Files leave out an identity matrix.
    if numbers.is_empty() && in_matrix.is_some() {
        numbers = DAffine2::IDENTITY.to_cols_array().into();
    }
    let Some(number) = numbers.get_mut(place) else { return Ok(false) };
    *number = value * unit;
    element.set_numbers(key, &numbers);
    Ok(true)
}

/// The curve's value at `frame`. The spline is parametric, so it is followed until x gets there.
fn value_at(frame: f64, knots: &[DVec2], interpolation: Option<&str>) -> f64 {
    let last = knots.len() - 1;
    let knot = |index: usize| knots[index.min(last)];
    let arc = |index: usize, t: f64| {
        let [before, from, to, after] =
            [index.saturating_sub(1), index, index + 1, index + 2].map(knot);
        match interpolation.filter(|_| last > 1) {
            // A parabola around each inner knot, between the middles of the lines beside it.
            Some("BEZIER") if index > 0 => {
                let start = if index == 1 { before } else { before.midpoint(from) };
                let end = if index + 1 == last { to } else { from.midpoint(to) };
                start.lerp(from, t).lerp(from.lerp(end, t), t)
            }
            Some("BEZIER") => from,
            // A Catmull-Rom spline, with the end knots doubled.
            Some("SPLINE") => {
                let (leaving, arriving) = ((to - before) / 2.0, (after - from) / 2.0);
                let bulge = (leaving - (to - from)).lerp((to - from) - arriving, t);
                from.lerp(to, t) + bulge * t * (1.0 - t)
            }
            _ => from.lerp(to, t),
        }
    };
    if frame <= knots[0].x {
        return knots[0].y;
    }
    let shares = || (1..=SEGMENTS).map(|segment| f64::from(segment) / f64::from(SEGMENTS));
    let mut before = knots[0];
    for point in (0..last).flat_map(|index| shares().map(move |t| arc(index, t))) {
        if point.x > frame && frame < knots[last].x {
            return before.lerp(point, (frame - before.x) / (point.x - before.x)).y;
        }
        before = point;
    }
    knots[last].y
}
