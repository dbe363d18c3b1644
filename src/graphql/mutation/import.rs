//! Importing uploaded files, as a job.

use std::sync::Arc;

use async_graphql::{
    Context, ID, InputObject, InputType, InputValueError, InputValueResult, Object, Scalar,
    ScalarType, Value,
};
use encoding_rs::Encoding;
use fonds_entity::text::clean;

use super::{checked, inputs, writer};
use crate::{
    catalog::{self, Error, FileOptions, ImportFiles, Result},
    formats::{ColumnChoice, MappingOptions},
    graphql::{
        execution::{Limits, Loader},
        types::{
            job::Job,
            validation::{format_named, profile_named},
        },
    },
};

const SHOWN_CHANGES: usize = 20;

/// The files that have come with a request.
#[derive(Clone)]
pub struct Uploads(pub Arc<[catalog::Upload]>);

/// The index of one of those. async-graphql's own scalar panics on a forged value.
struct Upload(usize);

/// A file of a multipart request.
#[Scalar(specified_by_url = "https://github.com/jaydenseric/graphql-multipart-request-spec")]
impl ScalarType for Upload {
    fn parse(value: Value) -> InputValueResult<Self> {
        let index = if let Value::String(text) = &value { text.parse().ok() } else { None };
        index.map(Self).ok_or_else(|| {
            InputValueError::custom(format!(
                "found `{:.80}`, expected a file of a multipart request",
                value.to_string()
            ))
        })
    }

    fn to_value(&self) -> Value {
        self.0.to_string().into()
    }
}

/// What a column of a table holds.
#[derive(InputObject)]
struct ColumnMapping {
    /// Its header.
    header: String,
    /// One of `ImportTable.fields`, such as `id`, `label` or `ignore`.
    field: String,
    /// The language of its texts, such as `de`.
    language: Option<String>,
    /// The role of its names, the type of its identifiers, or the style of its dates.
    detail: Option<String>,
}

/// The flags of `fonds import`.
#[derive(Default, InputObject)]
struct ImportOptions {
    /// The format of all files. The default is to recognise each.
    format: Option<String>,
    /// For files that are neither UTF-8 nor UTF-16. The default is Windows-1252.
    encoding: Option<String>,
    /// The sheet of a workbook, by its name or its number from 1.
    sheet: Option<String>,
    /// The id of a data catalog.
    id: Option<ID>,
    /// The name of a data catalog, or of the dataset that is made for a table.
    name: Option<String>,
    /// The dataset for the rows of a table, and for other records that name none.
    dataset: Option<ID>,
    /// The profile to check against. The default is that of each file's format.
    profile: Option<String>,
    /// Fail if an entity does not meet its profile.
    strict: Option<bool>,
    /// Report what would happen, and change nothing.
    dry_run: Option<bool>,
    /// For how many entities a dry run shows the changes: 20 by default, 1,000 at most.
    show_changes: Option<i32>,
    /// Store the changes as a proposal.
    propose: Option<bool>,
    /// Make new entities drafts.
    draft: Option<bool>,
    /// Tombstone what these sources listed before and no longer do.
    prune: Option<bool>,
    /// Let `prune` tombstone all of a catalog or registry whose file lists nothing.
    allow_empty: Option<bool>,
    /// For an admin: why the titles and descriptions of published Livewire datasets may change.
    override_reason: Option<String>,
    /// The note of the batch, or the title of the proposal.
    note: Option<String>,
    /// What columns of a table hold. The others are recognised, or remembered from the last import.
    columns: Option<Vec<ColumnMapping>>,
    /// The same as rules: `HEADER=FIELD`, or `FIELD:=VALUE` for a constant.
    map: Option<Vec<String>>,
    /// Recognise the columns anew: of what the dataset remembers, only the ids stay.
    remap: Option<bool>,
    /// What to put before the ids of a table. The default is what its dataset remembers.
    id_prefix: Option<String>,
}

fn text(given: Option<&String>) -> Option<String> {
    clean(given?)
}

impl ImportOptions {
    fn as_given(&self) -> Result<serde_json::Value> {
        let mut json = self.to_value().into_json()?;
        json.as_object_mut().into_iter().for_each(|all| all.retain(|_, value| !value.is_null()));
        Ok(json)
    }

    async fn for_import(&self, ctx: &Context<'_>) -> Result<catalog::ImportOptions> {
        let (is_on, note) = (|flag| flag == Some(true), text(self.note.as_ref()));
        let shown_changes = Limits::of(ctx).page_size("showChanges", self.show_changes)?;
        Ok(catalog::ImportOptions {
            format: text(self.format.as_ref()).as_deref().map(format_named).transpose()?,
            dataset: text(self.dataset.as_deref()),
            name: text(self.name.as_ref()),
            profile: profile_named(Loader::of(ctx)?.reader(), text(self.profile.as_ref())).await?,
            strict: is_on(self.strict),
            dry_run: is_on(self.dry_run),
            shown_changes: shown_changes.unwrap_or(SHOWN_CHANGES),
            draft: is_on(self.draft),
            proposal: is_on(self.propose).then(|| note.clone().unwrap_or_default()),
            note,
            prune: is_on(self.prune),
            allow_empty: is_on(self.allow_empty),
            override_reason: self.override_reason.clone(),
            ..Default::default()
        })
    }

    fn for_files(self) -> Result<FileOptions> {
        let encoding = text(self.encoding.as_ref()).map(|name| {
            Encoding::for_label_no_replacement(name.as_bytes()).ok_or_else(|| {
                Error::BadInput(format!(
                    "there is no encoding `{name:.80}`: take one such as iso-8859-2"
                ))
            })
        });
        let rule = |ColumnMapping { header, field, language, detail }| {
            ColumnChoice { header, field, language, detail }.rule()
        };
        let columns = self.columns.into_iter().flatten().map(rule);
        let mapping = MappingOptions {
            rules: self.map.into_iter().flatten().chain(columns).collect(),
            id_prefix: self.id_prefix.map(|prefix| prefix.trim_start().to_owned()),
            is_anew: self.remap == Some(true),
            ..Default::default()
        };
        Ok(FileOptions {
            id: text(self.id.as_deref()),
            encoding: encoding.transpose()?,
            sheet: text(self.sheet.as_ref()),
            mapping,
        })
    }
}

fn chosen_files(
    ctx: &Context<'_>,
    files: Option<Vec<Upload>>,
    job: Option<ID>,
) -> Result<ImportFiles> {
    let sent = |Upload(index)| {
        let file = ctx.data_opt::<Uploads>().and_then(|all| all.0.get(index)).cloned();
        file.ok_or_else(|| {
            Error::BadInput(
                "the request has no such file: send it as multipart/form-data".to_owned(),
            )
        })
    };
    match (files, job) {
        (Some(files), None) => {
            files.into_iter().map(sent).collect::<Result<_>>().map(ImportFiles::Sent)
        }
        (None, Some(id)) => Ok(ImportFiles::OfJob(inputs::id(id))),
        _ => Err(Error::BadInput("give either `files` or `filesOf`".to_owned())),
    }
}

#[derive(Default)]
pub struct ImportMutations;

#[Object]
impl ImportMutations {
    /// Starts to import files with the caller's rights, and returns at once. A contributor needs `propose` or `dryRun`.
    async fn import_files(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The files, which are sent as a multipart request.")] files: Option<
            Vec<Upload>,
        >,
        #[graphql(
            desc = "In place of those, the id of an earlier job of the caller's that still `hasFiles`."
        )]
        files_of: Option<ID>,
        #[graphql(desc = "How to import them.")] options: Option<ImportOptions>,
    ) -> Result<Job> {
        let files = checked(ctx, "files", chosen_files(ctx, files, files_of))?;
        let options = options.unwrap_or_default();
        let given = options.as_given()?;
        let whole = checked(ctx, "options", Box::pin(options.for_import(ctx)).await)?;
        let each = checked(ctx, "options", options.for_files())?;
        writer(ctx, |reader| {
            catalog::start_import(&reader.catalog, &reader.caller, files, (whole, each), given)
        })
        .await
        .map(Job)
    }

    /// Stops a job, which then changes nothing. One that has ended stays as it is.
    async fn cancel_job(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Its id.")] id: ID,
    ) -> Result<Job> {
        let id = inputs::id(id);
        writer(ctx, |reader| catalog::cancel_job(&reader.catalog, &reader.caller, &id))
            .await
            .map(Job)
    }
}
