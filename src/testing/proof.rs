//! Verifies radial scores from their peers and weights alone, as a user can.

use super::oracle::measured;
use super::{Done, Job};
use crate::dea::{Orientation, Rts, Score, Status};
use crate::lp::dot;

const ROOM: f64 = 1e-6;

#[track_caller]
pub fn prove(job: &Job, done: &Done) {
    assert_eq!(done.scores.len(), job.sample.units.len());
    for score in &done.scores {
        if let Err(fault) = check(job, score) {
            panic!(
                "{fault}: {score:?}\nfor {:?} with {} {:?}",
                job.sample.units.point(score.unit),
                job.solver,
                job.analysis
            );
        }
    }
}

fn check(job: &Job, score: &Score) -> Result<(), &'static str> {
    let require = |holds: bool, fault| if holds { Ok(()) } else { Err(fault) };
    let (data, orientation, rts) = (job.sample.units, job.analysis.orientation, job.analysis.rts);
    let (own, columns) = (measured(data, score.unit), 0..data.dimension());
    let is_scaled = |column: &usize| orientation.moves(data.roles[*column]);
    if columns.clone().filter(is_scaled).all(|column| own[column] == 0.0) {
        return require(score.status == Status::Unbounded, "nothing to scale, yet a score");
    }
    let (value, intercept) = score.score.zip(score.intercept).ok_or("no score")?;

    let total: f64 = score.peers.iter().map(|peer| peer.1).sum();
    require(score.peers.iter().all(|peer| peer.1 > 0.0), "a peer without weight")?;
    require(matches!(rts, Rts::Crs | Rts::Nirs) || total >= 1.0 - 1e-9, "the weights sum to too little")?;
    require(rts.scales_up() || total <= 1.0 + 1e-9, "the weights sum to too much")?;
    for column in columns.clone() {
        let sign = data.roles[column].sign();
        let terms = score.peers.iter().map(|&(peer, weight)| weight * sign * data.point(peer)[column]);
        let moved = if is_scaled(&column) { value * own[column] } else { own[column] };
        let room = ROOM * (moved.abs() + terms.clone().map(f64::abs).sum::<f64>() + 1e-6 * own[column].abs());
        require((terms.sum::<f64>() - score.targets[column]).abs() <= room, "the peers do not give the targets")?;
        require(score.slacks[column] >= 0.0, "a negative slack")?;
        require(
            (moved + sign * score.slacks[column] - score.targets[column]).abs() <= room,
            "the slacks miss the targets",
        )?;
    }

    require(score.weights.iter().all(|&weight| weight >= 0.0), "a negative weight")?;
    require(
        (intercept <= 0.0 || !matches!(rts, Rts::Crs | Rts::Nirs)) && (intercept >= 0.0 || !rts.scales_up()),
        "the intercept's sign",
    )?;
    let side = |scaled: bool| {
        columns.clone().filter(|column| is_scaled(column) == scaled).map(|c| score.weights[c] * own[c]).sum::<f64>()
    };
    require((side(true) - 1.0).abs() <= ROOM, "the weights are not normalised")?;
    for point in data.points.chunks_exact(data.dimension()) {
        let terms: f64 = point.iter().zip(&score.weights).map(|(value, weight)| value.abs() * weight).sum();
        require(
            dot(point, &score.weights) + intercept <= 1e-8 * (terms + intercept.abs()),
            "a unit above the hyperplane",
        )?;
    }
    let bound = side(false) + if orientation == Orientation::Input { intercept } else { -intercept };
    require(
        (bound - value).abs() <= ROOM * (value + 1e-6) + 1e-13 * intercept.abs(),
        "a gap between the peers and the weights",
    )
}
