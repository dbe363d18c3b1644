//! The queries for what needs a curator's work.

use std::sync::Arc;

use async_graphql::{Context, Enum, ID, InputObject, Object, SimpleObject};
use fonds_entity::Kind;
use futures_util::future::try_join_all;

use super::forms::{FieldViolation, place};
use crate::{
    catalog::{self, Duplicates, Error, Result},
    graphql::{
        execution::Loader,
        types::{
            Agent, AnyEntity, Wrapper,
            filters::text,
            numbered::{NumberedConnection, slice},
            validation::{Finding, profile_named},
        },
    },
    profiles::Profile,
};

/// The most agents that a group of duplicates shows.
const MOST_AGENTS: usize = 100;

/// Narrows the list of incomplete entities.
#[derive(Default, InputObject)]
struct IncompleteFilter {
    /// It is, or is owned by, the project with this id.
    project: Option<ID>,
    /// It is of this kind.
    kind: Option<Kind>,
    /// It does not meet the profile with this name. The default is each entity's own.
    profile: Option<String>,
    /// This field is missing or wrong. It is named as in the `pointer` of a finding, such as `license`.
    field: Option<String>,
}

#[derive(Clone)]
struct IncompleteEntity(catalog::Incomplete, Option<Arc<Profile>>);

/// An entity that does not meet a profile.
#[Object]
impl IncompleteEntity {
    /// The entity.
    async fn entity(&self, ctx: &Context<'_>) -> Result<AnyEntity> {
        let found = Loader::of(ctx)?.by_key(Some(self.0.entity.key)).await?;
        found.and_then(AnyEntity::wrap).ok_or_else(|| Error::not_found("entity", &self.0.entity.id))
    }

    /// All that it lacks.
    async fn violations(&self) -> Vec<Finding> {
        self.0.findings.iter().cloned().map(Finding).collect()
    }

    /// The same, at the fields of its patch.
    async fn field_violations(&self, ctx: &Context<'_>) -> Result<Vec<FieldViolation>> {
        place(ctx, &self.0.entity, self.1.clone(), &self.0.findings).await
    }
}

/// What some agents have in common.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "catalog::DuplicateReason")]
enum DuplicateReason {
    /// An ORCID.
    Orcid,
    /// A ROR id.
    Ror,
    /// An e-mail address.
    Email,
    /// A name, but for case, accents, the order of words, further given names, or one letter.
    Name,
}

#[derive(Clone)]
struct DuplicateGroup(Duplicates);

/// Persons or organizations that may be one and the same.
#[Object]
impl DuplicateGroup {
    /// What they have in common.
    async fn reason(&self) -> DuplicateReason {
        self.0.reason.into()
    }

    /// How many they are.
    async fn agent_count(&self) -> usize {
        self.0.agents.len()
    }

    /// The first 100 of them, the oldest first.
    async fn agents(&self, ctx: &Context<'_>) -> Result<Vec<Agent>> {
        let loader = Loader::of(ctx)?;
        let found = try_join_all(
            self.0.agents.iter().take(MOST_AGENTS).map(|key| loader.by_key(Some(*key))),
        )
        .await?;
        Ok(found.into_iter().flatten().filter_map(Agent::wrap).collect())
    }
}

/// A credited name that is linked to no person or organization.
#[derive(Clone, SimpleObject)]
struct UnlinkedName {
    /// For `linkName`.
    name: String,
    /// How many entities credit it.
    count: i64,
}

pub struct Worklists;

#[Object]
impl Worklists {
    /// For an editor: the entities that do not meet their profile, drafts too, the oldest first. `totalCount` reads all that the filter selects.
    async fn incomplete_entities(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many to give: 20 by default, 1,000 at most.")] first: Option<i32>,
        #[graphql(desc = "Start after this cursor.")] after: Option<String>,
        #[graphql(desc = "Keep only what meets all of these.")] filter: Option<IncompleteFilter>,
        #[graphql(
            desc = "End the page when so many entities have been checked, even if it is empty. `endCursor` then leads on. It does not apply with `totalCount`."
        )]
        check_at_most: Option<u32>,
    ) -> Result<NumberedConnection<IncompleteEntity>> {
        let (reader, slice) =
            (Loader::of(ctx)?.reader(), slice(ctx, [first, None], [after, None])?);
        let IncompleteFilter { project, kind, profile, field } = filter.unwrap_or_default();
        let profile = profile_named(reader, profile).await?;
        let filter = catalog::IncompleteFilter {
            project: project.map(text),
            kind,
            profile: profile.clone(),
            field,
            check_at_most: check_at_most.map(|count| count as usize),
        };
        let (listed, early_end) =
            Box::pin(catalog::incomplete_entities(reader, filter, slice)).await?;
        Ok(NumberedConnection::new(
            ctx,
            slice,
            listed.map(|one| IncompleteEntity(one, profile.clone())),
        )?
        .ending_at(early_end))
    }

    /// For an editor: the groups of agents that may be duplicates, for `mergeAgents`. The surest come first.
    async fn duplicate_agents(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many to give: 20 by default, 1,000 at most.")] first: Option<i32>,
        #[graphql(desc = "Start after this cursor. After a merge, start anew.")] after: Option<
            String,
        >,
    ) -> Result<NumberedConnection<DuplicateGroup>> {
        let (reader, slice) =
            (Loader::of(ctx)?.reader(), slice(ctx, [first, None], [after, None])?);
        let listed = Box::pin(catalog::duplicate_agents(reader, slice)).await?;
        NumberedConnection::new(ctx, slice, listed.map(DuplicateGroup))
    }

    /// For an editor: the credited names that are linked to nobody, the most frequent first.
    async fn unlinked_names(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many to give: 20 by default, 1,000 at most.")] first: Option<i32>,
        #[graphql(desc = "Start after this cursor. After linking a name, start anew.")]
        after: Option<String>,
        #[graphql(desc = "Only within the project with this id.")] project: Option<ID>,
    ) -> Result<NumberedConnection<UnlinkedName>> {
        let (reader, slice) =
            (Loader::of(ctx)?.reader(), slice(ctx, [first, None], [after, None])?);
        let project = project.map(text);
        let listed = Box::pin(catalog::unlinked_names(reader, project.as_deref(), slice)).await?;
        NumberedConnection::new(
            ctx,
            slice,
            listed.map(|(name, count)| UnlinkedName { name, count }),
        )
    }
}
