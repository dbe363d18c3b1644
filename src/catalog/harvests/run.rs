//! One run: it fetches what has changed, and imports or proposes that.

use std::{fs::File, io::Read, sync::OnceLock};

use fonds_entity::tables::{harvest, job, proposal};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};
use serde::{Deserialize, Serialize};
use tokio::time::{Instant, timeout_at};
use tracing::Instrument;
use ureq::http::StatusCode;
use url::Url;

use super::{
    claim::{claim, release},
    fetch::Fetcher,
    manage::existing,
    oai,
};
use crate::{
    catalog::{
        Error, Result,
        access::{Caller, Role},
        handle::Catalog,
        jobs::{Claim, Job, failure},
        resources::on_own_thread,
        transfer::{ImportOptions, ImportReport, Imported, import},
    },
    formats::{Input, OaiResponse, sha256_of_pieces},
};

/// How far a harvest has come. It is stored.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Position {
    is_oai: bool,
    progress: Option<oai::Progress>,
    etag: Option<String>,
    last_modified: Option<String>,
    /// Of what was fetched last, so that the same is not imported twice.
    hash: Option<String>,
}

/// What a run has come to.
pub struct RunReport {
    pub message: String,
    pub import: Option<ImportReport>,
}

impl RunReport {
    pub fn of(run: &Job) -> Result<Self> {
        let import: Option<ImportReport> =
            run.report.as_deref().map(serde_json::from_str).transpose()?;
        let counts = import.iter().flat_map(|report| &report.counts).flat_map(|(kind, counts)| {
            let all = [
                (counts.created, "new"),
                (counts.updated, "changed"),
                (counts.tombstoned, "withdrawn"),
            ];
            all.into_iter().filter(|(count, _)| *count > 0).map(move |(count, how)| {
                format!("{count} {kind}{} {how}", if count == 1 { "" } else { "s" })
            })
        });
        let counts = Vec::from_iter(counts).join(", ");
        let message = match (&run.error_message, run.status) {
            (Some(message), _) => message.clone(),
            (_, job::Status::Queued) => "It is fetching, or waits for another import".to_owned(),
            (_, job::Status::Running) => "It is importing".to_owned(),
            (_, job::Status::Cancelled) => {
                "It has been stopped, and nothing was changed".to_owned()
            }
            _ if run.proposal_id.is_some() => format!("Proposed: {counts}"),
            _ if run.batch_key.is_some() => counts,
            _ => "Nothing has changed".to_owned(),
        };
        Ok(Self { message, import })
    }
}

async fn begin(
    catalog: &Catalog,
    caller: &Caller,
    name: &str,
    is_full: bool,
) -> Result<(Run, Job)> {
    caller.require(Role::Admin)?;
    let mut row = existing(catalog.store.db(), name).await?;
    let (claim, job) = claim(catalog, &row)
        .await?
        .ok_or_else(|| Error::Conflict(format!("the harvest `{name}` is running already")))?;
    if is_full {
        row.position = "{}".to_owned();
    }
    Ok((Run { catalog: catalog.clone(), row, claim }, job))
}

/// Returns at once. With `is_full`, it fetches all anew, and not only what has changed.
pub async fn start_harvest(
    catalog: &Catalog,
    caller: &Caller,
    name: &str,
    is_full: bool,
) -> Result<Job> {
    let (run, job) = begin(catalog, caller, name, is_full).await?;
    tokio::spawn(run.in_background().in_current_span());
    Ok(job)
}

/// The same, but returns once the run has ended.
pub async fn run_harvest(
    catalog: &Catalog,
    caller: &Caller,
    name: &str,
    is_full: bool,
) -> Result<Job> {
    let ended = begin(catalog, caller, name, is_full).await?.0.complete().await?;
    ended.ok_or_else(|| Error::not_found("harvest", name))
}

pub(super) struct Run {
    pub catalog: Catalog,
    pub row: harvest::Model,
    pub claim: Claim,
}

/// What is to be imported.
struct Fetched {
    input: Input,
    is_whole: bool,
    /// It has the files.
    _fetcher: Fetcher,
}

impl Run {
    pub async fn in_background(self) {
        let name = self.row.name.clone();
        match self.complete().await {
            Ok(Some(Job { error_message: Some(error), .. })) => {
                tracing::warn!(harvest = name, error, "a harvest has failed")
            }
            Ok(_) => {}
            Err(error) => tracing::error!(
                harvest = name,
                error = error.full_text(),
                "the end of a harvest was not stored"
            ),
        }
    }

    async fn complete(self) -> Result<Option<Job>> {
        let Self { catalog, row, claim } = self;
        let (id, reached, time) =
            (claim.id.clone(), OnceLock::new(), catalog.settings.harvests.time);
        let deadline = Instant::now() + time;
        let now = || catalog.now().as_millisecond();
        let late = |_| {
            Error::Source(format!(
                "it has taken more than {} s: raise --harvest-timeout, or harvest a set",
                time.as_secs_f64()
            ))
        };
        let failed = |error: Error| {
            error
                .private_cause()
                .into_iter()
                .for_each(|cause| tracing::error!(job = id, "{cause}"));
            let error = error.plain();
            failure(error.code(), error.to_string(), now())
        };
        let ended = |imported: Result<Imported>| {
            imported
                .and_then(|done| done.job_result(&id))
                .map_or_else(failed, |result| result.as_change(now()))
        };
        let first = async {
            let fetched = timeout_at(deadline, Box::pin(fetch(&catalog, &row, deadline))).await;
            let (position, fetched) = fetched.map_err(late).flatten().map_err(failed)?;
            _ = reached.set(position);
            fetched.ok_or_else(|| ended(Ok(Imported::default())))
        };
        let work = |fetched| async {
            ended(
                timeout_at(deadline, Box::pin(apply(&catalog, &row, &id, fetched)))
                    .await
                    .map_err(late)
                    .flatten(),
            )
        };
        claim.run_after(first, work).await;
        release(&catalog, &row, &id, reached.get().map(serde_json::to_string).transpose()?).await
    }
}

async fn fetch(
    catalog: &Catalog,
    row: &harvest::Model,
    deadline: Instant,
) -> Result<(Position, Option<Fetched>)> {
    let (known, url): (Position, Url) =
        (serde_json::from_str(&row.position)?, row.url.parse().map_err(Error::internal)?);
    let mut fetcher = Fetcher::new(catalog.settings.harvests, deadline).await?;
    if !known.is_oai && row.oai_set.is_none() {
        let conditions = [
            ("if-none-match", known.etag.clone()),
            ("if-modified-since", known.last_modified.clone()),
        ];
        let answer = fetcher
            .get(
                &url,
                conditions.into_iter().filter_map(|(name, value)| Some((name, value?))).collect(),
            )
            .await?;
        if answer.status == StatusCode::NOT_MODIFIED && known.hash.is_some() {
            return Ok((known, None));
        }
        // An endpoint answers a request without a verb with an error of its protocol.
        let body = answer.body.clone();
        let is_endpoint = move || {
            Ok(OaiResponse::is_one(&body)
                && OaiResponse::read(&body).is_ok_and(|response| response.records == 0))
        };
        // Or with a page for people.
        let is_page = answer.status.is_client_error()
            || answer.header("content-type").is_some_and(|own| own.contains("html"));
        let is_endpoint = on_own_thread(is_endpoint).await?
            || is_page && known.hash.is_none() && identifies(catalog, &url, deadline).await;
        if !is_endpoint {
            answer.check_status()?;
            let body = answer.body.clone();
            let hash = Some(on_own_thread(move || hash_of(&body)).await?);
            let position = Position {
                etag: answer.header("etag"),
                last_modified: answer.header("last-modified"),
                hash,
                ..Position::default()
            };
            let has_changed = position.hash != known.hash;
            return Ok((
                position,
                has_changed.then_some(Fetched {
                    input: answer.body,
                    is_whole: true,
                    _fetcher: fetcher,
                }),
            ));
        }
    }
    let oai::Listing { records, is_whole, hash, progress } =
        oai::list_records(catalog.store.db(), &mut fetcher, (row, &url), known.progress).await?;
    let hash = records.as_ref().map_or(known.hash.clone(), |_| Some(hash));
    let records = records.filter(|_| hash != known.hash);
    let fetched = records.map(|input| Fetched { input, is_whole, _fetcher: fetcher });
    Ok((Position { is_oai: true, progress, hash, ..Position::default() }, fetched))
}

/// With a fetcher of its own, so that the first answer stays.
async fn identifies(catalog: &Catalog, url: &Url, deadline: Instant) -> bool {
    let Ok(mut fetcher) = Fetcher::new(catalog.settings.harvests, deadline).await else {
        return false;
    };
    oai::identify(&mut fetcher, url).await.is_ok()
}

fn hash_of(input: &Input) -> Result<String> {
    let (mut file, mut hash, mut piece) = (File::open(&input.path)?, String::new(), Vec::new());
    while (&mut file).take(1 << 20).read_to_end(&mut piece)? > 0 {
        hash = sha256_of_pieces([hash.as_bytes(), &piece]);
        piece.clear();
    }
    Ok(hash)
}

async fn apply(
    catalog: &Catalog,
    row: &harvest::Model,
    job: &str,
    fetched: Fetched,
) -> Result<Imported> {
    let (caller, input) = (Caller::harvest(&row.name), fetched.input.clone());
    // The input comes back with what has been unpacked.
    let recognise = move || match input.recognise(None) {
        Ok(found) => Ok((found.format, input)),
        Err(error) => Err(Error::BadInput(error.to_string()).at(&input.label)),
    };
    let (format, mut input) = on_own_thread(recognise).await?;
    input.id = format.takes_id().then(|| row.project_id.clone());
    let title = format!("The harvest {}", row.name);
    let mut options = ImportOptions {
        format: Some(format),
        name: format.spreadsheet().map(|_| row.name.clone()),
        project: Some(row.project_id.clone()),
        prune: fetched.is_whole,
        allow_empty: true,
        most_withdrawn: Some(row.most_withdrawn.unsigned_abs()).filter(|_| !row.proposes),
        proposal: row.proposes.then(|| title.clone()),
        note: Some(title.clone()),
        job: Some(job.to_owned()),
        ..ImportOptions::default()
    };
    // Many tables have the ids 1, 2 and 3.
    if format.spreadsheet().is_some() {
        input.default_dataset = options.dataset_in_project();
        input.mapping.id_prefix = Some(format!("{}/", row.project_id));
    }
    check_none_awaits_review(catalog, &caller).await?;
    let reason = match Box::pin(import(catalog, &caller, vec![input.clone()], &options)).await {
        Ok(Imported { needs_review: Some(reason), .. }) => reason,
        // Such as the title of a Livewire dataset, which changes when an admin accepts that.
        Err(Error::Forbidden(_)) if !row.proposes => "it would change a locked field".to_owned(),
        other => return other,
    };
    (options.proposal, options.most_withdrawn) = (Some(format!("{title}: {reason}")), None);
    Box::pin(import(catalog, &caller, vec![input], &options)).await
}

/// Later changes of the source build on the proposed ones.
async fn check_none_awaits_review(catalog: &Catalog, caller: &Caller) -> Result<()> {
    let open = proposal::Entity::find().filter(proposal::Column::Author.eq(&caller.name)).filter(
        proposal::Column::Status.is_in([proposal::Status::Open, proposal::Status::Returned]),
    );
    match open.one(&catalog.store.db()).await? {
        Some(open) => Err(Error::Conflict(format!(
            "the proposal `{}` of an earlier run awaits review: accept or reject it first",
            open.id
        ))),
        None => Ok(()),
    }
}
