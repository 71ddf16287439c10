//! The engine's named choices.

use super::Role;
use crate::lp::Solver;
use crate::options::{Choice, Choices, choice};

choice! {
    /// How Phase 1 finds the frontier.
    Procedure {
        /// The fastest exact method there is.
        Auto = "Automatic (fastest)",
        /// BuildHull (Dulá 2011).
        Buildhull | "bh" = "BuildHull",
        /// Enhanced Hierarchical Decomposition (Khezrimotlagh, Zhu, Cook and Toloo 2019).
        Ehd = "EHD",
        /// Hierarchical Decomposition (Barr and Durchholz 1997).
        Hd = "HD",
        /// Restricted basis entry (Ali 1993).
        Rbe = "Restricted basis entry",
        /// One full-size LP per unit.
        Standard = "One full LP per unit",
        /// Reference searching (Chen and Cho 2009).
        ReferenceSearch = "Reference searching",
        /// The lexicographic walk (Korhonen and Siitari 2007).
        Lexicographic = "Lexicographic walk",
    }
}

choice! {
    /// Returns to scale: which combinations of units the technology allows.
    Rts {
        /// Units are compared with others of a like size: the peers' weights sum to one.
        Vrs = "Variable (VRS)",
        /// Any unit can be scaled up or down, so size is no excuse.
        Crs = "Constant (CRS)",
        /// Units can be scaled down but not up: the weights sum to at most one.
        Nirs | "drs" = "Non-increasing (NIRS)",
        /// Units can be scaled up but not down: the weights sum to at least one.
        Ndrs | "irs" = "Non-decreasing (NDRS)",
        /// Each unit is compared with a single real unit, never with a mix.
        Fdh = "Free disposal hull (FDH)",
    }
}

choice! {
    /// Which side of a unit is moved to the frontier.
    Orientation {
        /// How much less could it use, for the same outputs?
        Input = "Input: use less",
        /// How much more could it make, from the same inputs?
        Output = "Output: deliver more",
        /// Both, for the slacks-based measures.
        None = "Both sides",
    }
}

choice! {
    /// How much a job works out.
    Detail {
        /// Scores, class, peers, slacks, targets and weights.
        Full = "Scores, peers and targets",
        /// Scores alone.
        Scores = "Scores only",
        /// Phase 1 alone.
        Frontier = "The frontier only",
    }
}

choice! {
    /// The order in which BuildHull tests units.
    Order {
        /// Least promising first, as in the paper.
        PrescoreAscending = "Least promising first",
        /// Most promising first.
        PrescoreDescending = "Most promising first",
        /// As in the file.
        Row = "As in the file",
        /// Shuffled by the seed.
        Random = "Random",
    }
}

choice! {
    /// BuildHull's first partial frame.
    Init {
        /// The best unit of each column.
        DimensionSorting = "The best of each column",
        /// The best unit of the first column.
        Single = "A single unit",
    }
}

choice! {
    /// How EHD and HD find the frontier of a subset.
    Inner {
        /// One LP per unit against the whole subset.
        Lp = "One LP per unit",
        /// BuildHull on the subset.
        Buildhull = "BuildHull",
    }
}

impl Choices for Solver {
    fn choices() -> Vec<Choice> {
        let choice = |solver: Self, aliases, label, help| Choice { value: solver.to_string(), aliases, label, help };
        vec![
            choice(Self::Native, &[], "Native", "The dense column-generation simplex, with HiGHS as its fallback."),
            choice(Self::HighsDual, &["highs"], "HiGHS, dual", "HiGHS, dual simplex."),
            choice(Self::HighsPrimal, &[], "HiGHS, primal", "HiGHS, primal simplex."),
        ]
    }
}

impl Procedure {
    /// Whether it solves each unit's own radial LP, which can then give the unit's score too.
    pub(crate) fn judges_every_unit(self) -> bool {
        matches!(self, Self::Standard | Self::Rbe | Self::ReferenceSearch)
    }
}

impl Orientation {
    /// Whether a column with this role is on the side that moves.
    pub(crate) fn moves(self, role: Role) -> bool {
        match self {
            Self::Input => role == Role::Input,
            Self::Output => role != Role::Input,
            Self::None => true,
        }
    }
}

impl Rts {
    /// Whether the technology holds smaller or larger multiples t·a of every unit a.
    pub(crate) fn rescales(self) -> bool {
        matches!(self, Self::Crs | Self::Nirs | Self::Ndrs)
    }
}
