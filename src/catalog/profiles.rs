//! Finds the profile that checks an entity, and keeps those that an admin has added.

use std::{
    collections::{BTreeSet, HashMap},
    sync::Arc,
};

use fonds_entity::Kind;
use quick_cache::sync::Cache;

use super::{
    Caller, Catalog, Entity, Error, Result, Role, Settings, View,
    store::{Db, sql},
    write::Revision,
};
use crate::profiles::{Definition, Profile};

const MAX_NAME_BYTES: usize = 64;
const COMPILED_PROFILES: usize = 64;

#[derive(Debug)]
pub struct Library {
    /// In place of the built-in one, where administrators are named.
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

    fn compile(&self, stored: (String, String)) -> Result<Arc<Profile>> {
        self.compiled.get_or_insert_with(&stored, || {
            let mut profile = Profile::define(&stored.0, serde_json::from_str(&stored.1)?)?;
            profile.base = profile.base.map(|base| self.built_in(&base.name)).transpose()?;
            Ok(Arc::new(profile))
        })
    }

    async fn named(&self, db: Db<'_>, name: &str) -> Result<Arc<Profile>> {
        if Profile::is_built_in(name) {
            return self.built_in(name);
        }
        match db
            .tuples(sql!("SELECT name, definition FROM profile WHERE name = {}", name))
            .await?
            .pop()
        {
            Some(stored) => self.compile(stored),
            None => Err(Error::NotFound(format!(
                "there is no profile `{name}`: take one of {}, or add it",
                Vec::from_iter(Profile::built_in_names()).join(", ")
            ))),
        }
    }
}

impl View<'_> {
    /// For each entity, the profile that is assigned to its project, or else the one that it is named with.
    pub(super) async fn profiles_of(
        self,
        entities: &[(&Entity, &str)],
    ) -> Result<Vec<Arc<Profile>>> {
        let keys: BTreeSet<_> =
            entities.iter().filter_map(|(entity, _)| entity.project_key).collect();
        let (projects, mut known) = (self.rows_by_keys(keys).await?, HashMap::new());
        let mut profiles = Vec::with_capacity(entities.len());
        for &(entity, own) in entities {
            let project = entity.project_key.and_then(|key| projects.get(&key));
            let name =
                project.and_then(|project| project.assigned_profile.as_deref()).unwrap_or(own);
            if !known.contains_key(name) {
                known.insert(name, self.viewer.profiles.named(self.db, name).await?);
            }
            profiles.extend(known.get(name).cloned());
        }
        Ok(profiles)
    }
}

impl Catalog {
    pub async fn profile(&self, name: &str) -> Result<Arc<Profile>> {
        self.profiles.named(self.store.db(), name).await
    }

    /// The built-in ones first.
    pub async fn profiles(&self) -> Result<Vec<Arc<Profile>>> {
        let own = self
            .store
            .db()
            .tuples(sql!("SELECT name, definition FROM profile ORDER BY name"))
            .await?;
        let built_in = Profile::built_in_names().map(|name| self.profiles.built_in(name));
        built_in.chain(own.into_iter().map(|stored| self.profiles.compile(stored))).collect()
    }

    /// Adds one, or replaces the one of that name.
    pub async fn save_profile(
        &self,
        caller: &Caller,
        name: &str,
        definition: Definition,
    ) -> Result<Arc<Profile>> {
        caller.require(Role::Admin)?;
        check_is_own(name)?;
        let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"-_.".contains(&byte);
        if !(1..=MAX_NAME_BYTES).contains(&name.len()) || !name.bytes().all(is_plain) {
            return Err(Error::BadInput(format!(
                "`{name:.80}` cannot be the name of a profile: take up to {MAX_NAME_BYTES} letters, digits, dots and hyphens"
            )));
        }
        let stored = serde_json::to_string(&definition)?;
        Profile::define(name, definition).map_err(|error| Error::BadInput(error.to_string()))?;
        let profile = self.profiles.compile((name.to_owned(), stored.clone()))?;
        let mut write = self.begin(caller).await?;
        write.move_counter();
        let save = sql!(
            "INSERT INTO profile VALUES ({}, {}) ON CONFLICT (name) DO UPDATE SET definition = excluded.definition",
            name,
            stored
        );
        write.db().execute(save).await?;
        write.commit().await.map(|()| profile)
    }

    pub async fn delete_profile(&self, caller: &Caller, name: &str) -> Result<Arc<Profile>> {
        caller.require(Role::Admin)?;
        check_is_own(name)?;
        let mut write = self.begin(caller).await?;
        write.move_counter();
        let profile = self.profiles.named(write.db(), name).await?;
        let users = sql!(
            "SELECT e.* FROM entity e WHERE e.kind = 'project' AND e.assigned_profile = {} LIMIT 1",
            name
        );
        if let Some(project) = write.db().entities(users).await?.pop() {
            return Err(Error::Conflict(format!(
                "the profile `{name}` is assigned to {project}: assign another first"
            )));
        }
        write.db().execute(sql!("DELETE FROM profile WHERE name = {}", name)).await?;
        write.commit().await.map(|()| profile)
    }

    /// Without a profile, each entity of the project goes by its own again.
    pub async fn assign_profile(
        &self,
        caller: &Caller,
        project: &str,
        name: Option<&str>,
    ) -> Result<Arc<Entity>> {
        caller.require(Role::Admin)?;
        let mut write = self.begin(caller).await?;
        let found = write.db().by_id(project).await?.filter(|found| found.kind() == Kind::Project);
        let project = found.ok_or_else(|| Error::not_found(Kind::Project, project))?;
        if let Some(name) = name {
            project.check_editable()?;
            self.profiles.named(write.db(), name).await?;
        }
        let mut revision = Revision::of(project.clone());
        revision.after.assigned_profile = name.map(str::to_owned);
        write.store(vec![revision]).await?;
        write.finish_with(project.key).await
    }
}

fn check_is_own(name: &str) -> Result<()> {
    match Profile::is_built_in(name) {
        true => Err(Error::Conflict(format!(
            "the profile `{name}` is built in, and stays as it is: add one on top of it"
        ))),
        false => Ok(()),
    }
}
