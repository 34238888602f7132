//! One thread's scattered hits, sorted by the bin of the film that they wait to be added to.

/// A thread's queues hold about this many hits in all, with each queue's length within `LENGTHS`.
const ALL_HITS: usize = 1 << 18;
const LENGTHS: [usize; 2] = [32, 1024];

#[derive(Default)]
pub struct Queues<H> {
    /// The queues, end to end. Each queue's length is a power of two.
    hits: Vec<H>,
    length: usize,
    /// The index in `hits` of each queue's next hit.
    ends: Vec<u32>,
}

impl<H: Copy + Default> Queues<H> {
    /// Makes one queue for each of `bins`. The queues must be empty if their number changes.
    pub fn fit(&mut self, bins: usize) {
        if self.ends.len() != bins {
            self.length = (ALL_HITS / bins).next_power_of_two().clamp(LENGTHS[0], LENGTHS[1]);
            self.hits = vec![H::default(); bins * self.length];
            self.ends = (0..bins).map(|bin| (bin * self.length) as u32).collect();
        }
    }

    /// A queue that fills up goes to `pass_on`, with its bin.
    #[inline(always)]
    pub fn add(&mut self, bins: &[u32], hits: &[H], mut pass_on: impl FnMut(usize, &[H])) {
        let (queued, ends, length) = (&mut self.hits[..], &mut self.ends[..], self.length);
        macro_rules! add {
            ($bin:expr, $hit:expr) => {
                let end = &mut ends[$bin as usize];
                let next = *end as usize + 1;
                (queued[next - 1], *end) = ($hit, next as u32);
                if next & (length - 1) == 0 {
                    std::hint::cold_path();
                    *end -= length as u32;
                    pass_on($bin as usize, &queued[next - length..next]);
                }
            };
        }
        // Hits that are loaded ahead of the stores need not wait for them.
        let ((fours, rest), (four_hits, other_hits)) =
            (bins.as_chunks::<4>(), hits.as_chunks::<4>());
        for (&bins, &hits) in fours.iter().zip(four_hits) {
            add!(bins[0], hits[0]);
            add!(bins[1], hits[1]);
            add!(bins[2], hits[2]);
            add!(bins[3], hits[3]);
        }
        for (&bin, &hit) in rest.iter().zip(other_hits) {
            add!(bin, hit);
        }
    }

    /// Empties every queue into `pass_on`.
    pub fn flush(&mut self, mut pass_on: impl FnMut(usize, &[H])) {
        for (bin, end) in self.ends.iter_mut().enumerate() {
            let start = bin * self.length;
            let waiting = &self.hits[start..std::mem::replace(end, start as u32) as usize];
            if !waiting.is_empty() {
                pass_on(bin, waiting);
            }
        }
    }
}
