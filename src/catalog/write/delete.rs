//! Deletes drafts. What was once published is never deleted, and neither is what a list refers to.

use fonds_entity::{tables::member, values::Ror};

use super::Write;
use crate::catalog::{
    Action, Caller, Catalog, Entity, Error, Key, Result,
    deadline::allow_fan_out,
    search,
    store::{Sql, sql},
};

impl Catalog {
    /// Returns how many entities were deleted.
    pub async fn delete(
        &self,
        caller: &Caller,
        id: &str,
        expected_version: Option<i32>,
        cascade: bool,
    ) -> Result<u64> {
        let mut write = self.begin(caller).await?;
        let draft = write.target(id, expected_version).await?;
        if draft.is_active() {
            return Err(Error::Conflict(format!(
                "{draft} is published, and only a draft can be deleted: use `tombstone`"
            )));
        }

        write.check_is_of_no_facility(&draft).await?;

        // A facility takes its organization along, unless that has been published.
        let doomed = sql!(
            "(SELECT {} UNION SELECT key FROM entity WHERE {} = {}
              UNION SELECT key FROM entity WHERE id = {} AND kind || '' = 'organization' AND lifecycle || '' = 'draft')",
            draft.key,
            draft.owning_column(),
            draft.key,
            draft.institution().unwrap_or_default()
        );
        if !cascade
            && let Some(owned) = write
                .db()
                .tuples(sql!("SELECT key FROM entity WHERE owner_key = {} LIMIT 1", draft.key))
                .await?
                .pop()
        {
            let owned = write.mention(owned).await?;
            return Err(Error::Conflict(format!(
                "{draft} owns {owned}: delete that first, or give `cascade: true`"
            )));
        }
        allow_fan_out();
        write.restructures = true;
        write.unlist(&draft, &doomed).await?;
        write.db().execute(search::forgetting(sql!("IN {}", doomed.clone()))).await?;

        // A draft owns nothing active and passes nothing up, so no other roll-up changes.
        write.published().await?;
        write.log(Action::Deleted, sql!("e.key IN {}", doomed.clone())).await?;
        write
            .db()
            .execute(sql!("DELETE FROM member WHERE holder_key IN {}", doomed.clone()))
            .await?;
        let count = write.db().execute(sql!("DELETE FROM entity WHERE key IN {}", doomed)).await?;
        write.commit().await?;
        Ok(count)
    }
}

impl Write {
    async fn check_is_of_no_facility(&self, draft: &Entity) -> Result<()> {
        let Some(ror) = Ror::of_organization(&draft.id) else { return Ok(()) };
        match self.db().by_id(&ror.collection_id()).await? {
            Some(facility) if facility.institution() == Some(&draft.id) => {
                Err(Error::Conflict(format!(
                    "{draft} follows its facility, so it cannot be deleted alone: delete {facility}"
                )))
            }
            _ => Ok(()),
        }
    }

    /// Takes a draft off its owner's list. Any other list that holds it refuses the deletion.
    async fn unlist(&mut self, draft: &Entity, doomed: &Sql) -> Result<()> {
        let listings = sql!(
            "SELECT * FROM member WHERE entity_key IN {} AND holder_key NOT IN {} LIMIT 2",
            doomed.clone(),
            doomed.clone()
        );
        for row in self.db().models::<member::Model>(listings).await? {
            let owner: Option<Key> = draft
                .owner_key
                .filter(|owner| (*owner, Some(draft.key)) == (row.holder_key, row.entity_key));
            let Some(owner) = owner else {
                let holder = self.mention(row.holder_key).await?;
                return Err(Error::Conflict(format!(
                    "{draft} cannot be deleted while {holder} lists `{}`: remove it there first",
                    row.id
                )));
            };
            let owner = self.db().by_key(owner).await?;
            self.remove_members(&owner, vec![row]).await?;
        }
        Ok(())
    }
}
