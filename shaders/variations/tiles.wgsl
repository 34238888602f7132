// Formulas that cut the plane along a grid, or along the axes.

fn warp_rectangles(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let width = v.parameters[0];
    let height = v.parameters[1];
    let across = (2.0 * floor(safe_div(p.x, width)) + 1.0) * width - p.x;
    let up = (2.0 * floor(safe_div(p.y, height)) + 1.0) * height - p.y;
    return v.weight * vec2(select(across, p.x, width == 0.0), select(up, p.y, height == 0.0));
}

fn warp_boarders(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let middle = vec2(round(p.x), round(p.y));
    let off = p - middle;
    let outward = off * safe_div(0.25, max(abs(off.x), abs(off.y)));
    let pushed = random_uniform() < 0.75;
    return v.weight * (middle + 0.5 * off + outward * select(0.0, 1.0, pushed));
}

fn warp_cell(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let size = v.parameters[0];
    let cell = vec2(floor(safe_div(p.x, size)), floor(safe_div(p.y, size)));
    let dealt = vec2(abs(2.0 * cell.x + 0.5), abs(2.0 * cell.y + 0.5)) - 0.5;
    return vec2(v.weight, -v.weight) * (p + (dealt - cell) * size);
}

fn warp_modulus(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let width = v.parameters[0];
    let height = v.parameters[1];
    let across = mul_sign(safe_fmod(abs(p.x) + width, 2.0 * width) - width, p.x);
    let up = mul_sign(safe_fmod(abs(p.y) + height, 2.0 * height) - height, p.y);
    return v.weight * vec2(
        select(p.x, across, abs(p.x) > width),
        select(p.y, up, abs(p.y) > height),
    );
}

fn warp_separation(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let across = v.parameters[0];
    let xinside = v.parameters[1];
    let up = v.parameters[2];
    let yinside = v.parameters[3];
    return v.weight * vec2(
        mul_sign(length(vec2(p.x, across)), p.x) - p.x * xinside,
        mul_sign(length(vec2(p.y, up)), p.y) - p.y * yinside,
    );
}

fn warp_split(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let xsize = v.parameters[0];
    let ysize = v.parameters[1];
    return v.weight * vec2(
        mul_sign(p.x, safe_cos(p.y * ysize * PI)),
        mul_sign(p.y, safe_cos(p.x * xsize * PI)),
    );
}

fn warp_splits(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let across = v.parameters[0];
    let up = v.parameters[1];
    return v.weight * (p + vec2(mul_sign(across, p.x), mul_sign(up, p.y)));
}

fn warp_stripes(p: vec2<f32>, v: Arguments) -> vec2<f32> {
    let space = v.parameters[0];
    let warp = v.parameters[1];
    let off = p.x - floor(p.x + 0.5);
    return v.weight * vec2(p.x - off * space, p.y + off * off * warp);
}
