// Formulas that bend each axis by itself, or scale the point.

fn warp_linear(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    return v.weight * p;
}

fn warp_sinusoidal(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    return v.weight * vec2(safe_sin(p.x), safe_sin(p.y));
}

fn warp_spherical(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let r2 = dot(p, p);
    return p * (v.weight / (r2 + TINY));
}

fn warp_spherical3d(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let r2 = dot(p, p);
    return p * (v.weight / (r2 + TINY));
}

fn warp_hemisphere(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let r2 = dot(p, p);
    return p * (v.weight / sqrt(r2 + 1.0));
}

fn warp_bent(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    return v.weight * vec2(select(p.x, 2.0 * p.x, p.x < 0.0), select(p.y, 0.5 * p.y, p.y < 0.0));
}

fn warp_bent2(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let across = v.parameters[0];
    let up = v.parameters[1];
    return v.weight * vec2(select(p.x, across * p.x, p.x < 0.0), select(p.y, up * p.y, p.y < 0.0));
}

fn warp_fisheye(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let r = length(p);
    return vec2(p.y, p.x) * (2.0 * v.weight / (r + 1.0));
}

fn warp_eyefish(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let r = length(p);
    return p * (2.0 * v.weight / (r + 1.0));
}

fn warp_bubble(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let r2 = dot(p, p);
    return p * (v.weight / (0.25 * r2 + 1.0));
}

fn warp_cylinder(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    return v.weight * vec2(safe_sin(p.x), p.y);
}

fn warp_horseshoe(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let r = length(p);
    return vec2((p.x - p.y) * (p.x + p.y), 2.0 * p.x * p.y) * (v.weight / (r + TINY));
}

fn warp_perspective(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let angle = v.parameters[0];
    let dist = v.parameters[1];
    let tilt = angle * FRAC_PI_2;
    return vec2(p.x, p.y * safe_cos(tilt)) * safe_div(v.weight * dist, dist - p.y * safe_sin(tilt));
}

fn warp_cross(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    return p * (v.weight / length(vec2(p.x * p.x - p.y * p.y, 1e-5)));
}

fn warp_butterfly(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let stretched = vec2(p.x, 2.0 * p.y);
    return stretched
        * (v.weight * 1.30294 * sqrt(abs(p.x * p.y) / (dot(stretched, stretched) + TINY)));
}

fn warp_loonie(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let r2 = dot(p, p);
    let inside = safe_sqrt(safe_div(v.weight * v.weight, r2) - 1.0);
    return p * (v.weight * select(1.0, inside, r2 < v.weight * v.weight));
}

fn warp_scry(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let r2 = dot(p, p);
    let r = length(p);
    return p * safe_div(1.0, r * (r2 + safe_div(1.0, v.weight + TINY)));
}

fn warp_tangent(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    return vec2(safe_sin(p.x), safe_sin(p.y)) * safe_div(v.weight, safe_cos(p.y));
}

fn warp_secant2(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let r = length(p);
    let cosine = safe_cos(v.weight * r);
    return v.weight * vec2(p.x, safe_div(1.0, cosine) + select(-1.0, 1.0, cosine < 0.0));
}
