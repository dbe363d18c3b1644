//! Writes fragments out, applies `@skip` and `@include`, and merges the fields that share a key.
//!
//! This is the specification's CollectFields. async-graphql lacks it, and would run a repeated
//! field, even a mutation, once for each time that it is named.

use async_graphql::{
    Positioned, Value as ConstValue,
    parser::types::{
        Directive, ExecutableDocument, Field, InlineFragment, OperationDefinition, Selection,
        SelectionSet, TypeCondition,
    },
    registry::MetaType,
};
use async_graphql_value::{Name, Value};

use super::{Refusal, Scope, Stage, placed, shape::Literals};
use crate::catalog::Error;

/// A selection on an interface is written out once for each of its types.
const GROWTH: usize = 8;

/// The fields that share a key.
type Group<'a> = Vec<&'a Positioned<Field>>;

struct Flattener<'a> {
    scope: Scope<'a>,
    document: &'a ExecutableDocument,
    steps: usize,
    literals: Literals,
}

pub fn flatten(
    scope: Scope<'_>,
    document: &ExecutableDocument,
    root: &MetaType,
    operation: &OperationDefinition,
) -> Stage<Positioned<SelectionSet>> {
    let set = &operation.selection_set;
    Ok(set.position_node(
        Flattener { scope, document, steps: 0, literals: Literals::default() }
            .merge(root, &[&set.node])?,
    ))
}

impl<'a> Flattener<'a> {
    fn merge(&mut self, parent: &MetaType, sets: &[&'a SelectionSet]) -> Stage<SelectionSet> {
        let (mut groups, mut is_uniform) = (Vec::new(), true);
        for set in sets {
            is_uniform &= self.collect(parent, set, &mut groups)?;
        }
        if is_uniform {
            let fields = groups.iter().filter_map(|group| self.field(parent, group).transpose());
            return Ok(SelectionSet { items: fields.collect::<Stage<_>>()? });
        }
        let (mut items, types) = (Vec::new(), &self.scope.registry.types);
        for kind in parent.possible_types().into_iter().flatten().filter_map(|name| types.get(name))
        {
            items.push(placed(Selection::InlineFragment(placed(InlineFragment {
                type_condition: Some(placed(TypeCondition { on: placed(Name::new(kind.name())) })),
                directives: Vec::new(),
                selection_set: placed(self.merge(kind, sets)?),
            }))));
        }
        Ok(SelectionSet { items })
    }

    /// Returns whether the fields are the same for all types that `parent` can be.
    fn collect(
        &mut self,
        parent: &MetaType,
        set: &'a SelectionSet,
        groups: &mut Vec<Group<'a>>,
    ) -> Stage<bool> {
        self.steps += set.items.len();
        if self.steps > self.scope.limits.max_selections.saturating_mul(GROWTH) {
            let problem = "the query has too many fields once its interfaces are written out: split it, or raise --max-selections";
            return Err(Error::LimitExceeded(problem.to_owned()).into());
        }
        let mut is_uniform = true;
        for item in &set.items {
            let (condition, inner) = match &item.node {
                selection if !self.includes(selection.directives()) => continue,
                Selection::Field(field) => {
                    self.literals.add(field, self.scope.limits)?;
                    let key = field.node.response_key();
                    let has_key = |other: &&Positioned<Field>| other.node.response_key() == key;
                    match groups.iter_mut().find(|group| group.first().is_some_and(has_key)) {
                        Some(group) => group.push(field),
                        None => groups.push(vec![field]),
                    }
                    continue;
                }
                Selection::InlineFragment(inline) => {
                    (inline.node.type_condition.as_ref(), &inline.node.selection_set)
                }
                Selection::FragmentSpread(spread) => {
                    match self.document.fragments.get(&spread.node.fragment_name.node) {
                        Some(found) => {
                            (Some(&found.node.type_condition), &found.node.selection_set)
                        }
                        None => continue,
                    }
                }
            };
            let condition = condition
                .and_then(|name| self.scope.registry.types.get(name.node.on.node.as_str()));
            let applies = |kind: &MetaType| {
                kind.name() == parent.name() || kind.is_possible_type(parent.name())
            };
            is_uniform &= match condition.is_none_or(applies) {
                true => self.collect(parent, &inner.node, groups)?,
                false => !parent.is_abstract(),
            };
        }
        Ok(is_uniform)
    }

    fn includes(&self, directives: &[Positioned<Directive>]) -> bool {
        directives.iter().all(|directive| {
            let holds = match directive.node.get_argument("if").map(|value| &value.node) {
                Some(Value::Variable(name)) => {
                    self.scope.variables.get(name) == Some(&ConstValue::Boolean(true))
                }
                value => value == Some(&Value::Boolean(true)),
            };
            holds == (directive.node.name.node == "include")
        })
    }

    fn field(
        &mut self,
        parent: &MetaType,
        group: &Group<'a>,
    ) -> Stage<Option<Positioned<Selection>>> {
        let Some((first, others)) = group.split_first() else { return Ok(None) };
        let Field { alias, name, arguments, .. } = &first.node;
        let differs = |other: &&&Positioned<Field>| {
            other.node.name != *name
                || other.node.arguments.len() != arguments.len()
                || arguments.iter().any(|argument| !other.node.arguments.contains(argument))
        };
        if let Some(other) = others.iter().find(differs) {
            let key = &first.node.response_key().node;
            let problem =
                format!("`{key}` stands for two fields or sets of arguments: give one an alias");
            return Err(Refusal::at(other.pos, Error::BadInput(problem)));
        }
        let selection_set = match self.scope.field_of(parent, &name.node) {
            Some((_, kind)) if kind.is_composite() => {
                let sets: Vec<_> =
                    group.iter().map(|field| &field.node.selection_set.node).collect();
                self.merge(kind, &sets)?
            }
            _ => SelectionSet::default(),
        };
        let field = Field {
            alias: alias.as_ref().map(unshared),
            name: unshared(name),
            arguments: arguments.clone(),
            directives: Vec::new(),
            selection_set: first.node.selection_set.position_node(selection_set),
        };
        Ok(Some(first.position_node(Selection::Field(first.position_node(field)))))
    }
}

/// Each object in a response counts a reference to its keys. Those of the cached query would be
/// counted by all threads at once.
fn unshared(name: &Positioned<Name>) -> Positioned<Name> {
    name.position_node(Name::new(&name.node))
}
