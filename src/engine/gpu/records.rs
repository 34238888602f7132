//! The structs that shaders read, byte for byte.

use crate::film::{LightingLayout, ToneCurve};
use bytemuck::{Pod, Zeroable};

/// Declares each struct, and for the layout test a list of its fields' offsets.
macro_rules! records {
    ($($(#[$doc:meta])* $name:ident { $($(#[$field_doc:meta])* $field:ident: $type:ty,)+ })+) => {
        $(
            $(#[$doc])*
            #[repr(C)]
            #[derive(Clone, Copy, Debug, Pod, Zeroable)]
            pub struct $name { $($(#[$field_doc])* pub $field: $type,)+ }
        )+

        #[cfg(test)]
        pub fn layouts() -> Vec<(&'static str, usize, Vec<(&'static str, usize)>)> {
            vec![$((
                stringify!($name),
                size_of::<$name>(),
                vec![$((stringify!($field), std::mem::offset_of!($name, $field))),+],
            )),+]
        }
    };
}

records! {
    /// The film's shape, and where each table starts in the buffer of words.
    Layout {
        film_width: u32,
        tile_top: i32,
        tile_bottom: i32,
        map_bits: u32,
        state_count: u32,
        state_limits_at: u32,
        keep_rows_at: u32,
        ramp_at: u32,
        ramp_length: u32,
        steering_at: u32,
        steering_side: u32,
        steering_radius: f32,
        /// In each layer.
        map_count: u32,
        /// For each layer, ten rows of eight: one number of each map, for loading into registers.
        held_at: u32,
        alias_at: u32,
        keep_row_length: u32,
        warps_at: u32,
        palette_at: u32,
        palette_length: u32,
        cloud_length: u32,
        /// The levels in a step of a packed cell's colours, and its inverse; 0 if none is used.
        level_unit: u32,
        steps_per_level: f32,
        second_copy_at: u32,
        /// In space, each map's lift is this many records after it, in the form of another map.
        lifts_after: u32,
        convergence: f32,
        /// Each layer of a flame has its own numbers, this many words after the last one's.
        warps_stride: u32,
    }

    /// A sweep adds its parts in proportion to the walker's place.
    Map {
        matrix: [f32; 4],
        sweep_matrix: [f32; 4],
        offset: [f32; 2],
        sweep_offset: [f32; 2],
        /// The colour, then the share of the old tint that is kept.
        tint: [f32; 4],
    }

    /// As much of a chain as one workgroup plays in one dispatch.
    Segment {
        seed: [u32; 4],
        phases: [u32; 2],
        start: [f32; 2],
        /// Where the walkers wait between segments, and the ticket that they must hold there.
        slot: u32,
        ticket: u32,
        /// `IS_FIRST`, to seed the walkers instead of loading them; `IS_COUNTED`; and in a sliced sweep
        /// `IS_SLICED`, with the slice in the highest bits.
        flags: u32,
        /// Those of them that come before a flame's restarts are counted again in the high half.
        warm_up_steps: u32,
        /// The turning layers follow the plain ones.
        layer: u32,
        first_run: u32,
        end_run: u32,
        young_share: f32,
    }

    /// Trials through one piece.
    Run {
        matrix: [f32; 4],
        offset: [f32; 2],
        corner: [i32; 2],
        tint_base: [f32; 3],
        tint_share: f32,
        size: [u32; 2],
        trials: u32,
        is_local: u32,
        keep_row: u32,
        history_depth: u32,
        /// Where its cloud starts among the words, and the place there of its first walker.
        cloud_at: u32,
        first: u32,
        /// In a sliced sweep; else all ones.
        swept_map: u32,
        padding: u32,
        /// In space: the last two numbers of the piece's lift, and then the first four.
        lift_end: [f32; 2],
        lift: [f32; 4],
    }

    Walker {
        rng: [u32; 4],
        /// A blend's three channels as bits, or the latest maps, newest in the lowest bits.
        tint: [u32; 4],
        position: [f32; 2],
        state: u32,
        /// In the sweep, from 0 to 1.
        place: f32,
    }

    /// One tile to develop.
    DevelopParams {
        tone: ToneCurve,
        lighting: LightingLayout,
        cells: [u32; 2],
        pixels: [u32; 2],
        /// Where this dispatch starts: in the tile's cells, and in its pixels.
        first_cell: [i32; 2],
        first_pixel: [u32; 2],
        end_pixel: [u32; 2],
        /// For density estimation: the region's size, and how far around it sources may lie.
        bins: [u32; 2],
        margin_bins: u32,
        supersample: u32,
        /// Rows of cells above the first row of pixels.
        apron_rows: u32,
        words_per_row: u32,
        /// The rows of pixels that `count` adds together.
        rows_per_count: u32,
        level_unit: u32,
        /// 1 if a cell may have more hits than one word holds.
        may_wrap: u32,
        second_copy_at: u32,
        /// The tile's first row of pixels in the image.
        top_row: u32,
        padding: u32,
        more_padding: [u32; 2],
    }
}
