//! The `[polygon]` and `[polyhedron]` tables.

use super::codec::{Codec, list, number, numbers, quoted, within, word};
use super::field::Field;
use super::keys::{self, Keys, Written};
use crate::error::Result;
use crate::scene::{Corners, Cut, Cuts, MAX_MAGNITUDE, MAX_MAPS, Polygon, Targets};
use crate::words::exact;

fn plain_keys(keys: &mut Keys, polygon: &mut Polygon) {
    keys.add("cut", &mut polygon.cuts, Codec::new(word().read, write_cuts).always_written());
    keys.add("targets", &mut polygon.targets, Codec::new(read_targets, quoted));
    keys.add("weights", &mut polygon.weights, within([0.0, MAX_MAGNITUDE]).list().optional());
    keys.add("turn", &mut polygon.turn_degrees, number());
}

pub fn read(field: Field) -> Result<Polygon> {
    let regular = if field.key == "polygon" { "n" } else { "name" };
    let mut polygon = Polygon::regular(3);
    keys::read(field, plain_keys, &mut polygon, &[regular, "vertices", "ratio"])?;
    polygon.corners = match (field.get(regular), field.get("vertices")) {
        (Some(n), None) if regular == "n" => {
            Corners::Regular(n.whole(3..=MAX_MAPS as u64)? as usize)
        }
        (Some(name), None) => Corners::Solid(name.parsed()?),
        (None, Some(vertices)) => vertices
            .blame(Corners::listed(&vertices.list(|point| point.list(Field::coefficient))?))?,
        _ => return Err(field.error(format!("give either `{regular}` or `vertices`"))),
    };
    match (field.get("cut"), field.read("ratio", Field::parsed)?) {
        (Some(_), Some(_)) => Err(field.error("give `cut` or `ratio`, not both")),
        (_, ratios) => {
            Ok(Polygon { cuts: ratios.map_or(polygon.cuts, Cuts::read_as_ratios), ..polygon })
        }
    }
}

pub fn write(polygon: &mut Polygon) -> Written {
    let corners = match &polygon.corners {
        Corners::Regular(count) => ("n", count.to_string()),
        Corners::Solid(solid) => ("name", quoted(solid)),
        Corners::InSpace(all) => ("vertices", list(all.iter().map(|at| numbers(at.as_ref())))),
        Corners::Free(all) => ("vertices", list(all.iter().map(|at| numbers(at.as_ref())))),
    };
    [vec![corners], keys::write(plain_keys, polygon, &mut Polygon::regular(3))].concat()
}

fn read_targets(field: Field) -> Result<Targets> {
    let is_none = !field.source.is_checked && field.text()?.is_empty();
    if is_none { Ok(Targets::points([])) } else { field.parsed() }
}

fn write_cuts(cuts: &Cuts) -> String {
    let cut = |cut: &Cut| if let &Cut::Value(value) = cut { exact(value) } else { quoted(cut) };
    match cuts {
        Cuts::Each(cuts) if cuts.len() == 1 => cut(&cuts[0]),
        Cuts::Each(cuts) => list(cuts.iter().map(cut)),
        Cuts::Sweep(..) => quoted(cuts),
    }
}
