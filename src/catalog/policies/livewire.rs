//! Livewire has the title and description of a dataset approved, so they stay as they were published.

use fonds_entity::{
    Lifecycle,
    metadata::{Dataset, KindFields},
};

use crate::catalog::{
    Error, Result,
    model::Entity,
    write::{Policy, Revision},
};

pub struct Livewire;

impl Policy for Livewire {
    /// No edit takes an entity out from under Livewire's rules.
    fn complete_edit(&self, revision: &mut Revision, project: Option<&Entity>) {
        if revision.before.as_deref().or(project).is_some_and(|model| model.metadata.is_livewire())
        {
            revision.after.metadata.make_livewire();
        }
    }

    fn check_locked_fields(&self, Revision { before, after }: &Revision) -> Result<()> {
        let locked = before
            .as_ref()
            .filter(|before| before.lifecycle != Lifecycle::Draft && before.metadata.is_livewire());
        let (Some(old), Some(new)) = (
            locked.and_then(|before| Dataset::of(&before.metadata.fields)),
            Dataset::of(&after.metadata.fields),
        ) else {
            return Ok(());
        };
        let field = if old.title.is_some() && old.title != new.title {
            "title"
        } else if old.description.is_some() && old.description != new.description {
            "description"
        } else {
            return Ok(());
        };
        Err(Error::Forbidden(format!(
            "the `{field}` of {after} cannot change, since it is published in a Livewire catalog: an admin can give a reason, with `overrideReason` or --override-reason"
        )))
    }
}
