//! The tables of the scratch database.

pub const SCHEMA: &str = "
    CREATE TABLE item (seq INTEGER PRIMARY KEY, kind TEXT, batch INTEGER, id TEXT, file INTEGER, hash TEXT, json TEXT);
    CREATE INDEX item_by_batch ON item (kind, batch);
    CREATE INDEX item_by_id ON item (id, hash);
    CREATE TABLE listing (record TEXT, dataset TEXT, PRIMARY KEY (record, dataset)) WITHOUT ROWID;";

/// An entity as a file has it.
pub mod item {
    use fonds_entity::Kind;
    use sea_orm::entity::prelude::*;

    #[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
    #[sea_orm(table_name = "item")]
    pub struct Model {
        /// Its place in the order of reading.
        #[sea_orm(primary_key, auto_increment = false)]
        pub seq: i64,
        pub kind: Kind,
        /// Batches are numbered for each kind.
        pub batch: i64,
        pub id: String,
        /// The index of its file in the import.
        pub file: i64,
        pub hash: String,
        pub json: String,
    }

    #[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
    pub enum Relation {}

    impl ActiveModelBehavior for ActiveModel {}
}

/// A record that a dataset lists by id.
pub mod listing {
    use sea_orm::entity::prelude::*;

    #[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
    #[sea_orm(table_name = "listing")]
    pub struct Model {
        #[sea_orm(primary_key, auto_increment = false)]
        pub record: String,
        #[sea_orm(primary_key, auto_increment = false)]
        pub dataset: String,
    }

    #[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
    pub enum Relation {}

    impl ActiveModelBehavior for ActiveModel {}
}
