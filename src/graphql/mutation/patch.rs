//! Applies the fields that an input names, and leaves the others alone.

use std::borrow::Cow;

use async_graphql::{
    InputObjectType, InputType, InputValueError, InputValueResult, Name, Value, indexmap::IndexMap,
    registry::Registry,
};
use fonds_entity::text::clean;
use serde::{Serialize, de::DeserializeOwned};

use super::sample::{has_null, with_samples};
use crate::catalog::Result;

/// A group of the model's fields as an input, with the names of those that were given. So an absent
/// field is left alone and `null` clears it, without a second definition of every field.
pub struct Patch<T> {
    values: T,
    given: Vec<Name>,
    /// The given fields that have a `null` in them.
    clearing: IndexMap<Name, Value>,
}

impl<T: InputObjectType + Serialize + DeserializeOwned> Patch<T> {
    pub fn clears_any(&self) -> bool {
        !self.clearing.is_empty()
    }

    /// A change that gives a value wherever this one clears one.
    pub fn filling(&mut self) -> impl FnOnce(&mut T) -> Result<()> + use<T> {
        let clearing = std::mem::take(&mut self.clearing);
        move |target| {
            clearing.into_iter().try_for_each(|field| {
                // A field whose sample does not pass must not stop the others.
                let sample = Self::parse(Some(with_samples::<T>(Value::Object([field].into()))));
                sample.map_or(Ok(()), |sample| sample.apply(target))
            })
        }
    }
}

impl<T: Serialize + DeserializeOwned> Patch<T> {
    pub fn apply(self, target: &mut T) -> Result<()> {
        let (mut merged, mut values) =
            (serde_json::to_value(&*target)?, serde_json::to_value(self.values)?);
        if let (Some(merged), Some(values)) = (merged.as_object_mut(), values.as_object_mut()) {
            merged.retain(|field, _| !self.given.iter().any(|given| given == field.as_str()));
            merged.append(values);
        }
        *target = serde_json::from_value(merged)?;
        Ok(())
    }
}

impl<T: InputObjectType> InputObjectType for Patch<T> {}

impl<T: InputObjectType> InputType for Patch<T> {
    type RawValueType = Self;

    fn type_name() -> Cow<'static, str> {
        T::type_name()
    }

    fn create_type_info(registry: &mut Registry) -> String {
        T::create_type_info(registry)
    }

    fn parse(value: Option<Value>) -> InputValueResult<Self> {
        let Some(Value::Object(mut fields)) = value else {
            return Err(InputValueError::expected_type(value.unwrap_or_default()));
        };
        fields
            .iter_mut()
            .filter(|(name, _)| {
                !["extras", "descriptiveMetadata", "identifierSchema"].contains(&name.as_str())
            })
            .for_each(|(_, value)| tidy(value));
        let given = fields.keys().cloned().collect();
        let clearing = fields.iter().filter(|(_, value)| has_null(value));
        let clearing = clearing.map(|(name, value)| (name.clone(), value.clone())).collect();
        Ok(Self {
            values: T::parse(Some(Value::Object(fields))).map_err(InputValueError::propagate)?,
            given,
            clearing,
        })
    }

    fn to_value(&self) -> Value {
        self.values.to_value()
    }

    fn as_raw_value(&self) -> Option<&Self> {
        Some(self)
    }
}

/// Cleans texts as an import does. A blank one is no value.
fn tidy(value: &mut Value) {
    match value {
        Value::String(text) => *value = clean(text).map_or(Value::Null, Value::String),
        Value::Object(fields) => fields.values_mut().for_each(tidy),
        Value::List(items) => {
            items.iter_mut().for_each(tidy);
            items.retain(|item| *item != Value::Null);
        }
        _ => {}
    }
}
