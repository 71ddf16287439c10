//! Which jobs run, and on how many threads. Plain data: no clock, no threads, no I/O.
//!
//! The next free worker goes to the owner with the fewest jobs running, and among equals to the one
//! served longest ago. Small jobs also have an express lane, with workers and memory of its own, and
//! first call on the threads, so they never wait behind large ones. A job that turns out not to be small
//! is overdue: it runs on without a worker, so that it keeps nobody else from one.

#[cfg(test)]
mod tests;

use std::collections::{HashMap, HashSet};

use crate::store::Demand;

/// A job is small if it should take less than this many seconds of one core.
const SMALL_SECONDS: f64 = 0.5;

#[derive(Clone, Copy, Debug)]
pub struct Capacity {
    /// Jobs that run at once, beside those in the express lane.
    pub workers: usize,
    /// Threads that compute at once, over all jobs.
    pub threads: usize,
    /// Bytes for running jobs, of which the express lane has an eighth.
    pub memory: u64,
}

#[derive(Clone, Debug)]
pub struct Ticket {
    pub id: String,
    pub owner: Option<String>,
    pub demand: Demand,
    /// The memory that it takes while it waits.
    pub row_bytes: u64,
    /// The most threads that it can use.
    pub threads: usize,
    /// It fails if the process dies again, so it does not run beside another that may be the cause.
    pub is_on_last_attempt: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Lane {
    Express,
    Regular,
    /// Began in the express lane. Its memory counts against the regular lane's.
    Overdue,
}

struct Running {
    ticket: Ticket,
    lane: Lane,
    is_small: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Load {
    pub queued: usize,
    pub running: usize,
    pub memory: u64,
}

pub struct Scheduler {
    capacity: Capacity,
    /// In order of arrival.
    queued: Vec<Ticket>,
    /// Positions in `queued`, in the order that they would start.
    order: Vec<usize>,
    /// In order of starting.
    running: Vec<Running>,
    /// For each owner, the count of all starts when a job of theirs last started.
    last_served: HashMap<Option<String>, u64>,
    starts: u64,
}

impl Capacity {
    fn workers_in(self, lane: Lane) -> usize {
        match lane {
            // Half the threads at most, so that a stream of small jobs does not stop the large ones.
            Lane::Express => (self.threads / 2).max(1),
            Lane::Regular | Lane::Overdue => self.workers,
        }
    }

    fn memory_in(self, lane: Lane) -> u64 {
        match lane {
            Lane::Express => self.memory / 8,
            Lane::Regular | Lane::Overdue => self.memory - self.memory / 8,
        }
    }

    fn is_small(self, demand: Demand) -> bool {
        demand.seconds < SMALL_SECONDS && demand.bytes <= self.memory_in(Lane::Express)
    }
}

impl Scheduler {
    pub fn new(capacity: Capacity) -> Self {
        let last_served = HashMap::new();
        Self { capacity, queued: Vec::new(), order: Vec::new(), running: Vec::new(), last_served, starts: 0 }
    }

    pub fn enqueue(&mut self, ticket: Ticket) {
        self.order.push(self.queued.len());
        self.queued.push(ticket);
    }

    /// Takes a job out of the queue, and says whether it was there.
    pub fn withdraw(&mut self, id: &str) -> bool {
        let found = self.queued.extract_if(.., |ticket| ticket.id == id).next().is_some();
        self.reorder();
        found
    }

    pub fn finish(&mut self, id: &str) {
        self.running.retain(|job| job.ticket.id != id);
    }

    pub fn is_taken_for_small(&self, id: &str) -> bool {
        self.running.iter().any(|job| job.ticket.id == id && job.is_small)
    }

    /// Takes the express worker, and the first call on threads, from a job that has turned out not to be small.
    pub fn demote(&mut self, id: &str) {
        if let Some(job) = self.running.iter_mut().find(|job| job.ticket.id == id) {
            job.is_small = false;
            if job.lane == Lane::Express {
                job.lane = Lane::Overdue;
            }
        }
    }

    /// Starts every job that can start, and returns their ids. `admit` sets a job's bytes aside, unless
    /// requests hold them.
    pub fn advance<T>(&mut self, mut admit: impl FnMut(u64) -> Option<T>) -> Vec<(String, T)> {
        let mut started = Vec::new();
        // An owner whose job is not admitted is passed over, or their own slow download could stop everyone.
        let mut passed_over = [HashSet::new(), HashSet::new()];
        loop {
            self.reorder();
            let [express, regular] = &mut passed_over;
            let (at, lane, passed_over) = match (self.next_express(express), self.next_regular(regular)) {
                (Some(at), _) => (at, Lane::Express, express),
                (None, Some(at)) if self.has_memory_for(at, Lane::Regular) => (at, Lane::Regular, regular),
                _ => return started,
            };
            let Some(admitted) = admit(self.queued[at].demand.bytes) else {
                passed_over.insert(self.queued[at].owner.clone());
                continue;
            };
            let ticket = self.queued.remove(at);
            self.starts += 1;
            self.last_served.insert(ticket.owner.clone(), self.starts);
            started.push((ticket.id.clone(), admitted));
            self.running.push(Running { is_small: self.capacity.is_small(ticket.demand), ticket, lane });
        }
    }

    /// The threads that each running job may use now. A job with none pauses.
    pub fn shares(&self) -> impl Iterator<Item = (&str, usize)> {
        let mut shares = vec![0; self.running.len()];
        let mut by_owner = HashMap::<_, usize>::new();
        // A thread for each of the oldest small jobs, whichever lane they found free.
        let small = (0..self.running.len()).filter(|&at| self.running[at].is_small);
        let mut urgent = small.take(self.capacity.workers_in(Lane::Express));
        for _ in 0..self.capacity.threads {
            // Then each to the owner who has fewest, and to their job with fewest.
            let fairest = || {
                let wanting = (0..shares.len()).filter(|&at| shares[at] < self.running[at].ticket.threads);
                wanting.min_by_key(|&at| (by_owner.get(&self.running[at].ticket.owner), shares[at]))
            };
            let Some(at) = urgent.next().or_else(fairest) else { break };
            shares[at] += 1;
            *by_owner.entry(&self.running[at].ticket.owner).or_default() += 1;
        }
        self.running.iter().map(|job| job.ticket.id.as_str()).zip(shares)
    }

    /// From 1. A small job counts only the small ones before it, since it passes the others.
    pub fn position(&self, id: &str) -> Option<usize> {
        let place = self.in_order().position(|(_, ticket)| ticket.id == id)?;
        let is_small = |ticket: &Ticket| self.capacity.is_small(ticket.demand);
        if is_small(&self.queued[self.order[place]]) {
            Some(self.in_order().take(place + 1).filter(|(_, ticket)| is_small(ticket)).count())
        } else {
            Some(place + 1)
        }
    }

    /// How many jobs an owner has queued, and the bytes that they take meanwhile.
    pub fn queued_by(&self, owner: Option<&str>) -> (usize, u64) {
        let own = self.queued.iter().filter(|ticket| ticket.owner.as_deref() == owner);
        own.fold((0, 0), |(count, bytes), ticket| (count + 1, bytes + ticket.row_bytes))
    }

    pub fn load(&self) -> Load {
        let memory = self.running.iter().map(|job| job.ticket.demand.bytes).sum();
        Load { queued: self.queued.len(), running: self.running.len(), memory }
    }

    /// The small job whose turn it is, if there is room for it.
    fn next_express(&self, passed_over: &HashSet<Option<String>>) -> Option<usize> {
        // An owner's overdue jobs are bounded, and must run out for a job that waits for their memory.
        let waits_for_memory =
            self.next_regular(&HashSet::new()).is_some_and(|at| !self.has_memory_for(at, Lane::Regular));
        let max_overdue = if waits_for_memory { 1 } else { self.capacity.workers_in(Lane::Overdue) };
        let may_enter = |ticket: &Ticket| {
            self.capacity.is_small(ticket.demand)
                && self.in_lane(Lane::Overdue).filter(|overdue| overdue.owner == ticket.owner).count() < max_overdue
                && !passed_over.contains(&ticket.owner)
        };
        self.next_in(Lane::Express, may_enter).filter(|&at| self.has_memory_for(at, Lane::Express))
    }

    fn next_regular(&self, passed_over: &HashSet<Option<String>>) -> Option<usize> {
        self.next_in(Lane::Regular, |ticket| !passed_over.contains(&ticket.owner))
    }

    /// The job whose turn it is in a lane, if the lane has a free worker.
    fn next_in(&self, lane: Lane, may_enter: impl Fn(&Ticket) -> bool) -> Option<usize> {
        if self.in_lane(lane).count() >= self.capacity.workers_in(lane) {
            return None;
        }
        let has_suspect = self.running.iter().any(|job| job.ticket.is_on_last_attempt);
        let may_start = |ticket: &Ticket| may_enter(ticket) && !(has_suspect && ticket.is_on_last_attempt);
        self.in_order().find(|(_, ticket)| may_start(ticket)).map(|(at, _)| at)
    }

    /// A job that needs more than the lane has runs alone. Nothing passes one that waits for other jobs'
    /// memory, or a stream of lesser jobs could keep it waiting for ever.
    fn has_memory_for(&self, at: usize, lane: Lane) -> bool {
        let sharing = self.running.iter().filter(|job| (job.lane == Lane::Express) == (lane == Lane::Express));
        let used: u64 = sharing.map(|job| job.ticket.demand.bytes).sum();
        used == 0 || used + self.queued[at].demand.bytes <= self.capacity.memory_in(lane)
    }

    /// Ranks each queued job by how many of its owner's would be running or before it.
    fn reorder(&mut self) {
        let mut ahead = HashMap::<_, usize>::new();
        for Running { ticket, .. } in &self.running {
            *ahead.entry(&ticket.owner).or_default() += 1;
        }
        let mut ranks: Vec<_> = (self.queued.iter().enumerate())
            .map(|(at, ticket)| {
                let count = ahead.entry(&ticket.owner).or_default();
                *count += 1;
                (*count, self.last_served.get(&ticket.owner), at)
            })
            .collect();
        ranks.sort_unstable();
        self.order = ranks.into_iter().map(|(.., at)| at).collect();
    }

    fn in_order(&self) -> impl Iterator<Item = (usize, &Ticket)> {
        self.order.iter().map(|&at| (at, &self.queued[at]))
    }

    fn in_lane(&self, lane: Lane) -> impl Iterator<Item = &Ticket> {
        self.running.iter().filter(move |job| job.lane == lane).map(|job| &job.ticket)
    }
}
