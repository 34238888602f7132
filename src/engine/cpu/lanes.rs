//! The choice of instruction set, and the table look-ups that differ between them.

use crate::error::{Error, Result};
use fearless_simd::{Level, dispatch, prelude::*};

pub const MAX_LANES: usize = 16;
/// Beyond this many vectors of entries, fetching lane by lane is quicker than permuting each.
const MAX_PERMUTED_ROWS: usize = 8;

/// One vector's worth of table entries. Narrower vectors use its start.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub struct Row(pub [u32; MAX_LANES]);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum InstructionSet {
    /// The widest that this processor has.
    #[default]
    Best,
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "for the command line"))]
    Avx2,
    /// What every processor of this architecture has.
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "for the command line"))]
    Baseline,
}

impl InstructionSet {
    #[cfg(feature = "cli")]
    pub const NAMED: [(&str, Self); 3] =
        [("best", Self::Best), ("avx2", Self::Avx2), ("baseline", Self::Baseline)];

    pub(super) fn level(self) -> Result<Level> {
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        let avx2 = Level::new().as_avx2().map(Level::Avx2);
        #[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
        let avx2 = None;
        match self {
            Self::Best => Ok(Level::new()),
            Self::Baseline => Ok(Level::baseline()),
            Self::Avx2 => avx2.ok_or(Error::Settings("this processor has no AVX2".to_owned())),
        }
    }
}

pub fn name(level: Level) -> &'static str {
    match level {
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        Level::Avx512(_) => "AVX-512",
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        Level::Avx2(_) => "AVX2",
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        Level::Sse4_2(_) => "SSE4.2",
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        Level::Sse2(_) => "SSE2",
        #[cfg(target_arch = "aarch64")]
        Level::Neon(_) => "NEON",
        #[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
        Level::WasmSimd128(_) => "wasm SIMD",
        _ => "portable",
    }
}

pub fn count(level: Level) -> usize {
    fn of<S: Simd>(_: S) -> usize {
        S::u32s::LEN
    }
    dispatch!(level, simd => of(simd))
}

/// Runs `work` in a function that is not inlined, so that it has all the registers to itself.
#[inline(never)]
pub fn apart<S: Simd, T>(simd: S, work: impl FnOnce() -> T) -> T {
    simd.vectorize(work)
}

/// Makes the compiler optimise a small expression once, before inlining it. With
/// `#[inline(always)]` alone, each use in each copy of the loop would start as hundreds of
/// instructions, which triples the build time.
macro_rules! leaf {
    ($simd:expr, $work:expr) => {
        Simd::vectorize(
            $simd,
            #[inline(always)]
            move || $work,
        )
    };
}
pub(super) use leaf;

/// Packs `entries` into rows of `lanes`.
pub fn into_rows(entries: &[u32], lanes: usize) -> impl Iterator<Item = Row> {
    entries.chunks(lanes).map(|entries| {
        let mut row = Row::default();
        row.0[..entries.len()].copy_from_slice(entries);
        row
    })
}

#[inline(always)]
pub fn numbers<S: Simd>(simd: S) -> S::u32s {
    leaf!(simd, S::u32s::from_fn(simd, |lane| lane as u32))
}

#[inline(always)]
pub fn load<S: Simd>(simd: S, entries: &[u32]) -> S::u32s {
    let entries = &entries[..S::u32s::LEN];
    leaf!(simd, S::u32s::from_slice(simd, entries))
}

#[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
mod x86 {
    #[cfg(target_arch = "x86")]
    use std::arch::x86::*;
    #[cfg(target_arch = "x86_64")]
    use std::arch::x86_64::*;

    fearless_simd::kernel!(
        #[inline(always)]
        pub fn permute_16(token: Avx512, row: __m512i, index: __m512i) -> __m512i {
            _mm512_permutexvar_epi32(index, row)
        }
    );

    fearless_simd::kernel!(
        #[inline(always)]
        pub fn permute_32(
            token: Avx512,
            first: __m512i,
            second: __m512i,
            index: __m512i,
        ) -> __m512i {
            _mm512_permutex2var_epi32(first, index, second)
        }
    );

    fearless_simd::kernel!(
        #[inline(always)]
        pub fn permute_8(token: Avx2, row: __m256i, index: __m256i) -> __m256i {
            _mm256_permutevar8x32_epi32(row, index)
        }
    );
}

/// Prefetches entry number `index`, which need not exist.
#[inline(always)]
pub fn expect(entries: &[u32], index: usize) {
    let _address = entries.as_ptr().wrapping_add(index);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch reads nothing and cannot fault, and every x86-64 has SSE.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(_address.cast());
    }
}

/// Each lane's entry of `row`. `index` is taken modulo the number of lanes.
#[inline(always)]
pub fn permute<S: Simd>(simd: S, row: &Row, index: S::u32s) -> S::u32s {
    leaf!(simd, permute_by_level(simd, row, index))
}

#[inline(always)]
fn permute_by_level<S: Simd>(simd: S, row: &Row, index: S::u32s) -> S::u32s {
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    {
        use fearless_simd::{u32x8, u32x16};
        if let Level::Avx512(token) = simd.level() {
            let (row, index) = (u32x16::from_slice(token, &row.0), index.as_slice());
            let picked =
                x86::permute_16(token, row.into(), u32x16::from_slice(token, index).into());
            return load(simd, u32x16::simd_from(token, picked).as_slice());
        }
        if let Level::Avx2(token) = simd.level() {
            let (row, index) = (u32x8::from_slice(token, &row.0[..8]), index.as_slice());
            let picked = x86::permute_8(token, row.into(), u32x8::from_slice(token, index).into());
            return load(simd, u32x8::simd_from(token, picked).as_slice());
        }
        if let Level::Sse2(_) = simd.level() {
            return S::u32s::from_fn(simd, |lane| row.0[index[lane] as usize % S::u32s::LEN]);
        }
    }
    let bytes = (index & (S::u32s::LEN as u32 - 1)) * 0x0404_0404 + 0x0302_0100;
    load(simd, &row.0).swizzle_dyn(bytes.to_bytes())
}

/// Each lane's entry of a table of any length, whose rows `row_of` finds in `items`.
#[inline(always)]
pub fn look_up<S: Simd, T>(
    simd: S,
    items: &[T],
    row_of: impl Fn(&T) -> &Row,
    index: S::u32s,
) -> S::u32s {
    let lanes = S::u32s::LEN;
    if let [only] = items {
        return permute(simd, row_of(only), index);
    }
    if items.len() > MAX_PERMUTED_ROWS.min(lanes) {
        let mut found = Row::default();
        for (found, &index) in found.0.iter_mut().zip(index.as_slice()) {
            *found = row_of(&items[index as usize / lanes]).0[index as usize % lanes];
        }
        return load(simd, &found.0);
    }
    let mut found = index;
    for (pair, items) in items.chunks(2).enumerate() {
        let in_pair = match items {
            [first, second] => {
                let rows = [row_of(first), row_of(second)];
                leaf!(simd, permute_pair(simd, rows, index))
            }
            _ => permute(simd, row_of(&items[0]), index),
        };
        found = leaf!(simd, index.simd_ge((2 * pair * lanes) as u32).select(in_pair, found));
    }
    found
}

/// Each lane's entry of `table`, which is not empty. An index past the end gets the last.
#[inline(always)]
pub fn gather<S: Simd>(simd: S, table: &[u32], index: S::u32s) -> S::u32s {
    let (mut found, last) = (Row::default(), table.len() - 1);
    for (found, &index) in found.0.iter_mut().zip(index.as_slice()) {
        *found = table[last.min(index as usize)];
    }
    load(simd, &found.0)
}

/// As [`permute`], with one more bit of `index` to choose the row.
#[inline(always)]
fn permute_pair<S: Simd>(simd: S, [first, second]: [&Row; 2], index: S::u32s) -> S::u32s {
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    if let Level::Avx512(token) = simd.level() {
        use fearless_simd::u32x16;
        let [first, second] =
            [u32x16::from_slice(token, &first.0), u32x16::from_slice(token, &second.0)];
        let index = u32x16::from_slice(token, index.as_slice());
        let picked = x86::permute_32(token, first.into(), second.into(), index.into());
        return load(simd, u32x16::simd_from(token, picked).as_slice());
    }
    let in_first = (index & S::u32s::LEN as u32).simd_eq(0);
    in_first.select(permute(simd, first, index), permute(simd, second, index))
}

/// The vectors' own `from_bits` and `to_bits` are not inlined without LTO, as in the tests' build.
#[inline(always)]
pub fn from_bits<S: Simd>(bits: S::u32s) -> S::f32s {
    bits.bitcast()
}

/// Rounds down by way of signed integers, which is one instruction everywhere.
#[inline(always)]
pub fn whole<S: Simd>(values: S::f32s) -> S::u32s {
    leaf!(values.token(), values.to_int::<S::i32s>().cast_unsigned())
}
