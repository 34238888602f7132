// The elementary functions of a complex number.

fn warp_exp(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    return heading(p.y) * (v.weight * grow(p.x));
}

fn warp_log(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let r2 = dot(p, p);
    let phi = angle_of(p.y, p.x);
    return v.weight * vec2(0.5 * ln(r2), phi);
}

fn warp_sin(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    return v.weight * vec2(sine_of(p.x), cosine_of(p.x)) * hyperbola(p.y);
}

fn warp_cos(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    return vec2(v.weight, -v.weight) * heading(p.x) * hyperbola(p.y);
}

fn warp_tan(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let bend = hyperbola(2.0 * p.y);
    return vec2(sine_of(2.0 * p.x), bend.y) * over(v.weight, cosine_of(2.0 * p.x) + bend.x);
}

fn warp_sec(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    return heading(p.x) * hyperbola(p.y) * over(2.0 * v.weight, cosine_of(2.0 * p.x) + hyperbola(2.0 * p.y).x);
}

fn warp_csc(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    return vec2(sine_of(p.x), -cosine_of(p.x)) * hyperbola(p.y) * over(2.0 * v.weight, hyperbola(2.0 * p.y).x - cosine_of(2.0 * p.x));
}

fn warp_cot(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let bend = hyperbola(2.0 * p.y);
    return vec2(sine_of(2.0 * p.x), -bend.y) * over(v.weight, bend.x - cosine_of(2.0 * p.x));
}

fn warp_sinh(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let bend = hyperbola(p.x);
    return v.weight * vec2(bend.y, bend.x) * heading(p.y);
}

fn warp_cosh(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    return v.weight * hyperbola(p.x) * heading(p.y);
}

fn warp_tanh(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let bend = hyperbola(2.0 * p.x);
    return vec2(bend.y, sine_of(2.0 * p.y)) * over(v.weight, cosine_of(2.0 * p.y) + bend.x);
}

fn warp_sech(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    return vec2(cosine_of(p.y), -sine_of(p.y)) * hyperbola(p.x) * over(2.0 * v.weight, cosine_of(2.0 * p.y) + hyperbola(2.0 * p.x).x);
}

fn warp_csch(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let bend = hyperbola(p.x);
    return vec2(bend.y, -bend.x) * heading(p.y) * over(2.0 * v.weight, hyperbola(2.0 * p.x).x - cosine_of(2.0 * p.y));
}

fn warp_coth(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let bend = hyperbola(2.0 * p.x);
    return vec2(bend.y, sine_of(2.0 * p.y)) * over(v.weight, bend.x - cosine_of(2.0 * p.y));
}
