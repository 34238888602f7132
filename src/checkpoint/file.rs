//! The checkpoint file: a header, then a record for each stripe of the image.

use super::header::Header;
use crate::error::{Error, Result};
use crate::film::{STRIPE_ROWS, Stripe};
use crate::formats::CHECKPOINT_MAGIC as MAGIC;
use crate::output::Draft;
use flate2::Compression;
use flate2::read::{DeflateDecoder, DeflateEncoder};
use rayon::prelude::*;
use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

const VERSION: u32 = 1;
const MAX_HEADER_BYTES: u64 = 64 << 20;
/// A record's length and label come before its bytes.
const RECORD_PREFIX_BYTES: u64 = 16;

pub struct Checkpoint {
    pub path: PathBuf,
    pub header: Header,
    pub stripes: Vec<Stored>,
    /// Stripes that have changed since the last save wait here.
    spool: Option<File>,
}

/// Where a stripe's deflated totals are.
#[derive(Clone, Copy, Debug, Default)]
pub struct Stored {
    /// How many passes it holds.
    pub passes: u64,
    in_spool: bool,
    offset: u64,
    /// Zero for a stripe with no hits.
    length: u64,
}

impl Checkpoint {
    /// With no hits, and no file yet.
    pub fn empty(path: &Path, header: Header) -> Self {
        let stripes = vec![Stored::default(); stripe_count(&header)];
        Self { path: path.to_owned(), header, stripes, spool: None }
    }

    /// Reads the whole file once, so that damage anywhere is found before anything is changed.
    pub fn open(path: &Path) -> Result<Self> {
        let file = File::open(path).map_err(Error::reading(path))?;
        let refuse = |cause: String| Error::Checkpoint { path: path.to_owned(), cause };
        let (header, stripes) =
            read_index(BufReader::new(file)).map_err(|cause| match cause.kind() {
                io::ErrorKind::InvalidData => refuse(cause.to_string()),
                io::ErrorKind::UnexpectedEof => {
                    refuse("it is damaged: it ends too soon".to_owned())
                }
                _ => Error::reading(path)(cause),
            })?;
        Ok(Self { path: path.to_owned(), header, stripes, spool: None })
    }

    pub fn refuse(&self, cause: impl ToString) -> Error {
        Error::Checkpoint { path: self.path.clone(), cause: cause.to_string() }
    }

    /// Adds the stored stripes from number `first` on to `stripes`.
    pub fn add_to(&self, first: usize, stripes: &mut [Stripe]) -> Result<()> {
        let cells = self.header.frame.cells().as_usizevec2();
        let deflated =
            self.stripes[first..][..stripes.len()].iter().map(|stored| self.read(stored));
        let deflated =
            deflated.collect::<io::Result<Vec<_>>>().map_err(Error::reading(&self.path))?;
        let add = |(index, (stripe, deflated)): (usize, (&mut Stripe, &Vec<u8>))| {
            let mut packed = Vec::new();
            DeflateDecoder::new(&deflated[..])
                .take(Stripe::max_packed_bytes(cells.x))
                .read_to_end(&mut packed)
                .ok()?;
            stripe.add_packed(&packed, cells.x, cells.y - (first + index) * STRIPE_ROWS)
        };
        let filled = stripes
            .par_iter_mut()
            .zip(&deflated)
            .enumerate()
            .filter(|(_, (_, bytes))| !bytes.is_empty());
        filled
            .try_for_each(add)
            .ok_or_else(|| self.refuse("it is damaged: its totals do not fit its image"))
    }

    /// Replaces the stripes from number `first` on. The file changes at the next `save`.
    pub fn replace(&mut self, first: usize, stripes: &[Stripe], passes: u64) -> Result<()> {
        let deflate = |stripe: &Stripe| {
            let mut deflated = Vec::new();
            DeflateEncoder::new(&stripe.pack()[..], Compression::new(2))
                .read_to_end(&mut deflated)
                .map(|_| deflated)
        };
        let mut spool_all = || -> io::Result<()> {
            let folder = std::path::absolute(&self.path)?.with_file_name("");
            let spool = self.spool.take().map_or_else(|| tempfile::tempfile_in(folder), Ok)?;
            let spool = self.spool.insert(spool);
            let deflated = stripes.par_iter().map(deflate).collect::<io::Result<Vec<_>>>()?;
            for (stored, bytes) in self.stripes[first..].iter_mut().zip(deflated) {
                let offset = spool.seek(SeekFrom::End(0))?;
                spool.write_all(&bytes)?;
                *stored = Stored { passes, in_spool: true, offset, length: bytes.len() as u64 };
            }
            Ok(())
        };
        spool_all().map_err(Error::writing(&self.path))
    }

    /// Writes a whole new file beside the old one, and renames it.
    pub fn save(&mut self) -> Result<()> {
        let draft = Draft::create(&self.path)?;
        let stripes =
            self.write(BufWriter::new(draft.file())).map_err(|cause| draft.error(cause))?;
        draft.commit()?;
        (self.stripes, self.spool) = (stripes, None);
        Ok(())
    }

    fn write(&self, mut file: BufWriter<&File>) -> io::Result<Vec<Stored>> {
        file.write_all(MAGIC)?;
        file.write_all(&VERSION.to_le_bytes())?;
        let header = self.header.to_json().to_string();
        let mut position = MAGIC.len() as u64 + 4 + write_record(&mut file, 0, header.as_bytes())?;
        let mut stripes = Vec::new();
        for stored in &self.stripes {
            stripes.push(Stored {
                in_spool: false,
                offset: position + RECORD_PREFIX_BYTES,
                ..*stored
            });
            position += write_record(&mut file, stored.passes, &self.read(stored)?)?;
        }
        file.flush().map(|()| stripes)
    }

    fn read(&self, stored: &Stored) -> io::Result<Vec<u8>> {
        let mut bytes = vec![0; stored.length as usize];
        if stored.length > 0 {
            // Opened each time, so that merging thousands of shards needs few descriptors.
            let mut file = self
                .spool
                .as_ref()
                .filter(|_| stored.in_spool)
                .map_or_else(|| File::open(&self.path), File::try_clone)?;
            file.seek(SeekFrom::Start(stored.offset))?;
            file.read_exact(&mut bytes)?;
        }
        Ok(bytes)
    }
}

fn stripe_count(header: &Header) -> usize {
    (header.frame.cells().y as usize).div_ceil(STRIPE_ROWS)
}

fn checksum(label: u64, bytes: &[u8]) -> u32 {
    // A fuzzer cannot guess checksums, and would never get past them.
    if cfg!(fuzzing) {
        return 0;
    }
    let mut hasher = crc32fast::Hasher::new();
    hasher.update(&label.to_le_bytes());
    hasher.update(bytes);
    hasher.finalize()
}

/// Returns how many bytes it wrote.
fn write_record(file: &mut impl Write, label: u64, bytes: &[u8]) -> io::Result<u64> {
    file.write_all([bytes.len() as u64, label].map(u64::to_le_bytes).as_flattened())?;
    file.write_all(bytes)?;
    file.write_all(&checksum(label, bytes).to_le_bytes())?;
    Ok(RECORD_PREFIX_BYTES + bytes.len() as u64 + 4)
}

fn read_array<const N: usize>(file: &mut impl Read) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    file.read_exact(&mut bytes).map(|()| bytes)
}

fn invalid(cause: impl ToString) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, cause.to_string())
}

fn read_record(file: &mut impl Read, most_bytes: u64) -> io::Result<(u64, Vec<u8>)> {
    let (length, label) =
        (u64::from_le_bytes(read_array(file)?), u64::from_le_bytes(read_array(file)?));
    let mut bytes = Vec::new();
    file.take(length.min(most_bytes)).read_to_end(&mut bytes)?;
    if u32::from_le_bytes(read_array(file)?) != checksum(label, &bytes)
        || bytes.len() as u64 != length
    {
        return Err(invalid("it is damaged: a checksum is wrong"));
    }
    Ok((label, bytes))
}

fn read_index(mut file: BufReader<File>) -> io::Result<(Header, Vec<Stored>)> {
    if read_array(&mut file).ok().as_ref() != Some(MAGIC) {
        return Err(invalid("it is not a checkpoint"));
    }
    let version = u32::from_le_bytes(read_array(&mut file)?);
    if version != VERSION {
        return Err(invalid(format!(
            "it is of version {version}, and this release reads version {VERSION}"
        )));
    }
    let json = serde_json::from_slice(&read_record(&mut file, MAX_HEADER_BYTES)?.1).ok();
    let header = json
        .as_ref()
        .and_then(Header::from_json)
        .ok_or_else(|| invalid("its header is damaged"))?;
    let most_bytes = 2 * Stripe::max_packed_bytes(header.frame.cells().x as usize);
    let read_stripe = |_| {
        let offset = file.stream_position()? + RECORD_PREFIX_BYTES;
        let (passes, bytes) = read_record(&mut file, most_bytes)?;
        Ok(Stored { passes, in_spool: false, offset, length: bytes.len() as u64 })
    };
    let stripes = (0..stripe_count(&header)).map(read_stripe).collect::<io::Result<Vec<_>>>()?;
    if file.read(&mut [0])? > 0 || stripes.iter().any(|stripe| stripe.passes > header.passes()) {
        return Err(invalid("it is damaged: it holds more than its header says"));
    }
    Ok((header, stripes))
}
