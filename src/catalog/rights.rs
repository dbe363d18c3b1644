//! The one rule for the access rights that hold today. Like the read rule, it has a form for rows in
//! hand and one as SQL.
//!
//! 1. An embargo that still holds covers the entity that declares it and all that this owns.
//! 2. Otherwise an entity has the rights that it declares, or else those of its owner.
//! 3. An embargo that has ended counts as open.

use std::{collections::HashMap, sync::Arc};

use fonds_entity::{
    metadata::{Metadata, Usage},
    values::{AccessRights, Date},
};

use super::{
    Entity, Key, Result, View, Viewer,
    store::{Sql, sql},
};

/// Sorts after the last day of every embargo.
const END_OF_TIME: &str = "~~";

/// What holds for an entity on one day.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Rights {
    /// None where neither it nor an owner declares any.
    pub access: Option<AccessRights>,
    /// When the embargo that decides `access` ends, or has ended.
    pub embargo_until: Option<Date>,
}

/// The day from which an embargo is over, as text that compares with today's date.
pub(super) fn embargo_end(until: Option<&Date>) -> String {
    // `~` sorts after every digit and dash: no date is never, and a year or month lasts to its end.
    match until.map(Date::day) {
        Some(day) if day.len() == 10 => day.to_owned(),
        period => format!("{}~", period.unwrap_or_default()),
    }
}

/// For formats that take only a full date. The year 9999 has no day after it.
fn first_open_day(until: Date) -> Option<Date> {
    match until.day().len() {
        10 => Some(until),
        _ => Date::at(until.period()?.1)?.as_midnight_of(),
    }
}

impl Rights {
    /// `line` is an entity after its owners, as from [`Entity::line`].
    pub(super) fn of<'a>(line: impl IntoIterator<Item = &'a Entity>, day: &str) -> Self {
        line.into_iter().fold(Self::default(), |above, entity| above.passed_to(entity, day))
    }

    /// Those of an entity whose owner has these.
    fn passed_to(self, entity: &Entity, day: &str) -> Self {
        if let Some(present) = &entity.present_rights {
            return Self::clone(present);
        }
        let (usage, own_end) = (&entity.metadata.usage, entity.embargo_end());
        let is_covered = self.access == Some(AccessRights::Embargoed)
            && own_end <= Some(embargo_end(self.embargo_until.as_ref()));
        match own_end {
            _ if is_covered || usage.access_rights.is_none() => self,
            None => Self { access: usage.access_rights, embargo_until: None },
            Some(end) => Self {
                access: Some(if *end > *day {
                    AccessRights::Embargoed
                } else {
                    AccessRights::Open
                }),
                embargo_until: usage.embargo_until.clone(),
            },
        }
    }

    fn are_open(&self) -> bool {
        matches!(self.access, None | Some(AccessRights::Open))
    }
}

impl Entity {
    /// Its project, its dataset and itself, as far as it has those.
    pub(super) fn line<'a>(
        &'a self,
        owners: &'a HashMap<Key, Arc<Entity>>,
    ) -> impl Iterator<Item = &'a Self> + Clone {
        let above = self.owner_keys().filter_map(move |key| owners.get(&key));
        above.map(Arc::as_ref).chain([self])
    }

    fn owner_keys(&self) -> impl Iterator<Item = Key> + Clone {
        let project = self.hidden_with().filter(|project| Some(*project) != self.owner_key);
        project.into_iter().chain(self.owner_key)
    }
}

impl Viewer {
    /// `owners` must have those of the entity.
    pub(super) fn rights(&self, entity: &Entity, owners: &HashMap<Key, Arc<Entity>>) -> Rights {
        Rights::of(entity.line(owners), &self.today)
    }

    /// Those of an entity whose owner has `inherited`.
    pub fn rights_under(&self, inherited: Rights, entity: &Entity) -> Rights {
        inherited.passed_to(entity, &self.today)
    }

    /// Whether the caller may not have the links to the data of an entity with these rights.
    pub fn withholds_links(&self, entity: &Entity, rights: &Rights) -> bool {
        !rights.are_open() && !self.is_own(entity)
    }

    /// Makes `copy` declare what holds for the last of a line, for a file that will lack its owners'
    /// rights or the day of an embargo.
    pub(super) fn declare_rights<'a>(
        &self,
        line: impl Iterator<Item = &'a Entity> + Clone,
        copy: &mut Metadata,
    ) {
        let rights = Rights::of(line.clone(), &self.today);
        let Usage { access_rights, embargo_until, .. } = &mut copy.usage;
        if *access_rights != rights.access || rights.access == Some(AccessRights::Embargoed) {
            // With the day, the copy would open what stays restricted after the embargo.
            let opens = Rights::of(line, END_OF_TIME).are_open();
            let until = match rights.embargo_until.filter(|_| opens) {
                own if own == *embargo_until => own,
                copied => copied.and_then(first_open_day),
            };
            (*access_rights, *embargo_until) = (rights.access, until);
        }
        rights.access.into_iter().for_each(|access| copy.limit_access_level(access.into()));
    }

    /// [`Rights::access`] of the entity `e`, as its code.
    pub(super) fn rights_as_sql(&self) -> Sql {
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

    /// If the cache has the entity's owners.
    pub fn rights_at_hand(&self, entity: &Entity) -> Option<Rights> {
        let mut inherited = Rights::default();
        for key in entity.owner_keys() {
            inherited = self.rights_under(inherited, &*self.lookout.as_ref()?.by_key(key)?);
        }
        Some(self.rights_under(inherited, entity))
    }
}

impl View<'_> {
    /// Those of some owners, which bind what they own even where the caller cannot see them.
    pub async fn rights_of_owners(self, keys: Vec<Key>) -> Result<HashMap<Key, Rights>> {
        let owners = Vec::from_iter(self.rows_by_keys(keys).await?.into_values());
        let above = self.owners_of(&owners).await?;
        Ok(owners.iter().map(|owner| (owner.key, self.viewer.rights(owner, &above))).collect())
    }
}
