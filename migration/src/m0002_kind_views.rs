//! A view of the table `entity` for each of the seven kinds.
//!
//! A view reads no JSON, so it uses the table's indexes. PostgreSQL fixes a view's columns when it is
//! made: a later migration that changes those of `entity` must make the views again.

use sea_orm_migration::prelude::*;

/// The name of each view, and the value in the column `kind`.
const VIEWS: [(&str, &str); 7] = [
    ("umbrella_project", "umbrellaProject"),
    ("project", "project"),
    ("dataset", "dataset"),
    ("collection", "collection"),
    ("record", "record"),
    ("person", "person"),
    ("organization", "organization"),
];

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        for (view, kind) in VIEWS {
            let rows = Query::select()
                .column(Asterisk)
                .from("entity")
                .and_where(Expr::col("kind").eq(kind))
                .to_owned();
            // sea-query has no statement for views.
            let rows = manager.get_database_backend().build(&rows);
            let create = format!(r#"CREATE VIEW "{view}" AS {rows}"#);
            manager.get_connection().execute_unprepared(&create).await?;
        }
        // A replica is read only once its counter has caught up, and so only once it has the views.
        let next_key = || Expr::col("next_key");
        let move_counter = Query::update()
            .table("counter")
            .value("next_key", next_key().add(1))
            .and_where(next_key().gt(1))
            .to_owned();
        manager.execute(move_counter).await
    }
}
