//! The ways in which the radial index is split into its causes.

use crate::dea::{Extra, Score};
use crate::options::choice;
use crate::parts::declare::{Key, Section};
use crate::parts::envelope::Envelope;

choice! {
    /// How the radial index is split into its causes.
    Decomposition {
        /// Färe, Grosskopf, Norris and Zhang (1994): technical change is the shift of the frontier under constant returns.
        Fgnz = "Färe and others",
        /// Ray and Desli (1997): technical change is the shift of the frontier under variable returns.
        RayDesli = "Ray and Desli",
    }
}

pub const DECOMPOSITION: Key<Decomposition> =
    Key::new(Section::Comparison, "decomposition", "Decomposition", "How the index is split into its causes.");

/// A unit's efficiency in the later period over that in the earlier one.
#[derive(Clone, Copy)]
pub struct Ratios {
    /// With each row against its own period's frontier.
    pub own: Option<f64>,
    /// With each against the other period's.
    pub crossed: Option<f64>,
}

impl Ratios {
    /// The geometric mean of the changes against the earlier and against the later technology.
    pub fn index(self) -> Option<f64> {
        Some((self.own? * self.crossed?).sqrt())
    }
}

pub fn over(dividend: Option<f64>, divisor: Option<f64>) -> Option<f64> {
    Some(dividend? / divisor?)
}

impl Decomposition {
    /// Whether it needs each row against the other period under variable returns too.
    pub fn crosses_under_vrs(self) -> bool {
        self == Self::RayDesli
    }

    /// The index, and then efficiency, technical, pure efficiency and scale change, from the ratios under constant and
    /// under variable returns.
    pub fn split(self, constant: Ratios, variable: Ratios) -> [Option<f64>; 5] {
        let index = constant.index();
        let (technical, scale) = match self {
            Self::Fgnz => (over(index, constant.own), over(constant.own, variable.own)),
            Self::RayDesli => (over(variable.index(), variable.own), over(index, variable.index())),
        };
        [index, constant.own, technical, variable.own, scale]
    }
}

/// One step of a decomposed index, as a supplement gets it. Each array has the earlier period and then the later.
#[derive(Clone, Copy)]
pub struct Transition<'a> {
    pub constant: [&'a Envelope; 2],
    pub variable: [&'a Envelope; 2],
    /// For each change, the units of the two periods' samples that it compares.
    pub pairs: &'a [(u32, u32)],
    pub decomposition: Decomposition,
}

impl Transition<'_> {
    /// The place of pure efficiency change among a change's values.
    pub const PURE_CHANGE: usize = 3;

    /// The values of one of its changes, as [`Decomposition::split`] gives them. The parts follow two periods' labels.
    pub fn values_of(change: &Score) -> [Option<f64>; 5] {
        let part = |at: usize| if let Extra::Number(value) = change.extras[2 + at] { Some(value) } else { None };
        [change.score, part(0), part(1), part(2), part(3)]
    }
}
