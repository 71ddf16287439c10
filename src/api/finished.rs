//! A succeeded job with what is needed to write about it, as far as the caller may see.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::App;
use crate::parts::Catalogue;
use crate::parts::evidence::{Attribute, Conclusions, FinishedJob, Provenance, working_bytes};
use crate::problem::Problem;
use crate::quota::Allowance;
use crate::record::Records;
use crate::record::{Layout, Record, Summary};
use crate::store::{Caller, Job, Selection, StoredResults};
use crate::table::{PreparedStep, Table};

pub struct Finished {
    pub job: Job,
    pub results: Arc<StoredResults>,
    pub summary: Summary,
    conclusions: Conclusions,
    data: Option<Data>,
    reference_steps: Vec<PreparedStep>,
}

/// All that takes the right to read the dataset.
struct Data {
    table: Arc<Table>,
    table_bytes: u64,
    name: Option<String>,
}

impl Finished {
    /// Without the dataset.
    pub async fn load(app: &App, job: Job, allowance: &Allowance) -> Result<Self, Problem> {
        let results = app.store.results(&job, allowance).await?;
        let conclusions = app.store.conclusions(&job, allowance).await?;
        Ok(Self {
            summary: job.summary.clone().unwrap_or_default(),
            job,
            results,
            conclusions,
            data: None,
            reference_steps: Vec::new(),
        })
    }

    /// Adds the dataset and the steps that made the reference, as far as the caller may read them.
    pub async fn load_data(&mut self, app: &App, caller: &Caller, allowance: &Allowance) -> Result<(), Problem> {
        let id = self.job.spec.dataset.as_deref().unwrap_or_default();
        if let Some(dataset) = app.store.dataset(caller, id, allowance).await? {
            let table = app.store.table(&dataset, allowance).await?;
            self.data = Some(Data { table, table_bytes: dataset.table_bytes(), name: dataset.labels.name });
        }
        if let Some(id) = &self.job.spec.reference {
            let reference = app.store.dataset(caller, id, allowance).await?;
            self.reference_steps = reference.map(|it| it.description.prepared).unwrap_or_default();
        }
        Ok(())
    }

    /// Whether grouping by this name would have to look in the dataset.
    pub fn needs_table(&self, by: Option<&str>) -> bool {
        by.is_some_and(|name| Attribute::needs_table(self.results.layout(), name))
    }

    /// The most memory that grouping or sorting the records takes.
    pub fn working_bytes(&self) -> u64 {
        let (results, layout) = (&self.results, self.results.layout());
        // The keys are copies of one field's text, or of one column's.
        let field = if layout.extras.is_empty() { results.id_bytes() } else { results.record_bytes() };
        let column = self.data.as_ref().map_or(0, |data| data.table_bytes);
        working_bytes(layout, results.all().len()) + field.max(column)
    }

    pub fn view(&self) -> FinishedJob<'_> {
        let data = self.data.as_ref();
        let job = self.job.finished_at.as_deref().map(|finished_at| (&*self.job.id, finished_at));
        FinishedJob {
            warnings: &self.job.warnings,
            conclusions: Some(&self.conclusions),
            table: data.map(|data| &*data.table),
            provenance: Provenance {
                source: data.and_then(|data| data.name.as_deref()),
                reference_steps: &self.reference_steps,
                job,
            },
            ..Catalogue::get().finished(self.job.spec.settings(), &self.summary, &*self.results)
        }
    }
}

/// What a job's downloads are named after.
pub fn label(job: &Job) -> String {
    job.spec.name.clone().unwrap_or_else(|| job.id.clone())
}

impl Records for StoredResults {
    fn layout(&self) -> &Layout {
        self.layout()
    }

    fn peer_ids(&self) -> &BTreeMap<u32, String> {
        self.peer_ids()
    }

    fn count(&self) -> usize {
        self.all().len()
    }

    fn read(&self, positions: Option<Vec<u32>>, visit: &mut dyn FnMut(&Record)) -> Result<(), Problem> {
        self.visit(&positions.map_or_else(|| self.all(), Selection::Listed), |record| {
            visit(record);
            Ok(())
        })
    }
}
