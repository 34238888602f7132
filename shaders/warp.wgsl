// Plays a segment of a flame. src/engine/cpu/warped.rs is its twin.
// The host adds `vary` and `vary_last`, which call just the variations that the scene uses.
// `take_steps` comes from lockstep.wgsl or from apart.wgsl.

// Each map's record is this many words: its post transform, its chance, where its variations'
// arguments start, and four words of flags that say which variations it has. Where maps are held,
// the first seven follow their other rows, and then come each variation's weight and parameters.
const WARP_WORDS = 12u;
const POST_ROW = PLAIN_ROWS;

// How many the walker has just taken in a row.
var<private> bad_steps: u32;

fn rule_number(index: u32) -> f32 {
    return bitcast<f32>(rule_word(index));
}

// The final map's comes after the others.
fn warp_record(map: u32) -> u32 {
    return at.warps_at + map * WARP_WORDS;
}

// (a, b, c, d) of the post transform; then e, f and the chance that the map's point is drawn, or
// that the final map is applied.
fn recorded_post(map: u32) -> mat2x4<f32> {
    let first = warp_record(map);
    return mat2x4(
        rule_number(first), rule_number(first + 1u), rule_number(first + 2u), rule_number(first + 3u),
        rule_number(first + 4u), rule_number(first + 5u), rule_number(first + 6u), 0.0,
    );
}

fn post_of(map: u32) -> mat2x4<f32> {
    if HELD_MAPS == 0u {
        return recorded_post(map);
    }
    return mat2x4(
        number_of(held[POST_ROW], map), number_of(held[POST_ROW + 1u], map),
        number_of(held[POST_ROW + 2u], map), number_of(held[POST_ROW + 3u], map),
        number_of(held[POST_ROW + 4u], map), number_of(held[POST_ROW + 5u], map),
        number_of(held[POST_ROW + 6u], map), 0.0,
    );
}

// Gives the walker, with the chance `share`, a random place and palette index.
fn restart(share: f32) {
    if unit_float(next_word()) < share {
        walker.position = random_point();
        if TINT == PALETTE {
            walker.tint.x = bitcast<u32>(unit_float(next_word()));
        }
    }
}

// Moves to the image of `sum` under `post`, or at random if that is bad. Says whether it was.
fn land(sum: vec2<f32>, post: mat2x4<f32>) -> bool {
    let point = post[0].xz * sum.x + post[0].yw * sum.y + post[1].xy;
    // Bits order like magnitudes, with infinity and NaN above all, so no float comparison is needed.
    let is_bad = any((bitcast<vec2<u32>>(point) & vec2(0x7fffffffu)) > vec2(FARTHEST_GOOD_BITS));
    walker.position = point;
    if is_bad {
        walker.position = random_point();
    }
    return is_bad;
}

// Takes the step that `random` picks. Returns the chance that the new point is drawn, or -1 if the
// step went bad and must be taken again. The last of a few bad ones in a row stands.
fn step_warped(random: u32) -> f32 {
    let map = pick_map(random);
    let matrix = matrix_of(map);
    let offset = offset_of(map);
    let post = post_of(map);
    dice = next_word();
    let is_bad = land(vary(through(matrix, offset), map, matrix.yw, offset), post);
    tint_walker(map);
    bad_steps = select(0u, bad_steps + 1u, is_bad && bad_steps < MAX_BAD_STEPS - 1u);
    return select(post[1].z, -1.0, bad_steps != 0u);
}

fn apply_last() {
    let last = map_record(at.map_count);
    let post = recorded_post(at.map_count);
    if unit_float(next_word()) < post[1].z {
        dice = next_word();
        land(vary_last(through(last.matrix, last.offset), at.map_count, last.matrix.yw, last.offset), post);
        if TINT == PALETTE {
            blend_tint(last.tint);
        }
    }
}

// Returns 1 if the step counts, and else 0. While walkers warm up, even a bad one does.
fn step_and_plot(run: Run, random: u32, is_warm: bool, is_wanted: bool) -> u32 {
    let chance = step_warped(random);
    if unit_float(next_word()) < chance && is_warm && is_wanted {
        let own = walker;
        if HAS_LAST {
            apply_last();
        }
        plot_walker(run);
        walker.position = own.position;
        walker.tint = own.tint;
    }
    return u32(is_wanted && (chance >= 0.0 || !is_warm));
}

// Returns how many steps this walker plotted, in the image or not.
fn play_segment(segment: Segment, number: u32, is_due: bool) -> u32 {
    seed_lanes(segment);
    let young_steps = min(segment.warm_up_steps, YOUNG_STEPS);
    var plotted = 0u;
    // Legs 0 and 1 are the warm-up, before and after some walkers restart; the rest are the runs.
    for (var leg = 0u; leg < 2u + segment.end_run - segment.first_run; leg++) {
        let run = runs[segment.first_run + max(leg, 2u) - 2u];
        var quota = segment.warm_up_steps - young_steps;
        if leg == 1u {
            restart(select(0.0, segment.young_share, young_steps == YOUNG_STEPS));
            quota = young_steps;
        } else if leg > 1u {
            quota = quota_of(run, number, is_due);
            plotted += quota;
        }
        take_steps(run, number, quota, leg > 1u);
    }
    return plotted;
}
