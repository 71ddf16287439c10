//! The OpenAPI document: what the routes say of themselves, with what they all share filled in.

use std::sync::LazyLock;

use axum::Router;
use axum::http::header;
use axum::routing::get;
use bytes::Bytes;
use serde_json::{Value, json};
use utoipa::openapi::path::{Parameter, ParameterBuilder, ParameterIn};
use utoipa::openapi::schema::{KnownFormat, Object, ObjectBuilder, Schema, SchemaFormat, Type};
use utoipa::openapi::{OpenApi, RefOr, Required};
use utoipa::{IntoParams, PartialSchema, ToSchema};
use utoipa_axum::router::OpenApiRouter;

use super::App;
use super::error::{self, ProblemDocument};
use super::labels::{Naming, Tagging};
use super::upload::Derivation;
use crate::analysis::Spec;
use crate::table::prepare::Steps;
use crate::table::{ReadOptions, Roles};

#[derive(utoipa::OpenApi)]
#[openapi(
    info(
        title = "Hullmark",
        description = "Data Envelopment Analysis as a job service. Upload a table, submit a job, read its results. \
                       Every error is an RFC 9457 problem document with a stable `code`. An unknown field, query \
                       parameter or value is refused, with the nearest valid one suggested.",
    ),
    tags(
        (name = "Datasets", description = "Immutable tables"),
        (name = "Jobs", description = "Submitting, following and cancelling"),
        (name = "Results", description = "What a job found"),
        (name = "Service", description = "Health and metrics"),
    ),
    components(schemas(ProblemDocument)),
)]
struct Base;

/// What each refusal means. A route lists by number alone those that not every route has.
const REFUSALS: [(&str, &str); 12] = [
    ("400", "The request cannot be read"),
    ("401", "A token is needed"),
    ("403", "Shared for reading only, or sent by a foreign web page"),
    ("404", "Not there, or not yours"),
    ("408", "The body stopped arriving"),
    ("409", "Not in a state that allows this"),
    ("413", "Past a limit on size or memory"),
    ("422", "Readable but unusable"),
    ("429", "Your queue is full, or your share of the service is in use; see `Retry-After`"),
    ("500", "A fault of the service"),
    ("503", "Other work has the memory or the slots that this needs; see `Retry-After`"),
    ("507", "The service is out of storage, or you have used your share of it"),
];

pub fn base() -> OpenApiRouter<App> {
    OpenApiRouter::with_openapi(<Base as utoipa::OpenApi>::openapi())
}

pub fn routes(document: OpenApi) -> Router<App> {
    let text = Bytes::from(format!("{:#}\n", complete(json!(document))));
    Router::new().route("/openapi.json", get(([(header::CONTENT_TYPE, "application/json")], text)))
}

fn complete(mut document: Value) -> Value {
    document["components"]["securitySchemes"] = json!({"token": {
        "type": "http", "scheme": "bearer", "description": "From `hullmark token add NAME`. Needed once any has been made.",
    }});
    document["security"] = json!([{"token": []}, {}]);
    let paths = document["paths"].as_object_mut().into_iter().flatten();
    for (path, operations) in paths {
        for operation in operations.as_object_mut().into_iter().flat_map(|operations| operations.values_mut()) {
            let is_protected = operation.get("security").is_none();
            for (status, description) in REFUSALS {
                let applies = match status {
                    "400" | "401" | "403" | "413" | "422" | "429" | "503" if is_protected => true,
                    "404" if path.contains("{id}") => true,
                    _ => status == "500" || operation["responses"].get(status).is_some(),
                };
                if applies {
                    let content = json!({error::CONTENT_TYPE: {"schema": {"$ref": "#/components/schemas/Problem"}}});
                    operation["responses"][status] = json!({"description": description, "content": content});
                }
            }
            operation["responses"].sort_all_objects();
        }
    }
    document
}

/// One of the requests and replies of a small real job.
pub fn example(name: &str) -> &'static Value {
    static EXAMPLES: LazyLock<Value> =
        LazyLock::new(|| serde_json::from_str(include_str!("../../openapi/examples.json")).expect("valid JSON"));
    &EXAMPLES[name]
}

/// A file.
pub struct Binary;

/// The form that uploads a dataset.
pub struct DatasetForm;

/// The form that uploads a dataset and submits a job on it.
pub struct JobForm;

/// The JSON that submits a job: a spec, and its tags and note.
pub struct JobBody;

/// The JSON that derives a dataset from others.
pub struct DerivationBody;

/// The options of an upload, as query parameters.
pub struct UploadParameters;

impl PartialSchema for Binary {
    fn schema() -> RefOr<Schema> {
        ObjectBuilder::new()
            .schema_type(Type::String)
            .format(Some(SchemaFormat::KnownFormat(KnownFormat::Binary)))
            .into()
    }
}

impl PartialSchema for DatasetForm {
    fn schema() -> RefOr<Schema> {
        form(upload_options())
    }
}

impl PartialSchema for JobForm {
    fn schema() -> RefOr<Schema> {
        form(
            options_of([Spec::schema(), Tagging::schema(), ReadOptions::schema(), Steps::schema()])
                .filter(|(name, _)| name != "dataset"),
        )
    }
}

impl PartialSchema for JobBody {
    fn schema() -> RefOr<Schema> {
        let RefOr::T(Schema::Object(mut spec)) = Spec::schema() else { unreachable!("a spec is an object") };
        spec.properties.extend(options_of([Tagging::schema()]));
        spec.into()
    }
}

impl PartialSchema for DerivationBody {
    fn schema() -> RefOr<Schema> {
        let applies = |(name, _): &(String, _)| !ReadOptions::OF_FILES_ALONE.contains(&name.as_str());
        let options = options_of([Derivation::schema()]).chain(upload_options().filter(applies));
        options.fold(ObjectBuilder::new().required("from"), |body, (name, schema)| body.property(name, schema)).into()
    }
}

impl ToSchema for Binary {}

impl ToSchema for DerivationBody {}

impl ToSchema for DatasetForm {
    fn schemas(schemas: &mut Vec<(String, RefOr<Schema>)>) {
        Roles::schemas(schemas);
        ReadOptions::schemas(schemas);
        Steps::schemas(schemas);
    }
}

impl ToSchema for JobBody {}

impl ToSchema for JobForm {}

impl IntoParams for UploadParameters {
    fn into_params(_: impl Fn() -> Option<ParameterIn>) -> Vec<Parameter> {
        let parameter = |(name, schema)| {
            let builder = ParameterBuilder::new().name::<String>(name).parameter_in(ParameterIn::Query);
            builder.required(Required::False).description(description_of(&json!(schema))).schema(Some(schema)).build()
        };
        upload_options().map(parameter).collect()
    }
}

fn upload_options() -> impl Iterator<Item = (String, RefOr<Schema>)> {
    options_of([Naming::schema(), Tagging::schema(), Roles::schema(), ReadOptions::schema(), Steps::schema()])
}

fn options_of<const N: usize>(schemas: [RefOr<Schema>; N]) -> impl Iterator<Item = (String, RefOr<Schema>)> {
    schemas.into_iter().flat_map(|schema| match schema {
        RefOr::T(Schema::Object(Object { properties, .. })) => properties,
        _ => unreachable!("options are the fields of a struct"),
    })
}

fn form(options: impl Iterator<Item = (String, RefOr<Schema>)>) -> RefOr<Schema> {
    let with_file = ObjectBuilder::new().property("file", Binary::schema()).required("file");
    options.fold(with_file, |form, (name, schema)| form.property(name, schema)).into()
}

/// An optional field of a named type has its description on the alternative that is not null.
fn description_of(schema: &Value) -> Option<String> {
    let mut places = std::iter::once(schema).chain(schema["oneOf"].as_array().into_iter().flatten());
    places.find_map(|place| place["description"].as_str()).map(String::from)
}
