//! The committed OpenAPI document is the one that the routes make, and its examples are true.

use std::fs;

use serde_json::Value;

use crate::harness::*;

const COMMITTED: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/openapi/openapi.json");

#[test]
fn the_committed_document_is_current() {
    let served = TestApp::start().get("/openapi.json").text();
    if std::env::var_os("UPDATE_OPENAPI").is_some() {
        fs::write(COMMITTED, &served).unwrap();
    }
    assert!(
        served == fs::read_to_string(COMMITTED).unwrap(),
        "run `UPDATE_OPENAPI=1 cargo test openapi` and commit it"
    );
}

#[test]
fn every_reference_resolves() {
    let reply = TestApp::start().get("/openapi.json");
    let (document, text) = (reply.json(200), reply.text());
    let pointers: Vec<_> = text.split("\"$ref\": \"#").skip(1).map(|rest| rest.split('"').next().unwrap()).collect();
    assert!(pointers.len() > 100);
    for pointer in pointers {
        assert!(document.pointer(pointer).is_some(), "{pointer}");
    }
}

#[test]
fn the_manual_lists_every_route_and_error_code() {
    let document = TestApp::start().get("/openapi.json").json(200);
    let manual = include_str!("../../docs/api.md");
    let paths = document["paths"].as_object().unwrap().keys().map(|path| format!(" {path}"));
    let codes = document["components"]["schemas"]["Code"]["enum"].as_array().unwrap();
    for name in paths.chain(codes.iter().map(|code| format!("`{}`", code.as_str().unwrap()))) {
        assert!(manual.contains(&name), "docs/api.md leaves out {name}");
    }
}

/// The names of the fields, at every depth; of a list, those of its first item.
fn outline(value: &Value) -> Value {
    match value {
        Value::Object(fields) => fields.iter().map(|(name, value)| (name.clone(), outline(value))).collect(),
        Value::Array(items) => items.first().map(outline).into(),
        _ => Value::Null,
    }
}

#[test]
fn the_examples_show_only_fields_that_real_replies_have() {
    let app = TestApp::start();
    let examples: Value = serde_json::from_str(include_str!("../../openapi/examples.json")).unwrap();
    let dataset = app.post("/v1/datasets?name=branches", examples["file"].as_str().unwrap()).json(201);
    let job = app.run(&dataset, examples["spec"].clone());
    let parts =
        ["results", "metrics", "findings"].map(|part| (part, app.get(&job_path(&job, &format!("/{part}"))).json(200)));
    for (name, reply) in [("dataset", dataset), ("job", job)].into_iter().chain(parts) {
        assert!(keeps(&outline(&reply), &outline(&examples[name])), "the example `{name}` should be like {reply}");
    }
}

/// Whether `value`, and all that it holds, has a type that `schema` allows.
fn has_types_of(value: &Value, schema: &Value, document: &Value) -> bool {
    let fits = |value, schema| has_types_of(value, schema, document);
    if let Some(reference) = schema["$ref"].as_str() {
        return fits(value, document.pointer(&reference[1..]).unwrap());
    }
    let kind = match value {
        Value::Null => "null",
        Value::Bool(_) => "boolean",
        Value::Number(number) if !number.is_f64() && schema["type"].to_string().contains("integer") => "integer",
        Value::Number(_) => "number",
        Value::String(_) => "string",
        Value::Array(_) => "array",
        Value::Object(_) => "object",
    };
    schema.get("type").is_none_or(|allowed| allowed.to_string().contains(kind))
        && schema["allOf"].as_array().is_none_or(|parts| parts.iter().all(|part| fits(value, part)))
        && schema["oneOf"].as_array().is_none_or(|choices| choices.iter().any(|choice| fits(value, choice)))
        && value.as_array().into_iter().flatten().all(|item| fits(item, &schema["items"]))
        && value.as_object().into_iter().flatten().all(|(name, field)| fits(field, &schema["properties"][name]))
}

/// Two Rust types of one name would share a schema, and nothing else would notice.
#[test]
fn real_replies_have_the_types_that_the_document_gives_them() {
    let app = TestApp::start();
    let (document, dataset) = (app.get("/openapi.json").json(200), app.upload(SHOPS));
    let job = app.run(&dataset, serde_json::json!({}));
    let of_job = ["", "/results", "/frontier", "/metrics", "/summary", "/findings"]
        .map(|part| (format!("/v1/jobs/{{id}}{part}"), job_path(&job, part)));
    for (route, path) in of_job.into_iter().chain(["/v1/jobs", "/v1/datasets"].map(|path| (path.into(), path.into()))) {
        let schema = &document["paths"][&route]["get"]["responses"]["200"]["content"]["application/json"]["schema"];
        let reply = app.get(&path).json(200);
        assert!(has_types_of(&reply, schema, &document), "{route}: {reply}");
        assert!(!has_types_of(&Value::Bool(true), schema, &document), "{route} has no schema");
    }
}
