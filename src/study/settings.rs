//! What all the runs in one folder must share for their times to be comparable.

use std::num::NonZero;

use anyhow::{Context, bail};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::dea::Rts;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Settings {
    pub rts: Rts,
    /// With a checksum of its file, since a change to the solver need not change the version.
    pub program: String,
    pub machine: String,
}

impl Settings {
    pub fn here(rts: Rts) -> anyhow::Result<Self> {
        let file = std::env::current_exe().and_then(std::fs::read).context("cannot read the program's own file")?;
        let build = hex::encode(&Sha256::digest(file)[..4]);
        Ok(Self { rts, program: format!("hullmark {}, build {build}", env!("CARGO_PKG_VERSION")), machine: machine() })
    }

    pub(super) fn expect_same(&self, logged: &Self) -> anyhow::Result<()> {
        let facets = |it: &Self| [format!("`--rts {}`", it.rts), it.program.clone(), it.machine.clone()];
        match facets(logged).into_iter().zip(facets(self)).find(|(then, now)| then != now) {
            Some((then, now)) => {
                bail!("its runs were made with {then}, and these would be with {now}. Choose another folder with `-o`.")
            }
            None => Ok(()),
        }
    }
}

fn machine() -> String {
    let cpus = sysinfo::RefreshKind::nothing().with_cpu(sysinfo::CpuRefreshKind::nothing());
    let system = sysinfo::System::new_with_specifics(cpus).ok();
    let brand = system.as_ref().and_then(|system| system.cpus().first()).map_or("processor", |cpu| cpu.brand().trim());
    let cores = std::thread::available_parallelism().map_or(1, NonZero::get);
    format!("{cores} × {brand}, {} vectors", crate::lp::VectorPath::chosen().name())
}
