//! The last step of reading: filled columns become a [`Table`], with names, roles and warnings.

use super::description::{FileFormat, FileLayout, Holds};
use super::fill::Filled;
use super::marks::Role;
use super::named_columns::{self, NamedColumn};
use super::options::{ReadOptions, Roles};
use super::reading::Reading;
use super::roles::Hints;
use super::summary::has_codes;
use super::{
    ColumnKind, ColumnName, Description, Table, decimal, digest, format, headers, layout, limits, review, roles,
    rows_below,
};
use crate::problem::Problem;

/// A table whose cells have been read, and whose columns have no roles yet.
pub struct Unassigned {
    table: Table,
    hints: Hints,
    /// As the user gave it.
    layout: Option<FileLayout>,
}

impl Unassigned {
    pub fn of_file(bytes: &[u8], options: &ReadOptions, missing_words: &[String]) -> Result<Self, Problem> {
        let mut reading = Reading { missing_words, ..Reading::new(options, limits::unpacked_allowance(bytes.len()))? };
        let (read, digest) =
            digest::with_digest(bytes, || Ok::<_, Problem>(Self::new(format::read(bytes, &mut reading)?, reading)));
        let mut read = read?;
        read.table.description.sha256 = Some(digest);
        Ok(read)
    }

    /// A row's line is its number, from 1.
    pub fn of_columns(
        columns: &[NamedColumn],
        options: &ReadOptions,
        missing_words: &[String],
    ) -> Result<Self, Problem> {
        options.forbid(&["sheet", "encoding", "separator", "header_row"], "a table in memory")?;
        let mut reading = Reading { missing_words, ..Reading::new(options, limits::MAX_UNPACKED_BYTES)? };
        reading.read_as.format = FileFormat::Memory;
        Ok(Self::new(named_columns::read(columns, &mut reading)?, reading))
    }

    /// A table that has been read already, to be pivoted from the `long` layout.
    pub fn of_ledger(mut table: Table) -> Self {
        table.description.read_as.layout = FileLayout::Long;
        Self {
            table,
            hints: Hints { band: Vec::new(), index: None, is_inherited: false },
            layout: Some(FileLayout::Long),
        }
    }

    pub fn new(Filled { header, lines, columns }: Filled, mut reading: Reading) -> Self {
        let named = headers::name_columns(header.as_deref(), columns, &mut reading);
        decimal::warn_of_units(&named, &mut reading);
        let band = named.iter().map(|(_, column)| column.role_in_band).collect();
        let index = named.iter().position(|(name, _)| Some(name) == reading.index.as_ref());
        let finished = named.into_iter().map(|(name, column)| {
            let levels = reading.categories.get(&name);
            column.finish(name, lines.len(), levels, reading.read_as.format.is_typed())
        });
        let (summaries, columns) = finished.unzip();
        let Reading { options, read_as, warnings, .. } = reading;
        let description =
            Description { rows: lines.len(), columns: summaries, read_as, warnings, ..Description::default() };
        let hints = Hints { band, index, is_inherited: false };
        Self { table: Table::new(description, lines, columns, None), hints, layout: options.layout }
    }

    /// Gives the columns their roles, and looks for signs of trouble.
    pub fn finish(self, given: &Roles) -> Result<Table, Problem> {
        let (mut table, roles) = self.assign(given)?;
        review::add_warnings(&mut table, &roles);
        Ok(table)
    }

    /// For a table that is yet to be prepared. The user's roles are for the outcome, but its `id` may be here already.
    pub fn with_names(self, id: Option<&ColumnName>) -> Result<Table, Problem> {
        let id = id.filter(|id| self.table.select_one("id", id).is_ok()).cloned();
        Ok(self.assign(&Roles { id, ..Roles::default() })?.0)
    }

    /// The table, and the role of each of its columns. What is wrong with its rows is left for [`review`] to find.
    fn assign(self, given: &Roles) -> Result<(Table, Vec<Option<Role>>), Problem> {
        let Self { mut table, mut hints, layout } = self;
        if matches!(layout, Some(FileLayout::Long | FileLayout::Sheets)) {
            let units;
            (table, units) = layout::long::pivot(table, given.id.as_ref())?;
            hints = Hints { band: vec![None; table.columns.len()], index: None, is_inherited: false };
            table.id = Some(units);
        }
        let roles = with_roles(&mut table, given, &hints)?;
        if layout.is_none() {
            layout::suggest(&mut table);
        }
        let read_as = &table.description.read_as;
        if read_as.layout == FileLayout::Rows && read_as.suggested_layout.is_none() && !read_as.format.is_typed() {
            table.description.read_as.suggested_last_row = rows_below::last_unit_line(&table);
        }
        Ok((table, roles))
    }
}

/// Sets a table's default roles. A column with none keeps the spelling of its codes.
pub fn with_roles(table: &mut Table, given: &Roles, hints: &Hints) -> Result<Vec<Option<Role>>, Problem> {
    let roles = roles::assign(table, given, hints)?;
    for (at, (summary, column)) in table.description.columns.iter_mut().zip(&mut table.columns).enumerate() {
        if summary.kind == ColumnKind::Number {
            let holds = (roles[at].is_none() && table.id != Some(at) && has_codes(column)).then_some(Holds::Codes);
            if holds.is_some() && column.holds.is_none() {
                column.spell_out();
            }
            (summary.holds, column.holds) = (holds, holds);
        }
    }
    Ok(roles)
}
