// Makes a segment safe to submit twice, and proves that it ran. src/engine/gpu/player.rs reads it.
//
// A walker's ticket rises by 1 as it starts a segment and by 1 as it ends. So it plays each segment
// once and in order, and if it is killed on the way it plays no more, and the count never comes out.

fn sign_in(segment: Segment, home: u32) -> bool {
    let is_due = atomicLoad(&tally.tickets[home]) == segment.ticket;
    if is_due {
        atomicStore(&tally.tickets[home], segment.ticket + 1u);
    }
    return is_due;
}

fn sign_out(segment: Segment, home: u32, number: u32, plotted: u32) {
    if (segment.flags & IS_COUNTED) != 0u {
        let before = atomicAdd(&tally.counters[3u * number + 1u], plotted);
        if before + plotted < before {
            atomicAdd(&tally.counters[3u * number + 2u], 1u);
        }
    }
    atomicStore(&tally.tickets[home], segment.ticket + 2u);
    atomicAdd(&tally.counters[3u * number], 1u);
}
