//! The named choices of a job. Each is defined once, for JSON, form fields, flags and OpenAPI.

use std::fmt;

/// Declares an enum whose first variant is its default and that prints as it is written in a spec.
macro_rules! choice {
    ($(#[$doc:meta])* $name:ident { $($variants:tt)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
        #[derive(serde::Serialize, serde::Deserialize, utoipa::ToSchema)]
        #[cfg_attr(feature = "service", derive(clap::ValueEnum))]
        #[serde(rename_all = "snake_case")]
        #[cfg_attr(feature = "service", value(rename_all = "snake_case"))]
        #[non_exhaustive]
        pub enum $name { #[default] $($variants)* }

        impl fmt::Display for $name {
            fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
                serde::Serialize::serialize(self, formatter)
            }
        }
    };
}

choice! {
    /// How Phase 1 finds the frontier.
    Procedure {
        /// The fastest exact method there is.
        Auto,
        /// BuildHull (Dulá 2011).
        #[serde(alias = "bh")]
        #[cfg_attr(feature = "service", value(alias = "bh"))]
        Buildhull,
        /// Enhanced Hierarchical Decomposition (Khezrimotlagh, Zhu, Cook and Toloo 2019).
        Ehd,
        /// Hierarchical Decomposition (Barr and Durchholz 1997).
        Hd,
        /// Restricted basis entry (Ali 1993).
        Rbe,
        /// One full-size LP per unit.
        Standard,
    }
}

choice! {
    /// Returns to scale: which combinations of units the technology allows.
    Rts {
        /// Variable: the peers' weights sum to one.
        Vrs,
        /// Constant: any weights.
        Crs,
        /// Non-increasing: the weights sum to at most one.
        #[serde(alias = "drs")]
        #[cfg_attr(feature = "service", value(alias = "drs"))]
        Nirs,
        /// Non-decreasing: the weights sum to at least one.
        #[serde(alias = "irs")]
        #[cfg_attr(feature = "service", value(alias = "irs"))]
        Ndrs,
        /// Free disposal hull: a single peer.
        Fdh,
    }
}

choice! {
    /// Which side of a unit is moved to the frontier.
    Orientation {
        /// Use less.
        Input,
        /// Make more.
        Output,
        /// Both, for the slacks-based measure.
        None,
    }
}

choice! {
    /// How much a job works out.
    Detail {
        /// Scores, class, peers, slacks, targets and weights.
        Full,
        /// Scores alone.
        Scores,
        /// Phase 1 alone.
        Frontier,
    }
}

choice! {
    /// The order in which BuildHull tests units.
    Order {
        /// Least promising first, as in the paper.
        PrescoreAscending,
        /// Most promising first.
        PrescoreDescending,
        /// As in the file.
        Row,
        /// Shuffled by the seed.
        Random,
    }
}

choice! {
    /// BuildHull's first partial frame.
    Init {
        /// The best unit of each column.
        DimensionSorting,
        /// The best unit of the first column.
        Single,
    }
}

choice! {
    /// How EHD and HD find the frontier of a subset.
    Inner {
        /// One LP per unit against the whole subset.
        Lp,
        /// BuildHull on the subset.
        Buildhull,
    }
}

choice! {
    /// What an empty cell in a used column does.
    Missing {
        /// Refuse the job.
        Error,
        /// Leave the unit out.
        Skip,
    }
}

choice! {
    /// How the distance to the frontier is measured.
    Model {
        /// Farrell's proportional measure.
        Radial,
        /// The distance along a chosen direction.
        Directional,
        /// The weighted sum of slacks.
        Additive,
        /// Tone's slacks-based measure.
        Sbm,
        /// Least cost over own cost.
        Cost,
        /// Own revenue over most revenue.
        Revenue,
        /// Productivity change between periods.
        Malmquist,
    }
}

choice! {
    /// A rule that gives each unit its direction.
    DirectionRule {
        /// The sizes of the unit's own values.
        Observed,
        /// One in every column.
        Ones,
        /// The mean size of each column.
        Mean,
    }
}

choice! {
    /// The additive model's weights on slacks.
    SlackWeights {
        /// The plain sum.
        Ones,
        /// One over the unit's own value.
        Mip,
        /// One over the dimension times the column's range.
        Ram,
    }
}
