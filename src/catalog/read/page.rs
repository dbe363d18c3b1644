//! Reads a page, or the length, of one list for many parents in one statement.

use std::{collections::HashMap, sync::Arc};

use sea_orm::QueryResult;

use super::{
    Listing, Window,
    cursor::{Position, SortValue},
};
use crate::catalog::{
    Entity, Key, Result, View,
    store::{Sql, sql},
};

#[derive(Debug, Default)]
pub struct Page {
    pub hits: Vec<Hit>,
    pub has_previous: bool,
    pub has_next: bool,
}

#[derive(Clone, Debug)]
pub struct Hit {
    /// None for a member that has not arrived.
    pub entity: Option<Arc<Entity>>,
    pub membership: Option<Membership>,
    position: Position,
}

#[derive(Clone, Debug)]
pub struct Membership {
    pub id: String,
    pub index: i64,
    pub role: Option<String>,
}

impl Hit {
    pub fn cursor(&self, listing: &Listing) -> String {
        self.position.encode(listing)
    }

    fn from_row(row: &QueryResult, listing: &Listing) -> Result<Self> {
        let value = match listing.sorts_by_text() {
            true => SortValue::Text(row.try_get("", "sort_value")?),
            false => SortValue::Number(row.try_get("", "sort_value")?),
        };
        let has_entity = row.try_get::<Option<Key>>("", "key")?.is_some();
        let membership = || -> Result<_> {
            Ok(Membership {
                id: row.try_get("", "member_id")?,
                index: row.try_get("", "position")?,
                role: row.try_get("", "role")?,
            })
        };
        Ok(Self {
            entity: has_entity.then(|| Entity::from_row(row)).transpose()?,
            membership: listing.is_of_members().then(membership).transpose()?,
            position: Position(value, row.try_get("", "sort_key")?),
        })
    }
}

impl View<'_> {
    /// Stops reading once it has more than `room` hits.
    pub async fn pages(
        self,
        listing: &Listing,
        window: &Window,
        parents: &[Key],
        room: usize,
    ) -> Result<HashMap<Key, Page>> {
        let statement = self.page_statement(listing, window, parents).await?;
        let rows = self.db.rows(sql!("{} {}", statement, Sql::ceiling(room, parents))).await?;
        let mut pages: HashMap<Key, Page> =
            parents.iter().map(|&parent| (parent, Page::default())).collect();
        for row in &rows {
            pages
                .entry(row.try_get("", "parent_key")?)
                .or_default()
                .hits
                .push(Hit::from_row(row, listing)?);
        }
        for page in pages.values_mut() {
            page.hits.sort_unstable_by(|a, b| a.position.cmp(&b.position));
            if listing.order.descending != window.from_end {
                page.hits.reverse();
            }
            let has_more = page.hits.len() > window.size;
            page.hits.truncate(window.size);
            page.hits
                .iter_mut()
                .flat_map(|hit| &mut hit.entity)
                .for_each(|entity| self.viewer.redact(entity));
            if window.from_end {
                page.hits.reverse();
            }
            page.has_previous = if window.from_end { has_more } else { window.after.is_some() };
            page.has_next = if window.from_end { window.before.is_some() } else { has_more };
        }
        Ok(pages)
    }

    pub async fn counts(self, listing: &Listing, parents: &[Key]) -> Result<HashMap<Key, i64>> {
        let (preamble, source) = (listing.preamble(self, parents), listing.source(self).await?);
        let counts = sql!(
            "{} SELECT p.value, (SELECT COUNT(*) {}) FROM {}",
            preamble,
            source,
            Sql::table_of(parents)
        );
        Ok(self.db.tuples(counts).await?.into_iter().collect())
    }

    /// Reads one row more than the page holds, to learn whether there are more.
    async fn page_statement(
        self,
        listing: &Listing,
        window: &Window,
        parents: &[Key],
    ) -> Result<Sql> {
        let columns = || listing.sort_column().into_iter().chain([Sql::text(listing.key_column())]);
        let beyond = |Position(value, key): Position, upwards: bool| {
            let values =
                listing.sort_column().map(|_| value.into()).into_iter().chain([key.into()]);
            let comparison = Sql::text(if upwards { ">" } else { "<" });
            sql!("({}) {} ({})", Sql::join(", ", columns()), comparison, Sql::join(", ", values))
        };
        let ascending = !listing.order.descending;
        let bounds = [(&window.after, ascending), (&window.before, !ascending)];
        let direction = Sql::text(if ascending == window.from_end { "DESC" } else { "ASC" });
        let keys = sql!(
            "SELECT {} {} AND {} ORDER BY {} LIMIT {}",
            Sql::text(listing.key_column()),
            listing.source(self).await?,
            Sql::all(
                bounds
                    .into_iter()
                    .filter_map(|(position, upwards)| Some(beyond(position.clone()?, upwards)))
            ),
            Sql::join(", ", columns().map(|column| sql!("{} {}", column, direction.clone()))),
            window.size as i64 + 1
        );
        let (own_columns, rows) = if listing.is_of_members() {
            let members = Sql::join_each(sql!("{} m", listing.member_table()), "m.key", keys);
            (
                "m.key AS sort_key, m.id AS member_id, m.position, m.role",
                sql!("{} LEFT JOIN entity e ON e.key = m.entity_key", members),
            )
        } else {
            ("e.key AS sort_key", Sql::join_each(sql!("entity e"), "e.key", keys))
        };
        Ok(sql!(
            "{} SELECT p.value AS parent_key, {} AS sort_value, {}, e.* FROM {} {}",
            listing.preamble(self, parents),
            listing.sort_column().unwrap_or_else(|| sql!("e.key")),
            Sql::text(own_columns),
            Sql::table_of(parents),
            rows
        ))
    }
}
