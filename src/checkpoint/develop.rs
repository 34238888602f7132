//! Develops an image from one checkpoint, or from all the shards of a job.

use super::file::Checkpoint;
use crate::error::{Error, Result};
use crate::film::{Film, Finish, STRIPE_ROWS};
use crate::plan::{Frame, Tile};
use crate::render::{Developed, Outputs, PREFERRED_TILE_CELLS, Report, Status, timed};
use crate::scene::Scene;
use std::path::PathBuf;

/// Checkpoints whose stripes all hold the same passes, so that they make one even image.
pub struct Totals {
    parts: Vec<Checkpoint>,
    passes: u64,
}

impl Totals {
    pub(super) fn of_one(checkpoint: Checkpoint) -> Result<Self> {
        let passes = checkpoint.stripes[0].passes;
        if checkpoint.stripes.iter().any(|stripe| stripe.passes != passes) {
            return Err(checkpoint.refuse(
                "its render stopped part of the way down; run that command again to go on",
            ));
        }
        Ok(Self { parts: vec![checkpoint], passes })
    }

    /// Opens every shard of one job, in any order.
    pub fn merge(paths: &[PathBuf]) -> Result<Self> {
        let mut opened = paths.iter().map(|path| Self::of_one(Checkpoint::open(path)?));
        let mut all = opened
            .next()
            .ok_or_else(|| Error::Settings("there is nothing to merge".to_owned()))??;
        for next in opened {
            let Self { mut parts, passes } = next?;
            let (first, part) = (&all.parts[0], parts.remove(0));
            let other_points =
                (first.header.stages != part.header.stages).then_some("number of points");
            if let Some(what) = first.header.difference(&part.header).or(other_points) {
                return Err(part.refuse(format!(
                    "it belongs to another job than {}: it has another {what}",
                    first.path.display()
                )));
            }
            if let Some(twin) =
                all.parts.iter().find(|other| other.header.shard == part.header.shard)
            {
                return Err(part.refuse(format!(
                    "it repeats shard {}, which is in {}",
                    part.header.shard,
                    twin.path.display()
                )));
            }
            if passes != all.passes {
                let behind = if passes < all.passes { &part } else { first };
                return Err(
                    behind.refuse("its shard is unfinished; run that command again to go on")
                );
            }
            all.parts.push(part);
        }
        let count = all.parts[0].header.shard.count;
        let mut present = vec![false; count as usize];
        all.parts.iter().for_each(|part| present[part.header.shard.number as usize - 1] = true);
        let missing: Vec<String> = (1..=count)
            .filter(|&n| !present[n as usize - 1])
            .map(|n| format!("{n}/{count}"))
            .collect();
        if !missing.is_empty() {
            return Err(Error::Settings(format!(
                "these shards are missing: {}",
                missing.join(", ")
            )));
        }
        // The lowest shard's look is the default, whatever the order of the arguments.
        all.parts.sort_by_key(|part| part.header.shard.number);
        Ok(all)
    }

    pub fn scene(&self) -> &Scene {
        &self.parts[0].header.scene
    }

    pub fn frame(&self) -> Frame {
        self.parts[0].header.frame
    }

    pub fn seed(&self) -> u64 {
        self.parts[0].header.seed
    }

    pub fn points(&self) -> u64 {
        self.parts.iter().fold(0, |sum, part| sum.saturating_add(part.header.points))
    }

    /// Tone-maps the totals as `scene` says, adding the hits and times to `report`.
    pub fn develop(&self, scene: &Scene, mut outputs: Outputs, report: &mut Report) -> Result<()> {
        let (header, frame) = (&self.parts[0].header, self.frame());
        let share = self.parts.len() as f64 / f64::from(header.shard.count);
        let asked =
            header.stages.iter().fold(0, |sum: u64, stage| sum.saturating_add(stage.points));
        let finish = Finish { points: asked, depth: outputs.depth };
        let tone = header.exposure.tone(scene, &frame, header.samples(self.passes) * share, finish);
        let mut film = Film::default();
        report.points = self.points();
        for tile in frame.tiles(0..frame.size.height, PREFERRED_TILE_CELLS, tone.apron_cells(), 1) {
            let first = tile.cell_rows.start as usize / STRIPE_ROWS;
            let tile = Tile { cell_rows: (first * STRIPE_ROWS) as u32..tile.cell_rows.end, ..tile };
            let developed = timed(&mut report.tone, || -> Result<Developed> {
                film.reset(&frame, &tile);
                self.parts.iter().try_for_each(|part| part.add_to(first, film.stripes_mut()))?;
                let hits = film
                    .checked_hits()
                    .ok_or_else(|| self.parts[0].refuse("it is damaged: its hits are too many"))?;
                Ok(Developed {
                    pixels: if outputs.pixels.is_some() { film.develop(&tone) } else { Vec::new() },
                    pixel_hits: if outputs.pixel_hits.is_some() {
                        film.pixel_hits()
                    } else {
                        Vec::new()
                    },
                    points: 0,
                    hits,
                })
            })?;
            outputs.write(&developed, report)?;
            let done = f64::from(tile.pixel_rows.end) / f64::from(frame.size.height);
            if outputs.watch.report(Status { done, points: 0.0 }).is_break() {
                return Err(Error::Stopped);
            }
        }
        Ok(())
    }
}
