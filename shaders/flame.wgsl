// flam3's filter and gamma, over the region that estimation.wgsl has spread. An invocation owns a
// block of 4x4 pixels, so that it loads each cell once for all of them. src/film/flame.rs is its twin.

fn as_flam3(color: vec3<f32>) -> vec3<f32> {
    return saturate((color * 256.0 - 0.5) / 255.0);
}

fn largest(color: vec3<f32>) -> f32 {
    return max(color.x, max(color.y, color.z));
}

// Gives colour over `background`, and opacity.
fn finish(sum: vec4<f32>, background: vec3<f32>) -> vec4<f32> {
    let tone = &params.tone;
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
    opacity = min(opacity * tone.grade.cover, 1.0);
    return vec4(as_flam3(color + background * (1.0 - opacity)), opacity);
}

// src/film/grade.rs has the twins of `background_at` and `graded`.
fn background_at(place: vec2<u32>) -> vec3<f32> {
    let grade = &params.tone.grade;
    if grade.has_backdrop == 0u {
        return params.tone.background.xyz;
    }
    let halves = 2.0 * (vec2<f32>(place) + 0.5) / grade.image_pixels;
    let corner = 3u * u32(halves.y >= 1.0) + u32(halves.x >= 1.0);
    let share = halves - step(vec2(1.0), halves);
    let upper = mix(grade.backdrop[corner], grade.backdrop[corner + 1u], share.x);
    return mix(upper, mix(grade.backdrop[corner + 3u], grade.backdrop[corner + 4u], share.x), share.y).xyz;
}

fn graded(given: vec3<f32>) -> vec3<f32> {
    let grade = &params.tone.grade;
    var color = given;
    if grade.has_curves != 0u {
        let place = sqrt(color) * f32(CURVE_STEPS);
        let left = min(vec3<u32>(place), vec3(CURVE_STEPS - 1u));
        let low = vec3(grade.curves[left.x].x, grade.curves[left.y].y, grade.curves[left.z].z);
        let high = vec3(grade.curves[left.x + 1u].x, grade.curves[left.y + 1u].y, grade.curves[left.z + 1u].z);
        color = mix(low, high, place - vec3<f32>(left));
    }
    if grade.saturation != 0.0 {
        let lightness = 0.5 * (largest(color) - largest(-color));
        let chroma = largest(color) + largest(-color);
        let most = 1.0 - abs(2.0 * lightness - 1.0);
        color = lightness + (color - lightness) * (clamp(chroma + grade.saturation * most, 0.0, most) / max(chroma, 1e-3));
    }
    return color;
}

// A tap's weights for the four channels; zeros outside the filter.
fn weights_of(tap: u32) -> vec4<f32> {
    return filter_table[min(tap, KERNEL_COUNT - 1u)].zzzw;
}

fn weighed(row: mat4x4<f32>, weights: vec4<f32>) -> mat4x4<f32> {
    return mat4x4(row[0] * weights, row[1] * weights, row[2] * weights, row[3] * weights);
}

fn store_flame_pixel(place: vec2<u32>, filtered: vec4<f32>) {
    let sum = max(filtered * vec4(params.tone.flame.balance, 1.0) * params.tone.scale, vec4(0.0));
    var pixel = vec4(background_at(place + vec2(0u, params.top_row)), 0.0);
    if sum.w > 0.0 {
        pixel = finish(sum, pixel.xyz);
    }
    let color = graded(pixel.xyz);
    let shown = max(select(0.0, max(pixel.w, largest(color)), sum.w > 0.0), params.tone.background.w);
    store_pixel(place, vec4(color / max(shown, 1e-20), shown));
}

fn develop_flame_at(block: vec2<u32>) {
    let corner = params.first_pixel + 4u * block;
    if any(corner >= params.end_pixel) {
        return;
    }
    let side = params.supersample;
    let pixels = min(params.end_pixel - corner, vec2(4u));
    let cells = (pixels - 1u) * side + params.tone.flame.filter_taps;
    let width = 4u * params.bins.x;
    let first = 4u * (block.y * width + block.x) * side;
    var rows: array<mat4x4<f32>, 4>;
    for (var down = 0u; down < cells.y; down++) {
        var row = mat4x4<f32>();
        for (var right = 0u; right < cells.x; right++) {
            let weights = mat4x4(weights_of(right), weights_of(right - side), weights_of(right - 2u * side), weights_of(right - 3u * side));
            row += weighed(weights, spread[first + down * width + right]);
        }
        rows[0] += weighed(row, weights_of(down));
        rows[1] += weighed(row, weights_of(down - side));
        rows[2] += weighed(row, weights_of(down - 2u * side));
        rows[3] += weighed(row, weights_of(down - 3u * side));
    }
    // The sums are shifted along, since an array that is indexed in a loop may not stay in registers.
    for (var down = 0u; down < pixels.y; down++) {
        var row = rows[0];
        for (var right = 0u; right < pixels.x; right++) {
            store_flame_pixel(corner + vec2(right, down), row[0]);
            row = mat4x4(row[1], row[2], row[3], row[3]);
        }
        rows = array(rows[1], rows[2], rows[3], rows[3]);
    }
}

@compute @workgroup_size(GROUP_SIDE, GROUP_SIDE)
fn develop_flame(@builtin(global_invocation_id) id: vec3<u32>) {
    develop_flame_at(id.xy);
    sign_out(id);
}
