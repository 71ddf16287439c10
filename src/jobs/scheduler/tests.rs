use proptest::prelude::*;

use super::*;

const SMALL: f64 = 0.01;
const LARGE: f64 = 60.0;

fn scheduler(workers: usize, threads: usize) -> Scheduler {
    Scheduler::new(Capacity { workers, threads, memory: 800 })
}

/// The first letter of the id is the owner.
fn ticket(id: &str, seconds: f64) -> Ticket {
    let demand = Demand { seconds, bytes: 1 };
    Ticket {
        id: id.into(),
        owner: Some(id[..1].into()),
        demand,
        row_bytes: 0,
        threads: usize::MAX,
        is_on_last_attempt: false,
    }
}

fn advance(scheduler: &mut Scheduler) -> Vec<String> {
    scheduler.advance(Some).into_iter().map(|(id, _)| id).collect()
}

fn submit(scheduler: &mut Scheduler, tickets: impl IntoIterator<Item = Ticket>) -> Vec<String> {
    let submit_one = |ticket| {
        scheduler.enqueue(ticket);
        advance(scheduler)
    };
    tickets.into_iter().flat_map(submit_one).collect()
}

fn finish(scheduler: &mut Scheduler, id: &str) -> Vec<String> {
    scheduler.finish(id);
    advance(scheduler)
}

fn shares(scheduler: &Scheduler) -> Vec<(&str, usize)> {
    scheduler.shares().collect()
}

#[test]
fn the_next_worker_goes_to_the_owner_with_least_running() {
    let mut scheduler = scheduler(2, 2);
    assert_eq!(submit(&mut scheduler, ["a1", "a2", "a3", "a4", "b1", "b2"].map(|id| ticket(id, LARGE))), ["a1", "a2"]);
    assert_eq!(["b1", "b2", "a3", "a4"].map(|id| scheduler.position(id).unwrap()), [1, 2, 3, 4]);
    assert_eq!(finish(&mut scheduler, "a1"), ["b1"]);
    assert_eq!(finish(&mut scheduler, "a2"), ["a3"]);
    assert_eq!(finish(&mut scheduler, "b1"), ["b2"]);
}

#[test]
fn owners_take_turns_on_a_single_worker() {
    let mut scheduler = scheduler(1, 1);
    submit(&mut scheduler, ["a1", "a2", "a3", "b1", "b2"].map(|id| ticket(id, LARGE)));
    for (finished, next) in [("a1", "b1"), ("b1", "a2"), ("a2", "b2"), ("b2", "a3")] {
        assert_eq!(finish(&mut scheduler, finished), [next]);
    }
}

#[test]
fn a_small_job_starts_at_once_and_borrows_a_thread() {
    let mut scheduler = scheduler(2, 2);
    submit(&mut scheduler, ["a1", "a2", "a3"].map(|id| ticket(id, LARGE)));
    assert_eq!(submit(&mut scheduler, ["b1", "a4"].map(|id| ticket(id, SMALL))), ["b1"]);
    assert_eq!(shares(&scheduler), [("a1", 1), ("a2", 0), ("b1", 1)]);
    assert_eq!(scheduler.position("a4"), Some(1));
    assert_eq!(finish(&mut scheduler, "b1"), ["a4"]);
    finish(&mut scheduler, "a4");
    assert_eq!(shares(&scheduler), [("a1", 1), ("a2", 1)]);
}

#[test]
fn a_small_job_on_a_regular_worker_is_not_left_paused_behind_large_ones() {
    let mut scheduler = scheduler(3, 2);
    submit(&mut scheduler, [ticket("a1", LARGE), ticket("a2", LARGE), ticket("a3", SMALL), ticket("a4", SMALL)]);
    finish(&mut scheduler, "a3");
    assert_eq!(shares(&scheduler), [("a1", 1), ("a2", 0), ("a4", 1)]);
}

#[test]
fn one_job_has_every_thread_and_several_share_them_by_owner() {
    let mut scheduler = scheduler(4, 8);
    submit(&mut scheduler, [ticket("a1", LARGE)]);
    assert_eq!(shares(&scheduler), [("a1", 8)]);
    submit(&mut scheduler, [ticket("a2", LARGE), ticket("b1", LARGE)]);
    assert_eq!(shares(&scheduler), [("a1", 2), ("a2", 2), ("b1", 4)]);
    submit(&mut scheduler, [Ticket { threads: 1, ..ticket("c1", LARGE) }]);
    assert_eq!(shares(&scheduler), [("a1", 2), ("a2", 2), ("b1", 3), ("c1", 1)]);
}

#[test]
fn a_job_waits_for_memory_and_only_small_ones_pass_it() {
    let needing = |id, bytes| Ticket { demand: Demand { seconds: LARGE, bytes }, ..ticket(id, LARGE) };
    let mut scheduler = scheduler(4, 4);
    let tickets = [needing("a1", 500), needing("a2", 5000), needing("a3", 10), ticket("a4", SMALL)];
    assert_eq!(submit(&mut scheduler, tickets), ["a1", "a4"]);
    assert_eq!(finish(&mut scheduler, "a1"), ["a2"]);
    assert_eq!(finish(&mut scheduler, "a2"), ["a3"]);
}

#[test]
fn a_job_wrongly_taken_for_small_gives_up_the_express_lane() {
    let mut scheduler = scheduler(1, 2);
    submit(&mut scheduler, [ticket("a1", LARGE), ticket("a2", SMALL), ticket("b1", SMALL)]);
    assert!(scheduler.is_taken_for_small("a2") && !scheduler.is_taken_for_small("a1"));
    scheduler.demote("a2");
    assert_eq!(advance(&mut scheduler), ["b1"]);
    assert_eq!(submit(&mut scheduler, ["a3", "c1"].map(|id| ticket(id, SMALL))), [""; 0]);
    scheduler.demote("b1");
    assert_eq!(advance(&mut scheduler), ["c1"]);
    assert_eq!(finish(&mut scheduler, "c1"), [""; 0], "an owner's overdue jobs must stay bounded");
    assert_eq!(finish(&mut scheduler, "a2"), ["a3"]);
}

/// Steps through seconds. Owner `a` has forty jobs that are taken for small and last five seconds each, and
/// `late` comes in the tenth. Returns how long it waits.
fn wait_behind_misjudged_jobs(mut scheduler: Scheduler, late: Ticket) -> usize {
    let misjudged = (0..40).map(|number| ticket(&format!("a{number}"), SMALL));
    let mut starts: Vec<_> = submit(&mut scheduler, misjudged).into_iter().map(|id| (id, 0)).collect();
    for second in 1.. {
        for (id, start) in &starts {
            match second - start {
                2 => scheduler.demote(id),
                5 => scheduler.finish(id),
                _ => {}
            }
        }
        if second == 10 {
            scheduler.enqueue(late.clone());
        }
        starts.extend(advance(&mut scheduler).into_iter().map(|id| (id, second)));
        if starts.iter().any(|(id, _)| *id == late.id) {
            return second - 10;
        }
    }
    unreachable!()
}

#[test]
fn jobs_wrongly_taken_for_small_keep_no_other_owner_waiting() {
    let hungry = Ticket { demand: Demand { seconds: LARGE, bytes: 800 }, ..ticket("b1", LARGE) };
    for (workers, threads) in [(1, 1), (1, 2), (2, 2), (4, 8), (4, 64)] {
        for (late, max_seconds) in [(ticket("b1", SMALL), 2), (ticket("b1", LARGE), 5), (hungry.clone(), 10)] {
            let waited = wait_behind_misjudged_jobs(scheduler(workers, threads), late.clone());
            assert!(waited <= max_seconds, "{late:?} waited {waited} s with {workers} workers and {threads} threads");
        }
    }
}

#[test]
fn a_job_whose_memory_is_held_by_requests_is_passed_by_other_owners_only() {
    let mut scheduler = scheduler(3, 3);
    for (id, bytes) in [("a1", 500), ("a2", 10), ("b1", 20)] {
        scheduler.enqueue(Ticket { demand: Demand { seconds: LARGE, bytes }, ..ticket(id, LARGE) });
    }
    assert_eq!(scheduler.advance(|bytes| (bytes < 100).then_some(bytes)), [("b1".into(), 20)]);
    assert_eq!(advance(&mut scheduler), ["a1", "a2"]);
}

#[test]
fn two_jobs_on_their_last_attempt_do_not_run_together() {
    let last = |id| Ticket { is_on_last_attempt: true, ..ticket(id, LARGE) };
    let mut scheduler = scheduler(3, 3);
    assert_eq!(submit(&mut scheduler, [last("a1"), last("b1"), ticket("c1", LARGE)]), ["a1", "c1"]);
    assert_eq!(finish(&mut scheduler, "a1"), ["b1"]);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn every_job_starts_once_and_threads_are_all_used_but_never_exceeded(
        workers in 1..4usize,
        threads in 1..9usize,
        jobs in prop::collection::vec(("[abc]", any::<bool>(), 1..900u64, 1..5usize, any::<Option<usize>>()), 1..40),
    ) {
        let mut scheduler = scheduler(workers, threads);
        let mut started = Vec::new();
        for (number, (owner, is_small, bytes, wanted, finishing)) in jobs.iter().enumerate() {
            let demand = Demand { seconds: if *is_small { SMALL } else { LARGE }, bytes: *bytes };
            let ticket = Ticket { demand, threads: *wanted, ..ticket(&format!("{owner}{number}"), 0.0) };
            started.extend(submit(&mut scheduler, [ticket]));
            let wanted: usize = scheduler.running.iter().map(|job| job.ticket.threads).sum();
            prop_assert_eq!(scheduler.shares().map(|(_, share)| share).sum::<usize>(), wanted.min(threads));
            prop_assert!(scheduler.in_lane(Lane::Regular).count() <= workers);
            prop_assert!(scheduler.load().memory <= 800 || scheduler.in_lane(Lane::Regular).count() == 1);
            if let Some(pick) = finishing {
                let id = scheduler.running[pick % scheduler.running.len()].ticket.id.clone();
                started.extend(finish(&mut scheduler, &id));
            }
        }
        while let Some(id) = scheduler.running.first().map(|job| job.ticket.id.clone()) {
            started.extend(finish(&mut scheduler, &id));
        }
        started.sort_by_key(|id| id[1..].parse::<usize>().unwrap());
        let submitted: Vec<_> = jobs.iter().enumerate().map(|(number, job)| format!("{}{number}", job.0)).collect();
        prop_assert_eq!(started, submitted);
    }
}
