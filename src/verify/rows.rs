//! `data.csv` and `reference.csv`: the rows that a job used.
//!
//! The first column is `row`. In `data.csv` there follow, where the job has them, the units' names, the period, its place
//! in time, and the group. All other columns are found by their headers.

use std::ops::RangeInclusive;

use super::spec::{CONSTANT, Price, Role, Spec, Variable};

/// A job refuses other sizes than these and zero, and within them no product of two overflows.
const SIZES: RangeInclusive<f64> = 1e-100..=1e100;

/// A row is known by its index here.
#[derive(Default)]
pub struct Rows {
    /// Each row's number in the user's table, from 1, ascending.
    pub numbers: Vec<u32>,
    pub names: Vec<String>,
    /// Empty text for a job with no `group`.
    pub groups: Vec<String>,
    /// Zero for a job with no `category`.
    pub categories: Vec<f64>,
    /// In order of time. A job with no `period` has one.
    pub periods: Vec<Period>,
    dimension: usize,
    /// By row, then by variable.
    points: Vec<f64>,
    /// The same, with zero for a variable that has no price.
    prices: Vec<f64>,
}

#[derive(Clone, Default)]
pub struct Period {
    pub label: String,
    /// Ascending.
    pub rows: Vec<usize>,
}

impl Rows {
    pub fn of_data(file: &[u8], spec: &Spec) -> Result<Self, String> {
        Self::read(file, spec, true)
    }

    pub fn of_reference(file: &[u8], spec: &Spec) -> Result<Self, String> {
        Self::read(file, spec, false)
    }

    fn read(file: &[u8], spec: &Spec, is_scored: bool) -> Result<Self, String> {
        let mut reader = csv::Reader::from_reader(file);
        let headers = reader.headers().map_err(|cause| cause.to_string())?.clone();
        let mut leading = 1;
        let mut next_if = |option: &Option<String>| {
            let place = (is_scored && option.is_some()).then_some(leading);
            leading += usize::from(place.is_some());
            place
        };
        let [name_at, label_at, time_at, group_at] =
            [&spec.id, &spec.period, &spec.period, &spec.group].map(&mut next_if);
        let place_of = |name: &str| {
            let found = (leading..headers.len()).find(|&place| is_same_text(&headers[place], name));
            found.ok_or_else(|| format!("it has no column {name:?}"))
        };
        let value_place = |name: &str| (name != CONSTANT).then(|| place_of(name)).transpose();
        let value_places = spec.variables.iter().map(|it| value_place(&it.name)).collect::<Result<Vec<_>, _>>()?;
        let price_place = |price: &Option<Price>| match price {
            Some(Price::Column(name)) if is_scored => place_of(name).map(Some),
            _ => Ok(None),
        };
        let price_places = spec.variables.iter().map(|it| price_place(&it.price)).collect::<Result<Vec<_>, _>>()?;

        let category_at = spec.category.as_deref().filter(|_| is_scored).map(place_of).transpose()?;

        let mut rows = Self { dimension: spec.variables.len(), ..Self::default() };
        let mut times = Vec::new();
        for record in reader.records() {
            let record = record.map_err(|cause| cause.to_string())?;
            let line = record.position().map_or(0, csv::Position::line);
            let unreadable =
                |place: usize| format!("line {line} has {:?} in column {:?}", &record[place], &headers[place]);
            let whole = |place: usize| record[place].parse::<u32>().map_err(|_| unreadable(place));
            let number = |place: usize| {
                let value = record[place].parse().ok().filter(|it: &f64| *it == 0.0 || SIZES.contains(&it.abs()));
                value.ok_or_else(|| unreadable(place))
            };
            let text = |place: Option<usize>| place.map_or("", |place| &record[place]).to_owned();

            let row = whole(0)?;
            if row <= rows.numbers.last().copied().unwrap_or(0) {
                return Err(format!("the row numbers do not ascend at line {line}"));
            }
            rows.numbers.push(row);
            rows.names.push(name_at.map_or_else(|| row.to_string(), |place| record[place].to_owned()));
            rows.groups.push(text(group_at));
            let category = |place: usize| {
                record[place].parse().ok().filter(|it: &f64| it.is_finite()).ok_or_else(|| unreadable(place))
            };
            rows.categories.push(category_at.map_or(Ok(0.0), category)? + 0.0);
            times.push((time_at.map_or(Ok(1), whole)?, text(label_at)));
            for ((variable, &value_at), price_at) in spec.variables.iter().zip(&value_places).zip(&price_places) {
                rows.points.push(variable.sign() * value_at.map_or(Ok(1.0), number)? + 0.0);
                rows.prices.push(match (&variable.price, price_at) {
                    (_, Some(place)) => number(*place)?,
                    (Some(Price::Constant(price)), _) => *price,
                    _ => 0.0,
                });
            }
        }
        rows.periods = periods_of(times)?;
        Ok(rows)
    }

    /// One row, with the inputs of one of these rows and the outputs of another.
    pub fn mixed(&self, spec: &Spec, inputs_of: usize, outputs_of: usize) -> Self {
        let row_for = |variable: &Variable| if variable.role == Role::Input { inputs_of } else { outputs_of };
        Self {
            numbers: vec![self.numbers[outputs_of]],
            names: vec![self.names[outputs_of].clone()],
            dimension: self.dimension,
            points: spec.variables.iter().enumerate().map(|(column, it)| self.point(row_for(it))[column]).collect(),
            prices: vec![0.0; self.dimension],
            ..Self::default()
        }
    }

    pub fn all(&self) -> Vec<usize> {
        (0..self.numbers.len()).collect()
    }

    pub fn index_of(&self, number: u32) -> Option<usize> {
        self.numbers.binary_search(&number).ok()
    }

    pub fn point(&self, row: usize) -> &[f64] {
        &self.points[row * self.dimension..][..self.dimension]
    }

    pub fn prices(&self, row: usize) -> &[f64] {
        &self.prices[row * self.dimension..][..self.dimension]
    }
}

/// `times` holds each row's place in time, and its period's label.
fn periods_of(times: Vec<(u32, String)>) -> Result<Vec<Period>, String> {
    let mut order: Vec<usize> = (0..times.len()).collect();
    order.sort_by_key(|&row| times[row].0);
    let (mut periods, mut labels) = (Vec::new(), std::collections::HashSet::new());
    for rows in order.chunk_by(|&one, &other| times[one].0 == times[other].0) {
        let label = &times[rows[0]].1;
        if rows.iter().any(|&row| times[row].1 != *label) || !labels.insert(label) {
            return Err(format!("period {label:?} and its place in time do not go together in every row"));
        }
        periods.push(Period { label: label.clone(), rows: rows.to_vec() });
    }
    if periods.is_empty() { Err("it has no rows".into()) } else { Ok(periods) }
}

/// The rows of some periods, ascending.
pub fn rows_of(periods: &[Period]) -> Vec<usize> {
    let mut rows: Vec<usize> = periods.iter().flat_map(|period| &period.rows).copied().collect();
    rows.sort_unstable();
    rows
}

/// In CSV, an apostrophe goes before text that a spreadsheet would take for a formula.
pub fn is_same_text(cell: &str, text: &str) -> bool {
    cell == text || cell.strip_prefix('\'') == Some(text)
}
