//! Says of each fault of a refused mutation where it is among the arguments.

use async_graphql::{Context, Name, PathSegment, Value, registry::Registry};
use fonds_entity::{Kind, text::clean};
use serde_json::json;

use super::{
    field_path::{FieldSearch, child},
    malformed::{items, walk},
};
use crate::{
    blocking,
    catalog::{Error, Fault, FaultCause},
    formats::pointer_keys,
};

type Path = Vec<PathSegment>;

/// The fields of the registry's collection, each with the field of `RegistryPatch` that sets it.
const REGISTRY_FIELDS: [(&str, &str); 6] = [
    ("pid", "identifier"),
    ("recordIdentifiers", "identifier"),
    ("licenses", "license"),
    ("copyright", "rightsHolder"),
    ("references", "references"),
    ("recordRoles", "administrators"),
];

/// Fills in the paths of the error's faults, if it has any.
pub fn locate(ctx: &Context<'_>, mut error: Error) -> Error {
    if let Error::Invalid { faults, .. } = &mut error {
        let mutation = Mutation {
            registry: &ctx.schema_env.registry,
            name: ctx.field().name(),
            arguments: ctx.field().arguments().unwrap_or_default(),
        };
        *faults = blocking::run_if(true, || mutation.locate(std::mem::take(faults)));
    }
    error
}

struct Mutation<'a> {
    registry: &'a Registry,
    name: &'a str,
    arguments: Vec<(Name, Value)>,
}

impl Mutation<'_> {
    fn locate(&self, faults: Vec<Fault>) -> Vec<Fault> {
        let (mut located, mut malformed) = (Vec::new(), Vec::<Path>::new());
        for fault in faults {
            let input = self.input_of(&fault);
            let given = input.as_ref().map_or(&Value::Null, |(_, given)| *given);
            for field in self.fields_of(&fault, given) {
                let path = match &input {
                    Some((root, _)) => [root.clone(), self.as_named_in_input(&field)].concat(),
                    None => self.subject(),
                };
                // A profile misses a value that was left out as malformed, or objects to it again.
                let is_repeat = match fault.cause {
                    FaultCause::Profile(..) => {
                        input.is_some()
                            && !field.is_empty()
                            && malformed.iter().any(|known| known.starts_with(&path))
                    }
                    _ => !field.is_empty() && malformed.contains(&path),
                };
                if is_repeat || located.len() >= Fault::MAX {
                    continue;
                }
                located.push(Fault {
                    input_path: json!(path),
                    field_path: json!(field),
                    ..fault.clone()
                });
                if !matches!(fault.cause, FaultCause::Profile(..)) {
                    malformed.push(path);
                }
            }
        }
        located
    }

    fn argument(&self, name: &str) -> Option<&Value> {
        self.arguments.iter().find(|(given, _)| given == name).map(|(_, value)| value)
    }

    /// The input that has the fields of the fault's entity, with its path.
    fn input_of(&self, fault: &Fault) -> Option<(Path, &Value)> {
        let field = |name: &str| PathSegment::Field(name.to_owned());
        if self.argument("ror").is_some() {
            let is_institution = fault.finding.kind == Some(Kind::Organization);
            let name = if is_institution { "organization" } else { "collection" };
            return Some((vec![field(name)], self.argument(name).unwrap_or(&Value::Null)));
        }
        let index = fault.edit?;
        self.arguments.iter().find_map(|(name, value)| {
            let item = || items(value).get(index);
            match name.as_str() {
                "input" | "patch" => Some((vec![field(name)], value)),
                "inputs" => Some((vec![field(name), PathSegment::Index(index)], item()?)),
                "updates" => Some((
                    vec![field(name), PathSegment::Index(index), field("patch")],
                    child(item()?, "patch").unwrap_or(&Value::Null),
                )),
                _ => None,
            }
        })
    }

    /// For an entity whose fields no input has: the argument that says what the mutation is about.
    fn subject(&self) -> Path {
        let names = ["id", "collection", "input", "inputs", "updates"].into_iter();
        let given = names.filter(|name| self.argument(name).is_some());
        given.take(1).map(|name| PathSegment::Field(name.to_owned())).collect()
    }

    /// Where the fault is among its entity's fields. Only an id can be in several places.
    fn fields_of(&self, fault: &Fault, given: &Value) -> Vec<Path> {
        let finding = &fault.finding;
        let pointer = finding.violation.as_ref().map_or("", |violation| &violation.pointer);
        match &fault.cause {
            FaultCause::Value => vec![path_of(pointer)],
            FaultCause::Reference(id) => {
                let patch_type =
                    finding.kind.map(|kind| format!("{kind:?}Patch")).unwrap_or_default();
                let mut places = Vec::new();
                walk(self.registry, ("", &patch_type, given), &mut |pointer, type_name, value| {
                    let is_same =
                        matches!(value, Value::String(text) if clean(text).as_ref() == Some(id));
                    if is_same
                        && type_name.trim_end_matches('!') == "ID"
                        && places.len() < Fault::MAX
                    {
                        places.push(path_of(pointer));
                    }
                });
                if places.is_empty() { vec![Path::new()] } else { places }
            }
            FaultCause::Profile(format, metadata) => {
                let id = finding.entity.as_deref().unwrap_or_default();
                let search =
                    FieldSearch { registry: self.registry, format: *format, id, metadata, pointer };
                vec![search.run(given)]
            }
        }
    }

    /// Every input but that of `updateRegistry` has the names of its entity's fields.
    fn as_named_in_input(&self, field: &[PathSegment]) -> Path {
        if self.name != "updateRegistry" {
            return field.to_vec();
        }
        let is_first =
            |name: &str| matches!(field.first(), Some(PathSegment::Field(first)) if first == name);
        let renamed = REGISTRY_FIELDS.iter().filter(|(own, _)| is_first(own));
        renamed.map(|(_, name)| PathSegment::Field((*name).to_owned())).collect()
    }
}

fn path_of(pointer: &str) -> Path {
    let step = |key: String| key.parse().map_or(PathSegment::Field(key), PathSegment::Index);
    pointer_keys(pointer).map(step).collect()
}
