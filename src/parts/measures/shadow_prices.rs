//! The shadow price of a bad output (Färe and others 2005): what a unit on the frontier gives up of a good output, in
//! money, to make one unit less of the bad one. It is that output's price times π_bad / π_good.
//!
//! Where several weights π are optimal, two more LPs find the least and the greatest ratio among them. They are posed as
//! in [`multipliers`](super::multipliers), with the limit on Σλ as one more column, whose weight is the intercept.

use super::by_variable::{self, ByVariable};
use super::direction::Steps;
use crate::dea::scoring::{Deferred, Emit};
use crate::dea::{Data, Detail, Extra, Halt, Role, Rts, Score, Status, UnitLp};
use crate::lp::{Lp, Outcome, Reference, Solution, Space, Sum, tolerance};
use crate::parts::common::{DETAIL, RTS, UNDESIRABLE};
use crate::parts::declare::{Ability, Field, FieldKind, Key, Section, Sentence, When};
use crate::parts::evidence::quantiles::quantile;
use crate::parts::evidence::{Attribute, FinishedJob, ResultTable, ranking};
use crate::parts::exhibit::{Exhibit, Exhibits, Finding, Rank};
use crate::parts::measure::Assessment;
use crate::parts::part::Part;
use crate::parts::setup::Setup;
use crate::parts::technology::RESTRICTIONS;
use crate::problem::{Code, Problem};
use crate::wording::numbers::{amount, counted};
use crate::wording::quoted;

const NAME: &str = "shadow_prices";
const PRICE: Key<ByVariable> = Key::new(
    Section::Model,
    NAME,
    "Price a bad output by this good one",
    "The price of one good output, as in `gdp=1`, by which the one bad output is given a shadow price.",
);

/// A price that makes a unit's bad output worth more than this many times its good one counts as not finite.
const MAX_WORTH_RATIO: f64 = 1e9;

const fn price(name: &'static str, label: &'static str, help: &'static str) -> Field {
    // A few steep facets would decide a mean, and the ends that are not finite would be missing from it.
    Field::new(name, label, FieldKind::Money, help).never_averaged()
}

pub const FIELDS: &[Field] = &[
    price(
        "shadow_price",
        "Shadow price",
        "What one unit less of the bad output costs, under the weights that are given.",
    ),
    price(
        "shadow_price_min",
        "Least shadow price",
        "The least under any optimal weights; null if there is no such end.",
    ),
    price(
        "shadow_price_max",
        "Greatest shadow price",
        "The greatest under any optimal weights; null if there is no such end.",
    ),
];

pub fn declare() -> Part {
    const FARE: &str = "Färe, R., Grosskopf, S., Noh, D.-W., & Weber, W. (2005). Characteristics of a polluting technology: \
         Theory and practice. Journal of Econometrics, 126, 469–492.";
    let method = "The undesirable output's shadow price was its weight over that of a desirable one, at the price \
        {shadow_prices}, and its range was taken over all the optimal weights";
    let finding = Exhibit::finding(NAME, "Shadow prices", Rank::Purpose, finding).when(PRICE.is_set());
    let table = Exhibit::table(NAME, "Shadow prices", Rank::Purpose, |job, _| Ok(table(job))).when(PRICE.is_set());
    Part {
        offers: vec![PRICE.optional().when(!When::ModelHas(Ability::Change))],
        conflicts: vec![
            PRICE.conflict_with(RTS.is(Rts::Fdh), "`rts: fdh` has no weights, and so no shadow prices. Use `rts: vrs`."),
            PRICE.conflict_with(!DETAIL.is(Detail::Full), "Shadow prices come from the weights, which take `detail: full`."),
            PRICE.conflict_with(
                RESTRICTIONS.is_set(),
                "A shadow price is what the data says of two weights. With `weight_restrictions` it would be assumed in part.",
            ),
        ],
        fields: FIELDS,
        method: vec![Sentence::new(method, &[FARE]).when(PRICE.is_set())],
        exhibits: Exhibits { findings: vec![finding], tables: vec![table], ..Exhibits::default() },
    }
}

pub struct ShadowPrices {
    good: usize,
    bad: usize,
    price: f64,
}

impl ShadowPrices {
    pub fn new(setup: &mut Setup) -> Result<Option<Self>, Problem> {
        let outputs: Vec<usize> = setup.variables.with_role(Role::Output).collect();
        let Some(mut prices) = by_variable::resolve(setup, PRICE, &outputs, "one of the good outputs")? else {
            return Ok(None);
        };
        prices.retain(|_, price| *price > 0.0);
        let bads: Vec<usize> = setup.variables.with_role(Role::Undesirable).collect();
        match (&Vec::from_iter(prices)[..], &bads[..]) {
            (&[(good, price)], &[bad]) => Ok(Some(Self { good, bad, price })),
            (_, []) => {
                let detail = "`shadow_prices` prices a bad output, and this job has none. Name it in `undesirable`.";
                Err(Problem::field(Code::MissingField, UNDESIRABLE.name(), detail))
            }
            ([_], _) => Err(PRICE.invalid(format!("`{NAME}` prices one bad output, and this job has {}.", bads.len()))),
            _ => Err(PRICE.invalid(format!("`{NAME}` takes the price of one good output. Name only one."))),
        }
    }

    /// Scores the units at full detail, and gives each its [`FIELDS`].
    pub fn score(&self, assessment: &Assessment, steps: &Steps, emit: Emit) -> Result<(), Halt> {
        let may_tie = |score: &Score| score.status == Status::Ok && !score.has_unique_weights;
        let with_ends = |mut score: Score, ends: Option<[Option<f64>; 2]>| {
            let own = self.of(&score);
            let [least, most] = ends.unwrap_or([own; 2]);
            score.extras = [own, least, most].map(Extra::from).into();
            score
        };
        let tied = assessment.with_scorer(|scorer, _| {
            let settled = |scores: Vec<Score>| emit(scores.into_iter().map(|it| with_ends(it, None)).collect());
            scorer.score_deferring(steps, assessment.cohort.units, may_tie, &settled)
        })?;
        if tied.units.is_empty() {
            return Ok(());
        }
        let (run, faces) = (assessment.run, Faces::new(assessment, steps, &tied));
        run.begin_phase2_step(NAME, 2 * tied.units.len());
        let ends = |sign: f64| {
            let end = End { prices: self, faces: &faces, sign };
            let found = run.solve_each(&end, &faces.reference, faces.scored, &tied.units, |answers| {
                run.advance(answers.len());
                answers
            });
            let mut found = found?.concat();
            found.sort_unstable_by_key(|&(unit, _)| unit);
            Ok::<_, Halt>(found)
        };
        let both = ends(-1.0)?.into_iter().zip(ends(1.0)?);
        let score = |((unit, least), (_, most))| with_ends(tied.first_score(unit).clone(), Some([least, most]));
        emit(both.map(score).collect());
        Ok(())
    }

    /// Under a score's own weights. `None` if the good output has no weight, or only one of rounding noise.
    fn of(&self, score: &Score) -> Option<f64> {
        // The weights of a unit with no score prove that, and price nothing.
        let good = score.weights.get(self.good).filter(|&&weight| score.status == Status::Ok && weight > 0.0)?;
        let worth = |column: usize| (score.weights[column] * score.targets[column]).abs();
        let is_noise = worth(self.good) > 0.0 && worth(self.bad) > MAX_WORTH_RATIO * worth(self.good);
        (!is_noise).then(|| self.price * score.weights[self.bad] / good + 0.0)
    }
}

/// The optimal weights of the units that may have several.
struct Faces<'a> {
    /// The frontier's points, each with `count` as its last entry.
    reference: Reference,
    /// 1 for Σλ = 1 or Σλ ≥ 1, and −1 for Σλ ≤ 1. Under constant returns it is 0, and its column binds nothing.
    count: f64,
    spanning: &'a Data,
    scored: &'a Data,
    steps: &'a Steps<'a>,
    tied: &'a Deferred,
}

impl<'a> Faces<'a> {
    fn new(assessment: &Assessment<'a>, steps: &'a Steps<'a>, tied: &'a Deferred) -> Self {
        let envelope = assessment.cohort.envelope;
        let (spanning, rts) = (&envelope.sample.data, envelope.assumptions.rts);
        let count = match rts {
            Rts::Crs => 0.0,
            Rts::Nirs => -1.0,
            _ => 1.0,
        };
        // An efficient unit is its own peer, even where the frontier holds only a copy of it, or nothing at all.
        let peers = tied.units.iter().flat_map(|&unit| &tied.first_score(unit).peers).map(|&(peer, _)| peer);
        let mut members: Vec<u32> = envelope.frontier.units.iter().copied().chain(peers).chain([0]).collect();
        members.sort_unstable();
        members.dedup();
        let points: Vec<f64> =
            members.iter().flat_map(|&unit| spanning.point(unit).iter().copied().chain([count])).collect();
        let is_exact = [spanning.exact_columns(), vec![rts == Rts::Vrs]].concat();
        let space = Space::fit(&points, is_exact.len(), Sum::Any).with_exact(&is_exact);
        let reference = Reference::new(&space, &points, &Vec::from_iter(0..members.len() as u32));
        Self { reference, count, spanning, scored: &assessment.cohort.scored.data, steps, tied }
    }

    /// Appends the rays r for which π·r ≤ 0 leaves just a unit's optimal weights, at any scale. By complementary slackness,
    /// those are zero at each peer and in each column with slack. Their product with the direction is not negative.
    fn restrict(&self, unit: u32, rays: &mut Vec<f64>) {
        let (score, point) = (self.tied.first_score(unit), self.scored.point(unit));
        for &(peer, _) in &score.peers {
            rays.extend(self.spanning.point(peer).iter().chain([&self.count]).map(|entry| -entry));
        }
        let is_sum_loose = self.count != 0.0 && (score.peer_total - 1.0).abs() > tolerance::ZERO;
        let has_slack = score.slacks.iter().map(|&slack| slack > 0.0).chain([is_sum_loose]);
        for (loose, _) in has_slack.enumerate().filter(|&(_, has_slack)| has_slack) {
            rays.extend((0..=point.len()).map(|column| f64::from(column == loose)));
        }
        rays.extend((0..point.len()).map(|column| -self.steps.of(point, column)).chain([0.0]));
    }
}

/// The LP for the greatest of `sign` times the shadow price.
struct End<'a> {
    prices: &'a ShadowPrices,
    faces: &'a Faces<'a>,
    sign: f64,
}

impl UnitLp for End<'_> {
    /// `None` if there is no finite end.
    type Answer = Option<f64>;

    fn pose(&self, unit: u32, lp: &mut Lp) -> Option<Self::Answer> {
        let (&ShadowPrices { good, bad, .. }, faces) = (self.prices, self.faces);
        lp.reset_for(&[faces.scored.point(unit), &[faces.count]].concat());
        // Both weights are taken per the unit's own amount, so that the LP's numbers are near one.
        let size = |column: usize| if lp.unit[column] == 0.0 { 1.0 } else { lp.unit[column].abs() };
        lp.rhs.fill(0.0);
        lp.rhs[bad] = self.sign * size(bad);
        lp.direction[good] = size(good);
        faces.restrict(unit, &mut lp.rays);
        lp.has_exact_rays = true;
        None
    }

    fn read(&self, unit: u32, lp: &Lp, solution: &Solution) -> Self::Answer {
        let ShadowPrices { good, bad, price } = *self.prices;
        match solution.outcome {
            Outcome::Optimal if solution.step.abs() > MAX_WORTH_RATIO => None,
            Outcome::Optimal => Some(price * -solution.step * lp.direction[good] / lp.rhs[bad] + 0.0),
            Outcome::Infeasible => None,
            // No optimal weights give the good output any, or rounding has left only the unit's own.
            _ => self.prices.of(self.faces.tied.first_score(unit)),
        }
    }
}

fn fields<'a>(job: &FinishedJob) -> impl Iterator<Item = Attribute<'a>> {
    FIELDS.iter().filter_map(|field| Attribute::field(job, field.name))
}

fn table<'a>(job: &FinishedJob<'a>) -> ResultTable<'a> {
    let figures = fields(job).skip(1).map(ranking::figure_of).collect();
    let note = "The two differ where several sets of weights are optimal. An empty cell is an end that is not finite.";
    ranking::by_result(job, "What one unit less of the bad output costs".into(), figures).with_note(note)
}

fn finding(job: &FinishedJob) -> Result<Option<Finding>, Problem> {
    /// The two ends count as one price if they agree to this share.
    const SAME_PRICE: f64 = 1e-6;
    let ends: Vec<Attribute> = fields(job).skip(1).collect();
    let mut prices = Vec::new();
    job.each_record(|record| {
        let both = ends[0].number(record).zip(ends[1].number(record));
        prices.extend(both.filter(|(least, most)| most - least <= SAME_PRICE * most.abs()).map(|(least, _)| least));
    })?;
    prices.sort_unstable_by(f64::total_cmp);
    let bad = quoted(job.layout().variables.last().expect("the bad output stands last"));
    let (scored, noun) = (job.summary.scored, job.noun());
    let answer = match &prices[..] {
        [] => format!("No {noun} has a single shadow price for {bad}."),
        [least, ..] => format!(
            "The median shadow price of {bad} is {}, in a range from {} to {}, over the {} with a single price.",
            amount(quantile(&prices, 0.5)),
            amount(*least),
            amount(prices[prices.len() - 1]),
            counted(prices.len(), noun)
        ),
    };
    let reading = "A shadow price is the worth of the good output that is given up, on the frontier, to make one unit less of \
        the bad one.";
    let open = (prices.len() < scored).then(|| {
        let whom = job.part_of_scored(scored - prices.len(), scored, noun);
        format!(
            "For {whom} the frontier has a corner or is flat in the good output, so the data gives a range or no price."
        )
    });
    let negative = prices.iter().take_while(|&&price| price < 0.0).count();
    let backward = (negative > 0).then(|| {
        let whom = job.part_of_scored(negative, scored, noun);
        format!("It is negative for {whom}, where the frontier bends back and less of the bad output costs nothing.")
    });
    Ok(Some(Finding::saying([Some(answer), Some(reading.into()), open, backward]).with_tables(&[NAME])))
}
