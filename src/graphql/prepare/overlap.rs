//! The specification's rule "Field Selection Merging": fields with the same response key must not
//! conflict. async-graphql compares only those with the same type condition, and never their types.
//!
//! The rule speaks of pairs of fields. Both of its parts are equivalences, so it is enough to
//! compare each field of a group with the first, which keeps the work linear.

use std::collections::BTreeMap;

use async_graphql::{
    Positioned,
    parser::types::{ExecutableDocument, Field, Selection, SelectionSet},
    registry::{MetaType, MetaTypeName, Registry},
};

use super::{Refusal, Stage, root_of, shape::Expansion};
use crate::{catalog::Error, graphql::execution::Limits};

/// A field, with the type that it is selected on.
#[derive(Clone, Copy)]
struct Selected<'a> {
    parent: &'a MetaType,
    field: &'a Positioned<Field>,
}

impl<'a> Selected<'a> {
    /// None for `__typename`.
    fn declared_type(&self) -> Option<&'a str> {
        self.parent.field_by_name(&self.field.node.name.node).map(|field| field.ty.as_str())
    }

    fn conflict(&self, problem: &str) -> Refusal {
        let key = &self.field.node.response_key().node;
        let message = format!("`{key}` stands for {problem}: give one an alias");
        Refusal::at(self.field.pos, Error::BadInput(message))
    }
}

/// The fields of some selection sets, by their response keys.
type Groups<'a> = BTreeMap<&'a str, Vec<Selected<'a>>>;

struct Checker<'a> {
    registry: &'a Registry,
    document: &'a ExecutableDocument,
    limits: &'a Limits,
    /// A field on an interface is checked once for each object type beside it, which can multiply.
    expansion: Expansion,
}

/// The document must be valid in all other respects.
pub fn check(registry: &Registry, document: &ExecutableDocument, limits: &Limits) -> Stage<()> {
    let mut checker = Checker { registry, document, limits, expansion: Expansion::default() };
    for (_, Positioned { node: operation, .. }) in document.operations.iter() {
        let mut groups = Groups::new();
        checker.collect(
            root_of(registry, operation)?,
            &operation.selection_set.node,
            &mut groups,
        )?;
        checker.same_calls(&groups)?;
        checker.same_shapes(&groups)?;
    }
    Ok(())
}

impl<'a> Checker<'a> {
    fn collect(
        &mut self,
        parent: &'a MetaType,
        set: &'a SelectionSet,
        groups: &mut Groups<'a>,
    ) -> Stage<()> {
        self.expansion.add_selections(set.items.len(), self.limits)?;
        for item in &set.items {
            let (condition, inner) = match &item.node {
                Selection::Field(field) => {
                    let key = field.node.response_key().node.as_str();
                    groups.entry(key).or_default().push(Selected { parent, field });
                    continue;
                }
                Selection::InlineFragment(inline) => {
                    (inline.node.type_condition.as_ref(), &inline.node.selection_set)
                }
                Selection::FragmentSpread(spread) => {
                    let name = &spread.node.fragment_name.node;
                    let Some(found) = self.document.fragments.get(name) else { continue };
                    (Some(&found.node.type_condition), &found.node.selection_set)
                }
            };
            let kind =
                condition.and_then(|name| self.registry.types.get(name.node.on.node.as_str()));
            self.collect(kind.unwrap_or(parent), &inner.node, groups)?;
        }
        Ok(())
    }

    fn subfields(&mut self, fields: &[Selected<'a>]) -> Stage<Groups<'a>> {
        let mut groups = Groups::new();
        for selected in fields {
            let declared = selected.declared_type();
            if let Some(kind) = declared.and_then(|name| self.registry.concrete_type_by_name(name))
            {
                self.collect(kind, &selected.field.node.selection_set.node, &mut groups)?;
            }
        }
        Ok(groups)
    }

    /// Fields that can apply to the same object must have the same name and arguments. Only those on
    /// two different object types cannot.
    fn same_calls(&mut self, groups: &Groups<'a>) -> Stage<()> {
        for group in groups.values() {
            let (mut on_objects, mut on_abstract) = (BTreeMap::<_, Vec<_>>::new(), Vec::new());
            for &selected in group {
                match selected.parent.is_abstract() {
                    true => on_abstract.push(selected),
                    false => on_objects.entry(selected.parent.name()).or_default().push(selected),
                }
            }
            if on_objects.is_empty() {
                self.same_call(&on_abstract)?;
            }
            for on_object in on_objects.into_values() {
                self.same_call(&[on_object.as_slice(), &on_abstract].concat())?;
            }
        }
        Ok(())
    }

    fn same_call(&mut self, fields: &[Selected<'a>]) -> Stage<()> {
        let Some((first, others)) = fields.split_first() else { return Ok(()) };
        let Field { name, arguments, .. } = &first.field.node;
        for other in others {
            let Field { name: other_name, arguments: given, .. } = &other.field.node;
            self.expansion.literals.add(other.field, self.limits)?;
            let is_same = other_name == name
                && given.len() == arguments.len()
                && given.iter().all(|argument| arguments.contains(argument));
            if !is_same {
                return Err(other.conflict("two fields or sets of arguments"));
            }
        }
        let subfields = self.subfields(fields)?;
        self.same_calls(&subfields)
    }

    /// All fields with one key must give the same shape of value, whatever types they are on.
    fn same_shapes(&mut self, groups: &Groups<'a>) -> Stage<()> {
        for group in groups.values() {
            let mut typed = group.iter().filter_map(|field| Some((field, field.declared_type()?)));
            if let Some((_, first)) = typed.next()
                && let Some((field, other)) =
                    typed.find(|(_, other)| !self.same_shape(first, other))
            {
                return Err(field.conflict(&format!("fields of the types {first} and {other}")));
            }
            let subfields = self.subfields(group)?;
            self.same_shapes(&subfields)?;
        }
        Ok(())
    }

    /// Objects of different types count as the same here, since their fields are compared next.
    fn same_shape(&self, one: &str, other: &str) -> bool {
        use MetaTypeName::{List, Named, NonNull};
        let is_composite = |name| self.registry.types.get(name).is_some_and(MetaType::is_composite);
        match (MetaTypeName::create(one), MetaTypeName::create(other)) {
            (NonNull(one), NonNull(other)) | (List(one), List(other)) => {
                self.same_shape(one, other)
            }
            (Named(one), Named(other)) => one == other || is_composite(one) && is_composite(other),
            _ => false,
        }
    }
}
