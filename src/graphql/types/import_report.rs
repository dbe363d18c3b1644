//! The report of an import.

use std::sync::Arc;

use async_graphql::{ID, Object, SimpleObject};
use fonds_entity::Kind;
use serde_json::Value;

use super::{proposal::ProposedEdit, validation::Group};
use crate::{
    catalog::{self, ChosenDataset, Counts},
    formats::{self, ColumnChoice, ShownColumn, ShownTable},
    profiles::Severity,
};

pub struct ImportReport(pub catalog::ImportReport);

impl ImportReport {
    fn count(&self, severity: Severity) -> u64 {
        self.0
            .findings
            .iter()
            .filter(|group| group.severity == severity)
            .map(|group| group.count)
            .sum()
    }
}

/// What an import has found and done, or for a dry run or a proposal, what it would do.
#[Object]
impl ImportReport {
    /// For each kind of entity in its files.
    async fn counts(&self) -> Vec<ImportCounts> {
        let counts = |(&kind, &Counts { created, updated, unchanged, tombstoned })| ImportCounts {
            kind,
            created,
            updated,
            unchanged,
            tombstoned,
        };
        self.0.counts.iter().map(counts).collect()
    }

    /// How often a profile is not met. Only `strict` makes that an error.
    async fn violation_count(&self) -> u64 {
        self.count(Severity::Violation)
    }

    /// How many other findings there are.
    async fn warning_count(&self) -> u64 {
        self.count(Severity::Notice)
    }

    /// The violations and warnings, with repeats grouped.
    async fn findings(&self) -> Vec<Group<'_>> {
        self.0.findings.iter().map(Group).collect()
    }

    /// The first changes of a dry run: as many as `showChanges` says, and as fit into 4 MiB.
    async fn changes(&self) -> Vec<ProposedEdit> {
        self.0.changes.iter().map(|edit| ProposedEdit(Arc::new(edit.clone()))).collect()
    }

    /// Where the tables have gone that name no dataset.
    async fn datasets(&self) -> Vec<ImportDataset> {
        let chosen = |ChosenDataset { file, dataset, new_project }| ImportDataset {
            file,
            dataset: ID(dataset),
            new_project: new_project.map(ID),
        };
        self.0.datasets.iter().cloned().map(chosen).collect()
    }

    /// How the columns of each table were understood.
    async fn tables(&self) -> Vec<ImportTable<'_>> {
        self.0.tables.iter().map(ImportTable).collect()
    }
}

/// What has become of the entities of one kind.
#[derive(SimpleObject)]
struct ImportCounts {
    /// The kind.
    kind: Kind,
    /// The new ones.
    created: u64,
    /// Those that the files have changed.
    updated: u64,
    /// Those that the files have left as they were.
    unchanged: u64,
    /// Those that `prune` has withdrawn.
    tombstoned: u64,
}

/// The dataset that was chosen for a table.
#[derive(SimpleObject)]
struct ImportDataset {
    /// The name of the table's file.
    file: String,
    /// The id of the dataset.
    dataset: ID,
    /// The id of its project, if both were made for the file.
    new_project: Option<ID>,
}

struct ImportTable<'a>(&'a ShownTable);

/// How a table was understood.
#[Object]
impl ImportTable<'_> {
    /// The name of its file.
    async fn file(&self) -> &str {
        &self.0.file
    }

    /// Its columns, in their order.
    async fn columns(&self) -> Vec<ImportColumn> {
        let column = |ShownColumn { choice, is_id, samples }| {
            let ColumnChoice { header, field, language, detail } = choice;
            ImportColumn { header, field, language, detail, is_id, samples }
        };
        self.0.columns.iter().cloned().map(column).collect()
    }

    /// By field, the value for the rows that have none.
    async fn constants(&self) -> &Value {
        &self.0.constants
    }

    /// What was put before its ids.
    async fn id_prefix(&self) -> Option<&str> {
        self.0.id_prefix.as_deref()
    }

    /// Advice on its columns.
    async fn notes(&self) -> &[String] {
        &self.0.notes
    }

    /// What a `ColumnMapping` can choose from.
    async fn fields(&self) -> Vec<ColumnField> {
        let field = |field: formats::ColumnField<'static>| ColumnField {
            name: field.0,
            takes_language: field.takes_language(),
            takes_detail: field.takes_any_detail() || !field.details().is_empty(),
            details: field.details().to_vec(),
        };
        formats::ColumnField::all().into_iter().map(field).collect()
    }
}

/// How a column was understood. A `ColumnMapping` corrects that.
#[derive(SimpleObject)]
struct ImportColumn {
    /// Its header, with a number if that is repeated.
    header: String,
    /// The field that it gives.
    field: String,
    /// The language of its texts.
    language: Option<String>,
    /// The role of its names, the type of its identifiers, or the style of its dates.
    detail: Option<String>,
    /// Whether it gives the id, which it may do beside its field.
    is_id: bool,
    /// Its first three cells that are not empty. A long one is cut short.
    samples: Vec<String>,
}

/// A field that a column can hold.
#[derive(SimpleObject)]
struct ColumnField {
    /// Its name.
    name: &'static str,
    /// Whether it can have a `language`.
    takes_language: bool,
    /// Whether it can have a `detail`.
    takes_detail: bool,
    /// The details that it takes, if it does not take any text.
    details: Vec<&'static str>,
}
