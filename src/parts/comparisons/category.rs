//! Ordered categories (Banker and Morey 1986): a unit is scored against those of its own category or a lower one, which
//! work in conditions that are no easier.

use super::pooling::Pooling;
use crate::parts::common::REFERENCE;
use crate::parts::declare::{Ability, Field, FieldKind, Key, Section, Sentence, When};
use crate::parts::evidence::{Attribute, Breakdown, FinishedJob, means};
use crate::parts::exhibit::{Exhibit, Exhibits, Finding, Rank};
use crate::parts::observations::{Observations, Period};
use crate::parts::part::Part;
use crate::parts::setup::Setup;
use crate::problem::{Code, Problem, Warning};
use crate::table::ColumnName;
use crate::wording::numbers::{counted, ratio};
use crate::wording::{quoted, shortened};

pub const CATEGORY: Key<ColumnName> = Key::new(
    Section::Comparison,
    "category",
    "Compare only with the same or a lower category of",
    "A column of numbers, lowest for the hardest conditions. Each unit is scored against its own category and lower ones.",
);

pub const FIELD: Field = Field::new("category", "Category", FieldKind::Text, "The number of the unit's category.");

/// Each category searches the frame of those below it again, so the work grows with their number.
const MAX_CATEGORIES: usize = 100;

pub fn declare() -> Part {
    const BANKER: &str = "Banker, R. D., & Morey, R. C. (1986b). The use of categorical variables in data envelopment \
         analysis. Management Science, 32(12), 1613–1627.";
    let is_simar_wilson = When::is("regression.method", ["simar_wilson"]);
    let reasons = [
        (
            REFERENCE.is_set(),
            "`reference` gives all units one frontier and `category` gives each category its own. Leave one of them out.",
        ),
        (
            When::ModelHas(Ability::Change),
            "An index needs one technology for each period, and `category` gives a period several. Leave it out.",
        ),
        (
            When::Set("tiers"),
            "Tiers peel the units off one frontier, and each category has its own. Leave one of them out.",
        ),
        (
            When::Set("influence"),
            "`influence` leaves a unit out of one frontier, and with `category` it helps to span several. Leave one of them out.",
        ),
        (
            When::Set("bootstrap"),
            "The bootstrap resamples units that share one frontier, and each category has its own. Leave one of them out.",
        ),
        (
            When::Set("tests"),
            "The tests need each row in one pool, and with `category` a row is in several. To compare categories, use `group`.",
        ),
        (
            is_simar_wilson,
            "Simar and Wilson's regression draws each row's distance from one frontier, and each category has its own. Use \
             `regression: tobit`.",
        ),
    ];
    let method = Sentence::new(
        "Within its pool, each unit was compared only with units of its own or a lower category by {category}",
        &[BANKER],
    );
    let table =
        Exhibit::table("categories", "Means by category", Rank::Contrast, |job, _| means::table(job, FIELD.name));
    let caveat = "This is the frontier of all categories together. Only the highest is scored against it.";
    Part {
        offers: vec![CATEGORY.optional()],
        conflicts: reasons.map(|(other, reason)| CATEGORY.conflict_with(other, reason)).into(),
        fields: &[FIELD],
        method: vec![method.when(CATEGORY.is_set())],
        exhibits: Exhibits {
            findings: vec![
                Exhibit::finding("categories", "Categories", Rank::Contrast, finding).when(CATEGORY.is_set()),
            ],
            tables: vec![table.when(CATEGORY.is_set()).or_else_say("The job has no `category`.")],
            frontier_caveats: vec![(CATEGORY.is_set(), caveat)],
            ..Exhibits::default()
        },
    }
}

/// The categories of a job's rows.
pub struct Ladder<'a> {
    /// By row.
    values: &'a [f64],
    /// The distinct values of the rows that the job uses, ascending. A category is known by its place here.
    levels: Vec<f64>,
}

impl<'a> Ladder<'a> {
    /// `None` for a job with no `category`.
    pub fn of_job(setup: &mut Setup<'a>) -> Result<Option<Self>, Problem> {
        let Some(column) = setup.needed_column(CATEGORY)? else { return Ok(None) };
        if setup.variables.columns.contains(&column) {
            let name = quoted(setup.source.column_name(column));
            return Err(
                CATEGORY.invalid(format!("Column {name} cannot be the category and also an input or an output."))
            );
        }
        let unordered = |problem: Problem| problem.prefixed("Categories are put in order by their numbers. ");
        Ok(Some(Self { values: setup.source.numbers(column).map_err(unordered)?, levels: Vec::new() }))
    }

    /// Finds the categories, and checks that every row has some unit to be compared with.
    pub fn prepare(&mut self, observations: &Observations, pooling: Pooling) -> Result<Option<Warning>, Problem> {
        let periods = &observations.periods[..];
        let rows = periods.iter().flat_map(|period| period.rows.iter().chain(&period.outsiders));
        self.levels = rows.map(|&row| self.value(row)).collect();
        self.levels.sort_unstable_by(f64::total_cmp);
        self.levels.dedup();
        if self.len() > MAX_CATEGORIES {
            return Err(CATEGORY.invalid(format!(
                "`category` has {}, and takes at most {MAX_CATEGORIES}. Put them into bands, or make the column a \
                 `fixed` input.",
                counted(self.len(), "different value")
            )));
        }

        let counts: Vec<Vec<usize>> =
            periods.iter().map(|period| self.split(&period.rows).iter().map(Vec::len).collect()).collect();
        let mut smallest: Option<(usize, usize)> = None;
        let mut sizes = vec![0; self.len()];
        for (spanning, scored) in pooling.pools(periods.len()) {
            if spanning.start == scored.start {
                sizes.fill(0);
            }
            counts[scored.clone()].iter().for_each(|more| sizes.iter_mut().zip(more).for_each(|(sum, it)| *sum += it));
            let lowest = sizes.iter().position(|&size| size > 0).expect("every period has rows");
            self.refuse_outsiders_below(lowest, &periods[scored], observations)?;
            smallest = smallest.into_iter().chain([(sizes[lowest], lowest)]).min();
        }
        let dimension = observations.source.columns.len();
        Ok(smallest.filter(|&(size, _)| size <= dimension).map(|(size, category)| {
            let message = format!(
                "The frontier of category {} rests on as few as {} in {dimension} columns. Its units look efficient only \
                 for want of anyone to compare with: join it with the next category.",
                shortened(&self.label(category)),
                counted(size, "unit")
            );
            Warning::new("small_category", message)
        }))
    }

    fn refuse_outsiders_below(&self, lowest: usize, periods: &[Period], all: &Observations) -> Result<(), Problem> {
        let mut outsiders = periods.iter().flat_map(|period| &period.outsiders);
        let Some(&row) = outsiders.find(|&&row| self.of(row) < lowest) else { return Ok(()) };
        let detail = format!(
            "`not_peers` names every unit of category {} or lower that {} could be compared with, so there is none left \
             to span its frontier.",
            self.label(self.of(row)),
            all.source.describe(row)
        );
        Err(Problem::field(Code::InvalidValue, "not_peers", detail))
    }

    /// Adding zero turns −0 into 0.
    fn value(&self, row: u32) -> f64 {
        self.values[row as usize] + 0.0
    }

    pub fn len(&self) -> usize {
        self.levels.len()
    }

    pub fn of(&self, row: u32) -> usize {
        self.levels.partition_point(|&level| level < self.value(row))
    }

    pub fn label(&self, category: usize) -> String {
        self.levels[category].to_string()
    }

    /// By category: its share of some rows, in their order.
    pub fn split(&self, rows: &[u32]) -> Vec<Vec<u32>> {
        let mut by_category = vec![Vec::new(); self.len()];
        rows.iter().for_each(|&row| by_category[self.of(row)].push(row));
        by_category
    }
}

fn finding(job: &FinishedJob) -> Result<Option<Finding>, Problem> {
    let headline = Attribute::headline(job);
    let by_category = Breakdown::new(job, Some(FIELD.name))?;
    let mut found = Vec::new();
    by_category.each_labelled(|label, tally| {
        found.extend(label.parse::<f64>().ok().zip(by_category.tallied.mean(tally, &headline.name)));
    })?;
    found.sort_by(|one, other| one.0.total_cmp(&other.0));
    let [(lowest, first), .., (highest, last)] = found[..] else { return Ok(None) };
    let (noun, first, last) = (headline.noun(), ratio(first), ratio(last));
    let answer = format!("The mean {noun} is {first} in category {lowest} and {last} in category {highest}.");
    let reading = "Each unit is held against its own category and the lower ones. A lower category has fewer rivals, so \
        its scores do not show that its units do better than those of a higher one.";
    Ok(Some(Finding::saying([Some(answer), Some(reading.into())]).with_tables(&["categories"])))
}
