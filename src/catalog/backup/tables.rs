//! The tables in a backup, in an order in which each row follows those that it refers to.
//!
//! `search` is left out, since each database has its own kind. A restore writes it anew.

use sea_orm::{QueryResult, Value};
use serde_json::Value as Json;

use crate::catalog::{
    Result,
    store::{Sql, sql},
};

/// With the names of its columns of each type.
#[derive(Debug, PartialEq)]
pub struct Table {
    pub name: &'static str,
    numbers: &'static str,
    flags: &'static str,
    texts: &'static str,
}

pub const COUNTER: Table = Table { name: "counter", numbers: "next_key structure", ..NO_COLUMNS };
pub const ENTITY: Table = Table {
    name: "entity",
    numbers: "key owner_key project_key version created_at updated_at",
    flags: "edited is_private",
    texts: "id kind lifecycle created_by updated_by reason tombstone minted_pid profile assigned_profile
            sort_name folded_names date access_rights hides_until restriction metadata origin",
};
const NO_COLUMNS: Table = Table { name: "", numbers: "", flags: "", texts: "" };

pub const TABLES: &[Table] = &[
    COUNTER,
    ENTITY,
    Table {
        name: "member",
        numbers: "key holder_key entity_key rank position date_added date_updated pinned_version since",
        texts: "holder_kind id kind role location description datatype ontology extras",
        ..NO_COLUMNS
    },
    Table {
        name: "former_member",
        numbers: "key holder_key entity_key rank date_added date_updated pinned_version since until",
        texts: "id kind role location description datatype ontology extras",
        ..NO_COLUMNS
    },
    Table {
        name: "revision",
        numbers: "key version owner_key project_key updated_at",
        flags: "is_private",
        texts: "lifecycle created_by updated_by reason tombstone minted_pid metadata",
    },
    Table {
        name: "change",
        numbers: "seq key version owner_key project_key left_project_key",
        flags: "is_private under_embargo",
        texts: "action id kind lifecycle created_by",
    },
    Table { name: "commit_time", numbers: "last_seq at", ..NO_COLUMNS },
    Table { name: "term", numbers: "entity_key", texts: "field value", ..NO_COLUMNS },
    Table {
        name: "rollup",
        numbers: "container_key records entities",
        texts: "facet value variant gate body",
        ..NO_COLUMNS
    },
    Table { name: "record_count", numbers: "key count", ..NO_COLUMNS },
    Table { name: "source", numbers: "key", texts: "format id envelope", ..NO_COLUMNS },
    Table {
        name: "source_entry",
        numbers: "source_key entity_key position",
        flags: "dropped",
        texts: "hash",
    },
    Table {
        name: "token",
        numbers: "created_at expires_at revoked_at",
        texts: "name hash role projects datasets access_roles",
        ..NO_COLUMNS
    },
    Table { name: "profile", texts: "name definition", ..NO_COLUMNS },
];

/// Owners come first, since an entity can have moved to an owner that is younger than it.
const ENTITIES_BY_DEPTH: &[&str] = &[
    "kind = 'umbrellaProject'",
    "kind = 'project'",
    "kind = 'dataset'",
    "kind NOT IN ('umbrellaProject', 'project', 'dataset')",
];

#[derive(Clone, Copy, Debug)]
pub enum Type {
    Number,
    Flag,
    Text,
}

impl Table {
    pub fn columns(&self) -> Vec<(&'static str, Type)> {
        [(self.numbers, Type::Number), (self.flags, Type::Flag), (self.texts, Type::Text)]
            .into_iter()
            .flat_map(|(names, of)| names.split_whitespace().map(move |name| (name, of)))
            .collect()
    }

    pub fn column_names(&self) -> Vec<&'static str> {
        self.columns().into_iter().map(|(name, _)| name).collect()
    }

    /// Together they give each row once.
    pub fn queries(&self) -> Vec<Sql> {
        let columns = self.columns().into_iter().map(|(name, of)| match of {
            Type::Number => sql!("CAST({} AS BIGINT)", Sql::text(name)),
            Type::Flag | Type::Text => Sql::text(name),
        });
        let all = sql!("SELECT {} FROM {}", Sql::join(", ", columns), Sql::text(self.name));
        let parts = if *self == ENTITY { ENTITIES_BY_DEPTH } else { &["TRUE"] };
        parts.iter().map(|part| sql!("{} WHERE {}", all.clone(), Sql::text(part))).collect()
    }

    pub fn insertions(&self, rows: Vec<Vec<Value>>) -> Vec<Sql> {
        if *self != COUNTER {
            return Sql::insert_rows(self.name, &self.column_names(), rows, Sql::default());
        }
        // Its one row must stay, since other writers are waiting for the lock on it.
        let names = Sql::join(", ", self.column_names().into_iter().map(Sql::text));
        let update = |row: Vec<Value>| {
            let values = Sql::join(", ", row.into_iter().map(Sql::from));
            sql!("UPDATE counter SET ({}) = ({})", names.clone(), values)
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
