//! Small tables with what trips solvers up: zeros, ties, copies and wide ranges.

use std::fmt;

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};
use rand_pcg::Pcg64Mcg;

use crate::parts::Settings;

/// Inputs, outputs, a bad output, and what passes between divisions.
const QUANTITIES: [&str; 8] = ["x1", "x2", "x3", "y1", "y2", "waste", "z1", "z2"];
/// Prices, and a covariate.
const OTHERS: [&str; 4] = ["p1", "p2", "p3", "c1"];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// Positive, with two decimals.
    Plain,
    /// Whole numbers up to 60, a quarter of them zero.
    Zeros,
    /// Whole numbers from 1 to 3.
    Ties,
    /// Whole numbers from 0 to 3.
    TiesAndZeros,
    /// Most rows repeat an earlier one, or are a multiple of it.
    Copies,
    /// Single cells over five decades, a few of them zero.
    WideCells,
    /// Whole rows over six decades, and columns in very different units.
    WideRows,
    /// Some outputs are negative.
    Losses,
}

impl Kind {
    pub fn any(random: &mut Pcg64Mcg) -> Self {
        use Kind::*;
        *[Plain, Zeros, Zeros, Ties, TiesAndZeros, TiesAndZeros, Copies, WideCells, WideRows, Losses]
            .choose(random)
            .unwrap()
    }
}

/// A job's data, and its reference if it has one.
#[derive(Clone)]
pub struct Study {
    pub data: Table,
    pub reference: Option<Table>,
}

#[derive(Clone)]
pub struct Table(Vec<Row>);

#[derive(Clone)]
struct Row {
    unit: usize,
    year: usize,
    kind: &'static str,
    /// The quantities, then the others. NaN is an empty cell.
    values: Vec<f64>,
}

impl Study {
    pub fn new(job: &Settings, kind: Kind, random: &mut Pcg64Mcg) -> Self {
        let years = if job.asks_for("period") { random.random_range(2..=3) } else { 1 };
        // A regression needs more rows than anything else does.
        let units = if job.asks_for("covariates") { 18 / years } else { random.random_range(3..=9 - years) };
        let units_of_measure: Vec<f64> = QUANTITIES.map(|_| 10f64.powi(random.random_range(-3..=4))).into();
        let mut data = Table::new(kind, units, years, &units_of_measure, random);
        if years > 1 && random.random_bool(0.3) && !job.asks_for("carry_overs") {
            // An unbalanced panel, which keeps the unit that `exclude` names.
            data.0.pop();
        }
        if job.value("missing").is_some_and(|missing| missing == "skip") {
            data.0[0].values[0] = f64::NAN;
        }
        let rows = random.random_range(1..=6);
        let reference = job.asks_for("reference").then(|| Table::new(kind, rows, 1, &units_of_measure, random));
        Self { data, reference }
    }

    pub fn shuffled(&self, random: &mut Pcg64Mcg) -> Self {
        let mut shuffled = self.clone();
        [&mut shuffled.data].into_iter().chain(&mut shuffled.reference).for_each(|table| table.0.shuffle(random));
        shuffled
    }

    /// The table whose rows span the technology.
    pub fn spanning(&self) -> &Table {
        self.reference.as_ref().unwrap_or(&self.data)
    }
}

impl Table {
    fn new(kind: Kind, units: usize, years: usize, units_of_measure: &[f64], random: &mut Pcg64Mcg) -> Self {
        let mut rows: Vec<Row> = Vec::new();
        for (year, unit) in (0..years).flat_map(|year| (1..=units).map(move |unit| (2020 + year, unit))) {
            let size = 10f64.powf(random.random_range(0.0..6.0));
            let model = rows.choose(random).filter(|_| kind == Kind::Copies && random.random_bool(0.6));
            let multiple = *[1.0, 1.0, 2.0, 0.5].choose(random).unwrap();
            let mut quantity = |(column, name): (usize, &str)| match (kind, model) {
                (_, Some(model)) => multiple * model.values[column],
                (Kind::Zeros, _) if random.random_bool(0.25) => 0.0,
                (Kind::Zeros | Kind::Copies, _) => f64::from(random.random_range(1..=60)),
                (Kind::Ties, _) => f64::from(random.random_range(1..=3)),
                (Kind::TiesAndZeros, _) => f64::from(random.random_range(0..=3)),
                (Kind::WideCells, _) if random.random_bool(0.08) => 0.0,
                (Kind::WideCells, _) => four_digits(10f64.powf(random.random_range(0.0..5.0))),
                (Kind::WideRows, _) => four_digits(size * units_of_measure[column] * random.random_range(1.0..10.0)),
                (Kind::Losses, _) if name.starts_with('y') => f64::from(random.random_range(-6..=12)),
                (Kind::Plain | Kind::Losses, _) => f64::from(random.random_range(100..10_000)) / 100.0,
            };
            let mut values: Vec<f64> = QUANTITIES.into_iter().enumerate().map(&mut quantity).collect();
            let least_price = i32::from(kind != Kind::TiesAndZeros);
            values.extend([(); 3].map(|()| f64::from(random.random_range(least_price..=4))));
            values.push(f64::from(random.random_range(0..1000)) / 100.0);
            rows.push(Row { unit, year, kind: ["a", "a", "b", "B", "c"].choose(random).unwrap(), values });
        }
        Self(rows)
    }

    /// `row` counts from 1.
    pub fn value(&self, row: u32, column: &str) -> f64 {
        self.0[row as usize - 1].values[QUANTITIES.iter().position(|&name| name == column).unwrap()]
    }

    /// The rows of the unit in `row`, in order of time. All count from 1.
    pub fn path(&self, row: u32) -> Vec<u32> {
        let unit = self.0[row as usize - 1].unit;
        let mut rows: Vec<u32> = (1..).zip(&self.0).filter(|(_, it)| it.unit == unit).map(|(row, _)| row).collect();
        rows.sort_by_key(|&row| self.0[row as usize - 1].year);
        rows
    }

    pub fn csv(&self) -> String {
        let line = |row: &Row| {
            let cells: Vec<String> =
                row.values.iter().map(|it| if it.is_nan() { String::new() } else { it.to_string() }).collect();
            // The unit that `not_peers` names is in no lowest category, and others move between categories.
            let level = [10, 2, 2].get(row.unit - 1).copied().unwrap_or([0, 2, 10, 11][(row.unit + row.year) % 4]);
            format!("u{},{},{},{level},{}\n", row.unit, row.year, row.kind, cells.join(","))
        };
        format!(
            "name,year,kind,level,{},{}\n{}",
            QUANTITIES.join(","),
            OTHERS.join(","),
            self.0.iter().map(line).collect::<String>()
        )
    }
}

fn four_digits(value: f64) -> f64 {
    format!("{value:.3e}").parse().unwrap()
}

impl fmt::Display for Study {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}", self.data.csv())?;
        self.reference.iter().try_for_each(|reference| write!(out, "reference:\n{}", reference.csv()))
    }
}
