// Adds to a packed cell with what every adapter has. add_64.wgsl takes its place where it can.

@group(0) @binding(8) var<storage, read_write> packed_cells: array<atomic<u32>>;

// Gives the cell's two words before and after.
fn add_packed(index: u32, added: vec2<u32>) -> vec4<u32> {
    let before = vec2(
        atomicAdd(&packed_cells[2u * index], added.x),
        atomicAdd(&packed_cells[2u * index + 1u], added.y),
    );
    return vec4(before, before + added);
}
