//! The files inside a zip, which is how packs are downloaded. Nothing is unpacked to disk.

use super::limits::MAX_PACK_BYTES;
use std::io::{Cursor, Read};
use std::path::Path;
use zip::ZipArchive;

const MAX_FILES: usize = 10_000;

pub fn is_in(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"PK\x05\x06")
}

/// The name and content of each file in a zip that has a wanted extension. `kinds` are groups of
/// extensions, and only the first group that matches any file is used.
pub fn members(bytes: &[u8], kinds: &[&[&str]]) -> Result<Vec<(String, Vec<u8>)>, String> {
    let damaged = |cause| format!("it is a damaged zip: {cause}");
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    if archive.len() > MAX_FILES {
        return Err(format!("it is a zip of over {MAX_FILES} files"));
    }
    let mut listed = Vec::new();
    for index in 0..archive.len() {
        let file = archive.by_index_raw(index).map_err(damaged)?;
        let name = file.name().map_err(damaged)?.replace(char::is_control, " ");
        listed.push((index, name, file.size()));
    }
    if listed.iter().any(|(_, name, _)| name == "[Content_Types].xml" || name == "mimetype") {
        return Err("it is an office document; save its table as CSV or text".to_owned());
    }
    let of_kind =
        |kind: &&[&str]| Vec::from_iter(listed.iter().filter(|file| is_of(&file.1, kind)));
    let wanted = kinds.iter().map(of_kind).find(|files| !files.is_empty());
    let wanted = wanted.ok_or(format!("it is a zip with no .{}", kinds.concat().join(", .")))?;
    if wanted.iter().fold(0, |sum: u64, file| sum.saturating_add(file.2)) > MAX_PACK_BYTES as u64 {
        let limit = MAX_PACK_BYTES >> 20;
        return Err(format!("it is a zip that unpacks to over the limit of {limit} MiB"));
    }
    let unpack = |(index, name, size): &(usize, String, u64)| {
        let mut content = Vec::new();
        let file = archive.by_index(*index).map_err(std::io::Error::other);
        // Asking for a byte more reaches the end, where the checksum is tested.
        match file.and_then(|file| file.take(size + 1).read_to_end(&mut content)) {
            Ok(length) if length as u64 == *size => Ok((name.clone(), content)),
            Ok(_) => Err(format!("it is a damaged zip: {name} is not of the size that it states")),
            Err(cause) => Err(format!("{name} cannot be unpacked from it: {cause}")),
        }
    };
    wanted.into_iter().map(unpack).collect()
}

/// Whether `name` is a file with one of `extensions`, and not a `._NAME` file that macOS added.
fn is_of(name: &str, extensions: &[&str]) -> bool {
    let path = Path::new(name);
    let extension = path.extension().unwrap_or_default();
    extensions.iter().any(|wanted| extension.eq_ignore_ascii_case(wanted))
        && !path.file_name().unwrap_or_default().to_string_lossy().starts_with("._")
        && !name.ends_with('/')
}
