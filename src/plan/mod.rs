//! From a system and a view to batches of work that either engine can play.

mod accuracy;
mod alias;
mod color_state;
mod equal_noise;
mod even;
mod frame;
mod keep;
mod origins;
mod perspective;
mod pieces;
mod points;
mod root;
mod schedule;
mod scheduler;
mod shard;
mod spilling;
mod stratified;
mod tables;
mod visible_set;
mod words;
mod work;
mod workgroup;
mod zoom;

pub use crate::scene::Size;
pub use crate::system::View;
pub use accuracy::Accuracy;
pub use alias::{alias_table, column_bits};
pub use color_state::{ColorKind, FULL_LEVEL, HISTORY_BITS, WordColor, levels};
pub use equal_noise::even_points;
pub use frame::{Frame, Tile};
pub use perspective::{MIDDLE_DEPTH, Perspective};
pub use pieces::{PATCH_CELLS, Patch, Piece, patch_capacity};
pub use schedule::{MAX_BATCH_SAMPLES, Schedule, Stage};
pub use scheduler::{Batches, PassLine, Sampling, Scheduler, ShardRanges};
pub use shard::Shard;
pub use spilling::{BYTE_PATCH_SIDE, BYTE_PATCH_STEP, SWEEP_SLICES};
pub use stratified::StratifiedPoints;
pub use tables::{LayerTables, MotionKind, PHASE_STEPS, Tables, WalkerKind, phases_after};
pub use visible_set::{Moment, VisibleSet};
pub use words::{StepProgram, Word, Words};
pub use work::{SampleRange, Task, Work};
pub use workgroup::Workgroup;
pub use zoom::{Address, locate};

use crate::scene::{Sampler, Shading};
use crate::trace;
use even::{Even, max_set_length};
use pieces::Fineness;
use std::ops::Range;
use std::sync::Arc;

/// Compact cells need this many points. With fewer, single points may show, so colours stay exact.
const MIN_COMPACT_POINTS: u64 = 1 << 21;
/// Compact cells need this share of points to have no patch, to repay a second set of cells.
const MIN_COMPACT_SHARE: f64 = 0.02;

/// The view cut into pieces, with all the numbers that walkers need.
#[derive(Debug)]
pub struct Plan {
    pub tables: Arc<Tables>,
    pub frame: Frame,
    /// Sorted as tasks visit them: by kind of walker, by height, then down the image.
    pub pieces: Vec<Piece>,
    /// Under a rule, the chance in 2³¹ that a piece keeps a walker in each state, row by row.
    pub keep_rows: Vec<u32>,
    /// The sum of the pieces' masses. One sample in N stands for this much of the measure over N.
    pub sample_mass: f64,
    /// The share of samples that are kept and plotted; 1 without a rule.
    pub keep_rate: f64,
    /// The points that the pieces were cut for.
    pub planned_points: u64,
    /// Whether the CPU engine adds scattered points to compact cells.
    pub has_compact_cells: bool,
    /// Present if the plan uses the even sampler.
    pub even: Option<Even>,
    /// Present for a zoomed flame or Julia set. One piece then stands for all the words.
    pub words: Option<Arc<Words>>,
    /// The running total of the pieces' shares of the samples, up to and including each piece.
    shares_so_far: Vec<f64>,
    /// For each piece, the rows of cells that it can hit. Every tile looks through them all.
    rows: Vec<Range<u32>>,
    tall_mass: f64,
}

impl Plan {
    /// `points` is about how many will be played in one pass, which sets how fine the pieces are.
    pub fn new(visible: &VisibleSet, frame: Frame, points: u64, sampler: Sampler) -> Self {
        let _span = trace::span("plan");
        let is_even = sampler == Sampler::Even && visible.tables.has_pieces();
        let max_points =
            if is_even { max_set_length(points, visible.effort) as f64 } else { f64::INFINITY };
        let mut plan = Self::split(visible, frame, points, Some(Fineness { points, max_points }));
        plan.even = is_even.then(|| {
            Even::new(&plan.tables, &plan.pieces, plan.samples_for(points), visible.effort)
        });
        plan
    }

    /// The plan for `scene` as its own camera sees it.
    #[cfg(test)]
    pub fn of_scene(
        scene: &crate::Scene,
        frame: Frame,
        points: u64,
        sampler: Sampler,
    ) -> Arc<Self> {
        let tables = Tables::new(scene).unwrap();
        let view = View::of(&scene.camera, &tables.system, frame.size);
        let visible = VisibleSet::new(tables, view, frame.size, crate::system::Effort::Full);
        Arc::new(Self::new(&visible, frame, points, sampler))
    }

    /// The plain chaos game, for a view that is not zoomed: one piece for each layer.
    pub fn without_pieces(visible: &VisibleSet, frame: Frame, points: u64) -> Self {
        Self::split(visible, frame, points, None)
    }

    /// The plan that plays `words`, which are those of `visible`.
    pub fn of_words(visible: &VisibleSet, words: &Arc<Words>, frame: Frame, points: u64) -> Self {
        let mut plan = Self::without_pieces(visible, frame, points);
        plan.pieces.truncate(1);
        plan.rows.truncate(1);
        let sample_mass = words.sample_mass_for(points);
        plan.pieces[0].mass = sample_mass;
        plan.pieces[0].walkers = words.walkers();
        Self {
            tables: words.tables.clone(),
            words: Some(words.clone()),
            sample_mass,
            tall_mass: sample_mass,
            keep_rate: 1.0,
            shares_so_far: vec![1.0],
            ..plan
        }
    }

    fn split(
        visible: &VisibleSet,
        frame: Frame,
        planned_points: u64,
        fineness: Option<Fineness>,
    ) -> Self {
        let (tables, mut keep) = (visible.tables.clone(), visible.keep.clone());
        let spilling =
            fineness.and_then(|_| spilling::split(visible, &mut keep, frame, planned_points));
        let mut pieces =
            spilling.unwrap_or_else(|| pieces::split(visible, &mut keep, frame, fineness));
        pieces.sort_by_cached_key(|piece| {
            (piece.walkers, piece.patch.height_class(), piece.patch.top)
        });
        let sample_mass: f64 = pieces.iter().map(|piece| piece.mass).sum();
        let kept: f64 = pieces.iter().map(|piece| piece.mass * keep.rate(piece.keep_row)).sum();
        let keep_rate = if sample_mass > 0.0 { kept / sample_mass } else { 1.0 };
        let tall_mass = pieces.iter().filter(|piece| piece.is_tall()).map(|piece| piece.mass).sum();
        let so_far = |mass: &mut f64, piece: &Piece| {
            *mass += piece.mass;
            Some(*mass / sample_mass)
        };
        let mut plan = Self {
            has_compact_cells: false,
            even: None,
            words: None,
            rows: pieces.iter().map(Piece::rows).collect(),
            shares_so_far: pieces.iter().scan(0.0, so_far).collect(),
            tables,
            frame,
            pieces,
            keep_rows: keep.thresholds(),
            sample_mass,
            keep_rate,
            planned_points,
            tall_mass,
        };
        plan.has_compact_cells = frame.shading == Shading::Xray
            && planned_points >= MIN_COMPACT_POINTS
            && plan.scatters_many(|piece| piece.enclosed);
        plan
    }

    /// Whether many points go through pieces that have no patch.
    pub fn scatters_many(&self, has_patch: impl Fn(&Piece) -> bool) -> bool {
        let scattered = self.pieces.iter().filter(|piece| !has_patch(piece));
        scattered.map(|piece| piece.mass).sum::<f64>() > MIN_COMPACT_SHARE * self.sample_mass
    }

    /// The samples that plot `points` points: exactly, or under a rule with a few to spare.
    pub fn samples_for(&self, points: u64) -> u64 {
        if self.pieces.is_empty() {
            return 0;
        }
        if self.keep_rate > 1.0 - 1e-12 {
            return points;
        }
        ((points as f64 + 8.0 * (points as f64).sqrt()) / self.keep_rate).ceil() as u64
    }

    /// The samples in a full pass. Every pass flushes every patch, so a large image needs more.
    fn pass_samples(&self) -> u64 {
        let by_time = match self.is_scattered() || self.replays_in_tiles() {
            _ if self.spills() => 1 << 30,
            true => 1 << 27,
            false => 1 << 31,
        };
        let samples =
            if self.is_scattered() { by_time } else { by_time.max(16 * self.frame.cell_count()) };
        self.even.as_ref().map_or(samples, |even| samples.min(even.max_pass_samples))
    }

    /// The steps that a task with this kind of walker takes before it plots.
    pub fn warm_up_steps(&self, walkers: WalkerKind) -> u32 {
        match walkers.slice {
            _ if self.even.is_some() => 0,
            Some(slice) => spilling::warm_up_steps(&self.tables, slice),
            None => self.tables.layer(walkers).warm_up_steps,
        }
    }

    /// Whether points may land outside their piece's patch. Either all pieces spill or none does.
    pub fn spills(&self) -> bool {
        self.pieces.first().is_some_and(|piece| piece.spills)
    }

    /// Whether no piece has a patch, since the attractor has no known bound.
    fn is_scattered(&self) -> bool {
        !self.spills() && self.tables.system.layers.iter().all(|layer| !layer.is_bounded())
    }

    /// A checksum of the patches, to tell apart plans whose pieces differ in shape or order.
    pub fn fingerprint(&self) -> u32 {
        let mut hasher = crc32fast::Hasher::new();
        for Piece { patch, .. } in &self.pieces {
            let words = [patch.left as u32, patch.top as u32, patch.width, patch.height];
            hasher.update(words.map(u32::to_le_bytes).as_flattened());
        }
        if self.words.is_some() {
            hasher.update(b"words");
        }
        hasher.finalize()
    }

    /// How many points of the whole measure `samples` samples stand for.
    pub fn equivalent_samples(&self, samples: u64) -> f64 {
        if self.pieces.is_empty() { 0.0 } else { samples as f64 / self.sample_mass }
    }

    /// About what share of a render's time goes to the tiles above this row of pixels.
    pub fn share_above(&self, row: u32) -> f64 {
        if self.replays_in_tiles()
            || row == 0
            || row == self.frame.size.height
            || self.pieces.is_empty()
        {
            return f64::from(row) / f64::from(self.frame.size.height);
        }
        let above =
            self.rows_and_shares().filter(|(rows, _)| rows.start < row * self.frame.supersample);
        above.map(|(_, share)| share).sum()
    }

    /// For each piece, the rows of cells that it can hit, and its share of the samples.
    fn rows_and_shares(&self) -> impl Iterator<Item = (&Range<u32>, f64)> {
        let starts = std::iter::once(&0.0).chain(&self.shares_so_far);
        self.rows.iter().zip(self.shares_so_far.iter().zip(starts).map(|(end, start)| end - start))
    }

    /// Whether most points go through pieces so tall that every tile would have to replay them.
    pub fn replays_in_tiles(&self) -> bool {
        self.tall_mass > 0.25 * self.sample_mass
    }
}
