//! The tables of batches, proposals, jobs and sessions, and the columns of `revision` that an undo needs.
//!
//! Earlier writes get their batches when the catalog is opened, as do those in an earlier backup.

use sea_orm_migration::prelude::*;

#[derive(DeriveMigrationName)]
pub struct Migration;

pub(crate) fn number(name: &'static str) -> ColumnDef {
    ColumnDef::new(name).big_integer().take()
}

pub(crate) fn text(name: &'static str) -> ColumnDef {
    ColumnDef::new(name).text().take()
}

pub(crate) fn flag(name: &'static str) -> ColumnDef {
    ColumnDef::new(name).boolean().take()
}

pub(crate) fn table(
    name: &'static str,
    key: Vec<ColumnDef>,
    required: Vec<ColumnDef>,
    optional: Vec<ColumnDef>,
) -> TableCreateStatement {
    let (mut table, mut primary_key) = (Table::create(), Index::create());
    for column in &key {
        primary_key.col(column.get_column_name());
    }
    for mut column in key.into_iter().chain(required) {
        table.col(column.not_null());
    }
    for column in optional {
        table.col(column);
    }
    table.table(name).primary_key(&mut primary_key).take()
}

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        let counts = ["created", "updated", "published", "tombstoned", "deleted"].map(number);
        // Only with this type does SQLite keep the rows in the order of their keys, and so spare each write an index.
        let mut batch_key = number("key");
        if manager.get_database_backend() == sea_orm_migration::sea_orm::DbBackend::Sqlite {
            batch_key.custom("INTEGER");
        }
        let tables = [
            table(
                "batch",
                vec![batch_key],
                [number("first_seq"), number("at"), text("author")]
                    .into_iter()
                    .chain(counts)
                    .collect(),
                vec![
                    text("reviewer"),
                    text("note"),
                    text("proposal_id"),
                    number("undoes"),
                    number("source_change"),
                    number("skipped"),
                ],
            ),
            table(
                "former_entity",
                vec![number("source_change"), number("entity_key")],
                vec![text("kind"), text("body")],
                vec![],
            ),
            table(
                "former_source_entry",
                vec![number("source_change"), number("entity_key"), number("source_key")],
                vec![text("hash"), flag("dropped")],
                vec![number("position")],
            ),
            table(
                "proposal",
                vec![text("id")],
                vec![
                    number("number"),
                    number("change_number"),
                    ColumnDef::new("version").integer().take(),
                    text("status"),
                    text("title"),
                    text("author"),
                    number("created_at"),
                    number("updated_at"),
                    number("edit_count"),
                    flag("needs_mfa"),
                ],
                vec![text("reviewer"), text("comment"), text("sources")],
            ),
            table(
                "proposed_edit",
                vec![text("proposal_id"), number("seq")],
                vec![text("entity_id"), flag("is_shown"), text("body")],
                vec![],
            ),
            table(
                "proposal_scope",
                vec![text("proposal_id"), number("project_key"), number("dataset_key")],
                vec![],
                vec![],
            ),
            table("reviewed_project", vec![number("key")], vec![], vec![]),
            table(
                "job",
                vec![text("id")],
                vec![
                    number("number"),
                    text("kind"),
                    text("status"),
                    text("author"),
                    text("request"),
                    number("created_at"),
                    number("leased_until"),
                    number("done"),
                ],
                vec![
                    number("ended_at"),
                    number("total"),
                    text("report"),
                    text("error_code"),
                    text("error_message"),
                    number("batch_key"),
                    text("proposal_id"),
                ],
            ),
            table(
                "session",
                vec![text("hash")],
                vec![flag("is_link"), number("expires_at")],
                vec![text("token_name"), text("identity")],
            ),
        ];
        for table in tables {
            manager.create_table(table).await?;
        }
        for (table, column, is_sparse) in [
            ("batch", "proposal_id", true),
            ("batch", "undoes", true),
            ("proposal", "number", false),
            ("proposal", "change_number", false),
            ("job", "number", false),
        ] {
            let mut index = Index::create()
                .name(format!("{table}_by_{column}"))
                .table(table)
                .col(column)
                .take();
            if is_sparse {
                index.and_where(Expr::col(column).is_not_null());
            }
            manager.create_index(index).await?;
        }
        for column in [text("origin"), flag("edited"), text("profile"), text("assigned_profile")] {
            manager.alter_table(Table::alter().table("revision").add_column(column).take()).await?;
        }

        let any = |table: &'static str| Query::select().expr(Expr::val(1)).from(table).take();
        let is_due = any("checkpoint").and_where(Expr::col("name").eq("upgradeFrom")).take();
        let row = Query::select()
            .exprs(["upgradeFrom", "3"].map(Expr::val))
            .and_where(Expr::exists(any("commit_time")))
            .and_where(Expr::exists(is_due).not())
            .take();
        let note = Query::insert()
            .into_table("checkpoint")
            .columns(["name", "value"])
            .select_from(row)
            .map_err(|error| DbErr::Migration(error.to_string()))?
            .to_owned();
        manager.execute(note).await
    }
}
