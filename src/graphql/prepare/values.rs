//! Checks values against their types, and reports all that do not fit. async-graphql would check
//! variables field by field, and so run the first of two mutations though the second has a bad one.

use async_graphql::{
    Name, PathSegment, Pos, Value, Variables,
    parser::types::{
        ExecutableDocument, OperationDefinition, OperationType, Selection, SelectionSet,
    },
    registry::{MetaType, MetaTypeName, Registry},
};
use async_graphql_value::Value as Argument;
use fonds_entity::text::prefix;
use serde_json::json;

use super::{Refusal, Stage, root_of};
use crate::{
    catalog::{Error, Fault},
    formats::child_pointer,
    profiles::{Finding, Violation, nearest_spelling},
};

const SHOWN_BYTES: usize = 80;

type Path = Vec<PathSegment>;

/// The variables that the operation declares, with their defaults.
pub fn coerce(
    registry: &Registry,
    document: &ExecutableDocument,
    operation: &OperationDefinition,
    mut given: Variables,
) -> Stage<Variables> {
    let (mut variables, mut mismatches) = (Variables::default(), Mismatches::default());
    for variable in &operation.variable_definitions {
        let name = &variable.node.name.node;
        let default = || Some(variable.node.default_value.as_ref()?.node.clone());
        let value = given.remove(name).or_else(default);
        let found = check(registry, &variable.node.var_type.node.to_string(), value.as_ref());
        if !found.is_empty() && !mismatches.is_full() {
            let fragments = document.fragments.values().map(|one| &one.node.selection_set);
            let mut sets = [&operation.selection_set].into_iter().chain(fragments);
            let root = sets.find_map(|set| first_use(&set.node, name)).unwrap_or_default();
            mismatches.add(variable.pos, &format!("${name}"), &root, found);
        }
        variables.extend(value.map(|value| (name.clone(), value)));
    }
    mismatches.into_result().map(|()| variables)
}

/// Checks one argument of a field.
pub fn check_argument(
    registry: &Registry,
    (name, place): (&str, Pos),
    expected: &str,
    value: &Value,
) -> Stage<()> {
    let mut mismatches = Mismatches::default();
    mismatches.add_argument(name, place, check(registry, expected, Some(value)));
    mismatches.into_result()
}

/// Checks the arguments of mutations that have no variable in them. The library's validation has
/// done so, but stops at an argument's first mismatch and gives no path to it.
pub fn check_literals(registry: &Registry, document: &ExecutableDocument) -> Stage<()> {
    let operations = document.operations.iter().map(|(_, operation)| &operation.node);
    for operation in operations.filter(|operation| operation.ty == OperationType::Mutation) {
        let root = root_of(registry, operation)?;
        for item in &operation.selection_set.node.items {
            let Selection::Field(field) = &item.node else { continue };
            let Some(definition) = root.field_by_name(&field.node.name.node) else { continue };
            let mut mismatches = Mismatches::default();
            for (name, value) in &field.node.arguments {
                let (Some(argument), Some(literal)) =
                    (definition.args.get(name.node.as_str()), value.node.clone().into_const())
                else {
                    continue;
                };
                let found = check(registry, &argument.ty, Some(&literal));
                mismatches.add_argument(&name.node, value.pos, found);
            }
            // The paths of two mutations could not be told apart, so the first one is reported.
            mismatches.into_result()?;
        }
    }
    Ok(())
}

/// The path from the name of an argument to a variable, where that is first used.
fn first_use(set: &SelectionSet, variable: &Name) -> Option<Path> {
    fn within(step: PathSegment, value: &Argument, variable: &Name) -> Option<Path> {
        let below = match value {
            Argument::Variable(name) => (name == variable).then(Vec::new),
            Argument::List(items) => (items.iter().enumerate())
                .find_map(|(index, item)| within(PathSegment::Index(index), item, variable)),
            Argument::Object(fields) => fields.iter().find_map(|(name, value)| {
                within(PathSegment::Field(name.to_string()), value, variable)
            }),
            _ => None,
        };
        Some([step].into_iter().chain(below?).collect())
    }
    set.items.iter().find_map(|item| match &item.node {
        Selection::Field(field) => (field.node.arguments.iter())
            .find_map(|(name, value)| {
                within(PathSegment::Field(name.node.to_string()), &value.node, variable)
            })
            .or_else(|| first_use(&field.node.selection_set.node, variable)),
        Selection::InlineFragment(inline) => first_use(&inline.node.selection_set.node, variable),
        Selection::FragmentSpread(_) => None,
    })
}

struct TypeMismatch {
    path: Path,
    found: Option<serde_json::Value>,
    expected: String,
    problem: String,
}

#[derive(Default)]
struct Mismatches {
    faults: Vec<Fault>,
    /// Of the first.
    place: Option<Pos>,
}

impl Mismatches {
    fn is_full(&self) -> bool {
        self.faults.len() >= Fault::MAX
    }

    fn add_argument(&mut self, name: &str, place: Pos, found: Vec<TypeMismatch>) {
        if !found.is_empty() {
            self.add(place, name, &[PathSegment::Field(name.to_owned())], found);
        }
    }

    /// `name` is what messages call the value, and `root` is its path among the arguments.
    fn add(&mut self, place: Pos, name: &str, root: &[PathSegment], found: Vec<TypeMismatch>) {
        self.place.get_or_insert(place);
        for mismatch in found.into_iter().take(Fault::MAX - self.faults.len()) {
            let TypeMismatch { path, found, expected, problem } = mismatch;
            let (mut shown, mut pointer) = (name.to_owned(), String::new());
            for step in &path {
                let (key, text) = match step {
                    PathSegment::Field(field) => (field.clone(), format!(".{field}")),
                    PathSegment::Index(index) => (index.to_string(), format!("[{index}]")),
                };
                pointer = child_pointer(&pointer, &key);
                shown.push_str(&text);
            }
            let finding = Finding {
                violation: Some(Violation::new(pointer, found.as_ref(), expected)),
                message: format!("`{shown}` {problem}"),
                ..Finding::default()
            };
            let input_path = json!([root, &path[..]].concat());
            self.faults.push(Fault { finding, input_path, ..Fault::default() });
        }
    }

    fn into_result(self) -> Stage<()> {
        let refusal = |error| Refusal::at(self.place.unwrap_or_default(), error);
        Error::malformed(self.faults).map(refusal).map_or(Ok(()), Err)
    }
}

fn check(registry: &Registry, expected: &str, value: Option<&Value>) -> Vec<TypeMismatch> {
    let mismatch = |type_name: &str, found: Option<&Value>, problem| TypeMismatch {
        path: Path::new(),
        found: found.and_then(|found| found.clone().into_json().ok()),
        expected: format!("a value of the type {type_name}"),
        problem,
    };
    let (expected, value) = match (MetaTypeName::create(expected), value) {
        (MetaTypeName::NonNull(inner), None | Some(Value::Null)) => {
            let problem = format!("is required: give a value of the type {inner}");
            return vec![mismatch(inner, None, problem)];
        }
        (_, None | Some(Value::Null)) => return Vec::new(),
        (MetaTypeName::List(item), Some(Value::List(items))) => {
            let all = items.iter().enumerate().flat_map(|(index, value)| {
                under(check(registry, item, Some(value)), || PathSegment::Index(index))
            });
            return all.take(Fault::MAX).collect();
        }
        (MetaTypeName::List(item), _) => {
            return under(check(registry, item, value), || PathSegment::Index(0));
        }
        (MetaTypeName::NonNull(inner), _) => return check(registry, inner, value),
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
            let unknown = fields.keys().filter(|name| !input_fields.contains_key(name.as_str()));
            let unknown = unknown.map(|name| {
                let name = prefix(name, SHOWN_BYTES);
                let meant = nearest_spelling(name, input_fields.keys().map(String::as_str));
                let hint =
                    meant.map(|meant| format!(". Did you mean `{meant}`?")).unwrap_or_default();
                let problem = format!("has `{name}`, which is no field of {expected}{hint}");
                mismatch(expected, Some(&name.into()), problem)
            });
            let known = input_fields.iter().flat_map(|(name, field)| {
                let value = fields.get(name.as_str());
                if value.is_none() && field.default_value.is_some() {
                    return Vec::new();
                }
                under(check(registry, &field.ty, value), || PathSegment::Field(name.clone()))
            });
            return unknown.chain(known).take(Fault::MAX).collect();
        }
        _ => false,
    };
    if fits {
        return Vec::new();
    }
    let problem = format!("is {}, which is no {expected}", prefix(&value.to_string(), SHOWN_BYTES));
    vec![mismatch(expected, Some(value), problem)]
}

fn under(mut mismatches: Vec<TypeMismatch>, step: impl Fn() -> PathSegment) -> Vec<TypeMismatch> {
    mismatches.iter_mut().for_each(|mismatch| mismatch.path.insert(0, step()));
    mismatches
}
