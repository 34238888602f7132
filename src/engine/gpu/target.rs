//! What the kernels are compiled for: the device's limits, and the choices that suit hardware.

use super::pages::{MAX_PAGE_CELLS, PART_BYTES, pages_within};
use crate::error::{Error, Result};
use crate::words;
use std::str::FromStr;
use std::time::Duration;
use wgpu::Features;

/// The invocations in a workgroup: the most that WebGPU promises.
pub const WORKGROUP_SIZE: u32 = 256;
/// The width and height of a workgroup in `develop.wgsl`.
pub const GROUP_SIDE: u32 = 8;
pub const ATOMIC_64: Features = Features::SHADER_INT64.union(Features::SHADER_INT64_ATOMIC_ALL_OPS);
/// The environment variable that overrides the [`Tuning`], as in `walkers=65536,shared_picks=32`.
const TUNING_VARIABLE: &str = "CHAOSGAME_TUNING";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ShaderTarget {
    pub has_atomic_64: bool,
    /// The cells in a buffer page; a power of two.
    pub page_cells: u64,
    pub max_pages: u32,
    pub tuning: Tuning,
    /// The benchmark's baseline: four atomics a point and nothing else, so totals wrap at 2³².
    pub is_textbook: bool,
}

/// Choices whose best values depend on the GPU. `tests/hardware` measures a few of each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Tuning {
    /// The most workgroups whose walkers are kept at once.
    pub slots: u32,
    /// How many lanes of a flame share each pick of a map.
    pub shared_picks: u32,
    /// The width of the atomics on packed cells: 32, 64 where the device has them, or 0 for no such cells.
    pub packed_bits: u32,
    pub submission_time: Duration,
}

impl ShaderTarget {
    pub fn of(device: &wgpu::Device) -> Result<Self> {
        let tuning: Tuning = (std::env::var(TUNING_VARIABLE).unwrap_or_default().parse())
            .map_err(|cause| Error::Settings(format!("{TUNING_VARIABLE}: {cause}")))?;
        let limits = device.limits();
        let buffer_bytes = limits.max_storage_buffer_binding_size.min(limits.max_buffer_size);
        Ok(Self {
            page_cells: 1 << (buffer_bytes / PART_BYTES[0]).clamp(1, MAX_PAGE_CELLS).ilog2(),
            max_pages: pages_within(&limits),
            has_atomic_64: device.features().contains(ATOMIC_64) && tuning.packed_bits == 64,
            tuning,
            is_textbook: false,
        })
    }
}

impl Default for Tuning {
    fn default() -> Self {
        Self {
            // A million walkers: four times what the largest GPUs run at once.
            slots: 4096,
            // The widest SIMD unit of any GPU.
            shared_picks: 64,
            packed_bits: 64,
            // Far under any driver's watchdog, and long enough to hide the cost of submitting.
            submission_time: Duration::from_millis(25),
        }
    }
}

impl FromStr for Tuning {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut tuning = Self::default();
        for setting in text.split(',').filter(|setting| !setting.is_empty()) {
            let (name, value) = setting.split_once('=').unwrap_or((setting, ""));
            let whole = |range| words::parse_whole(value, range);
            match name {
                "walkers" => tuning.slots = whole(256..=1 << 23)? as u32 / WORKGROUP_SIZE,
                "shared_picks" => {
                    let counts = [("1", 1), ("32", 32), ("64", 64), ("128", 128)];
                    tuning.shared_picks = words::choose(name, value, &counts)?;
                }
                "packed_bits" => {
                    let widths = [("0", 0), ("32", 32), ("64", 64)];
                    tuning.packed_bits = words::choose(name, value, &widths)?;
                }
                "submission_ms" => tuning.submission_time = Duration::from_millis(whole(1..=500)?),
                _ => {
                    let known = "walkers, shared_picks, packed_bits and submission_ms";
                    return Err(format!("`{name}` is not one of {known}"));
                }
            }
        }
        Ok(tuning)
    }
}
