//! A point on its way through a map.

use crate::program::{Num, Vec3, vec3};

/// The position of each number of a [`Point`] among a recording's channels. Channels before `SumX`
/// carry over from one map to the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Channel {
    X,
    Y,
    Z,
    Index,
    Red,
    Green,
    Blue,
    Hidden,
    Started,
    Layer,
    CellSize,
    SumX,
    SumY,
    SumZ,
    BlendedIndex,
    Painted,
}

impl Channel {
    pub const LASTING: usize = Self::SumX as usize;
    pub const COUNT: usize = Self::Painted as usize + 1;
}

#[derive(Clone, Copy, Debug)]
pub struct Point {
    /// The point's position. Within a map, this is the input to the variations.
    pub position: Vec3,
    /// The point's place in the palette.
    pub index: Num,
    /// The point's RGB colour, each part from 0 to 1, in flames that set colours directly.
    pub color: Vec3,
    /// The chance that the point is not drawn.
    pub hidden: Num,
    /// 0 for a new walker, and 1 once a variation has given it a starting point.
    pub started: Num,
    /// The number of the flame layer that the point belongs to.
    pub layer: Num,
    /// The side of a film cell, set only when the point is plotted.
    pub cell_size: Num,
    /// The sum of the variations' results so far.
    pub sum: Vec3,
    /// `index` before any variation changed it.
    pub blended_index: Num,
    /// 1 once a variation of this map has set `color`, and else 0.
    pub painted: Num,
}

impl Point {
    /// Lets `change` see a recording's channels as a point.
    pub fn edit(channels: &mut [Num], change: impl FnOnce(&mut Self)) {
        let one = |channel: Channel| channels[channel as usize];
        let three = |[x, y, z]: [Channel; 3]| vec3(one(x), one(y), one(z));
        let mut point = Self {
            position: three([Channel::X, Channel::Y, Channel::Z]),
            index: one(Channel::Index),
            color: three([Channel::Red, Channel::Green, Channel::Blue]),
            hidden: one(Channel::Hidden),
            started: one(Channel::Started),
            layer: one(Channel::Layer),
            cell_size: one(Channel::CellSize),
            sum: three([Channel::SumX, Channel::SumY, Channel::SumZ]),
            blended_index: one(Channel::BlendedIndex),
            painted: one(Channel::Painted),
        };
        change(&mut point);
        let Self { position: at, index, color, hidden, started, layer, cell_size, sum, .. } = point;
        let (lasting, passing) = channels.split_at_mut(Channel::LASTING);
        let Vec3 { x: red, y: green, z: blue } = color;
        lasting.copy_from_slice(&[
            at.x, at.y, at.z, index, red, green, blue, hidden, started, layer, cell_size,
        ]);
        passing.copy_from_slice(&[sum.x, sum.y, sum.z, point.blended_index, point.painted]);
    }
}
