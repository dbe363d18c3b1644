//! Limits depth, aliases and the size to which fragments expand. async-graphql's validation expands
//! them without any bound, so this comes before it.

use std::collections::HashSet;

use async_graphql::{
    Name, Pos, Positioned,
    parser::types::{ExecutableDocument, Field, Selection, SelectionSet},
};
use async_graphql_value::Value;

use super::{Refusal, Stage};
use crate::{catalog::Error, graphql::execution::Limits};

const MAX_FRAGMENT_NESTING: usize = 64;

/// Each of these multiplies the answer by the size of the schema. No tool nests three.
const INTROSPECTION_LISTS: [&str; 4] = ["fields", "inputFields", "interfaces", "possibleTypes"];
const MAX_INTROSPECTION_LISTS: usize = 2;

/// With fragments written out, the arguments may take this many times `--max-query-bytes`.
const LITERAL_GROWTH: usize = 4;

/// How many times `--max-selections` a query may have, once the selections on each interface are
/// repeated for its object types.
const INTERFACE_GROWTH: usize = 8;

/// Bounds the work of a stage that repeats the selections on an interface for its object types.
#[derive(Default)]
pub struct Expansion {
    selections: usize,
    pub literals: Literals,
}

impl Expansion {
    pub fn add_selections(&mut self, count: usize, limits: &Limits) -> Stage<()> {
        self.selections += count;
        if self.selections > limits.max_selections.saturating_mul(INTERFACE_GROWTH) {
            let problem = "the query has too many fields once its interfaces are written out: split it, or raise --max-selections";
            return Err(Error::LimitExceeded(problem.to_owned()).into());
        }
        Ok(())
    }
}

/// The approximate size of the arguments so far. It is limited because each is compared and copied.
#[derive(Default)]
pub struct Literals(usize);

impl Literals {
    pub fn add(&mut self, field: &Positioned<Field>, limits: &Limits) -> Stage<()> {
        fn size(value: &Value) -> usize {
            2 + match value {
                Value::String(text) => text.len(),
                Value::Enum(name) | Value::Variable(name) => name.len(),
                Value::List(items) => items.iter().map(size).sum(),
                Value::Object(fields) => {
                    fields.iter().map(|(name, value)| name.len() + size(value)).sum()
                }
                _ => 0,
            }
        }
        self.0 += field.node.arguments.iter().map(|(_, value)| size(&value.node)).sum::<usize>();
        let what = "bytes of arguments once its fragments are written out";
        let remedy = "pass data as variables, or raise --max-query-bytes";
        at_most(
            limits.max_query_bytes.saturating_mul(LITERAL_GROWTH),
            self.0,
            field.pos,
            what,
            remedy,
        )
    }
}

struct Walk<'a> {
    document: &'a ExecutableDocument,
    limits: &'a Limits,
    selections: usize,
    aliases: usize,
    literals: Literals,
    /// The fragments that are being spread.
    open: Vec<&'a Name>,
    reached: HashSet<&'a Name>,
}

#[derive(Clone, Copy, Default)]
struct Depth {
    fields: usize,
    fragments: usize,
    /// None outside introspection.
    introspection_lists: Option<usize>,
}

pub fn check(document: &ExecutableDocument, limits: &Limits) -> Stage<()> {
    let (literals, open, reached) = Default::default();
    let mut walk = Walk { document, limits, selections: 0, aliases: 0, literals, open, reached };
    for (_, operation) in document.operations.iter() {
        walk.aliases = 0;
        walk.set(&operation.node.selection_set.node, Depth::default())?;
    }
    match document.fragments.iter().find(|(name, _)| !walk.reached.contains(name)) {
        Some((name, fragment)) => Err(Refusal::at(
            fragment.pos,
            Error::BadInput(format!("the fragment `{name}` is never used: remove it")),
        )),
        None => Ok(()),
    }
}

fn at_most(limit: usize, found: usize, place: Pos, what: &str, remedy: &str) -> Stage<()> {
    match found > limit {
        true => Err(Refusal::at(
            place,
            Error::LimitExceeded(format!("the query has more than {limit} {what}: {remedy}")),
        )),
        false => Ok(()),
    }
}

impl<'a> Walk<'a> {
    fn set(&mut self, set: &'a SelectionSet, depth: Depth) -> Stage<()> {
        set.items.iter().try_for_each(|item| self.selection(&item.node, item.pos, depth))
    }

    fn selection(&mut self, selection: &'a Selection, place: Pos, mut depth: Depth) -> Stage<()> {
        let Limits { max_selections, max_depth, max_aliases, .. } = *self.limits;
        self.selections += 1;
        let what = "fields and spreads once its fragments are written out";
        at_most(
            max_selections,
            self.selections,
            place,
            what,
            "split it, or raise --max-selections",
        )?;
        depth.fragments += usize::from(!matches!(selection, Selection::Field(_)));
        at_most(MAX_FRAGMENT_NESTING, depth.fragments, place, "nested fragments", "merge some")?;
        match selection {
            Selection::Field(field) => {
                let name = field.node.name.node.as_str();
                self.literals.add(field, self.limits)?;
                depth.fields += 1;
                self.aliases += usize::from(field.node.alias.is_some());
                depth.introspection_lists = match depth.introspection_lists {
                    Some(lists) => Some(lists + usize::from(INTROSPECTION_LISTS.contains(&name))),
                    None => matches!(name, "__schema" | "__type").then_some(0),
                };
                let lists = depth.introspection_lists.unwrap_or(0);
                at_most(
                    max_depth,
                    depth.fields,
                    place,
                    "levels",
                    "split it, or raise --max-depth",
                )?;
                let remedy = "split it, or raise --max-aliases";
                at_most(max_aliases, self.aliases, place, "aliases", remedy)?;
                let (what, remedy) = ("nested lists of introspection", "look types up by name");
                at_most(MAX_INTROSPECTION_LISTS, lists, place, what, remedy)?;
                self.set(&field.node.selection_set.node, depth)
            }
            Selection::InlineFragment(inline) => self.set(&inline.node.selection_set.node, depth),
            Selection::FragmentSpread(spread) => {
                let name = &spread.node.fragment_name.node;
                let Some(fragment) = self.document.fragments.get(name) else { return Ok(()) };
                if self.open.contains(&name) {
                    let cycle = format!("the fragment `{name}` spreads itself: break the cycle");
                    return Err(Refusal::at(place, Error::BadInput(cycle)));
                }
                self.reached.insert(name);
                self.open.push(name);
                self.set(&fragment.node.selection_set.node, depth)?;
                self.open.pop();
                Ok(())
            }
        }
    }
}
