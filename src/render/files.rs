//! Sends a render to an image file and a density file.

use super::{Played, Renderer, Report, Sinks, Watch, timed};
use crate::accumulator::{Settings, Warning};
use crate::error::{Error, Result};
use crate::formats::SceneFormat;
use crate::output::{
    DensityWriter, Destination, Draft, Picture, PictureOptions, PictureWriter, Provenance,
    save_file,
};
use crate::scene::Scene;
use crate::trace;
use std::path::Path;

/// The rows that a stopped render lacks are filled this many at a time.
const BLANK_ROWS: u32 = 256;

pub struct Files<'a> {
    pub picture: Picture,
    pub image: Option<Destination<'a>>,
    pub density: Option<&'a Path>,
}

/// An image file whose header is written with its first rows, when their point count is known.
struct ImageFile<'a> {
    draft: &'a Draft,
    picture: &'a Picture,
    played: &'a Played,
    writer: Option<PictureWriter<'a>>,
    rows: u32,
}

impl Renderer {
    /// Renders `scene` to a PNG, JPEG or OpenEXR file, as the extension of `path` says, and gives
    /// the render's warnings. The image need not fit in memory, and a PNG carries its scene. An
    /// earlier file is replaced only once the new one is whole.
    pub fn render_to_file(
        &mut self,
        scene: &Scene,
        settings: &Settings,
        path: impl AsRef<Path>,
    ) -> Result<Vec<Warning>> {
        let path = path.as_ref();
        let file = (path, PictureOptions::default());
        Ok(self.watched(|renderer, watch| renderer.save((scene, settings), file, None, watch))?.1)
    }

    /// Renders `scene` to a file, which holds the scene too if its format can.
    pub(crate) fn save(
        &mut self,
        (scene, settings): (&Scene, &Settings),
        (path, options): (&Path, PictureOptions),
        provenance: Option<Provenance>,
        watch: Watch,
    ) -> Result<Report> {
        let format = options.format(path).map_err(Error::Settings)?;
        let settings = settings.settled_for(scene)?;
        let picture =
            options.picture(&settings.recorded_in(scene), settings.checked_size()?, format);
        let picture = Picture { provenance, ..picture };
        let files = Files { picture, image: Some(Destination::File(path)), density: None };
        files.write(watch, |sinks| self.stream(scene, &settings, sinks))
    }
}

impl Scene {
    /// Writes the scene in the [`SceneFormat`] that the extension of `path` names, and gives what
    /// that format cannot hold. An earlier file is replaced only once the new one is whole.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<Vec<String>> {
        let exported = self.export(SceneFormat::of(path.as_ref()).map_err(Error::Settings)?)?;
        save_file(path.as_ref(), &exported.text).map(|()| exported.losses)
    }
}

impl Files<'_> {
    /// Opens the files first, so that an unwritable one fails early, and then has `render` fill
    /// them. They replace earlier files only if the render is complete. A stopped render is kept
    /// under another name, and if it lacks rows the result is [`Error::Unfinished`].
    pub fn write(
        &self,
        watch: Watch,
        render: impl FnOnce(Sinks) -> Result<Report>,
    ) -> Result<Report> {
        let image = self.image.map(Destination::open).transpose()?;
        let density = self.density.map(Draft::create).transpose()?;
        image.iter().try_for_each(|_| self.picture.check())?;
        let (picture, played, size) = (&self.picture, &Played::default(), self.picture.size);
        let mut image_file =
            image.as_ref().map(|draft| ImageFile { draft, picture, played, writer: None, rows: 0 });
        let mut shares =
            density.as_ref().map(|draft| DensityWriter::new(draft, size)).transpose()?;
        let rendered = {
            let mut pixels = image_file.as_mut().map(|file| |rows: &[u8]| file.write_rows(rows));
            let mut pixel_hits =
                shares.as_mut().map(|writer| |rows: &[u64]| writer.write_rows(rows));
            render(Sinks {
                pixels: pixels.as_mut().map(|rows| rows as _),
                depth: self.picture.format.depth(),
                pixel_hits: pixel_hits.as_mut().map(|rows| rows as _),
                played: Some(played),
                watch,
            })
        };
        let rows = (image_file.as_ref().map(|file| file.rows))
            .or(shares.as_ref().map(DensityWriter::rows))
            .unwrap_or(0);
        let mut report = match rendered {
            Err(Error::Stopped) if rows > 0 => {
                for row in (0..size.height).step_by(BLANK_ROWS as usize) {
                    watch.report_share(1.0)?;
                    let end = size.height.min(row + BLANK_ROWS);
                    image_file.iter_mut().try_for_each(|file| file.fill_to(end))?;
                    shares.iter_mut().try_for_each(|writer| writer.fill_to(end))?;
                }
                Report { points: played.points.get(), ..Report::default() }
            }
            rendered => rendered?,
        };
        let (points, _span) = (report.points, trace::span("finish the files"));
        let writer = image_file.and_then(|file| file.writer);
        timed(&mut report.write, || writer.map_or(Ok(()), |writer| writer.finish(points)))?;
        timed(&mut report.write, || shares.map_or(Ok(()), DensityWriter::finish))?;
        let lacks_rows = (1..size.height).contains(&rows);
        let mut drafts: Vec<Draft> = [image, density].into_iter().flatten().collect();
        for draft in &mut drafts {
            if lacks_rows || played.is_cut_short.get() && draft.has_earlier_file() {
                report.partial_files.extend(draft.name_as_partial());
            }
        }
        timed(&mut report.write, || Draft::commit_all(drafts))?;
        if lacks_rows {
            let kept = report.partial_files;
            return Err(Error::Unfinished { rows, height: size.height, kept });
        }
        Ok(report)
    }
}

impl ImageFile<'_> {
    fn write_rows(&mut self, rows: &[u8]) -> Result<()> {
        self.rows += (rows.len() / self.picture.row_bytes()) as u32;
        let writer = match self.writer.take() {
            Some(writer) => writer,
            None if self.played.is_cut_short.get() => {
                self.picture.with_points(self.played.points.get()).writer(self.draft)?
            }
            None => self.picture.writer(self.draft)?,
        };
        self.writer.insert(writer).write_rows(rows)
    }

    /// Adds black or transparent rows until there are `end` rows.
    fn fill_to(&mut self, end: u32) -> Result<()> {
        match end.saturating_sub(self.rows) as usize {
            0 => Ok(()),
            count => self.write_rows(&vec![0; count * self.picture.row_bytes()]),
        }
    }
}
