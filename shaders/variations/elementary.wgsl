// The elementary functions of a complex number.

fn warp_exp(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    return cos_sin(p.y) * (v.weight * safe_exp(p.x));
}

fn warp_log(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let r2 = dot(p, p);
    let phi = safe_atan2(p.y, p.x);
    return v.weight * vec2(0.5 * safe_log(r2), phi);
}

fn warp_sin(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    return v.weight * vec2(safe_sin(p.x), safe_cos(p.x)) * cosh_sinh(p.y);
}

fn warp_cos(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    return vec2(v.weight, -v.weight) * cos_sin(p.x) * cosh_sinh(p.y);
}

fn warp_tan(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let bend = cosh_sinh(2.0 * p.y);
    return vec2(safe_sin(2.0 * p.x), bend.y) * safe_div(v.weight, safe_cos(2.0 * p.x) + bend.x);
}

fn warp_sec(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    return cos_sin(p.x) * cosh_sinh(p.y)
        * safe_div(2.0 * v.weight, safe_cos(2.0 * p.x) + cosh_sinh(2.0 * p.y).x);
}

fn warp_csc(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    return vec2(safe_sin(p.x), -safe_cos(p.x)) * cosh_sinh(p.y)
        * safe_div(2.0 * v.weight, cosh_sinh(2.0 * p.y).x - safe_cos(2.0 * p.x));
}

fn warp_cot(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let bend = cosh_sinh(2.0 * p.y);
    return vec2(safe_sin(2.0 * p.x), -bend.y) * safe_div(v.weight, bend.x - safe_cos(2.0 * p.x));
}

fn warp_sinh(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let bend = cosh_sinh(p.x);
    return v.weight * vec2(bend.y, bend.x) * cos_sin(p.y);
}

fn warp_cosh(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    return v.weight * cosh_sinh(p.x) * cos_sin(p.y);
}

fn warp_tanh(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let bend = cosh_sinh(2.0 * p.x);
    return vec2(bend.y, safe_sin(2.0 * p.y)) * safe_div(v.weight, safe_cos(2.0 * p.y) + bend.x);
}

fn warp_sech(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    return vec2(safe_cos(p.y), -safe_sin(p.y)) * cosh_sinh(p.x)
        * safe_div(2.0 * v.weight, safe_cos(2.0 * p.y) + cosh_sinh(2.0 * p.x).x);
}

fn warp_csch(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let bend = cosh_sinh(p.x);
    return vec2(bend.y, -bend.x) * cos_sin(p.y)
        * safe_div(2.0 * v.weight, cosh_sinh(2.0 * p.x).x - safe_cos(2.0 * p.y));
}

fn warp_coth(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let bend = cosh_sinh(2.0 * p.x);
    return vec2(bend.y, safe_sin(2.0 * p.y)) * safe_div(v.weight, bend.x - safe_cos(2.0 * p.y));
}
