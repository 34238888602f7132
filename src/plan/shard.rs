//! One machine's part of a render.

use crate::scene::check_range;
use crate::words;
use std::fmt;
use std::str::FromStr;

const MAX_SHARDS: u64 = 100_000;

/// Part `number`, from 1, of `count`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    pub number: u32,
    pub count: u32,
}

impl Shard {
    pub const WHOLE: Self = Self { number: 1, count: 1 };

    pub fn new(number: u32, count: u32) -> Result<Self, String> {
        check_range("the number of shards", count.into(), 1.0, MAX_SHARDS as f64)?;
        check_range("the shard", number.into(), 1.0, count.into()).map(|()| Self { number, count })
    }

    /// Whether item number `index`, from 0, falls to this shard.
    pub fn owns(self, index: u64) -> bool {
        index % u64::from(self.count) == u64::from(self.number - 1)
    }
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (number, count) = text.split_once('/').ok_or("write a shard as I/N, such as 2/8")?;
        let count = words::parse_whole(count, 1..=MAX_SHARDS)?;
        Ok(Self { number: words::parse_whole(number, 1..=count)? as u32, count: count as u32 })
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.number, self.count)
    }
}
