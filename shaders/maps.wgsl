// Looks up a map's numbers: in storage, in uniforms or, where HELD_MAPS is not 0, in registers.
// Registers cost a select for each map and number, but no load. The values are the same.

alias Row = array<vec4<u32>, 4>;

var<private> first_map: u32;
var<private> first_matrix: vec4<f32>;
var<private> held_alias: Row;
// a to f, then red, green, blue and keep; and a lift, or for a flame the rows of variations.rs.
// The host adds `load_held`, which fills it.
var<private> held: array<Row, HELD_ROWS>;

fn load_quad(first: u32) -> vec4<u32> {
    return vec4(words[first], words[first + 1u], words[first + 2u], words[first + 3u]);
}

fn load_row(first: u32) -> Row {
    var row: Row;
    row[0] = load_quad(first);
    if HELD_MAPS > 4u {
        row[1] = load_quad(first + 4u);
    }
    if HELD_MAPS > 8u {
        row[2] = load_quad(first + 8u);
    }
    if HELD_MAPS > 12u {
        row[3] = load_quad(first + 12u);
    }
    return row;
}

fn load_maps(layer: u32) {
    first_map = layer * at.map_count;
    at.warps_at += layer * at.warps_stride;
    first_matrix = maps[first_map].matrix;
    if HELD_MAPS != 0u {
        held_alias = load_row(at.alias_at);
        load_held(at.held_at + ROW_WORDS * HELD_ROWS * layer);
    }
}

fn map_record(map: u32) -> Map {
    if IN_UNIFORMS {
        return uniform_maps[first_map + map];
    }
    return maps[first_map + map];
}

// An entry of a table that is read at every step.
fn rule_word(index: u32) -> u32 {
    if IN_UNIFORMS {
        return uniform_words[index].x;
    }
    return words[index];
}

fn lane_of(values: vec4<u32>, index: u32) -> u32 {
    let pair = select(values.xz, values.yw, (index & 1u) != 0u);
    return select(pair.x, pair.y, (index & 2u) != 0u);
}

// `index` is below `count`, a constant. No select is spent on the entries from there on.
fn entry_among(row: Row, index: u32, count: u32) -> u32 {
    const PLACES = vec4(0u, 1u, 2u, 3u);
    let is_odd_quad = vec4((index & 4u) != 0u);
    var quad = select(row[0].xyzz, row[0], count > 3u);
    if HELD_MAPS > 4u {
        quad = select(quad, row[1], is_odd_quad & (PLACES + 4u < vec4(count)));
    }
    if HELD_MAPS > 8u {
        let upper = select(row[2], row[3], is_odd_quad & (PLACES + 12u < vec4(count)));
        quad = select(quad, upper, vec4((index & 8u) != 0u) & (PLACES + 8u < vec4(count)));
    }
    return lane_of(quad, index);
}

fn entry_of(row: Row, map: u32) -> u32 {
    return entry_among(row, map, HELD_MAPS);
}

fn number_of(row: Row, map: u32) -> f32 {
    return bitcast<f32>(entry_of(row, map));
}

// (a, b, c, d)
fn matrix_of(map: u32) -> vec4<f32> {
    if SHARED_MATRIX {
        return first_matrix;
    }
    if HELD_MAPS == 0u {
        return map_record(map).matrix;
    }
    return vec4(number_of(held[0], map), number_of(held[1], map), number_of(held[2], map), number_of(held[3], map));
}

fn offset_of(map: u32) -> vec2<f32> {
    if HELD_MAPS == 0u {
        return map_record(map).offset;
    }
    return vec2(number_of(held[4], map), number_of(held[5], map));
}

// The colour, then the share of the old tint that is kept.
fn tint_of(map: u32) -> vec4<f32> {
    if HELD_MAPS == 0u {
        return map_record(map).tint;
    }
    return vec4(number_of(held[6], map), number_of(held[7], map), number_of(held[8], map), number_of(held[9], map));
}
