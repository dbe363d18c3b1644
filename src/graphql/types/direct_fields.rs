//! The fields that are written straight to JSON, because lists ask for them most. Any other field
//! goes through its resolver, so a new field need not be here.
//!
//! `tests/clients/direct.test.js` checks that both ways give the same response.

use std::borrow::Cow;

use async_graphql::{ContainerType, InputType, OutputType, parser::types::Field};
use fonds_entity::{
    Lifecycle,
    metadata::{self, KindFields},
    values::{Date, LangString, Translation},
};

use super::{
    Agent, AnyEntity, Dataset, Project, Wrapper,
    connection::{Connection, Item},
    node::{Core, Node},
    values::Attribution,
};
use crate::{
    catalog::Key,
    graphql::execution::{Direct, DirectFields, Writer},
};

/// Writes the fields that a struct holds, each under its name in GraphQL.
macro_rules! stored_fields {
    ($value:expr, $field:ident, $out:ident, { $($name:literal => $own:ident),* $(,)? } else $other:expr) => {
        match $field.name.node.as_str() {
            $($name => $value.$own.write($field, $out),)*
            _ => $other,
        }
    };
}

/// Implements both traits for a type whose fields `$write` writes.
macro_rules! object {
    ($type:ty, |$this:ident, $field:ident, $out:ident| $write:expr) => {
        impl DirectFields for $type {
            fn concrete_type(&self) -> Cow<'static, str> {
                self.introspection_type_name()
            }

            fn write_field(&self, $field: &Field, $out: &mut Writer<'_>) -> Option<()> {
                let $this = self;
                $write
            }
        }

        impl Direct for $type {
            fn write(&self, field: &Field, out: &mut Writer<'_>) -> Option<()> {
                out.object(self, &field.selection_set.node)
            }
        }
    };
}

fn core_field(core: &Core, field: &Field, out: &mut Writer<'_>) -> Option<()> {
    let entity = &core.entity;
    match field.name.node.as_str() {
        "id" => core.shown_id().write(field, out),
        "entityId" => entity.id.write(field, out),
        "pid" => entity.pid().write(field, out),
        "name" => entity.name().write(field, out),
        "version" => entity.version.write(field, out),
        "lifecycle" => out.scalar(&<Lifecycle as InputType>::to_value(&entity.lifecycle)),
        _ => None,
    }
}

/// Its fields without copies of withheld links, if no rights must be loaded to tell.
fn redacted<'a, T: KindFields>(node: &'a Node<T>, out: &Writer<'_>) -> Option<&'a T> {
    T::of(&node.redacted_if_known(out.loader)?.fields).map(AsRef::as_ref)
}

fn owner<T: Wrapper + Direct>(key: Option<Key>, field: &Field, out: &mut Writer<'_>) -> Option<()> {
    T::wrap(out.counted(out.loader.cached_by_key(key?))?)?.write(field, out)
}

object!(Node<metadata::Record>, |record, field, out| match field.name.node.as_str() {
    "dataset" => owner::<Dataset>(record.entity.owner_key, field, out),
    "project" => owner::<Project>(record.entity.project_key, field, out),
    "attributions" => {
        out.list(record.fields.attributions.iter().map(Cow::Borrowed).map(Attribution), field)
    }
    _ => stored_fields!(redacted(record, out)?, field, out, {
        "label" => label,
        "description" => description,
        "keywords" => keywords,
        "typeOfData" => type_of_data,
        "publisher" => publisher,
        "copyright" => copyright,
        "dateCreated" => date_created,
        "dateModified" => date_modified,
        "datePublished" => date_published,
        "size" => size,
    } else core_field(record, field, out)),
});

object!(Node<metadata::Dataset>, |dataset, field, out| match field.name.node.as_str() {
    "project" => owner::<Project>(dataset.entity.project_key, field, out),
    _ => stored_fields!(redacted(dataset, out)?, field, out, {
        "title" => title,
        "description" => description,
        "keywords" => keywords,
    } else core_field(dataset, field, out)),
});

object!(Node<metadata::Project>, |project, field, out| {
    stored_fields!(project.fields, field, out, {
        "shortcode" => shortcode,
        "teaserText" => teaser_text,
        "description" => description,
        "keywords" => keywords,
    } else core_field(project, field, out))
});

object!(Node<metadata::Person>, |person, field, out| {
    stored_fields!(person.fields, field, out, {
        "givenNames" => given_names,
        "familyNames" => family_names,
    } else core_field(person, field, out))
});

object!(Node<metadata::Organization>, |own, field, out| core_field(own, field, out));
object!(Node<metadata::Collection>, |own, field, out| core_field(own, field, out));
object!(Node<metadata::UmbrellaProject>, |own, field, out| core_field(own, field, out));

object!(Agent, |agent, field, out| match agent {
    Agent::Person(own) => own.write_field(field, out),
    Agent::Organization(own) => own.write_field(field, out),
});

object!(AnyEntity, |entity, field, out| match entity {
    AnyEntity::UmbrellaProject(own) => own.write_field(field, out),
    AnyEntity::Project(own) => own.write_field(field, out),
    AnyEntity::Dataset(own) => own.write_field(field, out),
    AnyEntity::Collection(own) => own.write_field(field, out),
    AnyEntity::Record(own) => own.write_field(field, out),
    AnyEntity::Person(own) => own.write_field(field, out),
    AnyEntity::Organization(own) => own.write_field(field, out),
});

object!(Attribution<'_>, |credit, field, out| {
    match (field.name.node.as_str(), &credit.0.name, &credit.0.agent) {
        ("name", Some(name), _) => name.write(field, out),
        ("name" | "agent", _, None) => out.scalar(&()),
        ("name", None, Some(id)) => {
            let agent = out.counted(out.loader.cached_by_id(id))?;
            agent.kind().is_agent().then(|| agent.name()).write(field, out)
        }
        ("agent", _, Some(id)) => {
            Agent::wrap(out.counted(out.loader.cached_by_id(id))?).write(field, out)
        }
        _ => {
            stored_fields!(credit.0, field, out, { "roles" => roles, "agentId" => agent } else None)
        }
    }
});

object!(LangString, |text, field, out| match field.name.node.as_str() {
    "text" => {
        let preferred = out.languages.iter().map(String::as_str);
        text.pick(out.text_argument(field, "lang").into_iter().chain(preferred)).write(field, out)
    }
    "translations" => out.list(text.all().iter(), field),
    _ => None,
});

object!(Translation, |text, field, out| {
    stored_fields!(text, field, out, { "lang" => lang, "value" => value } else None)
});

impl Direct for Date {
    fn write(&self, _: &Field, out: &mut Writer<'_>) -> Option<()> {
        out.scalar(&<Self as InputType>::to_value(self))
    }
}

impl<T: Item> DirectFields for Connection<T>
where
    Self: ContainerType,
{
    fn concrete_type(&self) -> Cow<'static, str> {
        self.introspection_type_name()
    }

    fn write_field(&self, _: &Field, _: &mut Writer<'_>) -> Option<()> {
        None
    }
}
