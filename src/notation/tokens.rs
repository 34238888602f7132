//! Cuts text into the numbers, names and signs that languages share, and pairs its brackets.

use TokenKind::{Close, LineEnd, Name, Number, Open, Sign, Text};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TokenKind<'a> {
    Number(f64),
    Name(&'a str),
    /// A quoted string, without its quotation marks.
    Text(&'a str),
    Sign(&'a str),
    /// A bracket, and the position of the one that closes it.
    Open {
        bracket: char,
        close: usize,
        has_commas: bool,
    },
    Close,
    LineEnd,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: TokenKind<'a>,
    pub text: &'a str,
    /// The line number, from 1.
    pub line: usize,
    /// Whether white space precedes the token.
    pub spaced: bool,
}

impl Token<'_> {
    /// The token's bytes in `source`, which is the text that it was cut from.
    pub fn range_in(&self, source: &str) -> std::ops::Range<usize> {
        let start = self.text.as_ptr().addr() - source.as_ptr().addr();
        start..start + self.text.len()
    }
}

#[derive(Clone, Copy, Default)]
pub struct TokenStyle {
    /// Tokenise the contents of comments and quoted strings as ordinary text.
    pub with_remarks: bool,
    pub decimal_commas: bool,
    /// The text is a formula. It has `#` and `//` comments and typeset signs, and none of the
    /// spellings of programming languages that would hide a term: `0.5d` is a product.
    pub is_formula: bool,
}

pub struct Tokens<'a> {
    pub list: Vec<Token<'a>>,
    /// The line of a list of numbers that is never closed, as in a file that was cut short.
    pub unclosed: Option<usize>,
}

/// The signs of several characters, the longest first.
const SIGNS: &str = "%*% |-> === ... ** .* ./ := <- => -> == != <= >= *= /= += -= :: .. && ||";
/// Spellings that languages use, and the sign that stands for each.
const SYNONYMS: [&str; 2] =
    ["%*% |-> === ... ** .* ./ := <- => :: &&", "@ -> == .. ^ * / = = -> . &"];
/// A formula's spellings, the longest first, and the sign that stands for each.
const FORMULA_SIGNS: [&str; 2] = [
    "** := == != <= >= && || − – × · ⋅ ∗ ÷ ≤ ≥ ≠ ′ ’ ‘ ´",
    "^ = == != <= >= && || - - * * * * / <= >= != ' ' ' '",
];
const DEFINE: &str = "#define ";
const BLOCK_COMMENTS: [(&str, &str); 4] =
    [("/*", "*/"), ("(*", "*)"), ("\"\"\"", "\"\"\""), ("'''", "'''")];
const FRACTIONS: [char; 9] = ['½', '⅓', '⅔', '¼', '¾', '⅕', '⅙', '⅚', '⅛'];
const PARTS: [f64; 9] = [0.5, 1.0 / 3.0, 2.0 / 3.0, 0.25, 0.75, 0.2, 1.0 / 6.0, 5.0 / 6.0, 0.125];

/// Whether `text` writes `0,5` for a half, and has no decimal point and no list such as `0,1,2`.
pub fn has_decimal_commas(text: &str) -> bool {
    let has_point = text.as_bytes().windows(2).any(|two| two[0] == b'.' && two[1].is_ascii_digit());
    let is_numeric = |c: char| c.is_ascii_digit() || c == ',' || c == '/';
    let (mut found, mut runs) = (false, text.split_inclusive(|c| !is_numeric(c)));
    let is_plain = runs.all(|run| {
        let digits = run.trim_end_matches(|c| !is_numeric(c)).trim_matches(',');
        // `(0,1)` is a point.
        found |=
            digits.starts_with("0,") && !digits.contains('/') && !run.ends_with([')', ']', '}']);
        digits.matches(',').count() < 2
    });
    is_plain && found && !has_point
}

/// Pairs the words of two lists.
fn pairs([first, second]: [&str; 2]) -> impl Iterator<Item = (&str, &str)> {
    first.split(' ').zip(second.split(' '))
}

fn starts_with_digit(text: &str) -> bool {
    text.trim_start_matches(' ').starts_with(|c: char| c.is_ascii_digit())
}

/// The kind of the token at `position`, or `LineEnd` if that is out of range.
pub fn kind_at<'a>(tokens: &[Token<'a>], position: usize) -> TokenKind<'a> {
    tokens.get(position).map_or(LineEnd, |token| token.kind)
}

pub fn tokens(text: &str, style: TokenStyle) -> Tokens<'_> {
    let mut cutter = Tokenizer { rest: text, style, line: 1, spaced: true, ..Tokenizer::default() };
    while let Some(c) = cutter.rest.chars().next() {
        if style.is_formula {
            cutter.advance_in_formula(c);
        } else if !cutter.skip(c) {
            cutter.cut(c);
        }
    }
    let Tokenizer { mut list, open, .. } = cutter;
    let mut unclosed = None;
    for position in open.into_iter().rev() {
        let kinds = list[position + 1..].iter().map(|token| token.kind).take(16);
        let mut kinds = kinds.filter(|kind| !matches!(kind, LineEnd | Sign("," | "-")));
        let is_data = match kinds.next() {
            Some(Open { .. } | Text(_)) => true,
            Some(Number(_)) => kinds.take(2).all(|kind| matches!(kind, Number(_))),
            _ => false,
        };
        let line = list[position].line;
        unclosed = if is_data { Some(line) } else { unclosed };
        list[position].kind = Sign("(");
    }
    Tokens { list, unclosed }
}

#[derive(Default)]
struct Tokenizer<'a> {
    rest: &'a str,
    style: TokenStyle,
    list: Vec<Token<'a>>,
    /// The positions of the brackets that are open.
    open: Vec<usize>,
    line: usize,
    spaced: bool,
    /// The kinds of block comment known to be unterminated, so that no end is searched for twice.
    endless: [bool; BLOCK_COMMENTS.len()],
}

impl<'a> Tokenizer<'a> {
    fn last(&self) -> TokenKind<'a> {
        self.list.last().map_or(LineEnd, |token| token.kind)
    }

    fn open_bracket(&self) -> Option<char> {
        match self.list[*self.open.last()?].kind {
            Open { bracket, .. } => Some(bracket),
            _ => None,
        }
    }

    /// Passes over white space, a comment or a list's bullet, if one is next.
    fn skip(&mut self, c: char) -> bool {
        let rest = self.rest;
        let to_line_end = || rest.find('\n').unwrap_or(rest.len());
        let length = match c {
            '\n' => None,
            _ if c.is_whitespace() || c == '`' || c == '$' => Some(c.len_utf8()),
            // MATLAB's three dots carry a line on, unless they make a range such as `1...85`.
            '.' if rest.strip_prefix("...").is_some_and(|after| !starts_with_digit(after)) => {
                Some((to_line_end() + 1).min(rest.len()))
            }
            '\\' if rest.starts_with("\\\n") => Some(2),
            '%' if self.style.with_remarks && !self.spaced => None,
            '"' | '#' | '%' if self.style.with_remarks => Some(1),
            '#' if rest.starts_with(DEFINE) => None,
            _ if self.style.with_remarks => None,
            _ if self.starts_comment(c) => Some(to_line_end()),
            _ => self.block_comment().or_else(|| self.bullet()),
        };
        let Some((skipped, rest)) = length.map(|length| rest.split_at(length)) else {
            return false;
        };
        self.line += skipped.matches('\n').count();
        (self.rest, self.spaced) = (rest, true);
        true
    }

    fn starts_comment(&self, c: char) -> bool {
        let after = &self.rest[c.len_utf8()..];
        match c {
            '/' => after.starts_with('/'),
            '-' => after.starts_with("- "),
            // Mathematica's `#` is a function's argument.
            '#' => !(matches!(self.last(), Sign("." | "*")) || after.starts_with("[[")),
            '%' if matches!(self.last(), Number(_)) => {
                let ends_cell = after.chars().next().is_none_or(|c| ",;)]}|\t\n".contains(c));
                self.spaced && !ends_cell
            }
            '%' => {
                let is_remainder = self.last() == Close && starts_with_digit(after) && {
                    let end = after.trim_start_matches(|c: char| c.is_ascii_digit() || c == ' ');
                    end.starts_with([';', ')', '+'])
                };
                !is_remainder && !after.starts_with("*%")
            }
            _ => false,
        }
    }

    fn block_comment(&mut self) -> Option<usize> {
        let kind = BLOCK_COMMENTS.iter().position(|(start, _)| self.rest.starts_with(start))?;
        let (start, end) = BLOCK_COMMENTS[kind];
        let inside = (!self.endless[kind]).then(|| self.rest[start.len()..].find(end)).flatten();
        self.endless[kind] = inside.is_none();
        Some(start.len() + inside? + end.len())
    }

    /// The length in bytes of the `2.`, `2)` or `-` that starts an item of a list in prose.
    fn bullet(&self) -> Option<usize> {
        if self.last() != LineEnd || !self.open.is_empty() {
            return None;
        }
        let after_digits = self.rest.trim_start_matches(|c: char| c.is_ascii_digit());
        let marks: &[char] =
            if after_digits.len() < self.rest.len() { &['.', ')'] } else { &['-', '*', '•'] };
        let item = after_digits.strip_prefix(marks)?.strip_prefix([' ', '\t'])?;
        (!item.starts_with(|c: char| c.is_ascii_digit())).then(|| self.rest.len() - item.len())
    }

    fn cut(&mut self, c: char) {
        let (rest, is_outside_name) = (self.rest, |c: char| !c.is_alphanumeric() && c != '_');
        let awaits_operand =
            matches!(self.last(), Sign("=" | "+" | "." | "*" | "," | "|") | Open { .. });
        let (kind, length) = match c {
            '\n' => (LineEnd, 1),
            _ if let Some((value, length)) = self.number() => (Number(value), length),
            '#' if let Some(definition) = rest.strip_prefix(DEFINE) => {
                let name = definition.split(is_outside_name).next().unwrap_or_default();
                let kind = Name(name);
                self.list.push(Token { kind, text: name, line: self.line, spaced: true });
                (Sign("="), DEFINE.len() + name.len())
            }
            'π' | '√' | '#' => (Name(&rest[..c.len_utf8()]), c.len_utf8()),
            _ if c.is_alphabetic() || c == '_' => {
                let length = rest.find(|c| is_outside_name(c) || c == 'π');
                let name = &rest[..length.unwrap_or(rest.len())];
                // Rust's `vec![`.
                (Name(name), name.len() + usize::from(rest[name.len()..].starts_with("![")))
            }
            '"' | '\'' if let Some(text) = self.quoted(c) => (Text(text), text.len() + 2),
            '(' | '[' | '{' => (self.opening(c), 1),
            // Maple's vectors and matrices stand in angle brackets.
            '<' if awaits_operand => (self.opening(c), 1),
            '>' if self.open_bracket() == Some('<') => (self.closing(), 1),
            ')' if self.open_bracket() == Some('(') => (self.closing(), 1),
            ']' | '}' if self.open_bracket().is_some() => (self.closing(), 1),
            _ => {
                let long = SIGNS.split(' ').find(|sign| rest.starts_with(sign));
                let sign = long.unwrap_or(&rest[..c.len_utf8()]);
                let mut synonyms = pairs(SYNONYMS);
                (Sign(synonyms.find(|pair| pair.0 == sign).map_or(sign, |pair| pair.1)), sign.len())
            }
        };
        self.push(kind, length);
    }

    /// Passes over a formula's next token, white space or comment.
    fn advance_in_formula(&mut self, c: char) {
        let rest = self.rest;
        let is_letter = |c: char| c.is_alphabetic() && c != 'π' || c == '_';
        let is_comment = c == '#' || rest.starts_with("//");
        let is_invisible = matches!(c, '\u{200b}' | '\u{2061}' | '\u{2062}' | '\u{feff}');
        let (kind, length) = match c {
            '\n' => (LineEnd, 1),
            _ if is_comment || is_invisible || c.is_whitespace() => {
                let line_end = || rest.find('\n').unwrap_or(rest.len());
                let length = if is_comment { line_end() } else { c.len_utf8() };
                (self.rest, self.spaced) = (&rest[length..], true);
                return;
            }
            _ if let Some((value, length)) = self.number() => (Number(value), length),
            'π' => (Name("pi"), c.len_utf8()),
            _ if is_letter(c) => {
                let length = rest.find(|c| !is_letter(c) && !c.is_ascii_digit());
                let name = &rest[..length.unwrap_or(rest.len())];
                (Name(name), name.len())
            }
            '(' => (self.opening(c), 1),
            ')' if !self.open.is_empty() => (self.closing(), 1),
            _ => match pairs(FORMULA_SIGNS).find(|pair| rest.starts_with(pair.0)) {
                Some((spelling, sign)) => (Sign(sign), spelling.len()),
                None => (Sign(&rest[..c.len_utf8()]), c.len_utf8()),
            },
        };
        self.push(kind, length);
    }

    /// Adds the token that takes the next `length` bytes.
    fn push(&mut self, kind: TokenKind<'a>, length: usize) {
        let (text, rest) = self.rest.split_at(length);
        if let (Sign(","), Some(&position)) = (kind, self.open.last())
            && let Open { has_commas, .. } = &mut self.list[position].kind
        {
            *has_commas = true;
        }
        self.list.push(Token { kind, text, line: self.line, spaced: self.spaced });
        (self.rest, self.spaced) = (rest, kind == LineEnd);
        self.line += usize::from(kind == LineEnd);
    }

    fn opening(&mut self, bracket: char) -> TokenKind<'a> {
        self.open.push(self.list.len());
        Open { bracket, close: 0, has_commas: false }
    }

    fn closing(&mut self) -> TokenKind<'a> {
        let here = self.list.len();
        if let Some(Open { close, .. }) = self.open.pop().map(|at| &mut self.list[at].kind) {
            *close = here;
        }
        Close
    }

    fn quoted(&self, mark: char) -> Option<&'a str> {
        let follows = matches!(self.last(), Number(_) | Name(_) | Close | Sign("'"));
        let (is_prime, inside) = (mark == '\'' && !self.spaced && follows, &self.rest[1..]);
        let end = (!is_prime && !self.style.with_remarks).then(|| inside.find([mark, '\n']))??;
        inside[end..].starts_with(mark).then(|| &inside[..end])
    }

    /// The number that is next, and its length in bytes.
    fn number(&self) -> Option<(f64, usize)> {
        let (text, bytes) = (self.rest, self.rest.as_bytes());
        let is_digit = |at: usize| bytes.get(at).is_some_and(u8::is_ascii_digit);
        let digits_from = |at: usize| (at..).find(|&at| !is_digit(at)).unwrap_or(at);
        let whole = digits_from(0);
        let mut fractions = FRACTIONS.into_iter().zip(PARTS);
        if let Some((sign, part)) = fractions.find(|each| text[whole..].starts_with(each.0)) {
            return Some((text[..whole].parse().unwrap_or(0.0) + part, whole + sign.len_utf8()));
        }
        let has_point = match bytes.get(whole) {
            Some(b'.') => is_digit(whole + 1) || whole > 0 && bytes.get(whole + 1) != Some(&b'.'),
            Some(b',') => self.style.decimal_commas && whole > 0 && is_digit(whole + 1),
            _ => false,
        };
        let mut end = if has_point { digits_from(whole + 1) } else { whole };
        if end == 0 {
            return None;
        }
        let mut written = text[..end].replace(',', ".");
        let marks: &[&str] =
            if self.style.is_formula { &["e", "E"] } else { &["e", "E", "d", "D", "*^"] };
        let exponent = marks.iter().find(|mark| text[end..].starts_with(*mark));
        if let Some(start) = exponent.map(|mark| end + mark.len()) {
            let digits = start + usize::from(matches!(bytes.get(start), Some(b'-' | b'+')));
            if is_digit(digits) {
                end = digits_from(digits);
                written = format!("{written}e{}", &text[start..end]);
            }
        }
        // A type's suffix, as in `0.5f`.
        let word = text[end..].split(|c: char| !c.is_alphanumeric() && c != '_').next()?;
        let is_suffix = matches!(word, "_f64" | "_f32" | "f64" | "f32" | "f" | "F" | "L")
            || has_point && matches!(word, "d" | "m");
        let suffix = if is_suffix && !self.style.is_formula { word.len() } else { 0 };
        Some((written.parse().ok()?, end + suffix))
    }
}
