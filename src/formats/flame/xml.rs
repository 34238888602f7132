//! Reads each flame's elements from XML that need not be well formed, and writes attributes.

use crate::formats::collection::{Fault, MAX_ENTRIES};
use crate::formats::text::{excerpt, joined, plain};
use crate::scene::Color;
use quick_xml::Reader;
use quick_xml::escape::{escape, unescape};
use quick_xml::events::{BytesStart, Event};
use std::cell::Cell;
use std::collections::HashMap;

pub const FLAME_TAGS: [&str; 2] = ["flame", "jwf-flame"];
const MAX_ELEMENTS: usize = 20_000;
const MAX_ATTRIBUTES: usize = 10_000;

pub struct Element {
    pub name: String,
    pub line: usize,
    /// Each attribute's name and value, in the order of the file.
    pub attributes: Vec<(String, String)>,
    pub text: String,
    /// For each name: the index of the last attribute that has it, and whether it has been read.
    places: HashMap<String, (usize, Cell<bool>)>,
}

/// The attributes of an element that is being written.
#[derive(Default)]
pub struct Attributes(String);

impl Attributes {
    pub fn text(&mut self, key: &str, value: impl AsRef<str>) {
        self.0 += &format!(" {key}=\"{}\"", escape(value.as_ref()));
    }

    pub fn numbers(&mut self, key: &str, values: impl IntoIterator<Item = f64>) {
        self.text(key, joined(values, " "));
    }

    pub fn number(&mut self, key: &str, value: f64) {
        self.numbers(key, [value]);
    }

    pub fn unless(&mut self, key: &str, value: f64, default: f64) {
        if value != default {
            self.number(key, value);
        }
    }

    pub fn color(&mut self, key: &str, color: Color) {
        self.numbers(key, color.0.map(|channel| f64::from(channel) / 255.0));
    }

    /// The opening tag with these attributes, without the final `>` or `/>`.
    pub fn tag(&self, name: &str) -> String {
        format!("<{name}{}", self.0)
    }
}

/// A reader that accepts tags that do not pair up, and a bare `&`.
pub fn lenient_reader(text: &str) -> Reader<&[u8]> {
    let mut reader = Reader::from_str(text);
    let config = reader.config_mut();
    (config.check_end_names, config.allow_unmatched_ends, config.allow_dangling_amp) =
        (false, true, true);
    reader
}

/// Calls `each` with every flame, at any depth, and the elements inside it or else its fault.
pub fn flames(
    text: &str,
    mut each: impl FnMut(Element, Result<Vec<Element>, Fault>),
) -> Result<(), Fault> {
    let mut finish = |open: Option<(Element, Vec<Element>)>| {
        let Some((flame, inside)) = open else { return };
        let checked = inside.iter().chain([&flame]).try_for_each(Element::check_size);
        each(flame, checked.map(|()| inside));
    };
    let mut reader = lenient_reader(text);
    let (mut open, mut count, mut in_edit) = (None::<(Element, Vec<Element>)>, 0, 0u32);
    let (mut line, mut counted_to) = (1, 0);
    loop {
        let position = reader.buffer_position() as usize;
        line += text.as_bytes()[counted_to..position].iter().filter(|&&byte| byte == b'\n').count();
        counted_to = position;
        let event = reader.read_event();
        let fault = match &event {
            Ok(Event::Start(tag) | Event::Empty(tag)) if tag.name().0 == "edit" => {
                in_edit += u32::from(matches!(event, Ok(Event::Start(_))));
                continue;
            }
            Ok(Event::End(tag)) if tag.name().0 == "edit" => {
                in_edit = in_edit.saturating_sub(1);
                continue;
            }
            Ok(Event::Start(tag) | Event::Empty(tag))
                if FLAME_TAGS.contains(&tag.name().0) && in_edit == 0 =>
            {
                count += 1;
                if count > MAX_ENTRIES {
                    return Err(Fault::at(line, format!("the file has over {MAX_ENTRIES} flames")));
                }
                finish(open.replace((Element::new(tag, line), Vec::new())));
                if matches!(event, Ok(Event::Empty(_))) {
                    finish(open.take());
                }
                continue;
            }
            Ok(Event::Start(tag) | Event::Empty(tag)) => match &mut open {
                Some((_, inside)) if inside.len() >= MAX_ELEMENTS => {
                    format!("a flame has over {MAX_ELEMENTS} elements")
                }
                Some((_, inside)) if in_edit == 0 => {
                    inside.push(Element::new(tag, line));
                    continue;
                }
                _ => continue,
            },
            Ok(Event::Text(content)) => {
                let last = open.as_mut().and_then(|(_, inside)| inside.last_mut());
                if let Some(palette) = last.filter(|element| element.name == "palette") {
                    palette.text.push_str(&content.xml10_content());
                }
                continue;
            }
            Ok(Event::End(tag)) if FLAME_TAGS.contains(&tag.name().0) => {
                in_edit = 0;
                finish(open.take());
                continue;
            }
            Ok(Event::Eof) if open.is_none() => return Ok(()),
            Ok(Event::Eof) => "the file ends before this flame does".to_owned(),
            Ok(_) => continue,
            Err(cause) => format!("the XML is broken: {cause}"),
        };
        let rest = text.get(position..).unwrap_or(text);
        let has_more = FLAME_TAGS.iter().any(|tag| rest.contains(&format!("<{tag} ")));
        let lost = if has_more { "; the flames after this place are not read" } else { "" };
        let fault = Fault::at(line, fault + lost);
        match open {
            Some((flame, _)) => each(flame, Err(fault)),
            None if count == 0 => return Err(fault),
            None if has_more => each(Element::new(&BytesStart::new("flame"), line), Err(fault)),
            None => {}
        }
        return Ok(());
    }
}

impl Element {
    fn new(tag: &BytesStart, line: usize) -> Self {
        let (mut attributes, mut places) = (Vec::new(), HashMap::new());
        // HTML's rules accept values without quotes, and end a name at a space.
        for each in tag.html_attributes().with_checks(false).take(MAX_ATTRIBUTES + 1).flatten() {
            let value = unescape(&each.value).map_or_else(|_| each.value.to_string(), Into::into);
            places.insert(each.key.0.to_owned(), (attributes.len(), Cell::new(false)));
            attributes.push((each.key.0.to_owned(), value));
        }
        Self { name: tag.name().0.to_owned(), line, attributes, text: String::new(), places }
    }

    fn check_size(&self) -> Result<(), Fault> {
        let fault = || self.fault(format!("an element has over {MAX_ATTRIBUTES} attributes"));
        (self.attributes.len() <= MAX_ATTRIBUTES).then_some(()).ok_or_else(fault)
    }

    pub fn fault(&self, cause: impl ToString) -> Fault {
        Fault::at(self.line, cause)
    }

    /// The value of attribute `key`, which is then marked as read.
    pub fn get(&self, key: &str) -> Option<&str> {
        let (place, is_read) = self.places.get(key)?;
        is_read.set(true);
        Some(&self.attributes[*place].1)
    }

    pub fn has(&self, key: &str) -> bool {
        self.places.contains_key(key)
    }

    /// The attributes that are not yet marked as read, in order.
    pub fn unread(&self) -> impl Iterator<Item = (&str, &str)> {
        let is_unread = |(place, (name, _)): &(usize, &(String, String))| {
            self.places.get(name).is_some_and(|(last, is_read)| last == place && !is_read.get())
        };
        let unread = self.attributes.iter().enumerate().filter(is_unread);
        unread.map(|(_, (name, value))| (&**name, &**value))
    }

    /// Reads attribute `key` as a colour whose channels go from 0 to 1.
    pub fn color(&self, key: &str) -> Result<Option<Color>, Fault> {
        let channels = self.numbers(key)?;
        let level = |index: usize| (channels.get(index).unwrap_or(&0.0) * 255.0).round() as u8;
        Ok((!channels.is_empty()).then(|| Color([0, 1, 2].map(level))))
    }

    /// The numbers in attribute `key`; none if it is absent.
    pub fn numbers(&self, key: &str) -> Result<Vec<f64>, Fault> {
        let number = |word: &str| {
            let value = word.replace(',', ".").parse().ok().filter(|value: &f64| value.is_finite());
            value.ok_or_else(|| {
                self.fault(format!("{key}: `{}` is not a finite number", excerpt(word)))
            })
        };
        plain(self.get(key).unwrap_or_default()).split_whitespace().map(number).collect()
    }

    /// As [`Self::numbers`], but leaves the attribute for another part of the reader to take.
    pub fn peek_numbers(&self, key: &str) -> Result<Vec<f64>, Fault> {
        let numbers = self.numbers(key);
        self.places.get(key).inspect(|(_, is_read)| is_read.set(false));
        numbers
    }

    pub fn set_numbers(&mut self, key: &str, numbers: &[f64]) {
        let text = joined(numbers.iter().copied(), " ");
        let end = self.attributes.len();
        match self.places.entry(key.to_owned()).or_insert((end, Cell::new(false))).0 {
            place if place < end => self.attributes[place].1 = text,
            _ => self.attributes.push((key.to_owned(), text)),
        }
    }

    pub fn number(&self, key: &str) -> Result<Option<f64>, Fault> {
        Ok(self.numbers(key)?.first().copied())
    }

    pub fn number_or(&self, key: &str, default: f64) -> Result<f64, Fault> {
        Ok(self.number(key)?.unwrap_or(default))
    }

    pub fn array<const N: usize>(&self, key: &str) -> Result<Option<[f64; N]>, Fault> {
        match self.numbers(key)? {
            numbers if numbers.is_empty() => Ok(None),
            numbers => numbers.try_into().map(Some).map_err(|found: Vec<_>| {
                self.fault(format!("{key} has {} numbers, not {N}", found.len()))
            }),
        }
    }
}

#[cfg(test)]
#[test]
fn what_is_not_read_is_an_entry_that_says_so() {
    let faults = |text: &str| {
        let mut all = Vec::new();
        assert!(flames(text, |_, inside| all.push(inside.err().map(|fault| fault.cause))).is_ok());
        all
    };
    let broken = faults("<flame a='1'/><!-- <flame a='2'/>");
    assert!(broken[0].is_none() && broken[1].as_ref().unwrap().contains("are not read"));
    assert_eq!(faults("<flame a='1'/><!-- the end"), [None]);
    let crowded = |count| format!("<flame><xform {}/></flame>", "a='1' ".repeat(count));
    assert_eq!(faults(&crowded(MAX_ATTRIBUTES)), [None]);
    assert!(faults(&crowded(MAX_ATTRIBUTES + 1))[0].as_ref().unwrap().contains("attributes"));
}
