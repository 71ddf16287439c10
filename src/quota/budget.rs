//! An amount of something scarce, and whose turn it is to have some.
//!
//! Three rules keep one owner from blocking another:
//!
//! 1. An owner may hold no more than stays free: half of the budget alone, a third beside another as
//!    greedy, and so on. Only the owner's oldest request is exempt, so that large work can run at all.
//! 2. Large claims leave a tenth of the budget to small ones.
//! 3. While an owner who holds nothing waits, those who hold something get no more large claims.

use std::collections::{HashMap, HashSet, VecDeque};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use tokio::sync::oneshot;

use crate::fault::lock;
use crate::problem::{Code, Problem};

type Owner = Option<Arc<str>>;

pub struct Budget {
    /// What it is a budget of, for messages.
    name: &'static str,
    patience: Duration,
    ledger: Mutex<Ledger>,
}

/// One request or job.
#[derive(Clone)]
pub struct Claimant {
    pub owner: Owner,
    pub id: u64,
}

/// Goes back to its budget when dropped.
pub struct Grant {
    budget: Arc<Budget>,
    claim: Claim,
}

#[derive(Clone)]
struct Claim {
    claimant: Claimant,
    class: Class,
    amount: u64,
}

/// An owner has a share in each class, so that their large work does not hold up their small.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Class {
    /// What a request costs by being under way.
    Entry,
    Small,
    Large,
    /// Has no share, since the scheduler gives owners their turns.
    Job,
}

struct Ledger {
    capacity: u64,
    held: u64,
    holdings: HashMap<(Owner, Class), Holding>,
    /// In order of turns.
    waiting: Vec<(Claim, oneshot::Sender<Grant>)>,
}

#[derive(Default)]
struct Holding {
    amount: u64,
    /// The claimant of each grant, oldest first.
    claimants: VecDeque<u64>,
}

impl Budget {
    pub fn new(name: &'static str, capacity: u64, patience: Duration) -> Arc<Self> {
        let ledger = Ledger { capacity, held: 0, holdings: HashMap::new(), waiting: Vec::new() };
        Arc::new(Self { name, patience, ledger: ledger.into() })
    }

    pub fn held(&self) -> u64 {
        lock(&self.ledger).held
    }

    pub fn free(&self) -> u64 {
        lock(&self.ledger).free()
    }

    /// The largest claim that is granted beside a few small ones.
    pub fn most(&self) -> u64 {
        let ledger = lock(&self.ledger);
        ledger.capacity - ledger.kept_for_small() - ledger.largest_small()
    }

    /// Grants a request's entry at once, or refuses it.
    pub fn enter(self: &Arc<Self>, claimant: &Claimant, amount: u64) -> Result<Grant, Problem> {
        let claim = Claim { claimant: claimant.clone(), class: Class::Entry, amount };
        self.take(&claim).ok_or_else(|| self.refusal(&claim))
    }

    /// A job that was accepted under a higher limit takes the most that there is.
    pub fn take_for_job(self: &Arc<Self>, claimant: &Claimant, amount: u64) -> Option<Grant> {
        self.take(&Claim { claimant: claimant.clone(), class: Class::Job, amount: amount.min(self.most()) })
    }

    pub async fn wait_for(self: &Arc<Self>, claimant: &Claimant, amount: u64) -> Result<Grant, Problem> {
        let class = if amount <= lock(&self.ledger).largest_small() { Class::Small } else { Class::Large };
        let claim = Claim { claimant: claimant.clone(), class, amount };
        let (sender, granted) = oneshot::channel();
        // Dropped last, however the wait ends: a claim that gives up may have kept others waiting.
        let _on_leaving = ServeOnDrop(self);
        self.change(|ledger| ledger.waiting.push((claim.clone(), sender)));
        tokio::time::timeout(self.patience, granted).await.ok().and_then(Result::ok).ok_or_else(|| self.refusal(&claim))
    }

    fn take(self: &Arc<Self>, claim: &Claim) -> Option<Grant> {
        let mut ledger = lock(&self.ledger);
        (ledger.has_room_for(claim) && ledger.is_within_share(claim)).then(|| {
            ledger.record(claim);
            Grant { budget: self.clone(), claim: claim.clone() }
        })
    }

    /// Makes a change, then grants every waiting claim whose turn has come.
    fn change(self: &Arc<Self>, change: impl FnOnce(&mut Ledger)) {
        let served = {
            let mut ledger = lock(&self.ledger);
            change(&mut ledger);
            ledger.serve()
        };
        // Outside the lock, since a grant that nobody awaits any more comes straight back.
        for (claim, sender) in served {
            sender.send(Grant { budget: self.clone(), claim }).ok();
        }
    }

    fn refusal(&self, claim: &Claim) -> Problem {
        let name = self.name;
        if lock(&self.ledger).is_within_share(claim) {
            let detail = format!("Other work is using the service's {name}. Try again in a few seconds.");
            Problem::new(Code::Busy, detail)
        } else {
            let detail = format!(
                "Your other requests are using your share of the service's {name}. Let them finish, then try again."
            );
            Problem::new(Code::TooManyRequests, detail)
        }
    }
}

struct ServeOnDrop<'a>(&'a Arc<Budget>);

impl Drop for ServeOnDrop<'_> {
    fn drop(&mut self) {
        self.0.change(|_| ());
    }
}

impl Grant {
    pub fn amount(&self) -> u64 {
        self.claim.amount
    }
}

impl Drop for Grant {
    fn drop(&mut self) {
        self.budget.change(|ledger| ledger.release(&self.claim));
    }
}

impl Claim {
    fn holder(&self) -> (Owner, Class) {
        (self.claimant.owner.clone(), self.class)
    }
}

impl Ledger {
    fn free(&self) -> u64 {
        self.capacity - self.held
    }

    fn kept_for_small(&self) -> u64 {
        self.capacity / 10
    }

    fn largest_small(&self) -> u64 {
        self.kept_for_small() / 2
    }

    fn has_room_for(&self, claim: &Claim) -> bool {
        let kept = if claim.amount > self.largest_small() { self.kept_for_small() } else { 0 };
        claim.amount.saturating_add(kept) <= self.free()
    }

    fn is_within_share(&self, claim: &Claim) -> bool {
        let would_stay_free = self.free().saturating_sub(claim.amount);
        self.is_exempt(claim) || self.holdings[&claim.holder()].amount + claim.amount <= would_stay_free
    }

    /// The oldest request may also add to what it holds, or two of one owner could wait for each other.
    fn is_exempt(&self, claim: &Claim) -> bool {
        let is_oldest_in = |class| {
            let holding = self.holdings.get(&(claim.claimant.owner.clone(), class));
            holding.is_some_and(|holding| holding.claimants.front() == Some(&claim.claimant.id))
        };
        claim.class == Class::Job
            || !self.holdings.contains_key(&claim.holder())
            || is_oldest_in(claim.class)
            || is_oldest_in(Class::Large)
    }

    fn serve(&mut self) -> Vec<(Claim, oneshot::Sender<Grant>)> {
        let mut served = Vec::new();
        // An owner's large claims keep their order, or a stream of lesser ones could starve the greatest.
        let (mut owners_in_line, mut newcomer_waits) = (HashSet::new(), false);
        for (claim, sender) in std::mem::take(&mut self.waiting) {
            if sender.is_closed() {
                continue;
            }
            let (is_large, is_exempt) = (claim.class == Class::Large, self.is_exempt(&claim));
            let gives_way =
                is_large && !is_exempt && (newcomer_waits || owners_in_line.contains(&claim.claimant.owner));
            if !gives_way && self.has_room_for(&claim) && self.is_within_share(&claim) {
                self.record(&claim);
                served.push((claim, sender));
                continue;
            }
            if is_large {
                newcomer_waits |= is_exempt;
                owners_in_line.insert(claim.claimant.owner.clone());
            }
            self.waiting.push((claim, sender));
        }
        served
    }

    fn record(&mut self, claim: &Claim) {
        self.held += claim.amount;
        let holding = self.holdings.entry(claim.holder()).or_default();
        holding.amount += claim.amount;
        holding.claimants.push_back(claim.claimant.id);
    }

    fn release(&mut self, claim: &Claim) {
        self.held -= claim.amount;
        let holding = self.holdings.get_mut(&claim.holder()).expect("every grant is recorded");
        holding.amount -= claim.amount;
        if let Some(at) = holding.claimants.iter().rposition(|&id| id == claim.claimant.id) {
            holding.claimants.remove(at);
        }
        if holding.claimants.is_empty() {
            self.holdings.remove(&claim.holder());
        }
        // Having had a turn, the owner goes to the back of the line.
        let holder = claim.holder();
        self.waiting.sort_by_key(|(waiting, _)| waiting.holder() == holder);
    }
}
