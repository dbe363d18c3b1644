//! Makes one edit to all records that some conditions select.

use fonds_entity::Kind;

use super::edit::{Edit, Target, store_edits};
use crate::catalog::{
    Error, Result, Subject,
    model::{BATCH, Entity},
    read::{Condition, Listing, Relation, Window, read_page},
    resources::allow_fan_out,
    validation::Violations,
    write::Write,
};

#[derive(Clone)]
pub struct BulkEdit {
    pub conditions: Vec<Condition>,
    /// Its target does not count.
    pub edit: Edit,
}

/// It stops at the first batch of records that `new_violations` finds fault with.
pub async fn store_bulk_edit(
    write: &mut Write,
    bulk: &BulkEdit,
    new_violations: fn() -> Violations,
) -> Result<()> {
    if bulk.conditions.is_empty() {
        let refusal = Error::BadInput(
            "the filter is empty, and would select every record: give a condition".to_owned(),
        );
        return Err(refusal.about(Subject::Argument("filter")));
    }
    allow_fan_out();
    let listing = Listing::new(Some(Kind::Record), Relation::All).with(bulk.conditions.clone());
    let mut window = Window::first(BATCH);
    loop {
        let page = read_page(write.view(), &listing, &window, 0).await?;
        let Some(last) = page.hits.last() else { return Ok(()) };
        window = window.after(last);
        let edit = |record: &Entity| Edit {
            target: Target::Existing { id: record.id.clone(), expected_version: None },
            ..bulk.edit.clone()
        };
        let (edits, mut wrong) =
            (Vec::from_iter(page.entities().map(|record| edit(record))), new_violations());
        store_edits(write, edits, &mut wrong).await?;
        wrong.into_result(write.view(), &write.profiles()).await?;
    }
}
