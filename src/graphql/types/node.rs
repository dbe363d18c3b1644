//! What all seven kinds have.

use std::{
    borrow::Cow,
    ops::Deref,
    sync::{Arc, OnceLock},
};

use async_graphql::{Context, ID, Object, OutputType};
use fonds_entity::{Kind, Lifecycle, metadata::KindFields, values::PreferredLanguages};
use serde_json::{Map, Value};

use super::{
    AnyEntity, DateTime, Maybe,
    access::links_are_withheld,
    ancestors::ancestors,
    as_patch,
    connection::Item,
    history::{Tombstone, VersionConnection},
    version_id,
    viewer::Permissions,
};
use crate::{
    catalog::{Entity, Hit, Result},
    formats,
    graphql::execution::Loader,
};

/// A GraphQL type that shows entities of some kinds.
pub trait Wrapper: Sized {
    /// None for several kinds.
    const KIND: Option<Kind>;

    /// None for an entity of another kind.
    fn wrap(entity: Arc<Entity>) -> Option<Self>;

    /// Makes its `id`, if it has one, name the version that it shows.
    fn with_version_id(self) -> Self {
        self
    }
}

impl<T: Wrapper + OutputType> Item for T {
    const KIND: Option<Kind> = <T as Wrapper>::KIND;

    fn from_hit(hit: &Hit, _: Option<&Entity>) -> Option<Self> {
        Self::wrap(hit.entity.clone()?)
    }
}

/// Implements `Wrapper` for an enum that has a variant for each of several kinds.
macro_rules! wraps_any_of {
    ($name:ident: $($kind:ident),*) => {
        impl $crate::graphql::types::Wrapper for $name {
            const KIND: Option<fonds_entity::Kind> = None;

            fn wrap(entity: std::sync::Arc<$crate::catalog::Entity>) -> Option<Self> {
                None$(.or_else(|| $kind::wrap(entity.clone()).map(Self::$kind)))*
            }

            fn with_version_id(self) -> Self {
                match self {
                    $(Self::$kind(one) => Self::$kind($crate::graphql::types::Wrapper::with_version_id(one)),)*
                }
            }
        }
    };
}
pub(crate) use wraps_any_of;

pub struct Node<T> {
    pub(super) core: Core,
    pub(super) fields: Arc<T>,
}

impl<T: KindFields> Wrapper for Node<T> {
    const KIND: Option<Kind> = Some(T::KIND);

    fn wrap(entity: Arc<Entity>) -> Option<Self> {
        let fields = T::of(&entity.metadata.fields)?.clone();
        let core = Core { entity, without_links: OnceLock::new(), has_version_id: false };
        Some(Self { fields, core })
    }

    fn with_version_id(mut self) -> Self {
        self.core.has_version_id = true;
        self
    }
}

/// Lets the interfaces find the shared resolvers on every kind.
impl<T> Deref for Node<T> {
    type Target = Core;

    fn deref(&self) -> &Core {
        &self.core
    }
}

pub struct Core {
    pub(super) entity: Arc<Entity>,
    /// A redacted copy of the entity, if it repeats a link that is withheld from the caller.
    pub(super) without_links: OnceLock<Option<Box<Entity>>>,
    has_version_id: bool,
}

impl Core {
    pub(super) fn shown_id(&self) -> Cow<'_, str> {
        match self.has_version_id {
            true => version_id::format(&self.entity).into(),
            false => self.entity.id.as_str().into(),
        }
    }
}

#[Object]
impl Core {
    /// Its id, which is unique across all kinds. From `entityVersion` and the like, it is the id of that version.
    pub async fn id(&self) -> ID {
        ID(self.shown_id().into_owned())
    }

    /// The same as `id`, but for a version too it is the id of the entity itself.
    pub async fn entity_id(&self) -> ID {
        ID(self.entity.id.clone())
    }

    /// Its persistent identifier: the source's, or an ARK minted when it was published.
    pub async fn pid(&self) -> Option<&str> {
        self.entity.pid()
    }

    /// Its display name, whatever its kind calls that. A draft without one shows its id.
    pub async fn name(&self) -> String {
        self.entity.name().into_owned()
    }

    /// Some 300 letters of plain text for lists: a project's teaser, a person's job titles, an organization's town, or else the start of its description.
    pub async fn summary(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "A language tag, as for `LangString.text`.")] lang: Option<String>,
    ) -> Maybe<String> {
        let metadata = Box::pin(self.redacted_metadata(ctx)).await;
        let preferred = ctx.data_opt::<PreferredLanguages>().into_iter().flat_map(|all| &all.0);
        let languages = lang.iter().chain(preferred).map(String::as_str);
        metadata.map(|metadata| formats::summary(metadata, languages)).transpose()
    }

    /// What it is in, the outermost first: its owners, a project's umbrella project, and of a collection's `parents` the first that has the same owner.
    pub async fn ancestors(&self, ctx: &Context<'_>) -> Result<Vec<AnyEntity>> {
        Box::pin(ancestors(ctx, &self.entity)).await
    }

    /// Starts at 1, and rises by 1 with each change.
    pub async fn version(&self) -> i32 {
        self.entity.version
    }

    /// The version number that its source gave it.
    async fn source_version(&self) -> Option<i32> {
        self.entity.metadata.identity.source_version
    }

    /// Whether it is published.
    pub async fn lifecycle(&self) -> Lifecycle {
        self.entity.lifecycle
    }

    /// When it entered the catalog.
    pub async fn created_at(&self) -> DateTime {
        DateTime(self.entity.created_at)
    }

    /// When it last changed.
    pub async fn updated_at(&self) -> DateTime {
        DateTime(self.entity.updated_at)
    }

    /// The name of the profile that says when it is complete: the one assigned to its project, or else its format's.
    pub async fn profile(&self, ctx: &Context<'_>) -> Result<String> {
        let project = Loader::of(ctx)?.by_key(self.entity.project_key).await?;
        let assigned = project.and_then(|project| project.assigned_profile.clone());
        Ok(assigned.unwrap_or_else(|| self.entity.profile.clone()))
    }

    /// The properties that the model has no field for. A nested one is under its JSON pointer.
    pub async fn extras(&self, ctx: &Context<'_>) -> Result<Value> {
        let mut metadata = Cow::Borrowed(&self.entity.metadata);
        if metadata.identity.extras.is_some() && links_are_withheld(ctx, &self.entity).await? {
            metadata.to_mut().remove_links();
        }
        Ok(metadata.identity.extras.clone().unwrap_or_else(|| Map::new().into()))
    }

    /// Its own fields that have a value, as its patch would give them. This is for filling a form.
    pub async fn as_patch(&self, ctx: &Context<'_>) -> Result<Value> {
        let mut metadata = Cow::Borrowed(&self.entity.metadata);
        if links_are_withheld(ctx, &self.entity).await? {
            metadata.to_mut().remove_links();
        }
        as_patch::of(&ctx.schema_env.registry, &metadata).map(Value::Object)
    }

    /// Why it was withdrawn, if it was.
    pub async fn tombstone(&self) -> Option<Tombstone> {
        self.entity.tombstone.clone().map(Tombstone::from)
    }

    /// What the caller may do with it. A tombstone and an earlier version allow nothing.
    pub async fn permissions(&self, ctx: &Context<'_>) -> Result<Permissions> {
        Loader::of(ctx)?.permissions(&self.entity).await.map(Permissions)
    }

    /// Its versions, the oldest first. Those in which it was a draft are for editors only.
    pub async fn versions(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many to give from the start: 20 by default, 1,000 at most.")]
        first: Option<i32>,
        #[graphql(desc = "Start after this cursor.")] after: Option<String>,
        #[graphql(desc = "How many to give from the end.")] last: Option<i32>,
        #[graphql(desc = "End before this cursor.")] before: Option<String>,
    ) -> Result<VersionConnection> {
        VersionConnection::new(ctx, self.entity.key, [first, last], [after, before])
    }
}
