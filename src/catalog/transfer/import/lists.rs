//! Sets the lists of the containers that an import has written.

use std::sync::Arc;

use fonds_entity::{
    Kind, Lifecycle, collection,
    tables::{entity, member, source, source_entry},
};
use sea_orm::{
    ColumnTrait, EntityTrait, QueryFilter,
    sea_query::{Expr, ExprTrait, Func},
};

use super::{Import, store::Candidate};
use crate::{
    catalog::{
        Result,
        model::{Entity, find},
        store::{Compare, Subquery},
        write::ResolvedMember,
    },
    formats::Listed,
};

#[derive(Clone, Copy, PartialEq)]
enum Pass {
    Remove,
    Add,
}

impl Import<'_> {
    /// All removals go first: a project that changes umbrella projects is never in both, and two
    /// collections that change places never form a cycle.
    pub(super) async fn set_lists(&mut self) -> Result<()> {
        if self.rewritten.is_empty() {
            return Ok(());
        }
        self.write.pause_rollups();
        for pass in [Pass::Remove, Pass::Add] {
            for kind in [Kind::UmbrellaProject, Kind::Collection, Kind::Project] {
                for number in self.staging.batches(kind) {
                    let (candidates, holders) = self.reload_batch(kind, number).await?;
                    for candidate in candidates {
                        let Some(holder) = holders
                            .get(&candidate.entry.id)
                            .filter(|holder| self.rewritten.contains_key(&holder.key))
                        else {
                            continue;
                        };
                        let set = self.set_list(holder, &candidate, pass).await;
                        set.map_err(|error| error.at(self.staging.place(&candidate.staged)))?;
                    }
                }
            }
        }
        self.write.resume_rollups().await?;
        // Setting a list marks its holder as edited, which an import must not do.
        let unedited =
            self.rewritten.drain().filter(|(_, has_edits)| !has_edits).map(|(key, _)| key);
        entity::Entity::update_many()
            .col_expr(entity::Column::Edited, Expr::value(false))
            .filter(entity::Column::Edited.eq(true))
            .filter(entity::Column::Key.among_keys(unedited))
            .exec(&self.write.db())
            .await?;
        Ok(())
    }

    async fn set_list(
        &mut self,
        holder: &Arc<Entity>,
        candidate: &Candidate,
        pass: Pass,
    ) -> Result<()> {
        if pass == Pass::Remove && self.write.is_new(holder) {
            return Ok(());
        }
        let listed = candidate.entry.links.members.as_deref().unwrap_or_default();
        let mut found = find::holders_of_ids(
            self.write.db(),
            &listed.iter().map(|member| &member.id).collect::<Vec<_>>(),
        )
        .await?;
        self.check_sees(found.values())?;
        let join = |Listed { id, kind, details, .. }: Listed| {
            let fits = |entity: &Arc<Entity>| {
                holder.kind() == Kind::Collection || Some(entity.kind()) == kind
            };
            match found.remove(&id).filter(fits) {
                Some(entity) => ResolvedMember::of(entity, details),
                None => ResolvedMember { id, kind, details, entity: None },
            }
        };
        let wanted: Vec<_> = listed.iter().cloned().map(join).collect();

        if holder.kind() == Kind::UmbrellaProject {
            self.authorize_joining(holder, &wanted).await?;
        }
        // A file cannot list drafts or kinds that its format lacks, so such members stay.
        let format = candidate.staged.format;
        let kinds =
            Kind::ALL.map(Some).into_iter().chain([None]).filter(|kind| format.lists(*kind));
        let kind = Func::coalesce([member::Column::Kind.into_expr(), Expr::val("")]);
        let replaced = Expr::from(kind)
            .among_strings(kinds.map(|kind| kind.map_or("", Kind::code)))
            .and(entity::Column::Lifecycle.eq_const(Lifecycle::Draft).false_or_null())
            .and(
                member::Column::EntityKey
                    .is_null()
                    .or(self.write.viewer().readable(entity::Entity)),
            );
        let replaced = match holder.kind() {
            // A file that does not name the list removes only what is no longer outermost.
            _ if candidate.has_implied_list => {
                let parents = self.write.db().find_linked(collection::ParentCollections, |key| {
                    key.eq(entity::Column::Key.into_expr())
                });
                let in_project = parents
                    .filter(collection::Column::Lifecycle.eq_const(Lifecycle::Active))
                    .filter(collection::Column::ProjectKey.eq(holder.key));
                replaced.and(in_project.exists())
            }
            // A project stays if its own file names the umbrella project and is not in this import.
            Kind::UmbrellaProject if format.layout().is_by_project() => {
                let other_sources = source::Entity::find()
                    .inner_join(source_entry::Entity)
                    .filter(source_entry::Column::EntityKey.eq(holder.key))
                    .filter(source_entry::Column::Dropped.eq(false))
                    .filter(source::Column::Key.among_keys(self.sources.keys()).not());
                replaced.and(member::Column::Id.among(other_sources.only(source::Column::Id)).not())
            }
            _ => replaced,
        };
        match pass {
            Pass::Remove => self.write.retain_members(holder, &wanted, replaced).await.map(drop),
            Pass::Add => self.write.set_members(holder, wanted, replaced).await,
        }
    }
}
