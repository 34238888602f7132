// Adds to a packed cell with one 64-bit atomic.

// Returns the cell's two words before the add, and then after it.
fn add_packed(index: u32, added: vec2<u32>) -> vec4<u32> {
    let both = u64(added.x) | (u64(added.y) << 32u);
    let before = add_to_packed(index, 0u, both);
    let after = before + both;
    return vec4(u32(before), u32(before >> 32u), u32(after), u32(after >> 32u));
}
