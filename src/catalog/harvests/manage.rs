//! Adds, lists and removes harvests. All of it is for admins.

use fonds_entity::{
    Kind,
    tables::{harvest, job},
    text::clean,
};
use sea_orm::{
    ColumnTrait, EntityTrait, IntoActiveModel, QueryFilter, Select, sea_query::OnConflict,
};
use url::Url;

use super::Period;
use crate::{
    catalog::{
        Error, Result, Subject,
        access::{Caller, Role},
        handle::Catalog,
        jobs::{Job, list_selected},
        model::{check_id, find},
        review::{Listed, Slice},
        store::Db,
    },
    http_client::public_url,
};

pub(super) const KIND: &str = "harvest";
const MAX_URL_BYTES: usize = 4096;
/// Its name goes into the ids of all that it brings.
const MAX_NAME_BYTES: usize = 100;

pub struct NewHarvest {
    pub name: String,
    pub url: String,
    pub set: Option<String>,
    pub project: Option<String>,
    pub period: Period,
    pub proposes: bool,
    pub most_withdrawn: i64,
}

impl NewHarvest {
    pub const DEFAULT_PERIOD: &str = "1d";
    pub const DEFAULT_MOST_WITHDRAWN: i64 = 25;
}

/// A row whose URL has no password.
#[derive(Clone)]
pub struct Harvest(pub harvest::Model);

impl Harvest {
    fn of(row: harvest::Model) -> Self {
        Self(harvest::Model { url: public_url(&row.url).unwrap_or_default(), ..row })
    }
}

fn refusal(argument: &'static str, cause: impl Into<String>) -> Error {
    Error::BadInput(cause.into()).about(Subject::Argument(argument))
}

/// A link to a page of an OAI-PMH endpoint stands for the endpoint, with its set. No error repeats the URL.
fn parse_url(text: &str) -> Result<(Url, Option<String>)> {
    let url = Url::parse(text.trim())
        .ok()
        .filter(|url| ["http", "https"].contains(&url.scheme()) && text.len() <= MAX_URL_BYTES);
    let mut url = url.ok_or_else(|| {
        refusal(
            "url",
            "this is no URL that can be harvested: give one that begins with http:// or https://",
        )
    })?;
    url.set_fragment(None);
    let pairs = Vec::from_iter(url.query_pairs().into_owned());
    if !pairs.iter().any(|(name, _)| name == "verb") {
        return Ok((url, None));
    }
    let (protocol, own): (Vec<_>, Vec<_>) = pairs.into_iter().partition(|(name, _)| {
        ["verb", "set", "metadataPrefix", "from", "until", "identifier", "resumptionToken"]
            .contains(&name.as_str())
    });
    url.set_query(None);
    if !own.is_empty() {
        url.query_pairs_mut().extend_pairs(own);
    }
    Ok((url, protocol.into_iter().find(|(name, _)| name == "set").map(|(_, set)| set)))
}

pub async fn add_harvest(catalog: &Catalog, caller: &Caller, new: NewHarvest) -> Result<Harvest> {
    caller.require(Role::Admin)?;
    let name =
        clean(&new.name).filter(|name| name.len() <= MAX_NAME_BYTES && check_id(name).is_ok());
    let name = name.ok_or_else(|| {
        refusal(
            "name",
            format!("give a name that could be an id, of at most {MAX_NAME_BYTES} bytes"),
        )
    })?;
    let (url, set) = parse_url(&new.url)?;
    if !(0..=100).contains(&new.most_withdrawn) {
        return Err(refusal(
            "mostWithdrawn",
            "give the share that a run may withdraw as a percentage from 0 to 100",
        ));
    }
    let named = new.project.as_deref().and_then(clean);
    let project_id = named.clone().unwrap_or_else(|| name.clone());
    check_id(&project_id).map_err(|error| error.about(Subject::Argument("project")))?;
    let transaction = catalog.store.begin_without_locks().await?;
    let db = Db::Transaction(&transaction);
    let row = harvest::Model {
        name,
        url: url.into(),
        oai_set: new.set.or(set).as_deref().and_then(clean),
        project_id,
        period: new.period.0,
        proposes: new.proposes,
        most_withdrawn: new.most_withdrawn,
        position: "{}".to_owned(),
        due_at: new.period.0.map(|_| catalog.now().as_millisecond()),
        succeeded_at: None,
        job_id: String::new(),
    };
    // Two harvests in one project would withdraw each other's datasets.
    let others = harvest::Entity::find()
        .filter(harvest::Column::ProjectId.eq(&row.project_id))
        .filter(harvest::Column::Name.ne(&row.name));
    if let Some(other) = others.one(&db).await? {
        return Err(Error::Conflict(format!(
            "the harvest `{}` has the project `{}`: name another",
            other.name, row.project_id
        )));
    }
    let unless_taken = OnConflict::column(harvest::Column::Name).do_nothing().to_owned();
    if harvest::Entity::insert(row.clone().into_active_model())
        .on_conflict(unless_taken)
        .exec_without_returning(&db)
        .await?
        == 0
    {
        return Err(Error::Conflict(format!(
            "there is a harvest `{}` already: remove it, or choose another name",
            row.name
        )));
    }
    match find::holder_of_id(db, &row.project_id).await? {
        Some(other) if other.kind() != Kind::Project || other.tombstone.is_some() => Err(refusal(
            "project",
            format!("{other} cannot be the harvest's project: name another"),
        )),
        Some(other) if named.is_none() => Err(Error::Conflict(format!(
            "{other} has the id that the harvest's project would get: name it as the project, or choose another name"
        ))),
        _ => transaction.commit().await.map(|()| Harvest::of(row)),
    }
}

pub async fn list_harvests(catalog: &Catalog, caller: &Caller) -> Result<Vec<Harvest>> {
    caller.require(Role::Admin)?;
    let all = harvest::Entity::find().order_by_id_asc().all(&catalog.store.db()).await?;
    Ok(all.into_iter().map(Harvest::of).collect())
}

pub(super) async fn existing(db: Db<'_>, name: &str) -> Result<harvest::Model> {
    let found = harvest::Entity::find_by_id(name).one(&db).await?;
    found.ok_or_else(|| {
        Error::NotFound(format!("there is no harvest `{name}`: `fonds harvest list` shows them"))
    })
}

pub(super) fn runs_of(name: &str) -> Select<job::Entity> {
    job::Entity::find()
        .filter(job::Column::Kind.eq(KIND))
        .filter(job::Column::Author.eq(Caller::harvest(name).name))
}

/// The oldest first.
pub async fn list_runs(
    catalog: &Catalog,
    caller: &Caller,
    name: &str,
    slice: Slice,
) -> Result<Listed<Job>> {
    caller.require(Role::Admin)?;
    list_selected(catalog, runs_of(name), slice).await
}

/// What it has brought stays. A run under way finds its row gone, and writes nothing.
pub async fn remove_harvest(catalog: &Catalog, caller: &Caller, name: &str) -> Result<Harvest> {
    caller.require(Role::Admin)?;
    let transaction = catalog.store.begin_without_locks().await?;
    let db = Db::Transaction(&transaction);
    let row = existing(db, name).await?;
    harvest::Entity::delete_by_id(name).exec(&db).await?;
    let runs = job::Entity::delete_many().filter(job::Column::Kind.eq(KIND));
    runs.filter(job::Column::Author.eq(Caller::harvest(name).name)).exec(&db).await?;
    transaction.commit().await.map(|()| Harvest::of(row))
}
