//! Keeps unsaved work when the window must close without asking.

use crate::scene::Scene;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// Writes `scene` to a new file in the first writable one of `folders`, and returns a message that
/// names the file. If no folder is writable, the message holds the scene itself.
pub fn rescue(scene: &Scene, folders: &[PathBuf]) -> String {
    let text = scene.to_toml();
    match folders.iter().find_map(|folder| write_new(folder, &text).ok()) {
        Some(path) => format!("the unsaved scene is in {}", path.display()),
        None => format!("the unsaved scene could not be written to a file; it is:\n{text}"),
    }
}

fn write_new(folder: &Path, text: &str) -> io::Result<PathBuf> {
    let mut file = tempfile::Builder::new()
        .prefix("chaosgame-rescued-")
        .suffix(".toml")
        .tempfile_in(folder)?;
    file.write_all(text.as_bytes())?;
    Ok(file.keep()?.1)
}

#[cfg(test)]
#[test]
fn each_rescue_has_its_own_file_and_with_no_folder_the_text_is_given() {
    let (scene, folder) = (Scene::preset("fern").unwrap(), tempfile::tempdir().unwrap());
    let folders = [folder.path().join("absent"), folder.path().to_owned()];
    for _ in 0..2 {
        let said = rescue(&scene, &folders);
        assert_eq!(Scene::open(said.split_once(" is in ").unwrap().1).unwrap(), scene);
    }
    assert_eq!(folder.path().read_dir().unwrap().count(), 2);
    assert!(rescue(&scene, &folders[..1]).ends_with(&scene.to_toml()));
}
