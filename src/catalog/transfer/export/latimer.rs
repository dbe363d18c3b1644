//! The export of Latimer Core: a file for each collection with its parts, and one for the registry
//! with its facilities.

use std::{collections::HashSet, sync::Arc};

use fonds_entity::{
    Kind,
    metadata::ReferenceKind,
    tables::{entity, term},
    values::REGISTRY,
};
use sea_orm::{
    ColumnTrait, Condition, EntityTrait, QueryFilter, QuerySelect, QueryTrait, Select,
    sea_query::Expr,
};

use super::Export;
use crate::{
    catalog::{
        Error, Result,
        model::{Entity, IS_FACILITY},
        read::sub_collections_of,
        store::Compare,
    },
    formats::{LatimerCore, Unit, Written, groups_named_in},
};

impl Export<'_> {
    pub(super) async fn latimer_core(&mut self, root: Option<Arc<Entity>>) -> Result<()> {
        let scope = match root.as_deref() {
            None => Condition::all(),
            Some(root) if root.kind() == Kind::Collection => {
                entity::Column::Key.eq(root.key).into()
            }
            Some(root) => {
                let references = term::Entity::find()
                    .filter(term::Column::Field.eq(ReferenceKind::Facility.code()))
                    .filter(term::Column::Value.eq(&root.id));
                Condition::any()
                    .add(entity::Column::OwnerKey.eq(root.key))
                    .add(has_term(references))
            }
        };
        let mut heads = self.select(Kind::Collection, scope).await?;
        if let Some(root) = root.as_deref().filter(|_| heads.is_empty()) {
            return Err(Error::BadInput(format!(
                "{root} has no collection, which is all that {} describes: use the format dasch",
                self.format.name()
            )));
        }
        if root.is_none() {
            heads = self.without_withdrawn(heads).await?;
        }
        // A registry that only came about with its facilities has no file unless it is asked for.
        heads.retain(|head| {
            head.id != REGISTRY || root.is_some() || head.edited || head.origin.is_some()
        });
        let wholes = heads.iter().filter(|head| head.id != REGISTRY).map(|head| head.key).collect();
        let parts: HashSet<_> =
            sub_collections_of(self.view, wholes).await?.iter().map(|(_, part)| part.key).collect();
        heads.sort_by_key(|head| {
            (
                head.id != REGISTRY,
                !LatimerCore::heads_record(&head.metadata),
                parts.contains(&head.key),
            )
        });
        for head in heads {
            if self.written.contains(&head.key) {
                continue;
            }
            let entities = match head.id == REGISTRY {
                true => self.registry(head.clone()).await?,
                false => self.record(head.clone()).await?,
            };
            let unit = Unit { id: head.id.clone(), entities, ..Unit::default() };
            let unit = self.with_envelopes(unit).await?;
            self.write_unit(unit, None, None).await?;
        }
        Ok(())
    }

    async fn registry(&mut self, registry: Arc<Entity>) -> Result<Vec<Written>> {
        let mut all = self.write_once(vec![registry]).await?;
        let named = all.iter().flat_map(|registry| groups_named_in(&registry.json));
        let facilities = term::Entity::find().filter(term::Column::Field.eq(IS_FACILITY));
        let records =
            Condition::any().add(entity::Column::Id.among_strings(named)).add(has_term(facilities));
        let heads = self.select(Kind::Collection, records).await?;
        for head in self.without_withdrawn(heads).await? {
            all.extend(self.record(head).await?);
        }
        Ok(all)
    }

    /// Leaves out the facilities whose organization is a tombstone.
    async fn without_withdrawn(&self, mut heads: Vec<Arc<Entity>>) -> Result<Vec<Arc<Entity>>> {
        let ids = Vec::from_iter(heads.iter().filter_map(|head| head.institution()));
        let holders = self.view.by_ids(&ids).await?;
        heads.retain(|head| {
            let holder = head.institution().and_then(|id| holders.get(id));
            holder.is_none_or(|holder| holder.tombstone.is_none())
        });
        Ok(heads)
    }

    /// A collection, its organization, its parts at any depth, and the others of its record.
    async fn record(&mut self, head: Arc<Entity>) -> Result<Vec<Written>> {
        let holder = head.metadata.collection().and_then(|own| own.group.facility.clone());
        let holder = self.view.by_ids(Vec::from_iter(holder.as_deref()).as_slice()).await?;
        let (mut all, mut seen) = (Vec::new(), HashSet::from([head.key]));
        let mut level: Vec<_> = [head].into_iter().chain(holder.into_values()).collect();
        while !level.is_empty() {
            let parts =
                sub_collections_of(self.view, level.iter().map(|whole| whole.key).collect())
                    .await?;
            let mut written = self.write_once(level).await?;
            let named = entity::Column::Id
                .among_strings(written.iter().flat_map(|one| groups_named_in(&one.json)));
            written.iter_mut().skip(usize::from(all.is_empty())).for_each(LatimerCore::make_part);
            all.extend(written);
            level = parts.into_iter().map(|(_, part)| part).collect();
            level.extend(self.select(Kind::Collection, named).await?);
            level.retain(|part| part.id != REGISTRY && seen.insert(part.key));
        }
        Ok(all)
    }

    async fn write_once(&mut self, entities: Vec<Arc<Entity>>) -> Result<Vec<Written>> {
        let written = self.convert(&entities).await?;
        self.written.extend(entities.iter().map(|entity| entity.key));
        Ok(written.into_iter().map(|(written, _)| written).collect())
    }
}

/// The condition that an entity has one of some terms.
fn has_term(terms: Select<term::Entity>) -> Expr {
    entity::Column::Key
        .in_subquery(terms.select_only().column(term::Column::EntityKey).into_query())
}
