//! The changes to a list as data, and how they are applied to a list that others may have changed since.

use std::collections::{HashMap, HashSet};

use fonds_entity::{Kind, tables::member, values::MemberDetails};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder};
use serde::{Deserialize, Serialize};

use crate::catalog::{
    Result,
    model::{Entity, Key, find},
    store::Db,
    write::{ResolvedMember, Write},
};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct MemberChange {
    pub id: String,
    /// None for an outside object.
    pub kind: Option<Kind>,
    pub seen: Option<Place>,
    pub new: Option<Place>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Place {
    pub index: usize,
    #[serde(flatten)]
    pub details: MemberDetails,
}

pub async fn list_of(db: Db<'_>, holder: Key) -> Result<Vec<member::Model>> {
    let rows = member::Entity::find().filter(member::Column::HolderKey.eq(holder));
    Ok(rows.order_by_asc(member::Column::Rank).all(&db).await?)
}

/// The members that leave, join, get other details, or change places with others that stay.
pub fn changes_between(seen: &[member::Model], new: &[member::Model]) -> Vec<MemberChange> {
    let [seen_at, new_at] = [seen, new]
        .map(|list| HashMap::<&str, usize>::from_iter(list.iter().map(|row| &*row.id).zip(0..)));
    let place =
        |list: &[member::Model], index: usize| Place { index, details: list[index].details() };
    let stays = |(from, row): (usize, &member::Model)| {
        new_at.get(&*row.id).filter(|to| new[**to].details() == seen[from].details()).copied()
    };
    let unchanged = longest_rising(&Vec::from_iter(seen.iter().enumerate().filter_map(stays)));
    let leaving = seen.iter().filter(|row| !new_at.contains_key(&*row.id));
    let placed =
        new.iter().enumerate().filter(|(index, _)| !unchanged.contains(index)).map(|(_, row)| row);
    let change = |row: &member::Model| MemberChange {
        id: row.id.clone(),
        kind: row.kind,
        seen: seen_at.get(&*row.id).map(|index| place(seen, *index)),
        new: new_at.get(&*row.id).map(|index| place(new, *index)),
    };
    leaving.chain(placed).map(change).collect()
}

/// The most numbers that stand in rising order. So moving one member changes only that one.
fn longest_rising(numbers: &[usize]) -> HashSet<usize> {
    let (mut ends, mut previous) = (Vec::<usize>::new(), Vec::with_capacity(numbers.len()));
    for (index, number) in numbers.iter().enumerate() {
        let length = ends.partition_point(|end| numbers[*end] < *number);
        previous.push(length.checked_sub(1).map(|last| ends[last]));
        match ends.get_mut(length) {
            Some(end) => *end = index,
            None => ends.push(index),
        }
    }
    std::iter::successors(ends.last().copied(), |index| previous[*index])
        .map(|index| numbers[index])
        .collect()
}

impl MemberChange {
    /// Whether the member has joined, left or got other details since, and not as this change would have it.
    pub fn conflicts_with(&self, present: Option<&member::Model>) -> bool {
        let present = present.map(|row| row.details().undated());
        [&self.seen, &self.new]
            .iter()
            .all(|place| place.as_ref().map(|place| place.details.undated()) != present)
    }
}

/// The first half of applying changes. It comes first for all lists, so that no cycle and no second umbrella
/// project arises in between. Returns the members to append, in order.
pub async fn take_out(
    write: &mut Write,
    holder: &Entity,
    present: Vec<member::Model>,
    changes: Vec<MemberChange>,
) -> Result<Vec<ResolvedMember>> {
    let changed = HashSet::<&str>::from_iter(changes.iter().map(|change| &*change.id));
    let (mut leaving, mut staying): (Vec<_>, Vec<_>) =
        present.into_iter().partition(|row| changed.contains(&*row.id));
    let mut joining = Vec::from_iter(
        changes.into_iter().filter_map(|change| Some((change.new?, change.id, change.kind))),
    );
    joining.sort_by_key(|(place, ..)| place.index);

    // Any list takes members at its end, so all that follows the first new place is appended anew.
    let start = joining.first().map_or(staying.len(), |(place, ..)| place.index.min(staying.len()));
    let displaced = staying.split_off(start);
    let unresolved = |id, kind, details| ResolvedMember { id, kind, details, entity: None };
    let mut rest = displaced.iter().map(|row| unresolved(row.id.clone(), row.kind, row.details()));
    let mut tail = Vec::new();
    for (Place { index, details }, id, kind) in joining {
        tail.extend(rest.by_ref().take(index.saturating_sub(start + tail.len())));
        tail.push(unresolved(id, kind, details));
    }
    tail.extend(rest);
    leaving.extend(displaced);
    write.remove_members(holder, leaving).await?;
    Ok(tail)
}

/// The second half. A member whose entity is not there waits for it, as after an import.
pub async fn append(
    write: &mut Write,
    holder: &Entity,
    mut members: Vec<ResolvedMember>,
) -> Result<()> {
    let ids = Vec::from_iter(
        members.iter().filter(|member| member.kind.is_some()).map(|member| &member.id),
    );
    let mut found = find::by_ids(write.db(), &ids).await?;
    for member in &mut members {
        member.entity =
            found.remove(&member.id).filter(|entity| Some(entity.kind()) == member.kind);
    }
    write.insert_members(holder, members, None).await
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::longest_rising;

    #[test]
    fn moving_one_member_leaves_the_others_unchanged() {
        assert_eq!(longest_rising(&[4, 0, 1, 2, 3]), HashSet::from([0, 1, 2, 3]));
        assert_eq!(longest_rising(&[1, 2, 0, 3]), HashSet::from([1, 2, 3]));
        assert!(longest_rising(&[]).is_empty());
    }
}
