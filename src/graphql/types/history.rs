//! Versions and tombstones.

use std::sync::Arc;

use async_graphql::{Context, Object, SimpleObject};
use fonds_entity::{
    text::prefix,
    values::{self, Party, RelatedPid},
};
use serde_json::Value;

use super::{
    AnyEntity, DateTime, Maybe, Wrapper,
    connection::{Edge, PageInfo},
    numbered::{page_info, slice_by},
    version_id,
};
use crate::{
    catalog::{self, Error, Key, Result, Slice, VersionPage, VersionWindow},
    graphql::execution::Loader,
};

/// Why an entity was withdrawn.
#[derive(SimpleObject)]
pub struct Tombstone {
    /// When it was withdrawn.
    date: DateTime,
    /// Why.
    reason: String,
    /// Who withdrew it: the name of a token, `oidc:` and a subject, or `command line`.
    agent: String,
    /// Who withdrew it, as its source says.
    parties: Vec<Party>,
    /// What replaces it, or what it is a duplicate of.
    related_pids: Vec<RelatedPid>,
}

impl From<values::Tombstone> for Tombstone {
    fn from(tombstone: values::Tombstone) -> Self {
        Self {
            date: DateTime(tombstone.date),
            reason: tombstone.reason,
            agent: tombstone.agent,
            parties: tombstone.parties,
            related_pids: tombstone.related,
        }
    }
}

struct Version(Arc<catalog::Version>);

/// An entity as one change left it.
#[Object]
impl Version {
    /// Its number, from 1.
    async fn version(&self) -> i32 {
        self.0.entity.version
    }

    /// When it was made.
    async fn created_at(&self) -> DateTime {
        DateTime(self.0.entity.updated_at)
    }

    /// Who made it: the name of a token, `oidc:` and a subject, or `command line`.
    async fn author(&self) -> &str {
        &self.0.entity.updated_by
    }

    /// Why it changed the title or description of a published Livewire dataset.
    async fn reason(&self) -> Option<&str> {
        self.0.entity.reason.as_deref()
    }

    /// The entity's own fields in the format `dasch`, with `__lifecycle`. Members are under `entityVersion`.
    async fn snapshot(&self) -> &Value {
        &self.0.snapshot
    }

    /// A JSON Patch (RFC 6902) to `snapshot` from that of the version listed before it, or from `{}`.
    async fn diff(&self) -> Value {
        self.0.diff()
    }

    /// The entity with the fields and the members that it had. Other relationships and roll-ups are today's.
    #[graphql(
        deprecation = "Use `entityVersion`. This has the id of the present entity, and overwrites that in a client's cache."
    )]
    async fn entity(&self) -> Option<AnyEntity> {
        AnyEntity::wrap(self.0.entity.clone())
    }

    /// The entity with the fields and the members that it had, under the id of this version. Its lifecycle, other relationships and roll-ups are today's.
    async fn entity_version(&self, ctx: &Context<'_>) -> Maybe<AnyEntity> {
        let past = &self.0.entity;
        let present = async { Loader::of(ctx)?.by_key(Some(past.key)).await }.await;
        present.map(|present| version_id::wrap(past.clone(), &*present?)).transpose()
    }
}

impl Version {
    fn cursor(&self) -> String {
        format!("v{}", self.0.entity.version)
    }
}

pub struct VersionConnection {
    entity: Key,
    slice: Slice,
}

impl VersionConnection {
    pub fn new(
        ctx: &Context<'_>,
        entity: Key,
        sizes: [Option<i32>; 2],
        cursors: [Option<String>; 2],
    ) -> Result<Self> {
        let number = |cursor: String| {
            let number = cursor.strip_prefix('v').and_then(|number| number.parse::<i32>().ok());
            number.map(i64::from).ok_or_else(|| {
                Error::BadInput(format!(
                    "`{}` is not a cursor of `versions`: take one from its `pageInfo`",
                    prefix(&cursor, 80)
                ))
            })
        };
        Ok(Self { entity, slice: slice_by(ctx, sizes, cursors, number)? })
    }

    async fn page(&self, ctx: &Context<'_>) -> Result<(Vec<Version>, Arc<VersionPage>)> {
        let Slice { after, before, size, from_end, .. } = self.slice;
        let version = |number: Option<i64>| i32::try_from(number?).ok();
        let window = VersionWindow {
            after: version(after).unwrap_or(0),
            before: version(before).unwrap_or(i32::MAX),
            size,
            from_end,
        };
        let page = Loader::of(ctx)?.versions(window, self.entity).await?;
        Ok((page.versions.iter().cloned().map(Version).collect(), page))
    }

    async fn items(&self, ctx: &Context<'_>) -> Result<Vec<Version>> {
        let (versions, page) = self.page(ctx).await?;
        let shapes = page.versions.iter().map(|version| version.entity.shape());
        Loader::of(ctx)?.response_limit.take_rows(shapes).map(|()| versions)
    }
}

/// One page of an entity's versions, the oldest first.
#[Object]
impl VersionConnection {
    /// The versions on this page.
    async fn nodes(&self, ctx: &Context<'_>) -> Result<Vec<Version>> {
        self.items(ctx).await
    }

    /// The versions on this page, each with its cursor.
    async fn edges(&self, ctx: &Context<'_>) -> Result<Vec<Edge<Version>>> {
        Ok(self
            .items(ctx)
            .await?
            .into_iter()
            .map(|node| Edge { cursor: node.cursor(), node })
            .collect())
    }

    /// Where this page stands in the list.
    async fn page_info(&self, ctx: &Context<'_>) -> Result<PageInfo> {
        let (versions, page) = self.page(ctx).await?;
        Ok(page_info(
            self.slice,
            page.has_more,
            [versions.first(), versions.last()].map(|end| end.map(Version::cursor)),
        ))
    }

    /// How many versions the caller may see.
    async fn total_count(&self, ctx: &Context<'_>) -> Result<i64> {
        Loader::of(ctx)?.version_count(self.entity).await
    }
}
