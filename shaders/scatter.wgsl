// How a point outside any patch reaches the film.

// The fields of a packed cell have room to add this many hits at once.
const MAX_PACKED_HITS = 32u;
// A hit in the cached cell keeps it cached for this many misses. A flame's walkers change lanes at
// every step, so a lane seldom hits a hot cell twice in a row; it keeps any that gets over a
// sixteenth of the hits. Other walkers keep their lanes, and stay in a cell for many steps or none.
const CREDIT_PER_HIT = select(0u, 16u, MOTION == NONLINEAR);
const MAX_CREDIT = 8u * CREDIT_PER_HIT;

// Atomics on one address run one after another, so each lane caches the sums of one cell. A
// dispatch is too short to overflow them. Colours are in a packed cell's steps, if those are in
// use.
var<private> cached_cell: u32;
var<private> cached_sums: vec4<u32>;
var<private> cache_credit: u32;

// Adds to one of a cell's wide totals. The add that wraps the low word carries into the high one.
fn add_signed(index: u32, word: u32, amount: u32) {
    let before = add_low(index, word, amount);
    let carry = u32(before + amount < before) - (amount >> 31u);
    if carry != 0u {
        add_high(index, word, carry);
    }
}

fn add_to_cell(index: u32, sums: vec4<u32>) {
    var rest = sums;
    if at.level_unit != 0u && sums.x != 0u && sums.x <= MAX_PACKED_HITS {
        // Fields overflow into one another. The lane that causes an overflow can tell its size, and
        // corrects the wide totals, so no order of adding can lose a carry.
        let words = add_packed(index, pack_fields(sums));
        rest = fields_of(words.xy) + sums - fields_of(words.zw);
    }
    for (var word = 0u; any(rest != vec4(0u)); word++) {
        if rest.x != 0u {
            add_signed(index, word, rest.x * select(max(at.level_unit, 1u), 1u, word == 0u));
        }
        rest = vec4(rest.yzw, 0u);
    }
}

// Rounding at random keeps the mean colour, and leaves whole steps as they are. Each point is
// rounded alone, so that the totals do not depend on when the cache is flushed.
fn in_packed_steps(color: vec3<u32>) -> vec3<u32> {
    if at.level_unit == 0u {
        return color;
    }
    if COLOR_STATE == PALETTE {
        // Each level is 257 times a byte, and that byte is the number of steps.
        return color & vec3(0xffu);
    }
    let dither = 0.01 + 0.98 * unit_float(walker.rng.z);
    let steps = vec3<f32>(bitcast<vec3<i32>>(color)) * at.steps_per_level + dither;
    return bitcast<vec3<u32>>(floor(steps) + WHOLE_NUMBERS) & vec3(0xffffu);
}

fn add_point(cell: vec2<i32>, color: vec3<u32>) {
    if !is_in_tile(cell) {
        return;
    }
    var index = index_of(cell);
    var sums = vec4(1u, in_packed_steps(color));
    if index == cached_cell {
        cached_sums += sums;
        cache_credit = min(cache_credit + CREDIT_PER_HIT, MAX_CREDIT);
        return;
    }
    if cache_credit == 0u {
        let evicted_cell = cached_cell;
        let evicted_sums = cached_sums;
        cached_cell = index;
        cached_sums = sums;
        index = evicted_cell;
        sums = evicted_sums;
    } else {
        cache_credit -= 1u;
    }
    add_to_cell(index, sums);
}

fn flush_cached_cell() {
    add_to_cell(cached_cell, cached_sums);
}
