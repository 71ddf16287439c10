//! The shapes of the JSON that the writers stream, for the OpenAPI document.

#![allow(dead_code, reason = "the writers make this JSON directly; a test reads it back into these types")]

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::json;
use utoipa::openapi::RefOr;
use utoipa::openapi::schema::Schema;
use utoipa::{PartialSchema, ToSchema};

use crate::dea::{Class, Status};
use crate::parts::Catalogue;
use crate::parts::declare::{Field, FieldKind};

/// A job's results, or a page of them.
#[derive(Debug, Deserialize, ToSchema)]
pub struct ResultsPage {
    /// Units that pass the filters, on all pages.
    pub total: usize,
    pub offset: usize,
    pub units: Vec<UnitResult>,
}

/// What the model says of one unit. A field is absent if the job's model or detail does not have
/// it, and null if the unit's status is not `ok`.
#[derive(Debug, Deserialize, ToSchema)]
#[cfg_attr(test, derive(PartialEq))]
#[schema(examples(json!({
    "row": 2, "id": "Leeds", "status": "ok", "score": 0.8, "efficiency": 0.8, "class": "inefficient",
    "peers": [{"row": 7, "id": "York", "weight": 1}],
    "slacks": {"staff": 0, "loans": 0}, "targets": {"staff": 12.8, "loans": 450},
    "weights": {"staff": 0.0625, "loans": 0.002}, "intercept": -0.1
})))]
pub struct UnitResult {
    /// The unit's position among the data rows, from 1.
    pub row: u32,
    /// The unit's name, or its row where it has none.
    pub id: String,
    pub status: Status,
    /// The model's own value: θ, φ, β, the weighted slack sum, ρ or the Malmquist index.
    #[schema(required)]
    pub score: Option<f64>,
    /// θ, 1/φ or ρ, so that larger is better; null where the model has none.
    #[schema(required)]
    pub efficiency: Option<f64>,
    pub class: Option<Class>,
    /// The units whose weighted sum is the target.
    pub peers: Option<Vec<PeerResult>>,
    /// By column: what is left to gain once the score has been reached.
    pub slacks: Option<BTreeMap<String, f64>>,
    /// By column: the point of the frontier that the unit is compared with.
    pub targets: Option<BTreeMap<String, f64>>,
    /// By column: the weights of the hyperplane that proves the score. With `proof`, also that of an `infeasible` unit.
    pub weights: Option<BTreeMap<String, f64>>,
    /// The constant term that goes with the weights.
    pub intercept: Option<f64>,
    /// With `proof` and weight restrictions: the trade-offs that are added to the peers.
    pub trade_offs: Option<Vec<TradeOffResult>>,
    /// With `proof`: by name, the further scores that an index or a field such as `group_efficiency` is made of.
    pub distances: Option<BTreeMap<String, DistanceResult>>,
    /// The dataset's cells in the columns that `with` names: a number, a string or null.
    pub data: Option<BTreeMap<String, serde_json::Value>>,
    #[serde(flatten)]
    #[schema(inline)]
    pub further: FurtherFields,
}

/// The fields that the job's parts add.
#[derive(Debug, PartialEq, Deserialize)]
#[serde(transparent)]
pub struct FurtherFields(pub serde_json::Map<String, serde_json::Value>);

impl PartialSchema for FurtherFields {
    fn schema() -> RefOr<Schema> {
        let property = |field: &&Field| {
            let kind = if field.kind == FieldKind::Text { "string" } else { "number" };
            (field.name.to_owned(), json!({"type": [kind, "null"], "description": field.help}))
        };
        let named = Catalogue::get().fields.iter().filter(|field| !field.name.ends_with('_'));
        let properties: serde_json::Value = named.map(property).collect();
        serde_json::from_value(json!({"type": "object", "properties": properties})).expect("it is a schema")
    }
}

impl ToSchema for FurtherFields {}

#[derive(Debug, PartialEq, Deserialize, ToSchema)]
#[schema(as = Peer)]
pub struct PeerResult {
    /// From 1, in the reference dataset if the job has one.
    pub row: u32,
    pub id: String,
    pub weight: f64,
    /// In a panel: the peer's own period.
    pub period: Option<String>,
    /// Under weak disposal: `idle` for a peer that counts with its inputs alone, and else `active`.
    pub state: Option<String>,
}

/// A move that a weight restriction allows. Under `min`, a point uses `amount` more of an input `column` and `amount` times
/// the bound less of `per`; of outputs it makes that much less of `column` and more of `per`. Under `max` it is the reverse.
#[derive(Debug, PartialEq, Deserialize, ToSchema)]
#[schema(as = TradeOff)]
pub struct TradeOffResult {
    /// Its place in `weight_restrictions`, from 1.
    pub restriction: usize,
    /// `min` or `max`.
    pub bound: String,
    pub amount: f64,
}

/// A score against one technology, with its proof.
#[derive(Debug, PartialEq, Deserialize, ToSchema)]
#[schema(as = Distance)]
pub struct DistanceResult {
    pub status: Status,
    #[schema(required)]
    pub score: Option<f64>,
    pub peers: Vec<DistancePeer>,
    /// Null under `fdh`, and for a unit with nothing to scale.
    #[schema(required)]
    pub weights: Option<BTreeMap<String, f64>>,
    #[schema(required)]
    pub intercept: Option<f64>,
    /// Only with weight restrictions.
    pub trade_offs: Option<Vec<TradeOffResult>>,
}

#[derive(Debug, PartialEq, Deserialize, ToSchema)]
pub struct DistancePeer {
    /// From 1, in the reference dataset if the job has one.
    pub row: u32,
    pub weight: f64,
    /// `idle` for a peer that counts with its inputs alone, and else absent.
    pub state: Option<String>,
}

/// A dataset's rows as they were read, or a page of them.
#[derive(Debug, Deserialize, ToSchema)]
#[schema(examples(json!({"total": 70, "offset": 0, "columns": ["name", "staff"], "rows": [["Leeds", 16]]})))]
pub struct RowsPage {
    /// Rows of the dataset, on all pages.
    pub total: usize,
    pub offset: usize,
    pub columns: Vec<String>,
    /// A number, a string or null for each column.
    pub rows: Vec<Vec<serde_json::Value>>,
}
