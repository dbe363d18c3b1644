//! Asks an OAI-PMH repository for what has changed.

use std::{
    collections::{HashMap, HashSet},
    fs::File,
    io::{self, Read},
    sync::Arc,
};

use fonds_entity::{
    Kind,
    metadata::{Dataset, KindFields},
    tables::harvest,
};
use jiff::{SignedDuration, Timestamp};
use sea_orm::sea_query::Expr;
use serde::{Deserialize, Serialize};
use url::Url;

use super::fetch::Fetcher;
use crate::{
    catalog::{
        Error, Result,
        model::{BATCH, find},
        resources::on_own_thread,
        store::Db,
    },
    formats::{Input, OaiResponse, Repository, id_in_project, identifier_key, sha256_of_pieces},
};

/// In the order of preference.
const PREFIXES: [&str; 3] = ["oai_datacite", "datacite", "oai_dc"];

/// How often one that may forget its deletions is read whole.
const WHOLE_EVERY: SignedDuration = SignedDuration::from_hours(30 * 24);

/// How far a repository has been read, by its own clock. It is stored.
#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Progress {
    since: Timestamp,
    read_whole_at: Timestamp,
}

pub struct Listing {
    /// None if it has given no record, and that does not mean that all are gone.
    pub records: Option<Input>,
    /// Whether it has all that the repository has, so that the rest is gone.
    pub is_whole: bool,
    /// Of the records.
    pub hash: String,
    pub progress: Option<Progress>,
}

/// Also returns the answer in UTF-8, which lasts until the next request.
async fn ask(
    fetcher: &mut Fetcher,
    base: &Url,
    arguments: &[(&str, &str)],
) -> Result<(OaiResponse, Input)> {
    let mut url = base.clone();
    url.query_pairs_mut().extend_pairs(arguments);
    let answer = fetcher.get(&url, Vec::new()).await?;
    let page = Input::file(fetcher.folder.path().join("page"), answer.body.max_entity_bytes);
    let malformed = |error| Error::BadInput(format!("the source's answer: {error}"));
    let (body, path, room) = (answer.body.clone(), page.path.clone(), fetcher.limits.bytes);
    // One broken letter in a repository must not keep all its records out.
    let decode = move || {
        let text = body.open_lossy().map_err(malformed)?;
        Ok(io::copy(&mut text.take(room.saturating_add(1)), &mut File::create(path)?)?)
    };
    fetcher.check_size(on_own_thread(decode).await?)?;
    // Some repositories send their errors with a status of their own.
    let response = on_own_thread(move || match OaiResponse::is_one(&page) {
        true => Ok((OaiResponse::read(&page).map_err(malformed)?, page)),
        false => answer.check_status().and(Err(Error::BadInput(
            "the source has answered with something else than OAI-PMH".to_owned(),
        ))),
    });
    let (response, page) = response.await?;
    match response.error.as_ref().filter(|(code, _)| code != "noRecordsMatch") {
        Some((code, text)) => Err(Error::BadInput(format!(
            "the source has answered with the error `{code:.40}`: {text:.200}"
        ))),
        None => Ok((response, page)),
    }
}

pub async fn identify(fetcher: &mut Fetcher, base: &Url) -> Result<OaiResponse> {
    Ok(ask(fetcher, base, &[("verb", "Identify")]).await?.0)
}

pub async fn list_records(
    db: Db<'_>,
    fetcher: &mut Fetcher,
    (row, base): (&harvest::Model, &Url),
    known: Option<Progress>,
) -> Result<Listing> {
    let identity = identify(fetcher, base).await?;
    let (formats, _) = ask(fetcher, base, &[("verb", "ListMetadataFormats")]).await?;
    let prefix =
        PREFIXES.into_iter().find(|prefix| formats.all("metadataPrefix").any(|own| own == *prefix));
    let started = identity.get("responseDate").and_then(|text| text.parse::<Timestamp>().ok());
    // Of a repository that does not tell of deletions, only the whole list shows them.
    let earlier = known.filter(|known| match identity.get("deletedRecord") {
        Some("no") => false,
        Some("transient") => known.since.duration_since(known.read_whole_at) < WHOLE_EVERY,
        _ => true,
    });
    let has_seconds = identity.get("granularity").is_some_and(|pattern| pattern.contains('T'));
    let pattern = if has_seconds { "%Y-%m-%dT%H:%M:%SZ" } else { "%Y-%m-%d" };
    let from = earlier.map(|earlier| earlier.since.strftime(pattern).to_string());
    let mut arguments =
        vec![("verb", "ListRecords"), ("metadataPrefix", prefix.unwrap_or("oai_dc"))];
    arguments.extend(row.oai_set.as_deref().map(|set| ("set", set)));
    arguments.extend(from.as_deref().map(|from| ("from", from)));

    let path = fetcher.folder.path().join("records");
    let (mut tokens, mut wholes, mut retyped) = (HashSet::new(), HashSet::new(), HashSet::new());
    let (mut count, mut bytes, mut hash) = (0, 0, from.is_some().to_string());
    let (mut page, mut body) = ask(fetcher, base, &arguments).await?;
    loop {
        (count, hash) =
            (count + page.records, sha256_of_pieces([hash.as_bytes(), page.hash.as_bytes()]));
        wholes.extend(std::mem::take(&mut page.wholes));
        retyped.extend(stored_as_other_kind(db, &row.project_id, &page.types).await?);
        let (from, to) = (body.path.clone(), path.clone());
        let append = move || {
            Ok(io::copy(
                &mut File::open(from)?,
                &mut File::options().create(true).append(true).open(to)?,
            )?)
        };
        bytes = fetcher.check_size(bytes + on_own_thread(append).await?)?;
        let Some(token) = page.get("resumptionToken").map(str::to_owned) else { break };
        if !tokens.insert(token.clone()) {
            return Err(Error::BadInput(
                "the source has given one resumption token twice, so its list would never end"
                    .to_owned(),
            ));
        }
        (page, body) =
            ask(fetcher, base, &[("verb", "ListRecords"), ("resumptionToken", &token)]).await?;
    }
    let repository = Repository {
        name: identity.get("repositoryName").map(str::to_owned),
        datasets: Arc::new(stored_datasets(db, &row.project_id, &wholes).await?),
        retyped: Arc::new(retyped),
    };
    let label = crate::http_client::public_url(base.as_str()).unwrap_or_default();
    let records = Input { label, repository, ..Input::file(path, body.max_entity_bytes) };
    // "No records" in the middle of a list may hide the rest of it.
    let is_cut = page.error.is_some() && !tokens.is_empty();
    let is_whole = earlier.is_none() && !is_cut;
    let reached = started.map(|since| Progress {
        since,
        read_whole_at: earlier.map_or(since, |own| own.read_whole_at),
    });
    Ok(Listing {
        records: (count > 0 || is_whole).then_some(records),
        is_whole,
        hash,
        progress: if is_cut { known } else { reached },
    })
}

async fn stored_as_other_kind(
    db: Db<'_>,
    project: &str,
    types: &[(String, bool)],
) -> Result<Vec<String>> {
    let mut found = Vec::new();
    for types in types.chunks(BATCH) {
        let ids = Vec::from_iter(types.iter().map(|(name, _)| id_in_project(project, name)));
        let stored = find::by_ids(db, &ids).await?;
        let differing = types.iter().zip(&ids).filter(|((_, is_dataset), id)| {
            stored
                .get(*id)
                .is_some_and(|own| !own.is_undone() && (own.kind() == Kind::Dataset) != *is_dataset)
        });
        found.extend(differing.map(|((name, _), _)| name.clone()));
    }
    Ok(found)
}

/// The ids of those of a project's datasets that have one of the identifiers.
async fn stored_datasets(
    db: Db<'_>,
    project: &str,
    wanted: &HashSet<String>,
) -> Result<HashMap<String, String>> {
    let (mut found, mut after) = (HashMap::new(), 0);
    let project = find::holder_of_id(db, project).await?;
    let Some(project) = project.filter(|one| one.kind() == Kind::Project && !wanted.is_empty())
    else {
        return Ok(found);
    };
    loop {
        let batch =
            find::owned_by(db, &project, Kind::Dataset, after, |_| Expr::value(true)).await?;
        let Some(last) = batch.last() else { return Ok(found) };
        after = last.key;
        for dataset in batch.iter().filter(|dataset| dataset.tombstone.is_none()) {
            let others = Dataset::of(&dataset.metadata.fields)
                .into_iter()
                .flat_map(|own| own.identifiers.iter());
            let keys = dataset
                .metadata
                .identity
                .pid
                .iter()
                .chain(others.map(|one| &one.value))
                .map(|one| identifier_key(one));
            found.extend(
                keys.filter(|key| wanted.contains(key)).map(|key| (key, dataset.id.clone())),
            );
        }
    }
}
