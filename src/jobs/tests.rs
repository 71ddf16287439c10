//! Real jobs on a real store, held at a gate so that each test decides what happens next.

use std::sync::mpsc as blocking_channel;

use tokio::sync::mpsc;

use super::*;
use crate::analysis::Spec;
use crate::quota::Quota;
use crate::store::{Dataset, Deletion, Folder, Labels};
use crate::table;

/// What a job does once it is let through the gate.
enum Then {
    Run,
    Fail,
    Panic,
    /// Computes everything, whether or not it was cancelled meanwhile.
    Finish,
}

struct Bench {
    jobs: Arc<Jobs>,
    dataset: Dataset,
    allowance: Allowance,
    gate: mpsc::UnboundedReceiver<blocking_channel::Sender<Then>>,
    _folder: tempfile::TempDir,
}

impl Bench {
    /// Every job is small, so two run at once: one in each lane.
    async fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let store =
            Store::open(Folder::create(folder.path()).unwrap(), Default::default(), Quota::unlimited()).await.unwrap();
        let allowance = store.quota().admit_request(None, 0).unwrap();
        let table = table::read(b"x1,y1\n2,1\n3,4\n5,3\n", &Default::default(), &Default::default()).unwrap();
        let drafter = store.clone();
        let draft = move || {
            drafter.draft_dataset(table.description().clone(), table.chunks().map(Ok), None, Default::default())
        };
        let draft = allowance.blocking(draft).await.unwrap();
        let dataset = store.add_dataset(draft).await.unwrap();

        let (arrivals, gate) = mpsc::unbounded_channel();
        let engine = move |plan: &Plan, monitor: &Monitor| {
            let (opener, orders) = blocking_channel::channel();
            arrivals.send(opener).unwrap();
            match orders.recv().unwrap_or(Then::Fail) {
                Then::Run => plan.run(monitor),
                Then::Fail => Err(Problem::new(Code::SolverFailure, "injected")),
                Then::Panic => panic!("injected"),
                Then::Finish => plan.run(&Monitor::default()),
            }
        };
        let capacity = Capacity { workers: 1, threads: 2, memory: 1 << 40 };
        let limits = Limits { capacity, max_queued: 10, max_job_seconds: 1e9 };
        let jobs = Jobs::start_with(store, limits, Box::new(engine)).await.unwrap();
        Self { jobs, dataset, allowance, gate, _folder: folder }
    }

    async fn submit(&self) -> String {
        let spec = Spec { dataset: Some(self.dataset.id.clone()), ..Spec::default() };
        self.jobs
            .submit(
                &Caller::ANYONE,
                Submission { spec, labels: Default::default(), upload: None, idempotency: None },
                &self.allowance,
            )
            .await
            .unwrap()
    }

    /// Submits a job and waits until it stands at the gate.
    async fn start(&mut self) -> (String, blocking_channel::Sender<Then>) {
        (self.submit().await, self.gate.recv().await.unwrap())
    }

    /// The job as it is stored once it has ended.
    async fn stored_ending(&self, id: &str) -> Option<Job> {
        self.jobs.ended(id).await;
        self.jobs.store.job(&Caller::ANYONE, id, &self.allowance).await.unwrap()
    }
}

#[tokio::test]
async fn a_panic_or_a_solver_failure_ends_one_job_and_frees_its_worker() {
    for (fault, code) in [(Then::Panic, Code::Internal), (Then::Fail, Code::SolverFailure)] {
        let mut bench = Bench::new().await;
        let ((faulty, faulty_gate), (beside, beside_gate)) = (bench.start().await, bench.start().await);
        let behind = bench.submit().await;
        assert_eq!(bench.jobs.current(&bench.jobs.live(&behind).unwrap()).queue_position, Some(1));

        faulty_gate.send(fault).unwrap();
        let failed = bench.stored_ending(&faulty).await.unwrap();
        assert_eq!((failed.status, failed.error.unwrap().code), (JobStatus::Failed, code));
        bench.gate.recv().await.unwrap().send(Then::Run).unwrap();
        beside_gate.send(Then::Run).unwrap();
        for id in [beside, behind] {
            assert_eq!(bench.stored_ending(&id).await.unwrap().summary.unwrap().efficient, Some(2));
        }
    }
}

#[tokio::test]
async fn a_cancel_that_comes_as_the_work_ends_leaves_no_results() {
    let mut bench = Bench::new().await;
    let (id, gate) = bench.start().await;
    // The cancel is polled first, and so is under way when the gate opens.
    tokio::join!(biased; bench.jobs.cancel(&id), async { gate.send(Then::Finish).unwrap() });
    let job = bench.stored_ending(&id).await.unwrap();
    assert_eq!(job.status, JobStatus::Cancelled);
    assert_eq!(bench.jobs.store.frontier(&job, &bench.allowance).await.unwrap_err().code, Code::NoResults);
}

#[tokio::test]
async fn a_job_deleted_under_its_worker_does_not_come_back() {
    let mut bench = Bench::new().await;
    let (id, gate) = bench.start().await;
    bench
        .jobs
        .store
        .delete_datasets(
            &Caller::ANYONE,
            std::slice::from_ref(&bench.dataset.id),
            Deletion { cascade: true, is_dry_run: false },
        )
        .await
        .unwrap();
    gate.send(Then::Run).unwrap();
    assert!(bench.stored_ending(&id).await.is_none());
    assert!(bench.jobs.get(&Caller::ANYONE, &id, &bench.allowance).await.unwrap().is_none());
}

#[tokio::test]
async fn shutting_down_requeues_what_ran_and_starts_nothing_more() {
    let mut bench = Bench::new().await;
    let ((first, first_gate), (second, second_gate)) = (bench.start().await, bench.start().await);
    let third = bench.submit().await;
    tokio::join!(biased; bench.jobs.shut_down(), async {
        first_gate.send(Then::Run).unwrap();
        second_gate.send(Then::Finish).unwrap();
    });
    let stored = bench.jobs.store.unfinished_jobs().await.unwrap();
    let states: Vec<_> = stored.into_iter().map(|job| (job.id, job.status, job.attempts)).collect();
    assert_eq!(states, [first, second, third].map(|id| (id, JobStatus::Queued, 0)));
    assert!(bench.gate.is_empty());
}

#[tokio::test]
async fn a_job_starts_once_the_memory_that_a_request_held_is_free() {
    let mut bench = Bench::new().await;
    let quota = bench.jobs.store.quota().clone();
    let mut hogs = vec![quota.admit_job(u64::MAX).unwrap()];
    hogs.extend((20..62).rev().flat_map(|power| [(); 4].map(|()| quota.admit_job(1 << power))).flatten());
    let id = bench.submit().await;
    assert_eq!(lock(&bench.jobs.state).scheduler.position(&id), Some(1));
    drop(hogs);
    bench.gate.recv().await.unwrap().send(Then::Run).unwrap();
    assert_eq!(bench.stored_ending(&id).await.unwrap().status, JobStatus::Succeeded);
}

#[tokio::test]
async fn the_cause_of_a_failure_is_withheld_from_those_who_may_not_read_the_data() {
    let mut bench = Bench::new().await;
    let spec = Spec { dataset: Some(bench.dataset.id.clone()), shared: Some(true), ..Spec::default() };
    let submission =
        Submission { spec, labels: Labels { shared: true, ..Labels::default() }, upload: None, idempotency: None };
    let id = bench.jobs.submit(&Caller::ANYONE, submission, &bench.allowance).await.unwrap();
    bench.gate.recv().await.unwrap().send(Then::Fail).unwrap();
    bench.jobs.ended(&id).await;
    for (caller, may_read) in [(Caller::ANYONE, true), (Caller { name: Some("bob".into()), admin: false }, false)] {
        let error = bench.jobs.get(&caller, &id, &bench.allowance).await.unwrap().unwrap().error.unwrap();
        assert_eq!((error.code, error.detail == "injected"), (Code::SolverFailure, may_read));
    }
}
