//! The ways in which the radial index is split into its causes.

use crate::options::choice;
use crate::parts::declare::{Key, Section};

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
