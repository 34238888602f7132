//! Converts HTML, LaTeX and typeset signs to plain text, in which a table's row is a line.

use super::names::is_among;
use crate::formats::text::plain;

/// Marks a line break that the file does not have, so the file's line number does not advance.
const BREAK: char = '\u{1}';
/// Marks a line break of the file that becomes a space, as within a table's row.
const JOIN: char = '\u{2}';
const LONGEST_TAG_BYTES: usize = 1000;
const LONGEST_NAME_BYTES: usize = 24;

/// Plain text, with the number that each of its lines has in the file.
pub struct PlainText {
    pub text: String,
    numbers: Vec<usize>,
}

impl PlainText {
    pub fn verbatim(text: &str) -> Self {
        let (mut numbers, mut number) = (vec![1], 1);
        for c in text.chars() {
            number += usize::from(c == '\n' || c == JOIN);
            numbers.extend((c == '\n' || c == BREAK).then_some(number));
        }
        Self { text: text.replace(BREAK, "\n").replace(JOIN, " "), numbers }
    }

    pub fn retyped(text: &str) -> Self {
        let mut text = text.replace([BREAK, JOIN], " ").replace("```", "   ");
        if is_html(&text) {
            text = from_html(&text);
        }
        if is_latex(&text) {
            text = from_latex(&text);
        }
        if text.lines().any(|line| line.starts_with("{|")) {
            text = text.lines().map(from_wiki).collect();
        }
        Self::verbatim(&with_plain_signs(&plain(&text)))
    }

    /// Converts a line number in the plain text to one in the file. Both count from 1.
    pub fn line_in_file(&self, line: usize) -> usize {
        self.numbers[line.clamp(1, self.numbers.len()) - 1]
    }
}

/// `text` cut at the first `mark`, if that is near its start and no tag starts first.
fn until(text: &str, mark: char, max_letters: usize) -> Option<(&str, &str)> {
    let (at, found) =
        text.char_indices().take(max_letters).find(|&(_, c)| c == mark || c == '<')?;
    (found == mark).then(|| (&text[..at], &text[at + mark.len_utf8()..]))
}

fn is_html(text: &str) -> bool {
    let text = text.to_ascii_lowercase();
    ["<td", "<pre", "<p>", "<br", "<sub>", "<li>", "&minus;"].iter().any(|sign| text.contains(sign))
}

fn from_html(text: &str) -> String {
    const BLOCKS: &str = "table caption p br div pre li ul ol h1 h2 h3 h4 h5 h6 title body html";
    const INLINE: &str = "thead tbody tfoot colgroup col b i u em strong span font center code tt \
                          var a img small head meta link hr nobr";
    let (mut out, mut rest, mut cells) = (String::new(), text, None::<usize>);
    while let Some(c) = rest.chars().next() {
        rest = &rest[c.len_utf8()..];
        if c == '&'
            && let Some((name, after)) = until(rest, ';', LONGEST_NAME_BYTES)
            && let Some(sign) = entity(name)
        {
            out.push(sign);
            rest = after;
            continue;
        }
        let tag = (c == '<').then(|| until(rest, '>', LONGEST_TAG_BYTES)).flatten();
        let (tag, after) = tag.unwrap_or(("", rest));
        let name = tag.trim_start_matches('/').split([' ', '\n', '/']).next().unwrap_or_default();
        let (name, opens) = (name.to_ascii_lowercase(), !tag.starts_with('/'));
        match &*name {
            "tr" | "table" => {
                cells = (opens && name == "tr").then_some(0);
                out.push(BREAK);
            }
            "td" | "th" if opens => {
                out.extend(cells.is_some_and(|count| count > 0).then_some('\t'));
                cells = Some(cells.unwrap_or(0) + 1);
            }
            "td" | "th" => {}
            "sub" => out.push_str(if opens { "_{" } else { "}" }),
            "sup" => out.push_str(if opens { "^(" } else { ")" }),
            _ if is_among(&name, BLOCKS) => out.push(if cells.is_some() { ' ' } else { BREAK }),
            _ if is_among(&name, INLINE) => {}
            _ => {
                out.push(match c {
                    '\n' if cells.is_some() => JOIN,
                    '\t' if cells.is_some() => ' ',
                    _ => c,
                });
                continue;
            }
        }
        out.extend(tag.matches('\n').map(|_| JOIN));
        rest = after;
    }
    out
}

fn entity(name: &str) -> Option<char> {
    if let Some(digits) = name.strip_prefix('#') {
        let hex = digits.strip_prefix(['x', 'X']).map(|hex| u32::from_str_radix(hex, 16));
        return char::from_u32(hex.unwrap_or_else(|| digits.parse()).ok()?)
            .filter(|c| !c.is_control());
    }
    Some(match name {
        "nbsp" | "thinsp" | "ensp" | "emsp" => ' ',
        "minus" | "ndash" | "mdash" => '-',
        "times" | "middot" | "sdot" => '*',
        "prime" | "apos" | "rsquo" => '\'',
        "lt" => '<',
        "gt" => '>',
        "amp" => '&',
        "quot" => '"',
        "deg" => '°',
        "radic" => '√',
        "frasl" => '/',
        "fnof" => 'f',
        "frac12" => '½',
        "frac14" => '¼',
        "frac34" => '¾',
        _ => return greek(name),
    })
}

fn greek(name: &str) -> Option<char> {
    Some(match name.trim_start_matches("var") {
        "pi" => 'π',
        "theta" => 'θ',
        "phi" => 'φ',
        "psi" => 'ψ',
        _ => return None,
    })
}

fn from_wiki(line: &str) -> String {
    if ["{|", "|}", "|-"].iter().any(|rule| line.starts_with(rule)) {
        return "\n".to_owned();
    }
    match line.strip_prefix(['|', '!']) {
        // A row may go on over several lines, up to the next rule.
        Some(caption) if caption.starts_with('+') => format!("{}\n", &caption[1..]),
        Some(cells) => format!("{}\t{JOIN}", cells.replace("||", "\t").replace("!!", "\t")),
        None => format!("{line}\n"),
    }
}

fn is_latex(text: &str) -> bool {
    const SIGNS: &str =
        r"\begin{ \frac \tfrac \dfrac \sqrt \cdot \left \theta \pi \hline \( \[ \mapsto";
    SIGNS.split(' ').any(|sign| text.contains(sign))
        || text.lines().any(|line| {
            line.matches('$').count() > 1 && !line.trim_end().ends_with(';')
                || line.trim_end().ends_with(r"\\")
        })
}

/// What goes before and after each of a command's arguments.
type Arguments = &'static [(&'static str, &'static str)];

#[derive(Default)]
struct Latex {
    out: String,
    /// The last command's arguments that have yet to come.
    wanted: Arguments,
    /// For each open brace, what closes it, and the arguments that follow.
    braces: Vec<(&'static str, Arguments)>,
    /// For each open matrix, table or list of equations, whether it is a matrix.
    environments: Vec<bool>,
    in_math: bool,
}

fn from_latex(text: &str) -> String {
    let text = text.replace(r"^{\circ}", "°").replace(r"^\circ", "°").replace("{,}", ".");
    let text = text.replace("$$", "$");
    let (mut latex, mut rest) = (Latex::default(), &*text);
    while let Some(c) = rest.chars().next() {
        rest = &rest[c.len_utf8()..];
        let environment = latex.environments.last().copied();
        match c {
            '\\' => rest = latex.command(rest),
            '{' => latex.open_brace(),
            '}' => {
                let (close, wanted) = latex.braces.pop().unwrap_or(("}", &[]));
                latex.out.push_str(close);
                latex.wanted = wanted;
            }
            '$' => latex.in_math = !latex.in_math,
            '^' => latex.expect("^", &[("(", ")")]),
            '_' if latex.is_math() => latex.expect("_", &[("{", "}")]),
            '&' => latex.out.push(if environment == Some(true) { ',' } else { '\t' }),
            '\n' if environment.is_some() => latex.out.push(JOIN),
            '%' if environment.is_some() => rest = &rest[rest.find('\n').unwrap_or(rest.len())..],
            '\t' if environment.is_some() => latex.out.push(' '),
            '~' => latex.out.push(' '),
            ' ' | '\n' => latex.out.push(c),
            _ => latex.atom(c.encode_utf8(&mut [0; 4])),
        }
    }
    latex.out
}

impl Latex {
    fn is_math(&self) -> bool {
        self.in_math || !self.environments.is_empty()
    }

    fn expect(&mut self, text: &str, arguments: Arguments) {
        self.out.push_str(text);
        self.wanted = arguments;
    }

    /// Writes a single symbol, which may be a whole argument, as in `\frac12`.
    fn atom(&mut self, text: &str) {
        let (open, close) = self.wanted.split_off_first().copied().unwrap_or_default();
        self.out.extend([open, text, close]);
    }

    fn open_brace(&mut self) {
        let bare = if self.is_math() { ("", "") } else { ("{", "}") };
        let (open, close) = self.wanted.split_off_first().copied().unwrap_or(bare);
        self.out.push_str(open);
        self.braces.push((close, std::mem::take(&mut self.wanted)));
    }

    fn last_sign(&self) -> Option<char> {
        self.out.chars().rev().take(LONGEST_NAME_BYTES).find(|&c| c != ' ' && c != JOIN)
    }

    fn follows_number(&self) -> bool {
        self.last_sign().is_some_and(|c| c.is_ascii_digit() || c == ')')
    }

    /// Writes the command at the start of `text`, and gives what follows it.
    fn command<'a>(&mut self, text: &'a str) -> &'a str {
        let letters = text.bytes().take_while(u8::is_ascii_alphabetic).count();
        let (name, mut rest) =
            text.split_at(letters.max(text.chars().next().map_or(0, char::len_utf8)));
        let is_factor = is_among(name, "frac tfrac dfrac nicefrac sfrac binom sqrt cos sin tan pi");
        if is_factor && self.follows_number() && self.wanted.is_empty() {
            self.out.push('*');
        }
        match name {
            "begin" | "end" => return self.environment(name == "begin", rest),
            "frac" | "tfrac" | "dfrac" | "nicefrac" | "sfrac" => {
                self.expect("", &[("((", ")/"), ("(", "))")]);
            }
            "binom" => self.expect("", &[("[", ";"), ("", "]")]),
            "sqrt" => self.expect("√", &[("(", ")")]),
            "text" | "mbox" | "textbf" | "textit" | "textrm" | "mathbf" | "mathrm" | "mathit"
            | "vec" | "bm" | "boldsymbol" | "operatorname" | "num" | "emph" => {
                self.expect("", &[(" ", "")]);
            }
            "caption" | "section" | "subsection" | "paragraph" => {
                rest = rest.trim_start_matches('*');
                self.expect("", &[("\u{1}", "\u{1}")]);
            }
            "phantom" | "hphantom" | "hspace" | "cline" | "label" | "tag" => rest = self.skip(rest),
            "left" | "right" => {
                let unpaired = [".", r"\{", r"\}"].iter().find_map(|sign| rest.strip_prefix(sign));
                rest = unpaired.unwrap_or(rest);
            }
            "\\" | "cr" => {
                self.out.push(if self.environments.last() == Some(&true) { ';' } else { BREAK });
                let spacing = rest.strip_prefix('[').and_then(|rest| until(rest, ']', 8));
                rest = spacing.map_or(rest, |(_, after)| after);
            }
            "(" | "[" | ")" | "]" => self.in_math = matches!(name, "(" | "["),
            "cdot" | "times" | "ast" => self.out.push('*'),
            "mapsto" | "longmapsto" | "to" | "rightarrow" => self.out.push_str("->"),
            "leftarrow" | "gets" | "approx" | "coloneqq" => self.out.push('='),
            "prime" => self.atom("'"),
            "top" => self.atom("T"),
            "degree" | "textdegree" => self.out.push('°'),
            "%" | "{" | "}" | "_" | "\n" => self.out.push_str(name),
            _ if letters == 0 || is_among(name, SPACING) => self.out.push(' '),
            _ => self.atom(&greek(name).map_or_else(|| format!(" {name}"), String::from)),
        }
        rest
    }

    /// Passes over an argument in braces.
    fn skip<'a>(&mut self, text: &'a str) -> &'a str {
        let mut depth = 0;
        for (at, byte) in text.bytes().enumerate().take(LONGEST_TAG_BYTES) {
            depth += i32::from(byte == b'{') - i32::from(byte == b'}');
            if depth <= 0 {
                let (skipped, rest) = text.split_at(if at == 0 { 0 } else { at + 1 });
                self.out.extend(skipped.matches('\n').map(|_| JOIN));
                return rest;
            }
        }
        text
    }

    fn environment<'a>(&mut self, begins: bool, text: &'a str) -> &'a str {
        let Some((name, mut rest)) = until(text, '}', LONGEST_NAME_BYTES) else { return text };
        let name = name.trim_matches(['{', '*']);
        let has_columns = is_among(name, "array tabular longtable");
        let has_rows =
            is_among(name, "align aligned eqnarray gather gathered cases split equation");
        if !(has_columns || has_rows || name.ends_with("matrix")) {
            return rest;
        }
        if !begins {
            self.out.push(if self.environments.pop() == Some(true) { ']' } else { BREAK });
            return rest;
        }
        if has_columns {
            rest = self.skip(rest);
        }
        let is_matrix = name.ends_with("matrix")
            || name == "array" && matches!(self.last_sign(), Some('[' | '('));
        if is_matrix && self.follows_number() {
            self.out.push('*');
        }
        self.environments.push(is_matrix);
        self.out.push_str(if is_matrix { " [" } else { "\u{1}" });
        rest
    }
}

const SPACING: &str = "quad qquad hline toprule midrule bottomrule displaystyle textstyle bf rm \
                       it big Big bigl bigr Bigl Bigr nonumber notag centering item";

fn subscript(c: char) -> Option<char> {
    let place = "₀₁₂₃₄₅₆₇₈₉₊₋ₙₖᵢₓᵧ".chars().position(|each| each == c)?;
    "0123456789+-nkixy".chars().nth(place)
}

/// Writes subscripts as `a_11` or `x[n+1]`, and the signs of arithmetic as programs do.
fn with_plain_signs(text: &str) -> String {
    let (mut out, mut rest) = (String::new(), text);
    while let Some(c) = rest.chars().next() {
        let braced = rest.strip_prefix("_{").and_then(|rest| until(rest, '}', LONGEST_NAME_BYTES));
        let lowered = || {
            let after = rest.trim_start_matches(|c: char| !c.is_ascii() && subscript(c).is_some());
            (after.len() < rest.len()).then(|| (&rest[..rest.len() - after.len()], after))
        };
        if let Some((script, after)) = braced.or_else(lowered) {
            let script = script.chars().filter(|&c| c != ' ' && c != ',');
            let script: String = script.map(|c| subscript(c).unwrap_or(c)).collect();
            let is_word = script.chars().all(char::is_alphanumeric);
            out.extend(if is_word { ["_", &script, ""] } else { ["[", &script, "]"] });
            out.extend(after.starts_with(char::is_alphabetic).then_some(' '));
            rest = after;
            continue;
        }
        match c {
            '′' | '’' | 'ᵀ' => out.push('\''),
            '×' | '·' | '⋅' | '∙' | '∗' => out.push('*'),
            '÷' | '∕' => out.push('/'),
            '→' | '↦' | '⟼' => out.push_str("->"),
            '←' | '≈' | '≔' => out.push('='),
            '≤' => out.push_str("<="),
            '≥' => out.push_str(">="),
            '²' => out.push_str("^2"),
            'º' | '˚' => out.push('°'),
            'ϕ' | '𝜑' | '𝜙' => out.push('φ'),
            'ϑ' | '𝜃' => out.push('θ'),
            '𝜋' => out.push('π'),
            'ƒ' => out.push('f'),
            // Unicode repeats the alphabet in bold, in italics and so on.
            '\u{1d400}'..='\u{1d6a3}' => {
                let place = ((u32::from(c) - 0x1d400) % 52) as u8;
                out.push(char::from(if place < 26 { b'A' + place } else { b'a' + place - 26 }));
            }
            _ => out.push(c),
        }
        rest = &rest[c.len_utf8()..];
    }
    out
}
