//! Copies the totals to the host while the walk goes on, so that a failure costs only the work since.
//!
//! The walk is held while the film is copied within the device, which takes a few milliseconds. The
//! copy is then read between walks. With no room for a copy, the walk is held until the film is read.

use super::device::Gpu;
use super::film_reader::FilmReader;
use super::sequence::{Advance, QueuedStep, Sequence};
use super::submission::{Commands, Receipt};
use super::totals::DeviceTotals;
use super::walk_queue::WalkQueue;
use crate::engine::Polled;
use crate::engine::workers::Workers;
use crate::error::Result;

pub struct Snapshot {
    state: SnapshotState,
    points: u64,
}

enum SnapshotState {
    /// The batches that the snapshot is to hold are still being played.
    Playing,
    Copying(Sequence<()>),
    Reading(FilmReader),
}

impl Snapshot {
    pub fn start(walks: &mut WalkQueue) -> Self {
        walks.hold();
        Self { state: SnapshotState::Playing, points: 0 }
    }

    pub fn awaited(&self) -> Option<&Receipt> {
        match &self.state {
            SnapshotState::Playing => None,
            SnapshotState::Copying(sequence) => sequence.awaited(),
            SnapshotState::Reading(reader) => reader.awaited(),
        }
    }

    /// Gives [`Polled::Snapshot`] once the film has been read. `spare` has the shape of `totals`.
    pub fn poll(
        &mut self,
        gpu: &Gpu,
        walks: &mut WalkQueue,
        (totals, spare): (&DeviceTotals, Option<&mut DeviceTotals>),
        workers: &Workers,
    ) -> Result<Polled> {
        self.state = match (&mut self.state, spare) {
            (SnapshotState::Playing, _) if !walks.is_played() => return Ok(Polled::Waiting),
            (SnapshotState::Playing, spare) => {
                self.points = walks.points();
                match spare {
                    Some(spare) => {
                        let copies = totals.copy_to(spare);
                        let commands = Commands { copies, ..Commands::named("copy the film") };
                        SnapshotState::Copying(Sequence::start(
                            gpu,
                            vec![QueuedStep { commands, purpose: () }],
                        )?)
                    }
                    None => SnapshotState::Reading(FilmReader::start(gpu, totals)?),
                }
            }
            (SnapshotState::Copying(sequence), spare) => match sequence.advance(gpu)? {
                Advance::Waiting => return Ok(Polled::Waiting),
                Advance::Retried => return Ok(Polled::Retried),
                Advance::Ran(..) | Advance::Done => {
                    walks.release();
                    SnapshotState::Reading(FilmReader::start(
                        gpu,
                        spare.as_deref().unwrap_or(totals),
                    )?)
                }
            },
            (SnapshotState::Reading(reader), _) => {
                return Ok(match reader.poll(gpu, workers)? {
                    Polled::Totals(film) => {
                        walks.release();
                        Polled::Snapshot(film, self.points)
                    }
                    polled => polled,
                });
            }
        };
        Ok(Polled::Busy)
    }
}
