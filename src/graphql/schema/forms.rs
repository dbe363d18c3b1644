//! What a profile asks of an entity, and what that lacks, in the names of its patch.

use std::sync::Arc;

use async_graphql::{Context, ID, Object, SimpleObject};
use fonds_entity::Kind;
use serde_json::{Value, json};

use crate::{
    blocking,
    catalog::{self, Entity, Error, Result},
    graphql::{
        execution::Loader,
        mutation::{
            field_path::FieldSearch,
            requirements::{Requirements, requirements},
        },
        types::{filters::text, validation::profile_named},
    },
    profiles::{Finding, Profile, Severity},
};

/// Finding a field takes some work, so only the first violations of an entity are placed.
const MOST_PLACED: usize = 50;

/// What an entity lacks for its profile, at the field that can mend it.
#[derive(SimpleObject)]
pub struct FieldViolation {
    /// The names and indexes that lead to the value in the entity's patch. It is empty if no field does, and after the fiftieth violation.
    field_path: Value,
    /// The value there, if it has one. A long one is cut short.
    found: Option<Value>,
    /// What the profile wants.
    expected: String,
    /// The same in words, with the names of the profile's format.
    message: String,
}

/// Without `asked`, the findings are those of the entity's own profile.
pub async fn place(
    ctx: &Context<'_>,
    entity: &Entity,
    asked: Option<Arc<Profile>>,
    findings: &[Finding],
) -> Result<Vec<FieldViolation>> {
    let own =
        Box::pin(catalog::profile_for(Loader::of(ctx)?.reader(), entity.kind(), Some(&entity.id)))
            .await?;
    let (registry, format) =
        (&ctx.schema_env.registry, asked.unwrap_or(own).for_kind(entity.kind())?.format);
    let placed = |(index, finding): (usize, &Finding)| {
        let violation = finding.violation.clone()?;
        let search = FieldSearch {
            registry,
            format,
            id: &entity.id,
            metadata: &entity.metadata,
            pointer: &violation.pointer,
        };
        let path =
            if index < MOST_PLACED { search.run(&async_graphql::Value::Null) } else { Vec::new() };
        Some(FieldViolation {
            field_path: json!(path),
            found: violation.found,
            expected: violation.expected,
            message: finding.message.clone(),
        })
    };
    Ok(blocking::run_if(true, || findings.iter().enumerate().filter_map(placed).collect()))
}

pub struct Forms;

#[Object]
impl Forms {
    /// What keeps an entity from meeting its profile, as `validate` finds it. It needs the role `editor`.
    async fn field_violations(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The id of the entity.")] id: ID,
    ) -> Result<Vec<FieldViolation>> {
        let (loader, id) = (Loader::of(ctx)?, text(id));
        let report =
            Box::pin(catalog::validate_stored(loader.reader(), &id, None, false)).await?.report;
        let groups = report.groups().iter().filter(|group| group.severity == Severity::Violation);
        let findings = Vec::from_iter(groups.flat_map(|group| group.examples.clone()));
        let entity = loader.by_id(&id).await?.ok_or_else(|| Error::not_found("entity", &id))?;
        place(ctx, &entity, None, &findings).await
    }

    /// What a form should mark as required, and offer as values. It needs the role `contributor`.
    async fn requirements(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The kind of the entity.")] kind: Kind,
        #[graphql(desc = "The id of the entity, or of the owner of a new one.")] of: Option<ID>,
        #[graphql(desc = "The name of a profile, in place of the one that applies.")]
        profile: Option<String>,
    ) -> Result<Requirements> {
        let reader = Loader::of(ctx)?.reader();
        let own = Box::pin(catalog::profile_for(reader, kind, of.map(text).as_deref())).await?;
        let profile = profile_named(reader, profile).await?.unwrap_or(own).for_kind(kind)?;
        blocking::run_if(true, || requirements(&ctx.schema_env.registry, &profile, kind))
    }
}
