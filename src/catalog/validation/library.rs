//! Finds the profile that checks an entity: a built-in one, or one that an admin has added.

use std::{
    collections::{BTreeSet, HashMap},
    sync::Arc,
};

use fonds_entity::tables::profile;
use quick_cache::sync::Cache;
use sea_orm::EntityTrait;

use crate::{
    catalog::{Error, Result, access::View, model::Entity, settings::Settings, store::Db},
    profiles::Profile,
};

const COMPILED_PROFILES: usize = 64;

#[derive(Debug)]
pub struct Library {
    /// The registry's profile, if the settings restrict its administrators. It replaces the
    /// built-in one.
    registry: Option<Arc<Profile>>,
    /// By name and stored definition, so that none can be stale.
    compiled: Cache<(String, String), Arc<Profile>>,
}

impl Library {
    pub fn new(settings: &Settings) -> Result<Self> {
        let names = Some(&settings.registry_administrators).filter(|names| !names.is_empty());
        let registry = names.map(|names| Profile::registry_of(names)).transpose()?.map(Arc::new);
        Ok(Self { registry, compiled: Cache::new(COMPILED_PROFILES) })
    }

    pub fn built_in(&self, name: &str) -> Result<Arc<Profile>> {
        let set = self.registry.clone().filter(|registry| registry.name == name);
        Ok(set.map_or_else(|| Profile::named(name), Ok)?)
    }

    pub(in crate::catalog) fn compile(&self, stored: (String, String)) -> Result<Arc<Profile>> {
        self.compiled.get_or_insert_with(&stored, || {
            let mut profile = Profile::define(&stored.0, serde_json::from_str(&stored.1)?)?;
            profile.base = profile.base.map(|base| self.built_in(&base.name)).transpose()?;
            Ok(Arc::new(profile))
        })
    }

    pub(in crate::catalog) async fn named(&self, db: Db<'_>, name: &str) -> Result<Arc<Profile>> {
        if Profile::is_built_in(name) {
            return self.built_in(name);
        }
        match profile::Entity::find_by_id(name).one(&db).await? {
            Some(stored) => self.compile((stored.name, stored.definition)),
            None => Err(Error::NotFound(format!(
                "there is no profile `{name}`: take one of {}, or add it",
                Vec::from_iter(Profile::built_in_names()).join(", ")
            ))),
        }
    }
}

/// For each entity, the profile that is assigned to its project, or else the one whose name is
/// given with it.
pub async fn profiles_of(
    view: View<'_>,
    library: &Library,
    entities: &[(&Entity, &str)],
) -> Result<Vec<Arc<Profile>>> {
    let keys: BTreeSet<_> = entities.iter().filter_map(|(entity, _)| entity.project_key).collect();
    let (projects, mut known) = (view.rows_by_keys(keys).await?, HashMap::new());
    let mut profiles = Vec::with_capacity(entities.len());
    for &(entity, own) in entities {
        let project = entity.project_key.and_then(|key| projects.get(&key));
        let name = project.and_then(|project| project.assigned_profile.as_deref()).unwrap_or(own);
        if !known.contains_key(name) {
            known.insert(name, library.named(view.db, name).await?);
        }
        profiles.extend(known.get(name).cloned());
    }
    Ok(profiles)
}
