//! Reads and writes the table `checkpoint`.

use std::str::FromStr;

use fonds_entity::tables::checkpoint;
use sea_orm::{ActiveValue::Set, EntityTrait, sea_query::OnConflict};

use crate::catalog::{
    Result,
    store::{Db, sql},
};

#[derive(Clone, Copy)]
pub enum Checkpoint {
    /// The format version that the derived data still has, until the upgrade has run.
    UpgradeFrom,
    /// When an upgrade last changed how entities are described, in milliseconds since 1970.
    UpgradedAt,
    /// The last day whose ends of embargoes are in the change log.
    EmbargoesLoggedUntil,
    /// The time of the last commit of a write that ran beside others.
    CommittedAt,
    /// The number of the last change to a proposal.
    ProposalChanges,
    /// The number of the last job.
    Jobs,
    /// The last entry of the change log for which DOIs have been marked as changed.
    DoisMarkedUntil,
}

impl Checkpoint {
    pub fn name(self) -> &'static str {
        match self {
            Self::UpgradeFrom => "upgradeFrom",
            Self::UpgradedAt => "upgradedAt",
            Self::EmbargoesLoggedUntil => "embargoesLoggedUntil",
            Self::CommittedAt => "committedAt",
            Self::ProposalChanges => "proposalChanges",
            Self::Jobs => "jobs",
            Self::DoisMarkedUntil => "doisMarkedUntil",
        }
    }

    pub async fn get<T: FromStr>(self, db: Db<'_>) -> Result<Option<T>> {
        let row = checkpoint::Entity::find_by_id(self.name()).one(&db).await?;
        Ok(row.and_then(|row| row.value.parse().ok()))
    }

    pub async fn set(self, db: Db<'_>, value: impl ToString) -> Result<()> {
        let row = checkpoint::ActiveModel {
            name: Set(self.name().to_owned()),
            value: Set(value.to_string()),
        };
        let replace = OnConflict::column(checkpoint::Column::Name)
            .update_column(checkpoint::Column::Value)
            .to_owned();
        checkpoint::Entity::insert(row).on_conflict(replace).exec_without_returning(&db).await?;
        Ok(())
    }

    /// Adds 1, and returns the number. The row stays locked until the commit, so numbers are in the order of commits.
    pub async fn increment(self, db: Db<'_>) -> Result<i64> {
        let next = sql!(
            "INSERT INTO checkpoint VALUES ({}, '1') ON CONFLICT (name)
             DO UPDATE SET value = CAST(CAST(checkpoint.value AS BIGINT) + 1 AS TEXT) RETURNING CAST(value AS BIGINT)",
            self.name()
        );
        Ok(db.tuples(next).await?.pop().unwrap_or(1))
    }

    pub async fn clear(self, db: Db<'_>) -> Result<()> {
        checkpoint::Entity::delete_by_id(self.name()).exec(&db).await?;
        Ok(())
    }
}
