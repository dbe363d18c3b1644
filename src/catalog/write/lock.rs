//! Livewire has the title and description of a dataset approved, so they stay as they were published.

use fonds_entity::{
    Lifecycle,
    metadata::{Dataset, KindFields},
    text::clean,
};

use super::{Revision, Write};
use crate::catalog::{Error, Result, Role};

impl Write {
    /// Lets this write change them all the same.
    pub fn allow_override(&mut self, reason: Option<&str>) -> Result<()> {
        let Some(reason) = reason else { return Ok(()) };
        self.viewer.caller.require(Role::Admin)?;
        let blank = || Error::BadInput("the reason for the override is blank: say why".to_owned());
        self.override_reason = Some(clean(reason).ok_or_else(blank)?);
        Ok(())
    }

    /// Returns the reason that history keeps, if the revision needs one.
    pub(super) fn check_lock(
        &self,
        Revision { before, after }: &Revision,
    ) -> Result<Option<String>> {
        let locked = before
            .as_ref()
            .filter(|before| before.lifecycle != Lifecycle::Draft && before.metadata.is_livewire());
        let (Some(old), Some(new)) = (
            locked.and_then(|before| Dataset::of(&before.metadata.fields)),
            Dataset::of(&after.metadata.fields),
        ) else {
            return Ok(None);
        };
        let field = if old.title.is_some() && old.title != new.title {
            "title"
        } else if old.description.is_some() && old.description != new.description {
            "description"
        } else {
            return Ok(None);
        };
        self.override_reason.clone().map(Some).ok_or_else(|| {
            Error::Forbidden(format!(
                "the `{field}` of {after} cannot change, since it is published in a Livewire catalog: an admin can give a reason, with `overrideReason` or --override-reason"
            ))
        })
    }
}
