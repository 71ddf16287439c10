//! `spec.json`: the options that define a job's scores. Those that only say how to find them are not read.

use std::collections::HashMap;

use serde::Deserialize;

use super::restrictions::{Restriction, ShareBounds};

/// The name of a composite indicator's constant input. No column of a table has it.
pub const CONSTANT: &str = "";

#[derive(Deserialize, Default)]
#[serde(default)]
pub struct Spec {
    pub model: String,
    /// The measure of a productivity index.
    measure: Option<String>,
    pub rts: Rts,
    pub orientation: Side,
    inputs: Vec<String>,
    outputs: Vec<String>,
    undesirable: Vec<String>,
    fixed: Vec<String>,
    disposability: Option<String>,
    pub weight_restrictions: Vec<Restriction>,
    pub super_efficiency: bool,
    pub direction: Option<Direction>,
    pub slack_weights: Option<String>,
    pub step_weights: Option<HashMap<String, f64>>,
    pub epsilon: Option<f64>,
    pub output_epsilon: Option<f64>,
    pub ebm_weights: HashMap<String, f64>,
    input_prices: Option<Prices>,
    output_prices: Option<Prices>,
    pub order_m: Option<f64>,
    pub order_alpha: Option<f64>,
    pub id: Option<String>,
    pub period: Option<String>,
    pub pool: Pooling,
    pub window: Option<usize>,
    pub group: Option<String>,
    pub category: Option<String>,
    pub reference: Option<String>,
    pub scale: bool,
    pub decomposition: Option<Decomposition>,
    missing: Option<String>,
    exclude: Vec<String>,
    not_peers: Vec<String>,
    /// The inputs, then the outputs, then the bad outputs.
    #[serde(skip)]
    pub variables: Vec<Variable>,
    /// What the weight restrictions ask of each variable's share, if they bound any share.
    #[serde(skip)]
    pub share_bounds: Option<ShareBounds>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Rts {
    #[default]
    Vrs,
    Crs,
    Nirs,
    Ndrs,
    Fdh,
}

/// The side of a unit that moves.
#[derive(Clone, Copy, Default, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Side {
    Input,
    Output,
    #[default]
    #[serde(rename = "none")]
    Both,
}

#[derive(Clone, Copy, Default, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Pooling {
    #[default]
    Own,
    Global,
    Sequential,
    Biennial,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Decomposition {
    Fgnz,
    RayDesli,
}

#[derive(Deserialize)]
#[serde(untagged)]
pub enum Direction {
    Rule(String),
    Steps(HashMap<String, f64>),
}

#[derive(Deserialize)]
#[serde(untagged)]
enum Prices {
    InOrder(Vec<String>),
    ByName(HashMap<String, Price>),
}

#[derive(Clone, Deserialize)]
#[serde(untagged)]
pub enum Price {
    Constant(f64),
    Column(String),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Input,
    Output,
    BadOutput,
}

pub struct Variable {
    pub name: String,
    pub role: Role,
    pub is_fixed: bool,
    /// Whether peers must match it exactly, as they must a bad output under weak disposal.
    pub is_exact: bool,
    /// A fixed variable has none.
    pub price: Option<Price>,
}

impl Rts {
    /// The least and the greatest sum of the peers' weights.
    pub fn weight_sums(self) -> (f64, f64) {
        match self {
            Self::Vrs | Self::Fdh => (1.0, 1.0),
            Self::Crs => (0.0, f64::INFINITY),
            Self::Nirs => (0.0, 1.0),
            Self::Ndrs => (1.0, f64::INFINITY),
        }
    }
}

impl Variable {
    /// What turns a value as measured into a point's coordinate, and back.
    pub fn sign(&self) -> f64 {
        if self.role == Role::Output { 1.0 } else { -1.0 }
    }

    pub fn moves_with(&self, side: Side) -> bool {
        !self.is_fixed && (side == Side::Both || (side == Side::Input) == (self.role == Role::Input))
    }
}

impl Spec {
    pub fn read(file: &[u8]) -> Result<Self, String> {
        let mut spec: Self = serde_json::from_slice(file).map_err(|cause| cause.to_string())?;
        if spec.measure() == "composite" {
            spec.add_constant_input();
        }
        if spec.inputs.is_empty() || spec.outputs.is_empty() || spec.window == Some(0) {
            return Err("it needs inputs and outputs, and a window of at least one period".into());
        }
        spec.variables = spec.find_variables();
        spec.check_restrictions()?;
        spec.share_bounds = spec.find_share_bounds();
        Ok(spec)
    }

    pub fn is_index(&self) -> bool {
        ["malmquist", "luenberger", "hicks_moorsteen"].contains(&self.model.as_str())
    }

    pub fn measure(&self) -> &str {
        self.measure.as_deref().unwrap_or(&self.model)
    }

    pub fn excludes(&self, name: &str) -> bool {
        self.exclude.iter().any(|excluded| excluded.trim() == name)
    }

    /// Whether the unit is scored, but is in no pool.
    pub fn is_outsider(&self, name: &str) -> bool {
        self.not_peers.iter().any(|outsider| outsider.trim() == name)
    }

    pub fn skips_missing(&self) -> bool {
        self.missing.as_deref() == Some("skip")
    }

    pub fn leaves_rows_out(&self) -> bool {
        self.skips_missing() || !self.exclude.is_empty()
    }

    fn find_variables(&self) -> Vec<Variable> {
        let sides = [
            (Role::Input, &self.inputs, &self.input_prices),
            (Role::Output, &self.outputs, &self.output_prices),
            (Role::BadOutput, &self.undesirable, &None),
        ];
        let mut variables = Vec::new();
        for (role, names, prices) in sides {
            for (place, name) in names.iter().enumerate() {
                let price = match prices {
                    Some(Prices::InOrder(columns)) => columns.get(place).cloned().map(Price::Column),
                    Some(Prices::ByName(prices)) => prices.get(name).cloned(),
                    None => None,
                };
                let is_fixed = self.fixed.contains(name);
                let is_exact = role == Role::BadOutput && self.has_weak_disposal() && !self.has_own_step(name);
                let price = price.filter(|_| !is_fixed);
                variables.push(Variable { name: name.clone(), role, is_fixed, is_exact, price });
            }
        }
        variables
    }

    /// Whether the measure gives this bad output a step of its own, so that it may fall by any amount.
    fn has_own_step(&self, name: &String) -> bool {
        let moves = match &self.direction {
            Some(Direction::Steps(steps)) => steps.get(name).is_some_and(|&step| step > 0.0),
            Some(Direction::Rule(rule)) => rule != "inputs",
            None => false,
        };
        self.measure() == "nonradial_directional" && moves && !self.fixed.contains(name)
    }

    /// States a composite indicator as the radial measure, under constant returns, on an input that is 1 in every row.
    fn add_constant_input(&mut self) {
        self.measure = Some("radial".into());
        (self.rts, self.orientation) = (Rts::Crs, Side::Input);
        self.inputs = vec![CONSTANT.into()];
    }

    pub fn has_constant_input(&self) -> bool {
        self.inputs == [CONSTANT]
    }

    pub fn has_weak_disposal(&self) -> bool {
        self.disposability.as_deref() == Some("weak")
    }
}
