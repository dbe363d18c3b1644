//! The table `checkpoint`, with a note that what is derived from the entities must be worked out anew.
//!
//! That takes the catalog's own code, so it is done when the catalog is opened.
//!
//! It also adds the table `reservation`, and on PostgreSQL drops the foreign keys of what is derived, which slow imports down.

use sea_orm_migration::{prelude::*, sea_orm::DbBackend};

const FOREIGN_KEYS: [(&str, &str); 4] = [
    ("term", "term_entity_key_fkey"),
    ("rollup", "rollup_container_key_fkey"),
    ("source_entry", "source_entry_entity_key_fkey"),
    ("source_entry", "source_entry_source_key_fkey"),
];

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        if manager.get_database_backend() == DbBackend::Postgres {
            for (table, name) in FOREIGN_KEYS {
                manager
                    .drop_foreign_key(ForeignKey::drop().table(table).name(name).to_owned())
                    .await?;
            }
        }
        let table = Table::create()
            .table("checkpoint")
            .col(ColumnDef::new("name").text().not_null().primary_key())
            .col(ColumnDef::new("value").text().not_null())
            .to_owned();
        manager.create_table(table).await?;

        let table = Table::create()
            .table("reservation")
            .col(ColumnDef::new("first_key").big_integer().not_null().primary_key())
            .col(ColumnDef::new("next_key").big_integer().not_null())
            .col(ColumnDef::new("owner").big_integer().not_null())
            .to_owned();
        manager.create_table(table).await?;

        let has_entities = Expr::exists(Query::select().column("key").from("entity").to_owned());
        let row = Query::select()
            .exprs(["upgradeFrom", "2"].map(Expr::val))
            .and_where(has_entities)
            .to_owned();
        let note = Query::insert()
            .into_table("checkpoint")
            .columns(["name", "value"])
            .select_from(row)
            .map_err(|error| DbErr::Migration(error.to_string()))?
            .to_owned();
        manager.execute(note).await
    }
}
