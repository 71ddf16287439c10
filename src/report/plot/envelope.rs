//! The frontier of one input and one output: a line that never falls, from left to right.

use plotters::prelude::Ranged;

use crate::dea::Rts;
use crate::plot::axis::Scale;
use crate::plot::scatter::Point;

/// On a logarithmic axis a straight stretch bends, and is drawn in pieces: this many across the chart.
const PIECES: i32 = 30;

/// The points at which the frontier of `points` turns, from left to right.
pub fn corners(points: &[Point], rts: Rts) -> Vec<Point> {
    let mut sorted = points.to_vec();
    sorted.sort_unstable_by(|one, other| one.0.total_cmp(&other.0).then(other.1.total_cmp(&one.1)));
    let mut corners: Vec<Point> = Vec::new();
    for point in sorted {
        if corners.last().is_some_and(|last| point.1 <= last.1) {
            continue;
        }
        while let [.., before, last] = corners[..]
            && rts != Rts::Fdh
            && (last.1 - before.1) * (point.0 - last.0) <= (point.1 - last.1) * (last.0 - before.0)
        {
            corners.pop();
        }
        corners.push(point);
    }
    // Where units may be scaled, a ray through the most productive one replaces one side or both.
    let productivity =
        |index: &usize| if corners[*index].1 > 0.0 { corners[*index].1 / corners[*index].0 } else { 0.0 };
    let Some(best) = (0..corners.len()).max_by(|one, other| productivity(one).total_cmp(&productivity(other))) else {
        return corners;
    };
    match rts {
        Rts::Crs => vec![corners[best]],
        Rts::Nirs => corners[best..].to_vec(),
        Rts::Ndrs => corners[..=best].to_vec(),
        Rts::Vrs | Rts::Fdh => corners,
    }
}

/// The line through `corners` and on to the edges of the chart.
pub fn line(corners: &[Point], rts: Rts, x: &Scale, y: &Scale) -> Vec<Point> {
    let (Some(&first), Some(&last)) = (corners.first(), corners.last()) else { return Vec::new() };
    let start = match rts {
        Rts::Crs | Rts::Nirs => along_ray(first, (x.low / first.0).max(y.low / first.1).clamp(0.0, 1.0)),
        _ => (first.0, y.low),
    };
    let end = match rts {
        Rts::Crs | Rts::Ndrs if last.1 > 0.0 => along_ray(last, (x.high / last.0).min(y.high / last.1)),
        _ => (x.high, last.1),
    };
    // A ray stays straight when both axes are logarithmic.
    let bends = if rts == Rts::Crs { x.logarithmic != y.logarithmic } else { x.logarithmic || y.logarithmic };
    let mut line = vec![start];
    for &next in corners.iter().chain([&end]) {
        let previous = line[line.len() - 1];
        if rts == Rts::Fdh {
            line.push((next.0, previous.1));
        } else if bends && next.0 > previous.0 {
            let pieces = x.map(&next.0, (0, PIECES)) - x.map(&previous.0, (0, PIECES));
            line.extend((1..pieces).map(|piece| between(previous, next, f64::from(piece) / f64::from(pieces), x)));
        }
        line.push(next);
    }
    line.retain(|point| point.0.is_finite() && point.1.is_finite());
    line
}

fn along_ray(point: Point, factor: f64) -> Point {
    (point.0 * factor, point.1 * factor)
}

/// The point of a straight stretch that is drawn this share of the way across it.
fn between(from: Point, to: Point, share: f64, x: &Scale) -> Point {
    let across = if x.logarithmic { from.0 * (to.0 / from.0).powf(share) } else { from.0 + (to.0 - from.0) * share };
    (across, from.1 + (to.1 - from.1) * (across - from.0) / (to.0 - from.0))
}
