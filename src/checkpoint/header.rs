//! What a checkpoint says about its job.

use crate::plan::{Frame, Shard, Size};
use crate::render::Exposure;
use crate::scene::{MAX_POINTS, MAX_SUPERSAMPLE, Scene};
use serde_json::{Value, json};

#[derive(Clone, Debug)]
pub struct Header {
    /// With its camera as it was resolved.
    pub scene: Scene,
    pub frame: Frame,
    pub seed: u64,
    pub shard: Shard,
    /// Chains, and so shards, depend on the size of the engine's workgroups.
    pub workgroup_walkers: u32,
    pub exposure: Exposure,
    /// Each request for more points adds one. Passes are numbered on through them all.
    pub stages: Vec<Stage>,
    /// The steps plotted so far.
    pub points: u64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stage {
    /// The points asked for, and those that its pieces were cut for.
    pub points: u64,
    pub planned_points: u64,
    pub trials: u64,
    /// In each pass but the last.
    pub pass_trials: u64,
    /// The samples of the whole measure that one trial stands for.
    pub samples_per_trial: f64,
}

impl Stage {
    pub fn passes(&self) -> u64 {
        self.trials.div_ceil(self.pass_trials)
    }

    /// The trials in its first `passes` passes.
    pub fn trials_in(&self, passes: u64) -> u64 {
        passes.saturating_mul(self.pass_trials).min(self.trials)
    }
}

impl Header {
    /// Each stage with the number of its first pass.
    pub fn numbered_stages(&self) -> impl Iterator<Item = (u64, &Stage)> {
        self.stages
            .iter()
            .scan(0, |next, stage| Some((std::mem::replace(next, *next + stage.passes()), stage)))
    }

    pub fn passes(&self) -> u64 {
        self.stages.iter().map(Stage::passes).sum()
    }

    /// The samples of the measure in the first `passes` passes of all shards together.
    pub fn samples(&self, passes: u64) -> f64 {
        let each = |(first, stage): (u64, &Stage)| {
            stage.trials_in(passes.saturating_sub(first)) as f64 * stage.samples_per_trial
        };
        self.numbered_stages().map(each).sum()
    }

    /// The first thing that keeps the totals of `self` and `other` from being added, if any.
    pub fn difference(&self, other: &Self) -> Option<&'static str> {
        let (ours, theirs) = (&self.scene, &other.scene);
        let differences = [
            (!ours.plays_like(theirs), "scene"),
            (self.frame.size != other.frame.size, "size"),
            (ours.camera != theirs.camera, "view"),
            (!ours.is_colored_like(theirs), "colouring"),
            (self.frame.supersample != other.frame.supersample, "supersampling"),
            (self.seed != other.seed, "seed"),
            (self.shard.count != other.shard.count, "number of shards"),
            (
                self.shard.count > 1 && self.workgroup_walkers != other.workgroup_walkers,
                "kind of engine",
            ),
        ];
        differences.into_iter().find_map(|(differs, what)| differs.then_some(what))
    }

    pub fn to_json(&self) -> Value {
        // Floats go as their bits, so that a resumed render is the same to the last one.
        let stage = |stage: &Stage| {
            json!({
                "points": stage.points,
                "planned_points": stage.planned_points,
                "trials": stage.trials,
                "pass_trials": stage.pass_trials,
                "samples_per_trial_bits": stage.samples_per_trial.to_bits(),
            })
        };
        json!({
            "scene": self.scene.to_toml(),
            "size": self.frame.size.to_string(),
            "supersample": self.frame.supersample,
            "seed": self.seed,
            "shard": self.shard.to_string(),
            "crew_walkers": self.workgroup_walkers,
            "exposure_bits": self.exposure.metered.to_bits(),
            "flame_exposure_bits": self.exposure.of_flame.to_bits(),
            "stages": self.stages.iter().map(stage).collect::<Vec<_>>(),
            "points": self.points,
        })
    }

    pub fn from_json(json: &Value) -> Option<Self> {
        const MOST_TRIALS: u64 = 1000 * MAX_POINTS;
        let whole = |json: &Value, key: &str, least: u64, most: u64| {
            json[key].as_u64().filter(|n| (least..=most).contains(n))
        };
        let float = |json: &Value, key: &str| {
            Some(f64::from_bits(json[key].as_u64()?)).filter(|x| x.is_finite() && *x >= 0.0)
        };
        let stage = |json: &Value| {
            Some(Stage {
                points: whole(json, "points", 0, MAX_POINTS)?,
                planned_points: whole(json, "planned_points", 1, MAX_POINTS)?,
                trials: whole(json, "trials", 0, MOST_TRIALS)?,
                pass_trials: whole(json, "pass_trials", 1 << 20, 1 << 44)?,
                samples_per_trial: float(json, "samples_per_trial_bits")?,
            })
        };
        let stages = json["stages"].as_array().filter(|stages| stages.len() <= 100_000)?;
        Some(Self {
            scene: Scene::from_toml(json["scene"].as_str()?).ok()?,
            frame: Frame {
                size: json["size"].as_str()?.parse::<Size>().ok()?,
                supersample: whole(json, "supersample", 1, MAX_SUPERSAMPLE.into())? as u32,
            },
            seed: json["seed"].as_u64()?,
            shard: json["shard"].as_str()?.parse().ok()?,
            workgroup_walkers: whole(json, "crew_walkers", 1, 1 << 16)? as u32,
            exposure: Exposure {
                metered: float(json, "exposure_bits")?,
                of_flame: float(json, "flame_exposure_bits")?,
            },
            stages: stages.iter().map(stage).collect::<Option<_>>()?,
            points: whole(json, "points", 0, 2 * MAX_POINTS)?,
        })
    }
}
