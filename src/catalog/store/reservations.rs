//! Gives ranges of keys to writes that run side by side.
//!
//! A range is committed before it is used, so every reader knows which keys below the counter may still
//! appear. It is deleted by the commit of its write.

use std::ops::Range;

use fonds_entity::tables::reservation;
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};

use super::{
    Db, KeyRanges, Sql, Store,
    locks::{Lock, advisory_key, no_counter},
    sql,
};
use crate::catalog::Result;

impl Store {
    /// The first free range of this length that begins at least `ahead` keys after the counter, and not
    /// before `least`.
    pub async fn reserve(
        &self,
        owner: Lock,
        length: i64,
        ahead: i64,
        least: i64,
    ) -> Result<Range<i64>> {
        self.naming_holder(async {
            // A crash that loses this ends its write too, and that write's commit would have saved it.
            let begin = "BEGIN; SET LOCAL synchronous_commit = off; SELECT next_key, next_key FROM counter FOR UPDATE;
                SELECT first_key, next_key FROM reservation";
            let (transaction, found) = self.reserver().begin(begin).await?;
            let mut rows = found.rows.iter().map(|row| row.try_get_many_by_index::<(i64, i64)>());
            let ((next_key, _), mut taken) = (rows.next().ok_or_else(no_counter)??, KeyRanges::default());
            for row in rows {
                row.map(|(first, next)| taken.set(first..next, true))?;
            }
            let first = taken.first_gap(least.max(next_key + ahead), length);
            let insert = sql!(
                "WITH abandoned AS (DELETE FROM reservation WHERE pg_try_advisory_xact_lock({}))
                 INSERT INTO reservation VALUES ({}, {}, {})",
                advisory_key(sql!("owner")),
                first,
                first + length,
                owner
            );
            Db::Transaction(&transaction).execute(insert).await?;
            transaction.commit().await.map(|()| first..first + length)
        })
        .await
    }

    /// For a write that has not committed. It waits until that has been rolled back.
    pub async fn release(&self, owner: Lock) -> Result<()> {
        let delete = sql!(
            "{} AND (SELECT pg_advisory_xact_lock({})) IS NOT NULL",
            delete_reservations(owner),
            advisory_key(owner.into())
        );
        Db::Pool(&self.writer).execute(delete).await.map(drop)
    }
}

pub fn delete_reservations(owner: Lock) -> Sql {
    reservation::Entity::delete_many().filter(reservation::Column::Owner.eq(owner)).into()
}
