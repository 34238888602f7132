// A flame's step, and its plotted point. src/engine/cpu/warped.rs is its twin.
// The host adds `vary` and `vary_last`, which call just the variations that the scene uses.

// Each map's record is this many words: its post transform, its chance, where its variations'
// arguments start, and four words of flags that say which variations it has.
const WARP_WORDS = 12u;

fn rule_number(index: u32) -> f32 {
    return bitcast<f32>(rule_word(index));
}

// The chance that a map's point is drawn; for the final map, that it is applied.
fn chance_of(map: u32) -> f32 {
    return rule_number(at.warps_at + map * WARP_WORDS + 6u);
}

fn random_point() -> vec2<f32> {
    return 2.0 * vec2(unit_float(next_word()), unit_float(next_word())) - 1.0;
}

// Gives the walker, with the chance `share`, a random place and palette index.
fn restart(share: f32) {
    let restarts = unit_float(next_word()) < share;
    walker.position = select(walker.position, random_point(), restarts);
    if TINT == PALETTE {
        walker.tint.x = select(walker.tint.x, bitcast<u32>(unit_float(next_word())), restarts);
    }
}

// Bits order like magnitudes, with infinity and NaN above all, so no float comparison is needed.
fn is_bad(point: vec2<f32>) -> bool {
    return any((bitcast<vec2<u32>>(point) & vec2(0x7fffffffu)) > vec2(FARTHEST_GOOD_BITS));
}

// The walker's image under map number `map`; the final map comes after the others.
fn warped(map: u32, is_last: bool) -> vec2<f32> {
    let record = at.warps_at + map * WARP_WORDS;
    let matrix = matrix_of(map);
    let offset = offset_of(map);
    dice = next_word();
    var sum: vec2<f32>;
    if is_last {
        sum = vary_last(through(matrix, offset), record, matrix.yw, offset);
    } else {
        sum = vary(through(matrix, offset), record, matrix.yw, offset);
    }
    return vec2(rule_number(record), rule_number(record + 2u)) * sum.x
        + vec2(rule_number(record + 1u), rule_number(record + 3u)) * sum.y
        + vec2(rule_number(record + 4u), rule_number(record + 5u));
}

// Returns the chance that the new point is drawn. Its sign bit is set if the step went bad.
fn step_warped() -> u32 {
    let map = pick_map(next_word());
    let point = warped(map, false);
    let bad = is_bad(point);
    walker.position = select(point, random_point(), bad);
    tint_walker(map);
    return bitcast<u32>(chance_of(map)) | (u32(bad) << 31u);
}

// Returns how many steps this walker plotted, in the image or not.
fn plot_warped(run: Run, number: u32) -> u32 {
    var plotted = 0u;
    var bad_steps = 0u;
    for (var trial = number; trial < run.trials;) {
        let stepped = step_warped();
        // A bad step is taken again, but the last of a few in a row stands.
        let stands = stepped >> 31u == 0u || bad_steps == MAX_BAD_STEPS - 1u;
        let chance = select(0.0, abs(bitcast<f32>(stepped)), stands);
        bad_steps = select(bad_steps + 1u, 0u, stands);
        trial += u32(stands) * WORKGROUP_SIZE;
        plotted += u32(stands);

        let own = walker;
        if HAS_LAST {
            let moved = warped(at.map_count, true);
            let applied = unit_float(next_word()) < chance_of(at.map_count);
            walker.position = select(own.position, select(moved, random_point(), is_bad(moved)), applied);
            if TINT == PALETTE {
                tint_walker(at.map_count);
                walker.tint = select(own.tint, walker.tint, applied);
            }
        }
        if unit_float(next_word()) < chance {
            plot_walker(run);
        }
        walker.position = own.position;
        walker.tint = own.tint;
    }
    return plotted;
}
