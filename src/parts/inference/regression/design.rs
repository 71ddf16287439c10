//! The design matrix: covariates as terms, with a text column as one term for each value but the first.

use nalgebra::DMatrix;

use super::basis::{Basis, Dependence};
use super::options::COVARIATES;
use crate::lp::tolerance;
use crate::parts::categories::Categories;
use crate::parts::source::Source;
use crate::problem::{Code, Problem};
use crate::table::ColumnKind;
use crate::wording::{counted, examples, quoted};

/// With the intercept. Enough for a term for each region and each year of a large panel.
const MAX_REGRESSION_TERMS: usize = 100;
/// The most that rows × terms² may be. The matrix is factorised in that many steps, which cannot be
/// interrupted and must take well under a second.
const MAX_FACTORISATION_STEPS: usize = 250_000_000;

/// An observation is known by its position among the rows that the design was made for.
pub struct Design {
    /// `intercept` first.
    pub names: Vec<String>,
    pub baselines: Vec<String>,
    /// A row for each observation, and a column for each term.
    pub values: DMatrix<f64>,
    /// Each `COLUMN=VALUE`, the baselines too, with the observations that have it.
    levels: Vec<(String, Vec<u32>)>,
}

/// Where a term's values come from.
enum Origin<'a> {
    Intercept,
    /// By row of the table.
    Numbers(&'a [f64]),
    /// An index into the levels.
    Level(usize),
}

/// A refusal that blames the covariates.
pub fn unusable(detail: impl Into<String>) -> Problem {
    Problem::field(Code::UnusableData, COVARIATES.name(), detail)
}

/// An inefficiency, or zero if it is only the rounding of an efficient unit's score.
pub fn without_rounding(inefficiency: f64) -> f64 {
    if inefficiency > tolerance::ZERO { inefficiency } else { 0.0 }
}

impl Design {
    /// `rows` ascend, and have a value in each of `columns`.
    pub fn new(source: &Source, columns: &[usize], rows: &[u32]) -> Result<Self, Problem> {
        let mut terms = vec![("intercept".to_owned(), Origin::Intercept)];
        let (mut levels, mut baselines) = (Vec::new(), Vec::new());
        for &column in columns {
            if source.table.description().columns[column].kind == ColumnKind::Text {
                let found = levels_of(source, column, rows)?;
                baselines.push(found[0].0.clone());
                let numbered = (levels.len()..).zip(&found).skip(1);
                terms.extend(numbered.map(|(index, (name, _))| (name.clone(), Origin::Level(index))));
                levels.extend(found);
            } else {
                terms.push((source.column_name(column).into(), Origin::Numbers(source.numbers(column)?)));
            }
            refuse_too_many(terms.len(), rows.len(), source.column_name(column))?;
        }
        let mut values = DMatrix::zeros(rows.len(), terms.len());
        for (mut column, (_, origin)) in values.column_iter_mut().zip(&terms) {
            match *origin {
                Origin::Intercept => column.fill(1.0),
                Origin::Numbers(numbers) => {
                    column.iter_mut().zip(rows).for_each(|(value, &row)| *value = numbers[row as usize]);
                }
                Origin::Level(index) => levels[index].1.iter().for_each(|&position| column[position as usize] = 1.0),
            }
        }
        let names: Vec<String> = terms.into_iter().map(|(name, _)| name).collect();
        if let Some((_, name)) = names.iter().enumerate().find(|&(index, name)| names[..index].contains(name)) {
            return Err(unusable(format!("Two terms would be named {}. Rename the column.", quoted(name))));
        }
        Ok(Self { names, baselines, values, levels })
    }

    /// The basis of some observations, which messages call `noun`s. Fails unless they can tell every term apart.
    pub fn basis(&self, members: &[usize], noun: &str) -> Result<Basis, Problem> {
        self.refuse_too_few(members.len(), noun)?;
        Basis::new(&self.values, members).map_err(|dependence| {
            let among = counted(members.len(), noun);
            unusable(match dependence {
                Dependence::Constant(term) => format!(
                    "{} is the same for all {among}, so its effect cannot be told from the intercept. Leave it out.",
                    quoted(&self.names[term])
                ),
                Dependence::Collinear(terms) => format!(
                    "The terms {} are collinear: among the {among} one follows from the rest, so their effects cannot \
                     be told apart. Leave one of their columns out.",
                    self.named(&terms)
                ),
            })
        })
    }

    /// The observations whose inefficiency is above zero. Fails if they are too few, or miss a value of a text column.
    pub fn inefficient(&self, inefficiencies: &[f64]) -> Result<Vec<usize>, Problem> {
        let members: Vec<usize> = (0..inefficiencies.len()).filter(|&unit| inefficiencies[unit] > 0.0).collect();
        self.refuse_too_few(members.len(), "inefficient unit")?;
        let is_efficient = |&position: &u32| inefficiencies[position as usize] == 0.0;
        let flawless = self.levels.iter().filter(|(_, positions)| positions.iter().all(is_efficient));
        let flawless: Vec<String> = flawless.map(|(name, _)| quoted(name)).collect();
        if flawless.is_empty() {
            return Ok(members);
        }
        Err(unusable(format!(
            "The likelihood has no finite maximum that fixes the effect of {}, since all such units are efficient. Merge \
             rare values of the column, or leave it out.",
            examples(&flawless, flawless.len())
        )))
    }

    /// The terms and σ are estimated, and that takes more observations than there are of them.
    fn refuse_too_few(&self, count: usize, noun: &str) -> Result<(), Problem> {
        let least = self.names.len() + 2;
        if count >= least {
            return Ok(());
        }
        Err(unusable(format!(
            "A regression on {} needs at least {}, and this job has {count}. Use more units, or fewer covariates, inputs \
             or outputs.",
            self.covariates(),
            counted(least, noun)
        )))
    }

    /// Some terms, as a message names them.
    pub fn named(&self, terms: &[usize]) -> String {
        examples(terms.iter().map(|&term| quoted(&self.names[term])), terms.len())
    }

    /// All the terms but the intercept, as a message names them.
    pub fn covariates(&self) -> String {
        self.named(&Vec::from_iter(1..self.names.len()))
    }
}

/// A text column's `COLUMN=VALUE`s in sorted order, each with its positions among `rows`.
fn levels_of(source: &Source, column: usize, rows: &[u32]) -> Result<Vec<(String, Vec<u32>)>, Problem> {
    let (name, found) = (source.column_name(column), Categories::of(source.table, column, rows.iter().copied()));
    if found.labels.len() < 2 {
        let detail =
            format!("{} is the same for all {}, so it explains nothing.", quoted(name), counted(rows.len(), "unit"));
        return Err(unusable(detail + " Leave it out."));
    }
    refuse_too_many(found.labels.len(), rows.len(), name)?;
    let position = |row: &u32| rows.binary_search(row).expect("one of the rows") as u32;
    let level = |(label, own): (&String, &Vec<u32>)| (format!("{name}={label}"), own.iter().map(position).collect());
    let mut levels: Vec<(String, Vec<u32>)> = found.labels.iter().zip(&found.rows).map(level).collect();
    levels.sort_unstable();
    Ok(levels)
}

fn refuse_too_many(terms: usize, rows: usize, column: &str) -> Result<(), Problem> {
    let most = (MAX_FACTORISATION_STEPS / rows.max(1)).isqrt().min(MAX_REGRESSION_TERMS);
    if terms <= most {
        return Ok(());
    }
    Err(unusable(format!(
        "With {} the regression has at least {terms} terms, and on {} it takes at most {most}. A text column gives a term \
         for each value but one: merge values, or name fewer covariates.",
        quoted(column),
        counted(rows, "unit")
    )))
}
