//! Checks every kind of kernel against the known limits of each platform's compiler.

use super::super::evaluator;
use super::super::pruning::pruned;
use super::super::target::Tuning;
use super::*;
use crate::engine::gpu::words::StepCode;
use crate::film::{FlameCurve, Grade, LightingLayout, ToneCurve};
use crate::plan::StepProgram;
use crate::program::{Numbers, Wgsl};
use crate::system::Transform;
use crate::variation::{Dialect, Variation, kinds, probe};
use naga::back::{hlsl, msl};
use naga::valid::{Capabilities, FunctionInfo, ModuleInfo, ValidationFlags, Validator};
use naga::{AddressSpace, ArraySize, Block, Expression, Function, Module, Statement, TypeInner};
use std::mem::offset_of;

/// Names the folder where `write_every_kernel` puts the kernels, for the browser's compiler.
const FOLDER_VARIABLE: &str = "CHAOSGAME_KERNEL_FOLDER";

/// Structures that between them take every branch on a constant both ways.
fn structures() -> Vec<Structure> {
    use Memory::*;
    use MotionKind::*;
    let target = ShaderTarget {
        has_atomic_64: false,
        page_cells: 1 << 23,
        max_pages: 2,
        tuning: Tuning::default(),
        is_textbook: false,
    };
    let mut all = Vec::new();
    for motion in [Affine, Sweep, SquareRoot, Nonlinear] {
        for memory in [Nothing, LastMap, LastMapAndRepeat, WasMapZero] {
            for color_state in
                [None, Some(ColorKind::Blend), Some(ColorKind::Palette), Some(ColorKind::History)]
            {
                let has_z = memory == LastMapAndRepeat && motion != Nonlinear;
                all.extend([false, true].map(|is_odd| Structure {
                    target: ShaderTarget { is_textbook: memory == LastMap && !is_odd, ..target },
                    pages: 1 + u32::from(is_odd),
                    motion,
                    memory,
                    color_state,
                    fingerprint: 0,
                    shared_matrix: color_state.is_none() && is_odd,
                    spills: is_odd && memory != Nothing,
                    has_words: motion == Nonlinear && is_odd,
                    has_z,
                    has_perspective: has_z && !is_odd,
                    is_solid: has_z && color_state != Some(ColorKind::Palette),
                    is_even: motion == Affine && !is_odd,
                }));
            }
        }
    }
    all
}

/// A flame with extra channels, variation state, loops, tables and a last stage.
fn flame(has_words: bool) -> FlameCode {
    let scene = "[[map]]\nvariations = { julia3D = 1, crackle = 1, dc_linear = 1, post_smartcrop = 1 }\n\
        [look]\ncolor = 'palette'\n[projection]\npitch = 9\nhaze = 1\nclips = true";
    let tables = crate::plan::Tables::new(&crate::Scene::from_toml(scene).unwrap()).unwrap();
    let nonlinear = tables.nonlinear().unwrap();
    let step = |last: &Transform| StepProgram::new(last.recording.with_given_draws());
    let steps = has_words.then(|| StepCode::new(&Vec::from_iter(nonlinear.last.iter().map(step))));
    FlameCode::new(nonlinear).with_steps(steps)
}

fn every_source() -> Vec<String> {
    let flames = [false, true].map(flame);
    let walk = |structure: Structure| {
        let flame = &flames[usize::from(structure.has_words)];
        walk(structure, (structure.motion == MotionKind::Nonlinear).then_some(flame))
    };
    let wgsl = |kind| {
        let variation = Variation::new(kind, Dialect::JWildfire, 1.0);
        Wgsl::new(&probe::record_alone(&variation, Numbers::Variable))
    };
    let variations: Vec<Wgsl> = kinds().map(wgsl).collect();
    let variations = variations.chunks(40).map(|some| evaluator::kernel(some, &[0], 1).0);
    structures()
        .into_iter()
        .map(walk)
        .chain([develop(), GATE.to_owned()])
        .chain(variations)
        .collect()
}

fn parse(source: &str) -> Module {
    naga::front::wgsl::parse_str(source).unwrap_or_else(|e| panic!("{}", e.emit_to_string(source)))
}

fn validate(module: &Module, capabilities: Capabilities) -> ModuleInfo {
    Validator::new(ValidationFlags::all(), capabilities).validate(module).unwrap()
}

fn to_hlsl(module: &Module, info: &ModuleInfo, shader_model: hlsl::ShaderModel) -> String {
    let (mut text, options) = (String::new(), hlsl::Options { shader_model, ..Default::default() });
    hlsl::Writer::new(&mut text, &options, &Default::default()).write(module, info, None).unwrap();
    text
}

fn to_msl(module: &Module, info: &ModuleInfo) -> String {
    let options = msl::Options { lang_version: (2, 0), ..Default::default() };
    let (text, written) = msl::write_string(module, info, &options, &Default::default()).unwrap();
    assert!(written.entry_point_names.iter().all(Result::is_ok));
    text
}

/// Whether `block` stores to a part of a vector or matrix that a variable picks.
fn stores_by_index(
    block: &Block,
    (function, info): (&Function, &FunctionInfo),
    module: &Module,
) -> bool {
    let within = |block| stores_by_index(block, (function, info), module);
    block.iter().any(|statement| match statement {
        &Statement::Store { pointer, .. } => {
            let Expression::Access { base, .. } = function.expressions[pointer] else {
                return false;
            };
            let container = info[base].ty.inner_with(&module.types).pointer_base_type().unwrap();
            !matches!(container.inner_with(&module.types), TypeInner::Array { .. })
        }
        Statement::Block(block) => within(block),
        Statement::If { accept, reject, .. } => within(accept) || within(reject),
        Statement::Loop { body, continuing, .. } => within(body) || within(continuing),
        Statement::Switch { cases, .. } => cases.iter().any(|case| within(&case.body)),
        _ => false,
    })
}

/// The first of the known limits of FXC, Metal and WebGPU that the kernel goes beyond.
fn broken_limit(module: &Module, info: &ModuleInfo) -> Option<&'static str> {
    let is_too_long = |inner: &TypeInner| matches!(inner, TypeInner::Array { size: ArraySize::Constant(length), .. } if length.get() > 65_536);
    let globals = || module.global_variables.iter().map(|(_, global)| global);
    let bytes_in = |space| -> u32 {
        let inside = globals().filter(|global| global.space == space);
        inside.map(|global| module.types[global.ty].inner.size(module.to_ctx())).sum()
    };
    let called = module.functions.iter().map(|(handle, function)| (function, &info[handle]));
    let mut functions = called.chain([(&module.entry_points[0].function, info.get_entry_point(0))]);
    [
        (module.types.iter().any(|(_, ty)| is_too_long(&ty.inner)), "FXC: array length (X3059)"),
        (
            functions.any(|function| stores_by_index(&function.0.body, function, module)),
            "FXC: a store to a vector by index (X3500)",
        ),
        (bytes_in(AddressSpace::Private) > 4096 * 16, "FXC: temporary registers (X4505)"),
        (bytes_in(AddressSpace::WorkGroup) > 16 << 10, "WebGPU: workgroup memory"),
        (globals().filter(|global| global.binding.is_some()).count() > 30, "Metal: buffer slots"),
    ]
    .into_iter()
    .find_map(|(is_broken, limit)| is_broken.then_some(limit))
}

#[test]
fn every_kernel_translates_to_hlsl_and_msl_within_their_compilers_limits() {
    for source in every_source() {
        let whole = parse(&source);
        validate(&whole, Capabilities::empty());
        for entry in &whole.entry_points {
            let module = pruned(&source, &entry.name).unwrap();
            let info = validate(&module, Capabilities::empty());
            assert_eq!(broken_limit(&module, &info), None, "{source}");
            assert!(to_hlsl(&module, &info, hlsl::ShaderModel::V5_1).contains("[numthreads("));
            assert!(to_msl(&module, &info).contains("kernel void"));
        }
    }
}

#[test]
fn kernels_that_break_those_limits_are_noticed() {
    for (declared, body, limit) in [
        (
            "@group(0) @binding(0) var<storage, read_write> a: array<u32, 65537>;",
            "a[0] = 1u;",
            "X3059",
        ),
        ("var<private> a: vec4<u32>;", "for (var i = 0; i < 4; i++) { a[i] = 1u; }", "X3500"),
        ("var<private> a: array<vec4<u32>, 4097>;", "a[0].x = 1u;", "X4505"),
        ("var<workgroup> a: array<u32, 4097>;", "a[0] = 1u;", "workgroup memory"),
    ] {
        let module =
            parse(&format!("{declared} @compute @workgroup_size(1) fn main() {{ {body} }}"));
        let info = validate(&module, Capabilities::empty());
        assert!(broken_limit(&module, &info).unwrap().contains(limit));
    }
}

fn flame_structure() -> Structure {
    let is_plain_flame =
        |each: &Structure| each.motion == MotionKind::Nonlinear && !each.target.is_textbook;
    structures().into_iter().find(is_plain_flame).unwrap()
}

#[test]
fn the_kernel_with_64_bit_atomics_translates_for_dxc() {
    let mut structure = flame_structure();
    structure.target.has_atomic_64 = true;
    let module = pruned(&walk(structure, Some(&flame(false))), "walk").unwrap();
    let info =
        validate(&module, Capabilities::SHADER_INT64 | Capabilities::SHADER_INT64_ATOMIC_ALL_OPS);
    assert!(to_hlsl(&module, &info, hlsl::ShaderModel::V6_6).contains("InterlockedAdd64"));
}

#[test]
fn metals_fast_math_cannot_see_through_the_test_for_a_bad_step() {
    let module = pruned(&walk(flame_structure(), Some(&flame(false))), "walk").unwrap();
    let text = to_msl(&module, &validate(&module, Capabilities::empty()));
    let function = text.split("bool replace_bad(").nth(1).unwrap().split("\n}").next().unwrap();
    assert!(function.contains("at.zero") && function.contains(" ^ "), "{function}");
}

/// naga does not check that barriers are in uniform control flow, so `web/test/run` has Chromium
/// compile what this writes.
#[test]
#[ignore = "it only writes files, for web/test/run"]
fn write_every_kernel() {
    let folder =
        std::path::PathBuf::from(std::env::var_os(FOLDER_VARIABLE).expect(FOLDER_VARIABLE));
    for (number, source) in every_source().into_iter().enumerate() {
        std::fs::write(folder.join(format!("{number}.wgsl")), source).unwrap();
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
            widest, narrowest, narrowing, supersample, balance, glow, filter_shape, at_threshold, padding),
        layout!(LightingLayout: to_sun, sun, cells_per_depth, relief_size, shadow_size, relief_per_cell, cells_per_sun_texel, padding),
        layout!(Grade: backdrop, curves, image_pixels, cover, saturation, has_backdrop, has_curves, padding),
    ]);

    let modules = [parse(&walk(structures()[0], None)), parse(&develop()), parse(GATE)];
    let mut in_wgsl = Vec::new();
    for (_, declared) in modules.iter().flat_map(|module| module.types.iter()) {
        if let TypeInner::Struct { members, span } = &declared.inner {
            let fields = members.iter().map(|m| (m.name.as_deref().unwrap(), m.offset as usize));
            in_wgsl.push((declared.name.as_deref().unwrap(), *span as usize, fields.collect()));
        }
    }
    // These structs exist only in WGSL.
    in_wgsl.retain(|(name, ..)| !["Walker", "Gate"].contains(name));
    in_rust.sort();
    in_wgsl.sort();
    assert_eq!(in_rust, in_wgsl);
}
