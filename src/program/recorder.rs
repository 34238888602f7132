//! Records each operation, with constant folding and reuse of common subexpressions.

use super::primitives::{MAX_EXPONENT, MIN_DIVISOR, MIN_LOGGED};
use super::recording::{Id, Node, Op, Recording, Type};
use std::cell::RefCell;
use std::collections::HashMap;
use std::f64::consts::TAU;

/// What becomes of a scene's numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Numbers {
    /// The numbers stay arguments, so that the same code serves when they change.
    #[default]
    Variable,
    /// The numbers become literals, which simplifies the code.
    Fixed,
}

#[derive(Default)]
pub(super) struct Recorder {
    pub recording: Recording,
    pub numbers: Numbers,
    /// Cache of common subexpressions: the nodes that are in scope for reuse.
    pub written: HashMap<(Op, Vec<Id>, Type), Id>,
}

thread_local! {
    // Operators take no context, so the recording in progress has to be found here.
    static RECORDER: RefCell<Recorder> = RefCell::default();
}

pub(super) fn with<T>(action: impl FnOnce(&mut Recorder) -> T) -> T {
    RECORDER.with_borrow_mut(action)
}

/// Makes `recorder` this thread's, and returns the one that was.
pub(super) fn replace(recorder: Recorder) -> Recorder {
    RECORDER.replace(recorder)
}

impl Recorder {
    /// Adds a node that is never merged with an identical one.
    pub fn push(&mut self, op: Op, operands: &[Id], kind: Type) -> Id {
        let node = Node { op, operands: operands.to_vec(), kind, value: None };
        self.recording.nodes.push(node);
        self.recording.nodes.len() - 1
    }

    fn once(&mut self, op: Op, operands: &[Id], kind: Type, value: Option<f64>) -> Id {
        let key = (op, operands.to_vec(), kind);
        if let Some(&id) = self.written.get(&key) {
            return id;
        }
        let id = self.push(op, operands, kind);
        self.recording.nodes[id].value = value;
        self.written.insert(key, id);
        id
    }

    pub fn literal(&mut self, value: f64, kind: Type) -> Id {
        self.once(Op::Literal(value.to_bits()), &[], kind, Some(value))
    }

    pub fn argument(&mut self, value: f64) -> Id {
        if self.numbers == Numbers::Fixed {
            return self.literal(value, Type::Number);
        }
        let id = self.push(Op::Argument, &[], Type::Number);
        self.recording.nodes[id].value = Some(value);
        id
    }

    pub fn apply(&mut self, op: Op, operands: &[Id], kind: Type) -> Id {
        if op == Op::Sub && operands[0] == operands[1] {
            return self.literal(0.0, kind);
        }
        let nodes = &self.recording.nodes;
        let literal = |place: usize| {
            let node = &nodes[*operands.get(place)?];
            node.value.filter(|_| node.is_literal())
        };
        let same_as = match (op, literal(0), literal(1)) {
            (Op::Select, Some(holds), _) => Some(if holds != 0.0 { 1 } else { 2 }),
            (Op::Select, ..) if operands[1] == operands[2] => Some(1),
            (Op::Or, ..) if operands[0] == operands[1] => Some(0),
            (Op::Add | Op::Or, Some(0.0), _) | (Op::Mul, Some(1.0), _) => Some(1),
            (Op::Add | Op::Sub | Op::Or, _, Some(0.0)) | (Op::Mul, _, Some(1.0)) => Some(0),
            (Op::Mul | Op::Div | Op::And, Some(0.0), _) => Some(0),
            (Op::Mul | Op::And, _, Some(0.0)) => Some(1),
            _ => None,
        };
        if let Some(place) = same_as {
            return operands[place];
        }
        let values: Option<Vec<f64>> = operands.iter().map(|&id| nodes[id].value).collect();
        let value = values.map(|values| self.evaluate(op, &values, kind));
        match value {
            Some(value) if operands.iter().all(|&id| nodes[id].is_literal()) => {
                self.literal(value, kind)
            }
            None if op == Op::Div && nodes[operands[1]].value.is_some() => {
                let one = self.literal(1.0, kind);
                let inverse = self.apply(Op::Div, &[one, operands[1]], kind);
                self.apply(Op::Mul, &[operands[0], inverse], kind)
            }
            // Two known factors are multiplied once, on the host.
            None if op == Op::Mul
                && let Some((inner, second)) = self.scaled(operands)
                && nodes[inner].op == Op::Mul
                && let Some((varying, first)) = self.scaled(&nodes[inner].operands) =>
            {
                let both = self.apply(op, &[first, second], kind);
                self.apply(op, &[varying, both], kind)
            }
            _ => self.once(op, operands, kind, value),
        }
    }

    /// Whether the operations within `depth` of a node show that it is never negative.
    pub fn is_never_negative(&self, id: Id, depth: u32) -> bool {
        let Node { op, operands, value, .. } = &self.recording.nodes[id];
        let holds = |&id: &Id| depth > 0 && self.is_never_negative(id, depth - 1);
        match op {
            Op::Literal(_) => *value >= Some(0.0),
            Op::Abs | Op::Sqrt | Op::Exp | Op::Random => true,
            Op::Mul if operands[0] == operands[1] => true,
            Op::Add | Op::Mul | Op::Div | Op::Min | Op::Floor => operands.iter().all(holds),
            Op::Max => operands.iter().any(holds),
            _ => false,
        }
    }

    /// A product's factors as (other, known), if the value of either is known.
    fn scaled(&self, factors: &[Id]) -> Option<(Id, Id)> {
        let known = factors.iter().position(|&id| self.recording.nodes[id].value.is_some())?;
        Some((factors[1 - known], factors[known]))
    }

    fn evaluate(&self, op: Op, values: &[f64], kind: Type) -> f64 {
        let [a, b, c] = [0, 1, 2].map(|place| values.get(place).copied().unwrap_or_default());
        let (left, right) = (a as u32, b as u32);
        let value = match op {
            Op::Add => a + b,
            Op::Sub => a - b,
            Op::Mul => a * b,
            Op::Div if b.abs() < MIN_DIVISOR.into() => a / f64::from(MIN_DIVISOR),
            Op::Div => a / b,
            Op::Min => a.min(b),
            Op::Max => a.max(b),
            Op::Abs => a.abs(),
            Op::Floor => a.floor(),
            Op::Round => a.round_ties_even(),
            Op::Trunc => a.trunc(),
            Op::Sqrt => a.max(0.0).sqrt(),
            Op::SinTurns => (a * TAU).sin(),
            Op::CosTurns => (a * TAU).cos(),
            Op::Atan2 => a.atan2(b),
            Op::Exp => a.min(MAX_EXPONENT.into()).exp(),
            Op::Log => a.max(MIN_LOGGED.into()).ln(),
            Op::Less => f64::from(a < b),
            Op::LessOrEqual => f64::from(a <= b),
            Op::Equal => f64::from(a == b),
            Op::Select if a != 0.0 => b,
            Op::Select => c,
            Op::And => (left & right).into(),
            Op::Or => (left | right).into(),
            Op::Xor => (left ^ right).into(),
            Op::WordAdd => left.wrapping_add(right).into(),
            Op::WordMul => left.wrapping_mul(right).into(),
            Op::WordRem => (left % right.max(1)).into(),
            Op::ShiftLeft(bits) => (left << bits).into(),
            Op::ShiftRight(bits) => (left >> bits).into(),
            Op::ToWord => (a as i32 as u32).into(),
            Op::FromWord => (left as i32).into(),
            Op::Lookup(table) => {
                let table = &self.recording.tables[table];
                table[(a as usize).min(table.len() - 1)].into()
            }
            _ => unreachable!("{op:?} is pushed, not applied"),
        };
        if kind == Type::Number { value.clamp(-1e300, 1e300) } else { value }
    }
}
