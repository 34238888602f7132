//! The buffer where walkers wait between dispatches, with their tickets and the counters that prove
//! a submission. `shaders/tickets.wgsl` describes its layout.

use super::device::Gpu;
use super::records::Task;
use super::submission::{Commands, items};
use super::target::WORKGROUP_SIZE;
use wgpu::Buffer;

/// The counters' size. Each lane has a word of workgroups finished in this submission, and two
/// words of points plotted.
pub const COUNTER_WORDS: u32 = 3 * WORKGROUP_SIZE;
/// The words that a walker of any game takes, its ticket included.
pub const COMMON_WORDS: u32 = 13;
const FINISHED_BYTES: usize = 4 * WORKGROUP_SIZE as usize;

pub struct Tally {
    pub buffer: Buffer,
    /// For each workgroup's slot, the ticket that it will hold after all the tasks so far.
    /// Empty until the buffer is prepared.
    tickets: Vec<u32>,
    /// The points plotted since the last reset, as of the last proven submission.
    pub points: u64,
}

impl Tally {
    pub fn new(gpu: &Gpu) -> Self {
        Self { buffer: gpu.storage(4 * u64::from(COUNTER_WORDS)), tickets: Vec::new(), points: 0 }
    }

    pub fn reset(&mut self) {
        self.tickets.clear();
        self.points = 0;
    }

    /// After a reset, makes room for walkers of `walker_words`, and has `commands` clear the counters
    /// and the tickets. Gives the number of slots.
    pub fn prepare(&mut self, gpu: &Gpu, walker_words: u32, commands: &mut Commands) -> usize {
        if self.tickets.is_empty() {
            let [counter_bytes, row_bytes] =
                [COUNTER_WORDS, WORKGROUP_SIZE].map(|n| 4 * u64::from(n));
            let slot_bytes = row_bytes * u64::from(walker_words);
            let limits = gpu.device.limits();
            let room = limits.max_storage_buffer_binding_size.min(limits.max_buffer_size);
            let slots =
                ((room - counter_bytes) / slot_bytes).clamp(1, gpu.target.tuning.slots.into());
            gpu.reserve(&mut self.buffer, counter_bytes + slots * slot_bytes);
            commands.clears.push((self.buffer.clone(), counter_bytes + slots * row_bytes));
            self.tickets.resize(slots as usize, 0);
        }
        self.tickets.len()
    }

    pub fn walker_count(&self) -> u32 {
        self.tickets.len() as u32 * WORKGROUP_SIZE
    }

    /// Gives each task of the next wave the ticket that its slot will hold when its turn comes.
    pub fn issue_tickets(&mut self, wave: &mut [Task]) {
        for (task, ticket) in wave.iter_mut().zip(&mut self.tickets) {
            task.ticket = *ticket;
            *ticket = ticket.wrapping_add(2 * task.steps);
        }
    }

    /// Has `commands` count their finished workgroups, and read the counters back.
    pub fn add_proof(&self, commands: &mut Commands) {
        commands.clears.push((self.buffer.clone(), FINISHED_BYTES as u64));
        commands.reads.push((self.buffer.clone(), 0..4 * u64::from(COUNTER_WORDS)));
    }

    /// Whether `counters` show that every walker of `workgroups` finished. If so, notes the points.
    pub fn check(&mut self, counters: &[u8], workgroups: u32) -> bool {
        let (finished, points) = counters.split_at(FINISHED_BYTES);
        let is_proven = items::<u32>(finished).all(|count| count == workgroups);
        if is_proven && workgroups > 0 {
            self.points = items::<u64>(points).sum();
        }
        is_proven
    }
}
