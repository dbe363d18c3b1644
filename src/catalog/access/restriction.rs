//! Livewire's restrictions: a catalog's hides it, and a dataset's withholds its links.

use std::sync::Arc;

use fonds_entity::{
    metadata::ReferenceKind,
    values::{Distribution, Restriction},
};

use super::{caller::Role, viewer::Viewer};
use crate::catalog::{
    Result,
    model::{Entity, Key, among_reference_kinds},
    store::{Db, Sql, sql},
};

/// Whether any of these agents was imported with a catalog that is restricted.
pub async fn came_with_restricted_catalog(db: Db<'_>, agents: Vec<&str>) -> Result<bool> {
    let join = Sql::then_join;
    let found = sql!(
        "SELECT 1 FROM entity p {} source o ON o.id = p.id WHERE p.restriction IS NOT NULL AND EXISTS (
           SELECT 1 FROM entity a {} source_entry s ON s.entity_key = a.key AND s.source_key = o.key WHERE a.id {}) LIMIT 1",
        join(),
        join(),
        Sql::among_strings(agents)
    );
    Ok(!db.rows(found).await?.is_empty())
}

impl Viewer {
    /// `is_bound` says whether the caller is bound to the very dataset.
    pub(in crate::catalog) fn admits(
        &self,
        restriction: Restriction,
        project: Option<Key>,
        is_bound: bool,
    ) -> bool {
        self.has_factors_for(restriction)
            && match restriction {
                Restriction::None => true,
                Restriction::Community => !self.caller.is_anonymous(),
                Restriction::Project | Restriction::ProjectMfa => self.covers(project),
                Restriction::Dataset | Restriction::DatasetMfa => self.covers(project) || is_bound,
            }
    }

    pub(in crate::catalog) fn has_factors_for(&self, restriction: Restriction) -> bool {
        !restriction.needs_mfa() || self.caller.grants.has_mfa || self.caller.has(Role::Admin)
    }

    /// Whether a dataset's restriction or access roles keep any link from this caller.
    pub(in crate::catalog) fn restricts(&self, entity: &Arc<Entity>) -> bool {
        let mut shown = entity.clone();
        self.withhold_restricted(&mut shown);
        !Arc::ptr_eq(entity, &shown)
    }

    pub(in crate::catalog) fn may_edit_guarded(&self, entity: &Entity) -> bool {
        self.caller.has(Role::Editor)
            && self.is_own(entity)
            && entity.metadata.restriction().is_none_or(|given| self.has_factors_for(given))
    }

    /// Takes from a dataset the links that its restriction and access roles keep from this caller.
    /// Whoever may change it keeps all, since a write would otherwise lose them.
    pub(in crate::catalog) fn withhold_restricted(&self, entity: &mut Arc<Entity>) {
        let Some(offering) = entity.metadata.offering() else { return };
        let restriction = entity.metadata.restriction().unwrap_or(Restriction::None);
        if self.may_edit_guarded(entity) {
            return;
        }
        let lacks_role = |distribution: &Distribution| {
            !distribution
                .access_roles
                .iter()
                .all(|role| self.caller.grants.access_roles.contains(role))
        };
        if !self.admits(restriction, entity.project_key, self.is_bound_to(entity)) {
            Arc::make_mut(entity).metadata.remove_links();
        } else if offering.distributions.iter().any(lacks_role) {
            Arc::make_mut(entity).metadata.remove_links_of(lacks_role);
        }
    }

    /// The agents that were imported with the hidden catalogs, unless something that the caller
    /// sees refers to them.
    pub(in crate::catalog) async fn agents_of_hidden_catalogs(
        &self,
        db: Db<'_>,
    ) -> Result<Vec<Key>> {
        let join = Sql::then_join;
        let agents = sql!(
            "WITH RECURSIVE came (key, id) AS (
               SELECT DISTINCT a.key, a.id FROM entity p {} source o ON o.id = p.id {} source_entry s ON s.source_key = o.key
               {} entity a ON a.key = s.entity_key WHERE p.key {} AND a.kind || '' IN ('person', 'organization')),
             shown (key) AS (
               SELECT c.key FROM came c WHERE EXISTS (SELECT 1 FROM term t {} entity r ON r.key = t.entity_key
                 WHERE t.field {} AND t.value = c.id AND r.key NOT IN (SELECT key FROM came) AND {})
               UNION SELECT c.key FROM shown s JOIN term t ON t.entity_key = s.key AND t.field = {} JOIN came c ON c.id = t.value)
             SELECT key FROM came EXCEPT SELECT key FROM shown",
            join(),
            join(),
            join(),
            Sql::among_keys(self.restricted.iter().copied()),
            join(),
            among_reference_kinds(),
            self.readable("r"),
            ReferenceKind::Affiliation.code()
        );
        db.tuples(agents).await
    }
}
