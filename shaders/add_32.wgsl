// Adds to a packed cell with two 32-bit atomics. add_64.wgsl replaces this where it can.

// Returns the cell's two words before the add, and then after it.
fn add_packed(index: u32, added: vec2<u32>) -> vec4<u32> {
    let before = vec2(add_to_packed(index, 0u, added.x), add_to_packed(index, 1u, added.y));
    return vec4(before, before + added);
}
