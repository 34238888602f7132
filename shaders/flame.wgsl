// flam3's filter, over the region that estimation.wgsl has spread. An invocation owns a
// block of 4x4 pixels, so that it loads each cell once for all of them. src/film/flame.rs is its twin.

// A tap's weights for the four channels; zeros outside the filter.
fn weights_of(tap: u32) -> vec4<f32> {
    return filter_table[min(tap, KERNEL_COUNT - 1u)].zzzw;
}

fn weighed(row: mat4x4<f32>, weights: vec4<f32>) -> mat4x4<f32> {
    return mat4x4(row[0] * weights, row[1] * weights, row[2] * weights, row[3] * weights);
}

fn store_flame_pixel(place: vec2<u32>, filtered: vec4<f32>) {
    let sums = filtered * vec4(params.tone.flame.balance, 1.0);
    store_pixel(place, finish_flame(sums, vec2<f32>(place + vec2(0u, params.top_row)).xyxy));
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
