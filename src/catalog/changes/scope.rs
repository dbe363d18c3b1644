//! The parts of the catalog that a cached result can depend on. A write outdates only the results
//! that depend on a part which it has changed.

use fonds_entity::Kind;
use sea_orm::ActiveEnum;

use super::log::{Action, TOUCHED};
use crate::catalog::model::{Entity, Key};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Scope {
    /// Every write changes this.
    All,
    /// A project, with its datasets and its records.
    Project(Key),
    /// Which projects, datasets or records there are. For the other kinds, also their fields.
    Kind(Kind),
}

impl Scope {
    /// What an entity's fields and its rights depend on.
    pub fn of(entity: &Entity) -> Self {
        match (entity.kind(), entity.project_key) {
            // An import can revive it in another project, and the log does not name the one it left.
            _ if entity.tombstone.is_some() => Self::All,
            (kind, Some(project)) if Self::is_by_project(kind) => Self::Project(project),
            (kind @ (Kind::Person | Kind::Organization | Kind::UmbrellaProject), _) => {
                Self::Kind(kind)
            }
            _ => Self::All,
        }
    }

    pub(in crate::catalog) fn is_by_project(kind: Kind) -> bool {
        matches!(kind, Kind::Project | Kind::Dataset | Kind::Record)
    }

    /// What an entry of the change log has changed, besides `All`.
    pub(super) fn changed_by(
        action: &str,
        kind: Kind,
        [project, left_project]: [Option<Key>; 2],
    ) -> impl Iterator<Item = Self> + use<> {
        let is_edit = action == TOUCHED || action == Action::Updated.to_value();
        // A move can take a record into an embargo, or out of one.
        let changes_kind = !is_edit || left_project.is_some() || !Self::is_by_project(kind);
        let projects = project.into_iter().chain(left_project).map(Self::Project);
        projects.chain(changes_kind.then_some(Self::Kind(kind)))
    }
}
