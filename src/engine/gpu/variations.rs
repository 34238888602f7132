//! The shader code and the numbers for just what a flame uses.
//!
//! The maps' stages are merged into one list, so that lanes which picked different maps still run
//! like variations together. Each map has a bit for each place in that list, and its own arguments.

use crate::program::Wgsl;
use crate::system::{Paint, Stage, Transform, Warping};
use crate::variation::Channel;
use std::hash::{DefaultHasher, Hash, Hasher};

/// A map's record has its chance of being drawn, its flags, and then its arguments.
const FIRST_FLAGS_WORD: usize = 1;

/// A flame as its kernel sees it.
#[derive(Clone, Debug)]
pub struct FlameCode {
    /// Any one stage of each kind, in an order that suits every map.
    places: Vec<Stage>,
    /// Where each one's arguments lie in a record. Those that no map has together share words.
    offsets: Vec<usize>,
    record_words: usize,
    /// For each map, the places of its own stages.
    maps: Vec<Vec<usize>>,
    /// Whether a point needs finishing, which may take no code.
    has_last: bool,
    last: Option<Stage>,
    carried: Vec<Channel>,
    paint: Paint,
    hides: bool,
}

fn argument_count(wgsl: &Wgsl) -> usize {
    wgsl.arguments.len() + usize::from(!wgsl.tables.is_empty())
}

impl FlameCode {
    pub fn new(warping: &Warping) -> Self {
        // Places get numbers that last, and an order that changes as more are put in.
        let (mut kinds, mut order) = (Vec::<&Stage>::new(), Vec::<usize>::new());
        let mut numbered = Vec::new();
        for Transform { stages, .. } in &warping.transforms {
            let (mut own, mut next) = (Vec::new(), 0);
            for stage in stages {
                // Memory is one map's own.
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
                own.push(order[place]);
                next = place + 1;
            }
            numbered.push(own);
        }
        let mut places = vec![0; order.len()];
        order.iter().enumerate().for_each(|(place, &kind)| places[kind] = place);
        numbered.iter_mut().flatten().for_each(|number| *number = places[*number]);
        let mut ends = vec![FIRST_FLAGS_WORD + order.len().div_ceil(32); numbered.len()];
        let mut users = vec![Vec::new(); order.len()];
        for (map, own) in numbered.iter().enumerate() {
            own.iter().for_each(|&place| users[place].push(map));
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
            has_last: warping.last.is_some(),
            last: warping.last.as_ref().and_then(|last| last.stages.first().cloned()),
            carried: warping.carried.clone(),
            paint: warping.paint,
            hides: warping.hides,
        }
    }

    /// The same for flames that can share a kernel.
    pub fn fingerprint(&self) -> u64 {
        let mut hasher = DefaultHasher::new();
        self.source(None, true).hash(&mut hasher);
        hasher.finish()
    }

    /// The most turns that a step's loops can take.
    pub fn turns(&self) -> u32 {
        self.places.iter().chain(&self.last).fold(0, |sum, stage| sum.saturating_add(stage.turns))
    }

    pub fn record_words(&self) -> usize {
        self.record_words
    }

    /// `vary` for the maps, and `finish_point`. With `first_held_row`, the maps' numbers are in the
    /// rows from there on. Without `branches`, which a software adapter cannot take, each is fetched once.
    pub fn source(&self, first_held_row: Option<usize>, branches: bool) -> String {
        let fetch = |offset: usize| match first_held_row {
            Some(first) => format!("entry_of(held[{}], map)", first + offset),
            None => format!("rule_word(at.warps_at + map * {}u + {offset}u)", self.record_words),
        };
        let word = |offset: usize| if branches { fetch(offset) } else { format!("word_{offset}") };
        let fetched = (FIRST_FLAGS_WORD..self.record_words).filter(|_| !branches);
        let mut body: String =
            fetched.map(|offset| format!("let word_{offset} = {};\n", fetch(offset))).collect();
        let mut memories = String::new();
        for (place, Stage { wgsl, .. }) in self.places.iter().enumerate() {
            let has_it = |own: &Vec<usize>| own.contains(&place);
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
        let last_at = self.maps.len() * self.record_words();
        let argument = |number| format!("rule_word(at.warps_at + {}u)", last_at + number);
        let last = self
            .last
            .as_ref()
            .map(|last| block(&last.wgsl, self.places.len(), argument, &mut memories));
        let [index, red, green, blue, hidden] =
            [Channel::Index, Channel::Red, Channel::Green, Channel::Blue, Channel::Hidden]
                .map(|channel| format!("channel_{}", channel as usize));
        let tint = match self.paint {
            Paint::Tint => String::new(),
            Paint::Index => format!("walker.tint.x = bitcast<u32>({index});\n"),
            Paint::Color => {
                format!("walker.tint = bitcast<vec4<u32>>(vec4({red}, {green}, {blue}, 0.0));\n")
            }
        };
        let slot = |channel| self.carried.iter().position(|&own| own == channel);
        let [z_slot, index_slot] =
            [Channel::Z, Channel::Index].map(|own| slot(own).unwrap_or(Self::MOST_CARRIED));
        format!(
            "const CARRIED = {count}u;\nconst Z_SLOT = {z_slot}u;\nconst INDEX_SLOT = {index_slot}u;\n\
             const HAS_LAST = {has_last};\n{memories}\
             fn chance_of(map: u32) -> f32 {{\nreturn bitcast<f32>({chance});\n}}\n\
             fn vary(map: u32) {{\nlet cell_size = 0.0;\n{channels}{body}{kept}\
             walker.position = vec2(channel_0, channel_1);\n}}\n\
             fn finish_point(cell_size: f32) -> f32 {{\n{channels}{last}{tint}\
             walker.position = vec2(channel_0, channel_1);\nreturn {hidden};\n}}\n",
            count = self.carried.len(),
            has_last = self.has_last,
            chance = fetch(0),
            channels = self.channels(),
            last = last.unwrap_or_default(),
            hidden = if self.hides { &hidden } else { "0.0" },
        )
    }

    /// Also the slot that `warp.wgsl` writes to in place of a channel that is not carried.
    pub const MOST_CARRIED: usize = Channel::CellSize as usize - 2;

    fn channels(&self) -> String {
        let declare = |number: usize| {
            let first = match self.carried.iter().position(|&own| own as usize == number) {
                Some(slot) => &format!("carried[{slot}]"),
                None if number < 2 => &format!("walker.position[{number}]"),
                None if number == Channel::Index as usize => "bitcast<f32>(walker.tint.x)",
                None if number == Channel::CellSize as usize => "cell_size",
                None => "0.0",
            };
            format!("var channel_{number}: f32 = {first};\n")
        };
        (0..Channel::COUNT).map(declare).collect()
    }

    /// The table that the kernel reads: a record for each map, the arguments of `last`, and then the
    /// stages' own tables. `warping` is its own, or one that is shaped like that.
    pub fn numbers(&self, warping: &Warping, visibilities: &[f64]) -> Vec<u32> {
        let last_at = self.maps.len() * self.record_words;
        let mut words =
            vec![0; last_at + self.last.as_ref().map_or(0, |last| argument_count(&last.wgsl))];
        let put = |words: &mut Vec<u32>, first: usize, Wgsl { arguments, tables, .. }: &Wgsl| {
            let tables_at = (!tables.is_empty()).then_some(words.len() as u32);
            words.extend(tables.iter().map(|number| number.to_bits()));
            let own = arguments.iter().map(|number| number.to_bits()).chain(tables_at);
            words[first..].iter_mut().zip(own).for_each(|(word, own)| *word = own);
        };
        let last = warping.last.iter().filter_map(|last| last.stages.first());
        last.for_each(|last| put(&mut words, last_at, &last.wgsl));
        for (map, (places, &chance)) in self.maps.iter().zip(visibilities).enumerate() {
            let record = map * self.record_words;
            words[record] = (chance as f32).to_bits();
            let stages = places.iter().zip(&warping.transforms[map].stages);
            for (place, stage) in stages.filter(|(_, stage)| stage.is_on) {
                words[record + FIRST_FLAGS_WORD + place / 32] |= 1 << (place % 32);
                put(&mut words, record + self.offsets[*place], &stage.wgsl);
            }
        }
        words
    }
}

/// A stage's statements, after those that fetch its arguments. Its memory is declared in `memories`.
fn block(
    wgsl: &Wgsl,
    place: usize,
    argument: impl Fn(usize) -> String,
    memories: &mut String,
) -> String {
    let count = wgsl.arguments.len();
    let fetch = |number| format!("let argument_{number} = bitcast<f32>({});\n", argument(number));
    let mut code: String = (0..count).map(fetch).collect();
    if !wgsl.tables.is_empty() {
        code += &format!("let tables_at = at.warps_at + {};\n", argument(count));
    }
    memories.extend(
        (0..wgsl.memories).map(|slot| format!("var<private> memory_{place}_{slot}: f32;\n")),
    );
    code + &wgsl.code.replace("MEMORY_", &format!("memory_{place}_"))
}

#[cfg(test)]
mod tests {
    use super::super::device::Access;
    use super::super::submission::{Commands, Dispatch, Outcome, items};
    use super::*;
    use crate::plan::Tables;
    use crate::program::Numbers;
    use crate::variation::samples::{self, Sample};
    use crate::{Scene, testing};

    fn code_of(maps: &[&str]) -> FlameCode {
        let map = |variations| format!("[[map]]\nscale = 0.5\nvariations = {{ {variations} }}\n");
        let scene = Scene::from_toml(&maps.iter().map(map).collect::<String>()).unwrap();
        FlameCode::new(Tables::new(&scene).unwrap().warping().unwrap())
    }

    #[test]
    fn a_shader_holds_each_variation_in_use_once_and_no_z_that_goes_unread() {
        let flat =
            code_of(&["swirl = 2", "bubble = 0.5", "bubble = 1, swirl = 1", "hemisphere = 1"]);
        let source = flat.source(None, true);
        assert_eq!((flat.places.len(), source.matches("sin_turns").count()), (5, 1));
        assert!(!source.contains("safe_log") && flat.carried.is_empty());
        assert_eq!(code_of(&["hemisphere = 1", "spherical3D = 1"]).carried, [Channel::Z]);
        let julian = |power| code_of(&[&format!("julian = {{ power = {power} }}")]).fingerprint();
        assert!(julian(2) == julian(5) && julian(2) != flat.fingerprint());
    }

    #[test]
    fn the_gpu_gives_every_sample_point() {
        let Some(gpu) = testing::gpu() else { return };
        let layout = gpu.bind_layout(&[Access::Write, Access::Read]);
        let mut compiled = std::collections::HashMap::new();
        samples::assert_all_match(&mut |sample: &Sample, inputs: &[[f32; 4]]| {
            let (wgsl, mut memories) =
                (Wgsl::new(&sample.record(Numbers::Variable)), String::new());
            let code = block(&wgsl, 0, |number| format!("words[{number}]"), &mut memories);
            // A variation that remembers takes many points to settle.
            let turns = if memories.is_empty() { 8 } else { 64 };
            let kernel = format!(
                "@group(0) @binding(0) var<storage, read_write> points: array<vec4<f32>>;
                 @group(0) @binding(1) var<storage, read> words: array<u32>;
                 struct Layout {{ warps_at: u32 }}
                 const at = Layout(0u);
                 fn table_entry(place: u32) -> f32 {{ return bitcast<f32>(words[place]); }}
                 {memories}
                 @compute @workgroup_size(16) fn main(@builtin(global_invocation_id) id: vec3<u32>) {{
                     for (var i = {turns}u * id.x; i < {turns}u * (id.x + 1u); i++) {{
                         dice = scramble_word(i + 1u);
                         var channel_0 = points[i].x; var channel_1 = points[i].y;
                         var channel_2 = points[i].z; var channel_3 = points[i].w;
                         {code}
                         points[i] = vec4(channel_0, channel_1, channel_2, channel_3);
                     }}
                 }}"
            );
            let shared = [
                include_str!("../../../shaders/random.wgsl"),
                include_str!("../../../shaders/primitives.wgsl"),
            ];
            let compile =
                |kernel: &String| gpu.compile(&(shared.concat() + kernel), "main", &layout);
            let pipeline = compiled.entry(kernel).or_insert_with_key(compile).clone();
            let tables_at = f32::from_bits(wgsl.arguments.len() as u32 + 1);
            let words = [&wgsl.arguments[..], &[tables_at], &wgsl.tables].concat();
            let mut commands = Commands::default();
            let buffers =
                [commands.upload_storage(&gpu, inputs), commands.upload_storage(&gpu, &words)];
            commands.dispatch = Some(Dispatch {
                kernels: vec![(pipeline, [inputs.len() as u32 / (16 * turns), 1])],
                bindings: gpu.bind(&layout, buffers.iter().map(wgpu::Buffer::as_entire_binding)),
                stopwatch: None,
                signatures: None,
            });
            commands.reads.push((buffers[0].clone(), 0..16 * inputs.len() as u64));
            let receipt = commands.submit(&gpu).unwrap();
            gpu.device.poll(wgpu::PollType::wait_indefinitely()).unwrap();
            let Ok(Outcome::Ran(read)) = receipt.outcome() else { panic!("{}", sample.label) };
            items(read.bytes()).collect()
        });
    }
}
