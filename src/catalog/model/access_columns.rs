//! The columns of an entity that the read rule looks at.

use std::sync::Arc;

use fonds_entity::Lifecycle;

use super::entity::{Entity, Key};

#[derive(Clone, Copy)]
pub struct AccessColumns<'a> {
    pub key: Key,
    pub owner_key: Option<Key>,
    pub project_key: Option<Key>,
    pub lifecycle: Lifecycle,
    pub is_private: bool,
    /// It matters only outside any project, and to a write.
    pub created_by: &'a str,
}

/// An entity, or a part of one, that the read rule can be applied to.
pub trait HasAccessColumns {
    fn access_columns(&self) -> AccessColumns<'_>;
}

impl HasAccessColumns for Entity {
    fn access_columns(&self) -> AccessColumns<'_> {
        AccessColumns {
            key: self.key,
            owner_key: self.owner_key,
            project_key: self.project_key,
            lifecycle: self.lifecycle,
            is_private: self.metadata.is_private(),
            created_by: &self.created_by,
        }
    }
}

impl<T: HasAccessColumns> HasAccessColumns for Arc<T> {
    fn access_columns(&self) -> AccessColumns<'_> {
        T::access_columns(self)
    }
}

impl<T: HasAccessColumns> HasAccessColumns for &T {
    fn access_columns(&self) -> AccessColumns<'_> {
        T::access_columns(self)
    }
}
