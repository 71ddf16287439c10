//! R's serialisation, as `saveRDS` and `save` write it: a tree of [`Object`]s, each a header of flags, its content and
//! its attributes. Vectors stay as slices of the file. Functions, environments and the like are read only to get past
//! them, since a saved workspace has them among its tables.
//!
//! No crate is used: `rds2rust` drops columns whose names repeat and gives NULL for compact vectors that it does not
//! know, and `rd-rds` reads only what R's help files need.

use encoding_rs::Encoding;

use super::budget::Budget;
use super::cursor::Cursor;
use crate::problem::Problem;

/// Deep enough for any lists and environments that a person makes, and safe on a thread's stack.
const MAX_DEPTH: usize = 300;

// R's own numbers for the types of object.
const SYMBOL: u8 = 1;
const PAIRS: u8 = 2;
const CLOSURE: u8 = 3;
const ENVIRONMENT: u8 = 4;
const PROMISE: u8 = 5;
const CALL: u8 = 6;
const SPECIAL: u8 = 7;
const BUILTIN: u8 = 8;
const STRING: u8 = 9;
const LOGICALS: u8 = 10;
const INTEGERS: u8 = 13;
const REALS: u8 = 14;
const COMPLEXES: u8 = 15;
const STRINGS: u8 = 16;
const DOTS: u8 = 17;
const LIST: u8 = 19;
const EXPRESSIONS: u8 = 20;
const BYTECODE: u8 = 21;
const POINTER: u8 = 22;
const WEAK_REFERENCE: u8 = 23;
const RAW: u8 = 24;
const S4: u8 = 25;
const COMPACT: u8 = 238;
const PAIRS_WITH_ATTRIBUTES: u8 = 239;
const CALL_WITH_ATTRIBUTES: u8 = 240;
const CODE_REFERENCE: u8 = 243;
const CODE_DEFINITION: u8 = 244;
const REFERENCE: u8 = 255;

const HAS_ATTRIBUTES: i32 = 1 << 9;
const HAS_TAG: i32 = 1 << 10;
const IS_LATIN_1: i32 = 1 << 14;
const IS_UTF_8: i32 = 1 << 15;

/// A string's bytes, and its encoding unless that is the writing machine's own.
#[derive(Clone, Copy)]
pub struct RString<'a> {
    pub bytes: &'a [u8],
    pub encoding: Option<&'static Encoding>,
}

#[derive(Default)]
pub enum Value<'a> {
    /// NULL, or anything that cannot be part of a table.
    #[default]
    Other,
    Symbol(RString<'a>),
    Logicals(&'a [[u8; 4]]),
    Integers(&'a [[u8; 4]]),
    Reals(&'a [[u8; 8]]),
    /// A vector such as `1:100`, which R stores as its length, start and step.
    Sequence(usize, f64, f64),
    /// `None` is NA.
    Strings(Vec<Option<RString<'a>>>),
    List(Vec<Object<'a>>),
    /// A list with a name, or tag, beside each item.
    Pairs(Vec<Pair<'a>>),
}

pub type Pair<'a> = (Option<RString<'a>>, Object<'a>);

#[derive(Default)]
pub struct Object<'a> {
    pub value: Value<'a>,
    attributes: Vec<Pair<'a>>,
    /// Whether the value is numbers that stand for strings, which R prints only when it needs them.
    pub is_deferred_text: bool,
}

impl<'a> Object<'a> {
    pub fn attribute(&self, name: &str) -> Option<&Self> {
        self.attributes.iter().find(|(tag, _)| tag.is_some_and(|tag| tag.bytes == name.as_bytes())).map(|(_, it)| it)
    }

    fn into_pairs(self) -> Vec<Pair<'a>> {
        if let Value::Pairs(pairs) = self.value { pairs } else { Vec::new() }
    }
}

pub struct RFile<'a> {
    /// A workspace is [`Value::Pairs`] of its objects.
    pub root: Object<'a>,
    /// Files from R 3.5 on say which encoding their machine had.
    pub native_encoding: Option<&'static Encoding>,
}

pub fn parse(bytes: &[u8], allowance: usize) -> Result<RFile<'_>, Problem> {
    let mut file = Cursor { rest: bytes, is_big_endian: true, kind: "R" };
    file.bytes(if bytes.starts_with(b"RD") { "RDX3\nX\n".len() } else { "X\n".len() })?;
    let (version, _written_by, _readable_by) = (file.integer()?, file.integer()?, file.integer()?);
    let native_encoding = match if version == 3 { file.counted_bytes()? } else { &[] } {
        b"CP936" => Some(encoding_rs::GBK),
        b"CP932" => Some(encoding_rs::SHIFT_JIS),
        // The C locale says ASCII, and passes on whatever bytes it is given.
        b"ANSI_X3.4-1968" | b"US-ASCII" | b"ASCII" => None,
        label => Encoding::for_label_no_replacement(label),
    };
    let mut parser = Parser { file, references: Vec::new(), depth: 0, budget: Budget::new(allowance) };
    Ok(RFile { root: parser.object()?, native_encoding })
}

struct Parser<'a> {
    file: Cursor<'a>,
    /// Symbols and environments are written once, and later by their position here. Only symbols are kept.
    references: Vec<Option<RString<'a>>>,
    depth: usize,
    budget: Budget,
}

impl<'a> Parser<'a> {
    fn object(&mut self) -> Result<Object<'a>, Problem> {
        let flags = self.file.integer()?;
        self.nested(|parser| parser.object_with(flags))
    }

    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T, Problem>) -> Result<T, Problem> {
        if self.depth == MAX_DEPTH {
            return Err(self.file.damaged("its objects are nested too deeply"));
        }
        self.depth += 1;
        let found = read(self);
        self.depth -= 1;
        found
    }

    fn object_with(&mut self, flags: i32) -> Result<Object<'a>, Problem> {
        self.budget.spend(size_of::<Pair>())?;
        let value = match flags as u8 {
            REFERENCE => self.reference(flags)?,
            SYMBOL => {
                let name = self.string()?;
                self.references.push(name);
                name.map_or(Value::Other, Value::Symbol)
            }
            PAIRS => self.pairs(flags)?,
            CLOSURE | PROMISE | CALL | DOTS => self.skip(cell_parts(flags))?,
            COMPACT => return self.compact_vector(),
            ENVIRONMENT => {
                self.references.push(None);
                // Whether it is locked; then its parent, its two kinds of content, and its attributes.
                self.file.integer()?;
                self.skip(4)?
            }
            // A package, a namespace or an external object, by its names.
            247..=249 => {
                self.file.integer()?;
                self.strings()?;
                self.references.push(None);
                Value::Other
            }
            // NULL, and the environments and markers that every session has.
            241 | 242 | 250..=254 => Value::Other,
            kind => {
                let value = self.content(kind)?;
                let attributes = if flags & HAS_ATTRIBUTES == 0 { Vec::new() } else { self.object()?.into_pairs() };
                return Ok(Object { value, attributes, is_deferred_text: false });
            }
        };
        Ok(Object { value, ..Object::default() })
    }

    /// The content of the kinds of object whose attributes follow it.
    fn content(&mut self, kind: u8) -> Result<Value<'a>, Problem> {
        Ok(match kind {
            LOGICALS => Value::Logicals(self.vector()?),
            INTEGERS => Value::Integers(self.vector()?),
            REALS => Value::Reals(self.vector()?),
            STRINGS => Value::Strings(self.strings()?),
            LIST | EXPRESSIONS => {
                Value::List((0..self.file.count()?).map(|_| self.object()).collect::<Result<_, _>>()?)
            }
            COMPLEXES => self.vector::<16>().map(|_| Value::Other)?,
            RAW | SPECIAL | BUILTIN => self.vector::<1>().map(|_| Value::Other)?,
            POINTER | WEAK_REFERENCE => {
                self.references.push(None);
                self.skip(if kind == POINTER { 2 } else { 0 })?
            }
            BYTECODE => {
                self.file.integer()?;
                self.skip_bytecode().map(|()| Value::Other)?
            }
            S4 => Value::Other,
            _ => return Err(self.file.damaged("it has an object of unknown type")),
        })
    }

    fn vector<const SIZE: usize>(&mut self) -> Result<&'a [[u8; SIZE]], Problem> {
        let length = self.file.count()?;
        self.file.items(length)
    }

    fn string(&mut self) -> Result<Option<RString<'a>>, Problem> {
        self.budget.spend(size_of::<RString>())?;
        let (flags, length) = (self.file.integer()?, self.file.integer()?);
        if flags as u8 != STRING {
            return Err(self.file.damaged("a string is missing"));
        }
        let Ok(length) = usize::try_from(length) else { return Ok(None) };
        let latin_1 = (flags & IS_LATIN_1 != 0).then_some(encoding_rs::WINDOWS_1252);
        let encoding = (flags & IS_UTF_8 != 0).then_some(encoding_rs::UTF_8).or(latin_1);
        Ok(Some(RString { bytes: self.file.bytes(length)?, encoding }))
    }

    fn strings(&mut self) -> Result<Vec<Option<RString<'a>>>, Problem> {
        (0..self.file.count()?).map(|_| self.string()).collect()
    }

    fn reference(&mut self, flags: i32) -> Result<Value<'a>, Problem> {
        let packed = (flags as u32 >> 8) as usize;
        let position = if packed == 0 { self.file.count()? } else { packed };
        let found = self.references.get(position.wrapping_sub(1));
        Ok(found.ok_or_else(|| self.file.damaged("it refers to nothing"))?.map_or(Value::Other, Value::Symbol))
    }

    /// A linked list, read in a loop because it can be long. Whatever ends it, usually NULL, is dropped.
    fn pairs(&mut self, mut flags: i32) -> Result<Value<'a>, Problem> {
        let mut pairs = Vec::new();
        while flags as u8 == PAIRS {
            self.skip(usize::from(flags & HAS_ATTRIBUTES != 0))?;
            let tag = if flags & HAS_TAG == 0 { Value::Other } else { self.object()?.value };
            pairs.push((if let Value::Symbol(name) = tag { Some(name) } else { None }, self.object()?));
            flags = self.file.integer()?;
        }
        self.nested(|parser| parser.object_with(flags))?;
        Ok(Value::Pairs(pairs))
    }

    /// R's "ALTREP": the name of a class of vector, the state from which that class makes the values, and attributes.
    fn compact_vector(&mut self) -> Result<Object<'a>, Problem> {
        let (class, state, mut attributes) = (self.object()?.into_pairs(), self.object()?, self.object()?.into_pairs());
        let name =
            if let Some((_, Object { value: Value::Symbol(name), .. })) = class.first() { name.bytes } else { b"" };
        let mut is_deferred_text = name == b"deferred_string";
        let value = match (name, state.value) {
            (b"compact_intseq" | b"compact_realseq", Value::Reals(&[length, start, step])) => Value::Sequence(
                f64::from_be_bytes(length) as usize,
                f64::from_be_bytes(start),
                f64::from_be_bytes(step),
            ),
            // A wrapper remembers that its vector is sorted. A deferred string is numbers that have yet to be printed.
            (_, Value::Pairs(mut state)) if name.starts_with(b"wrap_") || is_deferred_text => {
                let (_, inner) = state.swap_remove(0);
                is_deferred_text |= inner.is_deferred_text;
                inner.value
            }
            // The arrow package writes out the plain vector: `arrow::array_dbl_vector`, `arrow::array_factor`.
            (_, plain) if name.strip_prefix(b"arrow::").unwrap_or(name).starts_with(b"array_") => {
                attributes.extend(state.attributes);
                plain
            }
            _ => Value::Other,
        };
        Ok(Object { value, attributes, is_deferred_text })
    }

    /// A formula of a thousand terms is a thousand calls deep, so the cells of a call are counted and not entered.
    fn skip(&mut self, mut objects: usize) -> Result<Value<'a>, Problem> {
        while objects > 0 {
            objects -= 1;
            match self.file.integer()? {
                flags if matches!(flags as u8, PAIRS | CLOSURE | PROMISE | CALL | DOTS) => objects += cell_parts(flags),
                flags => drop(self.nested(|parser| parser.object_with(flags))?),
            }
        }
        Ok(Value::Other)
    }

    /// A compiled function: its instructions, then its constants, each after its type.
    fn skip_bytecode(&mut self) -> Result<(), Problem> {
        self.skip(1)?;
        for _ in 0..self.file.count()? {
            match self.file.integer()? as u8 {
                BYTECODE => self.nested(Self::skip_bytecode)?,
                kind => self.skip_code(kind)?,
            }
        }
        Ok(())
    }

    /// An expression among those constants. Its cells have no flags, and may be shared with other expressions.
    fn skip_code(&mut self, mut kind: u8) -> Result<(), Problem> {
        // How many parts of cells are still to come.
        let mut pending = 0usize;
        loop {
            if kind == CODE_DEFINITION {
                self.file.integer()?;
                kind = self.file.integer()? as u8;
            }
            match kind {
                CODE_REFERENCE => drop(self.file.integer()?),
                // The tag, after the attributes if there are any. Then come the cell's item and the next cell.
                PAIRS | CALL | PAIRS_WITH_ATTRIBUTES | CALL_WITH_ATTRIBUTES => {
                    self.skip(if matches!(kind, PAIRS | CALL) { 1 } else { 2 })?;
                    pending += 2;
                }
                _ => drop(self.skip(1)?),
            }
            if pending == 0 {
                return Ok(());
            }
            pending -= 1;
            kind = self.file.integer()? as u8;
        }
    }
}

/// How many objects follow the flags of a cell of a linked list: its attributes, its tag, its item and the next cell.
fn cell_parts(flags: i32) -> usize {
    usize::from(flags & HAS_ATTRIBUTES != 0) + usize::from(flags & HAS_TAG != 0) + 2
}
