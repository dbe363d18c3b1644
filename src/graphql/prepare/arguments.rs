//! Checks the arguments of a field with its variables filled in, and weighs them.
//!
//! A short query can name a long variable thousands of times, and each use is a copy.

use async_graphql::{Name, Value as ConstValue, parser::types::Field, registry::MetaField};
use async_graphql_value::Value;

use super::{Scope, Stage, values};
use crate::{catalog::Error, graphql::execution::response_limit::weight};

/// A value is copied about this often on its way through a resolver into a statement.
pub(super) const COPIES: u64 = 7;
/// The copies of repeated variables may take `--max-response-bytes` divided by this, and at least
/// the bytes below.
const REPEATED_DIVISOR: usize = 8;
const LEAST_REPEATED_BYTES: usize = 20 << 20;

pub(super) struct Arguments<'a> {
    scope: Scope<'a>,
    /// The weight of all variables, and that of their uses so far.
    given: u64,
    used: u64,
}

impl<'a> Arguments<'a> {
    pub fn new(scope: Scope<'a>) -> Self {
        Self { scope, given: scope.variables.values().map(weight).sum::<usize>() as u64, used: 0 }
    }

    /// What the uses of variables weigh beyond the variables themselves.
    pub fn repeated_bytes(&self) -> u64 {
        self.used.saturating_sub(self.given)
    }

    /// Checks the lists and objects that contain a variable, which async-graphql's validation
    /// skips. Returns the weight of all arguments.
    pub fn check(&mut self, definition: &MetaField, field: &Field) -> Stage<u64> {
        let mut bytes = 0;
        for (name, value) in &field.arguments {
            let used = self.used;
            if let Value::Variable(variable) = &value.node {
                self.use_variable(variable)?;
                bytes += self.used - used;
                continue;
            }
            let filled = self.fill(&value.node)?.unwrap_or_default();
            bytes += weight(&filled) as u64;
            if let Some(argument) =
                definition.args.get(name.node.as_str()).filter(|_| self.used > used)
            {
                let place = (name.node.as_str(), value.pos);
                values::check_argument(self.scope.registry, place, &argument.ty, &filled)?;
            }
        }
        Ok(bytes)
    }

    /// None for a variable that was left out.
    fn fill(&mut self, value: &Value) -> Stage<Option<ConstValue>> {
        Ok(match value {
            Value::Variable(name) => self.use_variable(name)?.cloned(),
            Value::List(items) => {
                let items = items.iter().map(|item| Ok(self.fill(item)?.unwrap_or_default()));
                Some(ConstValue::List(items.collect::<Stage<_>>()?))
            }
            Value::Object(fields) => {
                let field = |(name, value): (&Name, &Value)| {
                    self.fill(value).map(|value| Some((name.clone(), value?))).transpose()
                };
                Some(ConstValue::Object(fields.iter().filter_map(field).collect::<Stage<_>>()?))
            }
            literal => literal.clone().into_const(),
        })
    }

    fn use_variable(&mut self, name: &Name) -> Stage<Option<&'a ConstValue>> {
        let variable = self.scope.variables.get(name);
        self.used += weight(variable.unwrap_or(&ConstValue::Null)) as u64;
        let limit = self.scope.limits.max_response_bytes / REPEATED_DIVISOR;
        check_fit(self.repeated_bytes(), limit.max(LEAST_REPEATED_BYTES)).map(|()| variable)
    }
}

pub(super) fn check_fit(bytes: u64, limit: usize) -> Stage<()> {
    match bytes > limit as u64 {
        true => Err(Error::LimitExceeded(format!(
            "the arguments would take more than {limit} bytes, with a copy for each use: shorten them, or raise --max-response-bytes"
        ))
        .into()),
        false => Ok(()),
    }
}
