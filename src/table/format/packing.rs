//! Unpacking zip archives and compressed files, no further than an allowance.

use std::io::{self, Cursor, Read};

use zip::ZipArchive;

use super::refusals::damaged;
use crate::problem::Problem;
use crate::table::limits;
use crate::table::signature::Packing;

const MAX_ZIP_ENTRIES: usize = 10_000;

pub type Archive<'a> = ZipArchive<Cursor<&'a [u8]>>;

impl Packing {
    pub fn name(self) -> &'static str {
        match self {
            Self::Gzip => "gzip",
            Self::Bzip2 => "bzip2",
            Self::Xz => "xz",
            Self::Zstd => "zstd",
        }
    }

    /// Measures first and keeps nothing, so that a file past the allowance takes no memory.
    pub fn unpack(self, bytes: &[u8], allowance: usize) -> Result<Vec<u8>, Problem> {
        let decoder = || self.decoder(bytes).map_err(|error| damaged(self.name(), error));
        let mut unpacked = Vec::with_capacity(measure(decoder()?, self.name(), 0, allowance)?);
        decoder()?.read_to_end(&mut unpacked).map_err(|error| damaged(self.name(), error))?;
        Ok(unpacked)
    }

    fn decoder(self, bytes: &[u8]) -> io::Result<Box<dyn Read + '_>> {
        Ok(match self {
            Self::Gzip => Box::new(flate2::bufread::MultiGzDecoder::new(bytes)),
            Self::Bzip2 => Box::new(bzip2::bufread::MultiBzDecoder::new(bytes)),
            Self::Xz => Box::new(lzma_rust2::XzReader::new(bytes, true)),
            Self::Zstd => Box::new(zstd::Decoder::with_buffer(bytes)?),
        })
    }
}

pub fn open_zip(bytes: &[u8]) -> Result<Archive<'_>, Problem> {
    ZipArchive::new(Cursor::new(bytes)).map_err(|error| damaged("workbook or zip", error))
}

pub fn check_unpacked_size(archive: &mut Archive, allowance: usize) -> Result<(), Problem> {
    if archive.len() > MAX_ZIP_ENTRIES || archive.decompressed_size().is_some_and(|size| size > allowance as u128) {
        return Err(limits::unpacks_too_far(allowance));
    }
    let mut total = 0;
    for index in 0..archive.len() {
        let entry = archive.by_index(index).map_err(|error| damaged("workbook or zip", error))?;
        total = measure(entry, "workbook or zip", total, allowance)?;
    }
    Ok(())
}

/// Adds the unpacked size to `total` by unpacking and keeping nothing, since a declared size may be false.
fn measure(packed: impl Read, kind: &str, total: usize, allowance: usize) -> Result<usize, Problem> {
    let mut within_reach = packed.take((allowance - total) as u64 + 1);
    let total = total + io::copy(&mut within_reach, &mut io::sink()).map_err(|error| damaged(kind, error))? as usize;
    if total > allowance { Err(limits::unpacks_too_far(allowance)) } else { Ok(total) }
}
