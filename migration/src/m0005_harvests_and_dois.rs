//! The tables of harvests and DOIs.

use sea_orm_migration::prelude::*;

use crate::m0004_batches::{flag, number, table, text};

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        let harvest = table(
            "harvest",
            vec![text("name")],
            vec![
                text("url"),
                text("project_id"),
                flag("proposes"),
                number("most_withdrawn"),
                text("position"),
                text("job_id"),
            ],
            vec![text("oai_set"), number("period"), number("due_at"), number("succeeded_at")],
        );
        let doi = table(
            "doi",
            vec![text("name")],
            vec![
                number("entity_key"),
                text("state"),
                flag("may_be_findable"),
                text("sent_hash"),
                number("changes"),
                number("changes_done"),
                number("due_at"),
                number("leased_until"),
            ],
            vec![text("objections")],
        );
        let doi_project =
            table("doi_project", vec![number("key")], vec![flag("is_scanned")], vec![]);
        for table in [harvest, doi, doi_project] {
            manager.create_table(table).await?;
        }
        manager
            .create_index(
                Index::create()
                    .name("doi_by_entity_key")
                    .table("doi")
                    .col("entity_key")
                    .unique()
                    .take(),
            )
            .await
    }
}
