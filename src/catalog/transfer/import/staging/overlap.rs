//! What the choice of a table's dataset needs to know of its rows.

use std::collections::HashMap;

use fonds_entity::Kind;
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder};

use super::{Staging, tables::item};
use crate::{
    catalog::{
        Result,
        store::{Compare, Sql, Subquery, sql},
    },
    formats::Entry,
};

impl Staging {
    /// The ids of a file's records in one batch.
    pub async fn record_ids(&self, file: usize, batch: i64) -> Result<Vec<String>> {
        let rows = item::Entity::find()
            .filter(item::Column::Kind.eq_const(Kind::Record))
            .filter(item::Column::Batch.eq(batch))
            .filter(item::Column::File.eq(file as i64))
            .order_by_asc(item::Column::Seq);
        self.db().tuples(rows.only(item::Column::Id)).await
    }

    /// What a file says under some ids.
    pub async fn entries(&self, file: usize, ids: Vec<&str>) -> Result<HashMap<String, Entry>> {
        let wanted = [item::Column::Id.among_strings(ids), item::Column::File.eq(file as i64)];
        let items = self.items(Sql::all(wanted)).await?;
        Ok(items.into_iter().map(|(staged, (entry, _))| (staged.item.id, entry)).collect())
    }

    /// An id of this file that an earlier one has for something else.
    pub async fn id_in_earlier_file(&self, file: usize) -> Result<Option<String>> {
        if file == 0 {
            return Ok(None);
        }
        let shared = sql!(
            "SELECT id FROM item WHERE file = {}
             AND EXISTS (SELECT 1 FROM item o WHERE o.id = item.id AND o.file < item.file AND o.hash <> item.hash) LIMIT 1",
            file as i64
        );
        Ok(self.db().tuples(shared).await?.pop())
    }
}
