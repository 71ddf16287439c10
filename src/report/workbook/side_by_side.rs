//! The sheet of results for people: plain labels, and each variable's actual value, target and change together.

use crate::parts::evidence::Attribute;
use crate::problem::Problem;
use crate::record::Record;
use crate::report::Heading;
use crate::report::sheet::{Book, Sheet, Style, Value};
use crate::wording::numbers::relative_change;

pub struct SideBySide<'a> {
    pub sheet: Sheet,
    fields: Vec<Attribute<'a>>,
    /// How many variables have targets.
    targets: usize,
    /// By variable, if the reader may see them.
    actual: Option<Vec<&'a [f64]>>,
}

impl<'a> SideBySide<'a> {
    pub fn new(book: &mut Book, Heading { job, with, .. }: Heading<'a>) -> Result<Self, Problem> {
        let (layout, field) = (job.layout(), |name| Attribute::field(job, name));
        let texts = Attribute::extras(job).into_iter().filter(Attribute::is_text);
        let fields = field("id").into_iter().chain(texts).chain(with.iter().cloned()).chain(Attribute::numeric(job));
        let fields: Vec<_> = fields.chain(field("class")).chain(field("status")).collect();
        let (variables, actual) =
            (if layout.has_projection { &layout.variables[..] } else { &[] }, job.actual_values());

        let mut columns: Vec<_> = fields.iter().map(|field| (field.label.clone(), field.style())).collect();
        let three = [("actual", Style::Amount), ("target", Style::Amount), ("change", Style::Change)];
        let parts = if actual.is_some() { &three[..] } else { &three[1..2] };
        for name in variables {
            columns.extend(parts.iter().map(|(part, style)| (format!("{name}: {part}"), *style)));
        }
        let columns: Vec<_> = columns.iter().map(|(label, style)| (label.as_str(), *style)).collect();
        Ok(Self { sheet: book.sheet("Results", &columns)?, fields, targets: variables.len(), actual })
    }

    pub fn push(&mut self, record: &Record) -> Result<(), Problem> {
        let amounts = (0..self.targets).flat_map(|variable| {
            let target = record.targets.get(variable).copied();
            let actual = self.actual.as_ref().map(|columns| columns[variable][record.row as usize - 1]);
            let change = actual.map(|actual| relative_change(actual, target?));
            [actual.map(Some), Some(target), change].into_iter().flatten().map(Value::from)
        });
        self.sheet.push(self.fields.iter().map(|field| field.value(record).into()).chain(amounts))
    }
}
