// The plain way to plot, which benchmarks compare with: four global atomics a point, and no
// pieces. Its totals wrap at 2³².

fn add_point(cell: vec2<i32>, color: vec3<u32>) {
    if cell.y >= at.tile_top && cell.y < at.tile_bottom {
        let first = 4u * (u32(cell.y - at.tile_top) * at.film_width + u32(cell.x));
        atomicAdd(&low_words[first], 1u);
        atomicAdd(&low_words[first + 1u], color.x);
        atomicAdd(&low_words[first + 2u], color.y);
        atomicAdd(&low_words[first + 3u], color.z);
    }
}

fn play_runs(segment: Segment, number: u32, is_due: bool) -> u32 {
    var plotted = 0u;
    for (var index = segment.first_run; index < segment.end_run; index++) {
        plotted += plot_on_film(run_if_due(index, is_due), number);
    }
    return plotted;
}
