//! A flame's size, view and projection.

use super::reading::Reading;
use super::xml::{Attributes, Element};
use crate::formats::collection::Fault;
use crate::scene::{
    Camera, Color, Copies, Focus, MAX_POINTS, MAX_SIDE_PIXELS, MAX_SUPERSAMPLE, Print, Projection,
    Scene, Size, check_range,
};
use crate::system::View;
use crate::variation::Dialect;
use crate::words::{choose, exact, name_of};
use glam::{DVec2, DVec3};

/// A `quality` up to this is an editor's preview setting, and is replaced by `RAISED_QUALITY`.
const MAX_PREVIEW_QUALITY: f64 = 5.0;
const RAISED_QUALITY: f64 = 100.0;
/// The radius of the blur for each unit out of focus, at a `cam_dof` of 1.
const BLUR_PER_DOF: f64 = 0.1;
const COPIES: [(&str, Copies); 4] = [
    ("NONE", Copies::None),
    ("POINT", Copies::Around),
    ("X_AXIS", Copies::LeftAndRight),
    ("Y_AXIS", Copies::UpAndDown),
];

/// JWildfire's attributes that need no conversion: the name, our field, and JWildfire's default.
fn jwildfires_own(projection: &mut Projection) -> [(&'static str, &mut f64, f64); 17] {
    let focus_z = if projection.focus == Focus::Point { "cam_zfocus" } else { "cam_zpos" };
    [
        ("cam_pos_x", &mut projection.shift.x, 0.0),
        ("cam_pos_y", &mut projection.shift.y, 0.0),
        ("cam_pos_z", &mut projection.shift.z, 0.0),
        ("cam_xfocus", &mut projection.focus_point.x, 0.0),
        ("cam_yfocus", &mut projection.focus_point.y, 0.0),
        (focus_z, &mut projection.focus_point.z, 0.0),
        ("cam_dof_area", &mut projection.focus_radius, 0.5),
        ("cam_dof_exponent", &mut projection.focus_root, 2.0),
        ("cam_zdimish", &mut projection.haze, 0.0),
        ("cam_zdimdist", &mut projection.haze_height, 0.0),
        ("antialias_amount", &mut projection.jitter, 0.25),
        ("antialias_radius", &mut projection.jitter_cells, 0.5),
        ("post_symmetry_order", &mut projection.copy_count, 3.0),
        ("post_symmetry_centre_x", &mut projection.copy_center.x, 0.0),
        ("post_symmetry_centre_y", &mut projection.copy_center.y, 0.0),
        ("post_symmetry_distance", &mut projection.copy_gap, 1.25),
        ("post_symmetry_rotation", &mut projection.copy_turn_degrees, 6.0),
    ]
}

/// In 3D, JWildfire rotates the picture about the origin, and not about its centre. This rotates
/// the projection's shift and focus point to match, and returns the rotated `center`.
fn turned(projection: &mut Projection, center: DVec2, degrees: f64) -> DVec2 {
    let turn = DVec2::from_angle(if projection.is_3d() { degrees.to_radians() } else { 0.0 });
    projection.shift = turn.rotate(projection.shift.truncate()).extend(projection.shift.z);
    projection.focus_point =
        turn.rotate(projection.focus_point.truncate()).extend(projection.focus_point.z);
    turn.rotate(center)
}

pub fn read(reading: &mut Reading, flame: &Element, scene: &mut Scene) -> Result<(), Fault> {
    let number = |key, default| flame.number_or(key, default);
    let size = flame.array("size")?.unwrap_or([100.0; 2]);
    (size.iter().try_for_each(|&side| check_range("size", side, 1.0, MAX_SIDE_PIXELS.into())))
        .map_err(|cause| flame.fault(cause))?;
    let zoom = number("zoom", 0.0)?.exp2();
    let pixels_per_unit = number("scale", 50.0)? * zoom * number("cam_zoom", 1.0)?;
    let by_angle = flame.number("angle")?.map(|angle| -angle.to_degrees());
    let rotate_degrees = 0.0 - flame.number("rotate")?.or(by_angle).unwrap_or(0.0);
    let mut center = DVec2::from(flame.array("center")?.unwrap_or_default());

    // Early 3D releases of Apophysis give the eye's distance, which is the reciprocal.
    let by_distance = flame.number("cam_dist")?.map(f64::recip);
    let convergence = flame.number("cam_perspective")?.or(flame.number("cam_persp")?);
    let mut projection = Projection {
        spin_degrees: 0.0 - number("cam_yaw", 0.0)?.to_degrees(),
        pitch_degrees: number("cam_pitch", 0.0)?.to_degrees(),
        convergence: convergence.or(by_distance).unwrap_or(0.0),
        blur: number("cam_dof", 0.0)? * BLUR_PER_DOF,
        ..Projection::default()
    };
    if reading.is_jwildfire() {
        read_jwildfires(reading, flame, &mut projection)?;
        center = turned(&mut projection, center, rotate_degrees);
    } else {
        projection.height = number("cam_zpos", 0.0)?;
        let curve = number("blur_curve", 0.0)?;
        if curve > 0.0 {
            projection.blur_growth = 10.0 * pixels_per_unit / DVec2::from(size) / curve.sqrt();
        }
    }
    for (name, value, range) in projection.settings() {
        *value = reading.within(name, *value, range);
    }
    scene.projection = projection;
    let span = Some(size[1] / pixels_per_unit);
    scene.camera =
        Camera { center: Some(center.into()), span, zoom: 1.0, rotate_degrees, y_down: true };

    let supersample = flame.number("supersample")?.or(flame.number("oversample")?).unwrap_or(1.0);
    let supersample =
        reading.within("supersample", supersample, [1.0, MAX_SUPERSAMPLE.into()]).floor();
    let mut quality = number("quality", if reading.is_jwildfire() { RAISED_QUALITY } else { 1.0 })?;
    if quality <= MAX_PREVIEW_QUALITY && !reading.is_ours {
        let given = exact(quality);
        reading.note(format!("a quality of {given} is a preview's, so {RAISED_QUALITY} is used; --points sets another"));
        quality = RAISED_QUALITY;
    }
    let samples = if reading.is_jwildfire() { supersample } else { zoom * zoom };
    scene.print = Print {
        size: Some(size.map(|side| side as u32)),
        points: Some(((quality * samples * size[0] * size[1]).round() as u64).clamp(1, MAX_POINTS)),
        supersample: Some(supersample as u32),
        ..Print::default()
    };
    Ok(())
}

fn read_jwildfires(
    reading: &mut Reading,
    flame: &Element,
    projection: &mut Projection,
) -> Result<(), Fault> {
    let number = |key, default| flame.number_or(key, default);
    projection.focus = if number("new_dof", 0.0)? == 1.0 { Focus::Point } else { Focus::Front };
    // `cam_zpos` is unused where the focus is a point. Mark it as read, so it is not reported.
    flame.get("cam_zpos");
    for (key, value, default) in jwildfires_own(projection) {
        *value = number(key, default)?;
    }
    (projection.yaw_degrees, projection.clips) = (number("cam_roll", 0.0)?.to_degrees(), true);
    projection.blur *= number("cam_dof_scale", 1.0)?;
    projection.blur_rim = 1.0 - number("cam_dof_fade", 1.0)?.clamp(0.0, 1.0);
    projection.haze_color = flame.color("cam_zdimcolor")?.unwrap_or(Color::BLACK);
    let copies =
        choose("post_symmetry_type", flame.get("post_symmetry_type").unwrap_or("NONE"), &COPIES);
    projection.copies = copies.map_err(|cause| flame.fault(cause))?;
    if projection.copies == Copies::None
        || projection.copies == Copies::Around && projection.copy_count < 2.0
    {
        let plain = Projection::default();
        projection.copies = plain.copies;
        projection.copy_count = plain.copy_count;
        projection.copy_center = plain.copy_center;
        projection.copy_gap = plain.copy_gap;
        projection.copy_turn_degrees = plain.copy_turn_degrees;
    }
    if projection.blur != 0.0 && flame.get("cam_dof_shape").is_some_and(|shape| shape != "BUBBLE") {
        reading.unsupported.insert("a shaped blur (cam_dof_shape)".to_owned());
    }
    Ok(())
}

/// Whether only JWildfire's dialect can express this projection.
pub fn needs_jwildfire(projection: &Projection) -> bool {
    projection.copies != Copies::None
        || projection.jitters()
        || projection.is_3d()
            && (projection.clips
                || [projection.yaw_degrees, projection.haze] != [0.0; 2]
                || projection.shift != DVec3::ZERO)
        || projection.blur != 0.0
            && (projection.focus != Focus::Plane
                || projection.blur_rim != 0.0
                || projection.focus_point.z != 0.0)
}

/// `center` is the view's centre, with y down. Returns whether all of the projection was written.
pub fn write(
    scene: &Scene,
    dialect: Dialect,
    (view, center, size): (&View, DVec2, Size),
    to: &mut Attributes,
) -> bool {
    const DEFAULT_QUALITY: f64 = 200.0;
    let (mut projection, is_jwildfire) = (scene.projection, dialect == Dialect::JWildfire);
    let center =
        if is_jwildfire { turned(&mut projection, center, -view.rotate_degrees) } else { center };
    let (pixels_per_unit, supersample) = (f64::from(size.height) / view.span, supersample(scene));
    let samples = size.pixels() as f64 * if is_jwildfire { supersample } else { 1.0 };
    to.numbers("size", size.as_dvec2().to_array());
    to.numbers("center", center.to_array());
    to.number("scale", pixels_per_unit);
    to.number("rotate", -view.rotate_degrees);
    to.number(if is_jwildfire { "oversample" } else { "supersample" }, supersample);
    let quality = scene.print.points.map_or(DEFAULT_QUALITY, |points| points as f64 / samples);
    to.number("quality", quality);
    to.unless("cam_yaw", -projection.spin_degrees.to_radians(), 0.0);
    to.unless("cam_pitch", projection.pitch_degrees.to_radians(), 0.0);
    to.unless("cam_perspective", projection.convergence, 0.0);
    to.unless("cam_dof", projection.blur / BLUR_PER_DOF, 0.0);
    let grows = projection.blur_growth != DVec2::ZERO;
    if !is_jwildfire {
        to.unless("cam_zpos", projection.height, 0.0);
        let curve =
            (10.0 * pixels_per_unit / f64::from(size.height) / projection.blur_growth.y).powi(2);
        to.unless("blur_curve", if grows { curve } else { 0.0 }, 0.0);
        return true;
    }
    to.number("cam_roll", projection.yaw_degrees.to_radians());
    to.number("new_dof", f64::from(projection.focus == Focus::Point));
    to.number("cam_dof_fade", 1.0 - projection.blur_rim);
    to.color("cam_zdimcolor", projection.haze_color);
    to.text("post_symmetry_type", name_of(&projection.copies, &COPIES));
    jwildfires_own(&mut projection).into_iter().for_each(|(key, value, _)| to.number(key, *value));
    !projection.is_3d()
        || projection.clips
            && projection.height == 0.0
            && !grows
            && (projection.blur == 0.0 || projection.focus != Focus::Plane)
}

pub fn supersample(scene: &Scene) -> f64 {
    scene.print.supersample.unwrap_or(2).into()
}
