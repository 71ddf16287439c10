//! Labelling, finding and deleting work, and each owner's share of the disk.

use serde_json::{Value, json};

use crate::harness::*;

fn labels(item: &Value) -> Value {
    json!([item["name"], item["shared"], item["tags"], item["note"]])
}

fn ids(items: &[&Value]) -> Value {
    column(items.iter().copied(), "id")
}

#[test]
fn labels_are_given_at_the_start_and_changed_one_at_a_time() {
    let mut app = TestApp::start();
    let fields = [("file", SHOPS), ("tags", "May, draft"), ("tags", "may"), ("note", "For the board")];
    let job = app.post_form("/v1/jobs?wait=100", &fields).json(202);
    let dataset = app.get(job["links"]["dataset"].as_str().unwrap()).json(200);
    assert_eq!(labels(&job), json!([null, false, ["May", "draft"], "For the board"]));
    assert_eq!(labels(&dataset), json!(["shops.csv", false, ["May", "draft"], "For the board"]));

    let paths = [job_path(&job, ""), dataset_path(&dataset, "")];
    for path in &paths {
        let renamed = app.patch(path, json!({"name": "Final", "shared": true})).json(200);
        assert_eq!(labels(&renamed), json!(["Final", true, ["May", "draft"], "For the board"]));
        app.patch(path, json!({"tags": [], "note": null})).json(200);
        app.patch(path, json!({"rts": "crs"})).problem(422, "unknown_field");
        for refused in [
            json!({"tags": Vec::from_iter((0..21).map(|number| number.to_string()))}),
            json!({"tags": ["x".repeat(51)]}),
            json!({"tags": [7]}),
            json!({"name": "x".repeat(201)}),
            json!({"note": "x".repeat(2001)}),
            json!({"shared": "maybe"}),
        ] {
            let field = refused.as_object().unwrap().keys().next().unwrap().clone();
            assert_eq!(app.patch(path, refused).problem(422, "invalid_value")["errors"][0]["field"], field);
        }
    }
    app.kill();
    app.restart();
    paths.iter().for_each(|path| assert_eq!(labels(&app.get(path).json(200)), json!(["Final", true, [], null])));
    let spec = &app.show(&job)["spec"];
    assert_eq!(json!([spec["name"], spec["shared"]]), json!(["Final", true]));
}

#[test]
fn a_job_that_has_not_ended_is_shared_and_unshared_at_once_and_keeps_its_new_labels() {
    let app = TestApp::with_flags(&["--threads", "1"]);
    let (ada, bob) = (app.member(&["ada"]), app.member(&["bob"]));
    let dataset = ada.upload_large();
    let running = ada.until_computing(&ada.submit(&dataset, endless()));
    let queued = ada.submit(&dataset, endless());
    for job in [&running, &queued] {
        let path = job_path(job, "");
        ada.patch(&path, json!({"shared": true, "name": "Slow"})).json(200);
        assert_eq!(bob.show(job)["name"], "Slow");
        bob.patch(&path, json!({"shared": false})).problem(403, "forbidden");
        let mut events = bob.events(job);
        events.next().unwrap();
        ada.patch(&path, json!({"shared": false})).json(200);
        bob.get(&path).problem(404, "not_found");
        assert!(events.all(|event| event["shared"] == true), "his stream ends, and tells him no more");
    }
    ada.post(&job_path(&running, "/cancel"), "").json(200);
    assert_eq!(labels(&ada.until_computing(&queued)), json!(["Slow", false, [], null]));
    assert_eq!(labels(&ada.show(&running)), json!(["Slow", false, [], null]));
}

#[test]
fn unsharing_data_leaves_colleagues_their_jobs_and_nothing_else() {
    let app = TestApp::start();
    let (ada, bob) = (app.member(&["ada"]), app.member(&["bob"]));
    let dataset = ada.post("/v1/datasets?shared=true&name=Merger", SHOPS).json(201);
    let job = bob.run(&dataset, json!({}));
    assert_eq!(
        column(bob.get("/v1/jobs?search=merger").json(200)["items"].as_array().unwrap(), "dataset_name"),
        json!(["Merger"])
    );
    ada.patch(&dataset_path(&dataset, ""), json!({"shared": false})).json(200);

    assert_shop_scores(&bob.units(&job, ""));
    bob.get(&dataset_path(&dataset, "/rows")).problem(404, "not_found");
    bob.get(&job_path(&job, "/results?with=x1")).problem(404, "not_found");
    bob.try_submit(&dataset, json!({})).problem(422, "unknown_dataset");
    assert_eq!(listed(bob.get("/v1/jobs?search=merger")), json!([]));
    assert_eq!(bob.delete("/v1/jobs?search=merger&dry_run=true").json(200)["deleted"], 0);
    assert!(!bob.get("/v1/jobs").text().contains("Merger"));
}

#[test]
fn every_filter_and_every_pair_of_them_finds_just_its_jobs() {
    let app = TestApp::start();
    let (ada, bob) = (app.member(&["ada"]), app.member(&["bob"]));
    let dataset = ada.post("/v1/datasets?shared=true&name=Branches", SHOPS).json(201);
    let jobs = [
        ada.run(&dataset, json!({"name": "Zürich  Nord", "tags": ["Monthly", "board"], "shared": true})),
        ada.run(&ada.upload(SHOPS), json!({"note": "100% of ZURICH", "tags": "monthly-old"})),
        bob.run(&dataset, json!({"tags": ["monthly"], "shared": true})),
    ];
    bob.run(&dataset, json!({"name": "Zürich", "tags": ["monthly"]}));
    ada.patch(&dataset_path(&dataset, ""), json!({"name": "Filialen"})).json(200);
    let second = jobs[1]["created_at"].as_str().unwrap();
    let filters = [
        ("search=zurich".to_owned(), [true, true, false]),
        ("search=Z%C3%9CRICH+nord".into(), [true, false, false]),
        ("search=%25".into(), [false, true, false]),
        ("search=filial".into(), [true, false, true]),
        ("search=branches".into(), [false; 3]),
        ("tag=MONTHLY".into(), [true, false, true]),
        ("tag=monthly,board".into(), [true, false, false]),
        ("owner=bob".into(), [false, false, true]),
        ("shared=false".into(), [false, true, false]),
        (format!("since={second}"), [false, true, true]),
        ("since=2020-01-01T10:00+02:00".into(), [true; 3]),
        (format!("before={second}"), [true, false, false]),
        ("before=2020-01-01".into(), [false; 3]),
        ("status=succeeded".into(), [true; 3]),
        (format!("dataset={}", dataset["id"].as_str().unwrap()), [true, false, true]),
    ];
    for ((one, passes), (other, also_passes)) in
        filters.iter().flat_map(|one| filters.iter().map(move |other| (one, other)))
    {
        let is_repeated = one.split('=').next() == other.split('=').next() && !one.starts_with("tag");
        let (query, also_passes) =
            if is_repeated { (one.clone(), passes) } else { (format!("{one}&{other}"), also_passes) };
        let expected: Vec<&Value> =
            (0..3).rev().filter(|&at| passes[at] && also_passes[at]).map(|at| &jobs[at]).collect();
        assert_eq!(listed(ada.get(&format!("/v1/jobs?{query}"))), ids(&expected), "{query}");
        let own = expected.iter().filter(|job| job["owner"] == "ada").count();
        assert_eq!(ada.delete(&format!("/v1/jobs?{query}&dry_run=true")).json(200)["deleted"], own, "{query}");
    }
    let first_page = ada.get("/v1/jobs?tag=monthly&limit=1").json(200);
    let next = format!("/v1/jobs?tag=monthly&after={}", first_page["next"].as_str().unwrap());
    assert_eq!(listed(ada.get(&next)), ids(&[&jobs[0]]));
    assert_eq!(listed(bob.get("/v1/datasets?search=FILIALEN&owner=ada")), ids(&[&dataset]));
    assert_mentions(ada.get("/v1/jobs?since=last+week").problem(422, "invalid_value"), "2026-12-31");
    ada.get("/v1/datasets?status=failed").problem(422, "unknown_field");
}

#[test]
fn a_delete_by_filter_takes_only_the_callers_own_and_stops_those_that_run() {
    let app = TestApp::with_flags(&["--threads", "1"]);
    let (ada, admin) = (app.member(&["ada"]), app.member(&["eve", "--admin"]));
    let (small, large) = (ada.upload(SHOPS), ada.upload_large());
    let kept = ada.run(&small, json!({"shared": true}));
    ada.run(&small, json!({"tags": "trial", "shared": true}));
    let mut slow = endless();
    slow["tags"] = json!("trial");
    ada.until_computing(&ada.submit(&large, slow.clone()));
    ada.submit(&large, slow);

    ada.delete("/v1/jobs").problem(422, "missing_field");
    ada.delete("/v1/jobs?dry_run=false").problem(422, "missing_field");
    for blank in ["tag=", "tag=,", "tag=[]", "tag=trial&tag=", "search=+", "search=%CC%81", "owner="] {
        ada.delete(&format!("/v1/jobs?status=succeeded&{blank}")).problem(422, "invalid_value");
    }
    assert_eq!(admin.delete("/v1/jobs?tag=trial").json(200), json!({"deleted": 0}));
    assert_eq!(ada.delete("/v1/jobs?tag=trial").json(200), json!({"deleted": 3}));
    assert_eq!(listed(ada.get("/v1/jobs")), ids(&[&kept]));
    let is_idle = || ada.get("/metrics").text().contains("hullmark_jobs_running 0\n");
    eventually("the deleted jobs have stopped", || is_idle().then_some(()));
}

#[test]
fn datasets_are_deleted_all_or_none_and_a_refusal_says_whose_jobs_are_in_the_way() {
    let app = TestApp::start();
    let (ada, bob) = (app.member(&["ada"]), app.member(&["bob"]));
    let [used, unused] = [(); 2].map(|()| ada.post("/v1/datasets?shared=true&tags=old", SHOPS).json(201));
    let [_, _, bobs] = [&ada, &ada, &bob].map(|client| client.run(&used, json!({})));
    for path in ["/v1/datasets?tag=old&cascade=true&dry_run=true", &dataset_path(&used, "?cascade=true")] {
        let refusal = ada.delete(path).problem(409, "dataset_in_use");
        assert_mentions(&refusal, "3 jobs use");
        assert_mentions(&refusal, "2 of yours and 1 of bob's");
    }
    bob.delete(&job_path(&bobs, ""));
    assert_mentions(ada.delete("/v1/datasets?tag=old").problem(409, "dataset_in_use"), "cascade=true");
    let counted = ada.delete(&dataset_path(&used, "?cascade=true&dry_run=true")).json(200);
    assert_eq!(counted, json!({"deleted": 1, "jobs": 2}));
    assert_eq!(listed(ada.get("/v1/datasets")), ids(&[&unused, &used]));
    assert_eq!(ada.delete("/v1/datasets?tag=old&cascade=true").json(200), json!({"deleted": 2, "jobs": 2}));
    assert_eq!(json!([listed(ada.get("/v1/datasets")), listed(ada.get("/v1/jobs"))]), json!([[], []]));
}

#[test]
fn an_owner_at_their_limit_stops_nobody_else_and_goes_on_after_deleting() {
    let app = TestApp::with_flags(&["--max-owner-bytes", "300KiB", "--max-upload-bytes", "2MB"]);
    let (ada, bob) = (app.member(&["ada"]), app.member(&["bob"]));
    let stored = || ada.get("/v1/me").json(200)["stored_bytes"].as_u64().unwrap();
    assert_eq!(ada.get("/v1/me").json(200)["max_stored_bytes"], 300 * 1024);
    let table = random_table(3000, 1);
    let dataset = ada.upload(&table);
    let before = stored();
    assert!(before > dataset["bytes"].as_u64().unwrap());

    ada.post("/v1/datasets", &table).problem(507, "owner_storage_full");
    ada.post_form("/v1/jobs", &[("file", &table)]).problem(507, "owner_storage_full");
    ada.derive(&[&dataset], json!({})).problem(507, "owner_storage_full");
    let too_large = ada.wait(&ada.submit(&dataset, json!({})));
    assert_eq!(json!([too_large["status"], too_large["error"]["code"]]), json!(["failed", "owner_storage_full"]));
    assert_eq!(stored(), before, "what was refused is not counted");
    bob.upload(&table);

    let frontier = ada.run(&dataset, json!({"detail": "frontier"}));
    assert!(stored() > before);
    ada.delete(&job_path(&frontier, ""));
    assert_eq!(stored(), before);
    ada.delete(&dataset_path(&dataset, "?cascade=true"));
    assert_eq!(stored(), 0);
    ada.upload(&table);
}

#[test]
fn a_key_that_is_repeated_with_other_tags_is_refused() {
    let app = TestApp::start();
    let (client, dataset) = (app.with_header("idempotency-key", "k"), app.upload(SHOPS));
    let job = client.submit(&dataset, json!({"tags": ["a"]}));
    app.patch(&job_path(&job, ""), json!({"tags": ["b"]})).json(200);
    assert_eq!(client.submit(&dataset, json!({"tags": "a"}))["id"], job["id"]);
    client.try_submit(&dataset, json!({"tags": ["b"]})).problem(422, "idempotency_key_reused");
}
