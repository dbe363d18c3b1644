//! An entity as the public would get it, were it published.

use std::sync::Arc;

use fonds_entity::Lifecycle;

use crate::catalog::{Error, Result, access::View, model::Entity};

/// It is looked up in the view of its editor. None if it would be hidden from the public.
pub async fn preview_for_public(
    own: View<'_>,
    public: View<'_>,
    id: &str,
) -> Result<Option<Arc<Entity>>> {
    let found = own.by_id(id).await?.filter(|entity| entity.tombstone.is_none());
    let mut entity = found.ok_or_else(|| Error::not_found("entity", id))?;
    Arc::make_mut(&mut entity).lifecycle = Lifecycle::Active;
    Ok(public.viewer.show(entity))
}
