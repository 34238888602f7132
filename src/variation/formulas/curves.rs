//! Formulas that put points on a named curve.

use super::*;

pub const KINDS: &[Kind] = &[
    Kind::new("epispiral", "Gathers the plane onto a ring of curves that open outward.", |v, p| {
        let (arms, thickness) = (v.parameter("n", 6.0), v.parameter("thickness", 0.0));
        let size = select(thickness.equals(0.0), 1.0, thickness * random());
        let radius = size / cos(arms * angle(p)) - v.parameter("holes", 1.0);
        v.add_flat(cos_sin(angle(p)) * (radius * v.weight));
    }),
    Kind::new("epispiral_wf", "Gathers the plane onto thin curves that open outward.", |v, p| {
        let bearing = angle(p.yx());
        let radius = 0.5 * v.weight / cos(v.parameter("waves", 4.0) * bearing);
        v.add(cos_sin(bearing).yx() * radius);
    })
    .aliases(&["t_epispiral"]),
    Kind::new(
        "spirograph",
        "Draws the path of a pen on a wheel that rolls round another.",
        |v, _| {
            let (fixed, rolling) = (v.parameter("a", 3.0), v.parameter("b", 2.0));
            let margin = v.parameter("d", v.jwildfire_or(0.0, 1.0));
            let time = lerp(v.parameter("tmin", -1.0), v.parameter("tmax", 1.0), random());
            let smear = lerp(v.parameter("ymin", -1.0), v.parameter("ymax", 1.0), random());
            let arm = vec2(v.parameter("c1", 0.0), v.parameter("c2", 0.0));
            let hub = cos_sin(time) * (fixed + rolling + margin);
            v.add_flat(
                (hub - arm * cos_sin(time * ((fixed + rolling) / rolling)) + smear) * v.weight,
            );
            v.fail_if(rolling.equals(0.0));
        },
    )
    .blur(),
    Kind::new("lissajous", "Draws the path of two swings at right angles.", |v, _| {
        let time = lerp(v.parameter("tmin", -PI), v.parameter("tmax", PI), random());
        let rates = vec2(v.parameter("a", 3.0), v.parameter("b", 2.0));
        let drift = v.parameter("c", 0.0) * time;
        let phases = rates * time + vec2(v.parameter("d", 0.0), 0.0);
        let smear = v.parameter("e", 0.0) * (random() - 0.5);
        v.add_flat((phases.map(sin) + (drift + smear)) * v.weight);
    })
    .blur(),
    Kind::new("cannabiscurve_wf", "Gathers the plane into a hemp leaf.", |v, p| {
        // The curve is as published in MathWorld.
        let bearing = angle(p.yx());
        let wave = |count: f64, depth: f64| depth * cos(count * bearing);
        let leaflets = (1.0 + wave(8.0, 0.9)) * (1.0 + wave(24.0, 0.1));
        let radius = leaflets * (0.9 + wave(200.0, 0.1)) * (1.0 + sin(bearing));
        fill(v, vec2(cos(bearing), -sin(bearing)) * radius, 0.85);
    }),
    Kind::new("cloverleaf_wf", "Gathers the plane into a four-leaved clover.", |v, p| {
        let bearing = angle(p.yx());
        fill(v, cos_sin(bearing).yx() * (sin(2.0 * bearing) + 0.25 * sin(6.0 * bearing)), 0.85);
    }),
    Kind::new("rose_wf", "Gathers the plane into a ring of petals.", |v, p| {
        let bearing = angle(p.yx());
        let (size, waves) = (v.parameter("amp", 0.5), nearest_whole(v.parameter("waves", 4.0)));
        fill(v, cos_sin(bearing).yx() * (size * cos(waves * bearing)), 0.85);
    })
    .aliases(&["t_rose"]),
    Kind::new("japanese_maple_leaf", "Gathers the plane into a maple leaf.", |v, p| {
        fill(v, maple_leaf(0.5 * angle(p.yx()) + FRAC_PI_2) * 0.667, 0.15);
    }),
    Kind::new("cardioid", "Opens a hole with dimples in the middle of the plane.", |v, p| {
        let radius = sqrt(p.length_squared() + (sin(v.parameter("a", 1.0) * angle(p)) + 1.0));
        v.add_flat(cos_sin(angle(p)) * (radius * v.weight));
    }),
];

/// Adds a point of an outline or, for some share of the points, one between there and the origin.
fn fill(v: &mut Step, on_outline: Vec2, default_share: f64) {
    let is_inside = random().lt(v.parameter("filled", default_share));
    v.add(on_outline * (select(is_inside, random(), 1.0) * v.weight));
}

/// Hamid Naderi Yeganeh's curve, for `t` from 0 to π.
fn maple_leaf(t: Num) -> Vec2 {
    let wave = |count: f64| cos(count * t);
    let ninth = |x: Num| squared(squared(squared(x))) * x;
    let tenth = |x: Num| ninth(x) * x;
    let lobes = 4.0 / 15.0 + squared(wave(8.0)) + 0.2 * tenth(wave(8.0) * wave(24.0));
    let teeth = squared(wave(80.0)) / 6.0 + tenth(wave(80.0)) / 15.0;
    let off_notches = 1.0 - tenth(sin(8.0 * t));
    let off_stalk = 1.0 - tenth(cos(t)) * squared(wave(3.0));
    let stalk = vec2(ninth(cos(t)) * tenth(wave(5.0)) / 30.0, tenth(cos(t) * wave(3.0)));
    let taper = 1.0 + sin(t);
    let across = (lobes + teeth) * off_notches * taper * (off_stalk + stalk.x);
    let along = (lobes + teeth * off_stalk * off_notches) * (taper + stalk.y);
    vec2(across, along) * cos_sin(2.0 * t).yx()
}
