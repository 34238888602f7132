//! The shader code and the numbers for just what a flame uses.
//!
//! The maps' stages are merged into one list, so that lanes which picked different maps still run
//! like variations together. Each map has a bit for each place in that list, and its own arguments.

use super::words::StepCode;
use crate::program::Wgsl;
use crate::system::{NonlinearMaps, Paint, Routine, STARTS, Transform};
use crate::variation::Channel;
use std::hash::{DefaultHasher, Hash, Hasher};

/// A map's record holds its chance of being plotted, its flags, and then its arguments.
const FIRST_FLAGS_WORD: usize = 1;

/// A flame as its kernel sees it.
#[derive(Clone, Debug)]
pub struct FlameCode {
    /// The merged list of stages: one of each kind, in an order that suits every map.
    places: Vec<Routine>,
    /// Where each stage's arguments start in a map's record. Stages of different maps may share
    /// words, if no map has both.
    offsets: Vec<usize>,
    record_words: usize,
    /// For each map, the places of its own stages.
    maps: Vec<Vec<usize>>,
    /// Whether a plotted point goes through a last transform. `last` is `None` if it needs no code.
    has_last: bool,
    last: Option<Routine>,
    carried: Vec<Channel>,
    paint: Paint,
    hides: bool,
    /// The code of a zoomed flame's words.
    pub steps: Option<StepCode>,
    has_starts: bool,
}

fn argument_count(wgsl: &Wgsl) -> usize {
    wgsl.arguments.len() + usize::from(!wgsl.tables.is_empty())
}

impl FlameCode {
    pub fn new(nonlinear: &NonlinearMaps) -> Self {
        // A stage's index in `kinds` is stable; its place in `order` moves as more are inserted.
        let (mut kinds, mut order) = (Vec::<&Routine>::new(), Vec::<usize>::new());
        let mut numbered = Vec::new();
        for Transform { stages, .. } in &nonlinear.transforms {
            let (mut map_kinds, mut next) = (Vec::new(), 0);
            for stage in stages {
                // A stage that keeps state is never shared between maps.
                let is_like = |&kind: &usize| {
                    stage.wgsl.memories == 0 && kinds[kind].wgsl.code == stage.wgsl.code
                };
                let found = order[next..].iter().position(is_like).map(|ahead| next + ahead);
                let place = found.unwrap_or_else(|| {
                    let comes_before = |&&kind: &&usize| {
                        kinds[kind].rank.is_some() && kinds[kind].rank < stage.rank
                    };
                    let place = next + order[next..].iter().take_while(comes_before).count();
                    kinds.push(stage);
                    order.insert(place, kinds.len() - 1);
                    place
                });
                map_kinds.push(order[place]);
                next = place + 1;
            }
            numbered.push(map_kinds);
        }
        let mut places = vec![0; order.len()];
        order.iter().enumerate().for_each(|(place, &kind)| places[kind] = place);
        numbered.iter_mut().flatten().for_each(|number| *number = places[*number]);
        let mut ends = vec![FIRST_FLAGS_WORD + order.len().div_ceil(32); numbered.len()];
        let mut users = vec![Vec::new(); order.len()];
        for (map, map_places) in numbered.iter().enumerate() {
            map_places.iter().for_each(|&place| users[place].push(map));
        }
        let lay_out = |(users, &kind): (&Vec<usize>, &usize)| {
            let offset = users.iter().map(|&map| ends[map]).max().unwrap_or_default();
            users.iter().for_each(|&map| ends[map] = offset + argument_count(&kinds[kind].wgsl));
            offset
        };
        Self {
            offsets: users.iter().zip(&order).map(lay_out).collect(),
            record_words: ends.into_iter().max().unwrap_or_default(),
            places: order.into_iter().map(|kind| kinds[kind].clone()).collect(),
            maps: numbered,
            has_last: nonlinear.last.is_some(),
            last: nonlinear.last.as_ref().and_then(|last| last.stages.first().cloned()),
            carried: nonlinear.carried.clone(),
            paint: nonlinear.paint,
            hides: nonlinear.hides,
            steps: None,
            has_starts: nonlinear.is_deterministic,
        }
    }

    /// This flame, where each plotted point goes through a word. The word ends with `last`.
    pub fn with_steps(self, steps: Option<StepCode>) -> Self {
        let has_words = steps.is_some();
        Self { has_last: self.has_last || has_words, hides: self.hides || has_words, steps, ..self }
    }

    /// A hash of the source, equal for flames that can share a kernel.
    pub fn fingerprint(&self) -> u64 {
        let mut hasher = DefaultHasher::new();
        self.source().hash(&mut hasher);
        hasher.finish()
    }

    /// The most loop iterations that one step can take.
    pub fn turns(&self) -> u32 {
        self.places.iter().chain(&self.last).fold(0, |sum, stage| sum.saturating_add(stage.turns))
    }

    /// The variables that a walker keeps between dispatches, besides those of any game: its extra
    /// channels, and then its variations' state.
    fn saved_variables(&self) -> impl Iterator<Item = String> {
        let stages = self.places.iter().chain(&self.last).enumerate();
        let memories = stages.flat_map(|(place, stage)| {
            (0..stage.wgsl.memories).map(move |slot| format!("memory_{place}_{slot}"))
        });
        (0..self.carried.len()).map(|slot| format!("carried[{slot}]")).chain(memories)
    }

    pub fn saved_words(&self) -> u32 {
        self.saved_variables().count() as u32
    }

    /// WGSL functions that move the saved variables between lanes, and between dispatches. They are
    /// unrolled, since an array that is indexed in a loop may not stay in registers.
    fn moving_functions(&self) -> String {
        let pair = |count: usize, [store, load]: [&str; 2], [put, get]: [&str; 2]| {
            let (mut stores, mut loads) = (String::new(), String::new());
            for (row, variable) in self.saved_variables().take(count).enumerate() {
                stores += &format!("{put}(place, row + {row}u, bitcast<u32>({variable}));\n");
                loads += &format!("{variable} = bitcast<f32>({get}(place, row + {row}u));\n");
            }
            let function = |name, body| format!("fn {name}(place: u32, row: u32) {{\n{body}}}\n");
            function(store, stores) + &function(load, loads)
        };
        pair(self.carried.len(), ["offer_carried", "take_carried"], ["offer", "offered"])
            + &pair(usize::MAX, ["save_channels", "restore_channels"], ["save_word", "saved_word"])
    }

    /// WGSL for `vary`, `finish_point`, and the functions that `nonlinear.wgsl` lists with them.
    pub fn source(&self) -> String {
        let word = |offset: usize| {
            format!("words[at.numbers_at + map * {}u + {offset}u]", self.record_words)
        };
        let mut body = String::new();
        let mut memories = String::new();
        for (place, Routine { wgsl, .. }) in self.places.iter().enumerate() {
            let has_it = |map_places: &Vec<usize>| map_places.contains(&place);
            // Only variations are ever off, and they are neither first nor last.
            let is_end = place == 0 || place + 1 == self.places.len();
            if !(is_end && self.maps.iter().all(has_it)) {
                let flags = word(FIRST_FLAGS_WORD + place / 32);
                body += &format!("if ({flags} & {}u) != 0u ", 1u32 << (place % 32));
            }
            let code =
                block(wgsl, place, |number| word(self.offsets[place] + number), &mut memories);
            body += &format!("{{\n{code}}}\n");
        }
        let keep = |(slot, &channel): (usize, &Channel)| {
            format!("carried[{slot}] = channel_{};\n", channel as usize)
        };
        let kept: String = self.carried.iter().enumerate().map(keep).collect();
        let last_at = self.maps.len() * self.record_words;
        let argument = |number| format!("words[at.numbers_at + {}u]", last_at + number);
        let last = self
            .last
            .as_ref()
            .map(|last| block(&last.wgsl, self.places.len(), argument, &mut memories));
        let [index, red, green, blue, hidden] =
            [Channel::Index, Channel::Red, Channel::Green, Channel::Blue, Channel::Hidden]
                .map(|channel| format!("channel_{}", channel as usize));
        let color_state = match self.paint {
            Paint::ColorState => String::new(),
            Paint::Index => format!("walker.color_state.x = bitcast<u32>({index});\n"),
            Paint::Color => {
                format!(
                    "walker.color_state = bitcast<vec4<u32>>(vec4({red}, {green}, {blue}, 0.0));\n"
                )
            }
        };
        let slot = |channel| self.carried.iter().position(|&carried| carried == channel);
        let [z_slot, index_slot] =
            [Channel::Z, Channel::Index].map(|channel| slot(channel).unwrap_or(Self::MAX_CARRIED));
        format!(
            "const CARRIED = {count}u;\nconst Z_SLOT = {z_slot}u;\nconst INDEX_SLOT = {index_slot}u;\n\
             const HAS_LAST = {has_last};\nconst STARTS = {starts}u;\nconst STARTS_AT = {starts_at}u;\n\
             {memories}{moving}\
             fn chance_of(map: u32) -> f32 {{\nreturn bitcast<f32>({chance});\n}}\n\
             fn vary(map: u32) {{\nlet cell_size = 0.0;\n{channels}{body}{kept}\
             walker.position = vec2(channel_0, channel_1);\n}}\n\
             fn finish_point(cell_size: f32) -> f32 {{\n{channels}{last}{color_state}\
             walker.position = vec2(channel_0, channel_1);\nreturn {hidden};\n}}\n",
            count = self.carried.len(),
            has_last = self.has_last,
            starts = if self.has_starts { STARTS } else { 0 },
            starts_at = self.starts_at(),
            chance = word(0),
            moving = self.moving_functions(),
            channels = self.channels(),
            last = self.steps.as_ref().map(StepCode::source).or(last).unwrap_or_default(),
            hidden = if self.hides { &hidden } else { "0.0" },
        )
    }

    /// The most channels that a walker carries. Also the index of the spare slot that
    /// `nonlinear.wgsl` writes to in place of a channel that is not carried.
    pub const MAX_CARRIED: usize = Channel::CellSize as usize - 2;

    fn channels(&self) -> String {
        let declare = |number: usize| {
            let first = match self.carried.iter().position(|&channel| channel as usize == number) {
                Some(slot) => &format!("carried[{slot}]"),
                None if number < 2 => ["walker.position.x", "walker.position.y"][number],
                None if number == Channel::Index as usize => "bitcast<f32>(walker.color_state.x)",
                None if number == Channel::CellSize as usize => "cell_size",
                None => "0.0",
            };
            format!("var channel_{number}: f32 = {first};\n")
        };
        (0..Channel::COUNT).map(declare).collect()
    }

    /// Where the walkers' starting points are in the kernel's table.
    fn starts_at(&self) -> usize {
        let last_arguments = self.last.as_ref().map_or(0, |last| argument_count(&last.wgsl));
        self.maps.len() * self.record_words + last_arguments
    }

    /// The table that the kernel reads: a record for each map, the arguments of `last`, any starting
    /// points, and then the stages' own tables. `nonlinear` must have the structure that this code
    /// was made from.
    pub fn numbers(&self, nonlinear: &NonlinearMaps, visibilities: &[f64]) -> Vec<u32> {
        let last_at = self.maps.len() * self.record_words;
        let mut words = vec![0; self.starts_at()];
        words.extend(nonlinear.starts.iter().flat_map(|start| start.to_array().map(f32::to_bits)));
        let put = |words: &mut Vec<u32>, first: usize, Wgsl { arguments, tables, .. }: &Wgsl| {
            let tables_at = (!tables.is_empty()).then_some(words.len() as u32);
            words.extend(tables.iter().map(|number| number.to_bits()));
            let values = arguments.iter().map(|number| number.to_bits()).chain(tables_at);
            words[first..].iter_mut().zip(values).for_each(|(word, value)| *word = value);
        };
        let last = nonlinear.last.iter().filter_map(|last| last.stages.first());
        last.for_each(|last| put(&mut words, last_at, &last.wgsl));
        for (map, (places, &chance)) in self.maps.iter().zip(visibilities).enumerate() {
            let record = map * self.record_words;
            words[record] = (chance as f32).to_bits();
            let stages = places.iter().zip(&nonlinear.transforms[map].stages);
            for (place, stage) in stages.filter(|(_, stage)| stage.is_on) {
                words[record + FIRST_FLAGS_WORD + place / 32] |= 1 << (place % 32);
                put(&mut words, record + self.offsets[*place], &stage.wgsl);
            }
        }
        words
    }
}

/// WGSL that fetches a stage's arguments and runs it. Its state is declared in `memories`.
pub(super) fn block(
    wgsl: &Wgsl,
    place: usize,
    argument: impl Fn(usize) -> String,
    memories: &mut String,
) -> String {
    let count = wgsl.arguments.len();
    let fetch = |number| format!("let argument_{number} = bitcast<f32>({});\n", argument(number));
    let mut code: String = (0..count).map(fetch).collect();
    if !wgsl.tables.is_empty() {
        code += &format!("let tables_at = at.numbers_at + {};\n", argument(count));
    }
    memories.extend(
        (0..wgsl.memories).map(|slot| format!("var<private> memory_{place}_{slot}: f32;\n")),
    );
    code + &wgsl.code.replace("MEMORY_", &format!("memory_{place}_"))
}

#[cfg(test)]
mod tests {
    use super::super::evaluator::Evaluator;
    use super::*;
    use crate::plan::Tables;
    use crate::program::Numbers;
    use crate::variation::probe;
    use crate::variation::samples::{self, Sample};
    use crate::{Scene, testing};

    fn code_of(maps: &[&str]) -> FlameCode {
        let map = |variations| format!("[[map]]\nscale = 0.5\nvariations = {{ {variations} }}\n");
        let scene = Scene::from_toml(&maps.iter().map(map).collect::<String>()).unwrap();
        FlameCode::new(Tables::new(&scene).unwrap().nonlinear().unwrap())
    }

    #[test]
    fn a_shader_holds_each_variation_in_use_once_and_no_z_that_goes_unread() {
        let flat =
            code_of(&["swirl = 2", "bubble = 0.5", "bubble = 1, swirl = 1", "hemisphere = 1"]);
        let source = flat.source();
        assert_eq!((flat.places.len(), source.matches("sin_turns").count()), (5, 1));
        assert!(!source.contains("safe_log") && flat.carried.is_empty());
        assert_eq!(code_of(&["hemisphere = 1", "spherical3D = 1"]).carried, [Channel::Z]);
        let julian = |power| code_of(&[&format!("julian = {{ power = {power} }}")]).fingerprint();
        assert!(julian(2) == julian(5) && julian(2) != flat.fingerprint());
    }

    #[test]
    fn the_gpu_gives_every_sample_point() {
        let Some(gpu) = testing::gpu() else { return };
        let mut evaluator = Evaluator::new(&gpu);
        samples::assert_all_match(&mut |sample: &Sample, inputs: &[[f32; 4]]| {
            let wgsl = Wgsl::new(&sample.record(Numbers::Variable));
            // A variation that keeps state takes many points to settle.
            let turns = if wgsl.memories == 0 { 8 } else { 64 };
            evaluator.run(&[wgsl], (inputs, &probe::seeds(inputs.len())), turns).unwrap().remove(0)
        });
    }
}
