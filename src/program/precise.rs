//! Runs a program in f64 on a few points, for the planner of a deep zoom.
//!
//! Every function is plain arithmetic with no fused products, so that every instruction set gives
//! the same bits.

use super::instructions::{MAX_OPERANDS, Operand, Program};
use super::primitives::{MAX_EXPONENT, MIN_DIVISOR, MIN_LOGGED};
use super::recording::Op;
use fearless_simd::{Level, dispatch, f64x8, mask64x8, prelude::*, u64x8};
use std::collections::HashMap;
use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_2, FRAC_PI_4, LN_2, LOG2_E, PI, SQRT_2, TAU};

pub const PRECISE_LANES: usize = 16;
/// The lanes in one vector.
const HALF: usize = PRECISE_LANES / 2;

/// A number for each point. A mask is 0 or 1, and bits are a whole number.
pub type PreciseLanes = [f64; PRECISE_LANES];

const FRACTION_BITS: u32 = 52;
const EXPONENT_BIAS: f64 = 1023.0;
/// Adding this to a whole number leaves that number in the low bits of the float.
const WHOLE_NUMBERS: f64 = (1u64 << FRACTION_BITS) as f64;

/// Some repeatable programs, and the registers that they share.
pub struct PreciseMachine<'a> {
    level: Level,
    programs: Vec<LinkedProgram<'a>>,
    /// The channels, then spare registers, then constants. With one kind of operand, decoding an
    /// instruction takes no branches.
    registers: Vec<AlignedLanes>,
    channels: usize,
    /// The iterations that each open loop has left.
    turns_left: Vec<u32>,
}

/// A program whose operands are all registers of a [`PreciseMachine`].
struct LinkedProgram<'a> {
    /// Each operation, its operands and its target.
    instructions: Vec<(Op, [u32; MAX_OPERANDS], u32)>,
    outputs: Vec<(usize, u32)>,
    tables: &'a [Vec<f32>],
}

#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct AlignedLanes(PreciseLanes);

impl<'a> PreciseMachine<'a> {
    pub fn new(programs: impl Iterator<Item = &'a Program> + Clone) -> Self {
        let most = |count: fn(&Program) -> usize| programs.clone().map(count).max().unwrap_or(0);
        let (channels, spares) = (most(|it| it.channels), most(|it| it.registers - it.channels));
        let (mut registers, mut constants) =
            (vec![AlignedLanes::default(); channels + spares], HashMap::new());
        let link = |program: &'a Program| {
            let mut place = |operand| match operand {
                Operand::Register(number) if (number as usize) < program.channels => number,
                Operand::Register(number) => number + (channels - program.channels) as u32,
                Operand::Constant(index) => {
                    let value = program.constants[index as usize].exact;
                    *constants.entry(value.to_bits()).or_insert_with(|| {
                        registers.push(AlignedLanes([value; PRECISE_LANES]));
                        registers.len() as u32 - 1
                    })
                }
                Operand::Parameter(_) => unreachable!("only the engines' programs have parameters"),
            };
            let outputs = program.outputs.iter().map(|&(to, from)| (to, place(from))).collect();
            let instructions = program.instructions.iter().map(|it| {
                let is_jump = it.op == Op::Until;
                let target = if is_jump { it.target } else { place(Operand::Register(it.target)) };
                (it.op, it.operands.map(&mut place), target)
            });
            LinkedProgram { instructions: instructions.collect(), outputs, tables: &program.tables }
        };
        let programs = programs.map(link).collect();
        Self { level: Level::new(), programs, registers, channels, turns_left: Vec::new() }
    }

    /// Runs programs in turn on `channels`. Each step is a program's number, and the index in
    /// `draws` of its first random number.
    pub fn run(
        &mut self,
        steps: &[(usize, usize)],
        channels: &mut [PreciseLanes],
        draws: &[PreciseLanes],
    ) {
        let channels = &mut channels[..self.channels];
        dispatch!(self.level, simd => {
            for (number, lanes) in channels.iter().enumerate() {
                store(halves(simd, lanes), &mut self.registers[number].0);
            }
            for &(number, first_draw) in steps {
                let state = (&mut self.registers[..], &mut self.turns_left);
                self.programs[number].run(simd, state, &draws[first_draw..]);
            }
            for (number, lanes) in channels.iter_mut().enumerate() {
                store(halves(simd, &self.registers[number].0), lanes);
            }
        });
    }
}

impl LinkedProgram<'_> {
    #[inline(always)]
    fn run<S: Simd>(
        &self,
        simd: S,
        (registers, turns_left): (&mut [AlignedLanes], &mut Vec<u32>),
        draws: &[PreciseLanes],
    ) {
        let (mut next, mut drawn) = (0, 0);
        while let Some((op, operands, target)) = self.instructions.get(next) {
            next += 1;
            let target = *target as usize;
            macro_rules! each {
                (|$($name:ident: $place:literal),+| $result:expr) => {{
                    $(let $name = halves(simd, &registers[operands[$place] as usize].0);)+
                    let low = { $(let $name = $name[0];)+ $result };
                    let high = { $(let $name = $name[1];)+ $result };
                    store([low, high], &mut registers[target].0);
                }};
            }
            match *op {
                Op::Random => {
                    store(halves(simd, &draws[drawn]), &mut registers[target].0);
                    drawn += 1;
                }
                Op::Loop(turns) => turns_left.push(turns),
                Op::Until => {
                    let [low, high] = halves(simd, &registers[operands[0] as usize].0);
                    let is_done = (low * high).simd_eq(1.0).all_true();
                    if let Some(left @ 2..) = turns_left.pop().filter(|_| !is_done) {
                        turns_left.push(left - 1);
                        next = target;
                    }
                }
                Op::Add => each!(|a: 0, b: 1| a + b),
                Op::Sub => each!(|a: 0, b: 1| a - b),
                Op::Mul => each!(|a: 0, b: 1| a * b),
                Op::MulAdd => each!(|a: 0, b: 1, c: 2| a * b + c),
                Op::MulSub => each!(|a: 0, b: 1, c: 2| a * b - c),
                Op::AddProducts => each!(|a: 0, b: 1, c: 2, d: 3, e: 4| a * b + (c * d + e)),
                Op::SubProducts => each!(|a: 0, b: 1, c: 2, d: 3| a * b - c * d),
                Op::Div => each!(|a: 0, b: 1| divide(a, b)),
                Op::Min => each!(|a: 0, b: 1| lesser(a, b)),
                Op::Max => each!(|a: 0, b: 1| greater(a, b)),
                Op::Abs => each!(|a: 0| a.abs()),
                Op::Floor => each!(|a: 0, b: 1, c: 2| (a * b + c).floor()),
                Op::Round => each!(|a: 0| a.round_ties_even()),
                Op::Trunc => each!(|a: 0| a.trunc()),
                Op::Sqrt => each!(|a: 0| at_least(a, 0.0).sqrt()),
                Op::SinTurns => each!(|a: 0, b: 1, c: 2| sin_turns(a * b + c)),
                Op::CosTurns => each!(|a: 0, b: 1, c: 2| cos_turns(a * b + c)),
                Op::Atan2 => each!(|a: 0, b: 1| atan2(a, b)),
                Op::Exp => each!(|a: 0, b: 1, c: 2| exp(a * b + c)),
                Op::Log => each!(|a: 0| log(a)),
                Op::Less => each!(|a: 0, b: 1| number(a.simd_lt(b))),
                Op::LessOrEqual => each!(|a: 0, b: 1| number(a.simd_le(b))),
                Op::Equal => each!(|a: 0, b: 1| number(a.simd_eq(b))),
                Op::Select => each!(|a: 0, b: 1, c: 2| a.simd_eq(0.0).select(c, b)),
                Op::Carry => each!(|a: 0| a),
                Op::Assign => each!(|b: 1| b),
                Op::And => each!(|a: 0, b: 1| whole(bits(a) & bits(b))),
                Op::Or => each!(|a: 0, b: 1| whole(bits(a) | bits(b))),
                Op::Xor => each!(|a: 0, b: 1| whole(bits(a) ^ bits(b))),
                Op::Lookup(table) => {
                    each!(|a: 0| look_up(&self.tables[table], a))
                }
                op => {
                    each!(|a: 0, b: 1| f64x8::load_array(simd, on_words(op, [a.to_array(), b.to_array()])))
                }
            }
        }
        for &(channel, from) in &self.outputs {
            store(halves(simd, &registers[from as usize].0), &mut registers[channel].0);
        }
    }
}

#[inline(always)]
fn halves<S: Simd>(simd: S, lanes: &PreciseLanes) -> [f64x8<S>; 2] {
    [f64x8::from_slice(simd, &lanes[..HALF]), f64x8::from_slice(simd, &lanes[HALF..])]
}

#[inline(always)]
fn store<S: Simd>([low, high]: [f64x8<S>; 2], lanes: &mut PreciseLanes) {
    low.store_slice(&mut lanes[..HALF]);
    high.store_slice(&mut lanes[HALF..]);
}

#[inline(always)]
fn number<S: Simd>(holds: mask64x8<S>) -> f64x8<S> {
    holds.select(f64x8::splat(holds.token(), 1.0), f64x8::splat(holds.token(), 0.0))
}

#[inline(always)]
fn bits<S: Simd>(whole: f64x8<S>) -> u64x8<S> {
    (whole + WHOLE_NUMBERS).bitcast::<u64x8<S>>() ^ WHOLE_NUMBERS.to_bits()
}

#[inline(always)]
fn whole<S: Simd>(bits: u64x8<S>) -> f64x8<S> {
    (bits | WHOLE_NUMBERS.to_bits()).bitcast::<f64x8<S>>() - WHOLE_NUMBERS
}

#[inline(always)]
fn look_up<S: Simd>(table: &[f32], places: f64x8<S>) -> f64x8<S> {
    let last = table.len() - 1;
    let places =
        bits(lesser(at_least(places, 0.0), f64x8::splat(places.simd, last as f64)).floor());
    f64x8::from_fn(places.simd, |lane| table[(places[lane] as usize).min(last)].into())
}

/// The operations that are too rare to need vectors.
#[inline(never)]
fn on_words(op: Op, [firsts, seconds]: [[f64; HALF]; 2]) -> [f64; HALF] {
    std::array::from_fn(|lane| {
        let (number, a, b) = (firsts[lane], firsts[lane] as u32, seconds[lane] as u32);
        match op {
            Op::WordAdd => a.wrapping_add(b).into(),
            Op::WordMul => a.wrapping_mul(b).into(),
            Op::WordRem => (a % b.max(1)).into(),
            Op::ShiftLeft(places) => (a << places).into(),
            Op::ShiftRight(places) => (a >> places).into(),
            Op::ToWord => (number as i32 as u32).into(),
            Op::FromWord => (a as i32).into(),
            _ => unreachable!("{op:?} is not repeatable"),
        }
    })
}

// The processors' own minimum and maximum differ in what they do with NaN.
#[inline(always)]
fn lesser<S: Simd>(a: f64x8<S>, b: f64x8<S>) -> f64x8<S> {
    a.simd_lt(b).select(a, b)
}

#[inline(always)]
fn greater<S: Simd>(a: f64x8<S>, b: f64x8<S>) -> f64x8<S> {
    a.simd_gt(b).select(a, b)
}

#[inline(always)]
fn at_least<S: Simd>(x: f64x8<S>, least: f64) -> f64x8<S> {
    greater(x, f64x8::splat(x.simd, least))
}

#[inline(always)]
fn divide<S: Simd>(top: f64x8<S>, bottom: f64x8<S>) -> f64x8<S> {
    let least = f64x8::splat(top.simd, MIN_DIVISOR.into());
    top / bottom.abs().simd_lt(least).select(least, bottom)
}

/// The sum of `terms[n] * xⁿ`, as two sums that do not wait for each other.
#[inline(always)]
fn series<S: Simd, const N: usize>(x: f64x8<S>, terms: [f64; N]) -> f64x8<S> {
    let (mut even, mut odd) =
        (f64x8::splat(x.simd, terms[N - 2]), f64x8::splat(x.simd, terms[N - 1]));
    let square = x * x;
    for pair in (0..N / 2 - 1).rev() {
        (even, odd) = (even * square + terms[2 * pair], odd * square + terms[2 * pair + 1]);
    }
    even + x * odd
}

/// One over the factorial of each of `first`, `first + stride` and so on.
const fn inverse_factorials<const N: usize>(first: usize, stride: usize) -> [f64; N] {
    let (mut terms, mut factorial, mut number) = ([1.0; N], 1.0, 1);
    while number < first + stride * N {
        factorial *= number as f64;
        if (number - first).is_multiple_of(stride) {
            terms[(number - first) / stride] = 1.0 / factorial;
        }
        number += 1;
    }
    terms
}

/// atanh(x) / x as a series in x², and so atan(x) / x in −x². Enough for x up to 0.2.
const INVERSE_ODDS: [f64; 12] = {
    let (mut terms, mut place) = ([0.0; 12], 0);
    while place < terms.len() {
        terms[place] = 1.0 / (2 * place + 1) as f64;
        place += 1;
    }
    terms
};

/// The sine of `turns`, from -1/4 to 1/4.
#[inline(always)]
fn sine_near_zero<S: Simd>(turns: f64x8<S>) -> f64x8<S> {
    let angle = turns * TAU;
    angle * series(-angle * angle, const { inverse_factorials::<10>(1, 2) })
}

#[inline(always)]
fn sin_turns<S: Simd>(turns: f64x8<S>) -> f64x8<S> {
    let phase = turns - turns.round_ties_even();
    sine_near_zero(lesser(phase.abs(), -phase.abs() + 0.5).copysign(phase))
}

#[inline(always)]
fn cos_turns<S: Simd>(turns: f64x8<S>) -> f64x8<S> {
    sine_near_zero(-(turns - turns.round_ties_even()).abs() + 0.25)
}

#[inline(always)]
fn atan2<S: Simd>(y: f64x8<S>, x: f64x8<S>) -> f64x8<S> {
    let (rise, run) = (lesser(x.abs(), y.abs()), at_least(greater(x.abs(), y.abs()), 1e-150));
    // Turning a steep slope back by an eighth of a turn, and then halving, leaves one under 0.2.
    let is_steep = rise.simd_gt(run * (SQRT_2 - 1.0));
    let (rise, run) = (is_steep.select(rise - run, rise), is_steep.select(rise + run, run));
    let half = rise / (run + (rise * rise + run * run).sqrt());
    let angle = (half + half) * series(-half * half, INVERSE_ODDS);
    let angle = is_steep.select(angle + FRAC_PI_4, angle);
    let angle = y.abs().simd_gt(x.abs()).select(-angle + FRAC_PI_2, angle);
    let angle = x.simd_lt(0.0).select(-angle + PI, angle);
    y.simd_lt(0.0).select(-angle, angle)
}

#[inline(always)]
fn exp<S: Simd>(x: f64x8<S>) -> f64x8<S> {
    let doublings = at_least(lesser(x, f64x8::splat(x.simd, MAX_EXPONENT.into())), -80.0) * LOG2_E;
    let rounded = doublings.round_ties_even();
    let power: f64x8<S> = (bits(rounded + EXPONENT_BIAS) << FRACTION_BITS).bitcast();
    power * series((doublings - rounded) * LN_2, const { inverse_factorials::<14>(0, 1) })
}

#[inline(always)]
fn log<S: Simd>(x: f64x8<S>) -> f64x8<S> {
    let bits: u64x8<S> = at_least(x, MIN_LOGGED.into()).bitcast();
    let biased = (bits + (1f64.to_bits() - FRAC_1_SQRT_2.to_bits())) >> FRACTION_BITS;
    let near_one: f64x8<S> = (bits + 1f64.to_bits() - (biased << FRACTION_BITS)).bitcast();
    let ratio = (near_one - 1.0) / (near_one + 1.0);
    (whole(biased) - EXPONENT_BIAS) * LN_2 + (ratio + ratio) * series(ratio * ratio, INVERSE_ODDS)
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(2000))]
        #[test]
        fn the_functions_are_as_exact_as_the_standard_ones(x in -3.0..3.0f64, y in -3.0..3.0f64) {
            let pairs = dispatch!(Level::new(), simd => {
            let [xs, ys] = [x, y].map(|value| f64x8::splat(simd, value));
            [
                (sin_turns(xs)[0], (x * TAU).sin()),
                (cos_turns(xs)[0], (x * TAU).cos()),
                (atan2(ys, xs)[0], y.atan2(x)),
                (exp(xs * ys)[0] / (x * y).exp(), 1.0),
                (log(f64x8::splat(simd, (x * y).exp()))[0], x * y),
            ]});
            for (place, (ours, theirs)) in pairs.into_iter().enumerate() {
                prop_assert!((ours - theirs).abs() < 5e-15, "{place}: {ours} and {theirs}");
            }
        }
    }
}
