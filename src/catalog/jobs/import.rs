//! The job that imports uploaded files.

use std::{
    sync::{Arc, Mutex, PoisonError},
    time::Duration,
};

use encoding_rs::Encoding;
use fonds_entity::tables::job;
use sea_orm::ActiveValue::Set;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use tokio::time::sleep;
use tracing::Instrument;

use super::{
    find::{Job, existing_job},
    run::{Claim, failure},
};
use crate::{
    catalog::{
        Error, Result, Subject,
        access::Caller,
        handle::Catalog,
        operations::recheck_token,
        resources::{LocalJob, Upload},
        transfer::{ImportOptions, ImportReport, Progress, import},
    },
    formats::{Input, MappingOptions},
    profiles::Severity,
};

pub(super) const KIND: &str = "import";
/// After the job has ended.
const FILES_KEPT_FOR: Duration = Duration::from_secs(3600);

pub enum ImportFiles {
    Sent(Vec<Upload>),
    /// Those of an earlier job of the same caller.
    OfJob(String),
}

/// The options of an import that apply to each of its files.
pub struct FileOptions {
    pub id: Option<String>,
    pub encoding: Option<&'static Encoding>,
    pub sheet: Option<String>,
    pub mapping: MappingOptions,
}

/// What a job remembers of how it was asked for.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct ImportRequest {
    pub file_names: Vec<String>,
    /// In the words of the front door.
    pub options: Value,
}

/// Whether the caller can import them again without sending them.
pub fn has_files(catalog: &Catalog, caller: &Caller, job: &Job) -> bool {
    catalog.jobs.files_of(&job.id, &caller.name).is_some()
}

/// Returns at once. A proposal with an empty title is named after the files.
pub async fn start_import(
    catalog: &Catalog,
    caller: &Caller,
    files: ImportFiles,
    (mut options, each): (ImportOptions, FileOptions),
    given: Value,
) -> Result<Job> {
    options.authorize(caller)?;
    let files = match files {
        ImportFiles::Sent(files) => files,
        ImportFiles::OfJob(id) => kept_files(catalog, caller, &id).await?,
    };
    let file_names = Vec::from_iter(files.iter().map(|file| file.input.label.clone()));
    let title = match &file_names[..] {
        [] => return Err(Error::BadInput("there is no file: send one".to_owned())),
        [only] => format!("An import of {only}"),
        _ if each.id.is_some() || options.name.is_some() => {
            return Err(Error::BadInput(
                "`id` and `name` name one catalog: give one file".to_owned(),
            ));
        }
        all => format!("An import of {} files", all.len()),
    };
    if options.proposal.as_deref() == Some("") {
        options.proposal = Some(title);
    }
    let request = serde_json::to_string(&ImportRequest { file_names, options: given })?;
    let (claim, job) = Claim::create(catalog, caller, KIND, request).await?;
    catalog.jobs.keep_files(&job.id, &caller.name, files.clone());

    let (catalog, caller, id) = (catalog.clone(), caller.clone(), job.id.clone());
    let background = async move {
        let local = claim.local.clone();
        let work = run(&catalog, &caller, (&id, local), files, (options, each));
        claim.run(Box::pin(work)).await;
        sleep(FILES_KEPT_FOR).await;
        catalog.jobs.delete_files_of(&id);
    };
    tokio::spawn(background.in_current_span());
    Ok(job)
}

async fn kept_files(catalog: &Catalog, caller: &Caller, id: &str) -> Result<Vec<Upload>> {
    let job =
        existing_job(catalog, caller, id).await.map_err(|error| error.about(Subject::id(id)))?;
    catalog.jobs.files_of(&job.id, &caller.name).ok_or_else(|| {
        Error::Conflict(format!(
            "this server keeps no files of the job `{id}` for this caller: send them again"
        ))
        .about(Subject::id(id))
    })
}

/// Returns the last change to its row.
async fn run(
    catalog: &Catalog,
    caller: &Caller,
    (id, local): (&str, Arc<LocalJob>),
    files: Vec<Upload>,
    (options, each): (ImportOptions, FileOptions),
) -> job::ActiveModel {
    // The columns are reported even after a failure, which a wrong one may have caused.
    let partial = Arc::new(Mutex::new(ImportReport::default()));
    let report = partial.clone();
    let count = move |done: u64, total: Option<u64>| {
        local.state.send_modify(|state| {
            (state.done, state.total) = (done as i64, total.map(|total| total as i64))
        });
    };
    let progress = Arc::new(move |progress| match progress {
        Progress::Read(done) => count(done, None),
        Progress::Stored { done, of } => count(done, Some(of)),
        Progress::Tables(tables) => {
            report.lock().unwrap_or_else(PoisonError::into_inner).tables = tables
        }
    });
    let options = ImportOptions { job: Some(id.to_owned()), progress, ..options };
    let inputs = files.iter().map(|file| Input {
        id: each.id.clone(),
        encoding: each.encoding,
        sheet: each.sheet.clone(),
        mapping: each.mapping.clone(),
        ..file.input.clone()
    });
    let inputs = Vec::from_iter(inputs);
    let outcome = async {
        recheck_token(catalog, caller).await?;
        let imported = import(catalog, caller, inputs, &options).await?;
        let (result, now) = (imported.job_result(id)?, catalog.now().as_millisecond());
        if !imported.refused {
            return Ok(result.as_change(now));
        }
        let count = imported.report.count(Severity::Violation);
        let message = format!(
            "nothing was imported: mend the violations, {count} in all, or leave out `strict`"
        );
        Ok(job::ActiveModel {
            report: Set(Some(result.report)),
            ..failure("VALIDATION_FAILED", message, now)
        })
    };
    outcome.await.unwrap_or_else(|error: Error| {
        error.private_cause().into_iter().for_each(|cause| tracing::error!(job = id, "{cause}"));
        let report =
            serde_json::to_string(&*partial.lock().unwrap_or_else(PoisonError::into_inner));
        let (error, now) = (error.plain(), catalog.now().as_millisecond());
        job::ActiveModel {
            report: Set(report.ok()),
            ..failure(error.code(), error.to_string(), now)
        }
    })
}
