//! How fast scores near the truth as the units grow in number: the error shrinks as n^−κ.

use crate::dea::Rts;
use crate::parts::assessor::Assessor;

/// κ for d inputs and outputs (Kneip, Park and Simar 1998; Park, Jeong and Simar 2010; Park, Simar and Weiner 2000).
pub fn exponent(rts: Rts, dimension: usize) -> f64 {
    let d = dimension as f64;
    match rts {
        Rts::Crs => 2.0 / d,
        Rts::Fdh => 1.0 / d,
        Rts::Vrs | Rts::Nirs | Rts::Ndrs => 2.0 / (d + 1.0),
    }
}

/// κ for the assessor's own measure and technology.
pub fn exponent_of(Assessor { measure, assumptions, .. }: &Assessor) -> f64 {
    exponent(assumptions.rts, measure.rate_dimension(assumptions.roles.len()))
}

/// k = min(n, ⌊n^2κ⌋). The bias that a correction leaves in a mean is small only beside the spread of a mean of k scores.
pub fn effective_size(units: usize, exponent: f64) -> usize {
    // A power that is a whole number must not be rounded down to the one before.
    units.min(((units as f64).powf(2.0 * exponent) + 1e-9) as usize)
}
