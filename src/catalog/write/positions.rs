//! The order of a list. A member has a rank, which leaves gaps so that cursors stay valid, and a
//! position, which is its index from 0.

use fonds_entity::{
    Kind,
    tables::{entity, former_member, member},
};
use sea_orm::{
    ColumnTrait, EntityTrait, QueryFilter, QueryOrder, Select,
    sea_query::{Expr, ExprTrait},
};

use crate::catalog::{
    Error, Result, Subject,
    model::{Entity, Key},
    read::is_numbered,
    store::{Compare, Db, Sql, sql},
};

/// 1 if the member `m` with the entity `e` takes up an index, else 0.
const COUNTS: &str =
    "CASE WHEN e.lifecycle = 'tombstone' AND m.pinned_version IS NULL THEN 0 ELSE 1 END";

/// Between the ranks of neighbours. Cursors hold ranks, so these stay when a member is put between.
const RANK_GAP: i64 = 1 << 24;

/// A rank and a position.
pub type Place = (i64, i64);

/// The members of a list. Conditions may be about `member` and about the member's `entity`.
pub fn members_of(holder: Key) -> Select<member::Entity> {
    member::Entity::find().left_join(entity::Entity).filter(member::Column::HolderKey.eq(holder))
}

/// Found by the ids of the projects, since a list may name one that has not arrived.
pub fn places_in_umbrellas(
    projects: impl IntoIterator<Item: AsRef<str>>,
) -> Select<member::Entity> {
    member::Entity::find()
        .filter(member::Column::HolderKind.eq_const(Kind::UmbrellaProject))
        .filter(member::Column::Kind.eq_const(Kind::Project))
        .filter(member::Column::Id.among_strings(projects))
}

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

pub async fn members_where(
    db: Db<'_>,
    holder: &Entity,
    condition: Expr,
) -> Result<Vec<member::Model>> {
    Ok(members_of(holder.key).filter(condition).all(&db).await?)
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

/// The length of a list. It includes the members that the caller may not see, and no tombstones.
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
    let displaced = member::Entity::find()
        .filter(member::Column::HolderKey.eq(holder.key))
        .filter(is_numbered(member::Entity).and(member::Column::Position.eq(index)))
        .order_by_asc(member::Column::Rank);
    let Some(member::Model { rank, .. }) = displaced.one(&db).await? else {
        return Err(Error::BadInput(format!(
            "{holder} has no index {index}: give one from 0 to {length}"
        ))
        .about(Subject::Index));
    };
    let room = (count + 1) * RANK_GAP;
    let after = last_before(db, holder.key, rank).await?.0.unwrap_or(rank - room);
    let shift = if rank - after > count { 0 } else { room };
    member::Entity::update_many()
        .col_expr(member::Column::Rank, Expr::col(member::Column::Rank).add(shift))
        .col_expr(member::Column::Position, Expr::col(member::Column::Position).add(count))
        .filter(member::Column::HolderKey.eq(holder.key))
        .filter(member::Column::Rank.gte(rank))
        .exec(&db)
        .await?;
    if shift > 0 {
        // Former members move along, so that each earlier version keeps its order.
        former_member::Entity::update_many()
            .col_expr(
                former_member::Column::Rank,
                Expr::col(former_member::Column::Rank).add(shift),
            )
            .filter(former_member::Column::HolderKey.eq(holder.key))
            .filter(former_member::Column::Rank.gte(rank))
            .exec(&db)
            .await?;
    }
    Ok(places(after, (rank + shift - after) / (count + 1)))
}

/// Works out the positions of a list again, from a rank on.
pub async fn renumber(db: Db<'_>, holder: Key, from: i64) -> Result<()> {
    let renumber = sql!(
        "UPDATE member SET position = n.place FROM ({}) n
         WHERE member.key = n.key AND member.position <> n.place AND member.position >= 0",
        numbering(holder, from, last_before(db, holder, from).await?.1)
    );
    db.execute(renumber).await.map(drop)
}
