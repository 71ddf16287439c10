//! Stata's formats 120 and 121, which the `dta` crate does not know. They are 118 and 119 with one more type of variable:
//! an alias, whose values are in another data set and take no room in a row. So the aliases are cut out of the file.

use std::borrow::Cow;

use super::cursor::Cursor;
use crate::problem::Problem;

const OPENING: &[u8] = b"<stata_dta><header><release>";
const ALIAS: u64 = 65_525;
const NAME_BYTES: usize = 129;
/// The map has the offset of each of the file's sections.
const MAP_ENTRIES: usize = 14;

type Names<'a> = Vec<&'a [u8]>;

/// The file in a format that the crate reads, and the names of the aliases. A file of any other format is left as it is.
pub fn without_aliases(bytes: &[u8]) -> Result<(Cow<'_, [u8]>, Names<'_>), Problem> {
    let (release, count_bytes, rest) = match bytes.strip_prefix(OPENING) {
        Some([b'1', b'2', b'0', rest @ ..]) => (b"118", 2, rest),
        Some([b'1', b'2', b'1', rest @ ..]) => (b"119", 4, rest),
        _ => return Ok((bytes.into(), Vec::new())),
    };
    let mut copier =
        Copier { file: Cursor { rest, is_big_endian: false, kind: "Stata" }, out: [OPENING, release].concat() };
    copier.through("<byteorder>")?;
    copier.file.is_big_endian = copier.file.rest.starts_with(b"MSF");
    copier.through("<K>")?;
    let (count_at, count) = (copier.out.len(), copier.integer(count_bytes)? as usize);
    copier.out.resize(count_at + count_bytes, 0);
    copier.through("<map>")?;
    let map_at = copier.out.len();
    let offsets = (0..MAP_ENTRIES).map(|_| copier.integer(8)).collect::<Result<Vec<_>, _>>()?;
    copier.out.resize(map_at + 8 * MAP_ENTRIES, 0);

    copier.through("<variable_types>")?;
    let mut types = Copier { file: copier.file.clone(), out: Vec::new() };
    let is_alias = (0..count).map(|_| Ok(types.integer(2)? == ALIAS)).collect::<Result<Vec<_>, Problem>>()?;
    // Each section that has an entry for each variable, in order, with the size of one.
    let sections = [
        ("", 2),
        ("<varnames>", NAME_BYTES),
        ("<sortlist>", count_bytes),
        ("<formats>", 57),
        ("<value_label_names>", NAME_BYTES),
        ("<variable_labels>", 321),
    ];
    let (mut aliases, mut cuts) = (Vec::new(), Vec::new());
    for (tag, size) in sections {
        copier.through(tag)?;
        for &is_alias in &is_alias {
            let at = (bytes.len() - copier.file.rest.len()) as u64;
            let entry = copier.file.bytes(size)?;
            if is_alias {
                cuts.push((at, size as u64));
                aliases.extend(entry.split(|&byte| byte == 0).next().filter(|_| tag == "<varnames>"));
            } else {
                // The variables that the rows are sorted by are known by positions, which have changed.
                copier.out.extend(entry.iter().map(|&byte| if tag == "<sortlist>" { 0 } else { byte }));
            }
        }
    }
    copier.out.extend(copier.file.rest);
    copier.put(count_at, count_bytes, (count - aliases.len()) as u64);
    for (entry, offset) in offsets.into_iter().enumerate() {
        let removed: u64 = cuts.iter().filter(|(at, _)| *at < offset).map(|(_, size)| size).sum();
        copier.put(map_at + 8 * entry, 8, offset.saturating_sub(removed));
    }
    Ok((copier.out.into(), aliases))
}

struct Copier<'a> {
    file: Cursor<'a>,
    out: Vec<u8>,
}

impl Copier<'_> {
    /// Copies up to the end of the next such tag.
    fn through(&mut self, tag: &str) -> Result<(), Problem> {
        let start = memchr::memmem::find(self.file.rest, tag.as_bytes())
            .ok_or_else(|| self.file.damaged("a section is missing"))?;
        self.out.extend(self.file.bytes(start + tag.len())?);
        Ok(())
    }

    /// Reads one without copying it.
    fn integer(&mut self, size: usize) -> Result<u64, Problem> {
        let (bytes, shift_in) =
            (self.file.bytes(size)?.iter(), |integer: u64, byte: &u8| integer << 8 | u64::from(*byte));
        Ok(if self.file.is_big_endian { bytes.fold(0, shift_in) } else { bytes.rev().fold(0, shift_in) })
    }

    fn put(&mut self, at: usize, size: usize, integer: u64) {
        let bytes = &mut self.out[at..at + size];
        bytes.copy_from_slice(&integer.to_le_bytes()[..size]);
        if self.file.is_big_endian {
            bytes.reverse();
        }
    }
}
