use futures_util::FutureExt;
use futures_util::future::BoxFuture;
use proptest::prelude::*;

use super::*;

/// A budget of 1,000 MiB: claims of up to 50 are small, and one may have 850.
fn quota(patience: Duration) -> Arc<Quota> {
    Quota::new(1000 * MIB + PROGRAM_BYTES, 2, patience)
}

fn patient_quota() -> Arc<Quota> {
    quota(Duration::from_secs(3600))
}

/// A request that asks for memory, and has it once its turn has come.
struct Request {
    allowance: Allowance,
    asking: Option<BoxFuture<'static, Result<(), Problem>>>,
}

impl Request {
    fn new(quota: &Arc<Quota>, owner: &str, mebibytes: u64) -> Self {
        let mut request = Self { allowance: quota.admit_request(Some(owner), 0).unwrap(), asking: None };
        request.ask(mebibytes);
        request
    }

    fn ask(&mut self, mebibytes: u64) {
        let allowance = self.allowance.clone();
        self.asking = Some(tokio::task::unconstrained(async move { allowance.hold(mebibytes * MIB).await }).boxed());
        self.is_granted();
    }

    fn is_granted(&mut self) -> bool {
        self.asking.take_if(|asking| asking.now_or_never().map(Result::unwrap).is_some());
        self.asking.is_none()
    }
}

fn granted<const N: usize>(requests: [&mut Request; N]) -> [bool; N] {
    requests.map(Request::is_granted)
}

#[tokio::test]
async fn an_owner_holds_no_more_than_stays_free() {
    let quota = patient_quota();
    let mut greedy: Vec<_> = (0..9).map(|_| Request::new(&quota, "ada", 99)).collect();
    assert_eq!(greedy.iter_mut().map(Request::is_granted).filter(|&has| has).count(), 5);
    assert!(Request::new(&quota, "bob", 300).is_granted());
    assert!(Request::new(&quota, "ada", 1).is_granted(), "her small requests have a share of their own");
    greedy.remove(0);
    assert!(greedy[4].is_granted());
}

#[tokio::test]
async fn small_claims_pass_while_the_largest_is_held() {
    let quota = patient_quota();
    let _job = quota.admit_job(u64::MAX).unwrap();
    let (mut large, mut small) = (Request::new(&quota, "ada", 51), Request::new(&quota, "bob", 50));
    assert_eq!(granted([&mut large, &mut small]), [false, true]);
    assert!(quota.admit_job(10 * MIB).is_some() && quota.admit_job(51 * MIB).is_none());
}

#[tokio::test]
async fn an_owner_who_waits_goes_before_the_backlog_of_another() {
    let quota = patient_quota();
    let [first, second, mut third] = [(); 3].map(|()| Request::new(&quota, "ada", 200));
    let mut bobs = Request::new(&quota, "bob", 800);
    drop(first);
    assert_eq!(granted([&mut third, &mut bobs]), [false, false]);
    drop(second);
    assert_eq!(granted([&mut third, &mut bobs]), [false, true]);
    drop(bobs);
    assert!(third.is_granted());
}

#[tokio::test]
async fn a_claim_that_gives_up_lets_those_behind_it_pass() {
    let quota = patient_quota();
    let (_held, leaving) = (Request::new(&quota, "ada", 200), Request::new(&quota, "bob", 800));
    let mut behind = Request::new(&quota, "ada", 100);
    assert!(!behind.is_granted());
    drop(leaving);
    assert!(behind.is_granted());
}

#[tokio::test]
async fn two_requests_of_one_owner_that_need_more_do_not_wait_for_each_other() {
    let quota = patient_quota();
    let [mut older, mut newer] = [(); 2].map(|()| Request::new(&quota, "ada", 200));
    newer.ask(300);
    older.ask(300);
    assert_eq!(granted([&mut older, &mut newer]), [true, false]);
    drop(older);
    assert!(newer.is_granted());
}

#[tokio::test]
async fn requests_that_would_wait_for_each_other_begin_again_in_turn() {
    let quota = quota(Duration::from_secs(60));
    let in_two_steps = |allowance: Allowance| async move {
        allowance.hold(400 * MIB).await?;
        tokio::task::yield_now().await;
        allowance.hold(400 * MIB).await
    };
    let run = async |owner| quota.admit_request(Some(owner), 0)?.restarting(in_two_steps).await?.0;
    assert_eq!(tokio::join!(run("ada"), run("bob"), run("bob")), (Ok(()), Ok(()), Ok(())));
}

#[tokio::test]
async fn a_refusal_says_whose_work_is_in_the_way() {
    let quota = quota(Duration::from_millis(1));
    let held = Request::new(&quota, "ada", 600);
    let refusal = async |owner, mebibytes: u64| {
        quota.admit_request(Some(owner), 0).unwrap().hold(mebibytes * MIB).await.unwrap_err().code
    };
    assert_eq!(refusal("ada", 100).await, Code::TooManyRequests);
    assert_eq!(refusal("bob", 600).await, Code::Busy);
    assert_eq!(refusal("bob", 851).await, Code::MemoryLimit);
    assert_eq!(held.allowance.part().hold(300 * MIB).await.unwrap_err().code, Code::MemoryLimit);
}

#[tokio::test]
async fn download_threads_and_readers_are_shared_by_owner() {
    let quota = patient_quota();
    let [ada, bob] = ["ada", "bob"].map(|owner| move |quota: &Arc<Quota>| quota.admit_request(Some(owner), 0).unwrap());
    let thread = |allowance: Allowance| tokio::task::unconstrained(allowance.download_thread()).now_or_never();
    let threads: Vec<_> = std::iter::from_fn(|| thread(ada(&quota))).collect();
    let readers: Vec<_> = std::iter::from_fn(|| ada(&quota).reader_process().now_or_never()).collect();
    assert_eq!([threads.len(), readers.len()], [128, 3]);
    assert!(thread(bob(&quota)).is_some() && bob(&quota).reader_process().now_or_never().is_some());
}

#[tokio::test]
async fn the_cache_keeps_what_was_used_last_and_gives_way_to_claims() {
    let quota = patient_quota();
    let get = async |key, mebibytes: u64, loaded: u32| {
        *quota.cache.get_or_load(key, mebibytes * MIB, async { Ok(loaded) }).await.unwrap()
    };
    assert_eq!([get("a", 150, 1).await, get("b", 150, 2).await, get("a", 150, 0).await], [1, 2, 1]);
    get("c", 150, 3).await;
    assert_eq!([get("a", 150, 0).await, get("b", 150, 4).await], [1, 4]);
    assert_eq!([get("huge", 700, 5).await, get("huge", 700, 0).await], [5, 5]);
    drop(Request::new(&quota, "ada", 400));
    assert_eq!(get("huge", 700, 6).await, 6);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn the_budget_is_never_exceeded_and_every_claim_gets_its_turn(
        claims in prop::collection::vec(("[abc]", prop_oneof![1..50u64, 50..840u64], any::<Option<usize>>()), 1..40),
    ) {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_time().build().unwrap();
        let _entered = runtime.enter();
        let (quota, mut requests) = (patient_quota(), Vec::new());
        for (owner, mebibytes, leaving) in claims {
            // A request that finds the memory full to the last megabyte is refused at the door.
            if quota.held_bytes() < 990 * MIB {
                requests.push(Request::new(&quota, &owner, mebibytes));
            }
            prop_assert!(quota.held_bytes() <= 1000 * MIB);
            if let Some(pick) = leaving {
                requests.remove(pick % requests.len());
            }
        }
        while !requests.is_empty() {
            let served = requests.iter_mut().position(Request::is_granted);
            requests.remove(served.expect("the requests wait for each other"));
        }
        prop_assert_eq!(quota.held_bytes(), 0);
    }
}
