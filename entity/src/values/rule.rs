//! The rule by which a collection selects its records.

use async_graphql::{Enum, InputObject, SimpleObject};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{List, Reference};

/// How a rule tests a record.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, Enum)]
#[serde(rename_all = "camelCase")]
pub enum RuleType {
    /// Something at `key` is `value`, or is in it if that is a list.
    Equals,
    /// Something at `key` is one of `values`.
    In,
    /// Nothing at `key` is `value` or one of `values`; or none of `predicates` holds.
    Not,
    /// All of `predicates` hold.
    And,
    /// One of `predicates` holds.
    Or,
}

/// Selects published records. Comparison ignores case, and `"2"` equals `2`.
#[serde_with::apply(_ => #[serde(default, skip_serializing_if = "crate::is_unset")])]
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, SimpleObject, InputObject)]
#[graphql(input_name = "RuleInput")]
pub struct Rule {
    /// How it tests. Every rule needs one.
    pub r#type: Option<RuleType>,
    /// A JSONPath into a record: its fields under their DaSCH names, and those of its source format.
    pub key: Option<String>,
    /// A string, number or boolean, or a list of them.
    pub value: Option<Value>,
    /// Strings, numbers or booleans.
    pub values: List<Value>,
    /// The rules that it combines.
    pub predicates: List<Rule>,
    /// On the outermost rule, the ids of the projects that it selects from. Without any, all.
    pub projects: List<Reference>,
}

/// What a frozen collection is a copy of.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Frozen {
    /// The id and version of that collection, if it was published.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub from: Option<(String, i32)>,
}
