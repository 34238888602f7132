// Roots, powers and other maps of the complex plane.

fn warp_julia(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let r = length(p);
    let theta = safe_atan2(p.x, p.y);
    return cos_sin(0.5 * theta + PI * floor(2.0 * random_uniform())) * (v.weight * sqrt(r));
}

fn warp_julian(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let power = v.parameters[0];
    let dist = v.parameters[1];
    let r2 = dot(p, p);
    let phi = safe_atan2(p.y, p.x);
    let branch = floor(abs(power) * random_uniform());
    return cos_sin(safe_div(phi + TAU * branch, power))
        * (v.weight * safe_pow(r2, safe_div(0.5 * dist, power)));
}

fn warp_juliascope(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let power = v.parameters[0];
    let dist = v.parameters[1];
    let r2 = dot(p, p);
    let phi = safe_atan2(p.y, p.x);
    let branch = floor(abs(power) * random_uniform());
    let mirrored = phi * (1.0 - 2.0 * safe_fmod(branch, 2.0));
    return cos_sin(safe_div(mirrored + TAU * branch, power))
        * (v.weight * safe_pow(r2, safe_div(0.5 * dist, power)));
}

fn warp_cpow(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let real = v.parameters[0];
    let imaginary = v.parameters[1];
    let power = v.parameters[2];
    let r2 = dot(p, p);
    let phi = safe_atan2(p.y, p.x);
    let exponent = complex_mul(vec2(0.5 * safe_log(r2), phi), vec2(real, imaginary));
    let branch = floor(power * random_uniform());
    return cos_sin(safe_div(exponent.y + TAU * branch, power))
        * (v.weight * safe_exp(safe_div(exponent.x, power)));
}

fn warp_escher(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let beta = v.parameters[0];
    let r2 = dot(p, p);
    let phi = safe_atan2(p.y, p.x);
    let exponent = complex_mul(
        vec2(0.5 * safe_log(r2), phi),
        0.5 * (cos_sin(beta) + vec2(1.0, 0.0)),
    );
    return cos_sin(exponent.y) * (v.weight * safe_exp(exponent.x));
}

fn warp_curl(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let c1 = v.parameters[0];
    let c2 = v.parameters[1];
    return v.weight * complex_div(p, vec2(1.0, 0.0) + c1 * p + c2 * complex_mul(p, p));
}

fn warp_mobius(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let re_a = v.parameters[0];
    let im_a = v.parameters[1];
    let re_b = v.parameters[2];
    let im_b = v.parameters[3];
    let re_c = v.parameters[4];
    let im_c = v.parameters[5];
    let re_d = v.parameters[6];
    let im_d = v.parameters[7];
    return v.weight * complex_div(
        complex_mul(vec2(re_a, im_a), p) + vec2(re_b, im_b),
        complex_mul(vec2(re_c, im_c), p) + vec2(re_d, im_d),
    );
}

fn warp_bipolar(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let shift = v.parameters[0];
    let r2 = dot(p, p);
    let turns = safe_atan2(2.0 * p.y, r2 - 1.0) / TAU - 0.5 * shift;
    let spread = safe_log(safe_div(r2 + 1.0 + 2.0 * p.x, r2 + 1.0 - 2.0 * p.x));
    return v.weight * vec2(spread / TAU, 2.0 * (turns - round(turns)));
}

fn warp_edisc(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let axis = semi_major_axis(p);
    let way = cos_sin(safe_log(axis + safe_sqrt(axis - 1.0)));
    let lean = cosh_sinh(-safe_atan2(safe_sqrt(axis * axis - p.x * p.x), p.x));
    return lean * vec2(way.x, select(way.y, -way.y, p.y > 0.0)) * (v.weight / 11.570346);
}

fn warp_elliptic(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let axis = semi_major_axis(p);
    let height = safe_log(axis + safe_sqrt(axis - 1.0));
    return vec2(
        safe_atan2(p.x, safe_sqrt(axis * axis - p.x * p.x)),
        select(-height, height, p.y > 0.0),
    ) * (v.weight / FRAC_PI_2);
}

fn warp_foci(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let bend = cosh_sinh(p.x);
    return vec2(bend.y, safe_sin(p.y)) * safe_div(v.weight, bend.x - safe_cos(p.y));
}

fn warp_flux(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let spread = v.parameters[0];
    let left = vec2(p.x + v.weight, p.y);
    let right = vec2(p.x - v.weight, p.y);
    let angle = 0.5 * (safe_atan2(p.y, right.x) - safe_atan2(p.y, left.x));
    return cos_sin(angle)
        * (v.weight * (2.0 + spread) * safe_sqrt(safe_div(length(left), length(right))));
}

fn warp_exponential(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    return cos_sin(PI * p.y) * (v.weight * safe_exp(p.x - 1.0));
}

fn warp_cosine(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    return vec2(v.weight, -v.weight) * cos_sin(PI * p.x) * cosh_sinh(p.y);
}
