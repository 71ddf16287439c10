//! Tasks that are posed ahead of their turn, so that one scan finds the neighbours of them all.
//!
//! In many dimensions the last program's peers are a poor guide to the next one's, and column
//! generation takes round after round to home in. The points nearest the unit are a far better
//! start, but cost a scan. So they are sought only while programs have been needing the rounds.

use super::LANES;
use crate::lp::Halt;
use crate::lp::panel::Probe;
use crate::lp::pricing::suggest;
use crate::lp::session::Feed;
use crate::lp::simd::vectorised;
use crate::lp::task::Task;

/// Neighbours are sought while programs average more rounds than this.
const WORTHWHILE: f64 = 0.9;
/// The rounds that the search itself counts for: a little less, so that it stops once it is all they need.
const SEARCH: f64 = 0.8;

#[derive(Default)]
pub struct Lookahead {
    places: Vec<Place>,
    /// The places from here to `filled` hold tasks.
    next: usize,
    filled: usize,
    usual_rounds: f64,
}

#[derive(Default)]
struct Place {
    task: Task,
    probe: Probe,
}

impl Lookahead {
    /// The same buffers, with nothing learnt: a session's answers must not depend on earlier ones.
    pub fn without_experience(self) -> Self {
        Self { usual_rounds: 0.0, ..self }
    }

    /// Forgets the tasks of a batch that was cut short.
    pub fn clear(&mut self) {
        self.next = self.filled;
    }

    pub fn learn(&mut self, rounds: u32, had_neighbours: bool) {
        self.usual_rounds += (f64::from(rounds) + SEARCH * f64::from(had_neighbours) - self.usual_rounds) / 16.0;
    }

    /// Puts the next task in `task` and the positions of its neighbours, if they were sought, in
    /// `neighbours`. False when there is none left.
    pub fn next(&mut self, feed: &mut Feed, task: &mut Task, neighbours: &mut Vec<u32>) -> Result<bool, Halt> {
        neighbours.clear();
        if self.next == self.filled {
            if self.usual_rounds <= WORTHWHILE {
                return feed.next(task);
            }
            self.refill(feed)?;
        }
        let Some(place) = self.places[..self.filled].get_mut(self.next) else { return Ok(false) };
        self.next += 1;
        std::mem::swap(task, &mut place.task);
        vectorised!(feed.path, isa => suggest(isa, &place.probe, feed.reference, task.lp.excluded, neighbours));
        Ok(true)
    }

    fn refill(&mut self, feed: &mut Feed) -> Result<(), Halt> {
        self.places.resize_with(LANES, Place::default);
        (self.next, self.filled) = (0, 0);
        while self.filled < LANES && feed.next(&mut self.places[self.filled].task)? {
            let Place { task, probe } = &mut self.places[self.filled];
            feed.reference.aim_at_neighbours(probe, &task.lp.unit);
            self.filled += 1;
        }
        let mut probes: Vec<_> = self.places[..self.filled].iter_mut().map(|place| &mut place.probe).collect();
        feed.reference.nearness().scan(feed.path, &mut probes);
        feed.tally().scans += self.filled as u64;
        Ok(())
    }
}
