//! What kind of file some bytes are, told by how they begin.

use memchr::memmem;

use super::description::FileFormat;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Signature {
    /// None that is known, so presumably text.
    Plain,
    Packed(Packing),
    Zip,
    /// Microsoft's compound file: xls, or any workbook with a password.
    Compound,
    /// A format that stores named, typed columns.
    Typed(FileFormat),
    Foreign(Foreign),
}

/// A compression of one file.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Packing {
    Gzip,
    Bzip2,
    Xz,
    Zstd,
}

/// A format that is recognised but not read.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Foreign {
    pub name: &'static str,
    /// How to get the table out of it, as a sentence.
    pub export: &'static str,
}

impl Signature {
    pub fn of(bytes: &[u8]) -> Self {
        let is_binary = || bytes.iter().take(TELLING_BYTES).any(|byte| matches!(byte, 0..=8 | 14..=25));
        match bytes {
            [0x1f, 0x8b, ..] => Self::Packed(Packing::Gzip),
            [b'B', b'Z', b'h', b'1'..=b'9', b'1', b'A', b'Y', b'&', ..] => Self::Packed(Packing::Bzip2),
            [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => Self::Packed(Packing::Xz),
            [0x28, 0xb5, 0x2f, 0xfd, ..] => Self::Packed(Packing::Zstd),
            [b'P', b'K', 3, 4, ..] => Self::Zip,
            [0xd0, 0xcf, 0x11, 0xe0, ..] => Self::Compound,
            // A header of text could begin with the same letters as these three.
            [b'P', b'A', b'R', b'1', ..] if is_binary() => Self::Typed(FileFormat::Parquet),
            [b'$', b'F', b'L', b'2' | b'3', ..] if is_binary() => Self::Typed(FileFormat::Sav),
            [b'X', b'\n', 0, 0, 0, 2 | 3, ..] => Self::Typed(FileFormat::Rds),
            [b'R', b'D', b'X', b'2' | b'3', b'\n', b'X', b'\n', ..] => Self::Typed(FileFormat::Rdata),
            // Up to Stata 12: the release of the format, the byte order, and the type of file.
            [102..=115, 0..=2, 1, ..] => Self::Typed(FileFormat::Dta),
            _ if bytes.starts_with(b"<stata_dta>") => Self::Typed(FileFormat::Dta),
            _ => foreign(bytes, is_binary()).map_or(Self::Plain, Self::Foreign),
        }
    }
}

/// Every signature lies within this many bytes of the start.
const TELLING_BYTES: usize = 512;

const FROM_SAS: &str = "Export the table with PROC EXPORT and DBMS=CSV.";
const FROM_R: &str = "Save the table in R with saveRDS(table, \"table.rds\") or write.csv.";
const FROM_PANDAS: &str = "Load the table with pandas, and save it with to_parquet or to_csv.";
const FROM_DATABASE: &str = "Export one table from it as CSV or xlsx.";
const FROM_ARCHIVE: &str = "Unpack it, and send the file that holds the table.";
const FROM_PICTURE: &str = "Type or paste the table into a spreadsheet, and save that as CSV or xlsx.";

/// The offset and bytes of a binary format's signature, its name, and how to export from it.
const BINARY_FORMATS: [(usize, &[u8], &str, &str); 24] = [
    (12, b"\xc2\xea\x81\x60\xb3\x14\x11\xcf", "a SAS data set (sas7bdat)", FROM_SAS),
    (0, b"MATLAB ", "a MATLAB file (mat)", "Save the table in MATLAB with writetable or writematrix, as CSV."),
    (0, b"ARROW1", "an Arrow or Feather file", FROM_PANDAS),
    (0, b"FEA1", "a Feather file", FROM_PANDAS),
    (0, b"\x89HDF", "an HDF5 file", FROM_PANDAS),
    (0, b"ORC", "an ORC file", FROM_PANDAS),
    (0, b"Obj\x01", "an Avro file", "Export the table as Parquet or CSV."),
    (0, b"\x80\x02", "a Python pickle", FROM_PANDAS),
    (0, b"\x80\x03", "a Python pickle", FROM_PANDAS),
    (0, b"\x80\x04", "a Python pickle", FROM_PANDAS),
    (0, b"\x80\x05", "a Python pickle", FROM_PANDAS),
    (0, b"\x93NUMPY", "a NumPy array (npy)", "Save it with numpy.savetxt."),
    (0, b"PARE", "an encrypted Parquet file", "Save a copy without encryption."),
    (8, b"ENCRYPTEDSAV", "an SPSS file with a password", "Save a copy without one."),
    (0, b"RDB", "an R workspace in a machine's own byte order", FROM_R),
    (0, b"New MicroTSP Workfile", "an EViews workfile", "Save it in EViews as CSV or xlsx."),
    (19, b"GAMSGDX", "a GAMS data file (gdx)", "Export the table with gdxdump and format=csv."),
    (0, b"SQLite format 3", "an SQLite database", FROM_DATABASE),
    (4, b"Standard Jet DB", "an Access database", FROM_DATABASE),
    (4, b"Standard ACE DB", "an Access database", FROM_DATABASE),
    (0, b"7z\xbc\xaf", "a 7z archive", FROM_ARCHIVE),
    (0, b"Rar!\x1a", "a RAR archive", FROM_ARCHIVE),
    (0, b"\x89PNG", "a picture", FROM_PICTURE),
    (0, b"\xff\xd8\xff", "a picture", FROM_PICTURE),
];

fn foreign(bytes: &[u8], is_binary: bool) -> Option<Foreign> {
    let head = &bytes[..bytes.len().min(TELLING_BYTES)];
    let has = |offset: usize, signature: &[u8]| head.get(offset..).is_some_and(|rest| rest.starts_with(signature));
    let binary = BINARY_FORMATS.iter().find(|(offset, signature, ..)| is_binary && has(*offset, signature));
    let (name, export) = match (binary, head) {
        (Some(&(.., name, export)), _) => (name, export),
        // A version, then the date of the last change.
        (_, [0x03 | 0x30 | 0x83, _, 1..=12, 1..=31, ..]) if is_binary => {
            ("a dBase table (dbf)", "Open it in a spreadsheet, and save it as CSV or xlsx.")
        }
        _ if has(0, b"HEADER RECORD*******") => ("a SAS transport file (xpt)", FROM_SAS),
        _ if memmem::find(head, b"SPSS PORT FILE").is_some() => ("an SPSS portable file (por)", "Save it as sav."),
        _ if is_r_as_text(head) => ("an R object saved with ascii = TRUE", FROM_R),
        _ if has(0, b"{\\rtf") => ("an RTF document", FROM_PICTURE),
        _ => return None,
    };
    Some(Foreign { name, export })
}

/// The lines are `A`, the version of the format, and two versions of R, each as a number of six digits.
fn is_r_as_text(head: &[u8]) -> bool {
    let mut lines = head.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii);
    let is_version = |line: &[u8]| line.len() == 6 && line.iter().all(u8::is_ascii_digit);
    match (lines.next(), lines.next()) {
        (Some(b"RDA2" | b"RDA3"), Some(b"A")) => true,
        (Some(b"A"), Some(b"2" | b"3")) => lines.take(2).filter(|line| is_version(line)).count() == 2,
        _ => false,
    }
}
