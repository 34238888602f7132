//! Fractint's `.ifs` files, its `.par` files, and the dialects of other programs.

use super::collection::{Entry, Fault, MAX_ENTRIES, scene_of};
use super::text::{excerpt, joined, plain};
use crate::scene::{MAX_MAPS, Map, Scene, affine_3d, coefficients, parted};
use crate::words;

/// Fractint refuses more maps than this.
const FRACTINT_MAX_MAPS: usize = 63;
/// Starts a comment with the scene's full name, where that is not a valid Fractint name.
pub const NAME_COMMENT: &str = "; name: ";

/// An entry whose closing brace has not come yet.
#[derive(Default)]
struct OpenEntry {
    name: String,
    line: usize,
    is_3d: bool,
    /// Numbers on the line of the opening brace, which Fractint throws away.
    beside_brace: Vec<f64>,
    /// The line number, and the count of numbers, of each line that has any.
    lines: Vec<(usize, usize)>,
    numbers: Vec<f64>,
    fault: Option<Fault>,
    /// True if this is no IFS, but a comment, formula, L-system or set of parameters.
    foreign: bool,
}

fn without_comment(line: &str) -> &str {
    line.split(';').next().unwrap_or_default()
}

/// For each `name {` in `text`: the rest of that line, and then all the lines below it.
fn bodies(text: &str) -> impl Iterator<Item = impl Iterator<Item = &str>> {
    let mut lines =
        text.lines().map(|line| without_comment(line).trim()).filter(|line| !line.is_empty());
    let (mut previous, mut depth) = ("", 0usize);
    std::iter::from_fn(move || {
        loop {
            let line = lines.next()?;
            let (before, was_inside) = (std::mem::replace(&mut previous, line), depth > 0);
            depth = (depth + line.matches('{').count()).saturating_sub(line.matches('}').count());
            let Some((heading, rest)) = line.split_once('{') else { continue };
            let heading = if heading.is_empty() { before } else { heading.trim() };
            let is_code = heading.contains(['=', '\\', '"', '}'])
                || heading.contains("[]")
                || heading.ends_with([',', ':', '(', '[', '>']);
            // `Map{0.5, 0, ...},` is an item of a list in code, and not an entry.
            let is_item = rest.contains(',') && (was_inside || rest.contains('}'));
            if !(heading.is_empty() || is_code || is_item || rest.contains('{')) {
                return Some([rest].into_iter().chain(lines.clone()));
            }
        }
    })
}

/// Whether `text` has a name and a brace, as an entry does, with no code after them.
pub fn has_heading(text: &str) -> bool {
    let is_parameters = text.contains("reset=") || text.contains("type=");
    bodies(text).next().is_some_and(|mut body| {
        is_parameters || !body.any(|line| line.contains(['=', '[', ':']) || line.contains("},"))
    })
}

/// Whether a row of numbers follows some `name {` in `text`. Braces in code hold other things.
pub fn has_entry(text: &str) -> bool {
    let is_row = |line: &str| {
        // `A{1}` is an index, so a row that ends at a `}` needs six numbers.
        let (line, least) = line.split_once('}').map_or((line, 1), |(inside, _)| (inside, 6));
        !line.contains(['{', '(', '=']) && numbers(line).is_ok_and(|numbers| numbers.len() >= least)
    };
    bodies(text).any(|body| body.take(2).any(is_row))
}

pub fn read(text: &str) -> Result<Vec<Entry>, Fault> {
    let (mut entries, mut open, mut previous) = (Vec::new(), None::<OpenEntry>, "");
    for (number, line) in (1..).zip(text.lines()) {
        if let (Some(open), Some(name)) = (&mut open, line.strip_prefix(NAME_COMMENT)) {
            name.clone_into(&mut open.name);
        }
        let mut beside_brace = false;
        for part in without_comment(line).split_inclusive(['{', '}']) {
            let content = part.trim_end_matches(['{', '}']).trim();
            if part.ends_with('{') && !(beside_brace && open.is_some()) {
                entries.extend(open.take().and_then(|unclosed| unclosed.close(false)));
                let heading = if content.is_empty() { previous } else { content };
                open = Some(OpenEntry::new(heading, number));
                (beside_brace, previous) = (true, "");
            } else if let Some(entry) = &mut open {
                entry.add(content, number, beside_brace);
                let closed = open.take_if(|_| part.ends_with('}'));
                entries.extend(closed.and_then(|entry| entry.close(true)));
            } else if !content.is_empty() {
                previous = content;
            }
            if entries.len() > MAX_ENTRIES {
                return Err(Fault::at(number, format!("the file has over {MAX_ENTRIES} entries")));
            }
        }
    }
    entries.extend(open.and_then(|unclosed| unclosed.close(false)));
    if entries.is_empty() {
        let cause = "the file has no IFS entry, only comments, parameters or formulas";
        return Err(Fault::at(1, cause));
    }
    Ok(entries)
}

/// A token need only begin with a number, as in Fractint; a fraction is taken whole.
fn number(token: &str) -> Option<f64> {
    let is_numeric = |c: char| c.is_ascii_digit() || "+-.eE".contains(c);
    let start =
        token.split(|c| !is_numeric(c)).next().filter(|_| !token.contains(['/', '*', '%']))?;
    start.trim_end_matches(['e', 'E']).parse().ok().filter(|value: &f64| value.is_finite())
}

fn numbers(content: &str) -> Result<Vec<f64>, String> {
    let content = plain(content);
    let spaced = content.split_whitespace().take(8).count();
    let inner_comma = |token: &str| token.trim_matches(',').matches(',').count() == 1;
    let decimal_commas = matches!(spaced, 6 | 7)
        && !content.contains('.')
        && content.split_whitespace().any(inner_comma);
    let content =
        if decimal_commas { content.replace(", ", " ").replace(',', ".") } else { content };
    let tokens = content.split([' ', '\t', '\x0c', ',', '\'']).filter(|token| !token.is_empty());
    let read = |token: &str| {
        words::parse_number(token).ok().or_else(|| number(token)).ok_or_else(|| token.to_owned())
    };
    tokens.take(13 * (MAX_MAPS + 1)).map(read).collect()
}

impl OpenEntry {
    fn new(heading: &str, line: usize) -> Self {
        let name = heading.split(['(', '[']).next().unwrap_or_default().trim();
        let (kind, bare) = name
            .split_once(':')
            .map_or((String::new(), name), |(kind, bare)| (kind.to_lowercase(), bare));
        Self {
            name: if kind == "ifs" { bare.trim() } else { name }.to_owned(),
            line,
            is_3d: heading.to_lowercase().contains("(3d)"),
            foreign: name.eq_ignore_ascii_case("comment") || kind == "frm" || kind == "lsys",
            ..Self::default()
        }
    }

    fn add(&mut self, content: &str, line: usize, beside_brace: bool) {
        match numbers(content) {
            Ok(numbers) if beside_brace => self.beside_brace = numbers,
            _ if self.fault.is_some() => {}
            Ok(numbers) if self.numbers.len() + numbers.len() > 13 * MAX_MAPS => {
                self.fault = Some(Fault::at(line, format!("it has over {MAX_MAPS} maps")));
            }
            Ok(numbers) => {
                self.lines.extend((!numbers.is_empty()).then_some((line, numbers.len())));
                self.numbers.extend(numbers);
            }
            Err(_) if beside_brace => {
                self.foreign |= content.contains("reset=") || content.contains("type=")
            }
            Err(token) => {
                self.foreign |= self.numbers.is_empty() && content.contains('=');
                self.fault =
                    Some(Fault::at(line, format!("`{}` is not a finite number", excerpt(&token))));
            }
        }
    }

    fn close(mut self, has_brace: bool) -> Option<Entry> {
        let mut notes = Vec::new();
        let scene = match self.fault.take() {
            _ if self.foreign => return None,
            Some(fault) => Err(fault),
            None if !has_brace => Err(Fault::at(self.line, "its `{` is never closed")),
            None => self.scene(&mut notes),
        };
        Some(Entry::new(&self.name, self.line, scene, notes))
    }

    fn scene(&mut self, notes: &mut Vec<String>) -> Result<Scene, Fault> {
        // Numbers beside the brace are a map if they make one; otherwise they are a remark.
        let extra = self.beside_brace.len();
        let plain = if self.is_3d { 12 } else { 6 };
        if extra > 0
            && (extra.is_multiple_of(plain)
                || (extra + self.numbers.len()).is_multiple_of(plain + 1))
        {
            self.lines.insert(0, (self.line, extra));
            self.numbers.splice(..0, self.beside_brace.drain(..));
        }
        let all_of = |width: usize| self.lines.iter().all(|(_, count)| count.is_multiple_of(width));
        if !self.is_3d && !self.lines.is_empty() && self.lines.iter().all(|&(_, count)| count == 13)
        {
            let note =
                "it has 13 numbers a line, so it is read as 3D, though its name lacks `(3D)`";
            notes.push(note.to_owned());
            self.is_3d = true;
        }
        let (plain, layout) =
            if self.is_3d { (12, "a 3x3 matrix, an offset and p") } else { (6, "a b c d e f p") };
        let width = match self.numbers.len() {
            0 => return Err(Fault::at(self.line, "it has no numbers")),
            _ if all_of(plain) && !all_of(plain + 1) => plain,
            count if count.is_multiple_of(plain + 1) => plain + 1,
            count => {
                let odd = self.lines.iter().find(|(_, count)| !count.is_multiple_of(plain + 1));
                let ((line, here), wanted) =
                    (odd.copied().unwrap_or((self.line, count)), plain + 1);
                let cause =
                    format!("a map has {wanted} numbers ({layout}), and this line has {here}");
                return Err(Fault::at(line, cause));
            }
        };
        let rows = || self.numbers.chunks(width);
        let written: Vec<f64> = rows().filter_map(|row| row.get(plain).copied()).collect();
        let weights = (width > plain).then(|| drawn_weights(&written, self.is_3d, notes)).flatten();
        if !self.is_3d {
            let maps = rows().map(|row| std::array::from_fn(|i| row[i]));
            return Ok(scene_of(maps, &[], weights.as_deref()));
        }
        let (maps, z_parts): (Vec<_>, Vec<_>) =
            rows().map(|row| parted(&affine_3d(std::array::from_fn(|i| row[i])))).unzip();
        Ok(scene_of(maps.iter().map(coefficients), &z_parts, weights.as_deref()))
    }
}

/// The probability with which Fractint really picks each map. It takes the first map whose running
/// total reaches a random number, or else the last. In 3D, a zero on the third or a later map ends
/// the list. `None` if there are several maps and no weight is positive.
fn drawn_weights(written: &[f64], is_3d: bool, notes: &mut Vec<String>) -> Option<Vec<f64>> {
    let (mut total, mut reached) = (0.0, 0.0f64);
    let mut drawn = Vec::new();
    let end =
        (2..written.len()).find(|&index| is_3d && written[index] == 0.0).unwrap_or(written.len());
    for (index, weight) in written.iter().enumerate() {
        total += weight;
        let now = if index + 1 >= end { 1.0 } else { reached.max(total).min(1.0) };
        // Rounding error must not give an unused map a share, or change a written weight.
        let share = now - reached;
        drawn.push(if (share - weight).abs() < 1e-12 {
            weight.max(0.0)
        } else if share < 1e-12 {
            0.0
        } else {
            share
        });
        reached = now;
    }
    if drawn.len() > 1 && drawn.iter().filter(|&&share| share > 0.0).count() == 1 {
        let positive: Vec<f64> = written.iter().map(|weight| weight.max(0.0)).collect();
        let usable = positive.iter().any(|&weight| weight > 0.0);
        let instead = if usable { "they are normalised" } else { "the maps are weighted by area" };
        notes.push(format!("with these weights Fractint would use only one map, so {instead}"));
        return usable.then_some(positive);
    }
    if drawn.iter().zip(written).any(|(drawn, written)| (drawn - written).abs() > 0.02) {
        let list = |weights: &[f64]| {
            weights.iter().map(|weight| format!("{weight:.3}")).collect::<Vec<_>>().join(" ")
        };
        let (written, drawn) = (list(written), list(&drawn));
        notes.push(format!(
            "the weights are written as {written}, but Fractint draws {drawn}, and so do we"
        ));
    }
    Some(drawn)
}

/// `weights` sum to 1.
/// The nearest valid Fractint name and, if that differs from `name`, a comment line with `name`.
pub fn label_and_comment(name: &str) -> (String, String) {
    let fits = |c: char| c.is_ascii_alphanumeric() || "_-.!&^~@".contains(c);
    let mut label: String = name.chars().map(|c| if fits(c) { c } else { '_' }).take(18).collect();
    if label.is_empty() || label.eq_ignore_ascii_case("comment") {
        label = "scene".to_owned();
    }
    let one_line = name.replace(char::is_control, " ");
    let comment = if label == name || name.is_empty() {
        String::new()
    } else {
        format!("{NAME_COMMENT}{one_line}\n")
    };
    (label, comment)
}

pub fn write(name: &str, maps: &[Map], weights: &[f64], lost: &mut Vec<(bool, &str)>) -> String {
    let is_long = maps.len() > FRACTINT_MAX_MAPS;
    lost.push((is_long, "over 63 maps, for Fractint itself (all are written)"));
    let (label, comment) = label_and_comment(name);
    let row = |(map, &weight): (&Map, &f64)| {
        format!("  {}\n", joined(map.coefficients().into_iter().chain([weight]), " "))
    };
    let is_3d = maps[0].z_part.is_some();
    let mut rows: Vec<_> = maps.iter().zip(weights).collect();
    // In 3D, Fractint would take a map that is never picked for the end of the list.
    rows.sort_by_key(|&(_, &weight)| is_3d && weight == 0.0);
    let mark = if is_3d { " (3D)" } else { "" };
    format!("{label}{mark} {{\n{comment}{}}}\n", rows.into_iter().map(row).collect::<String>())
}
