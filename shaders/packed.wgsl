// A packed cell: four small sums in two words, so that a point costs two atomics, or one of 64 bits.
// Colours count in steps of `level_unit`. A cell's totals are its wide plus its packed sums.
// src/engine/gpu/film_reader.rs reads packed cells too.

const FIELD_SHIFTS = vec4(0u, PACKED_HIT_BITS, 0u, 16u);
const FIELD_MASKS = vec4((1u << PACKED_HIT_BITS) - 1u, 0xffffffffu >> PACKED_HIT_BITS, 0xffffu, 0xffffu);

fn pack_fields(fields: vec4<u32>) -> vec2<u32> {
    let shifted = fields << FIELD_SHIFTS;
    return shifted.xz | shifted.yw;
}

fn fields_of(packed: vec2<u32>) -> vec4<u32> {
    return (packed.xxyy >> FIELD_SHIFTS) & FIELD_MASKS;
}
