//! The first schema.

use sea_orm_migration::{prelude::*, sea_orm::DbBackend};

/// The three things that the databases spell differently: a placeholder, SQLite, PostgreSQL.
const DIALECT: [(&str, &str, &str); 3] = [
    ("{key}", "INTEGER PRIMARY KEY", "BIGINT PRIMARY KEY"),
    // Compared as bytes, so that both sort alike.
    ("{bytes}", "TEXT", "TEXT COLLATE \"C\""),
    ("{clustered}", "WITHOUT ROWID", ""),
];

#[derive(DeriveMigrationName)]
pub struct Migration;

#[async_trait::async_trait]
impl MigrationTrait for Migration {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        let is_postgres = manager.get_database_backend() == DbBackend::Postgres;
        let mut schema = include_str!("m0001_catalog.sql").to_owned();
        for (placeholder, sqlite, postgres) in DIALECT {
            schema = schema.replace(placeholder, if is_postgres { postgres } else { sqlite });
        }
        manager.get_connection().execute_unprepared(&schema).await?;
        Ok(())
    }
}
