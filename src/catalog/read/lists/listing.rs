//! Says which entities a list holds and in what order, and turns that into SQL.
//!
//! In the SQL, `p.value` is the key of the list's parent, `e` the entity, and `m` its place in a
//! list of members.

use std::sync::Arc;

use fonds_entity::{
    Kind, Lifecycle,
    metadata::ReferenceKind,
    tables::{entity, member},
};
use sea_orm::{
    ColumnTrait, EntityTrait, QueryFilter,
    sea_query::{Expr, ExprTrait},
};

use super::{
    condition::Condition,
    containment::containers_inside,
    member::{MEMBER_COLUMNS, MemberCondition},
    walk::Walk,
};
use crate::catalog::{
    Error, Result,
    access::View,
    changes::Scope,
    derived::{Ranked, SearchText, with_entities},
    model::{BATCH, Entity, Key, LOCAL_ID, PART_OF, among_reference_kinds},
    store::{Alias, Sql, Subquery, sql},
};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Listing {
    /// None for all kinds.
    pub kind: Option<Kind>,
    pub relation: Relation,
    pub conditions: Vec<Condition>,
    pub order: Order,
    /// For a list of members, an earlier version of the parent.
    pub as_of: Option<i32>,
    /// For a list without a parent, what its entities must match.
    pub search: Option<Arc<SearchText>>,
}

/// How the entities of a list are related to its parent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    /// The list has no parent.
    All,
    /// The parent owns them directly.
    Owned,
    /// The parent is the project that owns them, at any depth.
    InProject,
    /// The parent lists them.
    Listed,
    /// The same, with outside objects and the members that have not arrived yet.
    Members,
    /// They are members of the parent or of other collections on a way from it.
    Walk(Walk),
    /// They are members of any collection. The list has no parent.
    AllMembers,
    /// They list the parent.
    Holding,
    /// The parent contains them, at any depth.
    Inside,
    /// They refer to the parent, an agent.
    Referring(ReferenceKind),
    /// The parent refers to them.
    Referred(ReferenceKind),
    /// They say that they are part of the parent, a dataset of their catalog.
    Parts,
    /// The parent says that it is part of them.
    Whole,
    /// They, or something that they own, refer to the parent in any way.
    Involving,
}

/// What to sort by.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum OrderField {
    /// The list's own order: that of its members, of relevance in a search, or else of creation.
    #[default]
    Position,
    Name,
    Id,
    Date,
    CreatedAt,
    UpdatedAt,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Order {
    pub field: OrderField,
    pub descending: bool,
}

impl Listing {
    pub fn new(kind: Option<Kind>, relation: Relation) -> Self {
        Self {
            kind,
            relation,
            conditions: Vec::new(),
            order: Order::default(),
            as_of: None,
            search: None,
        }
    }

    /// All that is in the parent at any depth and is no collection.
    pub fn leaves() -> Self {
        Self::new(None, Relation::Walk(Walk::ALL_LEVELS))
            .with([Condition::Member(MemberCondition::Leaf)])
    }

    pub fn with(mut self, conditions: impl IntoIterator<Item = Condition>) -> Self {
        self.conditions.extend(conditions);
        self
    }

    pub(super) fn is_of_members(&self) -> bool {
        matches!(
            self.relation,
            Relation::Listed | Relation::Members | Relation::Walk(_) | Relation::AllMembers
        )
    }

    /// Makes it the list of this parent, as of the parent's version, or says why it cannot be.
    pub fn of(mut self, parent: &Entity) -> Result<Self> {
        match self.relation {
            _ if !parent.is_past => {}
            Relation::Listed | Relation::Members => self.as_of = Some(parent.version),
            Relation::Inside | Relation::Walk(_) => {
                return Err(Error::BadInput(format!(
                    "version {} of {parent} has only its direct members: leave out `recursive` or the version",
                    parent.version
                )));
            }
            _ => {}
        }
        self.conditions.iter().try_for_each(|condition| condition.check_against(parent))?;
        Ok(self)
    }

    /// What decides which entities it holds, and their order.
    pub fn scope(&self, parent: Option<&Entity>) -> Scope {
        use OrderField::{CreatedAt, Id, Position};
        match (self.relation, self.kind, parent) {
            _ if self.search.is_some() || !self.conditions.is_empty() => Scope::All,
            (_, None | Some(Kind::Collection), _) => Scope::All,
            (Relation::Owned | Relation::InProject, _, Some(parent)) => Scope::of(parent),
            (Relation::All, Some(kind), _)
                if matches!(self.order.field, Position | CreatedAt | Id)
                    || !Scope::is_by_project(kind) =>
            {
                Scope::Kind(kind)
            }
            _ => Scope::All,
        }
    }

    /// Whether one page can take a pass over many rows, because no index gives the list in its order.
    pub(super) fn may_scan(&self) -> bool {
        use OrderField::{CreatedAt, Name, Position};
        let has_index = match (self.relation, self.order.field) {
            (Relation::All, _) => self.kind.is_some(),
            (Relation::Owned | Relation::InProject, Position | CreatedAt | Name) => true,
            (Relation::Listed | Relation::Members, Position) => self.as_of.is_none(),
            (Relation::Referring(_), Position | CreatedAt) => self.kind.is_none(),
            _ => !self.may_be_long(),
        };
        let is_by_id =
            |condition: &Condition| matches!(condition, Condition::Ids(ids) if ids.len() <= BATCH);
        !has_index || self.search.is_some() || !self.conditions.iter().all(is_by_id)
    }

    /// Whether it is all entities, or all of one kind. Counting those takes a pass over them.
    pub(super) fn is_whole(&self) -> bool {
        self.relation == Relation::All && self.conditions.is_empty() && self.search.is_none()
    }

    /// False for the lists that hold a few entities however large the catalog is.
    pub(super) fn may_be_long(&self) -> bool {
        !matches!(self.relation, Relation::Holding | Relation::Referred(_) | Relation::Whole)
    }

    pub(super) fn sorts_by_text(&self) -> bool {
        matches!(self.order.field, OrderField::Name | OrderField::Id | OrderField::Date)
    }

    /// Whether what has no date must be moved to the end. Its empty `date` is the lowest, which is
    /// right only for the descending order.
    pub(super) fn moves_undated(&self) -> bool {
        self.order == Order { field: OrderField::Date, descending: false }
    }

    /// Whether it is a search with the best match first. The database does not sort those.
    pub(super) fn is_ranked(&self) -> bool {
        self.search.is_some() && self.order.field == OrderField::Position
    }

    /// What is sorted by, where the key alone does not give the order.
    pub(super) fn sort_column(&self) -> Option<Sql> {
        let may_be_absent = self.is_of_members() && self.relation != Relation::Listed;
        Some(Sql::text(match self.order.field {
            OrderField::Position if self.relation == Relation::AllMembers => "m.key",
            OrderField::Position if self.is_of_members() => "m.rank",
            OrderField::Id if may_be_absent => "m.id",
            OrderField::Name if may_be_absent => "COALESCE(e.sort_name, '')",
            OrderField::Date if may_be_absent => "COALESCE(e.date, '')",
            OrderField::CreatedAt if self.is_of_members() => "COALESCE(m.entity_key, 0)",
            OrderField::UpdatedAt if may_be_absent => "COALESCE(e.updated_at, 0)",
            OrderField::Position | OrderField::CreatedAt => return None,
            OrderField::Id => "e.id",
            OrderField::Name => "e.sort_name",
            OrderField::Date => "e.date",
            OrderField::UpdatedAt => "e.updated_at",
        }))
    }

    /// Tells equal rows apart. It is a column of the table that the list is read from.
    pub(super) fn key_column(&self) -> &'static str {
        match self.relation {
            _ if self.is_of_members() => "m.key",
            Relation::Referring(_) => "t.entity_key",
            _ => "e.key",
        }
    }

    pub(super) fn member_table(&self) -> Sql {
        Sql::text(if self.as_of.is_some() { "past" } else { "member" })
    }

    /// What a statement about this list must start with.
    pub(super) fn preamble(&self, view: View<'_>, parents: &[Key]) -> Sql {
        if let Some(version) = self.as_of.map(i64::from) {
            let (columns, holders) =
                (Sql::text(MEMBER_COLUMNS), Sql::among_keys(parents.iter().copied()));
            return sql!(
                "WITH past AS (SELECT u.*, 'collection' AS holder_kind, ROW_NUMBER() OVER (PARTITION BY holder_key ORDER BY rank) - 1 AS position FROM (
                   SELECT {} FROM member WHERE holder_key {} AND since <= {} UNION ALL
                   SELECT {} FROM former_member WHERE holder_key {} AND since <= {} AND until > {}) u)",
                columns.clone(), holders.clone(), version, columns, holders, version, version
            );
        }
        if self.relation != Relation::Inside {
            return Sql::default();
        }
        containers_inside(view, Sql::table_of(parents))
    }

    /// `FROM … WHERE …` for the rows of one parent that the caller may see.
    pub(super) async fn source(&self, view: View<'_>) -> Result<Sql> {
        let join = Sql::then_join;
        let parent = || Expr::col(("p", "value"));
        let parent_id = || sql!("(SELECT id FROM entity WHERE key = p.value)");
        let of_kind =
            |column| Sql::all(self.kind.map(|kind| sql!("{} = {}", Sql::text(column), kind)));
        // Concatenating keeps SQLite from walking all entities of a kind to find a few.
        let among =
            |keys: Sql| sql!("entity e WHERE e.key IN ({}) AND {}", keys, of_kind("e.kind || ''"));
        let in_catalog = |own: &'static str, theirs: &'static str| {
            among(sql!(
                "SELECT x.key FROM term a {} term t ON t.field = {} AND t.value = a.value {} entity x ON x.key = t.entity_key
                 WHERE a.entity_key = p.value AND a.field = {} AND x.project_key = (SELECT project_key FROM entity WHERE key = p.value)",
                join(), theirs, join(), own
            ))
        };
        let from = match self.relation {
            Relation::Parts => in_catalog(LOCAL_ID, PART_OF),
            Relation::Whole => in_catalog(PART_OF, LOCAL_ID),
            Relation::All => match &self.search {
                Some(_) if let Some(hits) = self.known_hits() => {
let keys = Vec::from_iter(hits.iter().map(|(_, key)| *key));
                    let keys = sql!("SELECT p.value AS key FROM {}", Sql::table_of(&keys));
                    sql!("{} WHERE TRUE", with_entities(keys))
                }
                Some(search) => {
                    sql!("{} WHERE TRUE", with_entities(search.matches(view).await?))
                }
                None => sql!("entity e WHERE {}", of_kind("e.kind")),
            },
            Relation::Owned => sql!("entity e WHERE e.owner_key = p.value AND {}", of_kind("e.kind")),
            Relation::InProject => sql!("entity e WHERE e.project_key = p.value AND {}", of_kind("e.kind")),
            Relation::AllMembers => sql!(
                "member m {} entity c ON c.key = m.holder_key LEFT JOIN entity e ON e.key = m.entity_key WHERE m.holder_kind = 'collection' AND {}",
                join(),
                view.viewer.condition("c")
            ),
            Relation::Listed | Relation::Members | Relation::Walk(_) => sql!(
                "{} m {} entity e ON e.key = m.entity_key WHERE m.holder_key = p.value AND {}",
                self.member_table(),
                if self.relation == Relation::Listed { join() } else { sql!("LEFT JOIN") },
                of_kind("m.kind")
            ),
            Relation::Holding => {
                let places = member::Entity::find().filter(member::Column::EntityKey.into_expr().eq(parent()));
                among(places.only(member::Column::HolderKey).into())
            }
            Relation::Inside => among(self.inside()),
            Relation::Referring(reference_kind) => sql!(
                "term t {} entity e ON e.key = t.entity_key WHERE t.field = {} AND t.value = {} AND {}",
                join(),
                reference_kind.code(),
                parent_id(),
                of_kind("e.kind")
            ),
            Relation::Referred(reference_kind) => {
                let agents = view.db.find_linked(entity::Agents(reference_kind), |key| key.eq(parent()));
                among(agents.only(entity::Column::Key).into())
            }
            Relation::Involving => among(sql!(
                "SELECT COALESCE(x.project_key, x.key) FROM term t {} entity x ON x.key = t.entity_key
                 WHERE t.field {} AND t.value = {} AND {}",
                join(),
                among_reference_kinds(),
                parent_id(),
                view.viewer.condition("x")
            )),
        };
        Ok(sql!("FROM {} AND {}", from, self.filter(view).await?))
    }

    /// Those of a search, if this request has gone through them already.
    pub(super) fn known_hits(&self) -> Option<Ranked> {
        self.search.as_ref()?.found.hits((self.kind, &self.conditions))
    }

    /// Whether the caller sees a row, and it meets the conditions.
    pub(super) async fn filter(&self, view: View<'_>) -> Result<Sql> {
        // Tombstones show where they are asked for, and among the members of an earlier version.
        let with_tombstones = self.as_of.is_some()
            || self.conditions.contains(&Condition::Lifecycle(Lifecycle::Tombstone));
        let is_seen = match (self.is_of_members(), with_tombstones) {
            (true, true) => {
                "m".column(member::Column::EntityKey).is_null().or(view.viewer.readable("e"))
            }
            (true, false) => view.viewer.member_condition("m", "e"),
            (false, true) => view.viewer.readable("e"),
            (false, false) => view.viewer.condition("e"),
        };
        let mut conditions = vec![Sql::from(is_seen)];
        for condition in &self.conditions {
            conditions.push(condition.to_sql(view, self.kind).await?);
        }
        Ok(Sql::all(conditions))
    }

    /// The members of the containers in `inside`, and the datasets and records that those own.
    fn inside(&self) -> Sql {
        let found_by = |key, table, link| {
            let of_kind = Sql::all(self.kind.map(|kind| sql!("x.kind = {}", kind)));
            let [key, table, link] = [key, table, link].map(Sql::text);
            sql!(
                "SELECT x.{} FROM inside i {} {} x ON x.{} = i.key AND {} WHERE i.root = p.value",
                key,
                Sql::then_join(),
                table,
                link,
                of_kind
            )
        };
        let mut ways = vec![found_by("entity_key", "member", "holder_key")];
        if matches!(self.kind, Some(Kind::Record | Kind::Dataset)) {
            ways.extend([
                found_by("key", "entity", "project_key"),
                found_by("key", "entity", "owner_key"),
            ]);
        }
        Sql::join(" UNION ALL ", ways)
    }
}
