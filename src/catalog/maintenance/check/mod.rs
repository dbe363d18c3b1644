//! Recomputes all that the write path derives, with the write path's own code, and compares it
//! with what is stored. A check reads one snapshot and blocks no reader or writer. A repair is one write.

mod entities;
mod file;
mod lists;
mod rollups;

use std::{cell::Cell, fmt};

use fonds_entity::{Kind, tables::entity};
use sea_orm::{EntityTrait, QuerySelect};

use crate::catalog::{
    Error, Result,
    access::{Caller, Role, View, Viewer},
    derived::ALL_RECORDS,
    handle::Catalog,
    model::Key,
    operations::write_alone,
    store::{Db, Sql, Subquery, Transaction},
    write::Write,
};

/// In place of an entity, where all are concerned. No entity has this key.
const WHOLE_CATALOG: Key = ALL_RECORDS;

pub struct Difference {
    /// Such as ``dataset `letters` ``.
    subject: String,
    /// The kind of derived data.
    part: &'static str,
    detail: String,
}

impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}: {}", self.subject, self.part, self.detail)
    }
}

pub struct Checked {
    pub entities: u64,
    pub differences: u64,
}

struct Check<'a> {
    access: Access,
    today: String,
    /// None in an upgrade, where differences are expected, and neither told nor logged.
    report: Option<&'a dyn Fn(Difference)>,
    differences: Cell<u64>,
}

enum Access {
    ReadOnly(Box<(Transaction, Viewer)>),
    Repair(Box<Write>),
}

/// Calls `report` with each difference as it is found.
pub async fn check(
    catalog: &Catalog,
    caller: &Caller,
    repair: bool,
    report: &dyn Fn(Difference),
) -> Result<Checked> {
    caller.require(Role::Admin)?;
    let access = if repair {
        Access::Repair(Box::new(write_alone(catalog, caller).await?))
    } else {
        let snapshot = catalog.store.snapshot().await?;
        let viewer = Viewer::load(Db::Transaction(&snapshot), caller, &catalog.settings).await?;
        Access::ReadOnly(Box::new((snapshot, viewer.without_drafts())))
    };
    let mut check = Check {
        access,
        today: catalog.settings.today(),
        report: Some(report),
        differences: Cell::new(0),
    };
    // Each step builds on those before. Roll-ups are made to fit the members as they are stored,
    // so that the write path keeps them right while it repairs the members.
    check.file().await?;
    let entities = check.entities().await?;
    check.rollups().await?;
    check.rules().await?;
    check.indexes().await?;
    if let Access::Repair(write) = check.access {
        write.commit().await?;
    }
    Ok(Checked { entities, differences: check.differences.get() })
}

/// Rewrites all that follows from the entities' metadata, in a write that the caller commits.
pub async fn rederive(write: Write) -> Result<Write> {
    let (today, access) = (write.today().to_owned(), Access::Repair(Box::new(write)));
    let mut check = Check { access, today, report: None, differences: Cell::new(0) };
    check.entities().await?;
    check.rollups().await?;
    match check.access {
        Access::Repair(write) => Ok(*write),
        Access::ReadOnly(_) => Err(Error::internal("a repair has lost its write")),
    }
}

impl Check<'_> {
    fn view(&self) -> View<'_> {
        match &self.access {
            Access::ReadOnly(both) => View { db: Db::Transaction(&both.0), viewer: &both.1 },
            Access::Repair(write) => write.published_records(),
        }
    }

    fn db(&self) -> Db<'_> {
        self.view().db
    }

    fn repairing(&mut self) -> Option<&mut Write> {
        match &mut self.access {
            Access::ReadOnly(_) => None,
            Access::Repair(write) => Some(write),
        }
    }

    async fn report_difference(
        &self,
        key: Key,
        part: &'static str,
        detail: impl fmt::Display,
    ) -> Result<()> {
        let Some(report) = self.report else { return Ok(()) };
        let named =
            entity::Entity::find_by_id(key).only(entity::Column::Kind).column(entity::Column::Id);
        let subject = match self.db().tuples::<(Kind, String)>(named).await?.pop() {
            Some((kind, id)) => format!("{kind} `{id}`"),
            None if key == WHOLE_CATALOG => "the catalog".to_owned(),
            None => format!("the key {key}, which no entity has"),
        };
        self.differences.update(|count| count + 1);
        report(Difference { subject, part, detail: detail.to_string() });
        Ok(())
    }

    /// In a repair, runs the statements that put some entities right.
    async fn repair(
        &mut self,
        keys: Vec<Key>,
        statements: impl IntoIterator<Item = Sql>,
    ) -> Result<()> {
        let is_logged = self.report.is_some();
        let Some(write) = self.repairing().filter(|_| !keys.is_empty()) else { return Ok(()) };
        for statement in statements {
            write.db().execute(statement).await?;
        }
        write.log_repair(if is_logged { keys } else { Vec::new() }).await
    }
}
