//! What a recording holds.

/// A node's place in its recording. Operands come before the nodes that use them.
pub(super) type Id = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Type {
    Number,
    Mask,
    Bits,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Op {
    /// A constant that is the same in every scene, as the bits of an f64.
    Literal(u64),
    /// A number from the scene, which is the same for every point.
    Argument,
    Input(usize),
    /// What this lane last remembered in a slot; at first 0.
    Recall(usize),
    Random,
    /// A number that is given anew for each run, and is the same for every point.
    Parameter(usize),
    /// That parameter, plus a random share of the next one.
    RandomFrom(usize),
    Add,
    Sub,
    Mul,
    /// The first two operands' product, plus or minus the third. Only the CPU's programs have them.
    MulAdd,
    MulSub,
    /// `a * b + (c * d + e)` and `a * b - c * d`. Only the CPU's programs have them.
    AddProducts,
    SubProducts,
    Div,
    Min,
    Max,
    Abs,
    Floor,
    Round,
    Trunc,
    Sqrt,
    /// In the CPU's programs, `Floor`, `SinTurns`, `CosTurns` and `Exp` take three operands: `a * b + c`.
    SinTurns,
    CosTurns,
    Atan2,
    Exp,
    Log,
    Less,
    LessOrEqual,
    Equal,
    Select,
    And,
    Or,
    Xor,
    WordAdd,
    WordMul,
    WordRem,
    ShiftLeft(u32),
    ShiftRight(u32),
    ToWord,
    FromWord,
    Lookup(usize),
    /// Declares a loop's variable; the operand is its first value.
    Carry,
    Loop(u32),
    /// Gives a loop's variable its next value.
    Assign,
    /// Ends the loop if its operand holds, and else starts the next turn.
    Until,
}

#[derive(Clone, Debug)]
pub(super) struct Node {
    pub op: Op,
    pub operands: Vec<Id>,
    pub kind: Type,
    /// The node's value, unless it depends on the point. A mask is 0 or 1.
    pub value: Option<f64>,
}

impl Node {
    /// Whether the node has the same value in every scene.
    pub fn is_literal(&self) -> bool {
        matches!(self.op, Op::Literal(_))
    }

    /// Whether the node has the same value for every point.
    pub fn is_scalar(&self) -> bool {
        self.value.is_some() || matches!(self.op, Op::Parameter(_))
    }
}

/// How some channels' new values follow from the old ones.
#[derive(Clone, Debug, Default)]
pub struct Recording {
    pub(super) nodes: Vec<Node>,
    pub(super) tables: Vec<Vec<f32>>,
    /// Each channel that changes, with its new value.
    pub(super) outputs: Vec<(usize, Id)>,
    /// The new value of each slot of memory.
    pub(super) memories: Vec<Id>,
}

impl Recording {
    pub fn writes(&self, channel: usize) -> bool {
        self.outputs.iter().any(|&(written, _)| written == channel)
    }

    /// Whether the new value of any of `outputs` depends on any of `inputs`.
    pub fn depends(&self, outputs: impl Fn(usize) -> bool, inputs: impl Fn(usize) -> bool) -> bool {
        let is_used = self.used_by(outputs);
        let mut used = self.nodes.iter().zip(is_used).filter(|(_, is_used)| *is_used);
        used.any(|(node, _)| matches!(node.op, Op::Input(channel) if inputs(channel)))
    }

    /// Whether any result depends on a random number.
    pub fn is_random(&self) -> bool {
        self.steps(&self.used_by(|_| true)).any(|(_, node)| node.op == Op::Random)
    }

    /// How many operations each point takes, with a loop's counted once.
    pub fn operations(&self) -> usize {
        self.steps(&self.used_by(|_| true)).count()
    }

    /// The most iterations that the recording's loops can take in all.
    pub fn max_turns(&self) -> u32 {
        let (mut repeats, mut total) = (vec![1u32], 0u32);
        for (_, node) in self.steps(&self.used_by(|_| true)) {
            match node.op {
                Op::Loop(turns) => {
                    let turns = turns.saturating_mul(repeats[repeats.len() - 1]);
                    total = total.saturating_add(turns);
                    repeats.push(turns);
                }
                Op::Until => drop(repeats.pop()),
                _ => {}
            }
        }
        total
    }

    /// The used nodes that must be computed for each point, in order.
    pub(super) fn steps(&self, is_used: &[bool]) -> impl Iterator<Item = (Id, &Node)> {
        self.nodes.iter().enumerate().filter(|&(id, node)| is_used[id] && node.value.is_none())
    }

    /// The nodes that are the new values of channels and of memory.
    pub(super) fn results(&self) -> impl Iterator<Item = Id> {
        self.outputs.iter().map(|&(_, id)| id).chain(self.memories.iter().copied())
    }

    #[cfg(test)]
    pub fn remembers(&self) -> bool {
        !self.memories.is_empty()
    }

    /// For each node, whether memory or one of these outputs needs it.
    pub(super) fn used_by(&self, outputs: impl Fn(usize) -> bool) -> Vec<bool> {
        // A loop's variable needs what is assigned to it, and the loop's two ends.
        let mut also: Vec<Vec<Id>> = vec![Vec::new(); self.nodes.len()];
        let mut open: Vec<Vec<Id>> = Vec::new();
        for (id, node) in self.nodes.iter().enumerate() {
            match node.op {
                Op::Loop(_) => open.push(vec![id]),
                Op::Assign => {
                    also[node.operands[0]].push(id);
                    open.last_mut().into_iter().for_each(|open| open.push(node.operands[0]));
                }
                Op::Until => {
                    let closed = open.pop().unwrap_or_default();
                    closed[1..].iter().for_each(|&carry| also[carry].extend([closed[0], id]));
                }
                _ => {}
            }
        }
        let wanted = self.outputs.iter().filter(|(channel, _)| outputs(*channel));
        let mut pending: Vec<Id> = wanted.map(|&(_, id)| id).chain(self.memories.clone()).collect();
        let mut is_used = vec![false; self.nodes.len()];
        while let Some(id) = pending.pop() {
            if !std::mem::replace(&mut is_used[id], true) && self.nodes[id].value.is_none() {
                pending.extend(self.nodes[id].operands.iter().chain(&also[id]));
            }
        }
        is_used
    }
}

/// The nearest f32 that is finite and not denormal, since denormals are slow. NaN becomes 1e30.
pub(super) fn narrow(value: f64) -> f32 {
    match value.abs() {
        size if size.is_nan() => 1e30,
        size if size < 1e-37 => 0.0,
        _ => value.clamp(-3e38, 3e38) as f32,
    }
}
