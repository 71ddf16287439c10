//! Tokens, owners, and keeping other people and foreign web pages out.

use serde_json::json;

use crate::harness::*;

#[test]
fn the_first_token_closes_the_service_for_good() {
    let app = TestApp::start();
    let made_while_open = app.upload(SHOPS);
    let token = app.token(&["ada"]);
    let ada = app.with_token(&token);
    assert_eq!(
        ada.get("/v1/me").json(200),
        json!({"name": "ada", "admin": false, "stored_bytes": 0, "max_stored_bytes": null})
    );
    ada.get(&dataset_path(&made_while_open, "")).problem(404, "not_found");
    let dataset = ada.upload(SHOPS);
    assert!(!app.command(&["token", "add", "ada"]).status.success());

    assert!(app.command(&["token", "revoke", "ada"]).status.success());
    for (client, path) in [(&*app, "/v1/jobs"), (&app, "/metrics"), (&ada, "/v1/jobs")] {
        let refusal = client.get(path);
        refusal.problem(401, "unauthorized");
        assert_eq!(refusal.header("www-authenticate"), "Bearer");
    }
    assert_eq!([app.get("/healthz").status, app.get("/openapi.json").status], [200, 200]);
    assert_eq!(listed(app.member(&["ada"]).get("/v1/datasets")), json!([dataset["id"]]), "a new token keeps her work");

    let list = String::from_utf8(app.command(&["token", "list"]).stdout).unwrap();
    assert_eq!(list.lines().filter(|line| line.starts_with("ada ")).count(), 2);
    let stored =
        ["data/hullmark.db", "data/hullmark.db-wal"].map(|name| std::fs::read(app.path(name)).unwrap()).concat();
    for text in [list, app.log(), String::from_utf8_lossy(&stored).into()] {
        assert!(!text.contains(&token[3..]), "the token can be read back");
    }
}

#[test]
fn private_work_does_not_exist_for_others() {
    let app = TestApp::start();
    let (ada, bob) = (app.member(&["ada"]), app.member(&["bob"]));
    let dataset = ada.post("/v1/datasets?tags=hers", SHOPS).json(201);
    let job = ada.run(&dataset, json!({"tags": ["hers"]}));
    let document = app.get("/openapi.json").json(200);
    let routes = document["paths"].as_object().unwrap().iter().filter(|(path, _)| path.contains("{id}"));
    let mut tried = 0;
    for (path, operations) in routes {
        let id = if path.starts_with("/v1/jobs") { &job["id"] } else { &dataset["id"] };
        let path =
            path.replace("{id}", id.as_str().unwrap()).replace("{name}.svg", "{name}").replace("{name}", "scores.svg");
        for method in operations.as_object().unwrap().keys().map(|method| method.to_uppercase()) {
            bob.call(&method, &path).problem(404, "not_found");
            app.call(&method, &path).problem(401, "unauthorized");
            tried += 1;
        }
    }
    assert!(tried >= 10);
    bob.try_submit(&dataset, json!({})).problem(422, "unknown_dataset");
    bob.try_submit(&bob.upload(SHOPS), json!({"reference": dataset["id"]})).problem(422, "unknown_dataset");
    for list in ["/v1/jobs", "/v1/datasets"] {
        for filter in ["owner=ada", "since=2000-01-01", "shared=false"] {
            let path = format!("{list}?{filter}&tag=hers");
            assert_eq!(listed(bob.get(&path)), json!([]));
            assert_eq!(bob.delete(&path).json(200)["deleted"], 0);
            app.delete(&path).problem(401, "unauthorized");
        }
    }
    let id = job["id"].as_str().unwrap();
    bob.get(&format!("/v1/comparison/units?jobs={id},{id}")).problem(404, "not_found");
    assert_eq!(listed(bob.get("/v1/jobs")), json!([]));
    assert_eq!(ada.show(&job), job);
}

#[test]
fn shared_work_can_be_read_by_the_team_and_changed_by_its_owner_or_an_admin() {
    let app = TestApp::start();
    let (ada, bob, admin) = (app.member(&["ada"]), app.member(&["bob"]), app.member(&["eve", "--admin"]));
    let job = ada.post_form("/v1/jobs?wait=100", &[("file", SHOPS), ("shared", "true")]).json(202);
    let dataset = bob.get(job["links"]["dataset"].as_str().unwrap()).json(200);
    assert_shop_scores(&bob.units(&job, ""));
    bob.post(&job_path(&job, "/cancel"), "").problem(403, "forbidden");
    bob.delete(&job_path(&job, "")).problem(403, "forbidden");
    bob.delete(&dataset_path(&dataset, "?cascade=true")).problem(403, "forbidden");

    let bobs = bob.run(&dataset, json!({}));
    assert_eq!(listed(ada.get("/v1/jobs")), json!([job["id"]]));
    assert_eq!(listed(admin.get("/v1/jobs")), json!([bobs["id"], job["id"]]));
    ada.delete(&dataset_path(&dataset, "?cascade=true")).problem(409, "dataset_in_use");
    assert_shop_scores(&bob.units(&bobs, ""));
    assert_eq!(admin.delete(&dataset_path(&dataset, "?cascade=true")).status, 204);
    assert_eq!(listed(bob.get("/v1/jobs")), json!([]));
}

#[test]
fn a_shared_job_quotes_a_private_file_only_to_those_who_may_read_it() {
    let app = TestApp::start();
    let (ada, bob, admin) = (app.member(&["ada"]), app.member(&["bob"]), app.member(&["eve", "--admin"]));
    let file = "SECRET title\nname,x1,y1,notes\na,1,2,100\nb,2,3,200\nc,3,3,SECRET note\nd,4,5,400\ne,5,5,500\n";
    let [private, open, clean] = [("false", file), ("true", file), ("true", SHOPS)]
        .map(|(shared, file)| ada.post(&format!("/v1/datasets?shared={shared}"), file).json(201));
    let jobs = [
        ada.run(&private, json!({"shared": true})),
        ada.run(&clean, json!({"shared": true, "reference": private["id"]})),
    ];

    let document = app.get("/openapi.json").json(200);
    let routes = document["paths"].as_object().unwrap().iter().filter(|(_, operations)| operations["get"].is_object());
    for (route, _) in routes {
        for job in &jobs {
            let id = job["id"].as_str().unwrap();
            let query = if route.contains("comparison") { format!("?jobs={id},{id}") } else { String::new() };
            let path = route.replace("{id}", id).replace("{name}", "frontier.svg") + &query;
            assert!(
                route == "/v1/datasets" || !bob.get(&path).text().contains("SECRET"),
                "{path} quotes the private file"
            );
        }
    }
    for job in &jobs {
        let codes = |client: &Client| column(client.show(job)["warnings"].as_array().unwrap(), "code");
        assert_eq!(codes(&bob), codes(&ada), "he still learns that there are doubts");
        assert_mentions(ada.show(job), "SECRET");
        assert_mentions(admin.show(job), "SECRET");
    }
    assert_mentions(bob.show(&ada.run(&open, json!({"shared": true}))), "SECRET");
}

#[test]
fn a_small_job_passes_a_backlog_even_on_one_thread() {
    let app = TestApp::with_flags(&["--threads", "1"]);
    let (ada, bob) = (app.member(&["ada"]), app.member(&["bob"]));
    let large = ada.upload_large();
    let backlog = [(); 3].map(|()| ada.submit(&large, endless()));
    ada.until_computing(&backlog[0]);
    assert_shop_scores(&bob.units(&bob.run(&bob.upload(SHOPS), json!({})), ""));
    let lps = ada.show(&backlog[0])["progress"]["lps"].as_u64();
    assert!(ada.events(&backlog[0]).any(|job| job["progress"]["lps"].as_u64() > lps), "the paused job goes on");

    let bobs_large = bob.submit(&bob.upload_large(), endless());
    assert_eq!(bobs_large["queue_position"], 1);
}

#[test]
fn an_open_service_refuses_foreign_web_pages() {
    let app = TestApp::with_flags(&["--allow-host", "dea.example"]);
    for (name, value) in [
        ("origin", "https://elsewhere.example"),
        ("origin", "http://127.0.0.1:1"),
        ("origin", "null"),
        ("host", "elsewhere.example"),
        ("host", "localhost.elsewhere.example:8080"),
    ] {
        app.with_header(name, value).post("/v1/datasets", SHOPS).problem(403, "foreign_origin");
        app.with_header(name, value).get("/v1/datasets").problem(403, "foreign_origin");
    }
    let own = format!("http://{}", app.address);
    for (name, value) in [("origin", &*own), ("host", "LOCALHOST:80"), ("host", "[::1]:80"), ("host", "dea.example")] {
        assert_eq!(listed(app.with_header(name, value).get("/v1/datasets")), json!([]), "{name}: {value}");
    }
    let through_a_proxy = app.member(&["ada"]).with_header("host", "elsewhere.example");
    assert_eq!(through_a_proxy.get("/v1/jobs").status, 200, "a token is proof enough");
}

#[test]
fn an_open_service_does_not_leave_loopback_unless_told_to() {
    let folder = tempfile::tempdir().unwrap();
    let output =
        hullmark().args(["serve", "--listen", "0.0.0.0:0"]).env("HULLMARK_DATA_DIR", folder.path()).output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert_mentions(String::from_utf8_lossy(&output.stderr), "--no-auth");
}
