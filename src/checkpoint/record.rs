//! A checkpoint's records: a length, a label, the bytes and a checksum.

use std::io::{self, Read, Write};

/// A record's length and label come before its bytes.
pub const RECORD_PREFIX_BYTES: u64 = 16;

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
pub fn write_record(file: &mut impl Write, label: u64, bytes: &[u8]) -> io::Result<u64> {
    file.write_all([bytes.len() as u64, label].map(u64::to_le_bytes).as_flattened())?;
    file.write_all(bytes)?;
    file.write_all(&checksum(label, bytes).to_le_bytes())?;
    Ok(RECORD_PREFIX_BYTES + bytes.len() as u64 + 4)
}

pub fn read_array<const N: usize>(file: &mut impl Read) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    file.read_exact(&mut bytes).map(|()| bytes)
}

pub fn invalid(cause: impl ToString) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, cause.to_string())
}

/// Returns the record's label and bytes.
pub fn read_record(file: &mut impl Read, max_bytes: u64) -> io::Result<(u64, Vec<u8>)> {
    let (length, label) =
        (u64::from_le_bytes(read_array(file)?), u64::from_le_bytes(read_array(file)?));
    let mut bytes = Vec::new();
    file.take(length.min(max_bytes)).read_to_end(&mut bytes)?;
    if u32::from_le_bytes(read_array(file)?) != checksum(label, &bytes)
        || bytes.len() as u64 != length
    {
        return Err(invalid("it is damaged: a checksum is wrong"));
    }
    Ok((label, bytes))
}
