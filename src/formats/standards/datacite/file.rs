//! Gives the resources of a file their ids and their places in a project.

use std::collections::{BTreeMap, HashMap};

use fonds_entity::{
    Kind,
    metadata::{Dataset, KindFields, Metadata},
    text::slug,
};
use serde::{Deserialize, Serialize};

use super::{
    oai::{Found, OaiResponse},
    resource::identifier_key,
};
use crate::formats::{
    format::{Emit, Format},
    input::{Input, ReadError},
    json::fingerprint,
    model::{Entry, Envelope, Item, Links},
    standards::dasch::Target,
};

/// A project's id and an identifier must fit in one id together.
const MAX_IDENTIFIER_BYTES: usize = 500;

/// What a file says that its source no longer has.
#[derive(Serialize, Deserialize)]
pub struct Deletions {
    pub source: String,
    pub ids: Vec<String>,
    /// About the records that are skipped.
    pub notices: Vec<String>,
}

impl Deletions {
    const KEY: &str = "deletions";

    /// Takes them out, since an envelope is stored.
    pub fn take(envelope: &mut Envelope) -> Option<Self> {
        serde_json::from_value(envelope.shift_remove(Self::KEY)?).ok()
    }
}

/// What its id is made of. The identifier of the header comes first, since a deletion has no other.
fn name_of(found: &Found) -> Option<String> {
    let own = || found.resource.as_ref()?.identifiers().next().map(|first| identifier_key(first));
    found.identifier.clone().or_else(own)
}

pub fn id_in_project(project: &str, name: &str) -> String {
    match name.len() <= MAX_IDENTIFIER_BYTES && !name.contains(char::is_control) {
        true => format!("{project}/{name}"),
        false => format!("{project}/{}", fingerprint(&name.into())),
    }
}

/// An id cannot change its kind, so what is stored keeps the one that it has.
fn keep_kind(input: &Input, found: &mut Found) {
    let is_other =
        found.identifier.as_ref().is_some_and(|own| input.repository.retyped.contains(own));
    found.resource.iter_mut().for_each(|resource| resource.is_dataset ^= is_other);
}

/// What must be known of the whole file before its first record can be placed.
#[derive(Default)]
struct Survey {
    /// The number of the last record with each name. One that changes during a harvest comes twice.
    last: HashMap<String, u64>,
    /// The names of the datasets, by their identifiers.
    datasets: HashMap<String, String>,
    publisher: Option<String>,
    has_resources: bool,
}

impl Survey {
    fn of(input: &Input) -> Result<Self, ReadError> {
        let (mut survey, mut number) = (Self::default(), 0);
        let response =
            OaiResponse::visit(input.open()?, input.max_entity_bytes, &mut |mut found| {
                number += 1;
                keep_kind(input, &mut found);
                let name = name_of(&found);
                survey.last.extend(name.clone().map(|name| (name, number)));
                let Some(resource) = found.resource else { return Ok(()) };
                survey.has_resources = true;
                if let Some(name) = name.filter(|_| resource.is_dataset) {
                    survey.datasets.extend(
                        resource.identifiers().map(|one| (identifier_key(one), name.clone())),
                    );
                }
                survey.publisher = survey.publisher.take().or(resource.record.publisher);
                Ok(())
            })?;
        match response.error.filter(|(code, _)| code != "noRecordsMatch") {
            Some((code, text)) => Err(ReadError::Malformed(format!(
                "this is the OAI-PMH error `{code:.40}`: {text:.200}"
            ))),
            None => Ok(survey),
        }
    }
}

pub fn split(input: &Input, emit: Emit<'_>) -> Result<Envelope, ReadError> {
    let survey = Survey::of(input)?;
    let derived = survey.publisher.as_deref().map(slug).filter(|id| !id.is_empty());
    let project = input.id.clone().or(derived).unwrap_or_else(|| "resources".to_owned());
    let publisher = survey.publisher.clone().filter(|_| input.id.is_none());
    let project_name =
        input.repository.name.clone().or(publisher).unwrap_or_else(|| project.clone());
    let (id_of, mut deleted) = (|name: &str| id_in_project(&project, name), Vec::new());
    let write = |entry: &Entry| (&Target as &dyn Format).write(entry);
    let item =
        |name: Option<String>, pointer: String, metadata: Metadata, dataset: Option<String>| {
            let kind = metadata.fields.kind();
            let mut entry = Entry::new("", metadata);
            let warning = name.is_none().then(|| Item::NO_ID.to_owned());
            entry.id = id_of(&name.unwrap_or_else(|| fingerprint(&write(&entry))));
            let is_elsewhere = dataset.is_some() && dataset == input.dataset;
            let implied = Links {
                project: (!is_elsewhere).then(|| project.clone()),
                project_name: Some(project_name.clone()),
                dataset,
                ..Links::default()
            };
            Item {
                source: project.clone(),
                implied: Some(implied),
                warning,
                ..Item::new(kind, Some(entry.id.clone()), pointer, write(&entry))
            }
        };

    let (mut number, mut has_loose_records) = (0, false);
    let (own_mark, mut skipped) = (format!(":{project}/oai:"), BTreeMap::new());
    OaiResponse::visit(input.open()?, input.max_entity_bytes, &mut |mut found| {
        number += 1;
        keep_kind(input, &mut found);
        let name = name_of(&found);
        if name.as_ref().is_some_and(|name| survey.last.get(name) != Some(&number)) {
            return Ok(());
        }
        if found.is_deleted {
            deleted.extend(name.as_deref().map(id_of));
            return Ok(());
        }
        if found.is_other_format && !survey.has_resources {
            return Err(ReadError::Malformed(format!(
                "record {number} has neither DataCite XML nor Dublin Core: ask for `oai_datacite` or `oai_dc`"
            )));
        }
        // Two gateways that harvest each other would else copy their copies without end.
        let is_own_copy = found.identifier.as_ref().is_some_and(|own| own.contains(&own_mark));
        let Some(resource) = found.resource.filter(|_| !is_own_copy) else {
            let cause = if is_own_copy {
                "copies of what this harvest has brought"
            } else {
                "without DataCite XML or Dublin Core"
            };
            skipped.entry(cause).or_insert((0, name.unwrap_or_else(|| number.to_string()))).0 += 1;
            return Ok(());
        };
        let whole = resource.wholes.iter().map(|one| identifier_key(one)).find_map(|key| {
            survey
                .datasets
                .get(&key)
                .map(|name| id_of(name))
                .or_else(|| input.repository.datasets.get(&key).cloned())
        });
        let dataset = (!resource.is_dataset).then(|| {
            whole.or_else(|| input.dataset.clone()).unwrap_or_else(|| {
                has_loose_records = true;
                id_of("records")
            })
        });
        emit(item(name, format!("record {number}"), resource.into_metadata(), dataset))
    })?;
    if has_loose_records {
        let mut metadata = Metadata::empty(Kind::Dataset);
        Dataset::of_mut(&mut metadata.fields)
            .into_iter()
            .for_each(|own| own.title = Some(format!("Records of {project_name}")));
        emit(item(Some("records".to_owned()), String::new(), metadata, None))?;
    }
    let notices = Vec::from_iter(skipped.into_iter().map(|(cause, (count, first))| {
        format!("records are skipped that are {cause}: {count}, such as `{first:.100}`")
    }));
    let deletions = serde_json::to_value(Deletions { source: project, ids: deleted, notices });
    Ok(Envelope::from_iter([(Deletions::KEY.to_owned(), deletions.map_err(std::io::Error::from)?)]))
}
