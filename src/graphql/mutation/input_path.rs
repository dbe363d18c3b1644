//! Says of each fault of a refused mutation where it is among the arguments.

use async_graphql::{
    Context, Name, PathSegment, Value,
    registry::{MetaTypeName, Registry},
};
use fonds_entity::{Kind, text::clean};
use serde_json::json;

use super::{
    field_path::{FieldSearch, child},
    malformed::{items, walk},
};
use crate::{
    blocking,
    catalog::{Error, Fault, FaultCause, Subject},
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

/// Gives a refusal of the input its faults, each with its paths.
pub fn locate(ctx: &Context<'_>, error: Error) -> Error {
    let mut error = error.about(Subject::Whole);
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
    /// The mutation that an edit of a proposal stands for.
    fn proposed(&self, index: usize) -> Option<Mutation<'_>> {
        let Value::Object(edit) = items(self.argument("edits")?).get(index)? else { return None };
        edit.iter().find_map(|(name, given)| {
            let Value::Object(arguments) = given else { return None };
            Some(Mutation {
                registry: self.registry,
                name,
                arguments: arguments.clone().into_iter().collect(),
            })
        })
    }

    fn locate(&self, faults: Vec<Fault>) -> Vec<Fault> {
        // A proposal is refused at its first wrong edit.
        if let Some(index) = faults.first().and_then(|fault| fault.edit)
            && let Some(inner) = self.proposed(index)
        {
            let mut faults = inner
                .locate(faults.into_iter().map(|fault| Fault { edit: Some(0), ..fault }).collect());
            for path in faults.iter_mut().filter_map(|fault| fault.input_path.as_array_mut()) {
                path.splice(..0, [json!("edits"), json!(index), json!(inner.name)]);
            }
            return faults;
        }
        let (mut located, mut malformed) = (Vec::new(), Vec::<Path>::new());
        for fault in faults {
            for (path, field) in self.places_of(&fault) {
                // A profile misses a value that was left out as malformed, or objects to it again.
                let is_repeat = match fault.cause {
                    FaultCause::Profile(..) => {
                        self.input_of(&fault).is_some()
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
                    field_path: if fault.field_path.is_null() {
                        json!(field)
                    } else {
                        fault.field_path.clone()
                    },
                    ..fault.clone()
                });
                if !matches!(fault.cause, FaultCause::Profile(..)) {
                    malformed.push(path);
                }
            }
        }
        located
    }

    /// Each place of a fault, as its path among the arguments and that among its entity's fields.
    fn places_of(&self, fault: &Fault) -> Vec<(Path, Path)> {
        let input = self.input_of(fault);
        let root = || input.as_ref().map_or_else(|| self.subject(), |(root, _)| root.clone());
        let of_field = |field: Path| match &input {
            Some(_) => ([root(), self.as_named_in_input(&field)].concat(), field),
            None => (root(), field),
        };
        let item = self.item_of(fault);
        let beside = |name: &str| {
            vec![([&item[..], &[PathSegment::Field(name.to_owned())]].concat(), Path::new())]
        };
        match &fault.cause {
            FaultCause::Refusal(_, Subject::Id(id))
                if let found @ [_, ..] = &self.places_of_id(id, &item)[..] =>
            {
                let field = |path: &Path| {
                    path.strip_prefix(&root()[..])
                        .filter(|_| input.is_some())
                        .unwrap_or_default()
                        .to_vec()
                };
                found.iter().map(|path| (path.clone(), field(path))).collect()
            }
            FaultCause::Refusal(_, Subject::Target) if item.is_empty() => {
                vec![(self.subject(), Path::new())]
            }
            FaultCause::Refusal(_, Subject::Target) => beside("id"),
            FaultCause::Refusal(_, Subject::ExpectedVersion) => beside("expectedVersion"),
            FaultCause::Refusal(_, Subject::Index) if self.argument("index").is_some() => {
                beside("index")
            }
            FaultCause::Refusal(_, Subject::Argument(name)) => beside(name),
            FaultCause::Refusal(_, Subject::Whole) if input.is_none() && !item.is_empty() => {
                vec![(item.clone(), Path::new())]
            }
            _ => {
                let given = input.as_ref().map_or(&Value::Null, |(_, given)| *given);
                self.fields_of(fault, given).into_iter().map(of_field).collect()
            }
        }
    }

    /// In a mutation of many entities, the path to the item that is the fault's edit. Otherwise it is empty.
    fn item_of(&self, fault: &Fault) -> Path {
        let list =
            ["inputs", "updates", "edits"].into_iter().find(|name| self.argument(name).is_some());
        let item = |(name, index): (&str, usize)| {
            vec![PathSegment::Field(name.to_owned()), PathSegment::Index(index)]
        };
        list.zip(fault.edit).map(item).unwrap_or_default()
    }

    /// Where the arguments have an id, within one item or with an empty path anywhere.
    fn places_of_id(&self, id: &str, item: &[PathSegment]) -> Vec<Path> {
        let root =
            self.registry.mutation_type.as_ref().and_then(|name| self.registry.types.get(name));
        let Some(mutation) = root.and_then(|root| root.field_by_name(self.name)) else {
            return Vec::new();
        };
        let mut places = Vec::new();
        for (name, value) in &self.arguments {
            let Some(argument) = mutation.args.get(name.as_str()) else { continue };
            let start = match item {
                [] => (format!("/{name}"), argument.ty.as_str(), value),
                [PathSegment::Field(list), PathSegment::Index(index)]
                    if *list == **name
                        && let Some(value) = items(value).get(*index) =>
                {
                    (
                        format!("/{name}/{index}"),
                        MetaTypeName::concrete_typename(&argument.ty),
                        value,
                    )
                }
                _ => continue,
            };
            places.extend(self.find_id(id, (&start.0, start.1, start.2)));
        }
        // The entity's own id may be the same, and is not what is refused.
        let own = [[item, &path_of("/id")].concat(), path_of("/input/id"), path_of("/collection")];
        if places.iter().any(|place| !own.contains(place)) {
            places.retain(|place| !own.contains(place));
        }
        places
    }

    /// `start` is the pointer, the type and the value of an input.
    fn find_id(&self, id: &str, start: (&str, &str, &Value)) -> Vec<Path> {
        let mut places = Vec::new();
        walk(self.registry, start, &mut |pointer, type_name, value| {
            let is_same =
                || matches!(value, Value::String(text) if clean(text).unwrap_or_default() == id);
            if type_name.trim_end_matches('!') == "ID" && places.len() < Fault::MAX && is_same() {
                places.push(path_of(pointer));
            }
        });
        places
    }

    fn argument(&self, name: &str) -> Option<&Value> {
        self.arguments.iter().find(|(given, _)| given == name).map(|(_, value)| value)
    }

    /// The input that has the fields of the fault's entity, with its path.
    fn input_of(&self, fault: &Fault) -> Option<(Path, &Value)> {
        let field = |name: &str| PathSegment::Field(name.to_owned());
        if self.argument("ror").is_some() {
            if fault.edit.is_none() && fault.finding.kind.is_none() {
                return None;
            }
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
        let names = [
            "id",
            "ror",
            "collection",
            "input",
            "inputs",
            "updates",
            "duplicate",
            "project",
            "name",
            "edits",
        ]
        .into_iter();
        let given = names.filter(|name| self.argument(name).is_some());
        given.take(1).map(|name| PathSegment::Field(name.to_owned())).collect()
    }

    /// Where the fault is among its entity's fields. Only an id can be in several places.
    fn fields_of(&self, fault: &Fault, given: &Value) -> Vec<Path> {
        let finding = &fault.finding;
        let pointer = finding.violation.as_ref().map_or("", |violation| &violation.pointer);
        match &fault.cause {
            FaultCause::Value => vec![path_of(pointer)],
            FaultCause::Refusal(_, Subject::Field(pointer)) => vec![path_of(pointer)],
            FaultCause::Refusal(..) => vec![Path::new()],
            FaultCause::Reference(id) => {
                let patch_type =
                    finding.kind.map(|kind| format!("{kind:?}Patch")).unwrap_or_default();
                let places = self.find_id(id, ("", &patch_type, given));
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
