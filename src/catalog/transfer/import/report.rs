//! What a job keeps of an import's outcome. It is stored, and so bounded in size.

use std::collections::BTreeMap;

use fonds_entity::Kind;
use serde::{Deserialize, Serialize};

use super::{ChosenDataset, Counts, Imported};
use crate::{
    catalog::{Result, review::ShownEdit, write::JobResult},
    formats::{ShownTable, Understanding},
    profiles::Group,
};

const MOST_EXAMPLES: usize = 20;
const MOST_CHANGE_BYTES: usize = 4 << 20;

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct ImportReport {
    pub counts: BTreeMap<Kind, Counts>,
    pub findings: Vec<Group>,
    pub changes: Vec<ShownEdit>,
    pub datasets: Vec<ChosenDataset>,
    pub tables: Vec<ShownTable>,
}

impl Imported {
    pub(in crate::catalog) fn job_result(&self, id: &str) -> Result<JobResult> {
        let shorten = |group: &Group| Group {
            examples: group.examples.iter().take(MOST_EXAMPLES).cloned().collect(),
            ..*group
        };
        let mut bytes = 0;
        let fitting = self.changes.iter().take_while(|edit| {
            bytes += serde_json::to_vec(edit).map_or(0, |json| json.len());
            bytes <= MOST_CHANGE_BYTES
        });
        let report = ImportReport {
            counts: self.entities.clone(),
            findings: self.report.groups().iter().map(shorten).collect(),
            changes: fitting.cloned().collect(),
            datasets: self.datasets.clone(),
            tables: self.tables.iter().map(Understanding::shown).collect(),
        };
        Ok(JobResult {
            id: id.to_owned(),
            total: self.length as i64,
            report: serde_json::to_string(&report)?,
            proposal: None,
        })
    }
}
