//! The dating of a record, a dataset or a collection, and the dates that filters take.

use std::borrow::Cow;

use async_graphql::{
    Context, InputType, InputValueError, InputValueResult, Object, Value, registry::Registry,
};
use fonds_entity::values::{Date, Dating};

use super::{Maybe, node::Core};
use crate::catalog::{Condition, DateBound};

pub struct Dated<'a>(pub &'a Core);

#[Object]
impl Dated<'_> {
    /// When it was made: the dating that it was given, or else its `dateCreated`.
    async fn dating(&self, ctx: &Context<'_>) -> Maybe<Dating> {
        let shown = self.0.redacted_metadata(ctx).await;
        shown.map(|metadata| metadata.dating().map(Cow::into_owned)).transpose()
    }

    /// The dating that it was given, if any. This is what `dating` in a patch sets.
    async fn declared_dating(&self, ctx: &Context<'_>) -> Maybe<&Dating> {
        self.0.redacted_metadata(ctx).await.map(|metadata| metadata.declared_dating()).transpose()
    }
}

/// The scalar `Date` in a filter, where its year may be negative too.
pub struct FilterDate(DateBound, Value);

impl FilterDate {
    pub fn condition(from: Option<Self>, until: Option<Self>) -> Option<Condition> {
        let (from, until) = (from.map(|date| date.0), until.map(|date| date.0));
        (from.is_some() || until.is_some()).then_some(Condition::Dated { from, until })
    }
}

impl InputType for FilterDate {
    type RawValueType = Self;

    fn type_name() -> Cow<'static, str> {
        <Date as InputType>::type_name()
    }

    fn create_type_info(registry: &mut Registry) -> String {
        <Date as InputType>::create_type_info(registry)
    }

    fn parse(value: Option<Value>) -> InputValueResult<Self> {
        let value = value.unwrap_or_default();
        if let Value::String(text) = &value
            && let Some(bound) = DateBound::before_year_zero(text)
        {
            return Ok(Self(bound, value));
        }
        let date = Date::parse(Some(value.clone())).map_err(InputValueError::propagate)?;
        Ok(Self((&date).into(), value))
    }

    fn to_value(&self) -> Value {
        self.1.clone()
    }

    fn as_raw_value(&self) -> Option<&Self> {
        Some(self)
    }
}
