//! The shader code and the table for just the variations that a flame uses.

use crate::system::Warping;
use crate::variation::{KINDS, MAX_PARAMETERS, Transform};

const FORMULAS: [&str; 8] = [
    include_str!("../../../shaders/variations/conformal.wgsl"),
    include_str!("../../../shaders/variations/elementary.wgsl"),
    include_str!("../../../shaders/variations/plain.wgsl"),
    include_str!("../../../shaders/variations/polar.wgsl"),
    include_str!("../../../shaders/variations/random.wgsl"),
    include_str!("../../../shaders/variations/sectors.wgsl"),
    include_str!("../../../shaders/variations/tiles.wgsl"),
    include_str!("../../../shaders/variations/waves.wgsl"),
];

/// As `warp.wgsl` lays out a map's record.
const RECORD_WORDS: usize = 12;
/// Those before it are the post transform and the chance.
const ARGUMENTS_WORD: usize = 7;
const FLAGS_WORD: usize = 8;

/// A bit for each place in [`KINDS`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct KindSet(pub u128);

impl KindSet {
    pub fn of<'a>(transforms: impl IntoIterator<Item = &'a Transform>) -> Self {
        let indices = transforms.into_iter().flat_map(|transform| &transform.variations);
        Self(indices.fold(0, |bits, (index, _)| bits | 1 << index))
    }

    /// In the order in which a transform applies them.
    fn in_order(self) -> impl Iterator<Item = usize> {
        let used = move |first| {
            (0..KINDS.len())
                .filter(move |&i| self.0 >> i & 1 == 1 && KINDS[i].comes_first() == first)
        };
        used(true).chain(used(false))
    }
}

fn function_name(index: usize) -> String {
    format!("warp_{}", KINDS[index].name.to_lowercase())
}

/// The formulas in either set, then `vary` for the maps and `vary_last` for the final map.
/// With `first_held_row`, the maps' numbers are where [`held_numbers`] has them, from that row on.
pub fn source([kinds, last_kinds]: [KindSet; 2], first_held_row: Option<usize>) -> String {
    let formula = |index| {
        let start = format!("{}(", function_name(index));
        let mut functions = FORMULAS.iter().flat_map(|file| file.split("\nfn "));
        format!(
            "fn {}\n",
            functions.find(|function| function.starts_with(&start)).unwrap_or_default()
        )
    };
    let formulas: String = KindSet(kinds.0 | last_kinds.0).in_order().map(formula).collect();
    formulas + &caller("vary", kinds, first_held_row) + &caller("vary_last", last_kinds, None)
}

fn caller(name: &str, kinds: KindSet, first_held_row: Option<usize>) -> String {
    let mut row = first_held_row.map(|first| first + ARGUMENTS_WORD);
    let call = |index: usize| {
        let count = 1 + KINDS[index].parameters.len();
        let number = |i: usize| match row {
            _ if i >= count => "0.0".to_owned(),
            Some(row) => format!("number_of(held[{}], map)", row + i),
            None => format!("rule_number(next + {i}u)"),
        };
        let (flags, bit) = (FLAGS_WORD + index / 32, 1u32 << (index % 32));
        let is_used = match row {
            Some(_) => format!("{} != 0.0", number(0)),
            None => format!("(rule_word(record + {flags}u) & {bit}u) != 0u"),
        };
        let text = format!(
            "    if {is_used} {{\n        \
                 {target} += {function}(p, Arguments({weight}, array({parameters}), y_axis, offset));\n        \
                 next += {count}u;\n    }}\n",
            target = if KINDS[index].comes_first() { "p" } else { "sum" },
            function = function_name(index),
            weight = number(0),
            parameters = (1..=MAX_PARAMETERS).map(number).collect::<Vec<_>>().join(", "),
        );
        row = row.map(|row| row + count);
        text
    };
    format!(
        "fn {name}(start: vec2<f32>, map: u32, y_axis: vec2<f32>, offset: vec2<f32>) -> vec2<f32> {{\n    \
             var p = start;\n    var sum = vec2(0.0);\n    let record = warp_record(map);\n    \
             var next = at.warps_at + rule_word(record + {ARGUMENTS_WORD}u);\n{}    return sum;\n}}\n",
        kinds.in_order().map(call).collect::<String>(),
    )
}

fn post_and_chance(transform: &Transform, chance: f32) -> [f32; ARGUMENTS_WORD] {
    let [a, c, b, d, e, f] = transform.post.to_cols_array();
    [a, b, c, d, e, f, chance]
}

pub fn held_row_count(kinds: KindSet) -> usize {
    ARGUMENTS_WORD + kinds.in_order().map(|index| 1 + KINDS[index].parameters.len()).sum::<usize>()
}

/// A map's numbers for each of those rows. A variation that it lacks has zeros.
pub fn held_numbers(warping: &Warping, map: usize, chance: f32) -> Vec<f32> {
    let transform = &warping.transforms[map];
    let mut numbers = post_and_chance(transform, chance).to_vec();
    for index in KindSet::of(&warping.transforms).in_order() {
        let given = transform.variations.iter().find(|(each, _)| *each == index);
        let (weight, parameters) =
            given.map_or_else(Default::default, |(_, given)| (given.weight, given.parameters));
        numbers.push(weight);
        numbers.extend(&parameters[..KINDS[index].parameters.len()]);
    }
    numbers
}

/// A record for each map and for the final one, then all their variations' arguments.
pub fn table(warping: &Warping, visibilities: &[f64]) -> Vec<u32> {
    let maps = warping.transforms.iter().zip(visibilities.iter().map(|&chance| chance as f32));
    let maps: Vec<_> =
        maps.chain(warping.last.iter().map(|(last, chance)| (last, *chance))).collect();
    let (mut records, mut arguments) = (Vec::new(), Vec::new());
    for (transform, chance) in &maps {
        records.extend(post_and_chance(transform, *chance).map(f32::to_bits));
        records.push((maps.len() * RECORD_WORDS + arguments.len()) as u32);
        let mut flags = [0; RECORD_WORDS - FLAGS_WORD];
        for (index, given) in transform.variations.iter().filter(|(_, given)| given.weight != 0.0) {
            flags[index / 32] |= 1 << (index % 32);
            arguments.push(given.weight.to_bits());
            arguments.extend(
                given.parameters[..KINDS[*index].parameters.len()].iter().map(|p| p.to_bits()),
            );
        }
        records.extend(flags);
    }
    [records, arguments].concat()
}

#[cfg(test)]
mod tests {
    use super::super::device::Access;
    use super::super::submission::{Commands, Dispatch, Outcome, items};
    use super::*;
    use crate::testing;
    use crate::variation::Variation;
    use glam::{DAffine2, DVec2, Vec2};
    use rand::{RngExt, SeedableRng};

    #[test]
    fn a_shader_holds_only_the_variations_in_use() {
        let swirl = Transform::new(
            &DAffine2::IDENTITY,
            &[Variation::named("swirl", 1.0).unwrap()],
            &DAffine2::IDENTITY,
        );
        let source = source([KindSet::of([&swirl]), KindSet::default()], None);
        assert_eq!(source.matches("fn warp_").count(), 1);
        assert!(source.contains("fn warp_swirl("));
    }

    /// Both sides roll the same dice, so even the random variations agree point by point.
    #[test]
    fn rust_and_wgsl_agree_on_every_variation() {
        const POINTS: usize = 256;
        let Some(gpu) = testing::gpu() else { return };
        let mut rng = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
        let layout = gpu.bind_layout(&[Access::Write]);
        for (index, kind) in KINDS.iter().enumerate() {
            let parameters = kind.parameters.iter().map(|_| rng.random_range(0.3..2.6)).collect();
            let affine =
                DAffine2::from_scale_angle_translation(DVec2::ONE, 0.4, DVec2::new(0.45, -0.6));
            let transform = Transform::new(
                &affine,
                &[Variation { index, weight: 0.8, parameters }],
                &DAffine2::IDENTITY,
            );
            let given = transform.variations[0].1;
            let points: Vec<Vec2> =
                (0..POINTS).map(|_| Vec2::new(rng.random(), rng.random()) * 4.0 - 2.0).collect();
            let inputs: Vec<[f32; 2]> =
                points.iter().map(|&p| transform.affine.transform_point2(p).to_array()).collect();
            let kernel = format!(
                "@group(0) @binding(0) var<storage, read_write> points: array<vec2<f32>>;
                 @compute @workgroup_size({POINTS}) fn main(@builtin(local_invocation_index) i: u32) {{
                     dice = 7919u * i;
                     points[i] = {}(points[i], Arguments({:?}, array({}), vec2({:?}, {:?}), vec2({:?}, {:?})));
                 }}",
                function_name(index), given.weight, given.parameters.map(|p| format!("{p:?}")).join(", "),
                given.y_axis.x, given.y_axis.y, given.offset.x, given.offset.y,
            );
            let shared = [
                include_str!("../../../shaders/random.wgsl"),
                include_str!("../../../shaders/variations/math.wgsl"),
            ];
            let mut commands = Commands::default();
            let buffer = commands.upload_storage(&gpu, &inputs);
            commands.dispatch = Some(Dispatch {
                kernels: vec![(
                    gpu.compile(&(shared.concat() + &FORMULAS.concat() + &kernel), "main", &layout),
                    [1, 1],
                )],
                bindings: gpu.bind(&layout, [buffer.as_entire_binding()]),
                stopwatch: None,
                signatures: None,
            });
            commands.reads.push((buffer.clone(), 0..buffer.size()));
            let receipt = commands.submit(&gpu).unwrap();
            gpu.device.poll(wgpu::PollType::wait_indefinitely()).unwrap();
            let Ok(Outcome::Ran(read)) = receipt.outcome() else { panic!("{}", kind.name) };
            let on_gpu: Vec<[f32; 2]> = items(read.bytes()).collect();

            // A variation that comes first shows only through a linear one after it.
            let mut transform = transform;
            if kind.comes_first() {
                transform.variations.push((
                    Variation::linear(1.0).index,
                    crate::variation::Arguments { weight: 1.0, ..given },
                ));
            }
            let agrees = |&i: &usize| {
                let base = if kind.comes_first() { Vec2::from(inputs[i]) } else { Vec2::ZERO };
                let on_cpu = transform.apply_to_one(points[i], 7919 * i as u32) - base;
                on_cpu.distance(on_gpu[i].into()) < 1e-3 * on_cpu.length().max(1.0)
            };
            // Beside a pole or a cut, rounding alone can part the two.
            let agreeing = (0..POINTS).filter(agrees).count();
            assert!(agreeing >= POINTS - 4, "{}: {agreeing} of {POINTS}", kind.name);
        }
    }
}
