// What a 3D affine game adds to a walker: z, perspective and a solid's keys. src/engine/cpu/lens.rs
// is the twin, and src/plan/perspective.rs explains the projection.

var<private> walker_z: f32;

// `z_part` and `z_part_end` are the six numbers that extend the 2D map to 3D.
fn through_3d(matrix: vec4<f32>, offset: vec2<f32>, z_part: vec4<f32>, z_part_end: vec2<f32>) -> vec3<f32> {
    let z = z_part.z * walker.position.x + (z_part.w * walker.position.y + (z_part_end.x * walker_z + z_part_end.y));
    return vec3(through(matrix, z_part.xy * walker_z + offset), z);
}

// `matrix` and `offset` are the map's 2D part.
fn apply_map_3d(map: u32, matrix: vec4<f32>, offset: vec2<f32>) {
    let record = map_record(at.z_parts_after + map);
    var z_part = record.matrix;
    var z_part_end = record.offset;
    if MOTION == SWEEP {
        z_part += record.sweep_matrix * walker.place;
        z_part_end += record.sweep_offset * walker.place;
    }
    var moved = through_3d(matrix, offset, z_part, z_part_end);
    if SHARED_MATRIX {
        moved = matrix.x * vec3(walker.position, walker_z) + vec3(offset, z_part_end.y);
    }
    walker.position = moved.xy;
    walker_z = moved.z;
}

// The walker's column and row in the piece's patch, and its depth.
fn seen_through(piece: Piece) -> vec3<f32> {
    if !HAS_Z {
        return vec3(through(piece.matrix, piece.offset), 0.0);
    }
    let point = through_3d(piece.matrix, piece.offset, piece.z_part, piece.z_part_end);
    if HAS_PERSPECTIVE {
        // A point behind the eye lands far outside any image.
        return point / max(1.0 - at.convergence * point.z, 1e-20);
    }
    return point;
}

// A solid's key for `depth`, with its eight bits of colour left clear. It is never 0.
fn key_of(depth: f32) -> u32 {
    return u32(i32(clamp(depth + MIDDLE_DEPTH, 1.0, 2.0 * MIDDLE_DEPTH - 1.0))) << 8u;
}

fn colored_keys(key: u32, piece: Piece) -> vec3<u32> {
    return vec3(key) | vec3<u32>(vec3<i32>(sqrt(vec3<f32>(levels(piece)) / FULL_LEVEL) * 255.0 + 0.5));
}

// Counts `hits` in a solid's cell, and keeps the keys of the nearest point.
fn add_to_solid(cell: vec2<i32>, hits: u32, keys: vec3<u32>) {
    if is_in_tile(cell) {
        let index = index_of(cell);
        if add_low(index, 0u, hits) > ~hits {
            add_high(index, 0u, 1u);
        }
        raise_low(index, 1u, keys.x);
        raise_low(index, 2u, keys.y);
        raise_low(index, 3u, keys.z);
    }
}
