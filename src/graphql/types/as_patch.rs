//! An entity's fields as the input of a mutation has them, for clients that build forms.

use async_graphql::{
    InputType, Name, Value,
    indexmap::IndexMap,
    registry::{MetaType, MetaTypeName, Registry},
};
use fonds_entity::{
    Kind,
    metadata::{Fields, Metadata},
};
use serde_json::{Map, json};

use crate::catalog::{Result, ShownField};

/// Those of all groups, also of one that the kind does not use.
pub fn fields(metadata: &Metadata) -> IndexMap<Name, Value> {
    let own = match &metadata.fields {
        Fields::UmbrellaProject(own) => own.to_value(),
        Fields::Project(own) => own.to_value(),
        Fields::Dataset(own) => own.to_value(),
        Fields::Collection(own) => own.to_value(),
        Fields::Record(own) => own.to_value(),
        Fields::Person(own) => own.to_value(),
        Fields::Organization(own) => own.to_value(),
    };
    // A record's own fields have names that `declared` has too, so they come last.
    let Metadata { identity, usage, declared, .. } = metadata;
    let groups = [identity.to_value(), usage.to_value(), declared.to_value(), own].into_iter();
    let fields = |group| if let Value::Object(fields) = group { fields } else { IndexMap::new() };
    groups.flat_map(fields).collect()
}

/// Without the fields that have no value.
pub fn of(registry: &Registry, metadata: &Metadata) -> Result<Map<String, serde_json::Value>> {
    let patch = as_json(
        registry,
        &format!("{:?}Patch", metadata.fields.kind()),
        Value::Object(fields(metadata)),
    )?;
    let mut all = if let serde_json::Value::Object(all) = patch { all } else { Map::new() };
    all.extend(
        metadata.collection().map(|own| ("capabilities".to_owned(), json!(own.capabilities))),
    );
    all.retain(|_, value| !value.is_null() && *value != json!([]));
    Ok(all)
}

/// The library writes the scalar `JSON` as a string, which only its type tells from a text.
fn as_json(registry: &Registry, type_name: &str, value: Value) -> Result<serde_json::Value> {
    let name = MetaTypeName::concrete_typename(type_name);
    match (value, registry.types.get(name)) {
        (Value::String(json), _) if name == "JSON" => Ok(serde_json::from_str(&json)?),
        (Value::List(items), _) => {
            items.into_iter().map(|item| as_json(registry, name, item)).collect()
        }
        (Value::Object(fields), Some(MetaType::InputObject { input_fields, .. })) => {
            let known = fields
                .into_iter()
                .filter_map(|(name, value)| Some((input_fields.get(name.as_str())?, value)));
            known
                .map(|(field, value)| Ok((&field.name, as_json(registry, &field.ty, value)?)))
                .collect()
        }
        (other, _) => Ok(other.into_json()?),
    }
}

/// The new values of some changes. None if one of them is no field of a patch.
pub fn of_changes(
    registry: &Registry,
    kind: Kind,
    changes: &[&ShownField],
) -> Option<serde_json::Value> {
    let set = changes.iter().filter(|change| !change.after.is_null());
    let set = Map::from_iter(set.map(|change| (change.field.clone(), change.after.clone())));
    // Each group takes the names that it knows.
    let declared = if kind.is_container() { set.clone() } else { Map::new() };
    let groups = json!({ "identity": set, "usage": set, "declared": declared, "fields": { kind.code(): set } });
    let metadata = serde_json::from_value(groups).ok()?;
    let (known, mut values) = (fields(&metadata), of(registry, &metadata).ok()?);
    let value = |change: &&ShownField| {
        let value = values.remove(&change.field);
        (value.is_some() || known.contains_key(change.field.as_str()))
            .then(|| (change.field.clone(), value.into()))
    };
    changes.iter().map(value).collect::<Option<Map<_, _>>>().map(Into::into)
}
