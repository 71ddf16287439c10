//! Work that is repeated many times with other random numbers, on all of a job's threads.

use std::ops::Range;

use rand::SeedableRng;
use rand_pcg::Pcg64Mcg;

use crate::dea::Run;
use crate::parts::assessor::Assessor;
use crate::parts::unsolved::cancelled;
use crate::problem::Problem;

/// Replications that run side by side before their results are taken in: two for each of 64 threads.
pub const WAVE: usize = 128;

/// Each replication has random numbers of its own, so that it does not matter which thread or machine runs it, or when.
pub fn stream(seed: u64, number: u64) -> Pcg64Mcg {
    Pcg64Mcg::seed_from_u64(seed.wrapping_mul(0x9E37_79B9_7F4A_7C15).wrapping_add(number))
}

/// Runs `replicate` for each number, on one thread each, and hands the results to `take` in order, a [`WAVE`] at a time.
/// Each counts as one thing done in the current step.
pub fn in_waves<R: Send>(
    assessor: &Assessor,
    numbers: Range<u64>,
    replicate: impl Fn(&Assessor, u64) -> Result<R, Problem> + Sync,
    mut take: impl FnMut(Vec<R>),
) -> Result<(), Problem> {
    let run = assessor.run;
    let one = |within: &Run, number: &[u64]| {
        Ok(replicate(&Assessor { run: within, ..*assessor }, number[0]).inspect(|_| run.advance(1)))
    };
    for wave in Vec::from_iter(numbers).chunks(WAVE) {
        take(run.chunks(wave, 1, one).map_err(|_| cancelled())?.into_iter().collect::<Result<_, _>>()?);
    }
    Ok(())
}

/// The same, for results that are small enough to keep.
pub fn all<R: Send>(
    assessor: &Assessor,
    count: usize,
    replicate: impl Fn(&Assessor, u64) -> Result<R, Problem> + Sync,
) -> Result<Vec<R>, Problem> {
    let mut results = Vec::with_capacity(count);
    in_waves(assessor, 0..count as u64, replicate, |wave| results.extend(wave))?;
    Ok(results)
}
