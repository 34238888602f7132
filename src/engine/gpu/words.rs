//! The words of a zoomed flame or Julia set as a kernel sees them. `shaders/words.wgsl` reads them.

use crate::plan::{Frame, SampleRange, StepProgram, Task, Word, Words, Work};
use crate::program::Wgsl;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::SplitMix64;

/// A word's record starts with its piece's map and colour, and its count of steps.
pub const WORD_HEADER_WORDS: u32 = 12;
/// A round is cut into tasks of this many samples, so that it fills several workgroups.
const TASK_SAMPLES: u32 = 1 << 16;

/// The code of the step programs.
#[derive(Clone, Debug)]
pub struct StepCode {
    /// The distinct programs, which are the cases of one `switch`.
    cases: Vec<Wgsl>,
    /// The start of the buffer of words: each program's case and the place of its numbers, and then
    /// those numbers. A program's first number is the place of its look-up tables.
    pub table: Vec<u32>,
}

impl StepCode {
    pub fn new(programs: &[StepProgram]) -> Self {
        let (mut cases, mut table) = (Vec::<Wgsl>::new(), vec![0; 2 * programs.len()]);
        for (number, StepProgram { recording, .. }) in programs.iter().enumerate() {
            let wgsl = Wgsl::new(&recording.with_literals_as_arguments());
            let case = cases.iter().position(|known| known.code == wgsl.code);
            table[2 * number] = case.unwrap_or(cases.len()) as u32;
            table[2 * number + 1] = table.len() as u32;
            table.push((table.len() + 1 + wgsl.arguments.len()) as u32);
            table.extend(wgsl.arguments.iter().chain(&wgsl.tables).map(|number| number.to_bits()));
            cases.extend(case.is_none().then_some(wgsl));
        }
        Self { cases, table }
    }

    /// WGSL statements that take the channels through the current word.
    pub fn source(&self) -> String {
        let case = |(case, wgsl): (usize, &Wgsl)| {
            let fetch = |number| {
                format!(
                    "let argument_{number} = bitcast<f32>(words[numbers_at + {}u]);\n",
                    number + 1
                )
            };
            let arguments: String = (0..wgsl.arguments.len()).map(fetch).collect();
            format!("case {case}u: {{\n{arguments}{}}}\n", wgsl.code)
        };
        format!(
            "for (var step = 0u; step < word_step_count(); step++) {{\n\
             let program = load_word_step(step);\nlet numbers_at = words[2u * program + 1u];\n\
             let tables_at = words[numbers_at];\nswitch words[2u * program] {{\n{}default: {{}}\n}}\n}}\n",
            self.cases.iter().enumerate().map(case).collect::<String>()
        )
    }
}

fn add_record(records: &mut Vec<u32>, word: &Word, (frame, states): (Frame, usize)) {
    let piece = word.piece(frame);
    let color = piece.color_state.base.extend(piece.color_state.share).to_array();
    records.extend(piece.to_patch.into_iter().chain(color).map(f32::to_bits));
    records.extend([piece.color_state.depth, word.steps.len() as u32]);
    records.extend((0..states).map(|state| word.keep.get(state).unwrap_or(&1.0).to_bits()));
    let parameters_at = WORD_HEADER_WORDS as usize + states + 2 * word.steps.len();
    let steps = word.steps.iter().map(|step| [step.program, parameters_at + step.parameters.start]);
    records.extend(steps.flatten().map(|number| number as u32));
    records.extend(word.parameters.iter().map(|number| number.to_bits()));
}

/// Finds the round of each task of `work`, and puts tasks that play those words in its place. Gives
/// the words' records; each sample range's `first` is the place of one.
pub fn find_rounds(work: &mut Work, words: &Words) -> Vec<u32> {
    let shape = (work.plan.frame, words.tables.system.chooser.state_count());
    let mut records = Vec::new();
    work.ranges.clear();
    for round in std::mem::take(&mut work.tasks) {
        let (mut seeds, mut room) = (SplitMix64::seed_from_u64(round.seed), 0);
        for (word, mut samples) in words.round(round.seed, round.samples, round.equivalent_samples)
        {
            let first = records.len() as u32;
            add_record(&mut records, &word, shape);
            while samples > 0 {
                if room == 0 || work.tasks.last().is_none_or(|task| task.walkers != word.walkers) {
                    let (ranges, seed) = (work.ranges.len()..work.ranges.len(), seeds.random());
                    let (walkers, phases) = (word.walkers, seeds.random());
                    work.tasks.push(Task {
                        walkers,
                        seed,
                        phases,
                        ranges,
                        samples: 0,
                        ..round.clone()
                    });
                    room = TASK_SAMPLES;
                }
                let (newest, taken) = (work.tasks.len() - 1, samples.min(room));
                work.ranges.push(SampleRange { piece: 0, samples: taken, first });
                work.tasks[newest].ranges.end += 1;
                work.tasks[newest].samples += u64::from(taken);
                (samples, room) = (samples - taken, room - taken);
            }
        }
    }
    records
}
