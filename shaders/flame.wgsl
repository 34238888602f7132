// flam3's way from cells to pixels. src/film/flame.rs and flame_curve.rs are its twins.
// In `spread` an invocation owns one cell, and in `develop_flame` one pixel.

// `claims` holds four sums a cell in fixed point, since only integers add atomically everywhere.
const FIXED_ONE = 8388608.0;
const EXACT_HITS = 100.0;

fn mirrored(cell: vec2<i32>) -> u32 {
    let last = vec2<i32>(params.cells) - 1;
    let inside = vec2<u32>(clamp(min(max(cell, -1 - cell), 2 * last + 1 - cell), vec2(0), last));
    return inside.y * params.cells.x + inside.x;
}

fn spread_width(cell: vec2<i32>) -> f32 {
    let flame = params.tone.flame;
    let pool = i32(flame.supersample / 2u);
    var pooled = 0.0;
    for (var down = -pool; down <= pool; down++) {
        for (var right = -pool; right <= pool; right++) {
            let near = vec2<u32>(cell + vec2(right, down));
            if all(near < params.cells) {
                let index = near.y * params.cells.x + near.x;
                pooled += f32(low_words[index].x) + f32(high_words[index].x) * 4294967296.0;
            }
        }
    }
    let shrink = f32(flame.supersample) / f32(2 * pool + 1);
    let hits = pooled * shrink * shrink;
    let steps = floor(pow(max(hits - EXACT_HITS, 1e-6), flame.narrowing));
    let rounded = select(pow(max(steps, 1e-6), 1.0 / flame.narrowing) + EXACT_HITS + 1.0, ceil(hits), hits <= EXACT_HITS);
    return max(flame.widest / pow(rounded, flame.narrowing), flame.narrowest);
}

fn spread_at(id: vec3<u32>) {
    let source = vec2(id.x, id.y + params.first_row);
    if any(source >= params.cells) {
        return;
    }
    let found = totals(source.y * params.cells.x + source.x);
    if found.x == 0.0 {
        return;
    }
    var color = vec4(found.yzw / (found.x * FULL_LEVEL), 1.0);
    if params.tone.sums_are_encoded == 0u {
        color = encode_srgb(color);
    }
    let width = spread_width(vec2<i32>(source));
    let falloff = -4.5 / max(width * width, 1.0);
    let reach = i32(width);
    // The kernel has four-fold symmetry, so a quarter of it gives its total.
    var total = 1.0;
    for (var down = 0; down <= reach; down++) {
        let across = i32(sqrt(max(width * width - f32(down * down), 0.0)));
        for (var right = 1; right <= across; right++) {
            total += 4.0 * exp(falloff * f32(right * right + down * down));
        }
    }
    let value = color * (ln_1p(vec4(params.tone.gain * found.x)).x * FIXED_ONE / total);
    let drawn = max(i32(ceil(width)) - 1, 0);
    for (var down = -drawn; down <= drawn; down++) {
        let across = min(i32(sqrt(max(width * width - f32(down * down), 0.0))), drawn);
        for (var right = -across; right <= across; right++) {
            let added = vec4<u32>(vec4<i32>(value * exp(falloff * f32(right * right + down * down)) + 0.5));
            let first = 4u * mirrored(vec2<i32>(source) + vec2(right, down));
            atomicAdd(&claims[first], added.x);
            atomicAdd(&claims[first + 1u], added.y);
            atomicAdd(&claims[first + 2u], added.z);
            atomicAdd(&claims[first + 3u], added.w);
        }
    }
}

fn as_flam3(color: vec3<f32>) -> vec3<f32> {
    return saturate((color * 256.0 - 0.5) / 255.0);
}

fn largest(color: vec3<f32>) -> f32 {
    return max(color.x, max(color.y, color.z));
}

fn finish(sum: vec4<f32>) -> vec4<f32> {
    let tone = params.tone;
    let curved = pow(max(sum, vec4(1e-30)), vec4(tone.inverse_gamma));
    var opacity = curved.w;
    if sum.w < tone.flame.gamma_threshold {
        let share = sum.w / tone.flame.gamma_threshold;
        opacity = share * ((1.0 - share) * pow(tone.flame.gamma_threshold, tone.inverse_gamma) + opacity);
    }
    var color = sum.xyz * (tone.vibrancy * opacity / sum.w);
    let excess = largest(color) * 256.0 / 255.0;
    if excess > 1.0 {
        let power = tone.flame.highlight_power;
        let paled = mix(vec3(255.0 / 256.0), color / excess, pow(excess, -max(power, 0.0)));
        color = mix(paled, color, saturate(-power));
    }
    color += select(vec3(0.0), curved.xyz, sum.xyz > vec3(0.0)) * (1.0 - tone.vibrancy);
    opacity = min(opacity, 1.0);
    if tone.background.w > 0.0 {
        return vec4(as_flam3(color + tone.background.xyz * (1.0 - opacity)), 1.0);
    }
    opacity = max(max(opacity, largest(as_flam3(color))), 1e-20);
    return vec4(as_flam3(color) / opacity, opacity);
}

fn develop_flame_at(id: vec3<u32>) {
    if any(id.xy >= params.pixels) {
        return;
    }
    let taps = i32(params.tone.flame.filter_taps);
    let corner = vec2<i32>(id.xy * params.supersample + vec2(0u, params.apron_rows)) + (i32(params.supersample) - taps) / 2;
    var sum = vec4(0.0);
    var total = 0.0;
    for (var down = 0; down < taps; down++) {
        for (var right = 0; right < taps; right++) {
            let away = (vec2<f32>(vec2(right, down)) - 0.5 * f32(taps - 1)) / params.tone.flame.filter_radius;
            let weight = exp(-2.0 * dot(away, away));
            let first = 4u * mirrored(corner + vec2(right, down));
            sum += weight * vec4<f32>(vec4(
                atomicLoad(&claims[first]),
                atomicLoad(&claims[first + 1u]),
                atomicLoad(&claims[first + 2u]),
                atomicLoad(&claims[first + 3u]),
            ));
            total += weight;
        }
    }
    var pixel = params.tone.background;
    if sum.w > 0.0 && params.tone.scale > 0.0 {
        pixel = finish(sum * (params.tone.scale / (total * FIXED_ONE)));
    }
    store_pixel(id.xy, pixel);
}

@compute @workgroup_size(GROUP_SIDE, GROUP_SIDE)
fn spread(@builtin(global_invocation_id) id: vec3<u32>) {
    spread_at(id);
    sign_out(id);
}

@compute @workgroup_size(GROUP_SIDE, GROUP_SIDE)
fn develop_flame(@builtin(global_invocation_id) id: vec3<u32>) {
    develop_flame_at(id);
    sign_out(id);
}
