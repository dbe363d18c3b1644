//! Checks variables against their types. async-graphql would do so field by field, and so run the
//! first of two mutations though the second has a bad variable.

use async_graphql::{
    Value, Variables,
    parser::types::OperationDefinition,
    registry::{MetaType, MetaTypeName, Registry},
};
use fonds_entity::text::prefix;

use super::{Refusal, Stage};
use crate::catalog::Error;

const SHOWN_BYTES: usize = 80;

/// The variables that the operation declares, with their defaults.
pub fn coerce(
    registry: &Registry,
    operation: &OperationDefinition,
    mut given: Variables,
) -> Stage<Variables> {
    let mut variables = Variables::default();
    for variable in &operation.variable_definitions {
        let name = &variable.node.name.node;
        let default = || Some(variable.node.default_value.as_ref()?.node.clone());
        let value = given.remove(name).or_else(default);
        check(registry, &variable.node.var_type.node.to_string(), value.as_ref()).map_err(
            |mismatch| Refusal::at(variable.pos, mismatch.into_error(&format!("${name}"))),
        )?;
        variables.extend(value.map(|value| (name.clone(), value)));
    }
    Ok(variables)
}

pub struct TypeMismatch {
    path: String,
    problem: String,
}

impl TypeMismatch {
    fn under(self, step: impl std::fmt::Display) -> Self {
        Self { path: format!("{step}{}", self.path), ..self }
    }

    pub fn into_error(self, root: &str) -> Error {
        Error::BadInput(format!("`{root}{}` {}", self.path, self.problem))
    }
}

pub fn check(
    registry: &Registry,
    expected: &str,
    value: Option<&Value>,
) -> Result<(), TypeMismatch> {
    let mismatch = |problem| TypeMismatch { path: String::new(), problem };
    let (expected, value) = match (MetaTypeName::create(expected), value) {
        (MetaTypeName::NonNull(inner), None | Some(Value::Null)) => {
            return Err(mismatch(format!("is required: give a value of the type {inner}")));
        }
        (_, None | Some(Value::Null)) => return Ok(()),
        (MetaTypeName::List(item), Some(Value::List(items))) => {
            return items.iter().enumerate().try_for_each(|(index, value)| {
                check(registry, item, Some(value))
                    .map_err(|mismatch| mismatch.under(format!("[{index}]")))
            });
        }
        (MetaTypeName::NonNull(inner) | MetaTypeName::List(inner), _) => {
            return check(registry, inner, value);
        }
        (MetaTypeName::Named(name), Some(value)) => (name, value),
    };
    let fits = match (registry.types.get(expected), value) {
        (_, Value::Number(number)) if expected == "Int" => {
            number.as_i64().is_some_and(|number| i32::try_from(number).is_ok())
        }
        (Some(MetaType::Scalar { is_valid, .. }), _) => {
            is_valid.as_ref().is_none_or(|is_valid| is_valid(value))
        }
        (Some(MetaType::Enum { enum_values, .. }), Value::String(name)) => {
            enum_values.contains_key(name)
        }
        (Some(MetaType::Enum { enum_values, .. }), Value::Enum(name)) => {
            enum_values.contains_key(name.as_str())
        }
        (Some(MetaType::InputObject { input_fields, .. }), Value::Object(fields)) => {
            if let Some(name) = fields.keys().find(|name| !input_fields.contains_key(name.as_str()))
            {
                let name = prefix(name, SHOWN_BYTES);
                return Err(mismatch(format!("has `{name}`, which is no field of {expected}")));
            }
            for (name, field) in input_fields {
                let value = fields.get(name.as_str());
                if value.is_some() || field.default_value.is_none() {
                    check(registry, &field.ty, value)
                        .map_err(|mismatch| mismatch.under(format!(".{name}")))?;
                }
            }
            true
        }
        _ => false,
    };
    let found = || prefix(&value.to_string(), SHOWN_BYTES).to_owned();
    if fits { Ok(()) } else { Err(mismatch(format!("is {}, which is no {expected}", found()))) }
}
