//! Writes what is published into a folder, from one snapshot of the database and in flat memory.

mod convert;
mod documents;
mod files;
mod latimer;
mod renderings;
mod rows;
mod units;

use std::{
    collections::{BTreeMap, HashSet},
    path::Path,
    sync::Arc,
};

use fonds_entity::{
    Kind, Lifecycle,
    tables::{entity, member, source},
};
use renderings::render_all;
use sea_orm::{
    ColumnTrait, Condition, EntityTrait, QueryFilter, QueryOrder, QuerySelect, QueryTrait,
    sea_query::{Expr, IntoCondition, SelectStatement},
};

use crate::{
    catalog::{
        Error, Result,
        access::{Caller, Role, View, Viewer},
        handle::Catalog,
        model::{Entity, Key, find},
        reader::Reader,
        store::{Compare, Db},
        validation::Library,
    },
    formats::{ExportFormat, Format, Layout, Site},
    profiles::{Finding, Report},
};

#[derive(Debug, Default)]
pub struct Exported {
    /// Relative to the folder. The file of the entity that was asked for comes first.
    pub files: Vec<String>,
    pub entities: BTreeMap<Kind, u64>,
    pub report: Report,
}

struct Export<'a> {
    view: View<'a>,
    profiles: &'a Library,
    format: &'static dyn Format,
    folder: &'a Path,
    site: Site,
    /// The name of the installation.
    installation: &'a str,
    /// The agents and umbrella projects that are in some file already.
    written: HashSet<Key>,
    /// The ids of datasets that an import created for a source that has none. Exporting that source
    /// leaves them out again.
    omitted_datasets: HashSet<String>,
    /// Whether the project being written must state its list of collections.
    has_own_list: bool,
    /// The project being written, if it is still as a source in this format brought it.
    unchanged_project: Option<Key>,
    /// The paths written so far, in lower case, since some file systems ignore case.
    paths: HashSet<String>,
    outcome: Exported,
}

/// Whether an export holds what an entity contains, and not just that entity.
pub async fn is_bulk_export(
    catalog: &Catalog,
    caller: &Caller,
    format: ExportFormat,
    id: &str,
) -> Result<bool> {
    if matches!(format, ExportFormat::Rendering(_)) {
        return Ok(false);
    }
    let reader = Reader::new(catalog, caller.clone());
    let root = reader.view(&*reader.viewer().await?).by_id(id).await?;
    Ok(root.is_some_and(|root| !matches!(root.kind(), Kind::Record | Kind::Person)))
}

/// Exports one entity with all that goes with it, or else everything, as far as the caller may have it.
pub async fn export(
    catalog: &Catalog,
    caller: &Caller,
    format: ExportFormat,
    id: Option<&str>,
    site: Site,
    folder: &Path,
) -> Result<Exported> {
    if id.is_none() {
        caller.require(Role::Admin)?;
    }
    let snapshot = catalog.store.snapshot().await?;
    let db = Db::Transaction(&snapshot);
    let viewer = Viewer::load(db, caller, &catalog.settings).await?;
    let published = viewer.without_drafts();
    let view = View { db, viewer: &published };
    let asked = format;
    let format = match asked {
        ExportFormat::Whole(format) => format,
        ExportFormat::Workbook => ExportFormat::CSV,
        ExportFormat::Rendering(rendering) => {
            return render_all(view, rendering, id, (&site, catalog.name()), folder).await;
        }
    };
    let mut export = Export {
        view,
        profiles: &catalog.profiles,
        format,
        folder,
        site,
        installation: catalog.name(),
        written: HashSet::new(),
        omitted_datasets: HashSet::new(),
        has_own_list: false,
        unchanged_project: None,
        paths: HashSet::new(),
        outcome: Exported::default(),
    };

    let mut drafts = entity::Entity::find()
        .filter(entity::Column::Lifecycle.eq_const(Lifecycle::Draft))
        .filter(viewer.condition(entity::Entity));
    let mut root = None;
    if let Some(id) = id {
        let found = View { db, viewer: &viewer }
            .by_id(id)
            .await?
            .ok_or_else(|| Error::not_found("entity", id))?;
        drafts = drafts.filter(
            Condition::any()
                .add(entity::Column::ProjectKey.eq(found.key))
                .add(entity::Column::OwnerKey.eq(found.key)),
        );
        export.check_lifecycle(&found)?;
        root = Some(found);
    }
    match (format.layout(), root) {
        (Layout::Documents, root) => export.documents(root, &viewer).await?,
        (Layout::CollectionTrees, root) => export.latimer_core(root).await?,
        (_, root) if let Some(sheet) = format.spreadsheet() => {
            export.rows(sheet, asked, root).await?
        }
        (_, Some(root)) => export.entity(root).await?,
        (_, None) => export.everything().await?,
    }
    let drafts = drafts.select_only().expr(entity::Column::Key.count());
    let count: i64 = drafts.into_tuple().one(&db).await?.unwrap_or_default();
    if count > 0 && !format.has_lifecycle() {
        let message = format!("drafts are left out until they are published: {count}");
        export.outcome.report.notice(Finding::default(), "drafts", message);
    }
    Ok(export.outcome)
}

impl Export<'_> {
    fn check_lifecycle(&self, root: &Entity) -> Result<()> {
        let (state, remedy) = match root.lifecycle {
            _ if self.format.has_lifecycle() => return Ok(()),
            Lifecycle::Active => return Ok(()),
            Lifecycle::Draft => ("draft", "publish it first"),
            Lifecycle::Tombstone => ("tombstone", "read it over GraphQL"),
        };
        Err(Error::BadInput(format!(
            "{root} is a {state}, and {} cannot say so: {remedy}",
            self.format.name()
        )))
    }

    async fn entity(&mut self, root: Arc<Entity>) -> Result<()> {
        let (layout, name) = (self.format.layout(), self.format.name());
        if root.kind() == Kind::Project {
            return self.project(root, false).await;
        }
        if let Some(project) = root
            .project_key
            .filter(|_| layout != Layout::Entities || !self.format.holds(root.kind()))
        {
            let project = find::by_key(self.view.db, project).await?;
            return Err(Error::BadInput(format!(
                "{name} has no file for {root} alone: export its {project}"
            )));
        }
        let projects = self
            .select(Kind::Project, entity::Column::Key.in_subquery(member_keys(root.key)))
            .await?;
        let projects = if root.kind() == Kind::UmbrellaProject { projects } else { Vec::new() };
        let stands_alone = layout == Layout::Entities || projects.is_empty();
        if stands_alone {
            if layout == Layout::Projects || !self.format.holds(root.kind()) {
                return Err(Error::BadInput(format!(
                    "{name} has no file for {root} alone: export a project, or use the format dasch"
                )));
            }
            self.standalone(root.clone()).await?;
        }
        for project in projects {
            self.project(project, false).await?;
        }
        if stands_alone { Ok(()) } else { self.umbrella_if_needed(root).await }
    }

    async fn everything(&mut self) -> Result<()> {
        let mut projects = self.select(Kind::Project, Condition::all()).await?;
        // Agents that nothing refers to go with a project whose file need not equal a source.
        let sourced = source::Entity::find()
            .filter(source::Column::Format.eq(self.format.name()))
            .select_only()
            .column(source::Column::Id);
        let sourced: HashSet<String> =
            sourced.into_tuple().all(&self.view.db).await?.into_iter().collect();
        let can_host = |project: &Arc<Entity>| {
            !sourced.contains(&project.id)
                && !sourced.contains("")
                && self.format.layout() != Layout::Entities
        };
        let host = projects.iter().position(can_host).map(|index| projects.remove(index));
        for project in projects {
            self.project(project, false).await?;
        }
        if let Some(host) = host {
            self.project(host, true).await?;
        }
        for umbrella in self.select(Kind::UmbrellaProject, Condition::all()).await? {
            self.umbrella_if_needed(umbrella).await?;
        }
        self.leftovers().await
    }

    /// An umbrella project needs a file of its own if no project's has it, or for its collections.
    async fn umbrella_if_needed(&mut self, umbrella: Arc<Entity>) -> Result<()> {
        let owns_collections = !self
            .select(Kind::Collection, entity::Column::OwnerKey.eq(umbrella.key))
            .await?
            .is_empty();
        if owns_collections || !self.written.contains(&umbrella.key) {
            self.standalone(umbrella).await?;
        }
        Ok(())
    }

    /// The condition that the caller may see a row of `entity`, and that it is published.
    fn is_visible(&self) -> Expr {
        self.view.viewer.condition(entity::Entity)
    }

    /// The visible entities of a kind that meet a condition, oldest first.
    async fn select(&self, kind: Kind, condition: impl IntoCondition) -> Result<Vec<Arc<Entity>>> {
        let select = entity::Entity::find()
            .filter(entity::Column::Kind.eq_const(kind))
            .filter(condition)
            .filter(self.is_visible())
            .order_by_asc(entity::Column::Key);
        find::load(self.view.db, select).await
    }
}

/// A subquery for the keys of the entities that a container lists.
fn member_keys(holder: Key) -> SelectStatement {
    member::Entity::find()
        .filter(member::Column::HolderKey.eq(holder))
        .select_only()
        .column(member::Column::EntityKey)
        .into_query()
}
