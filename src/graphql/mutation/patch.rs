//! Applies the fields that an input names, and leaves the others alone.

use std::borrow::Cow;

use async_graphql::{
    InputObjectType, InputType, InputValueError, InputValueResult, Name, Value, indexmap::IndexMap,
    registry::Registry,
};
use fonds_entity::{metadata::Identity, text::clean};
use serde::{Serialize, de::DeserializeOwned};

use super::{
    malformed,
    sample::{has_null, with_samples},
};
use crate::{catalog::Result, profiles::Violation};

/// A group of the model's fields as an input, with the names of those that were given. So an absent
/// field is left alone and `null` clears it, without a second definition of every field.
#[derive(Clone)]
pub struct Patch<T> {
    values: T,
    given: Vec<Name>,
    /// The given fields that have a `null` in them.
    clearing: IndexMap<Name, Value>,
    /// What is wrong with the fields that could not be read. Those count as not given.
    malformed: Vec<Violation>,
}

impl Patch<Identity> {
    pub fn require_extras_to_be_an_object(&mut self) {
        if let Some(extras) = self.values.extras.take_if(|extras| !extras.is_object()) {
            self.given.retain(|name| name != "extras");
            self.malformed.push(Violation::new(
                "/extras".to_owned(),
                Some(&extras),
                "a JSON object",
            ));
        }
    }
}

impl<T: InputObjectType + Serialize + DeserializeOwned> Patch<T> {
    pub fn clears_any(&self) -> bool {
        !self.clearing.is_empty()
    }

    /// Whoever applies the patch must pass these on, so that the edit is refused.
    pub fn take_malformed(&mut self) -> Vec<Violation> {
        std::mem::take(&mut self.malformed)
    }

    /// A change that gives a value wherever this one clears one.
    pub fn filling(&mut self) -> impl FnOnce(&mut T) -> Result<()> + Clone + use<T> {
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
        let parse = |fields| T::parse(Some(Value::Object(fields)));
        let mut malformed = Vec::new();
        let values = parse(fields.clone()).or_else(|_| {
            fields.retain(|name, value| {
                let is_readable = parse([(name.clone(), value.clone())].into()).is_ok();
                if !is_readable {
                    malformed.extend(malformed::explain::<T>(name, value));
                }
                is_readable
            });
            parse(fields.clone())
        });
        let given = fields.keys().cloned().collect();
        let clearing = fields.iter().filter(|(_, value)| has_null(value));
        let clearing = clearing.map(|(name, value)| (name.clone(), value.clone())).collect();
        Ok(Self { values: values.map_err(InputValueError::propagate)?, given, clearing, malformed })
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
