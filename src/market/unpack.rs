//! From a path to text or an R stream. Compression and format are told by content.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use bzip2::read::MultiBzDecoder;
use flate2::read::MultiGzDecoder;
use liblzma::read::XzDecoder;
use liblzma::stream::{CONCATENATED, Stream};

use super::limits::{self, FILE_BYTES, MIB, UNPACKED_BYTES};
use super::text;
use crate::error::{Error, Result};

/// What a file holds.
pub(super) enum Content {
    /// Text whose lines end in `\n`.
    Text(String),
    /// R's XDR serialization, from its `X\n` onwards.
    R(Vec<u8>),
}

const R_TEXT: &str = "an R file saved with ascii = TRUE";
const R_NATIVE: &str = "an R file saved with xdr = FALSE";

/// Formats that are recognised only to be named in the refusal.
const UNSUPPORTED: &[(&[u8], &str)] = &[
    (b"PK\x03\x04", "an Excel workbook or zip archive"),
    (b"\xD0\xCF\x11\xE0", "an old Excel workbook"),
    (b"PAR1", "a Parquet file"),
    (b"ARROW1", "an Arrow file"),
    (b"\x89HDF", "an HDF5 file"),
    (b"%PDF", "a PDF document"),
    (b"\x28\xB5\x2F\xFD", "a file compressed with zstd"),
    (b"\xFF\xFE\0\0", "UTF-32 text"),
    (b"\0\0\xFE\xFF", "UTF-32 text"),
    (b"RDA2", R_TEXT),
    (b"RDA3", R_TEXT),
    (b"A\n2\n", R_TEXT),
    (b"A\n3\n", R_TEXT),
    (b"RDB2", R_NATIVE),
    (b"RDB3", R_NATIVE),
    (b"B\n\x02\0", R_NATIVE),
    (b"B\n\x03\0", R_NATIVE),
];

pub(super) fn open(path: &Path, origin: &str) -> Result<Content> {
    let mut bytes = decompress(read(path, origin)?, origin)?;
    if bytes.starts_with(b"RDX2\n") || bytes.starts_with(b"RDX3\n") {
        return Ok(Content::R(bytes.split_off(5)));
    }
    if bytes.starts_with(b"X\n\0") {
        return Ok(Content::R(bytes));
    }
    if let Some((_, format)) = UNSUPPORTED.iter().find(|(magic, _)| bytes.starts_with(magic)) {
        return Err(unsupported(origin, format));
    }
    let text = text::decode(&bytes).ok_or_else(|| truncated(origin, "a character"))?;
    match text::other_format(&text) {
        Some(format) => Err(unsupported(origin, format)),
        None => Ok(Content::Text(text)),
    }
}

pub(super) fn truncated(origin: &str, inside: &str) -> Error {
    Error::data(origin, format!("the file is truncated: it ends in the middle of {inside}"))
}

fn unsupported(origin: &str, format: &str) -> Error {
    let advice = "save the table as CSV, or with R's save() or saveRDS() and their defaults";
    Error::data(origin, format!("unsupported format: this is {format}; {advice}"))
}

fn read(path: &Path, origin: &str) -> Result<Vec<u8>> {
    let failed = |source| Error::io(path, source);
    let too_large = || limits::exceeded(origin, &format!("{} MiB", FILE_BYTES / MIB));
    let file = File::open(path).map_err(failed)?;
    if file.metadata().map_err(failed)?.len() > FILE_BYTES {
        return Err(too_large());
    }
    // A pipe has no length to look at beforehand.
    at_most(file, FILE_BYTES).map_err(failed)?.ok_or_else(too_large)
}

fn decompress(bytes: Vec<u8>, origin: &str) -> Result<Vec<u8>> {
    let packed = bytes.as_slice();
    let (method, unpacked) = match packed {
        [0x1F, 0x8B, ..] => ("gzip", at_most(MultiGzDecoder::new(packed), UNPACKED_BYTES)),
        [b'B', b'Z', b'h', b'1'..=b'9', ..] => {
            ("bzip2", at_most(MultiBzDecoder::new(packed), UNPACKED_BYTES))
        }
        [0xFD, b'7', b'z', b'X', b'Z', ..] => ("xz", unpack_xz(packed)),
        _ => return Ok(bytes),
    };
    match unpacked {
        Ok(Some(unpacked)) => Ok(unpacked),
        Ok(None) => {
            Err(limits::exceeded(origin, &format!("{} MiB unpacked", UNPACKED_BYTES / MIB)))
        }
        Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => {
            Err(truncated(origin, &format!("its {method} data")))
        }
        Err(error) => {
            Err(Error::data(origin, format!("the {method} data is damaged or truncated: {error}")))
        }
    }
}

/// An xz header chooses the size of the decoder's dictionary, so that needs a limit too.
fn unpack_xz(packed: &[u8]) -> io::Result<Option<Vec<u8>>> {
    let stream =
        Stream::new_stream_decoder(UNPACKED_BYTES, CONCATENATED).map_err(io::Error::other)?;
    at_most(XzDecoder::new_stream(packed, stream), UNPACKED_BYTES)
}

/// Everything that `reader` gives, or `None` as soon as that is more than `limit` bytes.
fn at_most(reader: impl Read, limit: u64) -> io::Result<Option<Vec<u8>>> {
    let mut bytes = Vec::new();
    let length = reader.take(limit + 1).read_to_end(&mut bytes)?;
    Ok((length as u64 <= limit).then_some(bytes))
}
