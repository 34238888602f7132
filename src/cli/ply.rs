//! A coloured point cloud, in the binary form of the Stanford polygon format.

use crate::error::Result;
use crate::output::Draft;
use crate::scene::Color;
use std::io::{BufWriter, Write};
use std::path::Path;

/// Writes the first `count` of `points`, which must have at least that many.
pub fn save_ply(
    path: &Path,
    count: u64,
    points: impl Iterator<Item = Result<([f64; 3], Color)>>,
) -> Result<()> {
    let draft = Draft::create(path)?;
    let properties = ["float x", "float y", "float z", "uchar red", "uchar green", "uchar blue"];
    let properties = properties.map(|property| format!("property {property}\n")).concat();
    let header = format!(
        "ply\nformat binary_little_endian 1.0\nelement vertex {count}\n{properties}end_header\n"
    );
    draft.write_all(header.as_bytes())?;
    let mut file = BufWriter::new(draft.file());
    for point in points.take(count as usize) {
        let (place, Color(color)) = point?;
        let place = place.map(|value| (value as f32).to_le_bytes());
        file.write_all(place.as_flattened())
            .and_then(|()| file.write_all(&color))
            .map_err(|cause| draft.error(cause))?;
    }
    file.into_inner().map_err(|cause| draft.error(cause.into_error()))?;
    draft.commit()
}
