//! The checkpoint file: a header, then two records for each band of the image.

use super::header::Header;
use super::record::{RECORD_PREFIX_BYTES, invalid, read_array, read_record, write_record};
use crate::accumulator::Totals;
use crate::error::{Error, Result};
use crate::film::{BAND_ROWS, Band, Film};
use crate::formats::CHECKPOINT_MAGIC as MAGIC;
use crate::output::Draft;
use crate::scene::Sampler;
use flate2::Compression;
use flate2::read::{DeflateDecoder, DeflateEncoder};
use rayon::prelude::*;
use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::time::SystemTime;

const VERSION: u32 = 2;
const MAX_HEADER_BYTES: u64 = 64 << 20;
const CELLS_AT_ONCE: usize = 1 << 22;

pub struct Checkpoint {
    pub path: PathBuf,
    pub header: Header,
    /// Each band's totals, and then each band's estimate of a pass that it holds part of.
    records: Vec<Stored>,
    /// Bands that have changed since the last save wait here. A checkpoint with no file has all its
    /// bands here.
    spool: Option<Mutex<Box<dyn Spool>>>,
    /// The file's length and modification time when opened, to detect a save by another run.
    opened_as: Option<(u64, Option<SystemTime>)>,
}

trait Spool: Read + Write + Seek + Send {}

impl<T: Read + Write + Seek + Send> Spool for T {}

/// Where a band's deflated totals are.
#[derive(Clone, Copy, Debug, Default)]
struct Stored {
    /// For totals, the batches in them. For an estimate, the points that it stands for.
    label: u64,
    in_spool: bool,
    offset: u64,
    /// Zero for a band with no hits.
    length: u64,
}

impl Checkpoint {
    /// A checkpoint with no hits, and no file yet.
    pub fn empty(path: &Path, header: Header) -> Self {
        let records = vec![Stored::default(); 2 * band_count(&header)];
        Self { path: path.to_owned(), header, records, spool: None, opened_as: None }
    }

    /// Reads the whole file once, so that damage anywhere is found before anything is changed.
    pub fn open(path: &Path) -> Result<Self> {
        let file = File::open(path).map_err(Error::reading(path))?;
        let opened_as = Some(length_and_time(&file).map_err(Error::reading(path))?);
        Ok(Self { opened_as, ..Self::indexed(path, BufReader::new(file))? })
    }

    /// As `open`, from the contents of a file that messages call `name`.
    #[cfg(feature = "studio")]
    pub fn from_bytes(name: &Path, bytes: Vec<u8>) -> Result<Self> {
        let mut checkpoint = Self::indexed(name, io::Cursor::new(&bytes))?;
        checkpoint.records.iter_mut().for_each(|stored| stored.in_spool = true);
        Ok(Self { spool: Some(Mutex::new(Box::new(io::Cursor::new(bytes)))), ..checkpoint })
    }

    /// A checkpoint with no hits, which is never saved and lasts until it is dropped.
    #[cfg(feature = "studio")]
    pub fn temporary(header: Header) -> Result<Self> {
        let name = Path::new("the kept export");
        let spool: Box<dyn Spool> = match cfg!(target_family = "wasm") {
            true => Box::new(io::Cursor::new(Vec::new())),
            false => Box::new(tempfile::tempfile().map_err(Error::writing(name))?),
        };
        Ok(Self { spool: Some(Mutex::new(spool)), ..Self::empty(name, header) })
    }

    fn indexed(path: &Path, file: impl Read + Seek) -> Result<Self> {
        let refuse = |cause: String| Error::Checkpoint { path: path.to_owned(), cause };
        let (header, records) = read_index(file).map_err(|cause| match cause.kind() {
            io::ErrorKind::InvalidData => refuse(cause.to_string()),
            io::ErrorKind::UnexpectedEof => refuse("it is damaged: it ends too soon".to_owned()),
            _ => Error::reading(path)(cause),
        })?;
        Ok(Self { path: path.to_owned(), header, records, spool: None, opened_as: None })
    }

    pub fn refuse(&self, cause: impl ToString) -> Error {
        Error::Checkpoint { path: self.path.clone(), cause: cause.to_string() }
    }

    /// The batches that each band holds.
    pub fn held(&self) -> impl Iterator<Item = u64> {
        self.records[..band_count(&self.header)].iter().map(|stored| stored.label)
    }

    /// As `held`, but a band with only an estimate counts as one batch into the first pass.
    pub fn reach(&self) -> impl Iterator<Item = u64> {
        let bands = self.held().zip(self.estimates());
        bands.map(|(held, estimate)| held.max((estimate.length > 0).into()))
    }

    pub fn estimated_points(&self) -> u64 {
        self.estimates().iter().fold(0, |sum, stored| sum.saturating_add(stored.label))
    }

    /// Whether totals have been added since the last save.
    pub fn has_unsaved_totals(&self) -> bool {
        self.records.iter().any(|stored| stored.in_spool)
    }

    fn estimates(&self) -> &[Stored] {
        &self.records[band_count(&self.header)..]
    }

    /// Adds the stored totals and estimates to `film`, whose tile must start on a band.
    pub fn add_to(&self, film: &mut Film) -> Result<()> {
        let first = first_band(film);
        let mut add_from = |top| self.add_records(top, first, film.bands_mut());
        let added = add_from(0).and_then(|()| add_from(band_count(&self.header)));
        film.check().and(added)
    }

    /// Adds newly played totals. The file changes at the next `save`.
    pub fn add(&mut self, Totals { mut film, batches, points, estimate }: Totals) -> Result<()> {
        let (first, count) = (first_band(&film), film.bands_mut().len());
        let (first_estimate, mut totals) = (band_count(&self.header) + first, Vec::new());
        // Stored totals come back as wide cells, so only a few bands hold them at a time.
        let at_once = (CELLS_AT_ONCE / (BAND_ROWS * film.width_cells())).max(1);
        while totals.len() < count {
            let mut bands: Vec<_> =
                film.bands_mut().drain(..at_once.min(count - totals.len())).collect();
            let added = self.add_records(0, first + totals.len(), &mut bands);
            film.check().and(added)?;
            totals.extend(self.spool(&bands, batches)?);
        }
        let mut estimates = vec![Stored::default(); count];
        if let Some((mut film, points)) = estimate {
            estimates = self.spool(film.bands_mut(), 0)?;
            estimates[0].label = points;
        }
        self.records[first..][..count].copy_from_slice(&totals);
        self.records[first_estimate..][..count].copy_from_slice(&estimates);
        self.header.points += points;
        // A task that crosses tiles counts in only one, and engines cut tasks differently, so take
        // the point count from the schedule where that is exact.
        let keeps_all = self.header.stages.iter().all(|stage| stage.samples == stage.points);
        if keeps_all && self.header.shard.count == 1 && self.held().all(|held| held == batches) {
            self.header.points = self.header.schedule().samples_in(batches);
        }
        Ok(())
    }

    /// Adds stored records to `bands`. `top` is the record of the image's first band, and `first`
    /// the image's band number of `bands[0]`. The film's `check` reports an out-of-memory failure.
    fn add_records(&self, top: usize, first: usize, bands: &mut [Band]) -> Result<()> {
        let cells = self.header.frame().cells().as_usizevec2();
        let deflated =
            self.records[top + first..][..bands.len()].iter().map(|stored| self.read(stored));
        let deflated =
            deflated.collect::<io::Result<Vec<_>>>().map_err(Error::reading(&self.path))?;
        let add = |(index, (band, deflated)): (usize, (&mut Band, &Vec<u8>))| {
            let mut packed = Vec::new();
            DeflateDecoder::new(&deflated[..])
                .take(Band::max_packed_bytes(cells.x))
                .read_to_end(&mut packed)
                .ok()?;
            band.add_packed(&packed, cells.x, cells.y - (first + index) * BAND_ROWS)
        };
        let all = bands.par_iter_mut().zip(&deflated).enumerate();
        let added = all.filter(|(_, (_, bytes))| !bytes.is_empty()).try_for_each(add);
        added.ok_or_else(|| self.refuse("it is damaged: its totals do not fit its image"))
    }

    fn spool(&mut self, bands: &[Band], label: u64) -> Result<Vec<Stored>> {
        let deflate = |band: &Band| {
            let mut deflated = Vec::new();
            DeflateEncoder::new(&band.pack()[..], Compression::new(2))
                .read_to_end(&mut deflated)
                .map(|_| deflated)
        };
        let mut spool_all = || {
            let spool = match &mut self.spool {
                Some(spool) => spool,
                none => {
                    let folder = std::path::absolute(&self.path)?.with_file_name("");
                    none.insert(Mutex::new(Box::new(tempfile::tempfile_in(folder)?)))
                }
            };
            let spool = spool.get_mut().unwrap_or_else(PoisonError::into_inner);
            let deflated = bands.par_iter().map(deflate).collect::<io::Result<Vec<_>>>()?;
            let store = |bytes: Vec<u8>| {
                let offset = spool.seek(SeekFrom::End(0))?;
                spool.write_all(&bytes)?;
                Ok(Stored { label, in_spool: true, offset, length: bytes.len() as u64 })
            };
            deflated.into_iter().map(store).collect::<io::Result<_>>()
        };
        spool_all().map_err(Error::writing(&self.path))
    }

    /// Writes a whole new file beside the old one, and renames it.
    pub fn save(&mut self) -> Result<()> {
        let draft = Draft::create(&self.path)?;
        let records =
            self.write(BufWriter::new(draft.file())).map_err(|cause| draft.error(cause))?;
        draft.commit()?;
        (self.records, self.spool, self.opened_as) = (records, None, None);
        Ok(())
    }

    fn write(&self, mut file: BufWriter<&File>) -> io::Result<Vec<Stored>> {
        file.write_all(MAGIC)?;
        file.write_all(&VERSION.to_le_bytes())?;
        let header = serde_json::to_vec(&self.header)?;
        let mut position = MAGIC.len() as u64 + 4 + write_record(&mut file, 0, &header)?;
        let mut records = Vec::new();
        for stored in &self.records {
            let offset = position + RECORD_PREFIX_BYTES;
            records.push(Stored { in_spool: false, offset, ..*stored });
            position += write_record(&mut file, stored.label, &self.read(stored)?)?;
        }
        file.flush().map(|()| records)
    }

    fn read(&self, stored: &Stored) -> io::Result<Vec<u8>> {
        let mut bytes = vec![0; stored.length as usize];
        let mut read_from = |file: &mut dyn Spool| {
            file.seek(SeekFrom::Start(stored.offset)).and_then(|_| file.read_exact(&mut bytes))
        };
        match &self.spool {
            _ if stored.length == 0 => {}
            Some(spool) if stored.in_spool => {
                read_from(&mut **spool.lock().unwrap_or_else(PoisonError::into_inner))?
            }
            // Opened each time, so that merging thousands of shards needs few descriptors.
            _ => read_from(&mut self.reopen()?)?,
        }
        Ok(bytes)
    }

    fn reopen(&self) -> io::Result<File> {
        let file = File::open(&self.path)?;
        match self.opened_as {
            Some(before) if length_and_time(&file)? != before => {
                Err(io::Error::other("another run has saved to it meanwhile; try again"))
            }
            _ => Ok(file),
        }
    }
}

fn length_and_time(file: &File) -> io::Result<(u64, Option<SystemTime>)> {
    file.metadata().map(|facts| (facts.len(), facts.modified().ok()))
}

fn first_band(film: &Film) -> usize {
    film.tile().cell_rows.start as usize / BAND_ROWS
}

fn band_count(header: &Header) -> usize {
    (header.frame().cells().y as usize).div_ceil(BAND_ROWS)
}

/// The sampler of the checkpoint at `path`, if its header is valid.
#[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "for the command line"))]
pub fn sampler_of(path: &Path) -> Option<Sampler> {
    read_header(&mut File::open(path).ok()?).ok().map(|(header, _)| header.sampler)
}

/// Returns the header and the file's format version.
fn read_header(mut file: impl Read) -> io::Result<(Header, u32)> {
    if read_array(&mut file).ok().as_ref() != Some(MAGIC) {
        return Err(invalid("it is not a checkpoint"));
    }
    let version = u32::from_le_bytes(read_array(&mut file)?);
    if !(1..=VERSION).contains(&version) {
        return Err(invalid(format!(
            "it is of version {version}, and this release reads versions 1 to {VERSION}"
        )));
    }
    let header = Header::read(&read_record(&mut file, MAX_HEADER_BYTES)?.1, version);
    Ok((header.ok_or_else(|| invalid("its header is damaged"))?, version))
}

fn read_index(mut file: impl Read + Seek) -> io::Result<(Header, Vec<Stored>)> {
    let (header, version) = read_header(&mut file)?;
    let max_bytes = 2 * Band::max_packed_bytes(header.frame().cells().x as usize);
    let read_band = |_| {
        let offset = file.stream_position()? + RECORD_PREFIX_BYTES;
        let (label, bytes) = read_record(&mut file, max_bytes)?;
        Ok(Stored { label, in_spool: false, offset, length: bytes.len() as u64 })
    };
    // Version 1 has no estimates, and counts in passes.
    let (bands, schedule) = (band_count(&header), header.schedule());
    let count = if version == 1 { bands } else { 2 * bands };
    let mut records = (0..count).map(read_band).collect::<io::Result<Vec<_>>>()?;
    records.resize(2 * bands, Stored::default());
    for Stored { label, .. } in records[..bands].iter_mut().filter(|_| version == 1) {
        *label = schedule.batches_in_passes(*label).unwrap_or(u64::MAX);
    }
    let totals = &records[..bands];
    if file.read(&mut [0])? > 0 || totals.iter().any(|band| band.label > schedule.batches()) {
        return Err(invalid("it is damaged: it holds more than its header says"));
    }
    let splits_pixels = |above: usize| {
        totals[above].label != totals[above + 1].label
            && !((above + 1) * BAND_ROWS).is_multiple_of(header.supersample as usize)
    };
    if (0..bands - 1).any(splits_pixels) {
        return Err(invalid("it is damaged: a row of pixels is half finished"));
    }
    Ok((header, records))
}
