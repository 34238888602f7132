//! Finds the maps in one plain table: under a header, beside labels, or with neither.

use super::cells::{Line, TableCell, starts_with_spreadsheet_error};
use super::columns::{Column, Columns, Weighting};
use super::names::is_among;
use super::order::{Hints, not_understood, note_on, noted_table};
use super::parser::evaluate;
use super::space;
use super::table::{Found, MapRow, MapTable, misfit, same_lengths, transposed};
use super::value::Number;
use crate::formats::collection::Fault;
use crate::formats::csv;
use crate::formats::text::excerpt;

/// A line with words in it and at most this many numbers is a title, a remark or a total.
const MAX_NUMBERS_IN_PROSE: usize = 3;
const MAX_HEADINGS: usize = 64;

/// The systems in `lines`: none, one, or one for each name in a column of names.
pub fn read(lines: &[&Line], hints: Hints) -> Vec<Found> {
    if let Some(found) = space::under_header(lines).filter(|_| hints.given.is_none()) {
        return vec![found];
    }
    let header = lines.iter().position(|line| is_header(line, hints));
    let labelled: Vec<&Line> = lines.iter().copied().filter(|line| label(line).is_some()).collect();
    let wide = lines.iter().filter(|line| line.longest_run() > MAX_NUMBERS_IN_PROSE).count();
    let Some(first) = lines.iter().find(|line| holds_numbers(line)).or(header.map(|at| &lines[at]))
    else {
        return Vec::new();
    };
    let names: Vec<&str> =
        labelled.iter().filter_map(|line| label(line)).take(MAX_HEADINGS).collect();
    let columns = Columns::named(&names, hints.stated.letters(first.number));
    // Row labels a to f name coefficients only if there is no header; under one they name maps.
    let unnamed = |table| vec![(String::new(), table)];
    let (mut systems, count) = match (header, hints.given) {
        (None, _) if columns.is_whole() => {
            (unnamed(beside_labels(lines, &labelled, columns, hints)), labelled[0].values().count())
        }
        (Some(at), None) => (under_header(lines[at], &lines[at + 1..], hints), wide),
        _ => (unnamed(without_header(&lines[header.map_or(0, |at| at + 1)..], hints)), wide),
    };
    let weights = labelled.iter().find_map(|line| Some((line, weighting(line)?)));
    let has_brackets =
        |line: &&Line| holds_numbers(line) && line.cells[1..].iter().any(TableCell::is_bracketed);
    let brackets =
        lines.iter().any(has_brackets).then_some("numbers in brackets are read as negative");
    for (_, read) in &mut systems {
        let Ok(table) = read else { continue };
        table.notes.extend(brackets.map(str::to_owned));
        let (None, Some((line, weighting))) = (&table.weights, weights) else { continue };
        match (line.values().count(), table.maps.len()) {
            (found, count) if found == count => {
                table.set_weights(line.values().collect(), weighting)
            }
            (found, count) => *read = Err(misfit(line.number, found, "probabilities", count)),
        }
    }
    let found = |(title, table): (String, Result<MapTable, Fault>)| {
        let count = table.as_ref().map_or(count, |table| table.maps.len());
        Found { is_named: !title.is_empty(), title, line: first.number, count, table }
    };
    systems.into_iter().map(found).collect()
}

pub fn is_header(line: &Line, hints: Hints) -> bool {
    let may_be = line.cells.len() > 2
        && line.values().count() <= MAX_NUMBERS_IN_PROSE
        && !line.text.contains(['=', '{']);
    // A sentence may well name a to f.
    let is_sentence = |columns: &Columns| {
        line.filled().count() > 2 * columns.0.iter().flatten().count()
            && line.cells.iter().all(|cell| !cell.text.contains(' '))
    };
    let columns = may_be.then(|| headings(line, hints));
    columns.is_some_and(|columns| columns.is_whole() && !is_sentence(&columns))
}

pub fn holds_numbers(line: &Line) -> bool {
    holds_a_map(line) || label(line).is_some()
}

fn holds_a_map(line: &Line) -> bool {
    line.values().count() > if line.is_all_numbers() { 0 } else { MAX_NUMBERS_IN_PROSE }
}

/// The name of the coefficient that a line starts with, if it goes on with numbers.
fn label<'a>(line: &'a Line) -> Option<&'a str> {
    let mut cells = line.filled();
    let (first, second) = cells.next().zip(cells.next())?;
    let has_number = second.value.is_some() || is_broken_number(second);
    (has_number && !line.is_comment && Column::may_be_named(&first.text)).then_some(&first.text)
}

fn weighting(line: &Line) -> Option<Weighting> {
    Column::named(label(line)?)?.weighting()
}

fn headings(line: &Line, hints: Hints) -> Columns {
    let names: Vec<&str> = line.cells.iter().take(MAX_HEADINGS).map(|cell| &*cell.text).collect();
    let mut columns = Columns::named(&names, hints.stated.letters(line.number));
    // A last `w` is a weight; a first one numbers the maps.
    let after = columns.0.iter().rposition(Option::is_some).map_or(0, |last| last + 1);
    if columns.weight().is_none() && names.get(after).is_some_and(|name| is_among(name, "w W %")) {
        columns.0[after] = Some(Column::Weight(Weighting::Either));
    }
    columns
}

fn not_a_number(line: &Line, cell: &TableCell) -> Fault {
    let why =
        evaluate(&cell.text, 0).and_then(|value| value.cause()).filter(|_| cell.text.contains('('));
    let why = why.map(|why| format!(": {why}")).unwrap_or_default();
    match &*cell.text {
        "" => Fault::at(line.number, "a cell is empty"),
        text => Fault::at(line.number, format!("`{}` is not a finite number{why}", excerpt(text))),
    }
}

/// Whether a cell that is not a number was meant as one, like `NaN`, `0.5x` or `#DIV/0!`.
fn is_broken_number(cell: &TableCell) -> bool {
    let text = cell.text.trim_start_matches(['-', '+']).to_lowercase();
    let numeric = text.starts_with(|c: char| c.is_ascii_digit() || c == '.')
        && text.contains(['.', ',', '/', 'e', '*'])
        && !text.contains(' ');
    let is_call = ["sqrt(", "cos(", "sin(", "tan(", "√"].iter().any(|name| text.contains(name));
    // A cell such as `Map{0` is a number stuck to code, not a label.
    let is_cut =
        text.rsplit_once(['(', '[', '{']).is_some_and(|cut| cut.1.trim().parse::<f64>().is_ok());
    let is_error =
        is_among(&text, "nan inf infinity ∞") || starts_with_spreadsheet_error(&cell.text);
    cell.value.is_none() && (numeric || is_call || is_cut || is_error)
}

/// The longest unbroken run of numbers in `cells`, which a label may precede and prose follow.
fn run(line: &Line, cells: &[TableCell]) -> Result<Vec<Number>, Fault> {
    let runs = cells.split(|cell| cell.value.is_none() && !is_broken_number(cell));
    let longest = runs.clone().rev().max_by_key(|run| run.len()).unwrap_or_default();
    // A whole number that stands apart labels the map.
    let others = runs.filter(|run| !std::ptr::eq(*run, longest)).flatten();
    if let Some(cell) = { others }.find(|cell| cell.value.is_some_and(|n| n.value.fract() != 0.0)) {
        let cause = format!("`{}` stands apart from the map's other numbers", excerpt(&cell.text));
        return Err(Fault::at(line.number, cause));
    }
    longest.iter().map(|cell| cell.value.ok_or_else(|| not_a_number(line, cell))).collect()
}

fn row(line: &Line, cells: &[TableCell]) -> Result<MapRow, Fault> {
    Ok(MapRow { line: line.number, numbers: run(line, cells)? })
}

/// Reads a table with a column for each map, where each line starts with a coefficient's name.
fn beside_labels(
    lines: &[&Line],
    labelled: &[&Line],
    columns: Columns,
    hints: Hints,
) -> Result<MapTable, Fault> {
    let after_label = |line: &&Line| {
        let label = line.cells.iter().position(|cell| !cell.text.is_empty());
        row(line, &line.cells[label.map_or(0, |at| at + 1)..])
    };
    let rows = labelled.iter().map(after_label).collect::<Result<Vec<MapRow>, _>>()?;
    let (first, last) = (labelled[0].number, labelled[labelled.len() - 1].number);
    let is_stray = |line: &&&Line| {
        // A stray line's label may itself end in a number, which makes the run one longer.
        let lengths = rows[0].numbers.len()..=rows[0].numbers.len() + 1;
        let is_as_long =
            || run(line, &line.cells).is_ok_and(|numbers| lengths.contains(&numbers.len()));
        (first..=last + 2).contains(&line.number) && label(line).is_none() && is_as_long()
    };
    if let Some(stray) = lines.iter().find(is_stray) {
        if hints.given.is_some() {
            let all = lines.iter().filter(|line| label(line).is_some() || is_stray(line));
            return hints.read(all.map(after_label).collect::<Result<_, _>>()?);
        }
        return Err(not_understood(stray.number, "label", stray.first_text()));
    }
    same_lengths(&rows)?;
    let mut table = MapTable::of(&transposed(&rows), hints.given.unwrap_or(&columns))?;
    table.notes.extend(hints.given.is_none().then(|| note_on(&columns)));
    Ok(table)
}

/// Reads the rows below `header`, and returns each system with its name.
fn under_header(
    header: &Line,
    below: &[&Line],
    hints: Hints,
) -> Vec<(String, Result<MapTable, Fault>)> {
    let headings = headings(header, hints);
    let columns = headings.known();
    let is_row = |line: &&Line| {
        (holds_a_map(line) || in_place(line, &headings).is_ok())
            && weighting(line).is_none()
            && !is_among(&line.first_text().to_lowercase(), "total sum")
    };
    let data: Vec<&Line> = below.iter().copied().filter(is_row).collect();
    let Some(first) = data.first() else {
        let fault = Fault::at(header.number, "there are no numbers under this header");
        return vec![(String::new(), Err(fault))];
    };
    let is_unused = |(place, heading): &(usize, &TableCell)| {
        let name = heading.text.to_lowercase();
        // The first column may number the maps.
        headings.0.get(*place) == Some(&None)
            && first.cells.iter().take(*place).any(|cell| cell.value.is_some())
            && first.cells.len() == header.cells.len()
            && first.cells[*place].value.is_some()
            && !(name.contains("colo")
                || is_among(&name, "scene name")
                || Column::named(&name).is_some())
    };
    let unused = header.cells.iter().enumerate().find(is_unused);
    let read = |lines: &[&Line]| {
        if let Some((_, heading)) = unused {
            return Err(not_understood(header.number, "column", &heading.text));
        }
        let rows = lines.iter().enumerate().map(|(index, line)| {
            Ok(MapRow { line: line.number, numbers: numbers(line, index, header, &headings)? })
        });
        noted_table(&rows.collect::<Result<Vec<MapRow>, Fault>>()?, &columns)
    };
    let is_name =
        |cell: &TableCell| is_among(&cell.text.to_lowercase(), "scene name system fractal ifs");
    let place = header.cells.iter().position(is_name);
    let name = |line: &Line| {
        let is_text =
            |at: usize, cell: &TableCell| cell.value.is_none() || header.cells[at].text == "scene";
        let cell = place.and_then(|at| line.cells.get(at).filter(|cell| is_text(at, cell)));
        cell.map_or("", |cell| csv::unguarded(&cell.text)).to_owned()
    };
    let systems: Vec<&[&Line]> =
        data.chunk_by(|one, next| name(next).is_empty() || name(next) == name(one)).collect();
    // If any name has only one row, the names label maps, not systems.
    if systems.len() > 1 && systems.iter().any(|lines| lines.len() == 1) {
        return vec![(String::new(), read(&data))];
    }
    systems.into_iter().map(|lines| (name(lines[0]), read(lines))).collect()
}

fn in_place(line: &Line, headings: &Columns) -> Result<Vec<Number>, Fault> {
    let number = |(place, _): (usize, _)| match line.cells.get(place) {
        Some(cell) => cell.value.ok_or_else(|| not_a_number(line, cell)),
        None => Err(Fault::at(line.number, "this line is shorter than the header")),
    };
    headings.0.iter().enumerate().filter(|(_, column)| column.is_some()).map(number).collect()
}

/// The numbers of row number `index`, from 0, that lie under known headings.
fn numbers(
    line: &Line,
    index: usize,
    header: &Line,
    headings: &Columns,
) -> Result<Vec<Number>, Fault> {
    let count = headings.0.iter().flatten().count();
    let side_by_side = headings.0.split(Option::is_none).any(|known| known.len() == count);
    // Where words were cut at spaces, or the header has no corner cell, places do not line up.
    let lined_up = line.cells.len() == header.cells.len() || !side_by_side;
    let counts_rows =
        |label: f64| label.fract() == 0.0 && [index, index + 1].contains(&(label.abs() as usize));
    let has_more = line.cells.iter().skip(header.cells.len()).any(|cell| cell.value.is_some());
    match (in_place(line, headings), run(line, &line.cells).as_deref()) {
        (Ok(numbers), _) if lined_up => Ok(numbers),
        (_, Ok(numbers)) if numbers.len() == count && !lined_up => Ok(numbers.to_vec()),
        (_, Ok([label, numbers @ ..]))
            if side_by_side && numbers.len() == count && counts_rows(label.value) =>
        {
            Ok(numbers.to_vec())
        }
        (_, Ok(numbers)) if numbers.len() > count && has_more => {
            Err(Fault::at(line.number, "this line has more numbers than the header has names"))
        }
        (in_place, _) => in_place,
    }
}

fn without_header(lines: &[&Line], hints: Hints) -> Result<MapTable, Fault> {
    let given_width = hints.given.map(|given| given.0.len());
    let data: Vec<&Line> = lines.iter().copied().filter(|line| holds_a_map(line)).collect();
    // Drop a line of probabilities, unless the table has a line for each coefficient.
    let is_by_columns = given_width == Some(data.len())
        || data.len() == 7
            && data.iter().all(|line| line.values().count() == data[0].values().count());
    let data: Vec<&Line> =
        data.into_iter().filter(|line| is_by_columns || weighting(line).is_none()).collect();
    let mut rows =
        data.iter().map(|line| row(line, &line.cells)).collect::<Result<Vec<MapRow>, _>>()?;
    // A first line may count the maps; some programs then end with a line of four for the view.
    if let [first, rest @ ..] = &rows[..]
        && let [count] = first.numbers[..]
    {
        let view_line = usize::from(rest.last().is_some_and(|row| row.numbers.len() == 4));
        if count.value == (rest.len() - view_line) as f64 {
            rows = rest[..rest.len() - view_line].to_vec();
        }
    }
    if rows.is_empty() {
        let line = lines.first().map_or(1, |line| line.number);
        return Err(Fault::at(line, "no scene, entry or table of numbers is here"));
    }
    let is_labelled = |line: &&&Line| line.filled().next().is_some_and(|cell| cell.value.is_none());
    let labels: Vec<&str> = data.iter().filter(is_labelled).map(|line| line.first_text()).collect();
    let known = data.iter().filter(|line| label(line).is_some()).count();
    let are_letters = labels.iter().all(|label| is_among(&label.to_lowercase(), "a b c d e f g h"));
    // Row labels that mostly name coefficients are a transposed header that was not understood.
    if hints.given.is_none() && labels.len() == data.len() && known >= 4 && !are_letters {
        return Err(not_understood(rows[0].line, "labels", &labels.join(" ")));
    }
    hints.read(rows)
}
