//! The database migrations of fonds: one set for SQLite and PostgreSQL.
//!
//! This crate is a part of `fonds` and has no API of its own. A released migration is never edited.

mod m0001_catalog;
mod m0002_kind_views;
mod m0003_checkpoints;
mod m0004_batches;
mod m0005_harvests_and_dois;

pub use sea_orm_migration::MigratorTrait;
use sea_orm_migration::prelude::*;

pub struct Migrator;

impl MigratorTrait for Migrator {
    fn migrations() -> Vec<Box<dyn MigrationTrait>> {
        vec![
            Box::new(m0001_catalog::Migration),
            Box::new(m0002_kind_views::Migration),
            Box::new(m0003_checkpoints::Migration),
            Box::new(m0004_batches::Migration),
            Box::new(m0005_harvests_and_dois::Migration),
        ]
    }
}
