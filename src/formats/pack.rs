//! Replaces one entry of a flame or Fractint pack, and keeps every other byte of the file.

use super::flame::{FLAME_TAGS, lenient_reader};
use super::{Collection, ReadOptions, SceneFormat, read};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, X_USER_DEFINED};
use quick_xml::events::{BytesStart, Event};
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
    let (before, encoding) = (parse(pack)?, reversible_encoding(pack));
    let (text, _) = encoding.decode_without_bom_handling(pack);
    let line_end = if text.contains("\r\n") { "\r\n" } else { "\n" };
    let new = entry.replace('\n', line_end);
    let (span, new) = match format {
        SceneFormat::Flame => {
            let span = flame_span(&text, index)?;
            (span.clone(), with_labels(new.trim_end(), &text[span]))
        }
        SceneFormat::Fractint => {
            (rows_span(&text, before.entries.get(index)?.line)?, new[rows_span(&new, 1)?].into())
        }
        _ => return None,
    };
    // The rest is copied and not encoded again, since UTF-16 may be damaged.
    let [start, end] = [span.start, span.end].map(|at| encode(&text[..at], encoding).len());
    let result = [&pack[..start], &encode(&new, encoding), &pack[end..]].concat();

    let games = |file: Collection| -> Vec<_> {
        file.entries.into_iter().map(|entry| entry.scene.ok().map(|scene| scene.game)).collect()
    };
    let mut expected = games(before);
    *expected.get_mut(index)? = games(parse(entry.as_bytes())?).pop()?;
    (games(parse(&result)?) == expected).then_some(result)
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

/// The opening tags called `name`, each with the offset at which its attributes begin.
fn tags<'a>(flame: &'a str, name: &str) -> Vec<(usize, BytesStart<'a>)> {
    let (mut reader, mut all) = (lenient_reader(flame), Vec::new());
    loop {
        let place = reader.buffer_position() as usize + "<".len() + name.len();
        match reader.read_event() {
            Ok(Event::Start(tag) | Event::Empty(tag)) if tag.name().0 == name => {
                all.push((place, tag));
            }
            Ok(Event::Eof) | Err(_) => return all,
            Ok(_) => {}
        }
    }
}

fn coefficients(tag: &BytesStart) -> Option<Vec<f32>> {
    let value = tag.try_get_attribute("coefs").ok()??.value;
    value.split_whitespace().map(|number| number.parse().ok()).collect()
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

/// The flame `new` with the credits and the maps' names of `old`, which a scene does not hold.
fn with_labels(new: &str, old: &str) -> String {
    const LABELS: [(&str, &[&str]); 3] = [
        ("flame", &["nick", "url", "author", "notes"]),
        ("xform", &["name"]),
        ("finalxform", &["name"]),
    ];
    let mut labelled = new.to_owned();
    for (element, names) in LABELS {
        let unlabelled = labelled.clone();
        let [before, after] = [old, &unlabelled].map(|flame| tags(flame, element));
        // Going backward keeps the places of the remaining tags valid.
        for (index, (place, tag)) in after.iter().enumerate().rev() {
            // Once maps have been added or removed, a map is known by its coefficients.
            let earlier = match before.len() == after.len() {
                true => before.get(index),
                false => before.iter().find(|(_, old)| coefficients(old) == coefficients(tag)),
            };
            if let Some((_, earlier)) = earlier {
                labelled.insert_str(*place, &verbatim(earlier, names));
            }
        }
    }
    labelled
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
                let saved = with_entry((&pack, *format), 1, &entry, &options).unwrap();
                assert!(saved.starts_with(&start) && saved.ends_with(&end));
                let again = read(&saved[..], Path::new(""), &options).unwrap().load(1).unwrap();
                assert_eq!(again.scene.game.map_count(), 4);
                assert!(*format == SceneFormat::Fractint || again.scene.name == scene.name);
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
        let saved = with_entry((&pack, SceneFormat::Fractint), 0, &entry, &Default::default());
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
            let saved = with_entry((pack.as_bytes(), SceneFormat::Flame), 0, &entry, &options);
            let saved = String::from_utf8(saved.unwrap()).unwrap();
            let saved = saved.strip_suffix(&flame).unwrap();
            let named = saved.split("<xform name = '").skip(1);
            let named = named.map(|rest| rest.split('\'').next().unwrap());
            assert_eq!(named.collect::<Vec<_>>(), names);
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
