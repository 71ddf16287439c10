//! Finding work among 100,000 jobs, and a simulation study as one job and as a thousand.

use serde_json::json;
use sqlx::Connection;

use crate::service::{Service, generate};
use crate::{header, median, timed};

/// Running this many jobs would take ten minutes, so one real job and its dataset are copied under other labels.
const COPY: &str = "
    CREATE TEMP TABLE copies AS
    WITH RECURSIVE numbers (number) AS (SELECT 1 UNION ALL SELECT number + 1 FROM numbers WHERE number < 100000)
    SELECT format('00000000-0000-7000-8000-%012d', number) AS copy, 'analyst ' || (number % 8) AS person,
           'trial ' || number || ' of the branch study' AS title, 'sample-' || number || '.csv' AS file,
           'batch-' || (number / 1000) AS tag FROM numbers;
    INSERT INTO datasets (id, owner, shared, name, created_at, content, bytes, description, search_name)
    SELECT copy, person, 0, file, created_at, content, bytes, description, file FROM copies, (SELECT * FROM datasets LIMIT 1);
    INSERT INTO jobs (id, owner, shared, dataset, status, attempts, work_estimate, memory_estimate, created_at, finished_at,
                      content, spec, warnings, progress, summary, metrics, tags, search_name, search_tags, search_dataset)
    SELECT copy, person, 0, copy, status, attempts, work_estimate, memory_estimate, created_at, finished_at, content,
           json_set(spec, '$.name', title, '$.dataset', copy), warnings, progress, summary, metrics, json_array(tag), title,
           ',' || tag || ',', file
    FROM copies, (SELECT * FROM jobs LIMIT 1);
    PRAGMA wal_checkpoint(TRUNCATE)";

pub fn lists() {
    let service = Service::start("");
    service.time(&service.upload(&generate("suite 5by100at10"), ""), json!({}), 1);
    copy_the_job(&service);
    header(&["A page of 100, among 100,000", "Items", "Milliseconds"]);
    let queries = [
        "jobs",
        "jobs?tag=batch-0",
        "jobs?owner=analyst+3&status=failed",
        "jobs?before=2020-01-01",
        "jobs?search=.csv",
        "jobs?search=trial+17+of",
        "jobs?search=sample-17.csv",
        "jobs?search=no+such+words",
        "datasets?search=no+such+words",
    ];
    for query in queries {
        let path = format!("/v1/{query}");
        let items = service.get(&path)["items"].as_array().expect("a list").len();
        println!("| `{query}` | {items} | {:.0} |", 1e3 * median((0..9).map(|_| timed(|| service.bytes(&path)).1)));
    }
}

#[tokio::main(flavor = "current_thread")]
async fn copy_the_job(service: &Service) {
    let options = sqlx::sqlite::SqliteConnectOptions::new().filename(service.database());
    let mut connection = sqlx::SqliteConnection::connect_with(&options).await.expect("the database opens");
    sqlx::raw_sql(COPY).execute(&mut connection).await.expect("the copies are made");
}

pub fn simulation() {
    const UNITS: usize = 100;
    let service = Service::start("");
    let all = String::from_utf8(generate("cobb 3by100000at01")).expect("text");
    let (names, rows) = all.split_once('\n').expect("a header");
    let rows: Vec<&str> = rows.lines().collect();
    let spec = json!({"inputs": "x1", "outputs": "y1,y2", "detail": "scores"});

    let stacked = rows.iter().enumerate().map(|(at, row)| format!("{row},{}\n", at / UNITS));
    let stacked = format!("{names},sample\n{}", stacked.collect::<String>());
    let mut by_sample = spec.clone();
    by_sample["period"] = "sample".into();
    let study = |table: &str, spec| service.download(&service.time(&service.upload(table.as_bytes(), ""), spec, 1));
    let ((), as_one) = timed(|| study(&stacked, by_sample));
    let alone = |sample: &[&str]| study(&format!("{names}\n{}", sample.join("\n")), spec.clone());
    let ((), apart) = timed(|| rows.chunks(UNITS).for_each(alone));
    header(&["1,000 samples of 100 units", "Seconds"]);
    println!("| One job with `period` | {as_one:.2} |\n| A job for each | {apart:.2} |");
}
