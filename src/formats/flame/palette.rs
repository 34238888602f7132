//! A flame's 256 colours, in any of the ways that they are written.

use super::reading::Reading;
use super::xml::Element;
use crate::formats::collection::Fault;
use crate::scene::{Color, Coloring, Palette, Scene};
use crate::variation::Dialect;
use glam::Vec3;
use std::path::PathBuf;
use std::sync::LazyLock;

const LENGTH: usize = 256;
const PALETTES_FILE: &str = "flam3-palettes.xml";

/// JWildfire rounds a palette position to one of its first 255 entries, so the two at the ends are
/// half as wide as the rest. A table of this many half-entries has the same steps.
const HALF_ENTRIES: usize = 2 * (LENGTH - 2);

/// The index in JWildfire's table that matches entry `ours` of our table of `count`.
fn jwildfires_entry(ours: usize, count: usize) -> usize {
    ((ours as f64 + 0.5) / count as f64 * (LENGTH - 2) as f64).round() as usize
}

/// `None` if the flame gives no colours, or only the number of a palette that is not installed.
pub fn read(
    reading: &mut Reading,
    flame: &Element,
    inside: &[Element],
    is_stepped: bool,
) -> Result<Option<Vec<Color>>, Fault> {
    let mut missing = Vec::new();
    let mut colors = as_written(flame, inside, &mut missing)?;
    if colors.is_none() && missing.is_empty() {
        reading.note("it has no palette, so the default is used");
    }
    for number in missing {
        let file = format!("{PALETTES_FILE} (on Debian, flam3-palette)");
        reading.note(format!("palette {number} needs {file}, so another is used"));
    }
    if let Some(table) = colors.as_mut().filter(|_| reading.is_jwildfire()) {
        let count = if is_stepped { HALF_ENTRIES } else { LENGTH };
        *table = (0..count).map(|entry| table[jwildfires_entry(entry, count)]).collect();
    }
    Ok(colors)
}

/// The `<palette>` element for one of the scene's layers.
pub fn write(scene: &Scene, layer: usize, dialect: Dialect) -> String {
    let layer_palette = scene.layers.get(layer).and_then(|layer| layer.palette.as_ref());
    let palette = match scene.coloring() {
        Coloring::Palette => layer_palette.unwrap_or(&scene.look.palette).clone(),
        Coloring::None => Palette::Own(vec![scene.look.ink()]),
        _ => Palette::Own(scene.map_colors()),
    };
    let color = |entry: usize| match &palette {
        Palette::Own(colors) if colors.len() == LENGTH => colors[entry],
        _ => palette.indexed((entry as f32 + 0.5) / LENGTH as f32, scene.look.stepped_palette),
    };
    let mut table: Vec<Color> = (0..LENGTH).map(color).collect();
    if dialect == Dialect::JWildfire {
        let colors = match &palette {
            Palette::Own(colors) if colors.len() == HALF_ENTRIES => colors.clone(),
            _ => table.clone(),
        };
        for (entry, &color) in colors.iter().enumerate() {
            table[jwildfires_entry(entry, colors.len())] = color;
        }
    }
    let line = |colors: &[Color]| {
        colors.iter().fold("    ".to_owned(), |line, color| line + &color.to_string()[1..]) + "\n"
    };
    let lines: String = table.chunks(8).map(line).collect();
    format!("  <palette count=\"256\" format=\"RGB\">\n{lines}  </palette>\n")
}

/// Adds to `missing` the numbers of the palettes that the flame names, but that are not installed.
fn as_written(
    flame: &Element,
    inside: &[Element],
    missing: &mut Vec<f64>,
) -> Result<Option<Vec<Color>>, Fault> {
    let mut numbered = |element: &Element, number, hue| -> Result<Option<Vec<Color>>, Fault> {
        let Some(number) = element.number(number)?.filter(|&number| number >= 0.0) else {
            return Ok(None);
        };
        let (found, turns) = (installed(number as u64), element.number_or(hue, 0.0)? as f32);
        missing.extend(found.is_none().then_some(number));
        Ok(found.map(|colors| colors.into_iter().map(|color| turn_hue(color, turns)).collect()))
    };
    if let Some(colors) = numbered(flame, "palette", "hue")? {
        return Ok(Some(colors));
    }
    let mut entries: Vec<Option<Color>> = vec![None; LENGTH];
    for element in inside {
        let read_hex = |text, bytes, red| hex(text, bytes, red).map_err(|why| element.fault(why));
        let colors = match element.name.as_str() {
            "color" => {
                let channels = [element.numbers("rgb")?, element.numbers("rgba")?].concat();
                let (Some(index), [r, g, b, ..]) = (element.number("index")?, &channels[..]) else {
                    return Err(element.fault("a colour needs an index and three channels"));
                };
                if let Some(entry) = entries.get_mut(index as usize) {
                    *entry = Some(Color([r, g, b].map(|c| c.round() as u8)));
                }
                continue;
            }
            "palette" if element.get("index0").is_some() => {
                let (first, second) =
                    (numbered(element, "index0", "hue0")?, numbered(element, "index1", "hue1")?);
                let blend = element.number_or("blend", 0.5)?.clamp(0.0, 1.0) as f32;
                let Some(first) = first else { continue };
                let second = second.as_ref().unwrap_or(&first);
                first.iter().zip(second).map(|(a, &b)| a.mix(b, blend)).collect()
            }
            "palette" if element.get("format") == Some("RGBA") => read_hex(&element.text, 4, 0)?,
            "palette" => read_hex(&element.text, 3, 0)?,
            "colors" => read_hex(element.get("data").unwrap_or_default(), 4, 1)?,
            _ => continue,
        };
        // A longer table is thinned to 256; a shorter one is not stretched.
        let step = colors.len().max(LENGTH) as f64 / LENGTH as f64;
        (0..).zip(&mut entries).for_each(|(index, entry)| {
            *entry = colors.get((f64::from(index) * step) as usize).copied().or(*entry)
        });
    }
    Ok(fill_gaps(&entries))
}

/// Reads colours of `bytes` bytes each, of which red is number `red`.
///
/// flam3 sometimes writes a space for a byte's leading zero, and then reads that colour with its
/// digits shifted. Its picture is the one that people know, so we read it the same way: each
/// colour starts at its own place, and skips white space before each byte.
fn hex(text: &str, bytes: usize, red: usize) -> Result<Vec<Color>, String> {
    let (mut rest, mut colors) = (text.trim_start(), Vec::new());
    while !rest.is_empty() {
        let (mut digits, mut channels) = (rest, [0; 4]);
        for channel in &mut channels[..bytes] {
            digits = digits.trim_start();
            let (byte, after) =
                digits.split_at(digits.bytes().take(2).take_while(u8::is_ascii_hexdigit).count());
            if byte.is_empty() && !after.is_empty() {
                return Err("the palette holds something other than hexadecimal digits".to_owned());
            }
            (*channel, digits) = (u8::from_str_radix(byte, 16).unwrap_or_default(), after);
        }
        colors.push(Color([0, 1, 2].map(|channel| channels[red + channel])));
        rest = rest.get(2 * bytes..).unwrap_or_default().trim_start();
    }
    Ok(colors)
}

/// Fills missing entries by interpolation, wrapping round the ends. `None` if all are missing.
fn fill_gaps(entries: &[Option<Color>]) -> Option<Vec<Color>> {
    let nearest = |index: usize, way: usize| {
        (0..LENGTH).find_map(|away| Some((away, entries[(index + away * way) % LENGTH]?)))
    };
    let fill = |index| {
        let ((behind, from), (ahead, to)) = (nearest(index, LENGTH - 1)?, nearest(index, 1)?);
        Some(from.mix(to, behind as f32 / (behind + ahead).max(1) as f32))
    };
    (0..LENGTH).map(fill).collect()
}

/// Turns the hue, keeping the largest and the smallest channel.
fn turn_hue(color: Color, turns: f32) -> Color {
    let rgb = color.encoded();
    let (most, chroma) = (rgb.max_element(), rgb.max_element() - rgb.min_element());
    if chroma == 0.0 {
        return color;
    }
    let top = rgb.max_position();
    let sixths =
        2.0 * top as f32 + (rgb[(top + 1) % 3] - rgb[(top + 2) % 3]) / chroma + 6.0 * turns;
    let channel = |from: f32| (from + sixths).rem_euclid(6.0);
    let turned = Vec3::new(5.0, 3.0, 1.0)
        .map(|from| most - chroma * channel(from).min(4.0 - channel(from)).clamp(0.0, 1.0));
    Color::of_encoded(turned)
}

/// flam3's own palettes are under the GPL, so they are read from its installation and not shipped.
fn installed(number: u64) -> Option<Vec<Color>> {
    static FILE: LazyLock<Option<String>> = LazyLock::new(|| {
        let folders = ["/usr/share/flam3", "/usr/local/share/flam3", "/opt/homebrew/share/flam3"];
        let usual = folders.iter().map(|folder| PathBuf::from(folder).join(PALETTES_FILE));
        let paths: Vec<PathBuf> = std::env::var_os("flam3_palettes")
            .map_or_else(|| usual.collect(), |path| vec![path.into()]);
        paths.iter().find_map(|path| std::fs::read_to_string(path).ok())
    });
    let (_, palette) = FILE.as_ref()?.split_once(&format!("number=\"{number}\""))?;
    let (data, _) = palette.split_once("data=\"")?.1.split_once('"')?;
    hex(data, 4, 1).ok().filter(|colors| colors.len() == LENGTH)
}
