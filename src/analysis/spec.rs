//! A job's options. Each is defined here once, for JSON, form fields, flags and OpenAPI.

use std::collections::BTreeMap;
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::dea::models::Bootstrap;
use crate::dea::{
    Detail, DirectionRule, Init, Inner, Missing, Model, Order, Orientation, Procedure, Rts, SlackWeights, Solver,
};
use crate::table::{ColumnList, ColumnName};

const COLUMNS: &str = "Columns";
const MODEL: &str = "Model";
const PROCEDURE: &str = "Procedure";

/// What to compute. A field that means nothing for the chosen procedure or model is refused.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema, clap::Args)]
#[serde(deny_unknown_fields)]
pub struct Spec {
    /// The id of the dataset to score.
    #[arg(skip)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dataset: Option<String>,
    /// Input columns, by header, position or range; by default the dataset's.
    #[arg(long, value_name = "COLUMNS", help_heading = COLUMNS)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub inputs: Option<ColumnList>,
    /// Output columns; by default the dataset's.
    #[arg(long, value_name = "COLUMNS", help_heading = COLUMNS)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub outputs: Option<ColumnList>,
    /// The column of unit names; by default the dataset's.
    #[arg(long, value_name = "COLUMN", help_heading = COLUMNS)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub id: Option<ColumnName>,
    /// A column that gives each period its own frontier. `malmquist` needs it.
    #[arg(long, value_name = "COLUMN", help_heading = COLUMNS)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub period: Option<ColumnName>,
    /// Inputs and outputs that a unit cannot change.
    #[arg(long, value_name = "COLUMNS", help_heading = COLUMNS)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fixed: Option<ColumnList>,
    /// For `sbm` and `directional`: outputs where less is better.
    #[arg(long, value_name = "COLUMNS", help_heading = COLUMNS)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub undesirable: Option<ColumnList>,
    /// For `cost`: a column of prices for each input, in their order.
    #[arg(long, value_name = "COLUMNS", help_heading = COLUMNS)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub input_prices: Option<ColumnList>,
    /// For `revenue`: a column of prices for each output, in their order.
    #[arg(long, value_name = "COLUMNS", help_heading = COLUMNS)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub output_prices: Option<ColumnList>,
    /// What an empty cell in a used column does; by default `error`.
    #[arg(long, help_heading = COLUMNS)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub missing: Option<Missing>,

    /// How distance to the frontier is measured; by default `radial`.
    #[arg(long, help_heading = MODEL)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub model: Option<Model>,
    /// Returns to scale; by default `vrs`.
    #[arg(long, help_heading = MODEL)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rts: Option<Rts>,
    /// The side that moves; by default `input`, and `none` for `sbm`.
    #[arg(long, help_heading = MODEL)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub orientation: Option<Orientation>,
    /// How much to work out; by default `full`.
    #[arg(long, help_heading = MODEL)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub detail: Option<Detail>,
    /// For `radial` and `sbm`: judge each unit against the others alone.
    #[arg(long, num_args = 0..=1, require_equals = true, default_missing_value = "true", help_heading = MODEL)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub super_efficiency: Option<bool>,
    /// For `radial`: add scale efficiency and each unit's returns to scale.
    #[arg(long, num_args = 0..=1, require_equals = true, default_missing_value = "true", help_heading = MODEL)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scale: Option<bool>,
    /// Another dataset (on the command line, a file) whose units span the technology.
    #[arg(long, value_name = "FILE", help_heading = MODEL)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reference: Option<String>,
    /// For `directional`: `observed` (the default), `ones`, `mean`, or a number per column.
    #[arg(long, value_name = "RULE|COLUMN=N,…", help_heading = MODEL)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub direction: Option<Direction>,
    /// For `additive`: the weights on slacks; by default `ones`.
    #[arg(long, help_heading = MODEL)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub slack_weights: Option<SlackWeights>,
    /// For `radial`: bias-corrected scores and intervals, as in `replications=2000,alpha=0.05,seed=1`.
    #[arg(long, num_args = 0..=1, require_equals = true, default_missing_value = "true", help_heading = MODEL)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bootstrap: Option<Bootstrap>,

    /// How the frontier is found; by default `auto`.
    #[arg(long, help_heading = PROCEDURE)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub procedure: Option<Procedure>,
    /// The LP solver; by default `native`.
    #[arg(long, help_heading = PROCEDURE)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub solver: Option<Solver>,
    /// At most this many threads; by default all there are. 1 is the paper's sequential run.
    #[arg(long, value_name = "N", help_heading = PROCEDURE)]
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1)]
    pub threads: Option<usize>,
    /// For `buildhull`: the order of tests; by default `prescore_ascending`.
    #[arg(long, help_heading = PROCEDURE)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub order: Option<Order>,
    /// For `order: random`: the seed of the shuffle; by default 1.
    #[arg(long, value_name = "N", help_heading = PROCEDURE)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub seed: Option<u64>,
    /// For `buildhull`: the first partial frame; by default `dimension_sorting`.
    #[arg(long, help_heading = PROCEDURE)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub init: Option<Init>,
    /// For `ehd`: the size of the first subset; by default the square root of the number of units.
    #[arg(long, value_name = "N", help_heading = PROCEDURE)]
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1)]
    pub subset_size: Option<usize>,
    /// For `hd`: units in a first-level block; by default 250.
    #[arg(long, value_name = "N", help_heading = PROCEDURE)]
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 2)]
    pub block_size: Option<usize>,
    /// For `hd`: how many times larger each level's blocks are; by default 1.5.
    #[arg(long, value_name = "FACTOR", help_heading = PROCEDURE)]
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1)]
    pub block_growth: Option<f64>,
    /// For `hd`: the surviving share past which one block finishes the work; by default 0.8.
    #[arg(long, value_name = "SHARE", help_heading = PROCEDURE)]
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(exclusive_minimum = 0, exclusive_maximum = 1)]
    pub switch_point: Option<f64>,
    /// For `ehd` and `hd`: how a subset's frontier is found; by default `lp`.
    #[arg(long, help_heading = PROCEDURE)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub inner: Option<Inner>,

    /// Give up after this many seconds of running.
    #[arg(long, value_name = "SECONDS")]
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(exclusive_minimum = 0)]
    pub time_limit: Option<f64>,
    /// A label for the job.
    #[arg(long)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// Whether the team may read the job.
    #[arg(skip)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shared: Option<bool>,
}

/// The direction in which the directional model moves each unit.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(untagged, expecting = "`observed`, `ones`, `mean`, or an object with a number for each column")]
pub enum Direction {
    Rule(DirectionRule),
    /// A step of zero or more for each column; one that is not named stays where it is.
    Columns(BTreeMap<String, f64>),
}

impl FromStr for Direction {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let value = if text.contains(['{', '=']) { object_from_text(text)? } else { text.trim().into() };
        serde_json::from_value(value).map_err(|error| error.to_string())
    }
}

impl FromStr for Bootstrap {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.trim() {
            "true" => Ok(Self::default()),
            text if !text.contains(['=', '{']) => {
                Err(format!("expected `true`, or settings such as `replications=500,seed=7`, found `{text:.60}`"))
            }
            text => serde_json::from_value(object_from_text(text)?).map_err(|error| error.to_string()),
        }
    }
}

/// Reads an object of numbers from a flag or form field: JSON, or `name=number` pairs.
fn object_from_text(text: &str) -> Result<serde_json::Value, String> {
    if text.trim_start().starts_with('{') {
        return serde_json::from_str(text).map_err(|error| error.to_string());
    }
    let entry = |pair: &str| {
        let (name, number) = pair.rsplit_once('=')?;
        Some((name.trim().to_owned(), serde_json::Value::Number(number.trim().parse().ok()?)))
    };
    text.split(',').map(|pair| entry(pair).ok_or_else(|| format!("expected name=number, found `{pair}`"))).collect()
}
