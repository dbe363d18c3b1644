//! Stops an import that nobody watches before it does what someone should look at first.

use fonds_entity::tables::source_entry;
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QuerySelect};

use super::{Counts, Import};
use crate::catalog::{Result, model::Entity, store::Compare};

impl Import<'_> {
    /// For an entity that it overwrites or withdraws.
    pub(super) fn note_change_of(&mut self, entity: &Entity) {
        self.taken_over += u64::from(entity.edited || entity.updated_by != self.write.author());
    }

    pub(super) async fn reason_for_review(&self) -> Result<Option<String>> {
        let Some(most) = self.options.most_withdrawn else { return Ok(None) };
        if self.taken_over > 0 {
            return Ok(Some(format!(
                "it would overwrite or withdraw what was edited or imported here, {} in all",
                self.taken_over
            )));
        }
        // Persons and organizations come and go with what refers to them.
        let sum = |of_agents: bool, part: fn(&Counts) -> u64| -> u64 {
            let all = self.outcome.entities.iter().filter(|(kind, _)| kind.is_agent() == of_agents);
            all.map(|(_, counts)| part(counts)).sum()
        };
        let withdrawn = sum(false, |counts| counts.tombstoned);
        if withdrawn == 0 {
            return Ok(None);
        }
        let listed = source_entry::Entity::find()
            .filter(source_entry::Column::SourceKey.among_keys(self.sources.keys()))
            .filter(source_entry::Column::Dropped.eq(false))
            .select_only()
            .expr(source_entry::Column::EntityKey.count());
        let listed: i64 = listed.into_tuple().one(&self.write.db()).await?.unwrap_or_default();
        let others = sum(false, |counts| counts.created)
            + sum(true, |counts| counts.created + counts.updated + counts.unchanged);
        let before = listed.unsigned_abs().saturating_sub(others) + withdrawn;
        Ok((100 * withdrawn > most * before).then(|| {
            format!("it would withdraw {withdrawn} of {before}, which is more than {most}%")
        }))
    }
}
