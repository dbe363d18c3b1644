//! Drives the real router and the real binary. Each test has a database of its own: a SQLite file,
//! or one on the PostgreSQL server in `FONDS_TEST_POSTGRES`.

#![expect(clippy::unwrap_used, clippy::panic, reason = "a test fails by panicking")]

mod access;
mod access_table;
mod app;
mod backup;
mod batching;
mod builders;
mod capabilities;
mod catalog_profiles;
mod catalogs;
mod check;
mod collection_oracle;
mod corpus;
mod database;
mod database_faults;
mod export;
mod federation;
mod feed;
mod full_disk;
mod history;
mod http;
mod identifiers;
mod import;
mod import_again;
mod import_errors;
mod language;
mod leaks;
mod limits;
mod livewire_rules;
mod members;
mod mutations;
mod oai;
mod opends;
mod own_profiles;
mod pages;
mod paging;
mod queries;
mod rda;
mod registry;
mod rest;
mod rollup_oracle;
mod rollups;
mod rules;
mod schema;
mod search;
mod stored;
mod tombstones;
mod validate;
