// Steps a flame's walkers together, since lanes that pick different maps each wait for the others'
// variations.
//
// Each SHARED_PICKS lanes share one random word, so with no rule they all run the same map. Before
// every step walkers change places with those in the workgroup's other lanes, so that two seldom
// share many picks in a row. Each walker's own picks stay independent, with their exact odds.

const LANE_GROUPS = WORKGROUP_SIZE / SHARED_PICKS;
const COLOR_STATE_WORDS = select(select(select(3u, 4u, COLOR_STATE == HISTORY), 1u, COLOR_STATE == PALETTE), 0u, COLOR_STATE == UNCOLORED);
// A walker's first four words move as one vector. These are the rest of its colour, and its channels.
const OTHER_COLOR_WORDS = max(COLOR_STATE_WORDS, 1u) - 1u;
const OTHER_WORDS = OTHER_COLOR_WORDS + CARRIED;
// The words are double-buffered, so one barrier a step is enough. From 8 words only one half fits.
const HALVES = select(1u, 2u, OTHER_WORDS < 4u);
const SWAP_PLACES = HALVES * WORKGROUP_SIZE;

var<workgroup> swapped_first: array<vec4<u32>, SWAP_PLACES>;
var<workgroup> swapped_other: array<u32, max(OTHER_WORDS * SWAP_PLACES, 1u)>;
var<workgroup> max_left: atomic<u32>;
var<workgroup> agreed: u32;
// A counter and a key, the same in all lanes, from which the shared words are hashed.
var<private> shared_rng: vec2<u32>;

// Puts one of the walker's words where another lane will take it.
fn offer(place: u32, row: u32, word: u32) {
    swapped_other[place + row * SWAP_PLACES] = word;
}

fn offered(place: u32, row: u32) -> u32 {
    return swapped_other[place + row * SWAP_PLACES];
}

// The colour words are written out, since FXC refuses to store to a vector by a loop's index.
fn swap_walkers(lane: u32, random: vec2<u32>) {
    let half = (shared_rng.x % HALVES) * WORKGROUP_SIZE;
    let here = half + lane;
    // By multiply-shift hashing, any two lanes of a group turn independently of each other.
    let turn = (((random.x * (lane % SHARED_PICKS) + random.y) >> 24u) * LANE_GROUPS) >> 8u;
    let there = half + (lane + turn * SHARED_PICKS) % WORKGROUP_SIZE;
    swapped_first[here] = vec4(bitcast<vec2<u32>>(walker.position), walker.state | (bad_steps << 16u), walker.color_state.x);
    if COLOR_STATE_WORDS > 1u {
        offer(here, 0u, walker.color_state.y);
        offer(here, 1u, walker.color_state.z);
    }
    if COLOR_STATE_WORDS > 3u {
        offer(here, 2u, walker.color_state.w);
    }
    offer_carried(here, OTHER_COLOR_WORDS);
    workgroupBarrier();
    let first = swapped_first[there];
    walker.position = bitcast<vec2<f32>>(first.xy);
    walker.state = first.z & 0xffffu;
    bad_steps = first.z >> 16u;
    walker.color_state.x = first.w;
    if COLOR_STATE_WORDS > 1u {
        walker.color_state.y = offered(there, 0u);
        walker.color_state.z = offered(there, 1u);
    }
    if COLOR_STATE_WORDS > 3u {
        walker.color_state.w = offered(there, 2u);
    }
    take_carried(there, OTHER_COLOR_WORDS);
    if HALVES == 1u {
        workgroupBarrier();
    }
}

// The random word that picks the next map. The whole workgroup must call this together.
fn next_pick(lane: u32) -> u32 {
    if SHARED_PICKS == 1u {
        return next_word();
    }
    shared_rng.x += 1u;
    let key = scramble_word(shared_rng.x) ^ shared_rng.y;
    swap_walkers(lane, vec2(scramble_word(~key), scramble_word(key + GOLDEN)));
    // The groups of lanes take columns of the alias table that lie evenly apart, which evens out
    // each map's share.
    return scramble_word(key) + (((lane / SHARED_PICKS) << at.map_bits) / LANE_GROUPS);
}

// The greatest `left` of any lane.
fn max_of_all(left: u32, lane: u32) -> u32 {
    if lane == 0u {
        atomicStore(&max_left, 0u);
    }
    workgroupBarrier();
    atomicMax(&max_left, left);
    workgroupBarrier();
    if lane == 0u {
        agreed = atomicLoad(&max_left);
    }
    return workgroupUniformLoad(&agreed);
}

// Plays the task from step `steps.x` up to `steps.y`, and then on until the last lane has met its
// `quota`, which takes longer where steps go bad.
fn take_steps(task: Task, piece: Piece, steps: vec2<u32>, lane: u32, quota: u32) {
    // The shift leaves gaps in the RNG's counter for the steps that replace bad ones.
    shared_rng = vec2(task.seed.x + (steps.x << 8u), task.seed.y);
    let is_warm = steps.x >= task.warm_up_steps;
    var left = quota;
    for (var count = steps.y - steps.x; count > 0u; count = max_of_all(left, lane)) {
        for (var step = 0u; step < count; step++) {
            left -= step_and_plot(piece, next_pick(lane), is_warm, left > 0u);
        }
    }
}
