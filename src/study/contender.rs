//! What a study compares: a procedure with a solver and a number of threads.

use std::cmp::Ordering;
use std::fmt;
use std::str::FromStr;

use clap::ValueEnum;
use serde::{Deserialize, Serialize};

use crate::analysis::Spec;
use crate::dea::{Inner, Procedure, Solver};

/// A procedure, or a hybrid such as `ehd+buildhull`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Variant {
    pub procedure: Procedure,
    pub inner: Option<Inner>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Contender {
    #[serde(flatten)]
    pub variant: Variant,
    pub solver: Solver,
    pub threads: usize,
}

impl FromStr for Variant {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let (outer, inner) = name.strip_suffix("+buildhull").map_or((name, None), |it| (it, Some(Inner::Buildhull)));
        match Procedure::from_str(outer, false) {
            Ok(procedure) if inner.is_none() || matches!(procedure, Procedure::Ehd | Procedure::Hd) => {
                Ok(Self { procedure, inner })
            }
            _ => {
                let plain: Vec<_> = Procedure::value_variants().iter().map(Procedure::to_string).collect();
                Err(format!("expected {}, ehd+buildhull or hd+buildhull", plain.join(", ")))
            }
        }
    }
}

impl fmt::Display for Variant {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}", self.procedure)?;
        self.inner.map_or(Ok(()), |inner| write!(formatter, "+{inner}"))
    }
}

impl Contender {
    /// Every combination that can run, once. The lexicographic walk takes only the native solver.
    pub fn all(variants: &[Variant], solvers: &[Solver], threads: &[usize]) -> Vec<Self> {
        let mut all = Vec::new();
        for &variant in variants {
            for &solver in
                solvers.iter().filter(|&&it| it == Solver::Native || variant.procedure != Procedure::Lexicographic)
            {
                all.extend(threads.iter().map(|&threads| Self { variant, solver, threads }));
            }
        }
        all.sort();
        all.dedup();
        all
    }

    pub fn spec(self, shared: &Spec) -> Spec {
        let Self { variant: Variant { procedure, inner }, solver, threads } = self;
        Spec { procedure: Some(procedure), inner, solver: Some(solver), threads: Some(threads), ..shared.clone() }
    }

    /// Whether the two differ in their procedure alone.
    pub fn is_on_a_par_with(&self, other: &Self) -> bool {
        (self.solver, self.threads) == (other.solver, other.threads)
    }

    /// As in "native, 2 threads".
    pub fn footing(self) -> String {
        format!("{}, {} thread{}", self.solver, self.threads, if self.threads == 1 { "" } else { "s" })
    }

    /// The footing as part of a file's name.
    pub fn footing_slug(self) -> String {
        format!("{}-{}", self.solver, self.threads)
    }
}

impl fmt::Display for Contender {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{} ({})", self.variant, self.footing())
    }
}

/// Those on a par stand together.
impl Ord for Contender {
    fn cmp(&self, other: &Self) -> Ordering {
        let rank = |it: &Self| {
            (it.solver as u8, it.threads, it.variant.procedure as u8, it.variant.inner.map(|inner| inner as u8))
        };
        rank(self).cmp(&rank(other))
    }
}

impl PartialOrd for Contender {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
