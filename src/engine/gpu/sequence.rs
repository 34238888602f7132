//! A series of submissions that can be repeated from its start without harm, several in flight at once.

use super::device::Gpu;
use super::submission::{Commands, MAX_READ_BYTES, ReadBack, Receipt};
use crate::error::{Error, Result};
use std::collections::VecDeque;

/// After this many tries with no progress, the fault is taken to be permanent.
const MAX_TRIES: u32 = 24;
const MAX_IN_FLIGHT: usize = 64;
const MAX_READ_BYTES_IN_FLIGHT: u64 = 8 * MAX_READ_BYTES;

pub struct QueuedStep<T> {
    pub commands: Commands,
    /// Tells the caller what the step's reads are for.
    pub purpose: T,
}

pub struct Sequence<T> {
    steps: Vec<QueuedStep<T>>,
    /// The first step that is not yet proven, and the receipts of those in flight from there on.
    oldest: usize,
    receipts: VecDeque<Receipt>,
    /// How many steps' reads the caller has been given.
    delivered: usize,
    /// Steps share scratch buffers, so one that was dropped cannot be repeated once later ones have
    /// run. After a drop the sequence starts again, and then submits one step at a time.
    is_serial: bool,
    /// Whether the current step's uploads are proven. When `is_serial`, they must be before its
    /// kernels run, since a kernel that read an earlier step's parameters could spoil its results.
    is_uploaded: bool,
    tries: Tries,
}

pub enum Advance<'a, T> {
    Waiting,
    Retried,
    Ran(&'a T, ReadBack),
    Done,
}

/// Counts retries since the last sign of progress.
#[derive(Default)]
pub struct Tries(u32);

impl Tries {
    pub fn another(&mut self) -> Result<()> {
        self.0 += 1;
        let cause = "the driver killed work part of the way through, or drops it again and again";
        (self.0 < MAX_TRIES).then_some(()).ok_or_else(|| Error::Gpu(cause.to_owned()))
    }
}

impl Sequence<()> {
    pub fn single(gpu: &Gpu, commands: Commands) -> Result<Self> {
        Self::start(gpu, vec![QueuedStep { commands, purpose: () }])
    }
}

impl<T> Sequence<T> {
    pub fn start(gpu: &Gpu, steps: Vec<QueuedStep<T>>) -> Result<Self> {
        let mut sequence = Self {
            steps,
            oldest: 0,
            receipts: VecDeque::new(),
            delivered: 0,
            is_serial: false,
            is_uploaded: false,
            tries: Tries::default(),
        };
        sequence.submit_more(gpu).map(|()| sequence)
    }

    fn submit_more(&mut self, gpu: &Gpu) -> Result<()> {
        if self.is_serial {
            let commands = self.steps.get(self.oldest).map(|step| self.next_half(&step.commands));
            self.receipts.extend(commands.map(|commands| commands.submit(gpu)).transpose()?);
            return Ok(());
        }
        let mut read_bytes = 0;
        for (index, step) in self.steps[self.oldest..].iter().take(MAX_IN_FLIGHT).enumerate() {
            read_bytes += step.commands.read_bytes();
            if index > 0 && read_bytes > MAX_READ_BYTES_IN_FLIGHT {
                break;
            }
            if index == self.receipts.len() {
                self.receipts.push_back(step.commands.submit(gpu)?);
            }
        }
        Ok(())
    }

    fn awaits_uploads(&self) -> bool {
        self.is_serial && !self.is_uploaded && !self.steps[self.oldest].commands.uploads.is_empty()
    }

    /// The uploads of `commands` if those are still to be proven, and else the rest.
    fn next_half(&self, commands: &Commands) -> Commands {
        match self.awaits_uploads() {
            true => {
                Commands { uploads: commands.uploads.clone(), ..Commands::named(commands.name) }
            }
            false => Commands { uploads: Vec::new(), ..commands.clone() },
        }
    }

    /// The oldest submission in flight.
    pub fn awaited(&self) -> Option<&Receipt> {
        self.receipts.front()
    }

    pub fn advance(&mut self, gpu: &Gpu) -> Result<Advance<'_, T>> {
        while let Some(receipt) = self.receipts.pop_front_if(|receipt| receipt.is_reported()) {
            let Some(read) = receipt.open(gpu)? else {
                self.tries.another()?;
                self.receipts.clear();
                self.is_uploaded = false;
                if !std::mem::replace(&mut self.is_serial, true) {
                    self.oldest = 0;
                }
                return self.submit_more(gpu).map(|()| Advance::Retried);
            };
            self.is_uploaded = self.awaits_uploads();
            if !self.is_uploaded {
                (self.oldest, self.tries) = (self.oldest + 1, Tries::default());
            }
            self.submit_more(gpu)?;
            if self.oldest > self.delivered {
                self.delivered = self.oldest;
                return Ok(Advance::Ran(&self.steps[self.oldest - 1].purpose, read));
            }
            read.recycle(gpu);
        }
        Ok(if self.receipts.is_empty() { Advance::Done } else { Advance::Waiting })
    }
}
