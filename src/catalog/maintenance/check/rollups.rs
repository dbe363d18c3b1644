//! Checks the roll-ups: counts every entity into a scratch database, and compares the stored rows
//! with those. There can be as many rows as records, which is too many for memory.

use std::collections::BTreeMap;

use fonds_entity::tables::{entity, rollup};
use sea_orm::{EntityTrait, Value};

use super::Check;
use crate::catalog::{
    Result,
    derived::PendingRollups,
    model::{BATCH, Key, batch_after, find},
    resources::Scratch,
    store::{Db, Pool, Sql, sql},
};

const IDENTITY: &str = "container_key, facet, value, variant, gate";

type Identity = (Key, String, String, String, String);

/// What is stored, and what is expected.
type Pairs = BTreeMap<Identity, (Option<rollup::Model>, Option<rollup::Model>)>;

fn identity(row: &rollup::Model) -> Identity {
    (row.container_key, row.facet.clone(), row.value.clone(), row.variant.clone(), row.gate.clone())
}

fn tuple((container, facet, value, variant, gate): Identity) -> Sql {
    let texts = [facet, value, variant, gate].map(|text| Value::from(text).into());
    sql!("({}, {})", container, Sql::join(", ", texts))
}

impl Check<'_> {
    pub(super) async fn rollups(&mut self) -> Result<()> {
        let folder = Scratch::temporary()?;
        let pool = Pool::scratch(&folder.path().join("rollups.db"));
        let scratch = Db::Pool(&pool);
        self.count_into(scratch).await?;

        let mut after = None;
        while let stored = self.stored_after(after).await?
            && let Some(last) = stored.last()
        {
            after = Some(identity(last));
            let same = sql!(
                "SELECT r.rowid FROM (VALUES {}) v CROSS JOIN rollup r ON ({}) = (v.column1, v.column2, v.column3, v.column4, v.column5)",
                Sql::join(", ", stored.iter().map(identity).map(tuple)),
                Sql::text(IDENTITY)
            );
            self.compare(stored, take_expected(scratch, same).await?).await?;
        }
        let rest = sql!("SELECT rowid FROM rollup LIMIT {}", BATCH as i64);
        while let missing = take_expected(scratch, rest.clone()).await?
            && !missing.is_empty()
        {
            self.compare(Vec::new(), missing).await?;
        }
        Ok(())
    }

    async fn count_into(&self, scratch: Db<'_>) -> Result<()> {
        let table = sql!(
            "CREATE TABLE rollup ({}, body, records, entities, UNIQUE ({}))",
            Sql::text(IDENTITY),
            Sql::text(IDENTITY)
        );
        scratch.execute(table).await?;
        let (mut rollups, mut after) = (PendingRollups::default(), Key::MIN);
        while let batch = find::load(self.db(), batch_after(after, entity::Entity::find())).await?
            && let Some(last) = batch.last()
        {
            after = last.key;
            rollups.count(self.db(), &batch, 1, scratch).await?;
        }
        rollups.flush(scratch).await
    }

    async fn stored_after(&self, after: Option<Identity>) -> Result<Vec<rollup::Model>> {
        let later = after.map(|after| sql!("({}) > {}", Sql::text(IDENTITY), tuple(after)));
        let page = sql!(
            "SELECT * FROM rollup WHERE {} ORDER BY {} LIMIT {}",
            Sql::all(later),
            Sql::text(IDENTITY),
            BATCH as i64
        );
        self.db().models(page).await
    }

    async fn compare(
        &mut self,
        stored: Vec<rollup::Model>,
        expected: Vec<rollup::Model>,
    ) -> Result<()> {
        let mut pairs =
            Pairs::from_iter(stored.into_iter().map(|row| (identity(&row), (Some(row), None))));
        for row in expected {
            let pair = pairs.entry(identity(&row)).or_default();
            pair.1 = Some(row);
        }
        let (mut containers, mut statements, mut rows) = (Vec::new(), Vec::new(), Vec::new());
        for (line, (stored, expected)) in
            pairs.into_iter().filter(|(_, (stored, expected))| stored != expected)
        {
            self.report_difference(
                line.0,
                "roll-up",
                describe(&line, stored.as_ref(), expected.as_ref()),
            )
            .await?;
            containers.push(line.0);
            statements.push(sql!(
                "DELETE FROM rollup WHERE ({}) = {}",
                Sql::text(IDENTITY),
                tuple(line)
            ));
            rows.extend(expected);
        }
        statements.extend(Sql::inserts(rows, None));
        self.repair(containers, statements).await
    }
}

async fn take_expected(scratch: Db<'_>, rowids: Sql) -> Result<Vec<rollup::Model>> {
    scratch.models(sql!("DELETE FROM rollup WHERE rowid IN ({}) RETURNING *", rowids)).await
}

fn describe(
    (_, facet, value, variant, _): &Identity,
    stored: Option<&rollup::Model>,
    expected: Option<&rollup::Model>,
) -> String {
    let details = [value, variant].into_iter().filter(|text| !text.is_empty());
    let line = details.fold(facet.clone(), |line, text| format!("{line} `{text}`"));
    let counts = |row: &rollup::Model| format!("{} (records: {})", row.entities, row.records);
    match (stored, expected) {
        (None, _) => format!("{line} is missing"),
        (_, None) => format!("{line} does not belong"),
        (Some(stored), Some(expected)) if stored.body != expected.body => {
            format!("{line} reads {}, not {}", stored.body, expected.body)
        }
        (Some(stored), Some(expected)) => {
            format!("{line} counts {}, not {}", counts(stored), counts(expected))
        }
    }
}
