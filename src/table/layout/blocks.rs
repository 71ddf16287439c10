//! A block of rows for each period. A block begins at a label such as `2021`, at a repeated header, or at both. The
//! label may stand alone on a row, in the header's first cell, or in a column of its own beside the first unit.

use std::collections::HashSet;

use super::parts::{self, PeriodTable, column_key};
use super::source::{RawTable, UNIT, misfit};
use crate::problem::Problem;
use crate::table::band::is_band;
use crate::table::extent::Extent;
use crate::table::fill::Filled;
use crate::table::occurrences::Occurrences;
use crate::table::periods::{is_label, names_periods, only_year};
use crate::table::reading::Reading;
use crate::table::record::{Alignment, Field, Records};
use crate::table::sample::{Content, Row, Sample};
use crate::table::units::opens_like_a_note;

/// How many cells are searched for blocks that nobody asked about. Files with blocks are made by hand, and small.
const GLANCED_CELLS: usize = 50_000;

pub fn read<'a>(source: RawTable<impl Records<'a>>, reading: &mut Reading) -> Result<Filled, Problem> {
    let no_blocks = || {
        misfit(
            "`layout: blocks` needs a block of rows for each period, under a label such as 2020 or a repeated header, \
             or else a sheet for each period with the same header. The file has just one table.",
        )
    };
    if source.names.is_some() {
        return Err(no_blocks());
    }
    let (extent, sample) = (source.extent(reading)?, Sample::take(source.records.clone(), reading.options)?);
    let search_at = |breaks| Search::run(&source, &sample, extent.clone(), reading, breaks, usize::MAX);
    let mut search = search_at(Breaks::Marked)?;
    if search.blocks.len() < 2 {
        search = search_at(Breaks::AtBlankLines)?;
    }
    if search.blocks.len() < 2 {
        return Err(no_blocks());
    }
    search.extent.skipped = std::mem::take(&mut search.skipped);
    search.extent.report_skipped(reading);
    let label_column = search.label_column;
    let mut filled = parts::join(&search.into_parts(reading), reading)?;
    // The new column of periods takes the place of the one with gaps.
    if let (Some(column), Some(header)) = (label_column, &mut filled.header) {
        header.remove(column);
        filled.columns.remove(column);
    }
    Ok(filled)
}

/// Whether the file has blocks with periods as their labels, or with the same units under repeated headers.
pub fn is_likely<'a>(source: &RawTable<impl Records<'a>>, reading: &Reading) -> bool {
    let (extent, sample) = (source.extent(reading), Sample::take(source.records.clone(), reading.options));
    source.names.is_none()
        && matches!((extent, sample), (Ok(extent), Ok(sample)) if is_likely_in(source, &sample, &extent, reading))
}

/// The same, for a file whose sample and extent are at hand.
pub fn is_likely_in<'a>(
    source: &RawTable<impl Records<'a>>,
    sample: &Sample,
    extent: &Extent,
    reading: &Reading,
) -> bool {
    let search = Search::run(source, sample, extent.clone(), reading, Breaks::Marked, GLANCED_CELLS);
    let Ok(Search { blocks, .. }) = search else { return false };
    let [first, second, ..] = blocks.as_slice() else { return false };
    let shared = first.names.intersection(&second.names).count();
    let are_labelled = [first, second].iter().all(|block| block.label().is_some_and(is_label));
    let (units, fewer) = (first.names.len().max(second.names.len()), first.names.len().min(second.names.len()));
    // A note with a year in it may stand over a row of means, and a spreadsheet's own model lists the units again.
    let are_alike = are_labelled && (shared > 0 || fewer * 3 > units) || shared * 2 > units;
    are_alike
        && 2 * second.wordy_rows <= second.names.len()
        && second.header.as_ref().is_none_or(|header| is_like_the_first(header, extent))
}

/// Whether most of a header's titles are those of the file's first header.
fn is_like_the_first(header: &[String], extent: &Extent) -> bool {
    let known: HashSet<String> = extent.header.iter().flatten().map(|title| column_key(title)).collect();
    let titles = || header.iter().filter(|title| !title.is_empty());
    2 * titles().filter(|title| known.contains(&column_key(title))).count() >= titles().count()
}

#[derive(Clone, Copy, PartialEq)]
enum Breaks {
    Marked,
    /// The last resort, for blocks with neither labels nor headers.
    AtBlankLines,
}

/// The rows that came since the last unit.
#[derive(Default)]
struct Heading {
    header: Option<Vec<String>>,
    /// Rows with one text each, and their lines. One may be the label.
    texts: Vec<(u64, String)>,
}

struct Block<R> {
    /// The file from the block's first unit on.
    records: R,
    lines: (u64, u64),
    header: Option<Vec<String>>,
    /// The label, if it has a row or a cell of its own.
    caption: Option<String>,
    /// The place of the units' names, above which the header may have the label.
    corner: usize,
    /// The first cell of each unit, as far as the search for blocks needs them.
    names: HashSet<String>,
    /// How many of its rows have a word where the table has numbers.
    wordy_rows: usize,
}

impl<R> Block<R> {
    fn corner_text(&self) -> Option<&str> {
        Some(self.header.as_ref()?.get(self.corner)?.as_str()).filter(|text| !text.is_empty())
    }

    fn year_in_header(&self) -> Option<&str> {
        self.header.iter().flatten().find_map(|title| only_year(title))
    }

    fn label(&self) -> Option<&str> {
        let periods = [self.caption.as_deref(), self.corner_text(), self.year_in_header()];
        periods.into_iter().flatten().find(|text| is_label(text))
    }
}

enum Kind {
    Unit,
    Header,
    /// A label, a title, a note, or a unit with no values.
    Text(String),
    /// Units of measure, or a band of roles.
    Caption,
}

struct Search<R> {
    /// The file as if it were one table, which gives the first header.
    extent: Extent,
    number_columns: Vec<usize>,
    label_column: Option<usize>,
    blocks: Vec<Block<R>>,
    skipped: Occurrences,
}

impl<'a, R: Records<'a>> Search<R> {
    fn run(
        source: &RawTable<R>,
        sample: &Sample,
        extent: Extent,
        reading: &Reading,
        breaks: Breaks,
        max_cells: usize,
    ) -> Result<Self, Problem> {
        let label_column = label_column(sample, &extent);
        let mut number_columns = sample.number_columns.clone();
        number_columns.retain(|&column| Some(column) != label_column);
        let skipped = Occurrences::default();
        let mut search = Self { extent, number_columns, label_column, blocks: Vec::new(), skipped };

        let (mut records, mut fields, mut cells) = (source.records.clone(), Vec::new(), 0);
        let (mut heading, mut from_here) = (Heading::default(), records.clone());
        while let Some(line) = records.next_row(&mut fields)?.filter(|&line| line <= search.extent.last_line) {
            match search.kind(line, &fields, &heading, records.alignment()) {
                Kind::Unit if line < reading.options.first_row.unwrap_or(0) => {}
                Kind::Unit => search.add_unit(line, &fields, std::mem::take(&mut heading), from_here, breaks),
                Kind::Header => heading.header = Some(fields.iter().map(|field| field.text().into()).collect()),
                Kind::Text(text) => heading.texts.push((line, text)),
                Kind::Caption if is_band(&Row::new(line, fields.clone())) => {}
                Kind::Caption => search.skipped.add(line, &fields),
            }
            from_here = records.clone();
            cells += fields.len();
            if cells > max_cells {
                break;
            }
        }
        search.pass_over(heading.texts);
        Ok(search)
    }

    fn kind(&self, line: u64, fields: &[Field<'a>], heading: &Heading, alignment: Alignment) -> Kind {
        if self.extent.header_line == Some(line) {
            return Kind::Header;
        }
        let filled: Vec<_> = fields.iter().filter(|field| !field.is_empty()).map(Field::text).collect();
        let is_one_text = filled.iter().all(|text| *text == filled[0]) && (filled.len() == 1 || is_label(&filled[0]));
        match filled.as_slice() {
            [text, ..] if is_one_text => return Kind::Text(text.to_string()),
            [word, _] if names_periods(word) => return Kind::Text(filled.join(" ")),
            _ => {}
        }
        // The first column may hold numbers as names, under a header that is a year.
        let measures = || self.number_columns.iter().filter(|&&column| column > 0 || self.number_columns.len() == 1);
        let words = measures().filter_map(|&column| fields.get(column)).filter(|it| Content::of(it) == Content::Word);
        let words: HashSet<_> = words.map(|word| column_key(&word.text())).collect();
        if words.is_empty() {
            return Kind::Unit;
        }
        let known = self.extent.header.iter().flatten().filter(|title| words.contains(&column_key(title))).count();
        let is_value = |field: &Field| Content::of(field) == Content::Number && !is_label(&field.text());
        let has_values = measures().filter_map(|&column| fields.get(column)).any(is_value);
        let is_prose = alignment == Alignment::Exact && fields.len() != self.extent.usual_width;
        // A later header may have its year in its corner, and other words than the first.
        let names_each = words.len() > 1 && words.len() == measures().count();
        let is_reworded = names_each
            && alignment != Alignment::Exact
            && heading.header.is_none()
            && !self.blocks.is_empty()
            && is_label(&filled[0]);
        if (known * 2 > measures().count() || is_reworded) && !has_values {
            Kind::Header
        } else if has_values && !is_prose {
            Kind::Unit
        } else if is_prose || is_label(&filled.join(" ")) {
            Kind::Text(filled.join(" "))
        } else if heading.header.is_some() || self.blocks.is_empty() || is_band(&Row::new(line, fields.to_vec())) {
            Kind::Caption
        } else if names_each {
            Kind::Header
        } else {
            Kind::Unit
        }
    }

    fn add_unit(&mut self, line: u64, fields: &[Field], mut heading: Heading, records: R, breaks: Breaks) {
        let is_unlabelled = |column: usize| Some(column) != self.label_column;
        let corner = (0..fields.len()).find(|&place| !fields[place].is_empty() && is_unlabelled(place)).unwrap_or(0);
        let beside = self.label_column.and_then(|column| fields.get(column)).filter(|label| !label.is_empty());
        let caption = beside.map(|label| label.text().into()).or_else(|| self.take_label(&mut heading));
        let begins_block = match self.blocks.last() {
            Some(last) if breaks == Breaks::AtBlankLines => line > last.lines.1 + 1 + heading.texts.len() as u64,
            Some(_) => caption.is_some() || heading.header.is_some(),
            None => true,
        };
        // Within a block, the texts are left for `Units` to tell notes from units without values.
        if begins_block {
            self.pass_over(heading.texts);
            let (header, names) = (heading.header, HashSet::new());
            self.blocks.push(Block { records, lines: (line, line), header, caption, corner, names, wordy_rows: 0 });
        }
        let keeps_names = self.blocks.len() <= 2;
        if let Some(block) = self.blocks.last_mut() {
            let is_word = |&column: &usize| {
                column != corner && fields.get(column).is_some_and(|it| Content::of(it) == Content::Word)
            };
            block.lines.1 = line;
            block.wordy_rows += usize::from(keeps_names && self.number_columns.iter().any(is_word));
            block.names.extend(keeps_names.then(|| fields[corner].text().into()));
        }
    }

    /// The last text that names a period. Any other text is a label only above a header, or if the first block has
    /// one like it: `Before` and `After` are labels, but a name without values is not.
    fn take_label(&self, heading: &mut Heading) -> Option<String> {
        let is_free =
            |text: &str| !opens_like_a_note(text) && self.blocks.iter().take(1).all(|it| !it.names.contains(text));
        let takes_any_text = heading.header.is_some()
            || self.blocks.first().is_none_or(|first| first.caption.as_deref().is_some_and(|text| !is_label(text)));
        let last =
            |is_wanted: &dyn Fn(&str) -> bool| heading.texts.iter().rposition(|(_, it)| is_free(it) && is_wanted(it));
        let index = last(&is_label).or_else(|| last(&|_| takes_any_text))?;
        Some(heading.texts.remove(index).1)
    }

    fn pass_over(&mut self, texts: Vec<(u64, String)>) {
        texts.into_iter().for_each(|(line, text)| self.skipped.add(line, &[Field::Text(text.into())]));
    }

    /// Takes the labels from the first place where every block has one of its own, or else numbers the blocks.
    fn into_parts(self, reading: &mut Reading) -> Vec<PeriodTable<R>> {
        let from = |label_of: for<'b> fn(&'b Block<R>) -> Option<&'b str>| {
            let labels: Vec<String> =
                self.blocks.iter().map(|it| label_of(it).map(String::from)).collect::<Option<_>>()?;
            labels.iter().any(|label| *label != labels[0]).then_some(labels)
        };
        let corners = from(Block::corner_text);
        let labels = from(Block::label).or_else(|| from(|block| block.caption.as_deref())).or_else(|| corners.clone());
        let are_corners = labels.is_some() && labels == corners;
        let labels = labels.unwrap_or_else(|| {
            let count = self.blocks.len();
            let message = format!("Not every block has a label of its own, so the periods were numbered 1 to {count}.");
            reading.warn("numbered_periods", message);
            (1..=count).map(|number| number.to_string()).collect()
        });

        let mut extent = self.extent;
        let first_header = extent.header.clone().unwrap_or_default();
        let part = |(block, label): (Block<R>, String)| {
            if let Some(mut header) = block.header {
                // The first header has been completed from a band, or lined up with R's row names.
                if extent.header_line.is_some_and(|line| line < block.lines.0) && first_header.ends_with(&header) {
                    header.clone_from(&first_header);
                }
                if are_corners {
                    header[block.corner] = UNIT.into();
                }
                extent.set_header(header);
            }
            (extent.first_line, extent.last_line) = block.lines;
            PeriodTable { label, records: block.records, extent: extent.clone() }
        };
        self.blocks.into_iter().zip(labels).map(part).collect()
    }
}

/// A column that has a period beside the first unit of each block only, as merged cells leave it.
fn label_column(sample: &Sample, extent: &Extent) -> Option<usize> {
    let units: Vec<&Row> = sample.rows.iter().filter(|row| row.line >= extent.first_line && row.filled > 1).collect();
    let has_labels = |&column: &usize| {
        let mut cells = units.iter().filter_map(|row| row.fields.get(column)).filter(|field| !field.is_empty());
        !units[0].fields[column].is_empty()
            && cells.clone().count() * 2 <= units.len()
            && cells.all(|cell| is_label(&cell.text()))
    };
    // Only the first column counts, since elsewhere a year with gaps is more likely a variable.
    Some(0).filter(|_| !units.is_empty()).filter(has_labels)
}
