// For flames where each lane picks its own map. lockstep.wgsl takes its place on hardware.

fn seed_lanes(segment: Segment) {}

// Steps until `quota` of them have counted.
fn take_steps(run: Run, number: u32, quota: u32, is_warm: bool) {
    for (var left = quota; left > 0u;) {
        left -= step_and_plot(run, next_word(), is_warm, true);
    }
}
