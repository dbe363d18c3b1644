//! Shows stored edits field by field, with the conflicts that have arisen since.

use std::{collections::HashMap, sync::Arc};

use fonds_entity::{
    Kind,
    tables::{member, proposal::Status, proposed_edit},
};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::{
    members::{MemberChange, Place},
    proposals::Proposal,
    slice::{Listed, Slice},
    stored_edit::{Fields, LIFECYCLE, MEMBERS, StoredEdit, TOMBSTONE, UNREADABLE, owner_ids},
};
use crate::catalog::{
    Result,
    access::{Role, View},
    model::{Entity, find},
    reader::Reader,
    store::Compare,
};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct ShownEdit {
    pub entity_id: String,
    pub kind: Kind,
    pub is_new: bool,
    pub fields: Vec<ShownField>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct ShownField {
    pub field: String,
    pub before: Value,
    pub after: Value,
    #[serde(skip)]
    pub has_conflict: bool,
}

impl ShownEdit {
    pub(super) fn of(edit: StoredEdit) -> Self {
        let members = |place: fn(&MemberChange) -> Option<&Place>| {
            let shown = |change: &MemberChange| {
                let Place { index, details } = place(change)?;
                let mut shown = json!({ "id": change.id, "index": index });
                shown.as_object_mut()?.append(json!(details.undated()).as_object_mut()?);
                Some(shown)
            };
            Value::from_iter(edit.members.iter().filter_map(shown))
        };
        let field = |field: &str, before, after| ShownField {
            field: field.to_owned(),
            before,
            after,
            has_conflict: false,
        };
        let mut fields = Vec::from_iter(
            edit.fields.iter().map(|one| field(one.name(), one.seen.clone(), one.new.clone())),
        );
        fields.extend((!edit.members.is_empty()).then(|| {
            field(MEMBERS, members(|one| one.seen.as_ref()), members(|one| one.new.as_ref()))
        }));
        if let Some(tombstone) = edit.tombstone.as_ref().filter(|_| edit.field(LIFECYCLE).is_some())
        {
            fields.push(field(
                TOMBSTONE,
                Value::Null,
                json!({ "reason": tombstone.reason, "relatedPids": tombstone.related }),
            ));
        }
        fields.extend(edit.unreadable.map(|[before, after]| field(UNREADABLE, before, after)));
        Self { entity_id: edit.id, kind: edit.kind, is_new: edit.seen.is_none(), fields }
    }
}

/// Nothing for a visitor, since the values that a suggestion would replace may be withheld.
pub async fn list_proposed_edits(
    reader: &Reader,
    proposal: &Proposal,
    slice: Slice,
) -> Result<Listed<ShownEdit>> {
    if !reader.caller.has(Role::Contributor) {
        return Ok(slice.cut(Vec::new(), 0));
    }
    let viewer = reader.viewer().await?;
    let view = reader.primary_view(&viewer);
    let all = proposed_edit::Entity::find()
        .filter(proposed_edit::Column::ProposalId.eq(&proposal.id))
        .filter(proposed_edit::Column::IsShown.eq(true));
    let Listed { items: rows, has_more, total } =
        slice.read(view.db, all, proposed_edit::Column::Seq, |row| row.seq).await?;
    let present =
        find::by_ids(view.db, &Vec::from_iter(rows.iter().map(|(_, row)| &row.entity_id))).await?;
    let owners = owner_ids(view.db, present.values().map(Arc::as_ref)).await?;
    let is_pending = matches!(proposal.status, Status::Open | Status::Returned);

    let mut items = Vec::with_capacity(rows.len());
    for (seq, row) in rows {
        let mut edit: StoredEdit = serde_json::from_str(&row.body)?;
        let entity = present.get(&edit.id).filter(|entity| !entity.is_undone());
        let fields =
            entity.filter(|entity| entity.tombstone.is_none() || edit.field(LIFECYCLE).is_some());
        let fields = fields.map(|entity| Fields::of(entity, &owners)).transpose()?;
        let is_void = if edit.seen.is_none() { entity.is_some() } else { fields.is_none() };
        let mut conflicts = Vec::from_iter(
            edit.fields
                .iter()
                .map(|field| fields.as_ref().is_some_and(|all| field.conflicts_with(all))),
        );
        if !edit.members.is_empty() {
            let has_conflict =
                check_members(view, entity.map(Arc::as_ref), &mut edit.members).await?;
            conflicts.extend((!edit.members.is_empty()).then_some(has_conflict));
        }
        let mut shown = ShownEdit::of(edit);
        for (field, has_conflict) in shown.fields.iter_mut().zip(conflicts) {
            field.has_conflict = is_pending && (is_void || has_conflict);
        }
        items.push((seq, shown));
    }
    Ok(Listed { items, has_more, total })
}

/// Takes out the changes to members that the caller does not see, and returns whether any other conflicts.
pub(super) async fn check_members(
    view: View<'_>,
    holder: Option<&Entity>,
    changes: &mut Vec<MemberChange>,
) -> Result<bool> {
    let ids = Vec::from_iter(changes.iter().map(|change| change.id.clone()));
    let entities = find::by_ids(view.db, &ids).await?;
    let is_hidden = |change: &MemberChange| {
        change.seen.is_some()
            && change.kind.is_some()
            && entities.get(&change.id).is_some_and(|entity| !view.viewer.sees(entity))
    };
    changes.retain(|change| !is_hidden(change));
    let Some(holder) = holder else { return Ok(false) };
    let rows = member::Entity::find()
        .filter(member::Column::HolderKey.eq(holder.key))
        .filter(member::Column::Id.among_strings(ids));
    let rows = HashMap::<_, _>::from_iter(
        rows.all(&view.db).await?.into_iter().map(|row| (row.id.clone(), row)),
    );
    Ok(changes.iter().any(|change| change.conflicts_with(rows.get(&change.id))))
}
