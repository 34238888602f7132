// Draws the window. Colours are sRGB-encoded throughout, as egui has them.

// Whether the render target applies the sRGB encoding itself.
override ENCODES: bool = false;

@group(0) @binding(0) var source: texture_2d<f32>;
@group(0) @binding(1) var smoothly: sampler;

struct Corner {
    @builtin(position) position: vec4<f32>,
    @location(0) share: vec2<f32>,
    @location(1) color: vec4<f32>,
}

@vertex
fn corner(@location(0) place: vec2<f32>, @location(1) share: vec2<f32>, @location(2) color: vec4<f32>) -> Corner {
    return Corner(vec4(place, 0.0, 1.0), share, color);
}

fn for_target(color: vec4<f32>) -> vec4<f32> {
    if !ENCODES {
        return color;
    }
    let curved = pow((color.rgb + 0.055) / 1.055, vec3(2.4));
    return vec4(select(curved, color.rgb / 12.92, color.rgb <= vec3(0.04045)), color.a);
}

@fragment
fn mesh(corner: Corner) -> @location(0) vec4<f32> {
    return for_target(corner.color * textureSampleLevel(source, smoothly, corner.share, 0.0));
}

// Draws the picture over a chequerboard, which shows where it is transparent.
@fragment
fn picture(corner: Corner) -> @location(0) vec4<f32> {
    let texel = textureLoad(source, vec2<u32>(corner.share * vec2<f32>(textureDimensions(source))), 0);
    let square = vec2<u32>(corner.position.xy) / 12u;
    let grey = select(0.3, 0.38, ((square.x ^ square.y) & 1u) == 1u);
    return for_target(vec4(texel.rgb * texel.a + grey * (1.0 - texel.a), 1.0));
}
