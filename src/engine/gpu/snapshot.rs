//! Copies the totals to the host while the walk goes on, so that a failure costs only the work since.
//!
//! The walk is held while the film is copied within the device, which takes a few milliseconds. The
//! copy is then read between walks. With no room for a copy, the walk is held until the film is read.

use super::device::Gpu;
use super::film_reader::FilmReader;
use super::sequence::{Advance, Sequence};
use super::submission::{Commands, Receipt};
use super::totals::DeviceTotals;
use super::walk_queue::WalkQueue;
use crate::engine::Polled;
use crate::engine::workers::Workers;
use crate::error::Result;

/// Each state after the first has the number of points that the snapshot holds.
pub enum Snapshot {
    /// The batches that the snapshot is to hold are still being played.
    Playing,
    Copying(Sequence<()>, u64),
    Reading(FilmReader, u64),
}

impl Snapshot {
    pub fn start(walks: &mut WalkQueue) -> Self {
        walks.hold();
        Self::Playing
    }

    pub fn awaited(&self) -> Option<&Receipt> {
        match self {
            Self::Playing => None,
            Self::Copying(sequence, _) => sequence.awaited(),
            Self::Reading(reader, _) => reader.awaited(),
        }
    }

    /// Gives [`Polled::Snapshot`] once the film has been read. `spare` has the shape of the totals.
    pub fn poll(
        &mut self,
        gpu: &Gpu,
        walks: &mut WalkQueue,
        spare: Option<&mut DeviceTotals>,
        workers: &Workers,
    ) -> Result<Polled> {
        let totals = &walks.totals;
        *self = match (&mut *self, spare) {
            (Self::Playing, _) if !walks.is_played() => return Ok(Polled::Waiting),
            (Self::Playing, None) => Self::Reading(FilmReader::start(gpu, totals)?, walks.points()),
            (Self::Playing, Some(spare)) => {
                let copies = totals.copy_to(spare);
                let commands = Commands { copies, ..Commands::named("copy the film") };
                Self::Copying(Sequence::single(gpu, commands)?, walks.points())
            }
            (Self::Copying(sequence, points), spare) => match sequence.advance(gpu)? {
                Advance::Waiting => return Ok(Polled::Waiting),
                Advance::Retried => return Ok(Polled::Retried),
                Advance::Ran(..) | Advance::Done => {
                    walks.release();
                    let copy = spare.as_deref().unwrap_or(&walks.totals);
                    Self::Reading(FilmReader::start(gpu, copy)?, *points)
                }
            },
            (Self::Reading(reader, points), _) => {
                let polled = reader.poll(gpu, workers)?;
                let Polled::Totals(film) = polled else { return Ok(polled) };
                walks.release();
                return Ok(Polled::Snapshot(film, *points));
            }
        };
        Ok(Polled::Busy)
    }
}
