//! Formulas that set or use the height of a point.

use super::*;

pub const KINDS: &[Kind] = &[
    Kind::new("flatten", "Presses space onto the plane.", |v, p| {
        keep_plane(v, p);
        // A literal, whatever the weight, so that later work on z drops out of the recording.
        v.sum.z = num(0.0);
    })
    .post_in_jwildfire(),
    // JWildfire's `pre_flatten` acts on a sum that is still empty.
    Kind::new("pre_flatten", "Changes nothing.", |_, _| {}),
    Kind::new("post_flatten", "Presses the result toward the plane.", |v, _| {
        let is_full = v.weight.value().abs() >= 1.0;
        v.sum.z = if is_full { num(0.0) } else { v.z * (1.0 - abs(v.weight)) };
    }),
    Kind::new("zscale", "Passes on the height alone.", |v, _| raise(v, v.z)),
    Kind::new("pre_zscale", "Stretches the input's height.", |v, _| v.sum.z *= v.weight),
    // JWildfire calls this `post_zscale_wf`, but runs it within the sum.
    Kind::new("zscale_wf", "Stretches and lifts the height of the sum so far.", |v, p| {
        keep_plane(v, p);
        v.sum.z = v.sum_or_input(p).z * v.weight + v.parameter("ztranslate", 0.0);
    })
    .aliases(&["post_zscale_wf"]),
    Kind::new("ztranslate", "Lifts the plane.", lift).blur(),
    Kind::new("pre_ztranslate", "Lifts the input.", lift),
    Kind::new("post_ztranslate_wf", "Lifts the result.", lift),
    Kind::new("zcone", "Lifts the plane into a cone.", |v, p| {
        keep_plane(v, p);
        raise(v, p.length());
    }),
    Kind::new("zblur", "Blurs the height.", |v, _| raise(v, random_gaussian())).blur(),
    Kind::new("extrude", "Draws the plane out into a slab with a solid face.", |v, p| {
        keep_plane(v, p);
        let is_on_face = random().lt(v.parameter("root_face", 0.5));
        v.sum.z = select(is_on_face, max(v.weight, 0.0), random() * v.weight);
    }),
    Kind::new("depth", "Enlarges space with its distance from the plane.", depth),
    Kind::new("post_depth", "Enlarges the result with its distance from the plane.", depth),
    Kind::new("inflateZ_1", "Tilts the plane, with a fold at its centre.", |v, p| {
        raise(v, p.normalize().y - 2.0 * p.y);
    }),
    Kind::new("inflateZ_2", "Tilts the plane along a diagonal.", |v, p| {
        raise(v, 0.25 - (p.x + p.y) * (2.0 / 3.0));
    }),
    Kind::new("inflateZ_3", "Lifts the plane into waves that grow around the centre.", |v, p| {
        raise(v, 0.2 * (PI - angle(p)) * cos(3.0 * angle(p) + p.y - p.x));
    }),
    Kind::new("inflateZ_4", "Lifts the plane into two opposite spiral ramps.", |v, p| {
        raise(v, 0.25 * (FRAC_PI_2 - angle(p)) * random_sign());
    }),
    Kind::new("inflateZ_5", "Lifts the plane in one wave around the centre.", |v, p| {
        raise(v, 0.5 * p.normalize().y);
    }),
    Kind::new("inflateZ_6", "Lifts the plane into rolling diagonal ridges.", |v, p| {
        raise(v, 1.5 - acos(0.5 * p.normalize().y * angle(p) * sin(p.y - p.x)));
    }),
];

/// Before or after the sum, leaves x and y as they are.
fn keep_plane(v: &mut Step, p: Vec2) {
    if v.phase != Phase::Sum {
        v.sum = p.extend(v.sum.z);
    }
}

fn raise(v: &mut Step, height: Num) {
    v.sum.z += height * v.weight;
}

fn lift(v: &mut Step, _: Vec2) {
    v.sum.z += v.weight;
}

fn depth(v: &mut Step, p: Vec2) {
    let gain = select(v.z.equals(0.0), 0.0, pow(abs(v.z), v.parameter("power", 1.0)));
    v.add_3d((v.source + p.extend(v.z) * gain) * v.weight);
}

#[test]
fn flatten_records_z_as_the_literal_zero() {
    use crate::program::{Numbers, record};
    use crate::variation::{Channel, Point, Setting, Variation};
    for (_, dialect) in Dialect::NAMES {
        for name in ["flatten", "post_flatten"] {
            let flatten = Variation::named(name, dialect, 1.0).unwrap();
            record(Channel::COUNT, Numbers::Variable, |channels| {
                Point::edit(channels, |point| {
                    flatten.apply(flatten.phase, Setting::default(), point);
                    // Only a literal zero makes its product with an unknown known.
                    assert_eq!((point.sum.z * point.index).value(), 0.0, "{dialect:?} {name}");
                });
            });
        }
    }
}
