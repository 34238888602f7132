//! Changes one entry of a flame or Fractint pack, and keeps every other byte of the file.

use super::flame::{FLAME_TAGS, lenient_reader};
use super::fractint::{NAME_COMMENT, label_and_comment};
use super::{Collection, ReadOptions, SceneFormat, read};
use crate::scene::Game;
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, X_USER_DEFINED};
use quick_xml::escape::escape;
use quick_xml::events::{BytesStart, Event};
use std::ops::Range;
use std::path::Path;

/// What to do at one entry of a pack.
#[derive(Clone, Copy, Debug)]
pub enum PackEdit<'a> {
    /// Puts this text, a file of one entry, in the entry's place.
    Replace(&'a str),
    /// Puts this text, a file of one entry, after the entry.
    InsertAfter(&'a str),
    Rename(&'a str),
    /// Puts a copy with this name after the entry.
    Duplicate(&'a str),
    Delete,
}

impl PackEdit<'_> {
    /// The new index of entry `other`, once this edit is made at entry `index`.
    pub fn moved(self, index: usize, other: usize) -> Option<usize> {
        match self {
            Self::InsertAfter(_) | Self::Duplicate(_) if other > index => Some(other + 1),
            Self::Delete if other == index => None,
            Self::Delete if other > index => Some(other - 1),
            _ => Some(other),
        }
    }
}

/// `pack` with `edit` made at entry number `index`.
///
/// The result is read back, and is `None` unless the edit has changed what it should, and no more.
pub fn edited(
    (pack, format): (&[u8], SceneFormat),
    index: usize,
    edit: PackEdit,
    options: &ReadOptions,
) -> Option<Vec<u8>> {
    let parse = |bytes: &[u8]| read(bytes, Path::new("pack"), options).ok();
    let (before, encoding) = (parse(pack)?, reversible_encoding(pack));
    let (text, _) = encoding.decode_without_bom_handling(pack);
    let line_end = if text.contains("\r\n") { "\r\n" } else { "\n" };
    let lines = |entry: &str| entry.trim_end().replace('\n', line_end);
    let line = before.entries.get(index)?.line;
    let whole = entry_span((&text, format), index, line)?;
    let (old, after) = (&text[whole.clone()], whole.end..whole.end);
    let named = |name| renamed((old, format), name, line_end);
    let (span, new) = match edit {
        PackEdit::Replace(entry) if format == SceneFormat::Flame => {
            (whole, with_credits(&lines(entry), old))
        }
        PackEdit::Replace(entry) => {
            let new = lines(entry);
            (rows_span(&text, line)?, new[rows_span(&new, 1)?].into())
        }
        PackEdit::InsertAfter(entry) => (after, format!("{line_end}{}", lines(entry))),
        PackEdit::Rename(name) => (whole, named(name)?),
        PackEdit::Duplicate(name) => (after, format!("{line_end}{}", named(name)?)),
        PackEdit::Delete => {
            let has_line_end = text[whole.end..].starts_with(line_end);
            (whole.start..whole.end + usize::from(has_line_end) * line_end.len(), String::new())
        }
    };
    // The rest is copied and not encoded again, since UTF-16 may be damaged.
    let [start, end] = [span.start, span.end].map(|at| encode(&text[..at], encoding).len());
    let result = [&pack[..start], &encode(&new, encoding), &pack[end..]].concat();

    let (mut expected, after) = (games(&before), parse(&result)?);
    let game_of = |entry: &str| games(&parse(entry.as_bytes())?).pop();
    let is_named = |index: usize, name| after.names().nth(index) == Some(name);
    match edit {
        PackEdit::Replace(entry) => expected[index] = game_of(entry)?,
        PackEdit::InsertAfter(entry) => expected.insert(index + 1, game_of(entry)?),
        PackEdit::Rename(name) if is_named(index, name) => {}
        PackEdit::Duplicate(name) if is_named(index + 1, name) => {
            expected.insert(index, expected[index].clone())
        }
        PackEdit::Delete => _ = expected.remove(index),
        PackEdit::Rename(_) | PackEdit::Duplicate(_) => return None,
    }
    (games(&after) == expected).then_some(result)
}

/// Entry number `index` of `pack`, byte for byte, as a file of its own. The entry is on `line`.
pub fn entry_alone(
    (pack, format): (&[u8], SceneFormat),
    index: usize,
    line: usize,
) -> Option<Vec<u8>> {
    let encoding = reversible_encoding(pack);
    let (text, _) = encoding.decode_without_bom_handling(pack);
    let mark = if text.starts_with('\u{feff}') { "\u{feff}" } else { "" };
    let entry = &text[entry_span((&text, format), index, line)?];
    Some(encode(&format!("{mark}{entry}\n"), encoding))
}

/// Each entry's game, or `None` for one that is refused.
pub fn games(file: &Collection) -> Vec<Option<Game>> {
    file.entries.iter().map(|entry| Some(entry.scene.as_ref().ok()?.game.clone())).collect()
}

/// The span of all of entry number `index`, which is on `line`.
fn entry_span(
    (pack, format): (&str, SceneFormat),
    index: usize,
    line: usize,
) -> Option<Range<usize>> {
    match format {
        SceneFormat::Flame => flame_span(pack, index),
        SceneFormat::Fractint => {
            let (text, rows) = (without_comments(pack, ";", &["\r", "\n"]), rows_span(pack, line)?);
            let heading = text[..text[..rows.start].rfind('{')?].trim_end();
            let name = heading.rsplit(['\n', '\r', '}', '\u{feff}']).next()?.trim_start();
            Some(heading.len() - name.len()..rows.start + text[rows.start..].find('}')? + 1)
        }
        _ => None,
    }
}

/// The text of one whole entry, with another name.
fn renamed((entry, format): (&str, SceneFormat), name: &str, line_end: &str) -> Option<String> {
    if format == SceneFormat::Flame {
        let (place, tag) = opening_tag(entry)?;
        let rest = entry[place..].replacen(&verbatim(&tag, &["name"]), "", 1);
        return Some(format!("{} name=\"{}\"{rest}", &entry[..place], escape(name)));
    }
    let (heading, body) = entry.strip_suffix('}')?.split_once('{')?;
    let mark = if heading.to_lowercase().contains("(3d)") { " (3D)" } else { "" };
    let lines = body.split_inclusive('\n').filter(|line| !line.starts_with(NAME_COMMENT));
    let (body, (label, comment)) = (String::from_iter(lines), label_and_comment(name));
    let gap = if comment.is_empty() || body.ends_with('\n') { "" } else { line_end };
    Some(format!("{label}{mark} {{{body}{gap}{}}}", comment.replace('\n', line_end)))
}

/// An encoding in which `bytes` can be decoded and encoded again with no change in length.
fn reversible_encoding(bytes: &[u8]) -> &'static Encoding {
    match bytes {
        [0xff, 0xfe, ..] => UTF_16LE,
        [0xfe, 0xff, ..] => UTF_16BE,
        _ if str::from_utf8(bytes).is_ok() => UTF_8,
        // This serves for any legacy code page: each byte outside ASCII becomes a private character.
        // Other characters, which only a flame's name can have, are encoded as XML references.
        _ => X_USER_DEFINED,
    }
}

fn encode(text: &str, encoding: &'static Encoding) -> Vec<u8> {
    // encoding_rs does not write UTF-16.
    match encoding.name() {
        "UTF-16LE" => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        "UTF-16BE" => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        _ => encoding.encode(text).0.into_owned(),
    }
}

/// `text` with a space in place of each byte of each comment.
fn without_comments(text: &str, opening: &str, closings: &[&str]) -> String {
    let (mut blanked, mut from) = (text.to_owned(), 0);
    while let Some(start) = text[from..].find(opening).map(|offset| from + offset) {
        let is_end = |&at: &usize| closings.iter().any(|end| text[at..].starts_with(end));
        let mut places = text[start..].char_indices().map(|(offset, _)| start + offset);
        from = places.find(is_end).unwrap_or(text.len());
        blanked.replace_range(start..from, &" ".repeat(from - start));
    }
    blanked
}

/// The span of flame number `index`, from its opening tag to the end of its closing tag.
fn flame_span(pack: &str, index: usize) -> Option<Range<usize>> {
    let text = without_comments(pack, "<!--", &["-->"]);
    let opening = |(start, _): (usize, &str)| {
        let name = text[start + 1..].split(|c: char| c.is_whitespace() || c == '>').next()?;
        FLAME_TAGS.contains(&name).then_some((start, name))
    };
    let (start, name) = text.match_indices('<').filter_map(opening).nth(index)?;
    let closing = start + text[start..].find(&format!("</{name}"))?;
    Some(start..closing + text[closing..].find('>')? + 1)
}

/// The tag that `flame` begins with, and the offset at which its attributes begin.
fn opening_tag(flame: &str) -> Option<(usize, BytesStart<'_>)> {
    let Ok(Event::Start(tag)) = lenient_reader(flame).read_event() else { return None };
    Some(("<".len() + tag.name().0.len(), tag))
}

/// The attributes of `tag` that have one of the `names`, spaced and quoted as they are in the file.
fn verbatim(tag: &BytesStart, names: &[&str]) -> String {
    let (mut kept, mut start) = (String::new(), tag.name().0.len());
    for attribute in tag.attributes().with_checks(false).map_while(Result::ok) {
        // The value is a slice of the tag, and a quotation mark follows it.
        let end = attribute.value.as_ptr().addr() - tag.as_ptr().addr() + attribute.value.len() + 1;
        kept.extend(names.contains(&attribute.key.0).then(|| &tag[start..end]));
        start = end;
    }
    kept
}

/// The flame `new` with the credits of `old`, which a scene does not hold.
fn with_credits(new: &str, old: &str) -> String {
    let mut credited = new.to_owned();
    if let Some(((place, _), (_, old))) = opening_tag(new).zip(opening_tag(old)) {
        credited.insert_str(place, &verbatim(&old, &["nick", "url", "author", "notes"]));
    }
    if let Some((log, end)) = edit_log(old).zip(credited.rfind("</")) {
        credited.insert_str(end, log);
    }
    credited
}

/// A flame's outermost `<edit>` element, in which flam3 names its parents and their authors.
fn edit_log(flame: &str) -> Option<&str> {
    let text = without_comments(flame, "<!--", &["-->"]);
    let start = text.find("<edit")?;
    let end = text.rfind("</edit").unwrap_or(start);
    flame.get(start..end + text[end..].find('>')? + 1)
}

/// The span of the numbers of the Fractint entry whose opening brace is on `line`. The entry's name
/// and opening comments lie outside the span.
fn rows_span(pack: &str, line: usize) -> Option<Range<usize>> {
    let text = without_comments(pack, ";", &["\r", "\n"]);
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
                let saved =
                    edited((&pack, *format), 1, PackEdit::Replace(&entry), &options).unwrap();
                assert!(saved.starts_with(&start) && saved.ends_with(&end));
                let again = read(&saved[..], Path::new(""), &options).unwrap().load(1).unwrap();
                assert_eq!(again.scene.game.map_count(), 4);
                assert!(*format == SceneFormat::Fractint || again.scene.name == scene.name);

                let edit = |pack: &[u8], index, edit| {
                    edited((pack, *format), index, edit, &options).unwrap()
                };
                let open = |pack: &[u8]| read(pack, Path::new(""), &options).unwrap();
                let odd = "a \"b\" <c> & {d}; e";
                let copied = edit(&pack, 1, PackEdit::Duplicate(odd));
                assert_eq!(open(&copied).names().nth(2), Some(odd));
                let renamed = edit(&copied, 2, PackEdit::Rename("plain"));
                assert_eq!(open(&renamed).names().nth(2), Some("plain"));
                let line = open(&renamed).entries[2].line;
                let alone = open(&entry_alone((&renamed, *format), 2, line).unwrap());
                assert_eq!(games(&alone), games(&open(&pack))[1..2]);
                let added = edit(&pack, 1, PackEdit::InsertAfter(&entry));
                for longer in [renamed, added] {
                    assert_eq!(edit(&longer, 2, PackEdit::Delete), pack, "{format:?}");
                }
            }
        }
    }

    #[test]
    fn damaged_utf_16_around_the_entry_stays_as_it_is() {
        let encode =
            |text: &str| text.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>();
        let lone_surrogate = vec![0xd8, 0];
        let start = [encode("\u{feff}; "), lone_surrogate, encode("\na {\n")].concat();
        let end = [encode("\n}\n; "), vec![0x1a]].concat();
        let pack = [&start[..], &encode(".5 0 0 .5 0 0 1"), &end].concat();
        let entry = Scene::preset("fern").unwrap().export(SceneFormat::Fractint).unwrap().text;
        let saved = edited(
            (&pack, SceneFormat::Fractint),
            0,
            PackEdit::Replace(&entry),
            &Default::default(),
        );
        assert!(saved.is_some_and(|saved| saved.starts_with(&start) && saved.ends_with(&end)));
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
            let saved = edited(
                (pack.as_bytes(), SceneFormat::Flame),
                0,
                PackEdit::Replace(&entry),
                &options,
            );
            let saved = String::from_utf8(saved.unwrap()).unwrap();
            let saved = saved.strip_suffix(&flame).unwrap();
            let again = Scene::from_bytes(saved.as_bytes()).unwrap();
            assert_eq!(Vec::from_iter(again.maps().unwrap().iter().map(|map| map.name())), names);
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
            edited(
                (pack, SceneFormat::Fractint),
                index,
                PackEdit::Replace(&entry),
                &Default::default(),
            )
            .is_some()
        };
        assert_eq!([0, 1, 2].map(is_saved), [true, false, true]);
    }
}
