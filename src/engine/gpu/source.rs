//! Assembles shader source: constants from Rust, then the files in `shaders/`.

#[cfg(test)]
mod tests;

use super::pages;
use super::records::Piece;
use super::tables::DeviceTables;
use super::tally::{COMMON_WORDS, COUNTER_WORDS};
use super::target::{GROUP_SIDE, ShaderTarget, WORKGROUP_SIZE};
use super::task_list::{HAS_PATCH_BIT, IS_COUNTED, IS_SLICED};
use super::totals::PACKED_HIT_BITS;
use super::variations::FlameCode;
use super::words::WORD_HEADER_WORDS;
use crate::engine::{FARTHEST, MAX_BAD_STEPS};
use crate::film::{
    CURVE_STEPS, DOT_OFFSET_BITS, EXACT_HITS, KERNEL_COUNT, solid_constants, tone_functions,
};
use crate::plan::{
    ColorKind, FULL_LEVEL, HISTORY_BITS, MIDDLE_DEPTH, MotionKind, PATCH_CELLS, PHASE_STEPS,
    SWEEP_SLICES, StratifiedPoints, WalkerKind,
};
use crate::scene::Shading;
use crate::system::{FARTHEST_GOOD, Memory};

macro_rules! shader {
    ($name:literal) => {
        include_str!(concat!("../../../shaders/", $name, ".wgsl"))
    };
}

pub const GATE: &str = shader!("gate");

/// What a walk kernel is compiled for, and its cache key. It holds none of a scene's numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Structure {
    pub target: ShaderTarget,
    pub pages: u32,
    pub motion: MotionKind,
    pub memory: Memory,
    pub color_state: Option<ColorKind>,
    /// Walkers are loaded from stratified points.
    pub is_even: bool,
    /// Points that miss a patch go to the film.
    pub spills: bool,
    /// Each walker goes through a word of nonlinear steps before it is plotted.
    pub has_words: bool,
    pub has_z: bool,
    pub has_perspective: bool,
    pub is_solid: bool,
    /// Every map of a layer has the same matrix, so none is looked up.
    pub shared_matrix: bool,
    /// A hash of the flame's shader code, or 0.
    pub fingerprint: u64,
}

impl Structure {
    /// The general form, which does not assume a shared matrix.
    pub fn of(
        on_device: &DeviceTables,
        walkers: WalkerKind,
        target: ShaderTarget,
        pages: u32,
    ) -> Self {
        let (plan, tables) = (&on_device.plan, &on_device.plan.tables);
        Self {
            target,
            pages,
            is_even: plan.even.is_some(),
            spills: plan.spills(),
            has_words: plan.words.is_some(),
            has_z: tables.perspective.is_some(),
            has_perspective: tables.convergence() != 0.0,
            is_solid: plan.frame.shading == Shading::Solid,
            fingerprint: on_device.fingerprint,
            motion: tables.motion(),
            memory: tables.layer(walkers).chooser.memory,
            color_state: walkers.colored.then_some(tables.color_kind()),
            shared_matrix: false,
        }
    }

    /// Only the plainest kernel is quick enough for a shared matrix to matter.
    pub fn with_shared_matrix(self, is_shared: bool) -> Self {
        let is_plain = self.motion == MotionKind::Affine && self.color_state.is_none();
        let matters = is_plain && !self.is_even && !self.target.is_textbook;
        Self { shared_matrix: is_shared && matters, ..self }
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

fn walk_constants(structure: Structure) -> String {
    const UNCOLORED: u32 = u32::MAX;
    let Structure { target, motion, memory, color_state, .. } = structure;
    // Only affine games have pieces. The others are spared workgroup memory and barriers.
    let has_patch = motion == MotionKind::Affine && !target.is_textbook;
    let numbers = declare(&[
        ("MOTION", motion as u32),
        ("SWEEP", MotionKind::Sweep as u32),
        ("SQUARE_ROOT", MotionKind::SquareRoot as u32),
        ("NONLINEAR", MotionKind::Nonlinear as u32),
        ("MAX_CARRIED", FlameCode::MAX_CARRIED as u32),
        ("MAX_BAD_STEPS", MAX_BAD_STEPS),
        ("FARTHEST_GOOD_BITS", FARTHEST_GOOD.to_bits()),
        ("SHARED_PICKS", if target.is_textbook { 1 } else { target.tuning.shared_picks }),
        ("PALETTE", ColorKind::Palette as u32),
        ("MEMORY", memory as u32),
        ("NOTHING", Memory::Nothing as u32),
        ("LAST_MAP", Memory::LastMap as u32),
        ("LAST_MAP_AND_REPEAT", Memory::LastMapAndRepeat as u32),
        ("WAS_MAP_ZERO", Memory::WasMapZero as u32),
        ("COLOR_STATE", color_state.map_or(UNCOLORED, |kind| kind as u32)),
        ("UNCOLORED", UNCOLORED),
        ("BLEND", ColorKind::Blend as u32),
        ("HISTORY", ColorKind::History as u32),
        ("WORKGROUP_SIZE", WORKGROUP_SIZE),
        ("PATCH_CELLS", if has_patch { PATCH_CELLS } else { 4 }),
        ("COUNTER_WORDS", COUNTER_WORDS),
        ("COMMON_WORDS", COMMON_WORDS),
        ("PIECE_WORDS", (size_of::<Piece>() / 4) as u32),
        ("WORD_HEADER_WORDS", WORD_HEADER_WORDS),
        ("HAS_PATCH_BIT", HAS_PATCH_BIT),
        ("IS_COUNTED", IS_COUNTED),
        ("IS_SLICED", IS_SLICED),
        ("SLICE_BITS", SWEEP_SLICES.ilog2()),
        ("HISTORY_BITS", HISTORY_BITS),
        ("POINT_OVERLAP", StratifiedPoints::OVERLAP as u32),
        ("POINT_STATE", StratifiedPoints::STATE as u32),
        ("POINT_KEEP_WORD", StratifiedPoints::KEEP_WORD as u32),
        ("POINT_COLOR", StratifiedPoints::COLOR_STATE as u32),
        ("POINT_Z", StratifiedPoints::z_column(color_state.is_some(), memory) as u32),
        ("PHASE_STEP_0", PHASE_STEPS[0]),
        ("PHASE_STEP_1", PHASE_STEPS[1]),
    ]);
    let switches = [
        ("SHARED_MATRIX", structure.shared_matrix),
        ("HAS_PATCH", has_patch),
        ("IS_EVEN", structure.is_even),
        ("SPILLS", structure.spills),
        ("HAS_WORDS", structure.has_words),
        ("HAS_Z", structure.has_z),
        ("HAS_PERSPECTIVE", structure.has_perspective),
        ("IS_SOLID", structure.is_solid),
    ];
    let switches = switches.map(|(name, is_on)| format!("const {name} = {is_on};\n"));
    format!("{numbers}{}const FARTHEST = {FARTHEST:e};\n", switches.concat())
}

/// WGSL that adds a point outside any patch to the film.
fn scatter(has_atomic_64: bool) -> String {
    let add = if has_atomic_64 { shader!("add_64") } else { shader!("add_32") };
    [shader!("packed"), add, shader!("scatter")].concat()
}

pub fn walk(structure: Structure, flame: Option<&FlameCode>) -> String {
    let Structure { target, pages, .. } = structure;
    let plotting = if target.is_textbook {
        shader!("textbook").to_owned()
    } else {
        scatter(target.has_atomic_64)
    };
    let playing = match flame {
        Some(flame) => {
            let files = [
                shader!("nonlinear"),
                shader!("lockstep"),
                shader!("words"),
                shader!("primitives"),
            ];
            files.concat() + &flame.source()
        }
        None => shader!("patches").to_owned(),
    };
    [
        &walk_constants(structure),
        shader!("records"),
        &pages::source(pages, target.page_cells, target.has_atomic_64),
        shader!("random"),
        shader!("step"),
        shader!("space"),
        shader!("tickets"),
        shader!("walk"),
        &plotting,
        &playing,
    ]
    .concat()
}

/// The WGSL functions that recorded formulas call.
#[cfg(any(test, feature = "cli"))]
pub fn primitives() -> String {
    [shader!("random"), shader!("primitives")].concat()
}

pub fn develop() -> String {
    let numbers = declare(&[
        ("GROUP_SIDE", GROUP_SIDE),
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
    numbers + &solid_constants() + &tone_functions() + &files.concat()
}
