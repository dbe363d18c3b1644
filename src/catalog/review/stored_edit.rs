//! An edit as data: an entity's id, the fields that it sets, and the values that its author saw there.
//!
//! Proposals store this as JSON, so every later release must read it.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use fonds_entity::{Kind, Lifecycle, metadata::Metadata, values::Tombstone};
use sea_orm::ActiveEnum;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use super::members::MemberChange;
use crate::{
    catalog::{
        Result,
        model::{Entity, Key, find},
        store::Db,
    },
    formats::digest,
};

/// The id of its dataset, project or umbrella project.
pub const OWNER: &str = "owner";
pub const LIFECYCLE: &str = "lifecycle";
pub const ASSIGNED_PROFILE: &str = "assignedProfile";
pub const MEMBERS: &str = "members";
pub const TOMBSTONE: &str = "tombstone";
pub const UNREADABLE: &str = "unreadable";
/// The group of the fields that belong to a kind.
const OWN: &str = "fields";

/// Owners come before what they own, and agents before what refers to them.
pub const KINDS_IN_ORDER: [Kind; 7] = [
    Kind::Organization,
    Kind::Person,
    Kind::UmbrellaProject,
    Kind::Project,
    Kind::Dataset,
    Kind::Collection,
    Kind::Record,
];

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct StoredEdit {
    pub id: String,
    pub kind: Kind,
    pub fields: Vec<FieldChange>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub members: Vec<MemberChange>,
    /// For a new lifecycle that needs one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub tombstone: Option<Tombstone>,
    /// A hash of all the metadata that its author saw. None for a new entity.
    pub seen: Option<String>,
    /// It holds only if the edit is applied whole, to just that metadata.
    pub provenance: Option<Provenance>,
    /// For an import: a source's key, and the entity's position, hash and `dropped` in that.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub entries: Vec<(Key, i64, String, bool)>,
    /// What its source had and has that cannot be read, if that differs. It is only in `provenance`, yet pages show it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unreadable: Option<[Value; 2]>,
}

/// `null` stands for no value.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct FieldChange {
    /// A field of the metadata has its group before a dot, as in `usage.accessRights`.
    pub path: String,
    pub seen: Value,
    pub new: Value,
}

/// The columns of an entity that say where it came from.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Provenance {
    pub origin: Option<String>,
    pub edited: bool,
    pub profile: String,
}

impl Provenance {
    pub fn of(entity: &Entity) -> Self {
        Self {
            origin: entity.origin.clone(),
            edited: entity.edited,
            profile: entity.profile.clone(),
        }
    }
}

impl FieldChange {
    /// As a patch names it.
    pub fn name(&self) -> &str {
        self.path.split_once('.').map_or(&self.path, |(_, name)| name)
    }

    /// Whether the field has got a third value since.
    pub fn conflicts_with(&self, present: &Fields) -> bool {
        let present = present.get(&self.path);
        *present != self.seen && *present != self.new
    }
}

/// All that an edit can set in one entity, but its members.
#[derive(Clone, Default)]
pub struct Fields(BTreeMap<String, Value>);

/// The ids of some entities' owners, by their keys.
pub type OwnerIds = HashMap<Key, String>;

pub async fn owner_ids<'a>(
    db: Db<'_>,
    entities: impl IntoIterator<Item = &'a Entity>,
) -> Result<OwnerIds> {
    let keys = BTreeSet::from_iter(entities.into_iter().filter_map(|entity| entity.owner_key));
    Ok(find::by_keys(db, keys)
        .await?
        .into_iter()
        .map(|(key, owner)| (key, owner.id.clone()))
        .collect())
}

impl Fields {
    pub fn of(entity: &Entity, owners: &OwnerIds) -> Result<Self> {
        let owner = entity.owner_key.and_then(|key| owners.get(&key)).cloned();
        Self::from_parts(&entity.metadata, entity.lifecycle, owner, entity.assigned_profile.clone())
    }

    pub fn from_parts(
        metadata: &Metadata,
        lifecycle: Lifecycle,
        owner: Option<String>,
        assigned_profile: Option<String>,
    ) -> Result<Self> {
        let entries = |value: Value| if let Value::Object(all) = value { all } else { Map::new() };
        let mut all = BTreeMap::new();
        for (group, mut values) in entries(serde_json::to_value(metadata)?) {
            if group == OWN {
                values = entries(values).into_values().next().unwrap_or_default();
            }
            all.extend(
                entries(values).into_iter().map(|(name, value)| (format!("{group}.{name}"), value)),
            );
        }
        let mut fields = Self(all);
        fields.set(LIFECYCLE, lifecycle.to_value().into());
        fields.set(OWNER, owner.into());
        fields.set(ASSIGNED_PROFILE, assigned_profile.into());
        Ok(fields)
    }

    pub fn get(&self, path: &str) -> &Value {
        self.0.get(path).unwrap_or(&Value::Null)
    }

    pub fn set(&mut self, path: &str, value: Value) {
        match value {
            Value::Null => self.0.remove(path),
            value => self.0.insert(path.to_owned(), value),
        };
    }

    pub fn retain(&mut self, keeps: impl Fn(&str) -> bool) {
        self.0.retain(|path, _| keeps(path));
    }

    /// None for a draft that is to be deleted.
    pub fn lifecycle(&self) -> Result<Option<Lifecycle>> {
        let code = self.get(LIFECYCLE).as_str().map(str::to_owned);
        Ok(code.as_ref().map(Lifecycle::try_from_value).transpose()?)
    }

    pub fn into_metadata(self, kind: Kind) -> Result<Metadata> {
        let (mut all, mut own) = (json!({}), Map::new());
        for (path, value) in self.0 {
            match path.split_once('.') {
                Some((OWN, name)) => _ = own.insert(name.to_owned(), value),
                Some((group, name)) => all[group][name] = value,
                None => {}
            }
        }
        all[OWN][kind.code()] = own.into();
        Ok(serde_json::from_value(all)?)
    }

    /// Of its metadata.
    pub fn hash(&self) -> String {
        let metadata = self.0.iter().filter(|(path, _)| path.contains('.'));
        digest(&metadata.map(|(path, value)| (path.clone(), value.clone())).collect())
    }

    pub fn changes_to(&self, new: &Self) -> Vec<FieldChange> {
        let paths = BTreeSet::from_iter(self.0.keys().chain(new.0.keys()));
        let changed = paths.into_iter().filter(|path| self.get(path) != new.get(path));
        let change = |path: &String| FieldChange {
            path: path.clone(),
            seen: self.get(path).clone(),
            new: new.get(path).clone(),
        };
        changed.map(change).collect()
    }
}

impl StoredEdit {
    /// It has no changes yet.
    pub fn new(kind: Kind, id: String) -> Self {
        Self {
            id,
            kind,
            fields: Vec::new(),
            members: Vec::new(),
            tombstone: None,
            seen: None,
            provenance: None,
            entries: Vec::new(),
            unreadable: None,
        }
    }

    /// Without `seen` it creates the entity.
    pub fn between(entity: &Entity, seen: Option<&Fields>, new: &Fields) -> Self {
        Self {
            fields: seen.unwrap_or(&Fields::default()).changes_to(new),
            seen: seen.map(Fields::hash),
            ..Self::new(entity.kind(), entity.id.clone())
        }
    }

    pub fn is_shown(&self) -> bool {
        !self.fields.is_empty() || !self.members.is_empty() || self.unreadable.is_some()
    }

    pub fn field(&self, path: &str) -> Option<&FieldChange> {
        self.fields.iter().find(|field| field.path == path)
    }

    /// Whether it makes a stored entity a tombstone, or deletes it.
    pub fn is_withdrawal(&self) -> bool {
        let ends = |field: &FieldChange| {
            field.new.is_null() || field.new == Lifecycle::Tombstone.to_value()
        };
        self.seen.is_some() && self.field(LIFECYCLE).is_some_and(ends)
    }

    pub fn step(&self) -> usize {
        step(self.kind, self.is_withdrawal())
    }
}

/// Edits are applied in the order of this number: withdrawals last, and those from the bottom up.
pub fn step(kind: Kind, is_withdrawal: bool) -> usize {
    let place = KINDS_IN_ORDER.iter().position(|own| *own == kind).unwrap_or(0);
    if is_withdrawal { 2 * KINDS_IN_ORDER.len() - 1 - place } else { place }
}
