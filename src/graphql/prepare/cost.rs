//! Works out what a flattened query would take if all its pages were full.

use async_graphql::{
    Pos, Positioned, Value as ConstValue,
    parser::types::{Field, Selection, SelectionSet},
    registry::{MetaField, MetaType},
};
use async_graphql_value::Value;

use super::{
    Refusal, Scope, Stage,
    arguments::{self, Arguments},
};
use crate::{
    catalog::{DEFAULT_PAGE_SIZE, Error},
    graphql::{
        execution::{
            List, Repeats, Size,
            response_limit::{
                FINISHED_FIELD_BYTES, RUNNING_FIELD_BYTES, VALUE_BYTES, WAITING_ITEM_BYTES,
            },
        },
        types::DEFAULT_ROLLUP_LENGTH,
    },
};

/// If a response can have more fields than this, they are counted as it grows.
const MANY_FIELDS: u64 = 20_000;
/// The same holds with more aliases than this, since each can repeat a long text.
const MANY_ALIASES: u64 = 8;
/// The assumed length of a list of types or fields.
const INTROSPECTION_LENGTH: u64 = 30;
/// The memory of an item of a page, with its entity.
const PAGE_ITEM_BYTES: usize = 2500;
/// While its field waits, an argument is held as a value, as a parameter, and in the loader's key.
const WAITING_COPIES: u64 = 3;
/// The memory of one selection in the parsed query.
const SELECTION_BYTES: u64 = 400;

#[derive(Clone, Copy, Default)]
struct Cost {
    entities: u64,
    fields: u64,
    aliases: u64,
    /// Arguments are copied for each object that they are applied to.
    argument_bytes: u64,
    selections: u64,
    /// What one object holds while its fields run, with the items of its lists still waiting.
    running_bytes: u64,
    running_argument_bytes: u64,
    /// The most fields in one item of a list whose length the query does not set.
    fields_per_item: u64,
}

impl Cost {
    fn combine(self, other: Self, by: fn(u64, u64) -> u64) -> Self {
        Self {
            entities: by(self.entities, other.entities),
            fields: by(self.fields, other.fields),
            aliases: by(self.aliases, other.aliases),
            argument_bytes: by(self.argument_bytes, other.argument_bytes),
            selections: self.selections.saturating_add(other.selections),
            running_bytes: by(self.running_bytes, other.running_bytes),
            running_argument_bytes: by(self.running_argument_bytes, other.running_argument_bytes),
            fields_per_item: self.fields_per_item.max(other.fields_per_item),
        }
    }
}

type Lists = Vec<(Pos, List)>;

/// What is gathered on the way through a query.
struct Found<'a> {
    lists: Lists,
    arguments: Arguments<'a>,
}

pub fn check(scope: Scope<'_>, root: &MetaType, set: &SelectionSet) -> Stage<Size> {
    let mut found = Found { lists: Lists::new(), arguments: Arguments::new(scope) };
    let (cost, limit) = (scope.cost(root, set, (1, None), &mut found)?, scope.limits.max_cost);
    if cost.entities > limit {
        return Err(Error::LimitExceeded(format!(
            "the query could give {} entities, as nested page sizes multiply, and the most is {limit}: ask for smaller pages, or raise --max-cost",
            cost.entities
        ))
        .into());
    }
    arguments::check_fit(cost.argument_bytes, scope.limits.max_response_bytes)?;
    let is_small = cost.fields <= MANY_FIELDS
        && cost.aliases <= MANY_ALIASES
        && cost.argument_bytes <= MANY_FIELDS * VALUE_BYTES as u64;
    let repeats = is_small.then(|| Repeats {
        copies: 1 + as_usize(cost.aliases),
        fields_per_entity: as_usize(cost.fields.div_ceil(cost.entities.max(1))),
        fields_per_item: as_usize(cost.fields_per_item),
    });
    Ok(Size {
        repeats,
        response_bytes: as_usize(cost.fields).saturating_mul(FINISHED_FIELD_BYTES),
        query_bytes: as_usize(cost.selections * SELECTION_BYTES),
        repeated_bytes: as_usize(found.arguments.repeated_bytes() * arguments::COPIES),
        lists: found.lists,
    })
}

fn as_usize(count: u64) -> usize {
    count.try_into().unwrap_or(usize::MAX)
}

impl<'a> Scope<'a> {
    /// The definition of a field, and the type that it gives or lists.
    pub(super) fn field_of<'t>(
        self,
        parent: &'t MetaType,
        name: &str,
    ) -> Option<(&'t MetaField, &'a MetaType)> {
        let field = parent.field_by_name(name)?;
        Some((field, self.registry.concrete_type_by_name(&field.ty)?))
    }

    /// The cost of a selection set that is applied to `objects` objects. `page` is the page size,
    /// if they are connections.
    fn cost(
        self,
        parent: &MetaType,
        set: &SelectionSet,
        (objects, page): (u64, Option<u64>),
        found: &mut Found<'a>,
    ) -> Stage<Cost> {
        set.items.iter().try_fold(Cost::default(), |total, item| {
            Ok(match &item.node {
                Selection::Field(field) => total.combine(
                    self.field_cost(parent, field, (objects, page), found)?,
                    u64::saturating_add,
                ),
                // An object is of one type only.
                Selection::InlineFragment(inline) => {
                    let name = inline.node.type_condition.as_ref().map(|name| &name.node.on.node);
                    let kind = name.and_then(|name| self.registry.types.get(name.as_str()));
                    let inner = &inline.node.selection_set.node;
                    total.combine(
                        self.cost(kind.unwrap_or(parent), inner, (objects, page), found)?,
                        u64::max,
                    )
                }
                Selection::FragmentSpread(_) => total,
            })
        })
    }

    fn field_cost(
        self,
        parent: &MetaType,
        field: &Positioned<Field>,
        (objects, page): (u64, Option<u64>),
        found: &mut Found<'a>,
    ) -> Stage<Cost> {
        let aliases = u64::from(field.node.alias.is_some());
        // A long alias weighs as much as many fields.
        let width = 1 + (field.node.response_key().node.len() / VALUE_BYTES) as u64;
        let mut own = Cost {
            fields: objects.saturating_mul(width),
            aliases,
            selections: 1,
            running_bytes: RUNNING_FIELD_BYTES as u64,
            ..Cost::default()
        };
        let Some((definition, kind)) = self.field_of(parent, &field.node.name.node) else {
            return Ok(own);
        };
        let copies = objects.min(self.limits.max_entities as u64);
        let arguments = found.arguments.check(definition, &field.node)?;
        own.argument_bytes = arguments.saturating_mul(copies);
        own.running_argument_bytes = WAITING_COPIES * arguments;
        own.running_bytes += own.running_argument_bytes;

        let (is_list, is_connection) =
            (definition.ty.starts_with('['), kind.name().ends_with("Connection"));
        let is_page = page.is_some() && matches!(definition.name.as_str(), "nodes" | "edges");
        let size = self.size(&field.node).map_err(|error| Refusal::at(field.pos, error))?;
        let length = match () {
            () if is_page => page,
            () if !is_list => None,
            () if parent.name().starts_with("__") => Some(INTROSPECTION_LENGTH),
            () if definition.args.contains_key("first") => {
                size.or(Some(DEFAULT_ROLLUP_LENGTH as u64))
            }
            () => size,
        };
        let objects = objects.saturating_mul(length.unwrap_or(1));
        let is_entity =
            kind.field_by_name("lifecycle").is_some() || matches!(kind.name(), "Node" | "_Entity");
        // An edge's node has been counted with its page.
        if is_page || (is_entity && !parent.name().ends_with("Edge")) {
            own.entities = objects;
        }
        let page = is_connection.then(|| size.unwrap_or(DEFAULT_PAGE_SIZE as u64));
        let mut inner = self.cost(kind, &field.node.selection_set.node, (objects, page), found)?;
        if is_list && length.is_none() {
            own.fields_per_item = inner.fields.div_ceil(objects.max(1)).max(1);
        }
        if is_list && kind.is_composite() {
            let item_bytes = as_usize(inner.running_bytes);
            let argument_bytes = as_usize(std::mem::take(&mut inner.running_argument_bytes));
            found.lists.push((
                field.node.name.pos,
                List { item_bytes, argument_bytes, has_known_length: length.is_some() },
            ));
            let item = if is_page { PAGE_ITEM_BYTES } else { WAITING_ITEM_BYTES };
            inner.running_bytes = length.unwrap_or(1).saturating_mul(item as u64);
        }
        Ok(own.combine(inner, u64::saturating_add))
    }

    /// How many items the field's arguments ask for.
    fn size(self, field: &Field) -> Result<Option<u64>, Error> {
        for (name, value) in &field.arguments {
            let (name, variable) = (name.node.as_str(), self.variable(&value.node));
            let length = match (name, &value.node, variable) {
                ("first" | "last", Value::Number(size), _)
                | ("first" | "last", _, Some(ConstValue::Number(size))) => {
                    let size =
                        size.as_i64().map(|size| size.clamp(i32::MIN.into(), i32::MAX.into()));
                    self.limits.page_size(name, size.and_then(|size| size.try_into().ok()))?
                }
                ("representations" | "inputs" | "updates", Value::List(items), _) => {
                    Some(items.len())
                }
                ("representations" | "inputs" | "updates", _, Some(ConstValue::List(items))) => {
                    Some(items.len())
                }
                _ => None,
            };
            if let Some(length) = length {
                return Ok(Some(length as u64));
            }
        }
        Ok(None)
    }

    fn variable(self, value: &Value) -> Option<&'a ConstValue> {
        if let Value::Variable(name) = value { self.variables.get(name) } else { None }
    }
}
