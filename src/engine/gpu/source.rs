//! Assembles shader source: constants from Rust, then the files in `shaders/`.

use super::player::COUNTER_WORDS;
use super::segments::{IS_COUNTED, IS_FIRST, IS_SLICED, WORKGROUP_SIZE};
use super::slabs;
use super::target::Target;
use super::totals::PACKED_HIT_BITS;
use super::upload::Loaded;
use super::variations::FlameCode;
use crate::engine::{FARTHEST, MAX_BAD_STEPS};
use crate::film::{CURVE_STEPS, DOT_OFFSET_BITS, EXACT_HITS, KERNEL_COUNT, solid_constants};
use crate::plan::{
    Cloud, FULL_LEVEL, HISTORY_BITS, MIDDLE_DEPTH, MotionKind, PATCH_CELLS, PHASE_STEPS,
    SWEEP_SLICES, TintKind, WalkerKind, column_bits,
};
use crate::scene::{Curve, Shading};
use crate::system::{FARTHEST_GOOD, Memory};

macro_rules! shader {
    ($name:literal) => {
        include_str!(concat!("../../../shaders/", $name, ".wgsl"))
    };
}

/// The width and height of a workgroup in `develop.wgsl`.
pub const GROUP_SIDE: u32 = 8;
/// `develop` marks the lit ones in one word.
pub const PIXELS_PER_INVOCATION: u32 = 32;
/// `maps.wgsl` can keep this many maps in registers.
pub const MOST_HELD_MAPS: usize = 16;
/// More would cost a software driver seconds to compile.
const MOST_HELD_NUMBERS: usize = 400;
/// The numbers of each that it keeps, in any game.
const PLAIN_ROWS: usize = 10;
const LIFT_ROWS: usize = 6;

/// What fits in WebGPU's 64 KiB of uniforms, where a word takes 16 bytes.
pub const UNIFORM_MAPS: usize = 1024;
pub const UNIFORM_WORDS: usize = 4096;

/// The bits that name an alias table's column. There are at least four, to fill a vector.
pub fn map_bits(map_count: usize) -> u32 {
    column_bits(map_count.max(4))
}

/// What a walk kernel is compiled for. It holds no number of a scene.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Structure {
    pub target: Target,
    pub slabs: u32,
    pub motion: MotionKind,
    pub memory: Memory,
    pub tint: Option<TintKind>,
    /// Walkers come from a cloud.
    pub is_even: bool,
    /// Points that miss a patch go to the film.
    pub spills: bool,
    pub has_z: bool,
    pub has_perspective: bool,
    pub is_solid: bool,
    /// How many maps are kept in registers: all, or 0 to load them at each step.
    pub held_maps: u32,
    /// Every map of a layer has the same matrix, so none is looked up.
    pub shared_matrix: bool,
    /// Of a flame's code.
    pub fingerprint: u64,
    /// Tables are read from uniforms instead of storage.
    pub in_uniforms: bool,
    /// Four atomics a point and nothing else, so totals wrap at 2³².
    pub is_textbook: bool,
}

impl Structure {
    /// The form that serves any numbers.
    pub fn of(
        loaded: &Loaded,
        (walkers, is_even): (WalkerKind, bool),
        target: Target,
        in_uniforms: bool,
        is_textbook: bool,
    ) -> Self {
        let (tables, slabs) = (&loaded.plan.tables, loaded.slabs);
        let flame = tables.warping();
        let maps = tables.system.chooser.map_count();
        // Selecting beats loading up to these counts. A flame's step reads many more numbers.
        let most_held = match (target.is_hardware, in_uniforms, flame) {
            _ if is_even => 0,
            (true, ..) => 0,
            (_, false, _) => 4,
            (_, true, None) => 8,
            (_, true, Some(_)) => MOST_HELD_MAPS,
        };
        let flame_rows = loaded.flame.as_ref().map_or(0, |flame| flame.record_words());
        let most_held = most_held.min(MOST_HELD_NUMBERS / (PLAIN_ROWS + flame_rows));
        Self {
            target,
            slabs,
            is_even,
            spills: false,
            has_z: tables.perspective.is_some(),
            has_perspective: tables.convergence() != 0.0,
            is_solid: loaded.plan.frame.shading == Shading::Solid,
            fingerprint: loaded.fingerprint,
            motion: tables.motion(),
            memory: tables.layer(walkers).chooser.memory,
            tint: walkers.tinted.then_some(tables.tint_kind()),
            held_maps: if maps <= most_held { maps as u32 } else { 0 },
            shared_matrix: false,
            in_uniforms,
            is_textbook,
        }
    }

    /// Only the plainest kernel is quick enough for a shared matrix to matter.
    pub fn with_shared_matrix(self) -> Self {
        let is_plain =
            self.motion == MotionKind::Affine && self.tint.is_none() && !self.is_textbook;
        Self { shared_matrix: is_plain && !self.is_even, ..self }
    }
}

fn declare(numbers: &[(&str, u32)]) -> String {
    let numbers = numbers.iter().map(|(name, value)| format!("const {name} = {value}u;\n"));
    numbers
        .chain([format!(
            "const FULL_LEVEL = {FULL_LEVEL:?};\nconst MIDDLE_DEPTH = {MIDDLE_DEPTH:?};\nconst PACKED_HIT_BITS = {PACKED_HIT_BITS}u;\n"
        )])
        .collect()
}

pub fn walk(structure: Structure, flame: Option<&FlameCode>) -> String {
    const UNTINTED: u32 = u32::MAX;
    let Structure {
        target,
        slabs,
        motion,
        memory,
        tint,
        is_even,
        spills,
        has_z,
        has_perspective,
        is_solid,
        held_maps,
        shared_matrix,
        fingerprint: _,
        in_uniforms,
        is_textbook,
    } = structure;
    // Only affine games have pieces. The others are spared workgroup memory and barriers.
    let has_patch = motion == MotionKind::Affine && !is_textbook;
    let is_apart = flame.is_some() && (!target.is_hardware || is_textbook);
    let held_flame = flame.filter(|_| held_maps > 0);
    let held_rows =
        PLAIN_ROWS + if has_z { LIFT_ROWS } else { held_flame.map_or(0, FlameCode::record_words) };
    let numbers = declare(&[
        ("MOTION", motion as u32),
        ("SWEEP", MotionKind::Sweep as u32),
        ("SQUARE_ROOT", MotionKind::SquareRoot as u32),
        ("WARPED", MotionKind::Warped as u32),
        ("MOST_CARRIED", FlameCode::MOST_CARRIED as u32),
        ("MAX_BAD_STEPS", MAX_BAD_STEPS),
        ("FARTHEST_GOOD_BITS", FARTHEST_GOOD.to_bits()),
        ("PALETTE", TintKind::Palette as u32),
        ("MEMORY", memory as u32),
        ("NOTHING", Memory::Nothing as u32),
        ("LAST_MAP", Memory::LastMap as u32),
        ("LAST_MAP_AND_REPEAT", Memory::LastMapAndRepeat as u32),
        ("WAS_MAP_ZERO", Memory::WasMapZero as u32),
        ("TINT", tint.map_or(UNTINTED, |kind| kind as u32)),
        ("UNTINTED", UNTINTED),
        ("BLEND", TintKind::Blend as u32),
        ("HISTORY", TintKind::History as u32),
        ("HELD_MAPS", held_maps),
        ("ROW_WORDS", MOST_HELD_MAPS as u32),
        ("HELD_ROWS", held_rows as u32),
        ("UNIFORM_MAPS", UNIFORM_MAPS as u32),
        ("UNIFORM_WORDS", UNIFORM_WORDS as u32),
        ("WORKGROUP_SIZE", WORKGROUP_SIZE),
        ("PATCH_CELLS", if has_patch { PATCH_CELLS } else { 4 }),
        ("COUNTER_WORDS", COUNTER_WORDS),
        ("WALKER_COUNT", target.slots() * WORKGROUP_SIZE),
        ("IS_FIRST", IS_FIRST),
        ("IS_COUNTED", IS_COUNTED),
        ("IS_SLICED", IS_SLICED),
        ("SLICE_BITS", SWEEP_SLICES.ilog2()),
        ("HISTORY_BITS", HISTORY_BITS),
        ("CLOUD_OVERLAP", Cloud::OVERLAP as u32),
        ("CLOUD_STATE", Cloud::STATE as u32),
        ("CLOUD_KEEP_WORD", Cloud::KEEP_WORD as u32),
        ("CLOUD_TINT", Cloud::TINT as u32),
        ("CLOUD_Z", Cloud::z_column(tint.is_some(), memory) as u32),
        ("FIRST_LIFT_ROW", if has_z { PLAIN_ROWS as u32 } else { 0 }),
        ("PHASE_STEP_0", PHASE_STEPS[0]),
        ("PHASE_STEP_1", PHASE_STEPS[1]),
    ]);
    let switches = [
        ("SHARED_MATRIX", shared_matrix),
        ("IN_UNIFORMS", in_uniforms),
        ("HAS_PATCH", has_patch),
        ("IS_EVEN", is_even),
        ("IS_HARDWARE", target.is_hardware),
        ("IS_APART", is_apart),
        ("SPILLS", spills),
        ("HAS_Z", has_z),
        ("HAS_PERSPECTIVE", has_perspective),
        ("IS_SOLID", is_solid),
    ];
    let add = if target.has_atomic_64 { shader!("add_64") } else { shader!("add_32") };
    let tuned = [shader!("packed"), add, shader!("scatter")];
    let plotting = if is_textbook { String::from(shader!("textbook")) } else { tuned.concat() };
    let playing = if let Some(flame) = flame {
        let lanes = if is_apart { shader!("apart") } else { shader!("lockstep") };
        let formulas = flame.source(held_flame.map(|_| PLAIN_ROWS), target.is_hardware);
        [shader!("warp"), lanes, shader!("primitives"), &formulas].concat()
    } else {
        shader!("patches").to_owned()
    };
    [
        numbers.as_str(),
        &switches.map(|(name, is_on)| format!("const {name} = {is_on};\n")).concat(),
        &format!("const FARTHEST = {FARTHEST:e};\n"),
        shader!("records"),
        &slabs::source(target, slabs),
        shader!("random"),
        shader!("maps"),
        shader!("step"),
        shader!("space"),
        shader!("tickets"),
        shader!("walk"),
        &plotting,
        &playing,
        &load_held(if held_maps > 0 { held_rows } else { 0 }),
    ]
    .concat()
}

/// Written out, since an array that is indexed in a loop may not stay in registers.
fn load_held(rows: usize) -> String {
    let load = |row| format!("    held[{row}] = load_row(first + {}u);\n", row * MOST_HELD_MAPS);
    format!("fn load_held(first: u32) {{\n{}}}\n", (0..rows).map(load).collect::<String>())
}

pub fn develop() -> String {
    let numbers = declare(&[
        ("LOG", Curve::Log as u32),
        ("LINEAR", Curve::Linear as u32),
        ("GROUP_SIDE", GROUP_SIDE),
        ("PIXELS_PER_INVOCATION", PIXELS_PER_INVOCATION),
        ("EXACT_HITS", EXACT_HITS as u32),
        ("CURVE_STEPS", CURVE_STEPS as u32),
        ("KERNEL_COUNT", KERNEL_COUNT as u32),
        ("DOT_OFFSET_BITS", DOT_OFFSET_BITS),
    ]);
    let files = [
        shader!("packed"),
        shader!("develop"),
        shader!("estimation"),
        shader!("flame"),
        shader!("solid"),
    ];
    numbers + &solid_constants() + &files.concat()
}

#[cfg(test)]
mod tests {
    use super::super::pruning::pruned;
    use super::*;
    use crate::film::{FlameCurve, Grade, LightingLayout, ToneCurve};
    use std::mem::offset_of;
    use wgpu::naga;
    use wgpu::naga::valid::{Capabilities, ValidationFlags, Validator};

    fn structures() -> Vec<Structure> {
        let mut all = Vec::new();
        for motion in
            [MotionKind::Affine, MotionKind::Sweep, MotionKind::SquareRoot, MotionKind::Warped]
        {
            for memory in
                [Memory::Nothing, Memory::LastMap, Memory::LastMapAndRepeat, Memory::WasMapZero]
            {
                for tint in
                    [None, Some(TintKind::Blend), Some(TintKind::Palette), Some(TintKind::History)]
                {
                    let has_z = memory == Memory::LastMapAndRepeat && motion != MotionKind::Warped;
                    let with = |held_maps| Structure {
                        target: Target {
                            is_hardware: held_maps == 0,
                            has_atomic_64: false,
                            slab_cells: 1 << 23,
                            most_slabs: 2,
                        },
                        slabs: 1 + held_maps / 12,
                        motion,
                        memory,
                        tint,
                        held_maps,
                        fingerprint: 0,
                        shared_matrix: tint.is_none(),
                        spills: held_maps > 0,
                        has_z,
                        has_perspective: has_z && held_maps == 0,
                        is_solid: has_z && tint != Some(TintKind::Palette),
                        is_even: motion == MotionKind::Affine && held_maps == 0,
                        in_uniforms: held_maps > 0,
                        is_textbook: memory == Memory::LastMap && held_maps == 0,
                    };
                    all.extend([0, 12].map(with));
                }
            }
        }
        all
    }

    fn parse(source: &str) -> naga::Module {
        naga::front::wgsl::parse_str(source)
            .unwrap_or_else(|e| panic!("{}", e.emit_to_string(source)))
    }

    #[test]
    fn every_kernel_is_valid_with_no_optional_capability() {
        let scene = "[[map]]\nvariations = { julia3D = 1, crackle = 1, dc_linear = 1, post_smartcrop = 1 }\n\
            [look]\ncolor = 'palette'\n[projection]\npitch = 9\nhaze = 1\nclips = true";
        let tables = crate::plan::Tables::new(&crate::Scene::from_toml(scene).unwrap()).unwrap();
        let flame = tables.warping().map(FlameCode::new);
        let walk =
            |own: Structure| walk(own, flame.as_ref().filter(|_| own.motion == MotionKind::Warped));
        for source in structures().into_iter().map(walk).chain([develop()]) {
            let mut validator = Validator::new(ValidationFlags::all(), Capabilities::empty());
            let whole = parse(&source);
            validator.validate(&whole).unwrap();
            for entry in &whole.entry_points {
                validator.validate(&pruned(&source, &entry.name).unwrap()).unwrap();
            }
        }
    }

    #[test]
    fn rust_and_wgsl_lay_out_each_struct_alike() {
        let mut in_rust = super::super::records::layouts();
        macro_rules! layout {
            ($name:ident: $($field:ident),+) => {
                (stringify!($name), size_of::<$name>(), vec![$((stringify!($field), offset_of!($name, $field))),+])
            };
        }
        in_rust.extend([
            layout!(ToneCurve: background, curve, gain, scale, inverse_gamma, vibrancy,
                dot_radius_cells, words_per_pixel, sums_are_encoded, flame, grade),
            layout!(FlameCurve: gamma_threshold, highlight_power, filter_radius, filter_taps,
                widest, narrowest, narrowing, supersample, balance, glow, filter_shape, padding, more_padding),
            layout!(LightingLayout: to_sun, sun, cells_per_depth, relief_size, shadow_size, relief_per_cell, cells_per_sun_texel, padding),
            layout!(Grade: backdrop, curves, image_pixels, cover, saturation, has_backdrop, has_curves, padding),
        ]);

        let modules = [parse(&walk(structures()[0], None)), parse(&develop())];
        let mut in_wgsl = Vec::new();
        for (_, declared) in modules.iter().flat_map(|module| module.types.iter()) {
            if let naga::TypeInner::Struct { members, span } = &declared.inner {
                let fields =
                    members.iter().map(|m| (m.name.as_deref().unwrap(), m.offset as usize));
                in_wgsl.push((declared.name.as_deref().unwrap(), *span as usize, fields.collect()));
            }
        }
        // The host never holds these.
        in_wgsl.retain(|(name, ..)| !["Tally"].contains(name));
        in_rust.sort();
        in_wgsl.sort();
        assert_eq!(in_rust, in_wgsl);
    }
}
