//! Clock (second-chance) eviction, for a cache with a fixed number of places.

#[derive(Default)]
pub struct Clock {
    /// By place: whether it was used since the hand last passed it.
    was_used: Vec<bool>,
    /// The next place to consider.
    hand: usize,
}

impl Clock {
    /// The first `filled` places come last in the hand's first round.
    pub fn new(places: usize, filled: usize) -> Self {
        Self { was_used: vec![false; places], hand: filled % places }
    }

    pub fn mark_used(&mut self, place: usize) {
        self.was_used[place] = true;
    }

    /// The place for a new entry: the next one that was not used since the hand last passed it.
    pub fn evict(&mut self) -> usize {
        loop {
            let place = self.hand;
            self.hand = if place + 1 == self.was_used.len() { 0 } else { place + 1 };
            if !std::mem::take(&mut self.was_used[place]) {
                return place;
            }
        }
    }
}
