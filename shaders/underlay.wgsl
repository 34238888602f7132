// Fills the viewport with the picture, laid on black.

@group(0) @binding(0) var picture: texture_2d<f32>;

struct Corner {
    @builtin(position) position: vec4<f32>,
    @location(0) share: vec2<f32>,
}

// One triangle, twice the viewport's width and height.
@vertex
fn corner(@builtin(vertex_index) index: u32) -> Corner {
    let share = 2.0 * vec2<f32>(vec2(index & 1u, index >> 1u));
    return Corner(vec4(2.0 * share.x - 1.0, 1.0 - 2.0 * share.y, 0.0, 1.0), share);
}

@fragment
fn pixel(corner: Corner) -> @location(0) vec4<f32> {
    let texel = textureLoad(picture, vec2<u32>(corner.share * vec2<f32>(textureDimensions(picture))), 0);
    return vec4(texel.rgb * texel.a, 1.0);
}
