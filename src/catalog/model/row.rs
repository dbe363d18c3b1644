//! Reads an entity from its row or from a row of its history, and writes its row.

use std::sync::Arc;

use fonds_entity::{
    tables::{entity, revision},
    text::fold,
};
use sea_orm::QueryResult;

use super::{dates::date_key, entity::Entity, footprint::Footprint, sort_key::sort_name};
use crate::catalog::Result;

impl Entity {
    /// From a row that has the columns of `entity`, and perhaps others.
    pub(in crate::catalog) fn from_row(row: &QueryResult) -> Result<Arc<Self>> {
        let text = |column| row.try_get::<Option<String>>("", column);
        let (metadata, origin) = (text("metadata")?.unwrap_or_default(), text("origin")?);
        Ok(Arc::new(Self {
            footprint: Footprint::of(&metadata, origin.as_deref())?,
            metadata: serde_json::from_str(&metadata)?,
            key: row.try_get("", "key")?,
            id: row.try_get("", "id")?,
            owner_key: row.try_get("", "owner_key")?,
            project_key: row.try_get("", "project_key")?,
            lifecycle: row.try_get("", "lifecycle")?,
            version: row.try_get("", "version")?,
            created_at: row.try_get("", "created_at")?,
            updated_at: row.try_get("", "updated_at")?,
            created_by: row.try_get("", "created_by")?,
            updated_by: row.try_get("", "updated_by")?,
            reason: text("reason")?,
            tombstone: text("tombstone")?.as_deref().map(serde_json::from_str).transpose()?,
            is_past: false,
            present_rights: None,
            minted_pid: text("minted_pid")?,
            profile: row.try_get("", "profile")?,
            assigned_profile: text("assigned_profile")?,
            edited: row.try_get("", "edited")?,
            origin,
        }))
    }

    pub(in crate::catalog) fn to_row(&self, today: &str) -> Result<entity::Model> {
        let name = self.name();
        let others = self
            .metadata
            .other_names()
            .iter()
            .flat_map(|text| text.all())
            .map(|text| text.value.as_str());
        let names: Vec<_> =
            [&*name].into_iter().chain(others.filter(|other| *other != name)).map(fold).collect();
        Ok(entity::Model {
            key: self.key,
            id: self.id.clone(),
            kind: self.kind(),
            owner_key: self.owner_key,
            project_key: self.project_key,
            lifecycle: self.lifecycle,
            version: self.version,
            created_at: self.created_at,
            updated_at: self.updated_at,
            created_by: self.created_by.clone(),
            updated_by: self.updated_by.clone(),
            reason: self.reason.clone(),
            tombstone: self.tombstone.as_ref().map(serde_json::to_string).transpose()?,
            minted_pid: self.minted_pid.clone(),
            profile: self.profile.clone(),
            assigned_profile: self.assigned_profile.clone(),
            edited: self.edited,
            metadata: serde_json::to_string(&self.metadata)?,
            origin: self.origin.clone(),
            sort_name: sort_name(&name),
            is_private: self.metadata.is_private(),
            folded_names: names.join("\n"),
            date: date_key(&self.metadata),
            access_rights: self.metadata.usage.access_rights.map(|rights| rights.code().to_owned()),
            hides_until: self.hides_until(today),
            restriction: self
                .catalog_restriction()
                .as_ref()
                .map(serde_json::to_string)
                .transpose()?,
        })
    }

    pub(in crate::catalog) fn at(&self, row: revision::Model) -> Result<Arc<Self>> {
        Ok(Arc::new(Self {
            version: row.version,
            owner_key: row.owner_key,
            project_key: row.project_key,
            lifecycle: row.lifecycle,
            updated_at: row.updated_at,
            updated_by: row.updated_by,
            reason: row.reason,
            tombstone: row.tombstone.as_deref().map(serde_json::from_str).transpose()?,
            minted_pid: row.minted_pid,
            footprint: Footprint::of(&row.metadata, self.origin.as_deref())?,
            metadata: serde_json::from_str(&row.metadata)?,
            is_past: true,
            ..self.clone()
        }))
    }
}
