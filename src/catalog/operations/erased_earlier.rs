//! Removes what earlier releases have left of erased contacts. It runs when a catalog is opened, and
//! writes only if it finds any.

use fonds_entity::{person, tables::entity};
use sea_orm::{ColumnTrait, QueryFilter};

use super::{
    erased::{Erased, Trace, erased_persons, remove_traces},
    target::write_alone,
};
use crate::catalog::{
    Result,
    access::Caller,
    handle::Catalog,
    store::{Compare, Db, Subquery},
};

pub async fn finish_erasures(catalog: &Catalog) -> Result<()> {
    if erased_contacts(catalog.store.db()).await?.is_empty() {
        return Ok(());
    }
    let mut write = write_alone(catalog, &Caller::command_line()).await?;
    write.log_repair(Vec::new()).await?;
    let traces = erased_contacts(write.db()).await?;
    remove_traces(&mut write, traces).await?;
    write.commit().await?;
    catalog.store.drop_old_pages().await;
    Ok(())
}

/// What `erasePerson` has left in the projects and datasets that name the person as a contact.
async fn erased_contacts(db: Db<'_>) -> Result<Vec<Trace>> {
    // Their ids begin with `contact-`. As a range, that can be looked up in an index.
    let contacts = erased_persons()
        .filter(person::Column::Id.gt("contact-"))
        .filter(person::Column::Id.lt("contact."));
    if !db.any(contacts).await? {
        return Ok(Vec::new());
    }
    let erased = Erased::load(db).await?;
    let naming = db.find_linked(person::Referrers, |id| id.among_strings(erased.ids()));
    erased.traces(db, Some(naming.only(entity::Column::Key))).await
}
