//! The order of a list. A member has a rank, which leaves gaps so that cursors stay valid, and a
//! position, which is its index from 0.

use fonds_entity::tables::member;

use crate::catalog::{
    Error, Result,
    model::{Entity, Key},
    store::{Db, Sql, sql},
};

/// 1 if the member `m` with the entity `e` takes up an index, else 0.
const COUNTS: &str =
    "CASE WHEN e.lifecycle = 'tombstone' AND m.pinned_version IS NULL THEN 0 ELSE 1 END";

/// Between the ranks of neighbours. Cursors hold ranks, so these stay when a member is put between.
const RANK_GAP: i64 = 1 << 24;

/// A rank and a position.
pub type Place = (i64, i64);

/// Selects the `key` and the due `place` of a list's members from a rank on, the first being at `start`.
pub fn numbering(holder: Key, from: i64, start: i64) -> Sql {
    sql!(
        "SELECT m.key, {} + SUM({}) OVER (ORDER BY m.rank) - {} AS place
         FROM member m LEFT JOIN entity e ON e.key = m.entity_key WHERE m.holder_key = {} AND m.rank >= {}",
        start,
        Sql::text(COUNTS),
        Sql::text(COUNTS),
        holder,
        from
    )
}

/// The condition is about the member `m` and its entity `e`.
pub async fn members_where(
    db: Db<'_>,
    holder: &Entity,
    condition: Sql,
) -> Result<Vec<member::Model>> {
    let query = sql!(
        "SELECT m.* FROM member m LEFT JOIN entity e ON e.key = m.entity_key WHERE m.holder_key = {} AND {}",
        holder.key,
        condition
    );
    db.models(query).await
}

/// The last rank before another, and the position that follows it.
pub async fn last_before(db: Db<'_>, holder: Key, before: i64) -> Result<(Option<i64>, i64)> {
    let last = sql!(
        "SELECT m.rank, m.position + {} FROM member m LEFT JOIN entity e ON e.key = m.entity_key
         WHERE m.holder_key = {} AND m.rank < {} ORDER BY m.rank DESC LIMIT 1",
        Sql::text(COUNTS),
        holder,
        before
    );
    Ok(db.tuples(last).await?.pop().unwrap_or((None, 0)))
}

/// With the members that the caller may not see, and without tombstones.
pub async fn list_length(db: Db<'_>, holder: &Entity) -> Result<i64> {
    Ok(last_before(db, holder.key, i64::MAX).await?.1)
}

/// Returns the places for `count` new members.
pub async fn make_room(
    db: Db<'_>,
    holder: &Entity,
    index: Option<usize>,
    count: usize,
) -> Result<Vec<Place>> {
    let (last, length) = last_before(db, holder.key, i64::MAX).await?;
    let (index, count) =
        (index.map_or(length, |index| index.try_into().unwrap_or(i64::MAX)), count as i64);
    let places =
        |after: i64, step: i64| (0..count).map(|n| (after + (n + 1) * step, index + n)).collect();
    if index == length {
        return Ok(places(last.unwrap_or(0), RANK_GAP));
    }
    let displaced = sql!(
        "SELECT rank FROM member WHERE holder_key = {} AND position >= 0 AND position = {} ORDER BY rank LIMIT 1",
        holder.key,
        index
    );
    let Some(rank) = db.tuples::<i64>(displaced).await?.pop() else {
        return Err(Error::BadInput(format!(
            "{holder} has no index {index}: give one from 0 to {length}"
        )));
    };
    let room = (count + 1) * RANK_GAP;
    let after = last_before(db, holder.key, rank).await?.0.unwrap_or(rank - room);
    let shift = if rank - after > count { 0 } else { room };
    let later = sql!("WHERE holder_key = {} AND rank >= {}", holder.key, rank);
    db.execute(sql!(
        "UPDATE member SET rank = rank + {}, position = position + {} {}",
        shift,
        count,
        later.clone()
    ))
    .await?;
    if shift > 0 {
        // Former members move along, so that each earlier version keeps its order.
        db.execute(sql!("UPDATE former_member SET rank = rank + {} {}", shift, later)).await?;
    }
    Ok(places(after, (rank + shift - after) / (count + 1)))
}

/// Numbers a list anew from a rank on.
pub async fn renumber(db: Db<'_>, holder: Key, from: i64) -> Result<()> {
    let renumber = sql!(
        "UPDATE member SET position = n.place FROM ({}) n
         WHERE member.key = n.key AND member.position <> n.place AND member.position >= 0",
        numbering(holder, from, last_before(db, holder, from).await?.1)
    );
    db.execute(renumber).await.map(drop)
}
