//! A job's options as they travel and are stored: one flat object.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};
use utoipa::openapi::RefOr;
use utoipa::openapi::schema::Schema;
use utoipa::{PartialSchema, ToSchema};

use crate::dea::{Detail, Inner, Orientation, Procedure, Rts, Solver};
use crate::parts::common::Missing;
use crate::parts::proof::PROOF;
use crate::parts::{Catalogue, Model, Settings};
use crate::problem::Problem;
use crate::table::{ColumnList, ColumnName};

/// Declares the options that code outside the parts reads, so that those have fields of their own.
macro_rules! spec {
    ($($field:ident: $type:ty,)*) => {
        /// What to compute. The [`Catalogue`] defines each option, and says which go together.
        #[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
        pub struct Spec {
            $(
                #[serde(skip_serializing_if = "Option::is_none")]
                pub $field: Option<$type>,
            )*
            /// All the other options.
            #[serde(flatten)]
            pub others: Settings,
        }
    };
}

spec! {
    dataset: String,
    inputs: ColumnList,
    outputs: ColumnList,
    undesirable: ColumnList,
    id: ColumnName,
    period: ColumnName,
    missing: Missing,
    model: Model,
    rts: Rts,
    orientation: Orientation,
    detail: Detail,
    reference: String,
    procedure: Procedure,
    solver: Solver,
    threads: usize,
    inner: Inner,
    time_limit: f64,
    name: String,
    shared: bool,
}

/// The order in which release 0.1.0 wrote a spec's options, and so in which its stored request hashes have them.
const FIRST_ORDER: &str = "dataset inputs outputs id period fixed undesirable input_prices output_prices missing model rts \
    orientation detail super_efficiency scale reference direction slack_weights bootstrap procedure solver threads order \
    seed init subset_size block_size block_growth switch_point inner time_limit name shared";

impl Spec {
    /// The same for two specs that ask for the same, in whatever order and short forms.
    pub fn fingerprint(&self) -> Result<Settings, Problem> {
        let mut given = self.settings();
        Catalogue::get().read_values(&mut given)?;
        given.0.sort_keys();
        let first: Map<_, _> = FIRST_ORDER.split(' ').filter_map(|name| given.0.shift_remove_entry(name)).collect();
        Ok(Settings(first.into_iter().chain(given.0).collect()))
    }

    pub fn has_proof(&self) -> bool {
        self.others.is_on(PROOF)
    }

    pub fn settings(&self) -> Settings {
        Settings::deserialize(json!(self)).expect("a spec is an object")
    }

    pub fn of(settings: &Settings) -> Self {
        Self::deserialize(json!(settings)).expect("complete settings hold values of the right types")
    }

    /// Finds what is wrong with it whatever the data, and fills in each default that applies.
    pub fn completed(&self) -> Result<Self, Problem> {
        let mut settings = self.settings();
        Catalogue::get().complete(&mut settings)?;
        Ok(Self::of(&settings))
    }
}

impl PartialSchema for Spec {
    fn schema() -> RefOr<Schema> {
        let entries = Catalogue::get().options.iter();
        let properties: Map<String, Value> =
            entries.map(|entry| (entry.option.name.into(), entry.option.schema(&entry.full_help()))).collect();
        let description = "What to compute. A field that means nothing for the chosen procedure or model is refused.";
        let schema = json!({"type": "object", "description": description, "properties": properties, "additionalProperties": false});
        serde_json::from_value(schema).expect("the options' schemas are schemas")
    }
}

impl ToSchema for Spec {
    fn schemas(schemas: &mut Vec<(String, RefOr<Schema>)>) {
        let named = Catalogue::get().options.iter().filter(|entry| entry.option.has_named_type());
        schemas.extend(named.flat_map(|entry| (entry.option.schemas)()));
    }
}
