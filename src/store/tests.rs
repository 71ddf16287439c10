use super::chunks::{ContentPart, Draft};
use super::writer::Survives;
use super::*;

const MIB: usize = 1 << 20;

async fn open(folder: &tempfile::TempDir, database_bytes: Option<u64>) -> Arc<Store> {
    let limits = StorageLimits { database_bytes, owner_bytes: None };
    Store::open(Folder::create(folder.path()).unwrap(), limits, Quota::unlimited()).await.unwrap()
}

async fn draft(store: &Arc<Store>, mebibytes: usize) -> Result<Draft, Problem> {
    let mut draft = Draft::new(store);
    let add = move || draft.add(ContentPart::Table, std::iter::repeat_n(vec![7; MIB], mebibytes)).map(|()| draft);
    tokio::task::spawn_blocking(add).await.unwrap()
}

async fn chunks_after_a_sweep(store: &Store) -> u32 {
    store.sweep().await.unwrap();
    sqlx::query_scalar("SELECT count(*) FROM chunks").fetch_one(&store.readers).await.unwrap()
}

#[tokio::test]
async fn a_sweep_spares_a_draft_under_way_or_completed_and_takes_one_that_was_dropped() {
    let folder = tempfile::tempdir().unwrap();
    let store = open(&folder, None).await;
    let (mut kept, dropped) = (draft(&store, 9).await.unwrap(), draft(&store, 9).await.unwrap());
    assert_eq!(chunks_after_a_sweep(&store).await, 16, "a full batch of each is written ahead");
    kept.complete(Survives::Kill).await.unwrap().commit().await.unwrap();
    drop((kept, dropped));
    assert_eq!(chunks_after_a_sweep(&store).await, 9);
}

#[tokio::test]
async fn a_draft_whose_last_transaction_rolls_back_is_swept() {
    let folder = tempfile::tempdir().unwrap();
    let store = open(&folder, None).await;
    let mut draft = draft(&store, 9).await.unwrap();
    drop(draft.complete(Survives::Kill).await.unwrap());
    drop(draft);
    assert_eq!(chunks_after_a_sweep(&store).await, 0);
}

#[tokio::test]
async fn a_write_that_fills_the_store_midway_gives_its_space_back() {
    let folder = tempfile::tempdir().unwrap();
    let store = open(&folder, Some(12 * MIB as u64)).await;
    assert_eq!(draft(&store, 17).await.err().unwrap().code, Code::DiskFull);
    assert_eq!(chunks_after_a_sweep(&store).await, 0);
    draft(&store, 9).await.unwrap().complete(Survives::PowerCut).await.unwrap().commit().await.unwrap();
    assert_eq!(chunks_after_a_sweep(&store).await, 9);
}

#[tokio::test]
async fn every_connection_that_writes_asks_for_a_full_flush() {
    let folder = tempfile::tempdir().unwrap();
    let store = open(&folder, None).await;
    let (mut writing, mut checkpointer) =
        (store.writer.begin(Survives::Kill).await.unwrap(), store.checkpointer.lock().await);
    for connection in [writing.db(), &mut *checkpointer] {
        assert!(sqlx::query_scalar::<_, bool>("PRAGMA fullfsync").fetch_one(connection).await.unwrap());
    }
}
