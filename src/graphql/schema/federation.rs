//! What makes fonds a subgraph of Apollo Federation 2.
//!
//! `_entities` and `_service` are plain fields here. async-graphql's own would fail the whole list
//! for one bad key, and leave the index out of an error's path.

use std::{borrow::Cow, sync::Arc};

use async_graphql::{
    Any, Context, ContextSelectionSet, Object, OutputType, Positioned, ServerResult, SimpleObject,
    Union, Value, parser::types::Field, registry::Registry,
};
use fonds_entity::{Kind, text::clean};
use futures_util::future::join_all;

use super::subgraph_sdl;
use crate::{
    catalog::{Entity, Error, Result},
    graphql::{
        execution::Loader,
        types::{
            AnyEntity, Collection, Dataset, Maybe, Organization, Person, Project, Record,
            UmbrellaProject, maybe, wraps_any_of,
        },
    },
};

/// Each look-up holds some kilobytes while it waits.
const KEYS_AT_ONCE: usize = 1000;

/// What a gateway can ask for by its key.
#[derive(Union)]
#[graphql(name = "_Entity")]
enum Keyed {
    UmbrellaProject(UmbrellaProject),
    Project(Project),
    Dataset(Dataset),
    Collection(Collection),
    Record(Record),
    Person(Person),
    Organization(Organization),
}

wraps_any_of!(Keyed: UmbrellaProject, Project, Dataset, Collection, Record, Person, Organization);

/// This subgraph.
#[derive(SimpleObject)]
#[graphql(name = "_Service")]
struct Service {
    /// Its schema, with the directives of federation.
    sdl: &'static str,
}

pub struct Federation;

#[Object]
impl Federation {
    /// For federated gateways: the entities with these keys, and `null` for a key that is unknown.
    #[graphql(name = "_entities")]
    async fn entities(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Each has a `__typename`, and an `id` or a project's `shortcode`.")]
        representations: Vec<Any>,
    ) -> Result<Vec<Maybe<Keyed>>> {
        let response_limit = &Loader::of(ctx)?.response_limit;
        if representations.len() > response_limit.room() {
            return Err(response_limit.too_many());
        }
        let mut found = Vec::new();
        for keys in representations.chunks(KEYS_AT_ONCE) {
            found.extend(join_all(keys.iter().map(|Any(key)| maybe(find(ctx, key)))).await);
        }
        Ok(found)
    }

    /// For federated gateways: what they compose.
    #[graphql(name = "_service")]
    async fn service(&self) -> Service {
        Service { sdl: subgraph_sdl() }
    }
}

fn type_name(kind: Kind) -> String {
    format!("{kind:?}")
}

async fn find(ctx: &Context<'_>, representation: &Value) -> Result<Option<Arc<Entity>>> {
    let text = |name| match representation {
        Value::Object(fields) => match fields.get(name)? {
            Value::String(text) => Some(clean(text).unwrap_or_default()),
            Value::Number(number) => Some(number.to_string()),
            _ => None,
        },
        _ => None,
    };
    let (loader, wanted) = (Loader::of(ctx)?, text("__typename").unwrap_or_default());
    let kind = Kind::ALL.into_iter().find(|kind| type_name(*kind) == wanted);
    let found = match (text("id"), text("shortcode")) {
        (Some(id), _) if kind.is_some() || wanted == AnyEntity::type_name() => {
            loader.by_id(&id).await?
        }
        (None, Some(code)) if kind == Some(Kind::Project) => loader.by_shortcode(code).await?,
        _ => {
            return Err(Error::BadInput(
                "a representation needs the `__typename` of a kind, and an `id` or a project's `shortcode`".to_owned(),
            ));
        }
    };
    Ok(found.filter(|entity| kind.is_none_or(|kind| kind == entity.kind())))
}

/// No type of its own: registering it gives the kinds their `@key`.
pub struct Keys;

impl OutputType for Keys {
    fn type_name() -> Cow<'static, str> {
        AnyEntity::type_name()
    }

    fn create_type_info(registry: &mut Registry) -> String {
        for kind in Kind::ALL {
            registry.add_keys(&type_name(kind), "id");
        }
        registry.add_keys(&type_name(Kind::Project), "shortcode");
        registry.add_keys(&Self::type_name(), "id");
        Self::qualified_type_name()
    }

    async fn resolve(
        &self,
        _: &ContextSelectionSet<'_>,
        _: &Positioned<Field>,
    ) -> ServerResult<Value> {
        Ok(Value::Null)
    }
}
