//! The data that a study runs on: generated sets, and the user's files.

use std::path::Path;

use clap::ValueEnum;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::agreement::Claim;
use crate::analysis::Spec;
use crate::dea::Rts;
use crate::dea::synthetic::{Family, Shape, Synthetic};
use crate::problem::Problem;
use crate::table::Table;

pub struct Set {
    pub identity: Identity,
    source: Origin,
}

enum Origin {
    /// Made when its turn comes, so that a grid is never in memory whole.
    Generated(Family, Shape, u64),
    Read(Box<Table>),
}

/// What the log keeps of a set.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Identity {
    pub name: String,
    /// None for a file.
    pub family: Option<String>,
    /// The density that the set was made to have, if any.
    pub density_percent: Option<usize>,
    /// Differs whenever the data does.
    pub fingerprint: String,
}

impl Set {
    pub fn generated(family: Family, mut shape: Shape, seed: u64) -> Self {
        let family_name = family.to_possible_value().expect("no family is hidden").get_name().to_owned();
        let name = match family {
            Family::Suite => shape.to_string(),
            Family::Shallow => format!("{family_name}-{shape}"),
            _ => format!("{family_name}-{:02}by{}", shape.dimension, shape.units),
        };
        let density_percent = matches!(family, Family::Suite | Family::Shallow).then_some(shape.density_percent);
        // As in a shape that names no density, so that `hullmark generate` makes the same data.
        shape.density_percent = density_percent.unwrap_or(1);
        let identity =
            Identity { name, family: Some(family_name), density_percent, fingerprint: format!("seed {seed}") };
        Self { identity, source: Origin::Generated(family, shape, seed) }
    }

    /// `spec` is a plan's, which names its columns. The fingerprint covers just their numbers.
    pub fn read(name: String, table: Table, spec: &Spec) -> Result<Self, Problem> {
        let mut digest = Sha256::new();
        for (field, list) in [("inputs", &spec.inputs), ("outputs", &spec.outputs)] {
            let columns = list.as_ref().map_or(Ok(Vec::new()), |list| table.select(field, list))?;
            digest.update(format!("{} {field}", columns.len()));
            for column in columns {
                digest.update(bytemuck::cast_slice::<f64, u8>(table.numbers(column)?));
            }
        }
        let fingerprint = format!("checksum {}", hex::encode(&digest.finalize()[..8]));
        // The paper's own files are named for their shape.
        let stem = Path::new(&name).file_stem().and_then(|stem| stem.to_str()).filter(|stem| stem.contains("at"));
        let density_percent = stem.and_then(|stem| stem.parse().ok()).map(|shape: Shape| shape.density_percent);
        let identity = Identity { name, family: None, density_percent, fingerprint };
        Ok(Self { identity, source: Origin::Read(Box::new(table)) })
    }

    /// Lends `work` the table, and its frame if that is known under the returns to scale of `spec`.
    pub(super) fn with_table(
        &self,
        spec: &Spec,
        work: impl FnOnce(&Table, Option<&Claim>) -> anyhow::Result<()>,
    ) -> anyhow::Result<()> {
        match self.source {
            Origin::Read(ref table) => work(table, None),
            Origin::Generated(family, shape, seed) => {
                let mut made = Synthetic::new(family, shape, seed);
                let frame = made.frame.take().filter(|_| spec.rts.unwrap_or_default() == Rts::Vrs);
                let known = frame.map(|units| Claim::of_generator(&self.identity.name, &units));
                let [inputs, outputs] = made.into_named();
                work(&Table::from_numbers(inputs, outputs)?, known.as_ref())
            }
        }
    }
}
