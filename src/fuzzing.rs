//! What the fuzzers in `fuzz/` call, and the property tests with them. Nothing here may panic.

use crate::checkpoint::StoredTotals;
use crate::error::Error;
use crate::formats::{self, ReadOptions, SceneFormat};
use crate::render::{Report, Sinks};
use crate::scene::{Map, Scene, SceneBuilder};
use crate::system::NonlinearMaps;

/// Reads `bytes` as a scene file of any format, and writes what it finds in every format.
pub fn scene_file(bytes: &[u8]) {
    // One input in four is read with its columns given.
    let columns = "p,a,b,e,c,d,f".parse().ok().filter(|_| bytes.len().is_multiple_of(4));
    let options = ReadOptions { columns, skip_unsupported: true };
    let Ok(file) = formats::read(bytes, "input".as_ref(), &options) else { return };
    for scene in file.entries.iter().filter_map(|entry| entry.scene.as_ref().ok()).take(3) {
        assert_eq!(
            Scene::from_toml(&scene.to_toml()).as_ref().map_err(ToString::to_string),
            Ok(&**scene)
        );
        for format in
            [SceneFormat::Fractint, SceneFormat::Eck, SceneFormat::Csv, SceneFormat::Flame]
        {
            scene.export(format).ok();
        }
    }
}

/// Reads `bytes` as a formula. One that parses is saved, read back, and recorded for both engines.
pub fn formula(bytes: &[u8]) {
    let text = String::from_utf8_lossy(bytes);
    let map = match Map::formula(&text) {
        Ok(map) => map,
        Err(Error::Formula(error)) => return assert!(text.get(error.range).is_some()),
        Err(other) => panic!("{other}"),
    };
    assert_eq!(map.formula_text(0).as_deref(), Some(&*text));
    let mut changed = map.clone();
    changed.variations[0].parameters.iter_mut().for_each(|each| each.1 = 0.1 - each.1 / 3.0);
    for scene in [map, changed].into_iter().flat_map(|map| SceneBuilder::maps([map]).build()) {
        assert_eq!(Scene::from_toml(&scene.to_toml()).ok().as_ref(), Some(&scene));
        NonlinearMaps::new(&scene, scene.maps().unwrap_or_default(), None);
    }
}

/// Reads `bytes` as a checkpoint, and develops it if it is small.
pub fn checkpoint(bytes: &[u8]) {
    let file = tempfile::NamedTempFile::new().expect("a temporary file");
    std::fs::write(&file, bytes).expect("a temporary file");
    let Ok(totals) = StoredTotals::merge(&[file.path().to_owned()]) else { return };
    if totals.frame().cell_count() <= 1 << 16 {
        let (pixels, hits) = (&mut |_: &[u8]| Ok(()), &mut |_: &[u64]| Ok(()));
        let sinks = Sinks { pixels: Some(pixels), pixel_hits: Some(hits), ..Sinks::default() };
        totals.develop(&totals.scene(), None, sinks, &mut Report::default()).ok();
    }
}
