//! The files of a bundle, unpacked into memory within a limit.

use std::io::{Read, Seek};

use zip::ZipArchive;
use zip::result::ZipError;

/// A real bundle packs to between a third and a thirtieth of its size.
const MAX_PACKING_RATIO: u64 = 200;
const ALWAYS_UNPACKED_BYTES: u64 = 64 << 20;
/// Room for the results of a few million units, whose check would take hours.
const MAX_UNPACKED_BYTES: u64 = 4 << 30;

/// The files that a check reads. It never runs the bundle's script, and believes nothing in its README.
#[derive(Clone)]
pub struct Bundle {
    pub data: Vec<u8>,
    pub reference: Option<Vec<u8>>,
    pub spec: Vec<u8>,
    pub results: Vec<u8>,
}

impl Bundle {
    /// Reads a zip file of `size` bytes.
    pub fn unpack(file: impl Read + Seek, size: u64) -> Result<Self, String> {
        let mut archive = ZipArchive::new(file).map_err(|cause| format!("It is not a zip file: {cause}."))?;
        let limit = size.saturating_mul(MAX_PACKING_RATIO).clamp(ALWAYS_UNPACKED_BYTES, MAX_UNPACKED_BYTES);
        let mut room = limit;
        let mut unpack = |name: &str| {
            let damaged = |cause: &dyn std::fmt::Display| format!("Its {name} cannot be unpacked: {cause}.");
            let entry = match archive.by_name(name) {
                Ok(entry) => entry,
                Err(ZipError::FileNotFound) => return Ok(None),
                Err(cause) => return Err(damaged(&cause)),
            };
            // The size that an entry declares is not to be trusted, so the bytes are counted as they come.
            let mut bytes = Vec::new();
            entry.take(room + 1).read_to_end(&mut bytes).map_err(|cause| damaged(&cause))?;
            let too_large = || format!("It unpacks to more than {} MiB, the limit for its size.", limit >> 20);
            room = room.checked_sub(bytes.len() as u64).ok_or_else(too_large)?;
            Ok(Some(bytes))
        };
        let reference = unpack("reference.csv")?;
        let mut required = |name| unpack(name)?.ok_or_else(|| format!("It holds no {name}, so it is no proof bundle."));
        Ok(Self {
            data: required("data.csv")?,
            reference,
            spec: required("spec.json")?,
            results: required("results.json")?,
        })
    }
}
