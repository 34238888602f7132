//! Runs a program over many points, an instruction at a time, so that each is a vector loop.

use super::instructions::{Instruction, Operand, Program};
use super::primitives;
use super::recording::Op;
use fearless_simd::{Level, dispatch, f32x16, i32x16, mask32x16, prelude::*, u32x16};
use std::cell::Cell;

/// Batches are a multiple of this long, so that no loop has a scalar tail.
pub const BATCH_STEP: usize = 16;
/// Blocks per register: enough to repay instruction decoding, yet few enough for the L1 cache.
const BLOCKS: usize = 16;

#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct VectorBlock([u32; BATCH_STEP]);

type Register = [Cell<VectorBlock>; BLOCKS];

/// The registers that programs work in.
#[derive(Default)]
pub struct Machine {
    registers: Vec<Register>,
    /// Scratch registers, one per operand, in which a constant is broadcast over a block.
    constants: Box<[Register; 3]>,
    /// Each program's memory slots, indexed by the number that the caller gives the program.
    memories: Vec<Vec<Register>>,
    /// The iterations that each open loop has left.
    turns_left: Vec<u32>,
    /// The parameters for the next run.
    pub parameters: Vec<f32>,
}

/// An operand's blocks, and a mask for the block index. A constant has one block, and mask 0.
#[derive(Clone, Copy)]
struct OperandBlocks<'a>(&'a Register, usize);

impl OperandBlocks<'_> {
    #[inline(always)]
    fn words<S: Simd>(self, simd: S, block: usize) -> u32x16<S> {
        u32x16::load_array(simd, self.0[block & self.1 & (BLOCKS - 1)].get().0)
    }
}

impl Program {
    /// Runs the program on a new machine, with a column of numbers for each channel.
    pub fn run_once(&self, columns: &mut [impl AsMut<[f32]>], rng: &mut [u32]) {
        let mut channels: Vec<&mut [u32]> =
            columns.iter_mut().map(|column| bytemuck::cast_slice_mut(column.as_mut())).collect();
        Machine::default().run(Level::new(), (0, self), &mut channels, rng);
    }
}

impl Machine {
    /// Runs `program` on `channels`, which hold the bits of f32s. Those that it uses must be as
    /// long as `rng`, which holds each point's RNG state. Each `number` has its own memory slots.
    pub fn run(
        &mut self,
        level: Level,
        (number, program): (usize, &Program),
        channels: &mut [&mut [u32]],
        rng: &mut [u32],
    ) {
        assert!(rng.len().is_multiple_of(BATCH_STEP), "only whole blocks of points can be run");
        if self.registers.len() < program.registers {
            self.registers.resize(program.registers, Register::default());
        }
        if !program.memories.is_empty() {
            self.memories.resize(self.memories.len().max(number + 1), Vec::new());
            self.memories[number].resize(program.memories.len(), Register::default());
        }
        dispatch!(level, simd => {
            for (chunk, rng) in rng.as_chunks_mut().0.chunks_mut(BLOCKS).enumerate() {
                self.run_chunk(simd, (number, program), (channels, chunk * BLOCKS), rng);
            }
        });
    }

    #[inline(always)]
    fn source(&self, place: usize, operand: Operand) -> OperandBlocks<'_> {
        let bits = match operand {
            Operand::Register(register) => {
                return OperandBlocks(&self.registers[register as usize], BLOCKS - 1);
            }
            Operand::Constant(bits, _) => bits,
            Operand::Parameter(number) => self.parameters[number].to_bits(),
        };
        self.constants[place][0].set(VectorBlock([bits; BATCH_STEP]));
        OperandBlocks(&self.constants[place], 0)
    }

    #[inline(always)]
    fn run_chunk<S: Simd>(
        &mut self,
        simd: S,
        (number, program): (usize, &Program),
        (channels, first): (&mut [&mut [u32]], usize),
        rng: &mut [[u32; BATCH_STEP]],
    ) {
        let (blocks, mut next) = (rng.len().min(BLOCKS), 0);
        while let Some(instruction) = program.instructions.get(next) {
            next += 1;
            let target = instruction.target as usize;
            match instruction.op {
                Op::Input(channel) => {
                    let from = &channels[channel].as_chunks().0[first..][..blocks];
                    for (to, from) in self.registers[target].iter().zip(from) {
                        to.set(VectorBlock(u32x16::load_array_ref(simd, from).to_array()));
                    }
                }
                Op::Recall(slot) => self.registers[target] = self.memories[number][slot].clone(),
                Op::Random => {
                    for (to, words) in self.registers[target].iter().zip(&mut *rng) {
                        let mut rng = u32x16::load_array_ref(simd, words);
                        to.set(VectorBlock(
                            primitives::random(&mut rng).bitcast::<u32x16<S>>().to_array(),
                        ));
                        rng.store_array(words);
                    }
                }
                Op::RandomFrom(first) => {
                    let (least, width) = (self.parameters[first], self.parameters[first + 1]);
                    for (to, words) in self.registers[target].iter().zip(&mut *rng) {
                        let mut rng = u32x16::load_array_ref(simd, words);
                        let drawn = primitives::random(&mut rng).mul_add(width, least);
                        to.set(VectorBlock(drawn.bitcast::<u32x16<S>>().to_array()));
                        rng.store_array(words);
                    }
                }
                Op::Loop(turns) => self.turns_left.push(turns),
                Op::Until => {
                    let done = &self.source(0, instruction.operands[0]).0[..blocks];
                    let is_done = done.iter().all(|block| block.get().0 == [!0; BATCH_STEP]);
                    if let Some(left @ 2..) = self.turns_left.pop().filter(|_| !is_done) {
                        self.turns_left.push(left - 1);
                        next = target;
                    }
                }
                _ => self.compute(simd, instruction, &program.tables, blocks),
            }
        }
        for &(channel, operand) in &program.outputs {
            let (from, to) = (self.source(0, operand), channels[channel].as_chunks_mut().0);
            for (block, to) in to[first..][..blocks].iter_mut().enumerate() {
                from.words(simd, block).store_array(to);
            }
        }
        for (slot, &operand) in program.memories.iter().enumerate() {
            let from = self.source(0, operand);
            for (block, to) in self.memories[number][slot][..blocks].iter().enumerate() {
                to.set(VectorBlock(from.words(simd, block).to_array()));
            }
        }
    }

    #[inline(always)]
    fn compute<S: Simd>(
        &self,
        simd: S,
        instruction: &Instruction,
        tables: &[Vec<f32>],
        blocks: usize,
    ) {
        let target = &self.registers[instruction.target as usize][..blocks];
        macro_rules! each {
            ($type:ident, |$($name:ident: $place:literal),+| $result:expr) => {{
                $(let $name = self.source($place, instruction.operands[$place]);)+
                for (block, to) in target.iter().enumerate() {
                    $(let $name: $type<S> = $name.words(simd, block).bitcast();)+
                    to.set(VectorBlock($result.bitcast::<u32x16<S>>().to_array()));
                }
            }};
        }
        match instruction.op {
            Op::Add => each!(f32x16, |a: 0, b: 1| a + b),
            Op::Sub => each!(f32x16, |a: 0, b: 1| a - b),
            Op::Mul => each!(f32x16, |a: 0, b: 1| a * b),
            Op::MulAdd => each!(f32x16, |a: 0, b: 1, c: 2| a.mul_add(b, c)),
            Op::MulSub => each!(f32x16, |a: 0, b: 1, c: 2| a.mul_sub(b, c)),
            Op::Div => each!(f32x16, |a: 0, b: 1| primitives::divide(a, b)),
            Op::Min => each!(f32x16, |a: 0, b: 1| a.min(b)),
            Op::Max => each!(f32x16, |a: 0, b: 1| a.max(b)),
            Op::Abs => each!(f32x16, |a: 0| a.abs()),
            Op::Floor => each!(f32x16, |a: 0| a.floor()),
            Op::Round => each!(f32x16, |a: 0| a.round_ties_even()),
            Op::Trunc => each!(f32x16, |a: 0| a.trunc()),
            Op::Sqrt => each!(f32x16, |a: 0| a.max(0.0).sqrt()),
            Op::SinTurns => {
                each!(f32x16, |a: 0, b: 1, c: 2| primitives::sin_turns(a.mul_add(b, c)))
            }
            Op::CosTurns => {
                each!(f32x16, |a: 0, b: 1, c: 2| primitives::cos_turns(a.mul_add(b, c)))
            }
            Op::Atan2 => each!(f32x16, |a: 0, b: 1| primitives::atan2(a, b)),
            Op::Exp => each!(f32x16, |a: 0, b: 1, c: 2| primitives::exp(a.mul_add(b, c))),
            Op::Log => each!(f32x16, |a: 0| primitives::log(a)),
            Op::Less => each!(f32x16, |a: 0, b: 1| a.simd_lt(b).to_vector()),
            Op::LessOrEqual => each!(f32x16, |a: 0, b: 1| a.simd_le(b).to_vector()),
            Op::Equal => each!(f32x16, |a: 0, b: 1| a.simd_eq(b).to_vector()),
            Op::Select => each!(i32x16, |a: 0, b: 1, c: 2| mask32x16::from_vector(a).select(b, c)),
            Op::And => each!(u32x16, |a: 0, b: 1| a & b),
            Op::Or => each!(u32x16, |a: 0, b: 1| a | b),
            Op::Xor => each!(u32x16, |a: 0, b: 1| a ^ b),
            Op::WordAdd => each!(u32x16, |a: 0, b: 1| a + b),
            Op::WordMul => each!(u32x16, |a: 0, b: 1| a * b),
            Op::WordRem => {
                each!(u32x16, |a: 0, b: 1| u32x16::from_fn(simd, |i| a[i] % b[i].max(1)));
            }
            Op::ShiftLeft(bits) => each!(u32x16, |a: 0| a << bits),
            Op::ShiftRight(bits) => each!(u32x16, |a: 0| a >> bits),
            Op::ToWord => each!(f32x16, |a: 0| a.to_int_precise::<i32x16<S>>()),
            Op::FromWord => each!(i32x16, |a: 0| a.to_float::<f32x16<S>>()),
            Op::Lookup(table) => {
                let (table, last) = (&tables[table][..], tables[table].len() - 1);
                each!(f32x16, |a: 0| {
                    let places: i32x16<S> = a.max(0.0).min(last as f32).to_int();
                    f32x16::from_fn(simd, |i| table[(places[i] as usize).min(last)])
                });
            }
            Op::Carry => each!(u32x16, |a: 0| a),
            Op::Assign => each!(u32x16, |b: 1| b),
            op => unreachable!("{op:?} is no arithmetic"),
        }
    }
}
