//! From a recording to instructions on registers.

use super::fusion::fuse;
use super::recording::{Id, Node, Op, Recording, Type, narrow};

/// The operands of an instruction that has fewer. With them, `a * b + c` is just `a`.
const MISSING_OPERANDS: [f32; MAX_OPERANDS] = [0.0, 1.0, -0.0, 1.0, -0.0];
pub(super) const MAX_OPERANDS: usize = 5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operand {
    Register(u32),
    /// An index into the program's constants.
    Constant(u32),
    Parameter(u32),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Constant {
    /// A number's bits as an f32. A mask's bits are all set or all clear.
    pub bits: u32,
    pub exact: f64,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Instruction {
    pub op: Op,
    pub operands: [Operand; MAX_OPERANDS],
    /// A bit for each operand that is the same for every point, from the lowest bit up.
    pub scalars: u8,
    /// The result's register; for `Until`, the index of the loop's first instruction.
    pub target: u32,
}

/// A recording as a [`Machine`](super::Machine) runs it.
#[derive(Clone, Debug, Default)]
pub struct Program {
    pub(super) instructions: Vec<Instruction>,
    /// The first this many registers are the channels themselves, so that few have to be copied.
    pub(super) channels: usize,
    pub(super) registers: usize,
    pub(super) constants: Vec<Constant>,
    pub(super) tables: Vec<Vec<f32>>,
    /// The channels whose new values must be copied to them at the end.
    pub(super) outputs: Vec<(usize, Operand)>,
    pub(super) memories: Vec<Operand>,
}

/// Gives nodes their registers, in the order in which they are computed.
struct RegisterAllocator<'a> {
    outputs: &'a [(usize, Id)],
    channels: usize,
    last_uses: Vec<Id>,
    /// When each register's value is last used.
    held_until: Vec<Id>,
}

impl Program {
    pub fn new(mut recording: Recording) -> Self {
        fuse(&mut recording);
        let is_used = recording.used_by(|_| true);
        let mut allocator = RegisterAllocator::new(&recording, &is_used);
        let (mut program, mut loops) = (Self::default(), Vec::new());
        let missing = MISSING_OPERANDS.map(|value| {
            program.add_constant(Constant { bits: value.to_bits(), exact: value.into() })
        });
        let place_of = |(node, &is_used): (&Node, &bool)| match node.op {
            Op::Parameter(number) => Operand::Parameter(number as u32),
            _ if is_used && node.value.is_some() => program.add_constant(Constant::of(node)),
            _ => missing[0],
        };
        let mut places: Vec<Operand> = recording.nodes.iter().zip(&is_used).map(place_of).collect();
        for (id, node) in recording.steps(&is_used).filter(|(_, node)| !node.is_scalar()) {
            let (mut op, mut operands) = (node.op, missing);
            operands.iter_mut().zip(&node.operands).for_each(|(to, &from)| *to = places[from]);
            let target = match (op, operands[0]) {
                (Op::Input(channel), _) => {
                    places[id] = Operand::Register(channel as u32);
                    if !allocator.is_result(id) {
                        continue;
                    }
                    // The channel may be overwritten before the result is needed.
                    (op, operands[0]) = (Op::Carry, places[id]);
                    allocator.spare_register(id)
                }
                (Op::Loop(_), _) => {
                    loops.push(program.instructions.len() as u32 + 1);
                    0
                }
                (Op::Until, _) => loops.pop().unwrap_or_default(),
                (Op::Assign, Operand::Register(variable)) => variable,
                _ => allocator.register(id),
            };
            places[id] = Operand::Register(target);
            let is_scalar = |operand: &Operand| u8::from(!matches!(operand, Operand::Register(_)));
            let scalars = operands.iter().rev().fold(0, |bits, each| bits << 1 | is_scalar(each));
            program.instructions.push(Instruction { op, operands, scalars, target });
        }
        let outputs = recording.outputs.iter().map(|&(channel, id)| (channel, places[id]));
        let is_elsewhere =
            |output: &(usize, Operand)| output.1 != Operand::Register(output.0 as u32);
        Self {
            channels: allocator.channels,
            registers: allocator.held_until.len(),
            outputs: outputs.filter(is_elsewhere).collect(),
            memories: recording.memories.iter().map(|&id| places[id]).collect(),
            tables: recording.tables,
            ..program
        }
    }

    fn add_constant(&mut self, constant: Constant) -> Operand {
        self.constants.push(constant);
        Operand::Constant(self.constants.len() as u32 - 1)
    }

    pub fn instruction_count(&self) -> usize {
        self.instructions.len()
    }

    #[cfg(feature = "cli")]
    pub fn is_random(&self) -> bool {
        self.instructions.iter().any(|instruction| instruction.op == Op::Random)
    }
}

impl Constant {
    fn of(node: &Node) -> Self {
        let exact = node.value.unwrap_or_default();
        let bits = match node.kind {
            Type::Number => narrow(exact).to_bits(),
            Type::Mask => (exact as u32).wrapping_neg(),
            Type::Bits => exact as u32,
        };
        Self { bits, exact }
    }
}

impl<'a> RegisterAllocator<'a> {
    fn new(recording: &'a Recording, is_used: &[bool]) -> Self {
        let (outputs, last_uses) = (&recording.outputs[..], last_uses(recording, is_used));
        let inputs = || {
            recording.steps(is_used).filter_map(|(id, node)| match node.op {
                Op::Input(channel) => Some((channel, id)),
                _ => None,
            })
        };
        let touched = inputs().chain(outputs.iter().copied());
        let channels = touched.map(|(channel, _)| channel + 1).max().unwrap_or(0);
        let mut held_until = vec![0; channels];
        inputs().for_each(|(channel, id)| held_until[channel] = last_uses[id]);
        Self { outputs, channels, last_uses, held_until }
    }

    fn is_result(&self, id: Id) -> bool {
        self.last_uses[id] == Id::MAX
    }

    /// A channel's new value goes straight to the channel, if the old one is no longer needed.
    /// Each lane is read before it is written, so an operand's register will do.
    fn register(&mut self, id: Id) -> u32 {
        let is_ready = |output: &&(usize, Id)| output.1 == id && self.held_until[output.0] <= id;
        match self.outputs.iter().find(is_ready) {
            Some(&(channel, _)) => self.hold(channel, id),
            None => self.spare_register(id),
        }
    }

    fn spare_register(&mut self, id: Id) -> u32 {
        let count = self.held_until.len();
        let free = (self.channels..count).find(|&register| self.held_until[register] <= id);
        self.hold(free.unwrap_or(count), id)
    }

    fn hold(&mut self, register: usize, id: Id) -> u32 {
        self.held_until.resize(self.held_until.len().max(register + 1), 0);
        self.held_until[register] = self.last_uses[id];
        register as u32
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
    recording.results().for_each(|id| last[id] = Id::MAX);
    last
}
