//! Tests each variation at eight points, against other programs or its formula worked out in f64.
//!
//! A line of a file in `tests/fixtures/variations/` has, between semicolons: a dialect, a name, an
//! amount and `attribute=value` pairs; then x, y, z and the palette index for each point. A random
//! result is its quantiles, joined by commas. `?` is a result that is not finite, or not checked.

use super::probe::{self, INPUTS, seeds};
use super::{Dialect, Variation, kinds};
use crate::program::{Numbers, Program, Recording};
use crate::words::choose;

const LEVELS: [f64; 5] = [0.07, 0.29, 0.53, 0.71, 0.93];
/// The error allowed in a quantile's level: over five standard errors of both samples together.
const LEVEL_TOLERANCE: f64 = 0.03;
const DRAWS: usize = 16_384;

/// Runs a sample's recording, and gives x, y, z and the index for each point. Each point has its
/// own random numbers.
pub type Evaluate<'a> = &'a mut dyn FnMut(&Sample, &[[f32; 4]]) -> Vec<[f32; 4]>;

pub struct Sample {
    pub label: String,
    pub variation: Variation,
    /// Expected results, by input and then by x, y, z and index: none, one value, or the quantiles.
    results: Vec<Vec<Vec<f64>>>,
}

/// The samples of the variations named in `CHAOSGAME_VARIATIONS`, between commas, or else of all.
pub fn all() -> Vec<Sample> {
    let only = std::env::var("CHAOSGAME_VARIATIONS").unwrap_or_default().to_lowercase();
    let is_wanted = |line: &&str| {
        let name = line.split(' ').nth(1).unwrap_or_default().to_lowercase();
        !line.starts_with('#') && (only.is_empty() || only.split(',').any(|wanted| wanted == name))
    };
    // Built in, so that the bundle for other machines needs no files beside it.
    let files = [
        include_str!("../../tests/fixtures/variations/apophysis.txt"),
        include_str!("../../tests/fixtures/variations/fractorium.txt"),
        include_str!("../../tests/fixtures/variations/jwildfire.txt"),
        include_str!("../../tests/fixtures/variations/worked.txt"),
    ];
    files.into_iter().flat_map(str::lines).filter(is_wanted).map(Sample::parse).collect()
}

impl Sample {
    fn parse(line: &str) -> Self {
        let (label, results) = line.split_once("; ").unwrap();
        let words: Vec<&str> = label.split(' ').collect();
        let dialect = choose("dialect", words[0], &Dialect::NAMES).unwrap();
        let mut variation =
            Variation::named(words[1], dialect, words[2].parse().unwrap()).expect(label);
        for (attribute, value) in words[3..].iter().map(|pair| pair.split_once('=').unwrap()) {
            let place = |is_same: fn(&str, &str) -> bool| {
                let spellings = |place| variation.attributes_for(words[1], place);
                (0..variation.parameters.len())
                    .find(|&place| spellings(place).iter().any(|known| is_same(known, attribute)))
            };
            let Some(place) = place(str::eq).or_else(|| place(str::eq_ignore_ascii_case)) else {
                panic!("{dialect:?}'s {} has no {attribute}", words[1]);
            };
            variation.parameters[place].1 = value.parse().unwrap();
        }
        let numbers = |text: &str| text.split(',').filter_map(|word| word.parse().ok()).collect();
        let results = results.split("; ").map(|point| point.split(' ').map(numbers).collect());
        Self { label: label.to_owned(), variation, results: results.collect() }
    }

    /// Records the variation alone, with channels 0 to 3 (x, y, z, index) as its input and output.
    pub fn record(&self, numbers: Numbers) -> Recording {
        probe::record_alone(&self.variation, numbers)
    }

    /// The first result that `engine` gets wrong.
    pub fn fault(&self, engine: Evaluate) -> Option<String> {
        let is_random = self.results.iter().flatten().any(|numbers| numbers.len() > 1);
        // The draws of a variation that uses `remember` are not independent, so more are needed.
        let remembers = is_random && self.record(Numbers::Fixed).remembers();
        let draws = if is_random { DRAWS } else { 256 } * if remembers { 4 } else { 1 };
        let inputs: Vec<[f32; 4]> = INPUTS.iter().flat_map(|&input| vec![input; draws]).collect();
        for (point, got) in engine(self, &inputs).chunks(draws).enumerate() {
            for (part, expected) in self.results[point].iter().enumerate() {
                let share = |holds: &dyn Fn(f64) -> bool| {
                    got.iter().filter(|each| holds(each[part].into())).count() as f64 / draws as f64
                };
                let is_right = match expected[..] {
                    [value] => share(&|x| (x - value).abs() < 2e-4 * value.abs().max(0.2)) > 0.98,
                    _ => expected.iter().zip(LEVELS).all(|(&quantile, level)| {
                        // Quantiles are quoted to four digits.
                        let slack = 1e-3 * quantile.abs().max(0.05);
                        share(&|x| x < quantile - slack) < level + LEVEL_TOLERANCE
                            && share(&|x| x <= quantile + slack) > level - LEVEL_TOLERANCE
                    }),
                };
                if !is_right {
                    let mut sorted: Vec<f32> = got.iter().map(|each| each[part]).collect();
                    sorted.sort_by(f32::total_cmp);
                    let mut ours = LEVELS.map(|at| sorted[(at * draws as f64) as usize]).to_vec();
                    ours.dedup();
                    let (name, input) = (["x", "y", "z", "index"][part], INPUTS[point]);
                    let label = &self.label;
                    return Some(format!(
                        "{label}: {name} at {input:?} is {ours:?}, not {expected:?}"
                    ));
                }
            }
        }
        None
    }
}

pub fn assert_all_match(engine: Evaluate) {
    let samples = all();
    let faults: Vec<String> = samples.iter().filter_map(|sample| sample.fault(engine)).collect();
    println!("{} lines checked", samples.len());
    assert!(!samples.is_empty() && faults.is_empty(), "\n{}", faults.join("\n"));
}

pub fn on_cpu(sample: &Sample, inputs: &[[f32; 4]]) -> Vec<[f32; 4]> {
    probe::on_cpu(&Program::new(sample.record(Numbers::Fixed)), inputs, &seeds(inputs.len()))
}

#[test]
fn the_cpu_gives_every_sample_point() {
    assert_all_match(&mut on_cpu);
}

#[test]
fn every_variation_has_sample_points_and_a_name_of_its_own() {
    let samples = all();
    let is_sampled = |kind| samples.iter().any(|sample| sample.variation.kind == kind);
    let lacking: Vec<&str> = kinds().filter(|&kind| !is_sampled(kind)).map(|k| k.name).collect();
    assert!(lacking.is_empty(), "{lacking:?}");
    for kind in kinds() {
        for name in kind.names() {
            let found = Variation::look_up(name, Dialect::JWildfire);
            assert_eq!(found.map(|found| found.0.about), Some(kind.about), "{name}");
        }
    }
}

#[test]
fn any_parameters_give_a_bounded_recording_and_the_same_list() {
    let values = [0.0, 1.0, -1.0, 2.0, 3.0, 4.0, 5.0, 0.5, -7.0, 1e9, -1e9, 1e30, 1e-30];
    let mut picks =
        seeds(1 << 16).into_iter().cycle().map(|word| values[word as usize % values.len()]);
    for kind in kinds() {
        for (_, dialect) in Dialect::NAMES {
            let mut variation = Variation::new(kind, dialect, 1.0);
            let declared: Vec<_> = variation.parameters.iter().map(|each| each.0.clone()).collect();
            for _ in 0..if declared.is_empty() { 1 } else { 12 } {
                variation.parameters.iter_mut().for_each(|each| each.1 = picks.next().unwrap());
                let (recording, asked) = variation.record();
                let reserved = ["amount", "stage", "name", "dialect"];
                assert!(asked.iter().all(|each| !reserved.contains(&each.name())), "{}", kind.name);
                assert_eq!(asked, declared, "{}", kind.name);
                assert!(recording.max_turns() <= 4096, "{variation:?}");
            }
        }
    }
}
