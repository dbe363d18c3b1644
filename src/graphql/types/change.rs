//! The type `Change`.

use async_graphql::{Context, ID, Object};
use fonds_entity::Kind;

use super::{AnyEntity, DateTime, Maybe, catalog_types::ChangeAction, maybe};
use crate::{catalog, graphql::execution::Loader};

#[derive(Clone)]
pub struct Change(pub catalog::Change);

/// One entry of the change feed.
#[Object]
impl Change {
    /// For `after` in the change feed, to go on from here.
    async fn cursor(&self) -> String {
        self.0.cursor()
    }

    /// What happened.
    async fn action(&self) -> ChangeAction {
        self.0.action.into()
    }

    /// The kind of the entity.
    async fn kind(&self) -> Kind {
        self.0.kind
    }

    /// The id of the entity.
    async fn entity_id(&self) -> ID {
        ID(self.0.id.clone())
    }

    /// The version that the entity had after it.
    async fn version(&self) -> i32 {
        self.0.version
    }

    /// When it was committed.
    async fn created_at(&self) -> DateTime {
        DateTime(self.0.at)
    }

    /// The entity as it is now, unless it was deleted.
    async fn entity(&self, ctx: &Context<'_>) -> Maybe<AnyEntity> {
        maybe(async { Loader::of(ctx)?.by_key(Some(self.0.key)).await }).await
    }
}
