//! The queries `profiles` and `validate`, and their reports.

use std::sync::Arc;

use async_graphql::{Context, ID, Object};
use fonds_entity::Kind;
use serde_json::Value;

use super::filters::text;
use crate::{
    catalog::{self, Error, Reader, Result},
    formats::{FORMATS, Format},
    graphql::execution::Loader,
    profiles::{self, Severity},
};

pub struct Validations;

pub fn format_named(name: &str) -> Result<&'static dyn Format> {
    <dyn Format>::named(name).ok_or_else(|| {
        let names = Vec::from_iter(FORMATS.iter().map(|format| format.name())).join(", ");
        Error::BadInput(format!("there is no format `{name:.80}`: take one of {names}"))
    })
}

pub async fn profile_named(
    reader: &Reader,
    name: Option<String>,
) -> Result<Option<Arc<profiles::Profile>>> {
    match name {
        Some(name) => catalog::find_profile(&reader.catalog, &name).await.map(Some),
        None => Ok(None),
    }
}

pub async fn validate_stored(
    ctx: &Context<'_>,
    id: &str,
    profile: Option<String>,
    and_contents: bool,
) -> Result<Report> {
    let reader = Loader::of(ctx)?.reader();
    let profile = profile_named(reader, profile).await?;
    Box::pin(catalog::validate_stored(reader, id, profile, and_contents)).await.map(Report)
}

#[Object]
impl Validations {
    /// The profiles that say when an entity is complete: the built-in ones, and those that an admin has added.
    async fn profiles(&self, ctx: &Context<'_>) -> Result<Vec<Profile>> {
        Ok(catalog::list_profiles(&Loader::of(ctx)?.reader().catalog)
            .await?
            .into_iter()
            .map(Profile)
            .collect())
    }

    /// Checks a document, or a stored entity, against a profile. It changes nothing, and needs the role `editor`.
    async fn validate(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The content of a file: as JSON, or as a string with its text.")] document: Option<Value>,
        #[graphql(desc = "The id of a stored entity, in place of a document.")] id: Option<ID>,
        #[graphql(desc = "The format of the document. The default is to recognise it.")]
        format: Option<String>,
        #[graphql(
            desc = "The name of the profile. The default is that of the format, or the entity's own."
        )]
        profile: Option<String>,
    ) -> Result<Report> {
        let document = match (document, id) {
            (None, Some(id)) => return validate_stored(ctx, &text(id), profile, false).await,
            (Some(Value::String(text)), None) => text,
            (Some(json), None) => json.to_string(),
            _ => return Err(Error::BadInput("give either `document` or `id`".to_owned())),
        };
        let format = format.as_deref().map(format_named);
        let reader = Loader::of(ctx)?.reader();
        let profile = profile_named(reader, profile).await?;
        Box::pin(catalog::validate_text(reader, &document, format.transpose()?, profile))
            .await
            .map(Report)
    }
}

pub struct Profile(pub Arc<profiles::Profile>);

/// A JSON Schema that says when an entity is complete.
#[Object]
impl Profile {
    /// Its name.
    async fn name(&self) -> &str {
        &self.0.name
    }

    /// The `description` of its schema.
    async fn description(&self) -> Option<&str> {
        self.0.schema["description"].as_str()
    }

    /// Whether it comes with fonds.
    async fn is_built_in(&self) -> bool {
        profiles::Profile::is_built_in(&self.0.name)
    }

    /// The format in whose spelling it sees an entity.
    async fn format(&self) -> &str {
        self.0.format.name()
    }

    /// The built-in profile that must be met as well.
    async fn base(&self) -> Option<Profile> {
        self.0.base.clone().map(Profile)
    }

    /// The kinds that its schema checks as a whole. Others are checked by their definition in `$defs`.
    async fn kinds(&self) -> &[Kind] {
        &self.0.kinds
    }

    /// Its JSON Schema.
    async fn schema(&self) -> &Value {
        &self.0.schema
    }
}

pub struct Report(catalog::Validation);

/// What a check has found.
#[Object(name = "ValidationReport")]
impl Report {
    /// Whether the profile is met.
    async fn valid(&self) -> bool {
        self.0.report.count(Severity::Violation) == 0
    }

    /// How many entities were checked.
    async fn entity_count(&self) -> u64 {
        self.0.entities
    }

    /// How often the profile is not met.
    async fn violation_count(&self) -> u64 {
        self.0.report.count(Severity::Violation)
    }

    /// The violations and warnings, with repeats grouped.
    async fn findings(&self) -> Vec<Group<'_>> {
        self.0.report.groups().iter().map(Group).collect()
    }
}

pub(super) struct Group<'a>(pub &'a profiles::Group);

/// One finding, with its repeats.
#[Object(name = "FindingGroup")]
impl Group<'_> {
    /// Whether the profile is not met. Otherwise it is a warning.
    async fn is_violation(&self) -> bool {
        self.0.severity == Severity::Violation
    }

    /// How often it occurs.
    async fn count(&self) -> u64 {
        self.0.count
    }

    /// All of it in one line.
    async fn message(&self) -> String {
        self.0.to_string()
    }

    /// The first occurrences: 100, or 20 in the report of a job.
    async fn examples(&self) -> Vec<Finding> {
        self.0.examples.iter().cloned().map(Finding).collect()
    }
}

pub struct Finding(pub profiles::Finding);

/// One occurrence of a finding.
#[Object]
impl Finding {
    /// The name of the file, in the report of an import.
    async fn file(&self) -> Option<&str> {
        self.0.file.as_deref()
    }

    /// The kind of the entity.
    async fn kind(&self) -> Option<Kind> {
        self.0.kind
    }

    /// The id of the entity.
    async fn entity(&self) -> Option<&str> {
        self.0.entity.as_deref()
    }

    /// A JSON pointer into the document, or into the entity as the profile's format writes it.
    async fn pointer(&self) -> Option<&str> {
        Some(&self.0.violation.as_ref()?.pointer)
    }

    /// The value there, if it has one. A long one is cut short.
    async fn found(&self) -> Option<&Value> {
        self.0.violation.as_ref()?.found.as_ref()
    }

    /// What the profile wants.
    async fn expected(&self) -> Option<&str> {
        Some(&self.0.violation.as_ref()?.expected)
    }

    /// The same in words.
    async fn message(&self) -> &str {
        &self.0.message
    }
}
