//! Addresses: the maps that led to a point, latest first.

use super::long_word::LongWord;
use crate::error::{Error, Result};
use crate::plan::keep::KeepRows;
use crate::scene::{Decimal, FINEST_PLACES, Place};
use crate::system::{Hull, Layer, System};
use crate::words;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use std::f64::consts::LOG2_10;
use std::str::FromStr;

const MAX_LENGTH: usize = 1_000_000;
/// Where copies overlap, this many of the likeliest histories are followed.
const MAX_CANDIDATES: usize = 12;

/// `head`, then `cycle` for ever. With no cycle, any allowed history follows.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Address {
    head: Vec<usize>,
    cycle: Vec<usize>,
}

impl FromStr for Address {
    type Err = String;

    /// `0,2,1`; `(0,1)x50` for a block 50 times; a last `(0,1)` for ever; `0,1,...` all for ever.
    fn from_str(text: &str) -> Result<Self, String> {
        let numbers = |list: &str| -> Result<Vec<usize>, String> {
            let parts = list.split([',', ' ']).filter(|part| !part.is_empty());
            parts
                .map(|part| part.parse().map_err(|_| format!("`{part}` is not a map's number")))
                .collect()
        };
        let (mut rest, endless) =
            text.trim().strip_suffix("...").map_or((text, false), |rest| (rest, true));
        let mut address = Self::default();
        while let Some((before, inside)) = rest.split_once('(') {
            let (block, after) = inside.split_once(')').ok_or("a `(` is not closed")?;
            address.head.extend(numbers(before)?);
            let block = numbers(block)?;
            let Some(counted) = after.strip_prefix(['x', '*']) else {
                if !numbers(after)?.is_empty() {
                    return Err("only the last block can repeat for ever; write (0,1)x5".to_owned());
                }
                (address.cycle, rest) = (block, "");
                break;
            };
            let (count, after) = counted.split_once(',').unwrap_or((counted, ""));
            let room = MAX_LENGTH.saturating_sub(address.head.len()) / block.len().max(1);
            address.head.extend(block.repeat(words::parse_whole(count, 0..=room as u64)? as usize));
            rest = after;
        }
        address.head.extend(numbers(rest)?);
        if endless && address.cycle.is_empty() {
            address.cycle = std::mem::take(&mut address.head);
        }
        if address == Self::default() {
            Err("an address needs at least one map".to_owned())
        } else {
            Ok(address)
        }
    }
}

fn addressable(system: &System) -> Result<(&Layer, &Hull)> {
    match &system.layers[..] {
        [layer @ Layer { hull: Some(hull), .. }] => Ok((layer, hull)),
        _ => Err(Error::Scene(
            "addresses need one list of affine maps of the plane, with a bounded attractor"
                .to_owned(),
        )),
    }
}

impl Address {
    /// The address that starts with `head`, and goes on with any allowed history.
    pub fn starting(head: Vec<usize>) -> Self {
        Self { head, cycle: Vec::new() }
    }

    /// The point with this history, to more digits than the deepest zoom shows.
    pub fn place(&self, system: &System) -> Result<Place> {
        let ((layer, hull), chooser) = (addressable(system)?, &system.chooser);
        let last = layer.maps.len() - 1;
        if let Some(map) = self.head.iter().chain(&self.cycle).find(|&&map| map > last) {
            return Err(Error::Scene(format!("the address has map {map}, but the last is {last}")));
        }
        let log_finest = -f64::from(FINEST_PLACES + 14) * LOG2_10;
        let mut word = LongWord::identity(&Place::default(), log_finest, hull).then(&system.finish);
        let (mut keep, mut row) = (KeepRows::new(chooser), 0);
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(0);
        let mut given = self.head.iter().chain(self.cycle.iter().cycle()).copied();
        for position in 0..2 * MAX_LENGTH {
            if (word.log_scale() as f64) < log_finest {
                let (units, bits) = word.image_of(layer.start.truncate());
                return Ok(Place(
                    units.map(|units| Decimal::from_fixed(&units, bits, FINEST_PLACES)),
                ));
            }
            let map = given.next().unwrap_or_else(|| {
                // The largest of u^(1/odds) picks in proportion to the odds. A flat map would
                // leave only a line to look at, so it comes last.
                let mut key = |map: usize| {
                    let flatness =
                        if layer.maps[map].matrix2.determinant() == 0.0 { 1e12 } else { 1.0 };
                    (flatness * rng.random::<f64>().ln() / keep.extend(chooser, row, map).1, map)
                };
                chooser
                    .used_maps()
                    .map(&mut key)
                    .max_by(|a, b| a.0.total_cmp(&b.0))
                    .map_or(0, |best| best.1)
            });
            let (next_row, odds) = keep.extend(chooser, row, map);
            if odds == 0.0 {
                return Err(Error::Scene(format!(
                    "no point has this address: the weights or the rule forbid map \
                         {map} at position {position}"
                )));
            }
            (word, row) = (word.then(&layer.maps[map]), next_row);
        }
        Err(Error::Scene("the address's maps do not shrink to a point".to_owned()))
    }
}

/// A history read back from a point.
pub struct Located {
    /// The history's maps, latest first.
    pub maps: Vec<usize>,
    /// False if the point lies in a gap of the last copy, before the tolerance is reached.
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "for the command line"))]
    pub on_attractor: bool,
}

/// The likeliest history of a point within 2^`log_tolerance` of `place`, up to `most` maps long.
pub fn locate(system: &System, place: &Place, log_tolerance: f64, most: usize) -> Result<Located> {
    struct PossibleAddress {
        word: LongWord,
        log_length: f64,
        log_mass: f64,
        row: u32,
        /// The index in `steps` of the word's innermost map.
        step: Option<usize>,
    }
    let ((layer, hull), chooser) = (addressable(system)?, &system.chooser);
    let (hull, mut keep) = (hull.simplified(64), KeepRows::new(chooser));
    let word = LongWord::identity(place, log_tolerance, &hull).then(&system.finish);
    let mut candidates =
        vec![PossibleAddress { word, log_length: f64::MAX, log_mass: 0.0, row: 0, step: None }];
    let mut steps: Vec<(usize, Option<usize>)> = Vec::new();
    let mut on_attractor = true;
    for _ in 0..most {
        let mut next = Vec::new();
        for (outer, map) in
            candidates.iter().flat_map(|outer| chooser.used_maps().map(move |map| (outer, map)))
        {
            let (word, (row, odds)) =
                (outer.word.then(&layer.maps[map]), keep.extend(chooser, outer.row, map));
            if let Some(extent) = word.meets(&hull, log_tolerance).filter(|_| odds > 0.0) {
                let step = Some(steps.len());
                steps.push((map, outer.step));
                let (log_length, log_mass) = (extent.log_length, outer.log_mass + odds.log2());
                next.push(PossibleAddress { word, log_length, log_mass, row, step });
            }
        }
        next.sort_by(|a, b| b.log_mass.total_cmp(&a.log_mass));
        next.truncate(MAX_CANDIDATES);
        on_attractor = !next.is_empty();
        // Copies this near the tolerance in size can no longer be told from their neighbours.
        if next.iter().all(|inner| inner.log_length < log_tolerance + 2.0) {
            break;
        }
        candidates = next;
    }
    let inner_first = std::iter::successors(candidates[0].step, |&step| steps[step].1);
    let mut maps: Vec<usize> = inner_first.map(|step| steps[step].0).collect();
    maps.reverse();
    Ok(Located { maps, on_attractor })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blocks_repeat_a_number_of_times_or_for_ever() {
        let read =
            |text: &str| text.parse::<Address>().map(|address| (address.head, address.cycle));
        assert_eq!(read("0,2,1"), Ok((vec![0, 2, 1], vec![])));
        assert_eq!(read("0,2,1,..."), Ok((vec![], vec![0, 2, 1])));
        assert_eq!(read("3,(0,1)x2,2,(4)"), Ok((vec![3, 0, 1, 0, 1, 2], vec![4])));
        for bad in ["", "()", "(0", "(0),1", "-1", "(0)x1e9", "a"] {
            assert!(read(bad).is_err(), "{bad}");
        }
    }
}
