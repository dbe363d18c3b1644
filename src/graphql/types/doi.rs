//! The types `Doi` and `DoiStatus`.

use async_graphql::SimpleObject;
use fonds_entity::tables::doi::{self, State};

use crate::catalog;

/// A DOI that has been registered here.
#[derive(SimpleObject)]
pub struct Doi {
    /// Such as `10.5072/4k7x2mq9c1bd`.
    doi: String,
    /// What DataCite has confirmed.
    state: State,
    /// Whether a server has yet to tell DataCite of a change.
    is_pending: bool,
    /// Why DataCite does not have it as it should: its refusal, an outage, an embargo, or what the entity lacks.
    objections: Option<String>,
}

impl From<doi::Model> for Doi {
    fn from(row: doi::Model) -> Self {
        Self {
            doi: row.name,
            state: row.state,
            is_pending: row.changes > row.changes_done,
            objections: row.objections,
        }
    }
}

/// Where an entity stands with DataCite.
#[derive(SimpleObject)]
pub struct DoiStatus {
    /// Its DOI, if one has been registered here.
    registration: Option<Doi>,
    /// What DataCite requires and it lacks. No metadata is sent until it has these.
    lacks: Vec<&'static str>,
}

impl From<catalog::DoiStatus> for DoiStatus {
    fn from(status: catalog::DoiStatus) -> Self {
        Self { registration: status.row.map(Doi::from), lacks: status.lacks }
    }
}
