//! From bytes to text, however it was saved.

use super::collection::Fault;
use crate::words::exact;
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};

/// Decodes UTF-8, UTF-16 with a byte-order mark, or a legacy code page. Lines end in `\n`, and the
/// text ends at ^Z.
pub fn decode(bytes: &[u8]) -> Result<String, Fault> {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(bytes, true);
    let (text, ..) = detector.guess(None, Utf8Detection::Allow).decode(bytes);
    let text = text.split('\u{1a}').next().unwrap_or_default().trim_end_matches('\0');
    // Joined files have byte-order marks inside, and files converted twice have doubled CRs.
    let text = text
        .replace("\r\r\n", "\n")
        .replace("\r\n", "\n")
        .replace('\r', "\n")
        .replace('\u{feff}', "");
    match text.find('\0') {
        Some(offset) => Err(Fault::at(
            line_of(&text, offset),
            "this is not a text file, or is UTF-16 with no byte-order mark; save it as UTF-8 text or CSV",
        )),
        // Text copied from a chat or a README comes in a Markdown fence.
        None if text.trim_start().starts_with("```") => {
            Ok(without_lines(&text, |line| line.starts_with("```")))
        }
        None => Ok(text),
    }
}

/// Empties the lines that `is_noise` picks, so that the others keep their numbers.
pub fn without_lines(text: &str, is_noise: impl Fn(&str) -> bool) -> String {
    text.split('\n')
        .map(|line| if is_noise(line.trim()) { "" } else { line })
        .collect::<Vec<_>>()
        .join("\n")
}

/// The number, from 1, of the line that holds byte `offset`.
pub fn line_of(text: &str, offset: usize) -> usize {
    1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
}

/// Undoes what word processors and web pages do to signs, spaces and quotation marks.
pub fn plain(text: &str) -> String {
    let plain = |c: char| match c {
        '\u{2010}'..='\u{2015}' | '\u{2212}' | '\u{fe63}' | '\u{ff0d}' => Some('-'),
        '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{ad}' => None,
        '\u{201c}' | '\u{201d}' => Some('"'),
        '\u{2044}' => Some('/'),
        '\u{ff01}'..='\u{ff5e}' => char::from_u32(u32::from(c) - 0xfee0),
        _ if c.is_whitespace() && !c.is_ascii() => Some(' '),
        _ => Some(c),
    };
    text.chars().filter_map(plain).collect()
}

/// `numbers` in full, with `separator` between them.
pub fn joined(numbers: impl IntoIterator<Item = f64>, separator: &str) -> String {
    numbers.into_iter().map(exact).collect::<Vec<_>>().join(separator)
}

/// The start of `text`, short enough for a message.
pub fn excerpt(text: &str) -> String {
    const MOST: usize = 30;
    let start: String =
        text.chars().take(MOST).map(|c| if c.is_control() { '?' } else { c }).collect();
    if text.chars().nth(MOST).is_some() { start + "..." } else { start }
}
