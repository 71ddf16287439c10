//! The options that belong to no one part: the columns, the procedure, and the job itself.

use super::declare::{Ability, Control, Key, Section, Settings, When};
use super::part::Part;
use crate::dea::procedures::Method;
use crate::dea::{Detail, Init, Inner, Order, Orientation, Procedure, Rts, Solver};
use crate::options::choice;
use crate::table::{ColumnList, ColumnName};

choice! {
    /// What an empty cell in a used column does.
    Missing {
        /// Refuse the job.
        Error = "Refuse the job",
        /// Leave the unit out.
        Skip = "Leave them out",
    }
}

const AT_LEAST_ONE: &[(&str, f64)] = &[("minimum", 1.0)];
pub const SHARE: &[(&str, f64)] = &[("exclusiveMinimum", 0.0), ("exclusiveMaximum", 1.0)];

pub const INPUTS: Key<ColumnList> = Key::new(
    Section::Columns,
    "inputs",
    "Inputs",
    "Input columns, by header, position or range; by default the dataset's.",
);
pub const OUTPUTS: Key<ColumnList> =
    Key::new(Section::Columns, "outputs", "Outputs", "Output columns; by default the dataset's.");
pub const UNDESIRABLE: Key<ColumnList> =
    Key::new(Section::Columns, "undesirable", "Bad outputs", "Outputs where less is better; by default the dataset's.")
        .advising("To count those columns, choose such a model, or name them among the `inputs`.");
pub const ID: Key<ColumnName> =
    Key::new(Section::Columns, "id", "Unit names", "The column of unit names; by default the dataset's.");
pub const PERIOD: Key<ColumnName> =
    Key::new(Section::Columns, "period", "Period", "The column that says when each row was observed.");
pub const FIXED: Key<ColumnList> = Key::new(
    Section::Columns,
    "fixed",
    "Columns that a unit cannot change",
    "Inputs and outputs that a unit cannot change.",
)
.asked_by(Control::Variables);
pub const MISSING: Key<Missing> =
    Key::new(Section::Columns, "missing", "Units with an empty cell", "What an empty cell in a used column does.");

pub const RTS: Key<Rts> = Key::new(Section::Model, "rts", "Returns to scale", "Returns to scale.");
pub const ORIENTATION: Key<Orientation> =
    Key::new(Section::Model, "orientation", "Orientation", "The side that moves.");
pub const SUPER_EFFICIENCY: Key<bool> = Key::new(
    Section::Model,
    "super_efficiency",
    "Super-efficiency: rank the efficient units too",
    "Judge each unit against the others alone.",
);
pub const REFERENCE: Key<String> = Key::new(
    Section::Comparison,
    "reference",
    "Compare with the units of",
    "Another dataset (on the command line, a file) whose units span the technology.",
)
.asked_by(Control::Dataset);

pub const PROCEDURE: Key<Procedure> =
    Key::new(Section::Procedure, "procedure", "Procedure", "How the frontier is found.");
pub const SOLVER: Key<Solver> = Key::new(Section::Procedure, "solver", "Solver", "The LP solver.");
pub const THREADS: Key<usize> = Key::new(
    Section::Procedure,
    "threads",
    "Threads",
    "At most this many threads; by default all there are. 1 is the paper's sequential run.",
)
.bounded(AT_LEAST_ONE);
const ORDER: Key<Order> = Key::new(Section::Procedure, "order", "Order of tests", "The order of BuildHull's tests.");
const INIT: Key<Init> = Key::new(Section::Procedure, "init", "First partial frame", "BuildHull's first partial frame.");
const SEED: Key<u64> = Key::new(Section::Procedure, "seed", "Seed", "The seed of the shuffle.")
    .advising("Leave it out: `bootstrap` and `regression` have seeds of their own.");
pub const SUBSET_SIZE: Key<usize> = Key::new(
    Section::Procedure,
    "subset_size",
    "Subset size",
    "The size of EHD's first subset; by default the square root of the number of units.",
)
.bounded(AT_LEAST_ONE);
const BLOCK_SIZE: Key<usize> =
    Key::new(Section::Procedure, "block_size", "Block size", "Units in a first-level block.")
        .bounded(&[("minimum", 2.0)]);
const BLOCK_GROWTH: Key<f64> =
    Key::new(Section::Procedure, "block_growth", "Block growth", "How many times larger each level's blocks are.")
        .bounded(&[("minimum", 1.0), ("maximum", 1e6)]);
const SWITCH_POINT: Key<f64> = Key::new(
    Section::Procedure,
    "switch_point",
    "Switch point",
    "The surviving share past which one block finishes the work.",
)
.bounded(SHARE);
const INNER: Key<Inner> = Key::new(Section::Procedure, "inner", "Within a subset", "How a subset's frontier is found.");
const BATCH_SIZE: Key<usize> =
    Key::new(Section::Procedure, "batch_size", "Batch size", "The most units that join a unit's sample at once.")
        .bounded(AT_LEAST_ONE);

pub const DETAIL: Key<Detail> = Key::new(Section::Job, "detail", "Detail", "How much to work out.");
pub const DATASET: Key<String> =
    Key::new(Section::Job, "dataset", "Dataset", "The id of the dataset to score.").asked_by(Control::Dataset);
pub const NAME: Key<String> =
    Key::new(Section::Job, "name", "Job name", "A label for the job.").bounded(&[("maxLength", 200.0)]);
const TIME_LIMIT: Key<f64> =
    Key::new(Section::Job, "time_limit", "Time limit in seconds", "Give up after this many seconds of running.")
        .bounded(&[("exclusiveMinimum", 0.0), ("maximum", 1e9)]);
pub const SHARED: Key<bool> =
    Key::new(Section::Job, "shared", "Let the team read this job", "Whether the team may read the job.");

/// The reason why an option that works on scores does not go with `detail: frontier`.
pub const SCORES_NO_UNIT: &str = "`detail: frontier` scores no unit. Ask for `scores` or `full`.";

/// Whether units have inputs, and so a size.
pub fn has_inputs() -> When {
    !When::MeasureHas(Ability::OutputsAlone)
}

pub fn columns() -> Part {
    let offers = vec![
        INPUTS.optional().when(has_inputs()),
        OUTPUTS.optional(),
        ID.optional(),
        PERIOD.optional(),
        MISSING.or(Missing::Error),
    ];
    Part { offers, ..Part::default() }
}

pub fn procedure() -> Part {
    let (defaults, is_fdh) = (Method::default(), || RTS.is(Rts::Fdh));
    let [buildhull, ehd, hd] =
        [Procedure::Buildhull, Procedure::Ehd, Procedure::Hd].map(|one| move || PROCEDURE.is(one));
    Part {
        offers: vec![
            PROCEDURE.or(Procedure::Auto),
            SOLVER.or(Solver::Native),
            THREADS.optional(),
            ORDER.or(defaults.order).when(buildhull()),
            INIT.or(defaults.init).when(buildhull()),
            SEED.or(defaults.seed).when(ORDER.is(Order::Random)),
            SUBSET_SIZE.optional().when(ehd()),
            BLOCK_SIZE.or(defaults.block_size).when(hd()),
            BLOCK_GROWTH.or(defaults.block_growth).when(hd()),
            SWITCH_POINT.or(defaults.switch_point).when(hd()),
            INNER.or(defaults.inner).when(PROCEDURE.is_any_of([Procedure::Ehd, Procedure::Hd])),
            BATCH_SIZE.or(defaults.batch_size).when(PROCEDURE.is(Procedure::ReferenceSearch)),
        ],
        conflicts: vec![
            SOLVER.conflict(
                [PROCEDURE.is(Procedure::Lexicographic), !SOLVER.is(Solver::Native)],
                "The lexicographic walk makes its own pivots, so it cannot use HiGHS. Leave `solver` out.",
            ),
            PROCEDURE
                .conflict(
                    [is_fdh(), !PROCEDURE.is(Procedure::Auto)],
                    "`rts: fdh` works by dominance and solves no LP, so there is no `procedure` to choose. Leave it out.",
                )
                .inapplicable(),
            SOLVER
                .conflict(
                    [is_fdh(), !SOLVER.is(Solver::Native)],
                    "`rts: fdh` works by dominance and solves no LP, so there is no `solver` to choose. Leave it out.",
                )
                .inapplicable(),
        ],
        ..Part::default()
    }
}

pub fn job() -> Part {
    let offers =
        vec![DETAIL.or(Detail::Full), DATASET.optional(), NAME.optional(), TIME_LIMIT.optional(), SHARED.optional()];
    let conflicts = vec![SUPER_EFFICIENCY.conflict_with(DETAIL.is(Detail::Frontier), SCORES_NO_UNIT)];
    Part { offers, conflicts, ..Part::default() }
}

/// The procedure that the settings ask for.
pub fn method(settings: &Settings) -> Method {
    let defaults = Method::default();
    Method {
        procedure: settings.get(PROCEDURE).unwrap_or(defaults.procedure),
        order: settings.get(ORDER).unwrap_or(defaults.order),
        seed: settings.get(SEED).unwrap_or(defaults.seed),
        init: settings.get(INIT).unwrap_or(defaults.init),
        subset_size: settings.get(SUBSET_SIZE),
        block_size: settings.get(BLOCK_SIZE).unwrap_or(defaults.block_size),
        block_growth: settings.get(BLOCK_GROWTH).unwrap_or(defaults.block_growth),
        switch_point: settings.get(SWITCH_POINT).unwrap_or(defaults.switch_point),
        inner: settings.get(INNER).unwrap_or(defaults.inner),
        batch_size: settings.get(BATCH_SIZE).unwrap_or(defaults.batch_size),
    }
}
