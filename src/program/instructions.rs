//! From a recording to instructions on registers.

use super::recording::{Id, Node, Op, Recording, Type, narrow};

#[derive(Clone, Copy, Debug)]
pub(super) enum Operand {
    Register(u32),
    /// The constant's raw bits, and its value as recorded. A mask's bits are all set or all clear.
    Constant(u32, f64),
    Parameter(usize),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Instruction {
    pub op: Op,
    pub operands: [Operand; 3],
    /// The result's register; for `Until`, the index of the loop's first instruction.
    pub target: u32,
}

/// A recording as a [`Machine`](super::Machine) runs it.
#[derive(Clone, Debug, Default)]
pub struct Program {
    pub(super) instructions: Vec<Instruction>,
    pub(super) registers: usize,
    pub(super) tables: Vec<Vec<f32>>,
    pub(super) outputs: Vec<(usize, Operand)>,
    pub(super) memories: Vec<Operand>,
}

impl Program {
    pub fn new(mut recording: Recording) -> Self {
        fuse_products(&mut recording.nodes);
        let is_used = recording.used_by(|_| true);
        let last_uses = last_uses(&recording, &is_used);
        let mut places: Vec<Operand> = recording.nodes.iter().map(constant).collect();
        let (mut program, mut loops) = (Self::default(), Vec::new());
        // When each register's value is last used.
        let mut held_until: Vec<Id> = Vec::new();
        for (id, node) in recording.steps(&is_used) {
            if let Op::Parameter(number) = node.op {
                places[id] = Operand::Parameter(number);
                continue;
            }
            // Missing operands default so that `a * b + c` is just `a`.
            let mut operands =
                [0.0, 1.0, 0.0].map(|unit: f32| Operand::Constant(unit.to_bits(), unit.into()));
            operands.iter_mut().zip(&node.operands).for_each(|(to, &from)| *to = places[from]);
            let target = match (node.op, operands[0]) {
                (Op::Loop(_), _) => {
                    loops.push(program.instructions.len() as u32 + 1);
                    0
                }
                (Op::Until, _) => loops.pop().unwrap_or_default(),
                (Op::Assign, Operand::Register(variable)) => variable,
                _ => {
                    // Each lane is read before it is written, so an operand's register will do.
                    let free = held_until.iter().position(|&until| until <= id);
                    let register = free.unwrap_or(held_until.len());
                    held_until.resize(held_until.len().max(register + 1), 0);
                    held_until[register] = last_uses[id];
                    register as u32
                }
            };
            places[id] = Operand::Register(target);
            program.instructions.push(Instruction { op: node.op, operands, target });
        }
        Self {
            registers: held_until.len(),
            outputs: recording.outputs.iter().map(|&(channel, id)| (channel, places[id])).collect(),
            memories: recording.memories.iter().map(|&id| places[id]).collect(),
            tables: recording.tables,
            ..program
        }
    }

    pub fn is_random(&self) -> bool {
        self.instructions.iter().any(|instruction| instruction.op == Op::Random)
    }

    pub fn instruction_count(&self) -> usize {
        self.instructions.len()
    }
}

fn constant(node: &Node) -> Operand {
    let value = node.value.unwrap_or_default();
    let bits = match node.kind {
        Type::Number => narrow(value).to_bits(),
        Type::Mask => (value as u32).wrapping_neg(),
        Type::Bits => value as u32,
    };
    Operand::Constant(bits, value)
}

fn fuse_products(nodes: &mut [Node]) {
    for id in 0..nodes.len() {
        let is_product = |id: Id| nodes[id].op == Op::Mul && nodes[id].value.is_none();
        let (op, product, rest) = match (nodes[id].op, &nodes[id].operands[..]) {
            (Op::Add, &[rest, product]) if is_product(product) => (Op::MulAdd, product, rest),
            (Op::Add, &[product, rest]) if is_product(product) => (Op::MulAdd, product, rest),
            (Op::Sub, &[product, rest]) if is_product(product) => (Op::MulSub, product, rest),
            (Op::SinTurns | Op::CosTurns | Op::Exp, &[inner]) if nodes[id].value.is_none() => {
                nodes[id].operands = match nodes[inner].op {
                    Op::Mul | Op::MulAdd => nodes[inner].operands.clone(),
                    _ => vec![inner],
                };
                continue;
            }
            _ => continue,
        };
        nodes[id].operands = [&nodes[product].operands[..], &[rest]].concat();
        nodes[id].op = op;
    }
}

/// For each node, the last node that reads it. A value from before a loop lives to the loop's end.
fn last_uses(recording: &Recording, is_used: &[bool]) -> Vec<Id> {
    let (mut last, mut loops) = (vec![0; recording.nodes.len()], Vec::new());
    for (id, node) in recording.steps(is_used) {
        node.operands.iter().for_each(|&operand| last[operand] = id);
        if let Op::Loop(_) = node.op {
            loops.push(id);
        } else if node.op == Op::Until {
            let start = loops.pop().unwrap_or_default();
            last[..start].iter_mut().filter(|last| **last > start).for_each(|last| *last = id);
        }
    }
    let results = recording.outputs.iter().map(|(_, id)| id).chain(&recording.memories);
    results.for_each(|&id| last[id] = Id::MAX);
    last
}
