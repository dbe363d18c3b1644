//! The words of each entity. The two databases have no column of this table in common.

/// An FTS5 table.
pub mod sqlite {
    use sea_orm::entity::prelude::*;

    #[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
    #[sea_orm(table_name = "search")]
    pub struct Model {
        /// That of the entity.
        #[sea_orm(primary_key, auto_increment = false)]
        pub rowid: i64,
        pub names: String,
        pub keywords: String,
        pub descriptions: String,
    }

    #[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
    pub enum Relation {}

    impl ActiveModelBehavior for ActiveModel {}
}

/// A table with a GIN index.
pub mod postgres {
    use sea_orm::entity::prelude::*;

    #[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
    #[sea_orm(table_name = "search")]
    pub struct Model {
        /// That of the entity.
        #[sea_orm(primary_key, auto_increment = false)]
        pub key: i64,
        #[sea_orm(select_as = "text", save_as = "tsvector")]
        pub words: String,
    }

    #[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
    pub enum Relation {}

    impl ActiveModelBehavior for ActiveModel {}
}
