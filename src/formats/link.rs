//! A scene in the fragment of an address: `#preset=NAME`, or `#scene=1.` and then a scene file,
//! deflated, in URL-safe base64.

use super::limits::{MAX_FILE_BYTES, read_start};
use super::text::excerpt;
use super::toml;
use crate::error::{Error, Result};
use crate::scene::Scene;
use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use flate2::Compression;
use flate2::read::{ZlibDecoder, ZlibEncoder};
use std::io::Read;

const VERSION: &str = "1";
const ORIGIN: &str = "the link";
const CLOSING_MARKS: [char; 9] = ['.', ',', ';', ':', '!', '?', ')', '>', '"'];

pub fn fragment(scene: &Scene) -> String {
    let (text, mut packed) = (scene.to_toml(), Vec::new());
    // Reading from memory cannot fail.
    ZlibEncoder::new(text.as_bytes(), Compression::best()).read_to_end(&mut packed).ok();
    format!("#scene={VERSION}.{}", URL_SAFE_NO_PAD.encode(packed))
}

/// Reads the scene in a link. `None` unless `text` is a URL with a `#scene=` or `#preset=`
/// fragment, or that fragment alone. Nothing is fetched.
pub fn read(text: &str) -> Option<Result<Scene>> {
    // Mail and chat programs break long links into lines, and people put them in sentences.
    let text = text.trim().trim_start_matches(['<', '(', '"']);
    let first_word = text.split_whitespace().next()?;
    if !first_word.starts_with("#scene=") && !first_word.contains("://") && first_word != text {
        return None;
    }
    let joined = text.split_whitespace().collect::<String>().replace("%0A", "").replace("%20", "");
    let (page, fragment) = joined.trim_end_matches(CLOSING_MARKS).split_once('#')?;
    match fragment.split_once('=').filter(|_| page.is_empty() || page.contains("://"))? {
        ("preset", name) => Some(Scene::preset(&excerpt(name))),
        ("scene", packed) => Some(unpack(packed)),
        _ => None,
    }
}

fn unpack(packed: &str) -> Result<Scene> {
    let refuse = |cause: &str| Error::Scene(format!("{ORIGIN} {cause}"));
    let damaged = || refuse("is damaged, or was cut short; copy it again");
    let (version, packed) = packed.split_once('.').ok_or_else(damaged)?;
    if version != VERSION {
        let is_later = version.parse::<u32>().is_ok();
        return Err(if is_later { refuse("is from a later release") } else { damaged() });
    }
    let bytes = URL_SAFE_NO_PAD.decode(packed).map_err(|_| damaged())?;
    let text = read_start(ZlibDecoder::new(&bytes[..])).map_err(|_| damaged())?;
    if text.len() > MAX_FILE_BYTES {
        return Err(refuse(&format!("holds over the limit of {} MiB", MAX_FILE_BYTES >> 20)));
    }
    toml::read(str::from_utf8(&text).map_err(|_| damaged())?, ORIGIN)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::presets;

    #[test]
    fn every_preset_comes_back_from_its_link_and_from_no_part_of_that() {
        for name in presets::names() {
            let scene = Scene::preset(name).unwrap();
            let link = format!("https://example.org/a/?embed{}", fragment(&scene));
            assert_eq!(read(&link).unwrap().unwrap(), scene);
            assert_eq!(read(&format!("#preset={name}")).unwrap().unwrap(), scene);
            for lost in [1, 2, 3, 4, 7, 40] {
                let error = read(&link[..link.len() - lost]).unwrap().unwrap_err();
                assert!(error.to_string().contains("damaged"), "{name}, {lost}: {error}");
            }
        }
    }

    #[test]
    fn a_link_is_read_as_it_comes_in_a_letter() {
        let scene = Scene::preset("tree").unwrap();
        let link = format!("https://example.org/a/{}", fragment(&scene));
        let lines: Vec<_> = link.as_bytes().chunks(20).map(String::from_utf8_lossy).collect();
        let dressed = [format!("{link}."), format!("<{link}>,\n"), format!("({link})")];
        let broken = [lines.join("\r\n  "), lines.join("%0A"), "#preset=tree.".to_owned()];
        for text in dressed.iter().chain(&broken) {
            assert_eq!(read(text).unwrap().unwrap(), scene, "{text}");
        }
    }

    #[test]
    fn a_link_has_the_limit_of_a_file_and_other_text_is_no_link() {
        let mut packed = Vec::new();
        let spaces = std::io::repeat(b' ').take(2 * MAX_FILE_BYTES as u64);
        ZlibEncoder::new(spaces, Compression::fast()).read_to_end(&mut packed).unwrap();
        let error = read(&format!("#scene=1.{}", URL_SAFE_NO_PAD.encode(packed))).unwrap();
        assert!(error.unwrap_err().to_string().contains("32 MiB"));
        for text in ["fern", "my#scene=1.toml", "#preset=fern\npolygon.n = 3", "#top"] {
            assert!(read(text).is_none(), "{text}");
        }
    }
}
