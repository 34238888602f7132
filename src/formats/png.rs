//! The scene or the flame that a PNG carries as text.

use crate::scene::{Scene, default_points};
use png::{DecodingError, Info};
use std::io::Cursor;

/// The keyword of the text chunk in which a PNG carries its scene.
pub const PNG_SCENE_KEYWORD: &str = "chaosgame scene";
/// The keywords of the text chunks in which flam3 and Fractorium store a flame.
const GENOME_KEYWORDS: [&str; 2] = ["flam3_genome", "ember_genome"];

pub enum Carried {
    Scene(String),
    Flame(String),
}

/// `bytes` need only be the start of the file, if the text comes before the pixels.
pub fn read(bytes: &[u8], max_bytes: usize) -> Result<Carried, String> {
    let mut decoder = png::Decoder::new(Cursor::new(bytes));
    // No pixels are kept, so the size of a row does not matter.
    decoder.set_limits(png::Limits { bytes: 4 * max_bytes });
    let mut reader =
        decoder.read_info().map_err(|cause| format!("it is a damaged PNG: {cause}"))?;
    if let Some(carried) = carried(reader.info(), max_bytes) {
        return carried;
    }
    // Programs that rewrite a PNG may move its text to the end. Use what precedes any error.
    reader.finish().ok();
    carried(reader.info(), max_bytes).ok_or("it is a PNG that carries no scene or flame")?
}

/// Clears the scene's point count if it is just the default for its size. A small picture's default
/// is a fixed minimum, which must not be scaled up with the size.
pub fn with_default_points(mut scene: Scene) -> Scene {
    let default = scene.print.size.map(|size| default_points(size, Some(&scene.game)) as u64);
    scene.print.points.take_if(|points| Some(*points) == default);
    scene
}

fn carried(info: &Info, max_bytes: usize) -> Option<Result<Carried, String>> {
    let text = |keyword: &str| {
        let unreadable = |cause| format!("its `{keyword}` cannot be read: {cause}");
        Some(text_of(info, keyword, max_bytes).transpose()?.map_err(unreadable))
    };
    let flame = || GENOME_KEYWORDS.into_iter().find_map(text).map(|text| text.map(Carried::Flame));
    text(PNG_SCENE_KEYWORD).map(|text| text.map(Carried::Scene)).or_else(flame)
}

/// The text under `keyword`, in any of the three kinds of chunk that hold text.
fn text_of(info: &Info, keyword: &str, max_bytes: usize) -> Result<Option<String>, DecodingError> {
    if let Some(mut chunk) = info.utf8_text.iter().find(|each| each.keyword == keyword).cloned() {
        chunk.decompress_text_with_limit(max_bytes)?;
        return chunk.get_text().map(Some);
    }
    let packed = info.compressed_latin1_text.iter().find(|each| each.keyword == keyword);
    if let Some(mut chunk) = packed.cloned() {
        chunk.decompress_text_with_limit(max_bytes)?;
        return Ok(Some(as_written(chunk.get_text()?)));
    }
    let plain = info.uncompressed_latin1_text.iter().find(|each| each.keyword == keyword);
    Ok(plain.map(|chunk| as_written(chunk.text.clone())))
}

/// Decodes a tEXt or zTXt chunk as UTF-8 if it can: they should be Latin-1, but often are not.
fn as_written(latin1: String) -> String {
    String::from_utf8(latin1.chars().map(|c| c as u8).collect()).unwrap_or(latin1)
}
