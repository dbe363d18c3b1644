//! Typed columns that hold JSON. They are `TEXT`, since `jsonb` keeps neither the order of keys nor
//! `\u0000`, and SeaORM's `FromJsonQueryResult` reads only JSON columns.

use std::sync::Arc;

use sea_orm::{
    ColIdx, DbErr, QueryResult, TryGetError, TryGetable, Value,
    sea_query::{ArrayType, ColumnType, Nullable, ValueType, ValueTypeErr},
};
use serde::{Deserialize, Deserializer, Serialize, de::Error};

use crate::{
    metadata::{KindFields, Metadata},
    values::Tombstone,
};

/// The metadata of an entity of one kind, such as `MetadataOf<Record>`.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(transparent)]
pub struct MetadataOf<F> {
    whole: Metadata,
    #[serde(skip)]
    fields: Arc<F>,
}

impl<F> MetadataOf<F> {
    /// With the parts that all kinds have.
    pub fn whole(&self) -> &Metadata {
        &self.whole
    }

    /// The fields of its kind.
    pub fn fields(&self) -> &F {
        &self.fields
    }
}

impl<F: KindFields> Default for MetadataOf<F> {
    fn default() -> Self {
        Self { whole: Metadata::empty(F::KIND), fields: Arc::default() }
    }
}

impl<'de, F: KindFields> Deserialize<'de> for MetadataOf<F> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let whole = Metadata::deserialize(deserializer)?;
        match F::of(&whole.fields).cloned() {
            Some(fields) => Ok(Self { whole, fields }),
            None => Err(D::Error::custom(format_args!("this is no metadata of a {}", F::KIND))),
        }
    }
}

macro_rules! json_column {
    ($type:ident $(<$parameter:ident: $bound:ident>)?) => {
        impl$(<$parameter: $bound>)? From<$type$(<$parameter>)?> for Value {
            fn from(value: $type$(<$parameter>)?) -> Self {
                // Only a map with keys that are no strings could fail, and the model has none.
                Self::String(serde_json::to_string(&value).ok())
            }
        }

        impl$(<$parameter: $bound>)? TryGetable for $type$(<$parameter>)? {
            fn try_get_by<I: ColIdx>(row: &QueryResult, index: I) -> Result<Self, TryGetError> {
                serde_json::from_str(&String::try_get_by(row, index)?)
                    .map_err(|error| DbErr::Json(error.to_string()).into())
            }
        }

        impl$(<$parameter: $bound>)? ValueType for $type$(<$parameter>)? {
            fn try_from(value: Value) -> Result<Self, ValueTypeErr> {
                let Value::String(Some(json)) = value else { return Err(ValueTypeErr) };
                serde_json::from_str(&json).map_err(|_| ValueTypeErr)
            }

            fn type_name() -> String {
                stringify!($type).to_owned()
            }

            fn array_type() -> ArrayType {
                ArrayType::String
            }

            fn column_type() -> ColumnType {
                ColumnType::Text
            }
        }

        impl$(<$parameter: $bound>)? Nullable for $type$(<$parameter>)? {
            fn null() -> Value {
                Value::String(None)
            }
        }
    };
}

json_column!(MetadataOf<F: KindFields>);
json_column!(Tombstone);
