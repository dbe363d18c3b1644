//! An entity as the catalog holds it, and its row.

use std::{borrow::Cow, collections::HashMap, fmt, sync::Arc};

use fonds_entity::{
    Kind, Lifecycle,
    metadata::Metadata,
    tables::entity,
    text::{fold, prefix},
    values::{AccessRights, Date, Restriction, Ror, Tombstone},
};
use sea_orm::{EntityTrait, QueryFilter, QueryResult, Select};
use serde::{Deserialize, Serialize};

use super::{
    Error, Result,
    footprint::Footprint,
    hierarchy::{BATCH, BATCH_BYTES},
    rights::{Rights, embargo_end},
    store::{Compare, Db, Sql, sql, whole_rows},
};
use crate::formats::{Computed, JsonShape, Spelling};

const SORT_NAME_BYTES: usize = 200;

pub type Key = i64;

#[derive(Clone, Debug, PartialEq)]
pub struct Entity {
    pub key: Key,
    pub id: String,
    pub owner_key: Option<Key>,
    pub project_key: Option<Key>,
    pub lifecycle: Lifecycle,
    pub version: i32,
    pub created_at: i64,
    pub updated_at: i64,
    pub(super) created_by: String,
    pub updated_by: String,
    /// Why this version changed what is locked.
    pub reason: Option<String>,
    pub tombstone: Option<Tombstone>,
    /// Whether it was read from history, so that its members are those of this version.
    pub is_past: bool,
    /// For an earlier version that is shown, the rights that hold for the entity today.
    pub(super) present_rights: Option<Box<Rights>>,
    pub(super) minted_pid: Option<String>,
    pub profile: String,
    /// For a project, the profile that checks it and all that it owns in place of their own.
    pub assigned_profile: Option<String>,
    pub(super) edited: bool,
    pub metadata: Metadata,
    /// Left as JSON, since only writes and exports look at it.
    pub(super) origin: Option<String>,
    pub(super) footprint: Footprint,
}

/// Where an imported entity came from.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Origin {
    pub format: String,
    pub source_key: Key,
    #[serde(default, skip_serializing_if = "Spelling::is_empty")]
    pub spelling: Spelling,
    /// The records that a dataset's source listed in it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub records: Vec<String>,
    /// If its source carried computed values: a hash of what rolled up into it after that import.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rolled_up: Option<String>,
}

impl Origin {
    /// For `rolled_up`. A container gets its hash at the end of the import, when all has rolled up.
    pub fn first_rollup_hash(&self, kind: Kind) -> Option<String> {
        let hash =
            || if kind.is_container() { String::new() } else { Computed::default().rollup_hash() };
        self.spelling.has_computed().then(hash)
    }
}

impl Entity {
    pub fn kind(&self) -> Kind {
        self.metadata.fields.kind()
    }

    pub fn name(&self) -> Cow<'_, str> {
        self.metadata.name().unwrap_or(Cow::Borrowed(&self.id))
    }

    pub fn pid(&self) -> Option<&str> {
        self.metadata.identity.pid.as_deref().or(self.minted_pid.as_deref())
    }

    pub fn citation(&self) -> Option<String> {
        self.metadata.citation(self.pid())
    }

    /// Of its JSON, without the origin, which no query shows.
    pub fn shape(&self) -> JsonShape {
        self.footprint.shape
    }

    pub fn is_active(&self) -> bool {
        self.lifecycle == Lifecycle::Active
    }

    /// For the collection of a facility, the id of its organization.
    pub fn institution(&self) -> Option<&str> {
        Some(self.metadata.collection()?.group.facility.as_ref()?.as_str())
    }

    /// If it is the institution-wide collection of a facility.
    pub fn ror(&self) -> Option<Ror> {
        self.institution().and(Ror::of_collection(&self.id))
    }

    /// Whether it is a dataset that an import made for records without one, and nobody has touched.
    pub(super) fn is_implied(&self) -> bool {
        self.kind() == Kind::Dataset && self.origin.is_none() && !self.edited
    }

    /// The column that has its key in the rows of all that it owns, at any depth.
    pub(super) fn owning_column(&self) -> Sql {
        Sql::text(if self.kind() == Kind::Project { "project_key" } else { "owner_key" })
    }

    /// The project whose embargo would hide it. A project itself stays in view.
    pub(super) fn hidden_with(&self) -> Option<Key> {
        self.project_key.filter(|project| *project != self.key)
    }

    /// The day from which its own embargo is over, as text that compares with today's date.
    pub(super) fn embargo_end(&self) -> Option<String> {
        let usage = &self.metadata.usage;
        (usage.access_rights == Some(AccessRights::Embargoed))
            .then(|| embargo_end(usage.embargo_until.as_ref()))
    }

    /// For a project whose embargo still holds, the day on which that ends.
    pub(super) fn hides_until(&self, today: &str) -> Option<String> {
        self.embargo_end().filter(|end| self.kind() == Kind::Project && end.as_str() > today)
    }

    /// For a restricted catalog, who may see it.
    pub(super) fn veil(&self) -> Option<Restriction> {
        self.metadata.restriction().filter(|_| self.kind() == Kind::Project)
    }

    pub(super) fn check_editable(&self) -> Result<()> {
        self.refuse_tombstone("takes no edits")
    }

    pub(super) fn check_referable(&self) -> Result<()> {
        self.refuse_tombstone("nothing new may refer to it")
    }

    fn refuse_tombstone(&self, consequence: &str) -> Result<()> {
        match &self.tombstone {
            Some(tombstone) => Err(Error::Conflict(format!(
                "{self} is a tombstone ({}), and {consequence}",
                tombstone.reason
            ))),
            None => Ok(()),
        }
    }

    pub(super) fn origin(&self) -> Result<Option<Origin>> {
        Ok(self.origin.as_deref().map(serde_json::from_str).transpose()?)
    }

    /// From a row that has the columns of `entity`, and perhaps others.
    pub(super) fn from_row(row: &QueryResult) -> Result<Arc<Self>> {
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

    pub(super) fn to_row(&self, today: &str) -> Result<entity::Model> {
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
            date: self.metadata.date().map(Date::as_str).unwrap_or_default().to_owned(),
            access_rights: self.metadata.usage.access_rights.map(|rights| rights.code().to_owned()),
            hides_until: self.hides_until(today),
            restriction: self.veil().as_ref().map(serde_json::to_string).transpose()?,
        })
    }
}

pub(super) fn sort_name(name: &str) -> String {
    prefix(&fold(name), SORT_NAME_BYTES).to_owned()
}

/// Selects the next entities `e` that meet a condition, in the order of their keys.
pub(super) fn batch_after(after: Key, condition: Sql) -> Sql {
    sql!(
        "SELECT e.* FROM entity e WHERE e.key > {} AND {} ORDER BY e.key LIMIT {}",
        after,
        condition,
        BATCH as i64
    )
}

impl fmt::Display for Entity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} `{}`", self.kind(), self.id)
    }
}

/// These see every entity. What reaches a caller goes through a `View`.
impl Db<'_> {
    /// Runs a statement that selects `e.*` from `entity e`.
    pub(super) async fn entities(self, sql: Sql) -> Result<Vec<Arc<Entity>>> {
        self.rows(sql).await?.into_iter().map(|row| Entity::from_row(&row)).collect()
    }

    /// Runs a query on `entity` or on the view of one kind, and gives the entities whole.
    pub(super) async fn load<E: EntityTrait>(self, select: Select<E>) -> Result<Vec<Arc<Entity>>> {
        self.entities(whole_rows(select).into()).await
    }

    /// Limits a statement that selects `e.*` in some order to one batch, which long entities make shorter.
    pub(super) async fn one_batch(self, select: Sql) -> Result<Sql> {
        let lengths = sql!(
            "SELECT CAST(octet_length(b.metadata) AS BIGINT) FROM ({} LIMIT {}) b",
            select.clone(),
            BATCH as i64
        );
        let mut bytes = 0;
        let fitting = self.tuples::<i64>(lengths).await?.into_iter().take_while(|length| {
            bytes += length;
            bytes <= BATCH_BYTES
        });
        Ok(sql!("{} LIMIT {}", select, fitting.count().max(1) as i64))
    }

    /// The next batch of what an entity owns at any depth, of one kind.
    pub(super) async fn owned_by(
        self,
        owner: &Entity,
        kind: Kind,
        after: Key,
        condition: Sql,
    ) -> Result<Vec<Arc<Entity>>> {
        let owned = sql!(
            "e.{} = {} AND e.kind = {} AND {}",
            owner.owning_column(),
            owner.key,
            kind,
            condition
        );
        self.entities(batch_after(after, owned)).await
    }

    pub(super) async fn by_keys(
        self,
        keys: impl IntoIterator<Item = Key>,
    ) -> Result<HashMap<Key, Arc<Entity>>> {
        let keys: Vec<_> = keys.into_iter().collect();
        if keys.is_empty() {
            return Ok(HashMap::new());
        }
        let found =
            self.load(entity::Entity::find().filter(entity::Column::Key.among_keys(keys))).await?;
        Ok(found.into_iter().map(|entity| (entity.key, entity)).collect())
    }

    pub(super) async fn by_ids<S: AsRef<str> + Sync>(
        self,
        ids: &[S],
    ) -> Result<HashMap<String, Arc<Entity>>> {
        if ids.is_empty() {
            return Ok(HashMap::new());
        }
        let found =
            self.load(entity::Entity::find().filter(entity::Column::Id.among_strings(ids))).await?;
        Ok(found.into_iter().map(|entity| (entity.id.clone(), entity)).collect())
    }

    pub(super) async fn by_id(self, id: &str) -> Result<Option<Arc<Entity>>> {
        Ok(self.by_ids(&[id]).await?.remove(id))
    }

    pub(super) async fn by_key(self, key: Key) -> Result<Arc<Entity>> {
        let found = self.by_keys([key]).await?.remove(&key);
        found.ok_or_else(|| Error::internal(format_args!("no entity has the key {key}")))
    }
}
