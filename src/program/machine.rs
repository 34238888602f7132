//! Runs a program over many points, an instruction at a time, so that each is a vector loop.

use super::instructions::{Instruction, MAX_OPERANDS, Operand, Program};
use super::primitives;
use super::recording::Op;
use bytemuck::{Pod, Zeroable};
use fearless_simd::{Level, dispatch, f32x16, i32x16, mask32x16, prelude::*, u32x16};
use std::cell::Cell;

/// Batches are a multiple of this long, so that no loop has a scalar tail.
pub const BATCH_STEP: usize = 16;
/// Blocks per register: enough to repay instruction decoding, yet few enough for the L1 cache.
const BLOCKS: usize = 24;

// The bits of `Instruction::scalars`, for operands that are named a to e.
const A: u8 = 1;
const B: u8 = 2;
const C: u8 = 4;
const D: u8 = 8;
const E: u8 = 16;

type Block = [u32; BATCH_STEP];
/// Cells let an instruction's result go to one of its operands.
type Blocks<'a> = &'a [Cell<Block>];

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
struct Register([Block; BLOCKS]);

/// The registers that programs work in.
#[derive(Default)]
pub struct Machine {
    /// One for each operand, to hold copies of a scalar; then the registers that are not channels.
    registers: Vec<Register>,
    /// Each program's memory slots, indexed by the number that the caller gives the program.
    memories: Vec<Vec<Register>>,
    /// The iterations that each open loop has left.
    turns_left: Vec<u32>,
    /// The parameters for the next run.
    pub parameters: Vec<f32>,
}

/// Where operands are, for up to [`BLOCKS`] blocks of points.
struct Operands<'a> {
    program: &'a Program,
    parameters: &'a [f32],
    /// The channels' columns, which start `stride` blocks apart.
    channels: Blocks<'a>,
    stride: usize,
    registers: Blocks<'a>,
    length: usize,
}

#[derive(Clone, Copy)]
enum OperandValues<'a, S: Simd> {
    Scalar(u32x16<S>),
    Varying(Blocks<'a>),
}

fn as_cells(words: &mut [u32]) -> Blocks<'_> {
    Cell::from_mut(words.as_chunks_mut().0).as_slice_of_cells()
}

impl Program {
    /// Runs the program on a new machine, with a column of numbers for each channel.
    pub fn run_once(&self, columns: &mut [impl AsMut<[f32]>], rng: &mut [u32]) {
        let count = rng.len();
        let mut all = Vec::from_iter(columns.iter_mut().flat_map(|each| each.as_mut().to_vec()));
        let channels = (bytemuck::cast_slice_mut(&mut all), count);
        Machine::default().run(Level::new(), (0, self), channels, rng);
        for (column, values) in columns.iter_mut().zip(all.chunks(count)) {
            column.as_mut().copy_from_slice(values);
        }
    }
}

impl Machine {
    /// Runs `program` on as many points as `rng` has RNG states. `channels` has a column of the bits
    /// of f32s for each channel, and the columns start `stride` apart. Each `number` has its own
    /// memory slots.
    pub fn run(
        &mut self,
        level: Level,
        (number, program): (usize, &Program),
        (channels, stride): (&mut [u32], usize),
        rng: &mut [u32],
    ) {
        assert!((rng.len() | stride).is_multiple_of(BATCH_STEP), "only whole blocks can be run");
        let needed = MAX_OPERANDS + program.registers - program.channels;
        if self.registers.len() < needed {
            self.registers.resize(needed, Register::zeroed());
        }
        let mut memories: &mut [Register] = &mut [];
        if !program.memories.is_empty() {
            self.memories.resize(self.memories.len().max(number + 1), Vec::new());
            self.memories[number].resize(program.memories.len(), Register::zeroed());
            memories = &mut self.memories[number];
        }
        let (channels, stride) = (as_cells(channels), stride / BATCH_STEP);
        let registers = as_cells(bytemuck::cast_slice_mut(&mut self.registers));
        let (parameters, turns_left) = (&self.parameters[..], &mut self.turns_left);
        dispatch!(level, simd => {
            for (chunk, rng) in rng.as_chunks_mut().0.chunks_mut(BLOCKS).enumerate() {
                let (channels, length) = (&channels[chunk * BLOCKS..], rng.len());
                let operands = Operands { program, parameters, channels, stride, registers, length };
                operands.run(simd, (memories, turns_left), rng);
            }
        });
    }
}

impl<S: Simd> OperandValues<'_, S> {
    #[inline(always)]
    fn block(self, simd: S, block: usize) -> u32x16<S> {
        match self {
            Self::Scalar(words) => words,
            Self::Varying(blocks) => u32x16::load_array(simd, blocks[block].get()),
        }
    }
}

#[inline(never)]
fn fill(blocks: Blocks, bits: u32) {
    blocks.iter().for_each(|block| block.set([bits; BATCH_STEP]));
}

impl<'a> Operands<'a> {
    #[inline(always)]
    fn register(&self, register: usize) -> Blocks<'a> {
        let (blocks, first) = match register.checked_sub(self.program.channels) {
            Some(spare) => (self.registers, (MAX_OPERANDS + spare) * BLOCKS),
            None => (self.channels, register * self.stride),
        };
        &blocks[first..first + self.length]
    }

    #[inline(always)]
    fn scalar(&self, operand: Operand) -> u32 {
        match operand {
            Operand::Constant(index) => self.program.constants[index as usize].bits,
            Operand::Parameter(index) => self.parameters[index as usize].to_bits(),
            Operand::Register(_) => unreachable!("a register is not a scalar"),
        }
    }

    /// The value for each point of the operand at `place`. A scalar is first copied for each.
    #[inline(always)]
    fn varying(&self, place: usize, operand: Operand) -> Blocks<'a> {
        if let Operand::Register(register) = operand {
            return self.register(register as usize);
        }
        std::hint::cold_path();
        let copies = &self.registers[place * BLOCKS..][..self.length];
        fill(copies, self.scalar(operand));
        copies
    }

    #[inline(always)]
    fn run<S: Simd>(
        &self,
        simd: S,
        (memories, turns_left): (&mut [Register], &mut Vec<u32>),
        rng: &mut [Block],
    ) {
        let (program, mut next) = (self.program, 0);
        while let Some(instruction) = program.instructions.get(next) {
            next += 1;
            let target = instruction.target as usize;
            match instruction.op {
                Op::Recall(slot) => {
                    let blocks = self.register(target).iter().zip(&memories[slot].0);
                    blocks.for_each(|(to, &from)| to.set(from));
                }
                Op::Random | Op::RandomFrom(_) => {
                    let (least, width) = match instruction.op {
                        Op::RandomFrom(first) => {
                            (self.parameters[first], self.parameters[first + 1])
                        }
                        _ => (0.0, 1.0),
                    };
                    for (to, words) in self.register(target).iter().zip(&mut *rng) {
                        let mut rng = u32x16::load_array_ref(simd, words);
                        let drawn = primitives::random(&mut rng).mul_add(width, least);
                        to.set(drawn.bitcast::<u32x16<S>>().to_array());
                        rng.store_array(words);
                    }
                }
                Op::Loop(turns) => turns_left.push(turns),
                Op::Until => {
                    let done = self.varying(0, instruction.operands[0]);
                    let is_done = done.iter().all(|block| block.get() == [!0; BATCH_STEP]);
                    if let Some(left @ 2..) = turns_left.pop().filter(|_| !is_done) {
                        turns_left.push(left - 1);
                        next = target;
                    }
                }
                _ => self.compute(simd, instruction),
            }
        }
        for &(channel, operand) in &program.outputs {
            for (to, from) in self.register(channel).iter().zip(self.varying(0, operand)) {
                to.set(u32x16::load_array(simd, from.get()).to_array());
            }
        }
        for (slot, &operand) in memories.iter_mut().zip(&program.memories) {
            slot.0.iter_mut().zip(self.varying(0, operand)).for_each(|(to, from)| *to = from.get());
        }
    }

    #[inline(always)]
    fn compute<S: Simd>(&self, simd: S, instruction: &Instruction) {
        let target = self.register(instruction.target as usize);
        // One loop, in which the operands among `$scalars` stay in vector registers.
        macro_rules! run_loop {
            ($type:ident, ($($name:ident: $place:literal),+), $result:expr, $scalars:expr) => {{
                $(let $name = match $scalars & (1 << $place) {
                    0 => OperandValues::Varying(self.varying($place, instruction.operands[$place])),
                    _ => OperandValues::Scalar(u32x16::splat(simd, self.scalar(instruction.operands[$place]))),
                };)+
                for block in 0..self.length {
                    $(let $name: $type<S> = $name.block(simd, block).bitcast();)+
                    target[block].set($result.bitcast::<u32x16<S>>().to_array());
                }
            }};
        }
        // A loop for each of the usual sets of scalar operands, largest first, and one for any other.
        macro_rules! each {
            ($type:ident, $names:tt => $result:expr $(, $scalars:expr)*) => {
                $(if !instruction.scalars & ($scalars) == 0 {
                    run_loop!($type, $names, $result, $scalars)
                } else)* {
                    run_loop!($type, $names, $result, u8::MIN)
                }
            };
        }
        use primitives::{cos_turns, exp, sin_turns};
        match instruction.op {
            Op::Add => each!(f32x16, (a: 0, b: 1) => a + b, B),
            Op::Sub => each!(f32x16, (a: 0, b: 1) => a - b, A, B),
            Op::Mul => each!(f32x16, (a: 0, b: 1) => a * b, B),
            Op::MulAdd => each!(f32x16, (a: 0, b: 1, c: 2) => a.mul_add(b, c), B | C, B, C),
            Op::MulSub => each!(f32x16, (a: 0, b: 1, c: 2) => a.mul_sub(b, c), B | C, B, C),
            Op::AddProducts => {
                each!(f32x16, (a: 0, b: 1, c: 2, d: 3, e: 4) => a.mul_add(b, c.mul_add(d, e)), B | D | E, E)
            }
            Op::SubProducts => each!(f32x16, (a: 0, b: 1, c: 2, d: 3) => a.mul_sub(b, c * d)),
            Op::Div => each!(f32x16, (a: 0, b: 1) => primitives::divide(a, b), A),
            Op::Min => each!(f32x16, (a: 0, b: 1) => a.min(b), B),
            Op::Max => each!(f32x16, (a: 0, b: 1) => a.max(b), B),
            Op::Abs => each!(f32x16, (a: 0) => a.abs()),
            Op::Floor => each!(f32x16, (a: 0, b: 1, c: 2) => a.mul_add(b, c).floor(), B | C, B),
            Op::Round => each!(f32x16, (a: 0) => a.round_ties_even()),
            Op::Trunc => each!(f32x16, (a: 0) => a.trunc()),
            Op::Sqrt => each!(f32x16, (a: 0) => a.max(0.0).sqrt()),
            Op::SinTurns => {
                each!(f32x16, (a: 0, b: 1, c: 2) => sin_turns(a.mul_add(b, c)), B | C, B)
            }
            Op::CosTurns => {
                each!(f32x16, (a: 0, b: 1, c: 2) => cos_turns(a.mul_add(b, c)), B | C, B)
            }
            Op::Exp => each!(f32x16, (a: 0, b: 1, c: 2) => exp(a.mul_add(b, c)), B | C, B),
            Op::Atan2 => each!(f32x16, (a: 0, b: 1) => primitives::atan2(a, b)),
            Op::Log => each!(f32x16, (a: 0) => primitives::log(a)),
            Op::Less => each!(f32x16, (a: 0, b: 1) => a.simd_lt(b).to_vector(), A, B),
            Op::LessOrEqual => each!(f32x16, (a: 0, b: 1) => a.simd_le(b).to_vector(), A, B),
            Op::Equal => each!(f32x16, (a: 0, b: 1) => a.simd_eq(b).to_vector(), B),
            Op::Select => {
                each!(i32x16, (a: 0, b: 1, c: 2) => mask32x16::from_vector(a).select(b, c), B | C, B, C)
            }
            Op::And => each!(u32x16, (a: 0, b: 1) => a & b, B),
            Op::Or => each!(u32x16, (a: 0, b: 1) => a | b, B),
            Op::Xor => each!(u32x16, (a: 0, b: 1) => a ^ b, B),
            Op::WordAdd => each!(u32x16, (a: 0, b: 1) => a + b, B),
            Op::WordMul => each!(u32x16, (a: 0, b: 1) => a * b, B),
            Op::WordRem => {
                each!(u32x16, (a: 0, b: 1) => u32x16::from_fn(simd, |i| a[i] % b[i].max(1)))
            }
            Op::ShiftLeft(bits) => each!(u32x16, (a: 0) => a << bits),
            Op::ShiftRight(bits) => each!(u32x16, (a: 0) => a >> bits),
            Op::ToWord => each!(f32x16, (a: 0) => a.to_int_precise::<i32x16<S>>()),
            Op::FromWord => each!(i32x16, (a: 0) => a.to_float::<f32x16<S>>()),
            Op::Lookup(table) => {
                let table = &self.program.tables[table][..];
                let last = table.len() - 1;
                each!(f32x16, (a: 0) => {
                    let places: i32x16<S> = a.max(0.0).min(last as f32).to_int();
                    f32x16::from_fn(simd, |i| table[(places[i] as usize).min(last)])
                })
            }
            Op::Carry => each!(u32x16, (a: 0) => a),
            Op::Assign => each!(u32x16, (b: 1) => b),
            op => unreachable!("{op:?} is no arithmetic"),
        }
    }
}
