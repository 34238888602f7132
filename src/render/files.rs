//! Sends a render to an image file and a density file.

use super::{Renderer, Report, Sinks, Watch, timed};
use crate::accumulator::Settings;
use crate::error::Result;
use crate::output::{DensityWriter, Draft, Format, Picture, Target};
use crate::scene::Scene;
use crate::trace;
use std::path::Path;

pub struct Files<'a> {
    pub picture: Picture,
    pub image: Option<Target<'a>>,
    pub density: Option<&'a Path>,
}

impl Renderer {
    /// Renders `scene` to a file, which holds the scene too if its format can.
    pub(crate) fn save(
        &mut self,
        scene: &Scene,
        settings: &Settings,
        (path, format): (&Path, Format),
        watch: Watch,
    ) -> Result<Report> {
        let settings = settings.settled_for(scene)?;
        let picture = Picture::of(&settings.recorded_in(scene), settings.checked_size()?, format);
        let files = Files { picture, image: Some(Target::File(path)), density: None };
        files.write(watch, |sinks| self.stream(scene, &settings, sinks))
    }
}

impl Files<'_> {
    /// Opens the files, so that an unwritable one is known first, and then has `render` fill them.
    /// They replace earlier ones only if all goes well.
    pub fn write(
        &self,
        watch: Watch,
        render: impl FnOnce(Sinks) -> Result<Report>,
    ) -> Result<Report> {
        let image = self.image.map(Target::open).transpose()?;
        let density = self.density.map(Draft::create).transpose()?;
        let mut picture = image.as_ref().map(|draft| self.picture.writer(draft)).transpose()?;
        let mut shares = density
            .as_ref()
            .map(|draft| DensityWriter::new(draft, self.picture.size))
            .transpose()?;
        let mut report = {
            let mut pixels = picture.as_mut().map(|writer| |rows: &[u8]| writer.write_rows(rows));
            let mut pixel_hits =
                shares.as_mut().map(|writer| |rows: &[u64]| writer.write_rows(rows));
            render(Sinks {
                pixels: pixels.as_mut().map(|rows| rows as _),
                depth: self.picture.format.depth(),
                pixel_hits: pixel_hits.as_mut().map(|rows| rows as _),
                watch,
            })?
        };
        let (points, _span) = (report.points, trace::span("finish the files"));
        timed(&mut report.write, || picture.map_or(Ok(()), |writer| writer.finish(points)))?;
        timed(&mut report.write, || shares.map_or(Ok(()), DensityWriter::finish))?;
        timed(&mut report.write, || Draft::commit_all([image, density].into_iter().flatten()))?;
        Ok(report)
    }
}
