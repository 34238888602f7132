//! A flame's size, view and projection.

use super::read::Reading;
use super::xml::{Attributes, Element};
use crate::formats::collection::Fault;
use crate::plan::{Size, View};
use crate::scene::{
    Camera, Color, Copies, Focus, MAX_POINTS, MAX_SIDE_PIXELS, MAX_SUPERSAMPLE, Print, Projection,
    Scene, check_range,
};
use crate::variation::Dialect;
use crate::words::{choose, exact, name_of};
use glam::{DVec2, DVec3};

/// Editors save the quality of their preview, which nobody means as the picture's.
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

/// The numbers that JWildfire has as we do, each with its default there.
fn jwildfires_own(own: &mut Projection) -> [(&'static str, &mut f64, f64); 17] {
    [
        ("cam_pos_x", &mut own.shift.x, 0.0),
        ("cam_pos_y", &mut own.shift.y, 0.0),
        ("cam_pos_z", &mut own.shift.z, 0.0),
        ("cam_xfocus", &mut own.focus_point.x, 0.0),
        ("cam_yfocus", &mut own.focus_point.y, 0.0),
        (
            if own.focus == Focus::Point { "cam_zfocus" } else { "cam_zpos" },
            &mut own.focus_point.z,
            0.0,
        ),
        ("cam_dof_area", &mut own.focus_radius, 0.5),
        ("cam_dof_exponent", &mut own.focus_root, 2.0),
        ("cam_zdimish", &mut own.haze, 0.0),
        ("cam_zdimdist", &mut own.haze_height, 0.0),
        ("antialias_amount", &mut own.jitter, 0.25),
        ("antialias_radius", &mut own.jitter_cells, 0.5),
        ("post_symmetry_order", &mut own.copy_count, 3.0),
        ("post_symmetry_centre_x", &mut own.copy_center.x, 0.0),
        ("post_symmetry_centre_y", &mut own.copy_center.y, 0.0),
        ("post_symmetry_distance", &mut own.copy_gap, 1.25),
        ("post_symmetry_rotation", &mut own.copy_turn_degrees, 6.0),
    ]
}

/// In three dimensions JWildfire turns the picture about the origin, and not about its centre.
fn turned(projection: &mut Projection, center: DVec2, degrees: f64) -> DVec2 {
    let turn = DVec2::from_angle(if projection.is_3d() { degrees.to_radians() } else { 0.0 });
    projection.shift = turn.rotate(projection.shift.truncate()).extend(projection.shift.z);
    projection.focus_point =
        turn.rotate(projection.focus_point.truncate()).extend(projection.focus_point.z);
    turn.rotate(center)
}

pub fn read(reading: &mut Reading, flame: &Element, scene: &mut Scene) -> Result<(), Fault> {
    let number = |key, default| Ok(flame.number(key)?.unwrap_or(default));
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
    let mut own = Projection {
        spin_degrees: 0.0 - number("cam_yaw", 0.0)?.to_degrees(),
        pitch_degrees: number("cam_pitch", 0.0)?.to_degrees(),
        convergence: convergence.or(by_distance).unwrap_or(0.0),
        blur: number("cam_dof", 0.0)? * BLUR_PER_DOF,
        ..Projection::default()
    };
    if reading.is_jwildfire() {
        read_jwildfires(reading, flame, &mut own)?;
        center = turned(&mut own, center, rotate_degrees);
    } else {
        own.height = number("cam_zpos", 0.0)?;
        let curve = number("blur_curve", 0.0)?;
        if curve > 0.0 {
            own.blur_growth = 10.0 * pixels_per_unit / DVec2::from(size) / curve.sqrt();
        }
    }
    for (name, value, range) in own.settings() {
        *value = reading.within(name, *value, range);
    }
    scene.projection = own;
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
    own: &mut Projection,
) -> Result<(), Fault> {
    let number = |key, default| Ok(flame.number(key)?.unwrap_or(default));
    own.focus = if number("new_dof", 0.0)? == 1.0 { Focus::Point } else { Focus::Front };
    // It has no use where the focus is a point. Asking keeps it from being reported.
    flame.get("cam_zpos");
    for (key, value, default) in jwildfires_own(own) {
        *value = number(key, default)?;
    }
    (own.yaw_degrees, own.clips) = (number("cam_roll", 0.0)?.to_degrees(), true);
    own.blur *= number("cam_dof_scale", 1.0)?;
    own.blur_rim = 1.0 - number("cam_dof_fade", 1.0)?.clamp(0.0, 1.0);
    own.haze_color = flame.color("cam_zdimcolor")?.unwrap_or(Color::BLACK);
    let copies =
        choose("post_symmetry_type", flame.get("post_symmetry_type").unwrap_or("NONE"), &COPIES);
    own.copies = copies.map_err(|cause| flame.fault(cause))?;
    if own.copies == Copies::None || own.copies == Copies::Around && own.copy_count < 2.0 {
        let Projection { copies, copy_count, copy_center, copy_gap, copy_turn_degrees, .. } =
            Projection::default();
        *own = Projection { copies, copy_count, copy_center, copy_gap, copy_turn_degrees, ..*own };
    }
    if own.blur != 0.0 && flame.get("cam_dof_shape").is_some_and(|shape| shape != "BUBBLE") {
        reading.unsupported.insert("a shaped blur (cam_dof_shape)".to_owned());
    }
    Ok(())
}

/// Whether only JWildfire's dialect can say it.
pub fn needs_jwildfire(own: &Projection) -> bool {
    own.copies != Copies::None
        || own.jitters()
        || own.is_3d()
            && (own.clips || [own.yaw_degrees, own.haze] != [0.0; 2] || own.shift != DVec3::ZERO)
        || own.blur != 0.0
            && (own.focus != Focus::Plane || own.blur_rim != 0.0 || own.focus_point.z != 0.0)
}

/// `center` is the view's, where y points down. Says whether all of the projection was written.
pub fn write(
    scene: &Scene,
    dialect: Dialect,
    (view, center, size): (&View, DVec2, Size),
    to: &mut Attributes,
) -> bool {
    const DEFAULT_QUALITY: f64 = 200.0;
    let (mut own, is_jwildfire) = (scene.projection, dialect == Dialect::JWildfire);
    let center = if is_jwildfire { turned(&mut own, center, -view.rotate_degrees) } else { center };
    let (pixels_per_unit, supersample) = (f64::from(size.height) / view.span, supersample(scene));
    let samples = size.pixels() as f64 * if is_jwildfire { supersample } else { 1.0 };
    to.numbers("size", size.as_dvec2().to_array());
    to.numbers("center", center.to_array());
    to.number("scale", pixels_per_unit);
    to.number("rotate", -view.rotate_degrees);
    to.number(if is_jwildfire { "oversample" } else { "supersample" }, supersample);
    to.number(
        "quality",
        scene.print.points.map_or(DEFAULT_QUALITY, |points| points as f64 / samples),
    );
    to.unless("cam_yaw", -own.spin_degrees.to_radians(), 0.0);
    to.unless("cam_pitch", own.pitch_degrees.to_radians(), 0.0);
    to.unless("cam_perspective", own.convergence, 0.0);
    to.unless("cam_dof", own.blur / BLUR_PER_DOF, 0.0);
    let grows = own.blur_growth != DVec2::ZERO;
    if !is_jwildfire {
        to.unless("cam_zpos", own.height, 0.0);
        let curve = (10.0 * pixels_per_unit / f64::from(size.height) / own.blur_growth.y).powi(2);
        to.unless("blur_curve", if grows { curve } else { 0.0 }, 0.0);
        return true;
    }
    to.number("cam_roll", own.yaw_degrees.to_radians());
    to.number("new_dof", f64::from(own.focus == Focus::Point));
    to.number("cam_dof_fade", 1.0 - own.blur_rim);
    to.color("cam_zdimcolor", own.haze_color);
    to.text("post_symmetry_type", name_of(&own.copies, &COPIES));
    jwildfires_own(&mut own).into_iter().for_each(|(key, value, _)| to.number(key, *value));
    !own.is_3d()
        || own.clips
            && own.height == 0.0
            && !grows
            && (own.blur == 0.0 || own.focus != Focus::Plane)
}

pub fn supersample(scene: &Scene) -> f64 {
    scene.print.supersample.unwrap_or(2).into()
}
