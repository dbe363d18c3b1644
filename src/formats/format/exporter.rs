//! The role of arranging written entities in files.

use fonds_entity::Kind;

use super::Mapper;
use crate::formats::{
    model::Entry,
    output::{Layout, Nesting, OutputFile, Unit},
};

pub trait Exporter: Mapper {
    /// Decides which entities an export puts into one [`Unit`].
    fn layout(&self) -> Layout;

    /// The files for one unit.
    fn lay_out(&self, unit: Unit) -> Vec<OutputFile>;

    /// For a format whose files have members inside their holders.
    fn nesting(&self, _: &Entry) -> Nesting {
        Nesting::default()
    }

    /// The kind that its file is a list of, if it is empty without any.
    fn item_kind(&self) -> Option<Kind> {
        (self.layout() == Layout::Rows).then_some(Kind::Record)
    }

    /// Whether the landing page of an entity links to an export in this format. By default it does
    /// where the layout has a file for that entity alone.
    fn offers_download(&self, kind: Kind, is_in_project: bool) -> bool {
        self.holds(kind)
            && match self.layout() {
                Layout::Projects => kind == Kind::Project,
                // An umbrella project is written into the file of each of its projects.
                Layout::ProjectsAndShared => {
                    kind == Kind::Project || (!is_in_project && kind != Kind::UmbrellaProject)
                }
                // The records of a project share one file.
                Layout::Entities => kind != Kind::Record,
                Layout::CollectionTrees => kind == Kind::Collection,
                Layout::Documents | Layout::Rows => true,
            }
    }
}
