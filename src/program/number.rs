//! Floats, booleans and 32-bit words whose arithmetic is recorded.
//!
//! No function here makes a NaN from a number. Where the mathematics blows up they give a huge
//! value, and outside their domain they act as at its edge.

use super::recorder::{self, Numbers, Recorder};
use super::recording::{Id, Op, Recording, Type, narrow};
use std::ops;

/// An f32 for each point.
#[derive(Clone, Copy, Debug)]
pub struct Num(Id);

/// A boolean for each point.
#[derive(Clone, Copy, Debug)]
pub struct Mask(Id);

/// 32 bits for each point, whose arithmetic wraps: for hashes.
#[derive(Clone, Copy, Debug)]
pub struct Bits(Id);

/// Records what `body` does to `channels` channels. No [`Num`] may outlive the call.
pub fn record(channels: usize, numbers: Numbers, body: impl FnOnce(&mut [Num])) -> Recording {
    let outer = recorder::replace(Recorder { numbers, ..Recorder::default() });
    let input = |channel| Num(recorder::with(|to| to.push(Op::Input(channel), &[], Type::Number)));
    let inputs: Vec<Num> = (0..channels).map(input).collect();
    let mut values = inputs.clone();
    body(&mut values);
    let changed = (0..channels).filter(|&channel| values[channel].0 != inputs[channel].0);
    let outputs = changed.map(|channel| (channel, values[channel].0)).collect();
    Recording { outputs, ..recorder::replace(outer).recording }
}

fn apply(op: Op, operands: &[Id], kind: Type) -> Id {
    recorder::with(|to| to.apply(op, operands, kind))
}

impl From<f64> for Num {
    fn from(value: f64) -> Self {
        Self(recorder::with(|to| to.literal(value, Type::Number)))
    }
}

impl From<bool> for Mask {
    fn from(holds: bool) -> Self {
        Self(recorder::with(|to| to.literal(holds.into(), Type::Mask)))
    }
}

impl From<u32> for Bits {
    fn from(bits: u32) -> Self {
        Self(recorder::with(|to| to.literal(bits.into(), Type::Bits)))
    }
}

/// A number that is part of a formula.
pub fn num(value: impl Into<Num>) -> Num {
    value.into()
}

/// A number that comes from the scene. It can change with no new shader.
pub fn argument(value: f64) -> Num {
    Num(recorder::with(|to| to.argument(value)))
}

/// A number that is given anew each time that the program runs.
pub fn run_parameter(number: usize) -> Num {
    Num(recorder::with(|to| to.push(Op::Parameter(number), &[], Type::Number)))
}

/// A uniform random number in [0, 1); a new one at each call.
pub fn random() -> Num {
    Num(recorder::with(|to| to.push(Op::Random, &[], Type::Number)))
}

macro_rules! operators {
    ($type:ident, $kind:ident: $($trait:ident $method:ident $op:ident),+) => {$(
        impl<T: Into<$type>> ops::$trait<T> for $type {
            type Output = Self;
            fn $method(self, other: T) -> Self {
                Self(apply(Op::$op, &[self.0, other.into().0], Type::$kind))
            }
        }
    )+};
}

operators!(Num, Number: Add add Add, Sub sub Sub, Mul mul Mul, Div div Div);
operators!(Mask, Mask: BitAnd bitand And, BitOr bitor Or, BitXor bitxor Xor);
operators!(Bits, Bits: Add add WordAdd, Mul mul WordMul, Rem rem WordRem);
operators!(Bits, Bits: BitAnd bitand And, BitOr bitor Or, BitXor bitxor Xor);

macro_rules! more_operators {
    ($($trait:ident $method:ident $assigning:ident $assign:ident),+) => {$(
        impl ops::$trait<Num> for f64 {
            type Output = Num;
            fn $method(self, other: Num) -> Num {
                num(self).$method(other)
            }
        }

        impl<T: Into<Num>> ops::$assigning<T> for Num {
            fn $assign(&mut self, other: T) {
                *self = ops::$trait::$method(*self, other);
            }
        }
    )+};
}

more_operators!(
    Add add AddAssign add_assign, Sub sub SubAssign sub_assign,
    Mul mul MulAssign mul_assign, Div div DivAssign div_assign
);

impl ops::Neg for Num {
    type Output = Self;
    fn neg(self) -> Self {
        self * -1.0
    }
}

impl ops::Not for Mask {
    type Output = Self;
    fn not(self) -> Self {
        self ^ true
    }
}

impl ops::Shl<u32> for Bits {
    type Output = Self;
    fn shl(self, bits: u32) -> Self {
        Self(apply(Op::ShiftLeft(bits), &[self.0], Type::Bits))
    }
}

impl ops::Shr<u32> for Bits {
    type Output = Self;
    fn shr(self, bits: u32) -> Self {
        Self(apply(Op::ShiftRight(bits), &[self.0], Type::Bits))
    }
}

macro_rules! functions {
    ($($(#[$doc:meta])* $name:ident($($operand:ident),+) $op:ident;)+) => {$(
        $(#[$doc])*
        pub fn $name($($operand: impl Into<Num>),+) -> Num {
            Num(apply(Op::$op, &[$($operand.into().0),+], Type::Number))
        }
    )+};
}

functions! {
    min(a, b) Min;
    max(a, b) Max;
    abs(x) Abs;
    floor(x) Floor;
    /// Ties round to even.
    round(x) Round;
    trunc(x) Trunc;
    sqrt(x) Sqrt;
    /// An angle too large for an f32 to hold its phase gets a phase hashed from its bits, which
    /// looks as random as an f64's would.
    sin_turns(turns) SinTurns;
    cos_turns(turns) CosTurns;
    atan2(y, x) Atan2;
    /// Capped so that the result can be squared without overflow.
    exp(x) Exp;
    log(x) Log;
}

/// An angle as a share of a turn.
pub fn turns(angle: impl Into<Num>) -> Num {
    angle.into() / std::f64::consts::TAU
}

impl Num {
    fn compare(self, op: Op, other: Self) -> Mask {
        Mask(apply(op, &[self.0, other.0], Type::Mask))
    }

    pub fn lt(self, other: impl Into<Self>) -> Mask {
        self.compare(Op::Less, other.into())
    }

    pub fn le(self, other: impl Into<Self>) -> Mask {
        self.compare(Op::LessOrEqual, other.into())
    }

    pub fn gt(self, other: impl Into<Self>) -> Mask {
        other.into().lt(self)
    }

    pub fn ge(self, other: impl Into<Self>) -> Mask {
        other.into().le(self)
    }

    pub fn equals(self, other: impl Into<Self>) -> Mask {
        self.compare(Op::Equal, other.into())
    }

    /// The number's value, or NaN if it depends on the point. Code that branches on the value needs
    /// a new shader when the branch changes.
    pub fn value(self) -> f64 {
        recorder::with(|to| to.recording.nodes[self.0].value.unwrap_or(f64::NAN))
    }

    /// The number's value if that is part of the code, so that a branch on it needs no new shader.
    pub fn literal(self) -> Option<f64> {
        recorder::with(|to| {
            let node = &to.recording.nodes[self.0];
            node.value.filter(|_| node.is_literal())
        })
    }

    /// True if the number's last few operations show that it is never negative, as for `x*x + 1`.
    pub fn is_never_negative(self) -> bool {
        recorder::with(|to| to.is_never_negative(self.0, 4))
    }

    /// Truncates toward zero, to an integer in two's complement.
    pub fn to_word(self) -> Bits {
        Bits(apply(Op::ToWord, &[self.0], Type::Bits))
    }
}

impl Bits {
    /// Converts the bits, read as an integer in two's complement.
    pub fn to_num(self) -> Num {
        Num(apply(Op::FromWord, &[self.0], Type::Number))
    }
}

/// What [`select`] can choose between.
pub trait Choice<Other = Self> {
    type Chosen;
    fn or(self, other: Other, holds: Mask) -> Self::Chosen;
}

impl<A: Into<Num>, B: Into<Num>> Choice<B> for A {
    type Chosen = Num;
    fn or(self, other: B, holds: Mask) -> Num {
        Num(apply(Op::Select, &[holds.0, self.into().0, other.into().0], Type::Number))
    }
}

/// Chooses for each point. Both branches are evaluated, whichever is chosen.
pub fn select<A: Choice<B>, B>(holds: Mask, if_so: A, if_not: B) -> A::Chosen {
    if_so.or(if_not, holds)
}

/// Numbers that a point can look up.
#[derive(Clone, Copy, Debug)]
pub struct Table(usize);

impl Table {
    /// A table with no values holds a single zero.
    pub fn new(values: impl IntoIterator<Item = f64>) -> Self {
        let mut values: Vec<f32> = values.into_iter().map(narrow).collect();
        values.resize(values.len().max(1), 0.0);
        recorder::with(|to| {
            to.recording.tables.push(values);
            Self(to.recording.tables.len() - 1)
        })
    }

    /// The entry at `index`, which is truncated toward zero and clamped to the table.
    pub fn at(self, index: Num) -> Num {
        // A table's numbers are the scene's, so what it gives is never a literal.
        let index = if index.value().is_nan() { index } else { argument(index.value()) };
        Num(apply(Op::Lookup(self.0), &[index.0], Type::Number))
    }
}

/// Gives `update` what it returned for some earlier point, or zeros, and remembers its result.
/// Not for use within [`repeat`].
pub fn remember<const N: usize>(update: impl FnOnce([Num; N]) -> [Num; N]) {
    let recall = |to: &mut Recorder| {
        let slot = to.recording.memories.len();
        let id = to.push(Op::Recall(slot), &[], Type::Number);
        to.recording.memories.push(id);
        (slot, Num(id))
    };
    let slots: [_; N] = std::array::from_fn(|_| recorder::with(recall));
    for ((slot, _), new) in slots.into_iter().zip(update(slots.map(|(_, old)| old))) {
        recorder::with(|to| to.recording.memories[slot] = new.0);
    }
}

/// Applies `turn` until it says that it is done, or `max_turns` times; gives the last values.
/// Nothing else that `turn` works out may be used after it.
pub fn repeat<const N: usize>(
    max_turns: u32,
    first: [Num; N],
    turn: impl FnOnce([Num; N]) -> ([Num; N], Mask),
) -> [Num; N] {
    if max_turns == 0 {
        return first;
    }
    let push = |op, operands: &[Id], kind| recorder::with(|to| to.push(op, operands, kind));
    let values = first.map(|value| Num(push(Op::Carry, &[value.0], Type::Number)));
    let was_done = Mask(push(Op::Carry, &[Mask::from(false).0], Type::Mask));
    push(Op::Loop(max_turns), &[], Type::Mask);
    let written_outside = recorder::with(|to| to.written.clone());
    let (next, is_done) = turn(values);
    // Lanes that are done wait for the others. Every new value is ready before any is assigned.
    let kept =
        |(old, new): (&Num, Num)| push(Op::Select, &[was_done.0, old.0, new.0], Type::Number);
    let next: Vec<Id> = values.iter().zip(next).map(kept).collect();
    let is_done = push(Op::Or, &[was_done.0, is_done.0], Type::Mask);
    for (old, new) in values.iter().zip(next) {
        push(Op::Assign, &[old.0, new], Type::Number);
    }
    push(Op::Assign, &[was_done.0, is_done], Type::Mask);
    push(Op::Until, &[was_done.0], Type::Mask);
    recorder::with(|to| to.written = written_outside);
    values
}
