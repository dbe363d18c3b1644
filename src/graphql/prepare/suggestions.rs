//! Adds "Did you mean" to the errors about unknown names. async-graphql's own misses two letters
//! that are swapped in a short name, and a field that needs a fragment.

use async_graphql::{
    ServerError,
    registry::{MetaType, Registry},
};

use crate::profiles::nearest_spelling;

const QUESTION: &str = " Did you mean";

pub fn add(registry: &Registry, error: &mut ServerError) {
    let statement = error.message.split(QUESTION).next().unwrap_or_default();
    let suggestion = match Vec::from_iter(statement.split('"'))[..] {
        ["Unknown field ", field, " on type ", parent, "."] => {
            registry.types.get(parent).and_then(|parent| for_field(registry, parent, field))
        }
        ["Unknown argument ", argument, " on field ", field, " of type ", parent, "."] => {
            let field = registry.types.get(parent).and_then(|parent| parent.field_by_name(field));
            field.and_then(|field| nearest(argument, field.args.keys()))
        }
        _ => None,
    };
    if let Some(suggestion) = suggestion {
        error.message = format!("{statement}{QUESTION} {suggestion}?");
    }
}

fn for_field(registry: &Registry, parent: &MetaType, field: &str) -> Option<String> {
    let kinds = parent.possible_types().into_iter().flatten();
    let has_it = |kind: &&String| {
        registry.types.get(*kind).is_some_and(|kind| kind.field_by_name(field).is_some())
    };
    let kinds = Vec::from_iter(kinds.filter(has_it).map(|kind| format!("\"{kind}\"")));
    match kinds.is_empty() {
        true => nearest(field, parent.fields()?.keys()),
        false => Some(format!("to use an inline fragment on {}", kinds.join(" or "))),
    }
}

fn nearest<'a>(given: &str, known: impl Iterator<Item = &'a String>) -> Option<String> {
    nearest_spelling(given, known.map(String::as_str)).map(|name| format!("\"{name}\""))
}
