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
            let places = u32::try_from(bins * self.length).expect("a tile has few enough bins");
            self.hits = vec![H::default(); places as usize];
            self.ends = (0..bins).map(|bin| (bin * self.length) as u32).collect();
        }
    }

    /// A queue that fills up goes to `pass_on`, with its bin.
    #[inline(always)]
    pub fn add(&mut self, bins: &[u32], hits: &[H], mut pass_on: impl FnMut(usize, &[H])) {
        let count = self.ends.len() as u32;
        assert!(bins.iter().fold(true, |all, &bin| all & (bin < count)), "a hit has no queue");
        let (queued, ends, length) = (&mut self.hits[..], &mut self.ends[..], self.length);
        macro_rules! add {
            ($bin:expr, $hit:expr) => {
                // Checks on these two indexes would add a third to the time of this loop.
                // SAFETY: every bin was checked above.
                let end = unsafe { ends.get_unchecked_mut($bin as usize) };
                let next = *end as usize + 1;
                // SAFETY: an end lies within its queue, since it goes back when the queue fills.
                (*unsafe { queued.get_unchecked_mut(next - 1) }, *end) = ($hit, next as u32);
                if next & (length - 1) == 0 {
                    *end -= length as u32;
                    pass_on_full(&mut pass_on, $bin as usize, &queued[next - length..next]);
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

/// Not inlined, so that the loop that fills the queues has all the registers.
#[cold]
#[inline(never)]
fn pass_on_full<H>(pass_on: &mut impl FnMut(usize, &[H]), bin: usize, hits: &[H]) {
    pass_on(bin, hits);
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(30))]
        #[test]
        fn each_bin_is_given_its_own_hits_in_order(
            bins in prop_oneof![Just(3usize), Just(9000)],
            bursts in prop::collection::vec(prop::collection::vec(0..3u32, 0..900), 1..12),
        ) {
            let (mut queues, mut given) = (Queues::default(), [const { Vec::new() }; 3]);
            let (all, mut count) = (bursts.concat(), 0);
            queues.fit(bins);
            for burst in &bursts {
                let numbers = Vec::from_iter(count..count + burst.len());
                queues.add(burst, &numbers, |bin, hits| given[bin].extend_from_slice(hits));
                count += burst.len();
            }
            queues.flush(|bin, hits| given[bin].extend_from_slice(hits));
            let sent = [0, 1, 2].map(|bin| Vec::from_iter((0..count).filter(|&at| all[at] == bin)));
            prop_assert_eq!(given, sent);
        }
    }
}
