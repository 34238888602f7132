//! Submissions that can be repeated without harm, each made once the one before it is proven.

use super::device::Gpu;
use super::submission::{Commands, Outcome, ReadBack, Receipt};
use crate::error::{Error, Result};

/// With no progress in this many tries, the fault is not a passing one.
const MAX_TRIES: u32 = 12;

pub struct Step<T> {
    pub commands: Commands,
    /// What its reads are for.
    pub purpose: T,
}

pub struct Sequence<T> {
    steps: Vec<Step<T>>,
    next: usize,
    receipt: Option<Receipt>,
    tries: Tries,
}

pub enum Advance<'a, T> {
    Waiting,
    Retried,
    Ran(&'a T, ReadBack),
    Done,
}

/// Counts tries since the last sign of progress.
#[derive(Default)]
pub struct Tries(u32);

impl Tries {
    pub fn another(&mut self) -> Result<()> {
        self.0 += 1;
        let cause = "the driver killed work part of the way through, or drops it again and again";
        (self.0 < MAX_TRIES).then_some(()).ok_or_else(|| Error::Gpu(cause.to_owned()))
    }
}

impl<T> Sequence<T> {
    pub fn start(gpu: &Gpu, steps: Vec<Step<T>>) -> Result<Self> {
        let mut sequence = Self { steps, next: 0, receipt: None, tries: Tries::default() };
        sequence.submit(gpu).map(|()| sequence)
    }

    fn submit(&mut self, gpu: &Gpu) -> Result<()> {
        self.receipt =
            self.steps.get(self.next).map(|step| step.commands.submit(gpu)).transpose()?;
        Ok(())
    }

    /// The submission that it waits for, unless it is done.
    pub fn awaited(&self) -> Option<&Receipt> {
        self.receipt.as_ref()
    }

    pub fn advance(&mut self, gpu: &Gpu) -> Result<Advance<'_, T>> {
        let Some(receipt) = &self.receipt else { return Ok(Advance::Done) };
        match receipt.outcome()? {
            Outcome::Pending => Ok(Advance::Waiting),
            Outcome::Dropped => {
                self.tries.another()?;
                self.submit(gpu).map(|()| Advance::Retried)
            }
            Outcome::Ran(read) => {
                (self.next, self.tries) = (self.next + 1, Tries::default());
                self.submit(gpu)?;
                Ok(Advance::Ran(&self.steps[self.next - 1].purpose, read))
            }
        }
    }
}
