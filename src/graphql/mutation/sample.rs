//! Makes up a value for each `null` in an input, to find out where a format would write that field.

use async_graphql::{
    InputType, Name, Value,
    registry::{MetaType, MetaTypeName, Registry},
};

/// A rule has rules in it, so its sample has to end somewhere.
const MAX_DEPTH: usize = 4;

/// Whether an input clears anything.
pub fn has_null(value: &Value) -> bool {
    match value {
        Value::Null => true,
        Value::List(items) => items.is_empty() || items.iter().any(has_null),
        Value::Object(fields) => fields.values().any(has_null),
        _ => false,
    }
}

/// The input with a sample in place of each `null` and each empty list.
pub fn with_samples<T: InputType>(input: Value) -> Value {
    let mut registry = Registry::default();
    let name = T::create_type_info(&mut registry);
    filled(&registry, &name, input)
}

/// The same for a value of a type that the registry has.
pub fn filled(registry: &Registry, type_name: &str, given: Value) -> Value {
    fill(registry, type_name, given, 0)
}

fn fill(registry: &Registry, type_name: &str, given: Value, depth: usize) -> Value {
    let name = match MetaTypeName::create(type_name) {
        MetaTypeName::NonNull(inner) => return fill(registry, inner, given, depth),
        MetaTypeName::List(inner) => {
            let items = match given {
                Value::List(items) if !items.is_empty() => items,
                Value::List(_) => vec![Value::Null],
                one => vec![one],
            };
            return items.into_iter().map(|item| fill(registry, inner, item, depth)).collect();
        }
        MetaTypeName::Named(name) => name,
    };
    match (registry.types.get(name), given) {
        (Some(MetaType::InputObject { input_fields, oneof, .. }), given) => {
            let fields = match given {
                Value::Object(fields) => fields,
                _ => input_fields
                    .values()
                    .filter(|field| depth < MAX_DEPTH || field.ty.ends_with('!'))
                    .take(if *oneof { 1 } else { usize::MAX })
                    .map(|field| (Name::new(&field.name), Value::Null))
                    .collect(),
            };
            let filled = fields.into_iter().filter_map(|(name, value)| {
                let field = input_fields.get(name.as_str())?;
                Some((name, fill(registry, &field.ty, value, depth + 1)))
            });
            Value::Object(filled.collect())
        }
        (Some(MetaType::Enum { enum_values, .. }), Value::Null) => {
            enum_values.keys().next().map_or(Value::Null, |first| Value::Enum(Name::new(first)))
        }
        (_, Value::Null) => match name {
            "Int" | "Float" | "ByteCount" => 1.into(),
            "Boolean" => true.into(),
            "Date" => "2000-01-01".into(),
            "JSON" => Value::Object([(Name::new("sample"), 1.into())].into()),
            // It passes for a language tag, an id and a text.
            _ => "en".into(),
        },
        (_, given) => given,
    }
}
