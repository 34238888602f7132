//! The scene files of a folder.

use super::item::LibraryItem;
use crate::error::{Error, Result};
use crate::formats::{ReadOptions, SceneFormat};
use crate::viewer::errand::Errand;
use crate::viewer::file::File;
use std::path::{Path, PathBuf};

/// The subfolder that deleted scenes are moved to, so that nothing is lost by a click.
pub const DELETED: &str = "deleted";

fn may_hold_scenes(path: &Path) -> bool {
    let is_hidden = path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
    let is_png = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("png"));
    !is_hidden && (is_png || SceneFormat::of(path).is_ok())
}

/// A file that holds no scene, such as a photograph, has no items.
pub fn items_of(file: File, options: &ReadOptions) -> Vec<LibraryItem> {
    let entries = may_hold_scenes(file.name()).then(|| file.entries(options).ok()).flatten();
    entries.map(|entries| LibraryItem::all_of(file, entries)).unwrap_or_default()
}

/// Sends each file's items, in the order of the files' names, and then `None`.
pub fn read(folder: &Path, options: ReadOptions) -> Result<Errand<Option<Vec<LibraryItem>>>> {
    let listing = folder.read_dir().map_err(Error::reading(folder))?;
    let mut paths = Vec::from_iter(listing.flatten().map(|entry| entry.path()));
    paths.sort_by_cached_key(|path| path.to_string_lossy().to_lowercase());
    Ok(Errand::start(async move |shared, results| {
        let paths = paths.into_iter().take_while(|_| !shared.stop.is_cancelled());
        let files = paths.filter(|path| path.is_file()).map(File::At);
        let all = files.map(|file| Some(items_of(file, &options)));
        all.chain([None]).for_each(|items| _ = results.send(items));
    }))
}

/// A path in `folder` that no file has, with as much of `name` as every system allows.
pub fn unused_path(folder: &Path, name: &str, extension: &str) -> PathBuf {
    let is_allowed = |letter: &char| letter.is_alphanumeric() || " -_.,()'".contains(*letter);
    let stem = String::from_iter(name.chars().filter(is_allowed).take(60));
    let stem =
        Some(stem.trim_matches([' ', '.'])).filter(|stem| !stem.is_empty()).unwrap_or("untitled");
    let path = |number| match number {
        1 => folder.join(format!("{stem}.{extension}")),
        _ => folder.join(format!("{stem} {number}.{extension}")),
    };
    (1u32..).map(path).find(|path| path.symlink_metadata().is_err()).unwrap_or_default()
}

/// An unused path in the [`DELETED`] folder beside `file`, with the file's extension.
pub fn path_for_deleted(file: &Path, name: &str) -> Result<PathBuf> {
    let folder = file.with_file_name(DELETED);
    std::fs::create_dir_all(&folder).map_err(Error::writing(&folder))?;
    Ok(unused_path(&folder, name, &file.extension().unwrap_or_default().to_string_lossy()))
}
