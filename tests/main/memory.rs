//! `--max-memory-bytes` bounds the whole service, and no reader of files can end it.

use std::io::{Read, Write};
use std::net::TcpStream;

use rustix::process::{Pid, Signal, kill_process};
use serde_json::{Value, json};

use crate::harness::*;
use crate::processes::*;

const LIMIT: u64 = 128 * MIB;

/// Does `work` on a service under the limit, which must hold, and which must then still run a job.
#[track_caller]
fn within_the_limit(work: impl FnOnce(&Client)) {
    let limit = LIMIT.to_string();
    let app = TestApp::with_flags(&["--max-memory-bytes", &limit, "--threads", "2", "--max-wait-seconds", "100"]);
    let ada = app.member(&["ada"]);
    let peak = peak_bytes(&app, || work(&ada));
    assert!(peak <= LIMIT / 4 * 5, "the peak was {} MiB", peak / MIB);
    assert_shop_scores(&ada.units(&ada.run(&ada.upload(SHOPS), json!({})), ""));
    let is_idle = |metrics: String| metric(&metrics, "hullmark_held_memory_bytes") < MIB;
    eventually("all memory is given back", || is_idle(ada.get("/metrics").text()).then_some(()));
}

fn metric(metrics: &str, name: &str) -> u64 {
    metrics.lines().find_map(|line| line.strip_prefix(name)?.trim().parse().ok()).unwrap()
}

fn at_once<T: Send>(count: usize, work: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let work = &work;
    std::thread::scope(|scope| {
        let threads: Vec<_> = (0..count).map(|number| scope.spawn(move || work(number))).collect();
        threads.into_iter().map(|thread| thread.join().unwrap()).collect()
    })
}

fn gzip(text: &str) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(text.as_bytes()).unwrap();
    encoder.finish().unwrap()
}

/// Packs to almost nothing, and takes 80 bytes a row as a table.
fn repetitive(rows: usize) -> Vec<u8> {
    gzip(&format!("x1,x2,x3,x4,x5,y1,y2,y3,y4,y5\n{}", "1,2,3,4,5,6,7,8,9,1\n".repeat(rows)))
}

/// Every unit is on the frontier under `fdh`.
fn long_names(units: usize, length: usize) -> String {
    let name = "n".repeat(length);
    (1..=units).fold("name,x1,y1\n".into(), |table, unit| table + &format!("u{unit}{name},{unit},{unit}\n"))
}

#[test]
fn files_that_unpack_past_the_limit_are_refused() {
    let packed = repetitive(3_000_000);
    within_the_limit(|ada| {
        at_once(3, |_| ada.post("/v1/datasets", &packed).problem(413, "memory_limit"));
        // Its formula is written out for each of its cells, as some 600 MiB of text.
        let reply = ada.post("/v1/datasets", include_bytes!("../fixtures/shared_formulas.xls"));
        assert!([201, 413].contains(&reply.status), "{}", reply.text());
    });
}

#[test]
fn preparing_is_held_to_the_limit_too() {
    let formulas: Vec<_> = (0..200).map(|column| format!("z{column}=x1+{column}")).collect();
    within_the_limit(|ada| {
        let dataset = ada.upload(repetitive(100_000));
        ada.derive(&[&dataset], json!({"compute": formulas})).problem(413, "memory_limit");
        assert_eq!(ada.derive(&[&dataset], json!({"compute": formulas[..10]})).json(201)["rows"], 100_000);
    });
}

#[test]
fn files_that_need_more_than_their_size_suggests_are_read_in_turn() {
    let packed = repetitive(100_000);
    let header: Vec<_> = (1..=2000).map(|column| format!("c{column}")).collect();
    let sparse = format!("{}\n{}1\n{}", header.join(","), "1,".repeat(1999), "1,2\n".repeat(500));
    within_the_limit(|ada| {
        assert_eq!(at_once(4, |_| ada.upload(&packed)["rows"].take()), [100_000; 4]);
        assert_eq!(at_once(4, |_| ada.upload(&sparse)["rows"].take()), [501; 4]);
    });
}

#[test]
fn every_way_of_reading_long_names_takes_its_turn() {
    within_the_limit(|ada| {
        let dataset = ada.upload(long_names(400, 20_000));
        let job = ada.run(&dataset, json!({"rts": "fdh"}));
        let parts =
            ["/frontier", "/frontier?format=csv", "/results", "/results?sort=-id&format=csv", "/plots/frontier.svg"];
        let mut paths = parts.map(|part| job_path(&job, part)).to_vec();
        paths.extend([
            dataset_path(&dataset, "/rows"),
            format!("/v1/comparison?jobs={0},{0}", job["id"].as_str().unwrap()),
        ]);
        assert_eq!(at_once(14, |number| ada.get(&paths[number % paths.len()]).status), [200; 14]);
    });
}

#[test]
fn lists_of_long_headers_come_in_stretches() {
    let header: Vec<_> = (0..100).map(|column| format!("{}{column}", "h".repeat(30_000))).collect();
    let table = format!("{}\n{}1\n", header.join(","), "1,".repeat(99));
    within_the_limit(|ada| {
        let datasets = [(); 5].map(|()| ada.upload(&table));
        let spec = json!({"inputs": "1-50", "outputs": "51-100"});
        let jobs = datasets.each_ref().map(|dataset| ada.run(dataset, spec.clone()));
        for (path, made) in [("/v1/datasets", &datasets), ("/v1/jobs", &jobs)] {
            let stretch = |after: &str| ada.get(&format!("{path}?after={after}")).json(200);
            let follow = |_| {
                let stretches = std::iter::successors(Some(stretch("")), |last| last["next"].as_str().map(stretch));
                stretches.map(|stretch| column(stretch["items"].as_array().unwrap(), "id")).collect::<Vec<_>>()
            };
            let singly: Vec<_> = made.iter().rev().map(|item| json!([item["id"]])).collect();
            assert_eq!(at_once(12, follow), vec![singly; 12]);
        }
    });
}

#[test]
fn tables_that_were_used_last_give_way_to_new_work() {
    let table = long_names(500, 30_000);
    within_the_limit(|ada| {
        for _ in 0..12 {
            assert_eq!(ada.get(&dataset_path(&ada.upload(&table), "/rows?limit=1")).status, 200);
        }
    });
}

#[test]
fn paused_uploads_hold_little_and_leave_room_for_others() {
    let app = TestApp::with_flags(&["--max-memory-bytes", &LIMIT.to_string()]);
    let (ada, bob) = (app.token(&["ada"]), app.member(&["bob"]));
    let head = format!("POST /v1/datasets HTTP/1.1\r\nAuthorization: Bearer {ada}\r\nContent-Length: 9999999\r\n");
    let form = "Content-Type: multipart/form-data; boundary=cut\r\n\r\n\
                --cut\r\nContent-Disposition: form-data; name=\"file\"; filename=\"a.csv\"\r\n";
    let body = "1,2\n".repeat(250_000);
    let peak = peak_bytes(&app, || {
        let pause = |number: usize| {
            let mut stream = app.connect_and_send(&head);
            // Those past her share are refused, and may be closed before all is sent.
            write!(stream, "{}\r\n{body}", ["", form][number % 2]).ok();
            stream
        };
        let _paused: Vec<_> = (0..200).map(pause).collect();
        assert_shop_scores(&bob.units(&bob.run(&bob.upload(SHOPS), json!({})), ""));
    });
    assert!(peak <= LIMIT, "the peak was {} MiB", peak / MIB);
}

#[test]
fn bodies_that_cost_more_parsed_than_sent_are_bounded() {
    let (formless, list) = (vec![b'x'; 60 << 20], format!("{{\"inputs\": [{}1]}}", "1,".repeat(200_000)));
    within_the_limit(|ada| {
        let as_form = ada.with_header("content-type", "multipart/form-data; boundary=cut");
        at_once(4, |_| as_form.post("/v1/datasets", &formless).problem(400, "unreadable_request"));
        at_once(6, |_| ada.post("/v1/jobs", &list).problem(422, "missing_field"));
    });
}

#[test]
fn a_job_takes_no_more_than_its_estimate() {
    let short = random_table(40_000, 1);
    let periods = (0..40_000).fold(String::from("name,year,x1,x2,y1\n"), |table, row| {
        table + &format!("u{},{},{},{},{}\n", row / 3, 2020 + row % 3, 9 + row % 89, 9 + row % 97, 9 + row % 101)
    });
    let (long, few) = (long_names(1000, 20_000), random_table(400, 2));
    let cases = [
        (&short, json!({"detail": "frontier"})),
        (&short, json!({"detail": "scores", "rts": "crs"})),
        (&short, json!({"scale": true})),
        (&short, json!({"model": "sbm"})),
        (&short, json!({"model": "directional", "procedure": "ehd"})),
        (&periods, json!({"model": "malmquist", "period": "year"})),
        (&few, json!({"solver": "highs", "procedure": "standard", "detail": "frontier"})),
        (&few, json!({"bootstrap": {"replications": 100}})),
        (&few, json!({"bootstrap": {"method": "subsampling", "replications": 200}})),
        (
            &few,
            json!({"tests": "mean,scale,convexity", "test_settings": {"replications": 10, "halvings": 20, "splits": 2}}),
        ),
        (&few, json!({"influence": true})),
        (&long, json!({"rts": "fdh", "detail": "frontier"})),
        (&long, json!({"rts": "fdh"})),
    ];
    for (table, spec) in cases {
        // A small limit makes the allocator return what is freed, as it does when the estimate matters.
        let mut app = TestApp::with_flags(&["--max-memory-bytes", &(4 * LIMIT).to_string(), "--threads", "2"]);
        let dataset = app.upload(table);
        app.terminate();
        app.restart();
        app.run(&app.upload(SHOPS), json!({"solver": "highs"}));
        let idle = status_bytes(app.pid(), "VmRSS");
        let job = app.run(&dataset, spec.clone());
        let growth = status_bytes(app.pid(), "VmHWM") - idle;
        let estimate = estimate_of(&app, &job);
        eprintln!("{spec}: took {} MiB, estimated {}", growth / MIB, estimate / MIB);
        assert!(growth <= estimate + WRITER_CACHE, "{spec} took {growth} bytes, but was estimated at {estimate}");
        assert!(estimate <= 4 * growth + 16 * MIB, "{spec} took {growth} bytes, but was estimated at {estimate}");
    }
}

/// SQLite's, which the limit counts as part of the idle program.
const WRITER_CACHE: u64 = 16 * MIB;

fn estimate_of(app: &TestApp, job: &Value) -> u64 {
    let id = job["id"].as_str().unwrap();
    let logged = |line: &str| {
        line.contains(id).then(|| line.split_once("estimated_bytes=")?.1.split(' ').next()?.parse().ok())?
    };
    app.log().lines().find_map(logged).unwrap()
}

/// An upload whose reader has been frozen in the middle of its work.
fn frozen_reader(app: &TestApp) -> (TcpStream, u32) {
    let file = repetitive(3_000_000);
    let head = format!("POST /v1/datasets HTTP/1.1\r\nConnection: close\r\nContent-Length: {}\r\n\r\n", file.len());
    let mut client = app.connect_and_send(&head);
    client.write_all(&file).unwrap();
    let freeze =
        |&pid: &u32| is_reader(pid) && signal(pid, Signal::STOP) && eventually("it stops or ends", || is_stopped(pid));
    let reader = eventually("a reader starts", || children(app.pid()).into_iter().find(freeze));
    (client, reader)
}

/// None while the process runs, and false once it has ended.
fn is_stopped(pid: u32) -> Option<bool> {
    let status = std::fs::read_to_string(format!("/proc/{pid}/status")).unwrap_or_default();
    if status.contains("(stopped)") { Some(true) } else { (!is_reader(pid)).then_some(false) }
}

fn signal(pid: u32, signal: Signal) -> bool {
    kill_process(Pid::from_raw(pid as i32).unwrap(), signal).is_ok()
}

#[test]
fn a_reader_that_crashes_fails_its_upload_alone() {
    let app = TestApp::start();
    let (mut client, reader) = frozen_reader(&app);
    assert!(signal(reader, Signal::KILL));
    let mut reply = String::new();
    client.read_to_string(&mut reply).unwrap();
    assert!(reply.starts_with("HTTP/1.1 400") && reply.contains("unreadable_file"), "{reply}");
    assert_shop_scores(&app.units(&app.run(&app.upload(gzip(SHOPS)), json!({})), ""));
}

#[test]
fn a_reader_ends_when_its_client_leaves_or_its_server_dies() {
    let mut app = TestApp::start();
    let (client, reader) = frozen_reader(&app);
    drop(client);
    eventually("the reader is killed", || (!is_reader(reader)).then_some(()));
    assert_eq!(listed(app.get("/v1/datasets")), json!([]));

    let (_client, reader) = frozen_reader(&app);
    app.kill();
    signal(reader, Signal::CONT);
    eventually("the reader exits", || (!is_reader(reader)).then_some(()));
}

#[test]
fn a_reader_has_a_time_limit() {
    let app = TestApp::with_flags(&["--max-read-seconds", "0.001"]);
    assert_mentions(app.post("/v1/datasets", repetitive(1_000_000)).problem(422, "time_limit"), "--max-read-seconds");
    eventually("the reader is killed", || children(app.pid()).is_empty().then_some(()));
}

#[test]
fn a_child_reads_a_file_as_the_server_itself_does() {
    let app = TestApp::start();
    let file = "Title\nname;a;b\nÖsp;1,5;2\nElm;2,5;x\nAsh;3;4\n";
    let [plain, packed] = [file.into(), gzip(file)].map(|file| {
        let mut dataset = app.post("/v1/datasets?inputs=2&outputs=b&last_row=4&name=shops", file).json(201);
        let rows = app.get(&dataset_path(&dataset, "/rows")).json(200);
        for differing in ["/id", "/created_at", "/read_as/compression", "/sha256"] {
            dataset.pointer_mut(differing).unwrap().take();
        }
        (dataset, rows)
    });
    assert_eq!(plain, packed);
    let [plain, packed] =
        [SHOPS.into(), gzip(SHOPS)].map(|file| app.post("/v1/datasets?id=nmae", file).problem(422, "unknown_column"));
    assert_eq!(plain, packed);
}
