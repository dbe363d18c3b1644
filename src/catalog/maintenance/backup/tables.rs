//! The tables in a backup, in an order in which each row follows those that it refers to. Their
//! columns are those of their SeaORM entities.
//!
//! `search` is left out, since each database has its own kind. A restore writes it anew. So are
//! `reservation`, `job` and `session`, which concern only running servers.

use std::sync::LazyLock;

use fonds_entity::{Kind, tables::*};
use sea_orm::{
    ColumnTrait, ColumnType, EntityTrait, IdenStatic, Iterable, QueryResult, Value,
    sea_query::{Expr, ExprTrait, Query, SelectStatement, SubQueryStatement},
};
use serde_json::Value as Json;

use crate::catalog::{
    Result,
    store::{Compare, Sql},
};

pub static TABLES: LazyLock<Vec<Table>> = LazyLock::new(|| {
    vec![
        Table::of(counter::Entity),
        Table::of(entity::Entity),
        Table::of(member::Entity),
        Table::of(former_member::Entity),
        Table { later_columns: (4, 4), ..Table::of(revision::Entity) },
        Table::of(change::Entity),
        Table::of(commit_time::Entity),
        Table::of(term::Entity),
        Table::of(rollup::Entity),
        Table::of(record_count::Entity),
        Table::of(source::Entity),
        Table::of(source_entry::Entity),
        Table::of(token::Entity),
        Table::of(profile::Entity),
        Table { since: 3, ..Table::of(checkpoint::Entity) },
        Table { since: 4, ..Table::of(batch::Entity) },
        Table { since: 4, ..Table::of(former_source_entry::Entity) },
        Table { since: 4, ..Table::of(former_entity::Entity) },
        Table { since: 4, ..Table::of(proposal::Entity) },
        Table { since: 4, ..Table::of(proposed_edit::Entity) },
        Table { since: 4, ..Table::of(proposal_scope::Entity) },
        Table { since: 4, ..Table::of(reviewed_project::Entity) },
        Table { since: 5, ..Table::of(harvest::Entity) },
        Table { since: 5, ..Table::of(doi::Entity) },
        Table { since: 5, ..Table::of(doi_project::Entity) },
    ]
});

/// The kinds that own others, from the top down.
const OWNERS: [Kind; 3] = [Kind::UmbrellaProject, Kind::Project, Kind::Dataset];

#[derive(Clone, Debug, PartialEq)]
pub struct Table {
    pub name: &'static str,
    pub columns: Vec<(&'static str, Type)>,
    /// The first format version that has it.
    pub since: usize,
    /// A format version, and how many columns that has added at the end.
    later_columns: (usize, usize),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Type {
    Number,
    Flag,
    Text,
}

impl Table {
    fn of<E: EntityTrait>(entity: E) -> Self {
        let describe = |column: E::Column| match column.def().get_column_type() {
            ColumnType::Integer | ColumnType::BigInteger => (column.as_str(), Type::Number),
            ColumnType::Boolean => (column.as_str(), Type::Flag),
            _ => (column.as_str(), Type::Text),
        };
        let columns = E::Column::iter().map(describe).collect();
        Self { name: entity.table_name(), columns, since: 1, later_columns: (1, 0) }
    }

    pub fn is(&self, entity: impl EntityTrait) -> bool {
        self.name == entity.table_name()
    }

    pub fn column_names(&self) -> Vec<&'static str> {
        self.columns.iter().map(|(name, _)| *name).collect()
    }

    /// The table with its columns in the order of a file. None unless `names` has each column once.
    pub fn in_order_of(&self, names: &[String], version: usize) -> Option<Self> {
        let mut columns = self.columns.clone();
        let (since, count) = self.later_columns;
        if version < since {
            columns.truncate(columns.len() - count);
        }
        columns.sort_by_key(|(own, _)| names.iter().position(|name| name == own));
        let table = Self { columns, ..*self };
        (table.column_names() == names).then_some(table)
    }

    /// Together they give each row once.
    pub fn queries(&self) -> Vec<Sql> {
        let columns = self.columns.iter().map(|&(name, of)| match of {
            Type::Number => Expr::col(name).cast_as("bigint"),
            Type::Flag | Type::Text => Expr::col(name),
        });
        let all = Query::select().exprs(columns).from(self.name).take();
        if !self.is(entity::Entity) {
            return vec![all.into()];
        }
        // Owners come first, since an entity can have moved to an owner that is younger than it.
        let owners = OWNERS.map(|kind| entity::Column::Kind.eq_const(kind));
        let parts = owners.into_iter().chain([entity::Column::Kind.is_not_in(OWNERS)]);
        parts.map(|part| all.clone().and_where(part).take().into()).collect()
    }

    pub fn any_row(&self) -> SelectStatement {
        Query::select().expr(Expr::Constant(1.into())).from(self.name).limit(1).take()
    }

    pub fn insertions(&self, rows: Vec<Vec<Value>>) -> Vec<Sql> {
        if !self.is(counter::Entity) {
            return Sql::insert_rows(self.name, &self.column_names(), rows, None);
        }
        // Its one row must stay, since other writers are waiting for the lock on it.
        let update = |row: Vec<Value>| {
            let values = self.column_names().into_iter().zip(row.into_iter().map(Expr::val));
            SubQueryStatement::from(Query::update().table(self.name).values(values).to_owned())
                .into()
        };
        rows.into_iter().map(update).collect()
    }
}

impl Type {
    pub fn read(self, row: &QueryResult, index: usize) -> Result<Json> {
        Ok(match self {
            Self::Number => row.try_get_by_index::<Option<i64>>(index)?.into(),
            Self::Flag => row.try_get_by_index::<Option<bool>>(index)?.into(),
            Self::Text => row.try_get_by_index::<Option<String>>(index)?.into(),
        })
    }

    /// None for a value of another type. PostgreSQL needs to know the type even of a null.
    pub fn parameter(self, json: Json) -> Option<Value> {
        Some(match (self, json) {
            (Self::Number, Json::Null) => None::<i64>.into(),
            (Self::Flag, Json::Null) => None::<bool>.into(),
            (Self::Text, Json::Null) => None::<String>.into(),
            (Self::Number, Json::Number(number)) => number.as_i64()?.into(),
            (Self::Flag, Json::Bool(flag)) => flag.into(),
            (Self::Text, Json::String(text)) => text.into(),
            _ => return None,
        })
    }
}
