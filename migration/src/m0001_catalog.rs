//! The first schema.

use sea_orm_migration::{prelude::*, sea_orm::DbBackend};

/// The things that the databases spell differently: a placeholder, SQLite, PostgreSQL.
const DIALECT: [(&str, &str, &str); 4] = [
    ("{key}", "INTEGER PRIMARY KEY", "BIGINT PRIMARY KEY"),
    // Compared as bytes, so that both sort alike.
    ("{bytes}", "TEXT", "TEXT COLLATE \"C\""),
    ("{clustered}", "WITHOUT ROWID", ""),
    (
        "{search}",
        // The words come folded and split. What is erased must not linger in the index.
        "CREATE VIRTUAL TABLE search USING fts5(names, keywords, descriptions, columnsize = 0, tokenize = \"ascii tokenchars '_'\");
         INSERT INTO search (search, rank) VALUES ('secure-delete', 1);",
        "CREATE TABLE search (key BIGINT PRIMARY KEY, words tsvector NOT NULL);
         CREATE INDEX search_by_word ON search USING gin (words);",
    ),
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
