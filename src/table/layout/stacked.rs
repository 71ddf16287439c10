//! DEAP's panel: all units in the first period, then the same units in the same order in each later one.

use super::source::{PERIOD, RawTable, Rearranged, UNIT, survey};
use crate::problem::{Code, Problem};
use crate::table::fill::Filled;
use crate::table::reading::Reading;
use crate::table::record::{Field, Records};
use crate::table::units::Units;
use crate::table::wording::counted;

pub fn read<'a>(source: RawTable<impl Records<'a>>, reading: &mut Reading) -> Result<Filled, Problem> {
    let periods = reading.options.periods.unwrap_or(1) as usize;
    let extent = source.reported_extent(reading)?;
    let (rows, titles) = survey(source.records.clone(), &extent)?;
    if rows % periods != 0 {
        let detail = format!(
            "The table has {}, which {periods} periods cannot share equally. Check `periods`, and that every unit has \
             a row in every period.",
            counted(rows, "row")
        );
        return Err(Problem::field(Code::InvalidValue, "periods", detail));
    }

    let mut table = Rearranged::new(reading);
    let role = |place: usize| extent.band.get(place).copied().flatten();
    let add = |(place, title): (usize, &Option<String>)| Some(table.add_column(title.as_ref()?, role(place)));
    let positions: Vec<_> = titles.iter().enumerate().map(add).collect();
    let added = [UNIT, PERIOD].map(|title| table.add_column(title, None));
    let (mut units, mut fields, mut row) = (Units::new(source.records, &extent), Vec::new(), 0);
    while let Some(line) = units.next(&mut fields)? {
        let per_period = rows / periods;
        let numbers = [row % per_period, row / per_period].map(|index| Field::Number(index as f64 + 1.0));
        let own = positions.iter().zip(&fields).filter_map(|(position, field)| Some(((*position)?, field)));
        table.add_row(line, own.chain(added.into_iter().zip(&numbers)))?;
        row += 1;
    }
    units.oddities.report(reading);
    table.fill(reading)
}
