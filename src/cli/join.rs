//! `chaosgame merge`, given numbered frames.

use super::animate::warn_of_padding;
use super::protection::{Content, Input, OverwriteArgs};
use super::watch::{OnInterrupt, watched};
use super::{console, usage};
use crate::error::Error;
use crate::output::{Movie, MovieFormat, Stamp};
use crate::scene::Timing;
use anyhow::{bail, ensure};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

fn is_png(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("png"))
}

pub fn are_frames(inputs: &[PathBuf]) -> bool {
    inputs.iter().all(|path| path.is_dir() || is_png(path) && Stamp::read(path).is_ok())
        || inputs.len() > 1 && inputs.iter().all(|path| is_png(path))
}

/// Joins numbered frames into a movie, and returns the number of frames.
pub fn run(
    inputs: &[PathBuf],
    output: &Path,
    fps: Option<f64>,
    overwrite: &OverwriteArgs,
) -> anyhow::Result<u32> {
    let format = MovieFormat::of(output).map_err(usage)?;
    if matches!(format, MovieFormat::Numbered { .. }) {
        return Err(usage("frames are joined into a .mp4, .webm, .gif or .apng"));
    }
    let mut paths = Vec::new();
    for input in inputs {
        let Ok(folder) = input.read_dir() else {
            paths.push(input.clone());
            continue;
        };
        let inside: Vec<_> = folder.collect::<Result<_, _>>().map_err(Error::reading(input))?;
        paths.extend(inside.iter().map(|entry| entry.path()).filter(|path| is_png(path)));
    }
    paths.sort();
    ensure!(!paths.is_empty(), "there are no frames in {}", inputs[0].display());
    let protection = overwrite.protecting(paths.iter().map(|path| Input::Other(path)));
    protection.check(output, Content::Other)?;
    let (first, size, transparent) = Stamp::read(&paths[0])?;
    let mut frames = BTreeMap::new();
    for path in &paths {
        let (stamp, own_size, _) = Stamp::read(path)?;
        let is_fellow = (Stamp { number: first.number, ..stamp }, own_size) == (first, size);
        let (one, other) = (path.display(), paths[0].display());
        ensure!(is_fellow, "{one} and {other} are frames of different animations");
        frames.insert(stamp.number, path);
    }
    if let Some(missing) = (0..first.frames).find(|number| !frames.contains_key(number)) {
        let (count, all) = (first.frames as usize - frames.len(), first.frames);
        bail!("{count} of the {all} frames are missing, of which the first is number {missing}");
    }
    let Stamp { fingerprint, frames: count, .. } = first;
    let frames_per_second = fps.unwrap_or(Timing::DEFAULT_FRAMES_PER_SECOND);
    let movie = Movie { format, size, frames: count, frames_per_second, transparent, fingerprint };
    warn_of_padding(&movie);
    watched(OnInterrupt::GiveUp, |watch| {
        movie.write(output, |is_sample, write| {
            let numbers = if is_sample { movie.samples() } else { (0..count).collect() };
            numbers.into_iter().try_for_each(|number| {
                let path = frames[&number];
                let done = if is_sample { 0.0 } else { f64::from(number) / f64::from(count) };
                watch.report_share(done)?;
                let picture = image::open(path).map_err(std::io::Error::other);
                write(number, picture.map_err(Error::reading(path))?.into_rgba8().into_raw())
            })
        })
    })?;
    console::note(format_args!("wrote {}: {count} frames of {size}", output.display()));
    Ok(count)
}
