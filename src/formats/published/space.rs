//! Tables of 3D maps: twelve coefficients and perhaps a weight.

use super::cells::Line;
use super::columns::{Column, Weighting};
use super::table::{Found, MapRow, MapTable};
use crate::formats::collection::Fault;
use crate::formats::csv;
use crate::scene::{affine_3d, coefficients, parted, singular_values_3d};
use glam::DMat3;

/// The table column of each coefficient: the 3×3 matrix row by row, and then the offset.
type Order = [usize; 12];

const FRACTINTS: Order = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11];
const OFFSETS_IN_ROWS: Order = [0, 1, 2, 4, 5, 6, 8, 9, 10, 3, 7, 11];
const OTHER_ORDERS: &str = "a header of a11 to a33, b1 to b3 and p gives another order";

/// The system under a header that names all twelve numbers, if `lines` have one.
pub fn under_header(lines: &[&Line]) -> Option<Found> {
    let names = |line: &Line| -> Vec<String> {
        let plain = |text: &str| text.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "");
        let names = line.cells.iter().map(|cell| plain(&cell.text));
        names.skip_while(|name| line.is_comment && name.is_empty()).collect()
    };
    let is_header =
        |line: &&&Line| (12..=16).contains(&line.cells.len()) && line.values().count() == 0;
    let (header, order) =
        lines.iter().filter(is_header).find_map(|line| Some((line, order_of(&names(line))?)))?;
    let names = names(header);
    let is_weight = |&place: &usize| {
        !order.as_ref().is_some_and(|order| order.contains(&place))
            && matches!(Column::named(&names[place]), Some(Column::Weight(_)))
    };
    let weight = (0..names.len()).rfind(is_weight);
    let first_letter = names.iter().position(|name| name == "a").unwrap_or(0);
    let places = order.unwrap_or(FRACTINTS.map(|place| first_letter + place));
    let is_row = |line: &&Line| line.number > header.number && line.values().count() > 3;
    let data: Vec<&Line> = lines.iter().copied().filter(is_row).collect();
    let row = |line: &&Line| {
        let number = |&place: &usize| {
            let cause =
                || Fault::at(line.number, format!("there is no number under `{}`", names[place]));
            line.cells.get(place).and_then(|cell| cell.value).ok_or_else(cause)
        };
        let numbers = places.iter().chain(&weight).map(number).collect::<Result<_, _>>()?;
        Ok(MapRow { line: line.number, numbers })
    };
    let rows = data.iter().map(row).collect::<Result<Vec<MapRow>, Fault>>();
    let table = rows
        .and_then(|rows| if order.is_some() { in_order(&rows, FRACTINTS) } else { guessed(&rows) });
    let (first, place) = (data.first()?, names.iter().position(|name| name == "scene"));
    let name = place.and_then(|place| first.cells.get(place));
    let title = name.map_or("", |cell| csv::unguarded(&cell.text)).to_owned();
    Some(Found { is_named: !title.is_empty(), title, line: first.number, count: data.len(), table })
}

/// The order that a header gives. `Some(None)` for a to l, which people assign in several ways.
fn order_of(names: &[String]) -> Option<Option<Order>> {
    let is_lettered =
        |run: &[String]| run.iter().all(|name| name.len() == 1) && run.concat() == "abcdefghijkl";
    if names.windows(12).any(is_lettered) {
        return Some(None);
    }
    let place = |name: String| names.iter().position(|heading| *heading == name);
    let stems = || {
        names.iter().flat_map(|name| {
            [1, 2].map(|cut| name.get(..name.len().saturating_sub(cut)).unwrap_or(""))
        })
    };
    let axes = [["1", "2", "3"], ["0", "1", "2"], ["x", "y", "z"]];
    let ways = || stems().flat_map(|stem| axes.map(|axes| (stem, axes)));
    let matrix: Vec<usize> = ways().find_map(|(stem, axes)| {
        axes.iter()
            .flat_map(|row| axes.map(|column| place(format!("{stem}{row}{column}"))))
            .collect()
    })?;
    let is_apart = |places: &Vec<usize>| places.iter().all(|place| !matrix.contains(place));
    let mut offsets = ways().filter_map(|(stem, axes)| {
        axes.iter().map(|axis| place(format!("{stem}{axis}"))).collect()
    });
    let offset: Vec<usize> = offsets.find(is_apart)?;
    [matrix, offset].concat().try_into().ok().map(Some)
}

/// Reads rows of 12 or 13 numbers in Fractint's order, unless `OFFSETS_IN_ROWS` gives contractions
/// and Fractint's order does not, or it alone gives diagonal ones.
pub fn guessed(rows: &[MapRow]) -> Result<MapTable, Fault> {
    let matrices = |order: Order| {
        rows.iter().map(move |row| affine_3d(order.map(|place| row.numbers[place].value)).matrix3)
    };
    let shrinks = |order| matrices(order).all(|matrix| singular_values_3d(&matrix).0 < 1.0);
    let is_diagonal =
        |order| matrices(order).all(|all| all == DMat3::from_diagonal(all.diagonal()));
    let is_in_rows = shrinks(OFFSETS_IN_ROWS)
        && (!shrinks(FRACTINTS) || is_diagonal(OFFSETS_IN_ROWS) && !is_diagonal(FRACTINTS));
    let (order, layout) = match is_in_rows {
        true => (OFFSETS_IN_ROWS, "three rows of a 3x3 matrix, each with its offset"),
        false => (FRACTINTS, "a 3x3 matrix row by row, and then an offset"),
    };
    let mut table = in_order(rows, order)?;
    table.notes.insert(0, format!("each map is read as {layout}; {OTHER_ORDERS}"));
    Ok(table)
}

/// Reads `rows` in `order`. A thirteenth number is the weight.
fn in_order(rows: &[MapRow], order: Order) -> Result<MapTable, Fault> {
    let map = |row: &MapRow| {
        let (flat, z_part) = parted(&affine_3d(order.map(|place| row.numbers[place].value)));
        (coefficients(&flat), z_part)
    };
    let (maps, z_parts) = rows.iter().map(map).unzip();
    let mut table = MapTable { maps, z_parts, ..MapTable::default() };
    if rows.first().is_some_and(|row| row.numbers.len() > 12) {
        table.take_weights(rows, 12, Weighting::Either)?;
    }
    Ok(table)
}
