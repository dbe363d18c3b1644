//! Applies the rule for access rights (`model/rights.rs`) to a caller, and states it again as SQL.

use std::{collections::HashMap, sync::Arc};

use fonds_entity::{
    metadata::{Metadata, Usage},
    values::{AccessRights, Date},
};

use super::viewer::Viewer;
use crate::catalog::{
    model::{Entity, Key, Rights},
    store::{Sql, sql},
};

/// Sorts after the last day of every embargo.
const END_OF_TIME: &str = "~~";

/// For formats that take only a full date. The year 9999 has no day after it.
fn first_open_day(until: Date) -> Option<Date> {
    match until.day().len() {
        10 => Some(until),
        _ => Date::at(until.period()?.1)?.as_midnight_of(),
    }
}

impl Viewer {
    /// `owners` must have those of the entity.
    pub(in crate::catalog) fn rights(
        &self,
        entity: &Entity,
        owners: &HashMap<Key, Arc<Entity>>,
    ) -> Rights {
        Rights::of(entity.owner_chain(owners), &self.today)
    }

    /// The rights of an entity whose owner has `inherited`.
    pub fn rights_under(&self, inherited: Rights, entity: &Entity) -> Rights {
        inherited.passed_to(entity, &self.today)
    }

    /// Whether the caller may not have the links to the data of an entity with these rights.
    pub fn withholds_links(&self, entity: &Entity, rights: &Rights) -> bool {
        !rights.are_open() && !self.is_own(entity)
    }

    /// Makes `copy` declare the effective rights of the last entity in `chain`. That is for a file
    /// that will lack its owners' rights or the day of an embargo.
    pub(in crate::catalog) fn declare_rights<'a>(
        &self,
        chain: impl Iterator<Item = &'a Entity> + Clone,
        copy: &mut Metadata,
    ) {
        let rights = Rights::of(chain.clone(), &self.today);
        let Usage { access_rights, embargo_until, .. } = &mut copy.usage;
        if *access_rights != rights.access || rights.access == Some(AccessRights::Embargoed) {
            // With the day, the copy would open what stays restricted after the embargo.
            let opens = Rights::of(chain, END_OF_TIME).are_open();
            let until = match rights.embargo_until.filter(|_| opens) {
                own if own == *embargo_until => own,
                copied => copied.and_then(first_open_day),
            };
            (*access_rights, *embargo_until) = (rights.access, until);
        }
        rights.access.into_iter().for_each(|access| copy.limit_access_level(access.into()));
    }

    /// [`Rights::access`] of the entity `e`, as its code.
    pub(in crate::catalog) fn rights_as_sql(&self) -> Sql {
        let declared =
            |key| sql!("(SELECT access_rights FROM entity o WHERE o.key = e.{})", Sql::text(key));
        // The embargoed datasets are looked for once, and only if a row has such an owner.
        sql!(
            "CASE WHEN e.project_key IN (SELECT key FROM entity WHERE hides_until > {}) OR {}
               OR ({} = 'embargoed' AND e.owner_key IN (SELECT o.key FROM entity o WHERE o.kind = 'dataset' AND {}))
             THEN 'embargoed' ELSE REPLACE(COALESCE(e.access_rights, {}, {}), 'embargoed', 'open') END",
            self.today.as_str(),
            self.declares_embargo("e"),
            declared("owner_key"),
            self.declares_embargo("o"),
            declared("owner_key"),
            declared("project_key")
        )
    }

    /// Whether the entity that goes by `alias` has an embargo of its own that holds today.
    fn declares_embargo(&self, alias: &'static str) -> Sql {
        // Only a project has that day in a column. PostgreSQL's JSON functions refuse `\u0000`.
        let until = Sql::dialects(
            sql!("json_extract({}.metadata, '$.usage.embargoUntil')", Sql::text(alias)),
            sql!(
                r#"json_extract_path_text(CAST(REPLACE({}.metadata, E'\\u0000', E'\\u0020') AS json), 'usage', 'embargoUntil') COLLATE "C""#,
                Sql::text(alias)
            ),
        );
        sql!(
            "CASE WHEN {}.access_rights = 'embargoed' THEN COALESCE(SUBSTR({}, 1, 10), '') || '~' > {} ELSE FALSE END",
            Sql::text(alias),
            until,
            format!("{}~", self.today)
        )
    }

    /// The entity's rights, if the cache has its owners.
    pub fn cached_rights(&self, entity: &Entity) -> Option<Rights> {
        let mut inherited = Rights::default();
        for key in entity.owner_keys() {
            inherited = self.rights_under(inherited, &*self.snapshot.as_ref()?.by_key(key)?);
        }
        Some(self.rights_under(inherited, entity))
    }
}
