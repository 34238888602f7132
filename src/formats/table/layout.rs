//! Finds the maps in a grid of cells. What could be read two ways gets a note, or is refused.

use super::Table;
use super::cells::{Cell, Line, starts_with_spreadsheet_error};
use super::columns::{Column, Columns};
use crate::formats::collection::Fault;
use crate::formats::text::excerpt;

const FORMULA: &str = "x' = ax + by + e, y' = cx + dy + f";
const LAYOUTS: &str = "a table has a row or a column for each map, of a b c d e f and an \
                       optional weight; --columns gives another order";
/// A line with words in it and at most this many numbers is a title, a remark or a total.
const MOST_NUMBERS_IN_PROSE: usize = 3;

/// The numbers of one map, and the line where they start.
type Row = (usize, Vec<f64>);

pub(super) fn read(lines: &[Line], given: Option<&Columns>) -> Result<Table, Fault> {
    let header = lines.iter().position(|line| headings(line).is_whole());
    let mut table = match (labelled_columns(lines)?, header, given) {
        (Some((columns, rows)), ..) => assemble(&rows, given.unwrap_or(&columns))?,
        (None, Some(header), None) => under_header(&lines[header], &lines[header + 1..])?,
        (None, _, given) => without_header(lines, given)?,
    };
    if given.is_none() && table.notes.is_empty() {
        table
            .notes
            .push(format!("the letters are read as in {FORMULA}; --columns gives another order"));
    }
    Ok(table)
}

fn headings(line: &Line) -> Columns {
    let mut columns = Columns(line.cells.iter().map(|cell| Column::named(&cell.text)).collect());
    // A last `w` is a weight; a first one numbers the maps.
    let after = columns.0.iter().rposition(Option::is_some).map_or(0, |last| last + 1);
    if columns.position(Column::Weight).is_none()
        && line.cells.get(after).is_some_and(|cell| cell.text.eq_ignore_ascii_case("w"))
    {
        columns.0[after] = Some(Column::Weight);
    }
    columns
}

fn not_a_number(line: &Line, cell: &Cell) -> Fault {
    let cause = if cell.text.is_empty() {
        "a cell is empty".to_owned()
    } else {
        format!("`{}` is not a finite number", excerpt(&cell.text))
    };
    Fault::at(line.number, cause)
}

/// Whether a cell that is no number was meant as one, like `NaN`, `0.5x` or `#DIV/0!`.
fn is_broken_number(cell: &Cell) -> bool {
    let text = cell.text.trim_start_matches(['-', '+']).to_lowercase();
    let numeric = text.starts_with(|c: char| c.is_ascii_digit() || c == '.')
        && text.contains(['.', ',', '/', 'e'])
        && !text.contains(' ');
    cell.value.is_none()
        && (numeric
            || ["nan", "inf", "infinity", "∞"].contains(&&*text)
            || starts_with_spreadsheet_error(&cell.text))
}

/// The longest unbroken run of numbers in `cells`, which a label may precede and prose follow.
fn run(line: &Line, cells: &[Cell]) -> Result<Vec<f64>, Fault> {
    let runs = cells.split(|cell| cell.value.is_none() && !is_broken_number(cell));
    let longest = runs.rev().max_by_key(|run| run.len()).unwrap_or_default();
    longest.iter().map(|cell| cell.value.ok_or_else(|| not_a_number(line, cell))).collect()
}

fn holds_a_map(line: &Line) -> bool {
    line.values().count() > if line.is_all_numbers() { 0 } else { MOST_NUMBERS_IN_PROSE }
}

/// A column for each map, where each line starts with its letter.
fn labelled_columns(lines: &[Line]) -> Result<Option<(Columns, Vec<Row>)>, Fault> {
    let label = |line: &Line| {
        Column::named(&line.filled().next()?.text).filter(|_| line.values().next().is_some())
    };
    let labelled: Vec<&Line> = lines.iter().filter(|line| label(line).is_some()).collect();
    let columns = Columns(labelled.iter().map(|line| label(line)).collect());
    let mut rows = labelled
        .iter()
        .map(|line| Ok((line.number, run(line, &line.cells)?)))
        .collect::<Result<Vec<Row>, _>>()?;
    // Maps that are merely lettered a to f come under a header of their own.
    if !columns.is_whole() || lines.iter().any(|line| headings(line).is_whole()) {
        return Ok(None);
    }
    let last = labelled[labelled.len() - 1].number;
    if let Some(stray) = lines.iter().find(|line| {
        line.number > labelled[0].number
            && label(line).is_none()
            && line.values().count() == rows[0].1.len()
            && line.number <= last + 1
    }) {
        return Err(Fault::at(stray.number, "this line's label is none of a, b, c, d, e, f and p"));
    }
    same_lengths(&rows)?;
    rows = transposed(&rows);
    Ok(Some((columns, rows)))
}

fn same_lengths(rows: &[Row]) -> Result<(), Fault> {
    let length = |row: &Row| row.1.len();
    let usual = rows.iter().map(length).max().unwrap_or_default();
    rows.iter().find(|row| length(row) != usual).map_or(Ok(()), |odd| {
        Err(Fault::at(
            odd.0,
            format!(
                "this line has {} numbers in a row where another has {usual}; {LAYOUTS}",
                length(odd)
            ),
        ))
    })
}

fn transposed(rows: &[Row]) -> Vec<Row> {
    (0..rows[0].1.len())
        .map(|map| (rows[0].0, rows.iter().map(|row| row.1[map]).collect()))
        .collect()
}

fn under_header(header: &Line, below: &[Line]) -> Result<Table, Fault> {
    let headings = headings(header);
    let columns = Columns(headings.0.iter().copied().filter(Option::is_some).collect());
    let in_place = |line: &Line| -> Result<Vec<f64>, Fault> {
        let cell = |index: usize| {
            line.cells
                .get(index)
                .ok_or_else(|| Fault::at(line.number, "this line is shorter than the header"))
        };
        let known = headings.0.iter().enumerate().filter(|(_, column)| column.is_some());
        known
            .map(|(index, _)| {
                cell(index).and_then(|cell| cell.value.ok_or_else(|| not_a_number(line, cell)))
            })
            .collect()
    };
    let side_by_side =
        headings.0.split(Option::is_none).any(|known| known.len() == columns.0.len());
    let data: Vec<&Line> =
        below.iter().filter(|line| holds_a_map(line) || in_place(line).is_ok()).collect();
    let is_last = |line: &Line| data.last().is_some_and(|last| last.number == line.number);
    let is_total = |line: &&Line| {
        is_last(line)
            && line
                .filled()
                .next()
                .is_some_and(|cell| ["total", "sum"].contains(&&*cell.text.to_lowercase()))
    };
    let read = |(index, line): (usize, &Line)| {
        // Where words were cut at spaces, or the header has no corner cell, places do not line up.
        let lined_up = line.cells.len() == header.cells.len() || !side_by_side;
        let numbers = run(line, &line.cells);
        match numbers.as_deref() {
            _ if lined_up && in_place(line).is_ok() => in_place(line),
            Ok(numbers) if side_by_side && numbers.len() == columns.0.len() && !lined_up => {
                Ok(numbers.to_vec())
            }
            Ok([label, numbers @ ..])
                if side_by_side
                    && numbers.len() == columns.0.len()
                    && [index, index + 1].contains(&(*label as usize))
                    && label.fract() == 0.0 =>
            {
                Ok(numbers.to_vec())
            }
            Ok(numbers)
                if numbers.len() > columns.0.len()
                    && line.cells[header.cells.len().min(line.cells.len())..]
                        .iter()
                        .any(|cell| cell.value.is_some()) =>
            {
                Err(Fault::at(line.number, "this line has more numbers than the header has names"))
            }
            _ => in_place(line),
        }
        .map(|numbers| (line.number, numbers))
    };
    let rows = data
        .iter()
        .copied()
        .filter(|line| !is_total(line))
        .enumerate()
        .map(read)
        .collect::<Result<Vec<Row>, _>>()?;
    let (Some(first), false) = (data.first(), rows.is_empty()) else {
        return Err(Fault::at(header.number, "there are no numbers under this header"));
    };
    let name = header.cells.iter().zip(&first.cells).find(|(heading, _)| heading.text == "scene");
    let mut table = assemble(&rows, &columns)?;
    let next = headings.0.iter().rposition(Option::is_some).map_or(0, |last| last + 1);
    if let (None, Some(heading), Some(Cell { value: Some(_), .. })) =
        (&table.weights, header.cells.get(next), first.cells.get(next))
    {
        table.notes.push(format!(
            "the column `{}` is not used; if it holds weights, call it p",
            excerpt(&heading.text)
        ));
    }
    Ok(Table { name: name.map(|(_, cell)| cell.text.clone()).unwrap_or_default(), ..table })
}

fn without_header(lines: &[Line], given: Option<&Columns>) -> Result<Table, Fault> {
    let data = lines.iter().filter(|line| holds_a_map(line));
    let mut rows = data
        .map(|line| Ok((line.number, run(line, &line.cells)?)))
        .collect::<Result<Vec<Row>, _>>()?;
    // A first line may count the maps; some programs then end with a line of four for the view.
    if let [(_, count), rest @ ..] = &rows[..]
        && let &[count] = &count[..]
    {
        let view_line = usize::from(rest.last().is_some_and(|row| row.1.len() == 4));
        if count == (rest.len() - view_line) as f64 {
            rows = rest[..rest.len() - view_line].to_vec();
        }
    }
    let Some(&(line, _)) = rows.first() else {
        return Err(Fault::at(
            lines.first().map_or(1, |line| line.number),
            format!("no scene, entry or table of numbers is here; {LAYOUTS}"),
        ));
    };
    same_lengths(&rows)?;
    let width = rows[0].1.len();
    if let Some(columns) = given {
        let by_columns = width != columns.0.len() && rows.len() == columns.0.len();
        return assemble(&if by_columns { transposed(&rows) } else { rows }, columns);
    }

    let column =
        |rows: &[Row], index: usize| rows.iter().map(|row| row.1[index]).collect::<Vec<f64>>();
    let are_chances = |values: &[f64]| {
        values.iter().all(|&p| p >= 0.0)
            && [1.0, 100.0].iter().any(|all| (values.iter().sum::<f64>() / all - 1.0).abs() < 0.021)
    };
    let weights_below = rows.len() == 7
        && width > 1
        && are_chances(&rows[6].1)
        && !are_chances(&column(&rows, width - 1));
    let numbered = rows.len() > 1
        && [0.0, 1.0]
            .iter()
            .any(|first| (0..).zip(&rows).all(|(index, row)| row.1[0] == first + f64::from(index)));
    let (mut rows, each) =
        if weights_below { (transposed(&rows), "column") } else { (rows, "row") };
    if numbered && !weights_below && width > 6 {
        rows.iter_mut().for_each(|row| _ = row.1.remove(0));
    }
    let count = rows[0].1.len();
    if !matches!(count, 6 | 7) {
        return Err(Fault::at(
            line,
            format!("this layout, of {count} numbers a line, is not one that is read; {LAYOUTS}"),
        ));
    }
    let mut table = assemble(&rows, &Columns::usual(count))?;
    let order = if count == 7 { "a b c d e f p" } else { "a b c d e f" };
    table.notes.push(format!(
        "with no header, each {each} is read as {order} in {FORMULA}; --columns gives another order"
    ));
    if let Some(totals) = table.weights.as_mut().filter(|p| {
        p.len() > 1
            && p.is_sorted_by(|a, b| a < b)
            && matches!(p.last(), Some(1.0 | 100.0))
            && !are_chances(p)
    }) {
        (1..totals.len()).rev().for_each(|index| totals[index] -= totals[index - 1]);
        table
            .notes
            .push("the weights rise to a whole, so they are read as running totals".to_owned());
    }
    Ok(table)
}

fn assemble(rows: &[Row], columns: &Columns) -> Result<Table, Fault> {
    let mut table =
        Table { weights: columns.position(Column::Weight).map(|_| Vec::new()), ..Table::default() };
    for (line, numbers) in rows {
        if numbers.len() != columns.0.len() {
            return Err(Fault::at(
                *line,
                format!(
                    "a map here has {} numbers, for {} columns",
                    numbers.len(),
                    columns.0.len()
                ),
            ));
        }
        let value = |column| columns.position(column).map_or(0.0, |index| numbers[index]);
        if value(Column::Weight) < 0.0 {
            return Err(Fault::at(
                *line,
                format!("the weight {} is negative; {LAYOUTS}", value(Column::Weight)),
            ));
        }
        table.rows.push(std::array::from_fn(|index| value(Column::Coefficient(index))));
        table.weights.iter_mut().for_each(|weights| weights.push(value(Column::Weight)));
    }
    Ok(table)
}
