//! Replaces one entry of a flame or Fractint pack, and keeps every other byte of the file.

use super::{Collection, ReadOptions, SceneFormat, read};
use std::ops::Range;
use std::path::Path;

/// `pack` with `entry`, the text of a file of one entry, in place of entry number `index`.
///
/// The result is read back, and is `None` unless that entry alone has changed.
pub fn with_entry(
    (pack, format): (&[u8], SceneFormat),
    index: usize,
    entry: &str,
    options: &ReadOptions,
) -> Option<Vec<u8>> {
    let parse = |bytes: &[u8]| read(bytes, Path::new("pack"), options).ok();
    let (before, encoding) = (parse(pack)?, Encoding::of(pack));
    let ascii = encoding.as_ascii(pack);
    let (span, text) = match format {
        SceneFormat::Flame => (flame_span(&ascii, index)?, entry.trim_end()),
        SceneFormat::Fractint => {
            let rows = rows_span(&Encoding::Utf8.as_ascii(entry.as_bytes()), 1)?;
            (rows_span(&ascii, before.entries.get(index)?.line)?, &entry[rows])
        }
        _ => return None,
    };
    let text = if ascii.contains("\r\n") { text.replace('\n', "\r\n") } else { text.to_owned() };
    let bytes = |units: Range<usize>| {
        &pack[units.start * encoding.unit_bytes()..units.end * encoding.unit_bytes()]
    };
    let (mut result, mut written) = (bytes(0..span.start).to_vec(), 0);
    for (place, label) in labels(&ascii[span.clone()], &text) {
        result.extend(encoding.encode(&text[written..place]));
        result.extend(bytes(span.start + label.start..span.start + label.end));
        written = place;
    }
    result.extend(encoding.encode(&text[written..]));
    result.extend(&pack[span.end * encoding.unit_bytes()..]);

    let games = |file: Collection| -> Vec<_> {
        file.entries.into_iter().map(|entry| entry.scene.ok().map(|scene| scene.game)).collect()
    };
    let mut expected = games(before);
    *expected.get_mut(index)? = games(parse(entry.as_bytes())?).pop()?;
    (games(parse(&result)?) == expected).then_some(result)
}

#[derive(Clone, Copy)]
enum Encoding {
    Utf8,
    Utf16 {
        is_big_endian: bool,
    },
    /// Any legacy code page. Only ASCII is written to such a file.
    Legacy,
}

impl Encoding {
    fn of(bytes: &[u8]) -> Self {
        match bytes {
            [0xff, 0xfe, ..] => Self::Utf16 { is_big_endian: false },
            [0xfe, 0xff, ..] => Self::Utf16 { is_big_endian: true },
            _ if str::from_utf8(bytes).is_ok() => Self::Utf8,
            _ => Self::Legacy,
        }
    }

    fn unit_bytes(self) -> usize {
        if matches!(self, Self::Utf16 { .. }) { 2 } else { 1 }
    }

    /// One character for each code unit, so that an offset in the text is one in the file.
    fn as_ascii(self, bytes: &[u8]) -> String {
        let character = |unit: &[u8]| match (self, unit) {
            (Self::Utf16 { is_big_endian: true }, &[0, low])
            | (Self::Utf16 { is_big_endian: false }, &[low, 0])
            | (_, &[low])
                if low.is_ascii() =>
            {
                char::from(low)
            }
            _ => '?',
        };
        bytes.chunks_exact(self.unit_bytes()).map(character).collect()
    }

    fn encode(self, text: &str) -> Vec<u8> {
        match self {
            Self::Utf8 => text.into(),
            Self::Utf16 { is_big_endian } => {
                let bytes = if is_big_endian { u16::to_be_bytes } else { u16::to_le_bytes };
                text.encode_utf16().flat_map(bytes).collect()
            }
            // Only a flame's name can be outside ASCII, and XML has character references.
            Self::Legacy => {
                let escape =
                    |c: char| if c.is_ascii() { c.into() } else { format!("&#{};", u32::from(c)) };
                text.chars().map(escape).collect::<String>().into()
            }
        }
    }
}

/// `ascii` with spaces in place of each comment.
fn without_comments(ascii: &str, opening: &str, closings: &[&str]) -> String {
    let (mut text, mut from) = (ascii.to_owned(), 0);
    while let Some(start) = ascii[from..].find(opening).map(|offset| from + offset) {
        let is_end = |&at: &usize| closings.iter().any(|end| ascii[at..].starts_with(end));
        from = (start..ascii.len()).find(is_end).unwrap_or(ascii.len());
        text.replace_range(start..from, &" ".repeat(from - start));
    }
    text
}

/// The span of flame number `index`, from its opening tag to the end of its closing tag.
fn flame_span(ascii: &str, index: usize) -> Option<Range<usize>> {
    let text = without_comments(ascii, "<!--", &["-->"]);
    let opening = |(start, _): (usize, &str)| {
        let name = text[start + 1..].split(|c: char| c.is_whitespace() || c == '>').next()?;
        ["flame", "jwf-flame"].contains(&name).then_some((start, name))
    };
    let (start, name) = text.match_indices('<').filter_map(opening).nth(index)?;
    let closing = start + text[start..].find(&format!("</{name}"))?;
    Some(start..closing + text[closing..].find('>')? + 1)
}

/// An opening tag in a text.
struct Tag<'a> {
    /// The offset in the text at which the tag's attributes begin.
    start: usize,
    /// Each attribute's name, value, and span with the white space before it.
    attributes: Vec<(&'a str, &'a str, Range<usize>)>,
}

impl<'a> Tag<'a> {
    fn all_named(text: &'a str, name: &str) -> Vec<Self> {
        let opening = format!("<{name}");
        let starts = text.match_indices(&opening).map(|(at, _)| at + opening.len());
        let ends_name = |&start: &usize| text[start..].starts_with(char::is_whitespace);
        starts.filter(ends_name).map(|start| Self::at(text, start)).collect()
    }

    fn at(text: &'a str, start: usize) -> Self {
        let attribute = |from: usize| {
            let (name, rest) =
                text[from..].split_once('=').filter(|parts| !parts.0.contains('>'))?;
            let quote = rest.trim_start().chars().next().filter(|c| ['"', '\''].contains(c))?;
            let (value, rest) = rest.trim_start()[1..].split_once(quote)?;
            Some((name.trim(), value, from..text.len() - rest.len()))
        };
        let all = std::iter::successors(attribute(start), |(.., span)| attribute(span.end));
        Self { start, attributes: all.collect() }
    }

    fn coefficients(&self) -> Option<Vec<f32>> {
        let (_, value, _) = self.attributes.iter().find(|(name, ..)| *name == "coefs")?;
        value.split_whitespace().map(|number| number.parse().ok()).collect()
    }
}

/// The credits and the maps' names in the flame `old`, which a scene does not hold.
///
/// Gives each one's place in the flame `new`, in order, with its span in `old`.
fn labels(old: &str, new: &str) -> Vec<(usize, Range<usize>)> {
    const LABELS: [(&str, &[&str]); 3] = [
        ("flame", &["nick", "url", "author", "notes"]),
        ("xform", &["name"]),
        ("finalxform", &["name"]),
    ];
    let (old, mut labels) = (without_comments(old, "<!--", &["-->"]), Vec::new());
    for (element, names) in LABELS {
        let [before, after] = [&*old, new].map(|text| Tag::all_named(text, element));
        for (index, tag) in after.iter().enumerate() {
            // Once maps have been added or removed, a map is known by its coefficients.
            let earlier = match before.len() == after.len() {
                true => before.get(index),
                false => before.iter().find(|old| old.coefficients() == tag.coefficients()),
            };
            let attributes = earlier.into_iter().flat_map(|earlier| &earlier.attributes);
            let kept = attributes.filter(|(name, ..)| names.contains(name));
            labels.extend(kept.map(|(.., span)| (tag.start, span.clone())));
        }
    }
    labels.sort_by_key(|&(place, _)| place);
    labels
}

/// The span of the numbers of the Fractint entry whose opening brace is on `line`. The entry's name
/// and opening comments lie outside the span.
fn rows_span(ascii: &str, line: usize) -> Option<Range<usize>> {
    let text = without_comments(ascii, ";", &["\r", "\n"]);
    let line_end = if text.contains('\n') { '\n' } else { '\r' };
    let start: usize = text.split_inclusive(line_end).take(line - 1).map(str::len).sum();
    let inside = start + text[start..].find('{')? + 1;
    let body = &text[inside..inside + text[inside..].find('}')?];
    Some(inside + body.len() - body.trim_start().len()..inside + body.trim_end().len())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scene::Scene;

    #[test]
    fn one_entry_changes_and_every_other_byte_stays_in_each_encoding() {
        let flame = |name: &str| {
            format!(
                "<flame name='{name}'>\r\n<xform weight='1' blur='1' coefs='1 0 0 1 0 0'/>\r\n</flame>"
            )
        };
        let packs = [
            (
                SceneFormat::Flame,
                format!("<flames>{}<!-- {} -->", flame("déjà vu à Noël"), flame("old")),
                flame("middle"),
                format!("\r\n{}</flames>", flame("last")),
            ),
            (
                SceneFormat::Fractint,
                "; déjà vu à Noël {\r\na {\r\n.5 0 0 .5 0 0 1\r\n}\r\nb { ; by } me\r\n "
                    .to_owned(),
                ".5 0 0 .5 0 0 .5\r\n.5 0 0 .5 1 0 .5".to_owned(),
                " }\r\nc {\r\nbroken\r\n}\r\n\x1a".to_owned(),
            ),
        ];
        let encodings: [fn(&str) -> Vec<u8>; 3] = [
            |text| text.into(),
            |text| text.chars().map(|c| c as u8).collect(),
            |text| text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        ];
        let scene = Scene { name: "Farn für dich".to_owned(), ..Scene::preset("fern").unwrap() };
        for (format, start, middle, end) in &packs {
            for (encode, mark) in encodings.into_iter().zip(["", "", "\u{feff}"]) {
                let (start, end) = (encode(&format!("{mark}{start}")), encode(end));
                let pack = [&start[..], &encode(middle), &end].concat();
                let (entry, options) = (scene.export(*format).unwrap().text, Default::default());
                let saved = with_entry((&pack, *format), 1, &entry, &options).unwrap();
                assert!(saved.starts_with(&start) && saved.ends_with(&end));
                let again = read(&saved[..], Path::new(""), &options).unwrap().load(1).unwrap();
                assert_eq!(again.scene.game.map_count(), 4);
                assert!(*format == SceneFormat::Fractint || again.scene.name == scene.name);
            }
        }
    }

    #[test]
    fn a_flame_keeps_its_credits_and_the_names_of_its_maps() {
        let xform = |name: &str, x: u8| {
            format!("<xform name = '{name}' weight='1' linear='1' coefs='.5 0 0 .5 {x} 0'/>")
        };
        let maps = [xform("stem", 0), xform("a > b", 1), xform("Blüte", 2)].concat();
        let flame = format!("<flame name='a' nick='Zoë'>{maps}</flame>");
        let (pack, options) = (flame.repeat(2), ReadOptions::default());
        let mut scene =
            read(pack.as_bytes(), Path::new(""), &options).unwrap().load(0).unwrap().scene;
        for names in [&["stem", "a > b", "Blüte"][..], &["a > b", "Blüte"]] {
            let entry = scene.export(SceneFormat::Flame).unwrap().text;
            let saved = with_entry((pack.as_bytes(), SceneFormat::Flame), 0, &entry, &options);
            let saved = String::from_utf8(saved.unwrap()).unwrap();
            let saved = saved.strip_suffix(&flame).unwrap();
            let named = saved.split("<xform name = '").skip(1);
            assert_eq!(
                named.map(|rest| rest.split('\'').next().unwrap()).collect::<Vec<_>>(),
                names
            );
            assert!(saved.starts_with("<flame nick='Zoë' name="), "{saved}");
            let crate::scene::Game::Maps(maps) = &mut scene.game else { panic!() };
            maps.remove(0);
        }
    }

    #[test]
    fn a_pack_whose_entry_cannot_be_told_from_its_neighbour_is_refused() {
        let pack = b"a { .5 0 0 .5 0 0 1 } b { .5 0 0 .5 1 0 1 }\nc {\n.5 0 0 .5 1 1 1\n}";
        let entry = Scene::preset("fern").unwrap().export(SceneFormat::Fractint).unwrap().text;
        let is_saved = |index| {
            with_entry((pack, SceneFormat::Fractint), index, &entry, &Default::default()).is_some()
        };
        assert_eq!([0, 1, 2].map(is_saved), [true, false, true]);
    }
}
