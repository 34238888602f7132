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
        /// The number of maps in each layer.
        map_count: u32,
        alias_at: u32,
        keep_row_length: u32,
        numbers_at: u32,
        palette_at: u32,
        palette_length: u32,
        /// The number of points in each set of stratified points.
        point_count: u32,
        /// Colour levels per step of a packed cell, then the inverse; 0 if no cells are packed.
        level_unit: u32,
        steps_per_level: f32,
        /// In space, each map's z part is this many records after it, in the form of another map.
        z_parts_after: u32,
        convergence: f32,
        /// The words from one layer's flame numbers to the next layer's.
        numbers_stride: u32,
        pieces_at: u32,
        /// The length of each row of the tally.
        walker_count: u32,
        /// See [`StepLimits::block`](super::span::StepLimits::block).
        block_steps: u32,
        /// Always 0, but opaque to the compiler, so that fast math cannot drop the NaN test.
        zero: u32,
    }

    /// Workgroup n plays task `first_task + n` in slot `first_slot + n`, from `first_step` on.
    Dispatch {
        tables: Layout,
        /// The submission's serial number; see [`Gate`](super::gate::Gate).
        serial: u32,
        first_task: u32,
        first_slot: u32,
        first_step: u32,
        end_step: u32,
        padding: u32,
        more_padding: [u32; 2],
    }

    /// A submission's serial number, and the one that must be accepted just before it, or 0.
    Header {
        serial: u32,
        previous: u32,
    }

    /// An affine map. A sweep adds the `sweep_` fields, times the walker's `place` from 0 to 1.
    Map {
        matrix: [f32; 4],
        sweep_matrix: [f32; 4],
        offset: [f32; 2],
        sweep_offset: [f32; 2],
        /// The colour, then the share of the old colour state that is kept.
        color_state: [f32; 4],
    }

    /// The life of one workgroup: a warm-up, and then its sample ranges.
    Task {
        seed: [u32; 4],
        phases: [u32; 2],
        start: [f32; 2],
        /// The ticket that the walkers must hold to take the task's first step.
        ticket: u32,
        /// `IS_COUNTED`; and in a sliced sweep `IS_SLICED`, with the slice in the highest bits.
        flags: u32,
        /// The layer's index; the turning layers follow the plain ones.
        layer: u32,
        /// The task's total steps, the warm-up included.
        steps: u32,
        warm_up_steps: u32,
        /// Before this step, `young_share` of a flame's walkers restart; `u32::MAX` if none do.
        restart_step: u32,
        young_share: f32,
        /// Where the task's stratified points start in `task_words`.
        points_at: u32,
        first_range: u32,
        end_range: u32,
        padding: [u32; 2],
    }

    /// A run of samples that go through one piece.
    SampleRange {
        /// The piece's index, with `HAS_PATCH_BIT` set if the samples go to a patch.
        piece: u32,
        samples: u32,
        /// The step of the task at which this range starts.
        first_step: u32,
        /// The index of the first sample's stratified point, before wrapping around.
        first_point: u32,
    }

    Piece {
        matrix: [f32; 4],
        offset: [f32; 2],
        corner: [i32; 2],
        color_base: [f32; 3],
        color_share: f32,
        size: [u32; 2],
        keep_row: u32,
        history_depth: u32,
        /// In space: the first four numbers of the piece's z part, and then the last two.
        z_part: [f32; 4],
        z_part_end: [f32; 2],
        /// In a sliced sweep, the map that each point goes through first; else `u32::MAX`.
        swept_map: u32,
        padding: u32,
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
        /// The tile's first row of pixels in the image.
        top_row: u32,
        padding: [u32; 4],
    }
}
