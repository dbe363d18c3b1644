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

use super::{Scope, Stage, placed, shape::Expansion};

/// The fields that share a key.
type Group<'a> = Vec<&'a Positioned<Field>>;

struct Flattener<'a> {
    scope: Scope<'a>,
    document: &'a ExecutableDocument,
    expansion: Expansion,
}

pub fn flatten(
    scope: Scope<'_>,
    document: &ExecutableDocument,
    root: &MetaType,
    operation: &OperationDefinition,
) -> Stage<Positioned<SelectionSet>> {
    let set = &operation.selection_set;
    Ok(set.position_node(
        Flattener { scope, document, expansion: Expansion::default() }.merge(root, &[&set.node])?,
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
        self.expansion.add_selections(set.items.len(), self.scope.limits)?;
        let mut is_uniform = true;
        for item in &set.items {
            let (condition, inner) = match &item.node {
                selection if !self.includes(selection.directives()) => continue,
                Selection::Field(field) => {
                    self.expansion.literals.add(field, self.scope.limits)?;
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
        // `overlap` has checked that all have the same name and arguments.
        let Some(first) = group.first() else { return Ok(None) };
        let Field { alias, name, arguments, .. } = &first.node;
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

/// A fresh copy of a name. Every object in a response clones its keys, and with the names of the
/// cached query all threads would contend for the same reference counts.
fn unshared(name: &Positioned<Name>) -> Positioned<Name> {
    name.position_node(Name::new(&name.node))
}
