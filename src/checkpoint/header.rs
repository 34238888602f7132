//! What a checkpoint says about its job.

use super::version_1;
use crate::accumulator::Exposure;
use crate::output::PictureOptions;
use crate::plan::{Frame, MAX_BATCH_SAMPLES, Schedule, Shard, ShardRanges, Size, Stage};
use crate::scene::{Coloring, Curve, MAX_POINTS, MAX_SUPERSAMPLE, Sampler, Scene};
use crate::system::{Effort, System};
use crate::words::as_text;
use serde::{Deserialize, Serialize};

const MAX_STAGES: usize = 100_000;
/// Version 1 had passes but no batches.
const VERSION_1_BATCH_SAMPLES: u64 = 1 << 22;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Header {
    /// The scene, with its camera resolved.
    #[serde(with = "as_toml")]
    pub scene: Scene,
    #[serde(with = "as_text")]
    pub size: Size,
    pub supersample: u32,
    pub seed: u64,
    #[serde(default, with = "as_text")]
    pub sampler: Sampler,
    #[serde(with = "as_text")]
    pub shard: Shard,
    /// Set only in shards begun under format version 1, which keep its way of dividing the work.
    #[serde(rename = "crew_walkers", skip_serializing_if = "Option::is_none")]
    pub version_1_walkers: Option<u32>,
    #[serde(flatten)]
    pub exposure: Exposure,
    /// One stage for each request for more points.
    pub stages: Vec<Stage>,
    /// The steps plotted so far.
    pub points: u64,
    #[serde(default)]
    pub picture: PictureOptions,
}

mod as_toml {
    use crate::scene::Scene;
    use serde::de::{Deserialize, Deserializer, Error};

    pub fn serialize<S: serde::Serializer>(scene: &Scene, to: S) -> Result<S::Ok, S::Error> {
        to.serialize_str(&scene.to_toml())
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<Scene, D::Error> {
        Scene::from_toml(&String::deserialize(from)?).map_err(Error::custom)
    }
}

impl Header {
    /// Parses and validates a header; `None` if it is damaged.
    pub fn read(json: &[u8], version: u32) -> Option<Self> {
        let mut header: Self = serde_json::from_slice(json).ok()?;
        if version == 1 {
            header.version_1_walkers.take_if(|_| header.shard.count == 1);
            for stage in &mut header.stages {
                stage.batch_samples = stage.pass_samples.min(VERSION_1_BATCH_SAMPLES);
            }
        }
        let is_sound = |stage: &Stage| {
            stage.points <= MAX_POINTS
                && (1..=MAX_POINTS).contains(&stage.planned_points)
                && (256..=MAX_BATCH_SAMPLES).contains(&stage.batch_samples)
                && (stage.batch_samples..=1 << 44).contains(&stage.pass_samples)
        };
        let samples =
            header.stages.iter().fold(0, |sum: u64, stage| sum.saturating_add(stage.samples));
        let is_sound = (1..=MAX_SUPERSAMPLE).contains(&header.supersample)
            && header.version_1_walkers.is_none_or(|walkers| (1..=1 << 16).contains(&walkers))
            && header.picture.jpeg_quality.is_none_or(|quality| (1..=100).contains(&quality))
            && header.picture.dots_per_inch.is_none_or(|dots| (1.0..=65535.0).contains(&dots))
            && header.stages.len() <= MAX_STAGES
            && header.stages.iter().all(is_sound)
            && samples <= 1000 * MAX_POINTS
            && header.points <= 2 * MAX_POINTS;
        is_sound.then_some(header)
    }

    pub fn frame(&self) -> Frame {
        Frame { size: self.size, supersample: self.supersample, shading: self.scene.look.shading }
    }

    pub fn schedule(&self) -> Schedule {
        self.stages.iter().copied().collect()
    }

    /// The shard's samples, if it does not take turns at batches.
    pub fn shard_ranges(&self) -> Option<ShardRanges> {
        self.version_1_walkers.map(|walkers| version_1::ranges_of(self.shard, walkers))
    }

    /// The first thing that keeps the totals of `self` and `other` from being added, if any.
    pub fn difference(&self, other: &Self) -> Option<&'static str> {
        let (ours, theirs) = (&self.scene, &other.scene);
        let mut retoned = theirs.clone();
        retoned.look.tone = ours.look.tone;
        let coloring = match (ours.coloring(), theirs.coloring()) {
            (Coloring::None, Coloring::None) => {
                "colouring: the ink, which follows the background unless it is given"
            }
            _ => "colouring",
        };
        let differences = [
            (ours.look.shading != theirs.look.shading, "shading"),
            (ours.projection != theirs.projection, "view"),
            (!ours.plays_like(&retoned), "scene"),
            (
                is_played_otherwise(theirs, &retoned),
                "tone curve, and `flame` changes how these maps are played",
            ),
            (self.size != other.size, "size"),
            (ours.camera != theirs.camera, "view"),
            (!ours.is_colored_like(theirs), coloring),
            (self.supersample != other.supersample, "supersampling"),
            (self.seed != other.seed, "seed"),
            (self.sampler != other.sampler, "sampler"),
            (self.shard.count != other.shard.count, "number of shards"),
        ];
        differences.into_iter().find_map(|(differs, what)| differs.then_some(what))
    }

    /// As `difference`, for two shards, which must also have divided the same work in the same way.
    pub fn difference_as_shards(&self, other: &Self) -> Option<&'static str> {
        let points =
            |header: &Self| header.stages.iter().map(|stage| stage.points).collect::<Vec<_>>();
        let way = match (self.version_1_walkers, other.version_1_walkers) {
            (Some(_), Some(_)) => "kind of engine, which matters to shards begun under version 1",
            _ => "version: shards begun under version 1 merge only with each other",
        };
        let differences = [
            (points(self) != points(other), "number of points"),
            (self.version_1_walkers != other.version_1_walkers, way),
            (self.stages != other.stages, "way of cutting the picture into pieces"),
        ];
        self.difference(other)
            .or(differences.into_iter().find_map(|(differs, what)| differs.then_some(what)))
    }
}

/// Whether two scenes that differ only in tone are played differently. Under flam3's tone curve,
/// maps that do not shrink get flam3's restarts.
fn is_played_otherwise(one: &Scene, other: &Scene) -> bool {
    let is_flame_tone = |scene: &Scene| scene.look.tone.curve == Curve::Flame;
    let motion = |scene: &Scene| {
        let system = System::lower_with(scene, Effort::Quick).ok();
        system.map(|system| std::mem::discriminant(&system.layers[0].motion))
    };
    is_flame_tone(one) != is_flame_tone(other) && motion(one) != motion(other)
}
