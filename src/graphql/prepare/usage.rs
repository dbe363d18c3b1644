//! Checks that variables have types that exist and fit where they are used, and that `__typename`
//! is a leaf. async-graphql's validation misses these, and panics on an unknown type.
//!
//! apollo-compiler cannot replace this: inside a list or an object it takes `[ID]` or `ID` for `ID!`.

use std::collections::HashSet;

use async_graphql::{
    Name, Pos, Positioned, Value as ConstValue,
    parser::types::{
        ExecutableDocument, Field, OperationDefinition, Selection, SelectionSet, VariableDefinition,
    },
    registry::{MetaInputValue, MetaType, MetaTypeName, Registry},
};
use async_graphql_value::Value;

use super::{Refusal, Stage, root_of};
use crate::catalog::Error;

struct Walk<'a> {
    registry: &'a Registry,
    document: &'a ExecutableDocument,
    operation: &'a OperationDefinition,
    spread: HashSet<&'a Name>,
}

pub fn check(registry: &Registry, document: &ExecutableDocument) -> Stage<()> {
    for (_, Positioned { node: operation, .. }) in document.operations.iter() {
        for variable in &operation.variable_definitions {
            let VariableDefinition { name, var_type, .. } = &variable.node;
            if !registry
                .concrete_type_by_name(&var_type.to_string())
                .is_some_and(MetaType::is_input)
            {
                return refuse(
                    variable.pos,
                    format!(
                        "`${name}` has the type {var_type}, which is no input type: check its name"
                    ),
                );
            }
        }
        Walk { registry, document, operation, spread: HashSet::new() }
            .set(root_of(registry, operation)?, &operation.selection_set.node)?;
    }
    Ok(())
}

fn refuse(place: Pos, problem: String) -> Stage<()> {
    Err(Refusal::at(place, Error::BadInput(problem)))
}

/// Unknown names are skipped here, since the validation that follows reports them.
impl<'a> Walk<'a> {
    fn set(&mut self, parent: &'a MetaType, set: &'a SelectionSet) -> Stage<()> {
        for item in &set.items {
            for directive in item.node.directives() {
                let known = self.registry.directives.get(directive.node.name.node.as_str());
                self.arguments(&directive.node.arguments, |name| known?.args.get(name))?;
            }
            let (condition, inner) = match &item.node {
                Selection::Field(field) => {
                    self.field(parent, field)?;
                    continue;
                }
                Selection::InlineFragment(inline) => {
                    (inline.node.type_condition.as_ref(), &inline.node.selection_set)
                }
                Selection::FragmentSpread(spread) => {
                    let name = &spread.node.fragment_name.node;
                    match self.document.fragments.get(name).filter(|_| self.spread.insert(name)) {
                        Some(found) => {
                            (Some(&found.node.type_condition), &found.node.selection_set)
                        }
                        None => continue,
                    }
                }
            };
            let kind = condition
                .map_or(Some(parent), |name| self.registry.types.get(name.node.on.node.as_str()));
            kind.map_or(Ok(()), |kind| self.set(kind, &inner.node))?;
        }
        Ok(())
    }

    fn field(&mut self, parent: &'a MetaType, field: &'a Positioned<Field>) -> Stage<()> {
        let Field { name, arguments, selection_set, .. } = &field.node;
        if name.node == "__typename"
            && !(arguments.is_empty() && selection_set.node.items.is_empty())
        {
            return refuse(
                field.pos,
                "`__typename` has no arguments or fields: remove them".to_owned(),
            );
        }
        let Some(definition) = parent.field_by_name(&name.node) else { return Ok(()) };
        self.arguments(arguments, |name| definition.args.get(name))?;
        let kind = self.registry.concrete_type_by_name(&definition.ty);
        kind.map_or(Ok(()), |kind| self.set(kind, &selection_set.node))
    }

    fn arguments(
        &self,
        given: &[(Positioned<Name>, Positioned<Value>)],
        known: impl Fn(&str) -> Option<&'a MetaInputValue>,
    ) -> Stage<()> {
        given
            .iter()
            .try_for_each(|(name, value)| self.input(known(&name.node), &value.node, value.pos))
    }

    fn input(&self, input: Option<&MetaInputValue>, value: &Value, place: Pos) -> Stage<()> {
        input.map_or(Ok(()), |input| {
            self.value(&input.ty, input.default_value.is_some(), value, place)
        })
    }

    fn value(&self, expected: &str, has_default: bool, value: &Value, place: Pos) -> Stage<()> {
        match (value, MetaTypeName::create(expected).unwrap_non_null()) {
            (Value::Variable(name), _) => self.variable(name, expected, has_default, place),
            (Value::List(items), MetaTypeName::List(item)) => {
                items.iter().try_for_each(|value| self.value(item, false, value, place))
            }
            (Value::Object(fields), _) => match self.registry.concrete_type_by_name(expected) {
                Some(MetaType::InputObject { input_fields, .. }) => {
                    fields.iter().try_for_each(|(name, value)| {
                        self.input(input_fields.get(name.as_str()), value, place)
                    })
                }
                _ => Ok(()),
            },
            _ => Ok(()),
        }
    }

    fn variable(&self, name: &Name, expected: &str, has_default: bool, place: Pos) -> Stage<()> {
        let mut declared =
            self.operation.variable_definitions.iter().map(|variable| &variable.node);
        let Some(variable) = declared.find(|variable| variable.name.node == *name) else {
            return Ok(());
        };
        let own_default =
            variable.default_value.as_ref().is_some_and(|default| default.node != ConstValue::Null);
        let needed =
            if has_default || own_default { expected.trim_end_matches('!') } else { expected };
        let given = variable.var_type.to_string();
        match fits(&given, needed) {
            true => Ok(()),
            false => refuse(
                place,
                format!(
                    "`${name}` has the type {given}, and is used as {expected}: declare it as that"
                ),
            ),
        }
    }
}

fn fits(given: &str, needed: &str) -> bool {
    use MetaTypeName::{List, Named, NonNull};
    match (MetaTypeName::create(given), MetaTypeName::create(needed)) {
        (NonNull(given), NonNull(needed)) | (List(given), List(needed)) => fits(given, needed),
        (NonNull(given), _) => fits(given, needed),
        (Named(given), Named(needed)) => given == needed,
        _ => false,
    }
}
