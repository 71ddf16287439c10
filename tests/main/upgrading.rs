//! What a release stored opens whole, even if the upgrade is cut short.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Stdio;

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::harness::*;

/// Each release's database, and what it answered.
fn releases() -> impl Iterator<Item = (PathBuf, Value)> {
    let releases = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/releases");
    assert!(releases.join(env!("CARGO_PKG_VERSION")).is_dir(), "run scripts/make_fixture.py for this release");
    fs::read_dir(releases).unwrap().map(|entry| {
        let release = entry.unwrap().path();
        (
            release.join("hullmark.db"),
            serde_json::from_slice(&fs::read(release.join("expected.json")).unwrap()).unwrap(),
        )
    })
}

/// Returns the owner's client.
fn assert_whole(app: &TestApp, expected: &Value, is_checked: impl Fn(&str) -> bool) -> Client {
    app.with_token(expected["revoked_token"].as_str().unwrap()).get("/v1/jobs").problem(401, "unauthorized");
    let owner = app.with_token(expected["token"].as_str().unwrap());
    for (path, then) in expected["replies"].as_object().unwrap().iter().filter(|(path, _)| is_checked(path)) {
        let now = owner.get(path).json(200);
        assert!(keeps(&now, then), "{path}\nwas {then}\nis  {now}");
    }
    let queued = owner.wait(&expected["queued"]);
    assert_eq!(
        json!([queued["status"], queued["summary"]["efficient"]]),
        json!(["succeeded", expected["queued_efficient"]])
    );
    owner
}

#[test]
fn the_data_folder_of_every_release_opens_whole_and_its_work_can_be_found_labelled_and_deleted() {
    for (database, expected) in releases() {
        let app = TestApp::restored_from(database);
        let owner = assert_whole(&app, &expected, |_| true);
        let jobs = owner.get("/v1/jobs").json(200);
        let job = jobs["items"].as_array().unwrap().iter().find(|job| job["name"].is_string()).expect("a named job");
        let word = job["name"].as_str().unwrap().split(' ').next().unwrap().to_uppercase();
        let found = listed(owner.get(&format!("/v1/jobs?search={word}")));
        assert!(found.as_array().unwrap().contains(&job["id"]), "{word}");
        let changed = owner.patch(&job_path(job, ""), json!({"tags": ["old"]})).json(200);
        assert_eq!(json!([changed["spec"], changed["tags"]]), json!([job["spec"], ["old"]]));

        let stored = || owner.get("/v1/me").json(200)["stored_bytes"].as_u64().unwrap();
        assert!(stored() > 0);
        owner.delete("/v1/datasets?before=2100-01-01&cascade=true").json(200);
        assert_eq!(stored(), 0, "the upgrade counted just what the deletes took off");
    }
}

#[test]
fn an_upgrade_that_is_killed_halfway_goes_on_at_the_next_start() {
    const COPY_A_JOB: &str = "
        WITH RECURSIVE copies (number) AS (SELECT 1 UNION ALL SELECT number + 1 FROM copies WHERE number < 20000)
        INSERT INTO jobs (id, owner, shared, dataset, status, attempts, work_estimate, memory_estimate, created_at, spec,
                          warnings, progress)
        SELECT format('00000000-0000-7000-8000-%012d', number), owner, 0, dataset, 'cancelled', 0, 0, 0, created_at,
               json_set(spec, '$.name', 'Zürich ' || number), '[]', progress
        FROM copies, (SELECT * FROM jobs WHERE idempotency_key IS NULL AND owner IS NOT NULL LIMIT 1) RETURNING 1";
    for (database, expected) in releases() {
        let folder = TempDir::new().unwrap();
        let (copy, log) = (folder.path().join("hullmark.db"), folder.path().join("hullmark.db-wal"));
        fs::write(&copy, fs::read(database).unwrap()).unwrap();
        sql_on(&copy, COPY_A_JOB);
        let kill_when = |is_time: &dyn Fn() -> bool| {
            let mut command = hullmark();
            command.args(["serve", "--listen", "127.0.0.1:0", "--data-dir"]).arg(folder.path());
            let mut server = command.stderr(Stdio::null()).spawn().unwrap();
            eventually("the upgrade is under way", || is_time().then_some(()));
            server.kill().and_then(|()| server.wait()).unwrap();
        };
        // First as the migration starts to write, and then while the old names are made searchable.
        kill_when(&|| fs::metadata(&log).is_ok_and(|log| log.len() > 0));
        kill_when(&|| {
            sql_on(&copy, "SELECT count(*) FROM pragma_table_info('jobs') WHERE name = 'search_name'") == 1
                && sql_on(&copy, "SELECT count(search_name) FROM jobs") > 0
        });
        assert_eq!(sql_on(&copy, "SELECT integrity_check = 'ok' FROM pragma_integrity_check"), 1);

        let app = TestApp::restored_from(&copy);
        let owner = assert_whole(&app, &expected, |path| path != "/v1/jobs");
        assert_eq!(owner.delete("/v1/jobs?search=zurich&dry_run=true").json(200), json!({"deleted": 20_000}));
    }
}

#[test]
fn a_database_at_its_limit_of_size_is_still_upgraded() {
    for (database, expected) in releases() {
        let app = TestApp::restored_with_flags(database, &["--max-data-bytes", "16KiB"]);
        let owner = app.with_token(expected["token"].as_str().unwrap());
        assert_ne!(listed(owner.get("/v1/jobs")), json!([]));
    }
}
