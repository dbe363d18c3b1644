//! The table `checkpoint`, with a note that what is derived from the entities must be worked out anew.
//!
//! That takes the catalog's own code, so it is done when the catalog is opened.

use sea_orm_migration::prelude::*;

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        let table = Table::create()
            .table("checkpoint")
            .col(ColumnDef::new("name").text().not_null().primary_key())
            .col(ColumnDef::new("value").text().not_null())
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
