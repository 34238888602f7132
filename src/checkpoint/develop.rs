//! Develops an image from one checkpoint, or from all the shards of a job.

use super::file::Checkpoint;
use super::header::Header;
use super::lock::Lock;
use crate::accumulator::{LightPilots, PREFERRED_TILE_CELLS, Rows, Warning, discounted};
use crate::error::{Error, Result};
use crate::film::{BAND_ROWS, Developed, Developing, Film, Finish, Lighting, Wanted};
use crate::memory;
use crate::output::{Destination, PictureOptions};
use crate::plan::{Frame, Tile, View};
use crate::render::{Files, Report, Sinks, Stop, timed, with_warnings};
use crate::scene::{Look, MAX_POINTS, Print, Scene, Shading, Tone};
use crate::system::{Effort, System};
use fearless_simd::Level;
use rayon::prelude::*;
use same_file::is_same_file;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

/// A cell's totals take 32 bytes, and reading and developing them as many again.
const BYTES_PER_CELL: u64 = 64;

/// The hits and colours in a checkpoint, or in all the shards of one render.
pub struct StoredTotals {
    parts: Vec<Checkpoint>,
    /// The batch count at the end of the passes that the bands hold.
    batches: u64,
    /// The pixel rows, from the top, that hold those passes. A stopped run may lack the rest.
    rows: u32,
    /// A run keeps its lock until its picture is made.
    _lock: Option<Lock>,
}

impl StoredTotals {
    pub(super) fn of_run(checkpoint: Checkpoint, lock: Option<Lock>) -> Self {
        let (schedule, frame) = (checkpoint.header.schedule(), checkpoint.header.frame());
        let ends: Vec<u64> = checkpoint.reach().map(|batches| schedule.pass_end(batches)).collect();
        let bands = ends.iter().take_while(|&&end| end == ends[0]).count();
        let rows = frame.size.height.min((bands * BAND_ROWS) as u32 / frame.supersample);
        Self { parts: vec![checkpoint], batches: ends[0], rows, _lock: lock }
    }

    /// Lets the next run use the checkpoint while a program still holds these totals.
    pub(super) fn unlocked(self) -> Self {
        Self { _lock: None, ..self }
    }

    fn of_whole(checkpoint: Checkpoint) -> Result<Self> {
        let totals = Self::of_run(checkpoint, None);
        if totals.rows < totals.frame().size.height {
            return Err(totals.parts[0].refuse(
                "its render stopped part of the way down; run that command again to go on",
            ));
        }
        Ok(totals)
    }

    /// Opens one checkpoint, or every shard of one render in any order.
    pub fn merge(paths: &[impl AsRef<Path>]) -> Result<Self> {
        Self::of_parts(paths.iter().map(|path| Checkpoint::open(path.as_ref())))
    }

    /// Opens the contents of a checkpoint that messages call `name`.
    #[cfg(feature = "studio")]
    pub(crate) fn from_bytes(name: &Path, bytes: Vec<u8>) -> Result<Self> {
        Self::of_parts([Checkpoint::from_bytes(name, bytes)].into_iter())
    }

    fn of_parts(parts: impl Iterator<Item = Result<Checkpoint>>) -> Result<Self> {
        let mut opened = parts.map(|part| Self::of_whole(part?));
        let nothing = || Error::Settings("there is nothing to merge".to_owned());
        let mut all = opened.next().ok_or_else(nothing)??;
        for next in opened {
            let Self { mut parts, batches, .. } = next?;
            let (first, part) = (&all.parts[0], parts.remove(0));
            if let Some(what) = first.header.difference_as_shards(&part.header) {
                return Err(part.refuse(format!(
                    "it belongs to another job than {}: it has another {what}",
                    first.path.display()
                )));
            }
            let shard = part.header.shard;
            if let Some(twin) = all.parts.iter().find(|other| other.header.shard == shard) {
                let twin = twin.path.display();
                return Err(part.refuse(format!("it repeats shard {shard}, which is in {twin}")));
            }
            if batches != all.batches {
                let behind = if batches < all.batches { &part } else { first };
                return Err(
                    behind.refuse("its shard is unfinished; run that command again to go on")
                );
            }
            all.parts.push(part);
        }
        // The lowest shard's look is the default, whatever the order of the arguments.
        let number_of = |part: &Checkpoint| part.header.shard.number;
        all.parts.sort_by_key(number_of);
        let count = all.parts[0].header.shard.count;
        let missing = (1..=count).filter(|n| all.parts.binary_search_by_key(n, number_of).is_err());
        let missing = Vec::from_iter(missing.map(|n| format!("{n}/{count}"))).join(", ");
        if !missing.is_empty() {
            return Err(Error::Settings(format!("these shards are missing: {missing}")));
        }
        Ok(all)
    }

    /// The scene that was played, with its size, seed and points.
    pub fn scene(&self) -> Scene {
        let Header { scene, size, supersample, seed, sampler, .. } = &self.parts[0].header;
        let print = Print {
            size: Some([size.width, size.height]),
            points: Some(self.points().clamp(1, MAX_POINTS)),
            supersample: Some(*supersample),
            seed: Some(*seed),
            sampler: Some(*sampler),
        };
        // The totals already hold the ink, so a new background must not choose another.
        let look = Look { ink: Some(scene.look.ink()), ..scene.look.clone() };
        Scene { print, look, ..scene.clone() }
    }

    /// The points that the totals hold.
    pub fn points(&self) -> u64 {
        self.parts.iter().fold(0, |sum, part| sum.saturating_add(part.header.points))
    }

    /// Develops the totals under `tone` into a PNG, JPEG or OpenEXR file, as the extension of
    /// `path` says. No points are played. Gives the warnings about the picture.
    pub fn save(&self, tone: Tone, path: impl AsRef<Path>) -> Result<Vec<Warning>> {
        let (path, mut scene) = (path.as_ref(), self.scene());
        scene.look.tone = tone;
        scene.validate()?;
        self.check_is_not_at(path)?;
        let options = self.picture_options();
        let format = options.format(path).map_err(Error::Settings)?;
        let picture = options.picture(&scene, self.frame().size, format);
        let files = Files { picture, image: Some(Destination::File(path)), density: None };
        let mut report = Report::default();
        let develop =
            |sinks: Sinks| self.develop(&scene, None, sinks, &mut report).map(|()| report);
        Ok(with_warnings(|watch| files.write(watch, develop))?.1)
    }

    /// Fails if a picture at `path` would replace these totals.
    pub(crate) fn check_is_not_at(&self, path: &Path) -> Result<()> {
        let part = self.parts.iter().find(|part| is_same_file(&part.path, path).unwrap_or(false));
        part.map_or(Ok(()), |part| Err(part.refuse("the picture would replace it")))
    }

    pub(crate) fn frame(&self) -> Frame {
        self.parts[0].header.frame()
    }

    pub(crate) fn picture_options(&self) -> PictureOptions {
        self.parts[0].header.picture
    }

    /// Tone-maps the totals as `scene` says, adding the hits and times to `report`. If they lack
    /// rows, the others are written and the result is [`Error::Stopped`].
    pub(crate) fn develop(
        &self,
        scene: &Scene,
        memory_bytes: Option<u64>,
        sinks: Sinks,
        report: &mut Report,
    ) -> Result<()> {
        let all = (0..self.rows, memory_bytes);
        pollster::block_on(self.develop_in_turns(scene, all, sinks, report, async || {}))
    }

    /// As `develop`, for these `rows` of pixels. Awaits `pause` after each tile.
    pub(crate) async fn develop_in_turns(
        &self,
        scene: &Scene,
        (rows, memory_bytes): (Range<u32>, Option<u64>),
        mut sinks: Sinks<'_>,
        report: &mut Report,
        pause: impl AsyncFn(),
    ) -> Result<()> {
        let (header, frame) = (&self.parts[0].header, self.frame());
        let (schedule, depth) = (header.schedule(), sinks.depth);
        let share = self.parts.len() as f64 / f64::from(header.shard.count);
        let finish = Finish { points: schedule.points(), depth };
        let samples = schedule.equivalent_samples_in(self.batches) * share;
        let tone = header.exposure.tone(scene, &frame, samples, finish);
        let pixel_hits = sinks.pixel_hits.is_some();
        let lighting = timed(&mut report.tone, || self.lighting())?;
        let wanted = &Wanted {
            tone: sinks.pixels.is_some().then_some(tone),
            lighting,
            pixel_hits,
            hits: true,
        };
        let bytes = memory_bytes.unwrap_or_else(memory::spare_bytes);
        let cells = PREFERRED_TILE_CELLS.min(bytes / BYTES_PER_CELL);
        let mut film = Film::default();
        report.points = self.points();
        if sinks.watch.should_stop() {
            sinks.note_cut_short();
        }
        for tile in frame.tiles(rows.start..rows.end.min(self.rows), cells, tone.apron_cells(), 1) {
            let top = tile.cell_rows.start - tile.cell_rows.start % BAND_ROWS as u32;
            let tile = Tile { cell_rows: top..tile.cell_rows.end, ..tile };
            film.reset(&frame, &tile);
            let developed =
                timed(&mut report.tone, || self.develop_tile(&mut film, wanted, sinks.watch.stop))?;
            let done = f64::from(tile.pixel_rows.end) / f64::from(frame.size.height);
            sinks.watch.report_share(done)?;
            sinks.write(&Rows::new(frame.size.width, tile.pixel_rows, depth, developed), report)?;
            pause().await;
        }
        if self.rows < frame.size.height {
            return Err(Error::Stopped);
        }
        let estimates = self.parts.iter().map(Checkpoint::estimated_points);
        let weighted = estimates.fold(self.points(), u64::saturating_add);
        let warning = Warning::about_hits(report.hits, weighted);
        warning.into_iter().for_each(|warning| sinks.watch.warn(warning));
        report.sampler = header.sampler;
        report.hits = discounted(report.hits, self.points(), weighted);
        Ok(())
    }

    /// Recomputes a solid's lighting, which is quick enough not to be stored.
    fn lighting(&self) -> Result<Option<Arc<Lighting>>> {
        let (scene, frame) = (&self.parts[0].header.scene, self.frame());
        if frame.shading != Shading::Solid {
            return Ok(None);
        }
        let system = System::lower(scene)?;
        let view = View::of(&scene.camera, &system, frame.size);
        LightPilots::new(scene, &system, (&view, frame), Effort::Full)
            .map(LightPilots::play)
            .transpose()
    }

    /// Develops one tile. If `stop` is cancelled, the rest of the tile is left undone.
    fn develop_tile(
        &self,
        film: &mut Film,
        wanted: &Wanted,
        stop: Option<&Stop>,
    ) -> Result<Developed> {
        let goes_on = || !stop.is_some_and(Stop::is_cancelled);
        self.parts.iter().take_while(|_| goes_on()).try_for_each(|part| part.add_to(film))?;
        let (totals, threads) = (std::mem::take(film), rayon::current_num_threads());
        let developing = Developing::new(totals, wanted.clone(), Level::new(), threads);
        let bands = (0..developing.band_count()).into_par_iter();
        bands.filter(|_| goes_on()).for_each(|band| developing.develop(band));
        let developed;
        (*film, developed) = developing.finish();
        let too_many = || self.parts[0].refuse("it is damaged: its hits are too many");
        Some(developed?).filter(|developed| !developed.has_too_many_hits()).ok_or_else(too_many)
    }
}
