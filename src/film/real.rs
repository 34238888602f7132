//! The numbers that tone and grading are written on, once for both engines.
//!
//! On the host a [`Real`] is a vector of sixteen cells or pixels, and a formula compiles to plain
//! vector code. For the GPU engine, `printed.rs` runs the same formula on numbers that print WGSL.

use crate::program::polynomial;
use fearless_simd::{f32x16, i32x16, mask32x16, prelude::*};
use std::f32::consts::{FRAC_1_SQRT_2, LN_2};
use std::fmt::Arguments;
use std::ops::{Add, Div, Mul, Sub};

/// Arithmetic with a right-hand side of type `T`.
pub trait Arithmetic<T>:
    Sized
    + Add<T, Output = Self>
    + Sub<T, Output = Self>
    + Mul<T, Output = Self>
    + Div<T, Output = Self>
{
}

impl<T, R> Arithmetic<T> for R where
    R: Add<T, Output = R> + Sub<T, Output = R> + Mul<T, Output = R> + Div<T, Output = R>
{
}

/// A number for each cell or pixel.
pub trait Real: Copy + Arithmetic<Self> + Arithmetic<f32> {
    type Mask: Copy;

    /// `value` for each of the cells that `self` stands for.
    fn constant(self, value: f32) -> Self;
    /// As `constant`, for a setting, which a shader reads from `params` under `name`.
    fn setting(self, name: Arguments, value: f32) -> Self;
    /// The entry in row `self` of a table of settings. The row must be a whole number in range.
    fn look_up(self, name: &str, table: &[[f32; 4]], column: usize) -> Self;

    /// Whether to compute a step that a setting turns on or off. The CPU computes it only if
    /// `is_wanted`. One shader serves all settings, so it always computes the step, and the formula
    /// must use `select` to keep or discard the result.
    fn may_want(is_wanted: bool) -> bool;
    /// False only if no cell has `mask` set, so that a formula can skip work that it will not select.
    fn may_hold(mask: Self::Mask) -> bool;
    fn select(mask: Self::Mask, if_so: Self, if_not: Self) -> Self;
    fn is_below(self, other: impl IntoReal<Self>) -> Self::Mask;
    fn is_above(self, other: impl IntoReal<Self>) -> Self::Mask;
    fn is(self, number: u32) -> Self::Mask;
    fn is_not(self, other: f32) -> Self::Mask;

    fn at_most(self, limit: impl IntoReal<Self>) -> Self;
    fn at_least(self, limit: impl IntoReal<Self>) -> Self;
    fn times_plus(self, factor: impl IntoReal<Self>, term: impl IntoReal<Self>) -> Self;
    fn rounded_down(self) -> Self;
    fn square_root(self) -> Self;
    /// `self` must be above 0.
    fn log2(self) -> Self;
    /// `self` must be from -126 to 127.
    fn exp2(self) -> Self;
}

/// A [`Real`] or a plain `f32`.
pub trait IntoReal<R> {
    /// `self` as a [`Real`] for the same cells as `other`, whose value is not used.
    fn like(self, other: R) -> R;
}

impl<R: Real> IntoReal<R> for R {
    #[inline(always)]
    fn like(self, _: R) -> R {
        self
    }
}

impl<R: Real> IntoReal<R> for f32 {
    #[inline(always)]
    fn like(self, other: R) -> R {
        other.constant(self)
    }
}

/// `setting!(x, tone.gain)` is that field of the tone curve, as a [`Real`] like `x`.
macro_rules! setting {
    ($like:expr, $field:expr) => {
        $like.setting(format_args!("{}", stringify!($field)), $field as f32)
    };
}
pub(super) use setting;

impl<S: Simd> Real for f32x16<S> {
    type Mask = mask32x16<S>;

    #[inline(always)]
    fn constant(self, value: f32) -> Self {
        Self::splat(self.simd, value)
    }

    #[inline(always)]
    fn setting(self, _: Arguments, value: f32) -> Self {
        self.constant(value)
    }

    #[inline(always)]
    fn look_up(self, _: &str, table: &[[f32; 4]], column: usize) -> Self {
        Self::from_fn(self.simd, |lane| table[self[lane] as usize][column])
    }

    #[inline(always)]
    fn may_want(is_wanted: bool) -> bool {
        is_wanted
    }

    #[inline(always)]
    fn may_hold(mask: mask32x16<S>) -> bool {
        mask.any_true()
    }

    #[inline(always)]
    fn select(mask: mask32x16<S>, if_so: Self, if_not: Self) -> Self {
        mask.select(if_so, if_not)
    }

    #[inline(always)]
    fn is_below(self, other: impl IntoReal<Self>) -> mask32x16<S> {
        self.simd_lt(other.like(self))
    }

    #[inline(always)]
    fn is_above(self, other: impl IntoReal<Self>) -> mask32x16<S> {
        self.simd_gt(other.like(self))
    }

    #[inline(always)]
    fn is(self, number: u32) -> mask32x16<S> {
        self.simd_eq(number as f32)
    }

    #[inline(always)]
    fn is_not(self, other: f32) -> mask32x16<S> {
        !self.simd_eq(other)
    }

    #[inline(always)]
    fn at_most(self, limit: impl IntoReal<Self>) -> Self {
        self.min(limit.like(self))
    }

    #[inline(always)]
    fn at_least(self, limit: impl IntoReal<Self>) -> Self {
        self.max(limit.like(self))
    }

    #[inline(always)]
    fn times_plus(self, factor: impl IntoReal<Self>, term: impl IntoReal<Self>) -> Self {
        self.mul_add(factor.like(self), term.like(self))
    }

    #[inline(always)]
    fn rounded_down(self) -> Self {
        self.floor()
    }

    #[inline(always)]
    fn square_root(self) -> Self {
        self.sqrt()
    }

    #[inline(always)]
    fn log2(self) -> Self {
        let bits: i32x16<S> = self.bitcast();
        let doublings = (bits - FRAC_1_SQRT_2.to_bits() as i32) >> 23;
        let near_one: Self = (bits - (doublings << 23)).bitcast();
        let ratio = (near_one - 1.0) / (near_one + 1.0);
        let series = [2.0 / 7.0 / LN_2, 2.0 / 5.0 / LN_2, 2.0 / 3.0 / LN_2, 2.0 / LN_2];
        polynomial(ratio * ratio, series).mul_add(ratio, doublings.to_float::<Self>())
    }

    #[inline(always)]
    fn exp2(self) -> Self {
        let whole = self.round_ties_even();
        let power: Self = ((whole.to_int::<i32x16<S>>() + 127) << 23).bitcast();
        let series = [1.0 / 120.0, 1.0 / 24.0, 1.0 / 6.0, 0.5, 1.0, 1.0];
        power * polynomial((self - whole) * LN_2, series)
    }
}
