//! What an accumulator tells its caller.

use crate::film::{Depth, Developed, Film};
use crate::plan::Accuracy;
use crate::scene::Sampler;
use crate::system::Concern;
use image::{ImageBuffer, Rgba, RgbaImage};
use std::ops::Range;

/// The user is warned if a smaller share of the points than this lands in the view.
const FEW_HITS: f64 = 1e-3;

/// What happened in a step.
#[derive(Debug)]
#[non_exhaustive]
pub enum Event {
    /// There is more to do at once.
    Working,
    /// The device or the pool is at work. Step again in a few milliseconds.
    Waiting,
    /// Something that the user should know.
    Warning(Warning),
    /// The picture that was asked for, or the next part of it.
    Rows(Rows),
    #[doc(hidden)]
    Totals(Totals),
    /// All that was asked for is done.
    Idle,
}

/// Some rows of a picture; all of them, unless it is too large for the engine.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Rows {
    /// The width of each row, in pixels.
    pub width: u32,
    /// The numbers of the rows, from 0 at the top.
    pub rows: Range<u32>,
    /// The size of each channel in `pixels`.
    pub depth: Depth,
    /// sRGB with straight alpha, four channels a pixel. Empty unless asked for.
    pub pixels: Vec<u8>,
    /// The hits in each pixel. Empty unless asked for.
    pub density: Vec<u64>,
    /// The walker steps that were plotted. Each is counted with only one part of the picture.
    pub points: u64,
    /// The points that landed in these rows.
    pub hits: u64,
}

/// What a resumed job adds to one tile.
pub struct Totals {
    pub(crate) film: Film,
    /// How many batches the tile holds once `film` is added.
    pub(crate) batches: u64,
    pub(crate) points: u64,
    /// If `batches` ends within a pass, an estimate of the rest, and the points that it stands for.
    pub(crate) estimate: Option<(Film, u64)>,
}

/// How far a render has come.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Progress {
    /// The share of the queued work that is done, from 0 to 1.
    pub done: f64,
    /// The walker steps plotted so far.
    pub points: u64,
    /// Recent points per second; 0 until measured.
    pub points_per_second: f64,
}

/// Something that the user should know, in a render that goes on.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Warning {
    /// A deep view is drawn from a sample of the copies that meet it.
    #[error(
        "too many copies overlap at this zoom to follow them all, so a fair sample of them is drawn"
    )]
    Sampled,
    /// The view is finer than the walkers' precision.
    #[error(
        "precision runs out at this zoom: only bounded affine maps of the plane go to any depth"
    )]
    OutOfDepth,
    /// The even sampler was asked for, and the random one is used.
    #[error(
        "only affine maps with a bounded attractor can be dealt evenly, so the points are random"
    )]
    NotEven,
    /// No point landed in the view.
    #[error("the view is empty: no point landed in it")]
    EmptyView,
    /// Hardly any points landed in the view.
    #[error("only {hits} of {points} points landed in the view; zoom out, or add points")]
    FewHits {
        /// The points that landed in the view.
        hits: u64,
        /// All the points that were plotted.
        points: u64,
    },
    /// A formula loses some of its walkers, which start again at random places.
    #[error("{cause}; lost walkers start again at random places, which adds stray points")]
    LostWalkers {
        /// The map and the part of its formula that lose them.
        cause: String,
    },
    /// A single formula with no randomness takes every walker to a fixed point or a short cycle.
    #[error(
        "every walker settles on {}, so the picture is only dots; other parameters may give chaos",
        if *period == 1 { "a fixed point".to_owned() } else { format!("a cycle of {period} points") }
    )]
    Cycle {
        /// The number of points in the longest cycle.
        period: usize,
    },
    /// The driver dropped a submission. The result is unharmed.
    #[error("the driver dropped some of the work, which was done again")]
    WorkDropped,
    /// The engine failed, and the tile is played again.
    #[error("{cause}; trying again{}", if *is_smaller { " in smaller tiles" } else { "" })]
    TryingAgain {
        /// The error.
        cause: String,
        /// Whether tiles are smaller from now on.
        is_smaller: bool,
    },
    /// The GPU keeps failing.
    #[error("{cause}; going on with the CPU engine")]
    UsingCpu {
        /// The error.
        cause: String,
    },
    /// Memory is short, and the scene is of a kind that plays all of its points for each tile.
    #[error("memory is short, so every point is played again for each of {tiles} tiles")]
    ShortOfMemory {
        /// The number of tiles.
        tiles: usize,
    },
}

impl Warning {
    pub(crate) fn about(accuracy: Accuracy) -> Option<Self> {
        match accuracy {
            Accuracy::Exact => None,
            Accuracy::Sampled => Some(Self::Sampled),
            Accuracy::OutOfDepth => Some(Self::OutOfDepth),
        }
    }

    pub(crate) fn about_walkers(concern: Concern) -> Self {
        match concern {
            Concern::Losses(cause) => Self::LostWalkers { cause },
            Concern::Cycle(period) => Self::Cycle { period },
        }
    }

    pub(crate) fn about_sampler(asked: Sampler, used: Sampler) -> Option<Self> {
        (asked == Sampler::Even && used != asked).then_some(Self::NotEven)
    }

    /// `hits` and `points` are the sums over a whole picture.
    pub(crate) fn about_hits(hits: u64, points: u64) -> Option<Self> {
        let few =
            ((hits as f64) < FEW_HITS * points as f64).then_some(Self::FewHits { hits, points });
        if hits == 0 { Some(Self::EmptyView) } else { few }
    }
}

impl Rows {
    pub(crate) fn new(width: u32, rows: Range<u32>, depth: Depth, developed: Developed) -> Self {
        let Developed { pixels, pixel_hits: density, hits } = developed;
        Self { width, rows, depth, pixels, density, points: 0, hits }
    }

    /// The pixels, if there are any and they are of eight bits.
    pub fn into_rgba8(self) -> Option<RgbaImage> {
        let pixels = (self.depth == Depth::Eight).then_some(self.pixels)?;
        RgbaImage::from_raw(self.width, self.rows.len() as u32, pixels)
    }

    /// The pixels, if there are any and they are of sixteen bits.
    pub fn into_rgba16(self) -> Option<ImageBuffer<Rgba<u16>, Vec<u16>>> {
        let pixels =
            (self.depth == Depth::Sixteen).then(|| bytemuck::pod_collect_to_vec(&self.pixels))?;
        ImageBuffer::from_raw(self.width, self.rows.len() as u32, pixels)
    }
}

/// Scales `hits` down to the `points` really played, where an estimate has weighted them up to
/// `weighted_points`.
pub fn discounted(hits: u64, points: u64, weighted_points: u64) -> u64 {
    let scaled = u128::from(hits) * u128::from(points);
    scaled.checked_div(weighted_points.into()).map_or(hits, |hits| hits as u64)
}

impl std::fmt::Debug for Totals {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Totals").field("batches", &self.batches).finish_non_exhaustive()
    }
}
