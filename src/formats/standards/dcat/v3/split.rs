//! Takes a file apart: whatever a catalog or a series lists becomes an entity, and a member of it.
//!
//! The outermost lists are streamed. Nested catalogs and series wait until the end, without their
//! contents, since only then are all their members known.

use std::collections::{HashMap, HashSet};

use fonds_entity::{Kind, text::slug};
use serde_json::{Map, Value, json};

use super::{
    DcatUs3, IN_SERIES,
    class::{CATALOG_LISTS, Class, ROOT, SERIES_MEMBER, SLOTS, Slot},
    recognise::{is_catalog, is_entry},
    values::{identifier_of, text_in},
};
use crate::formats::{
    format::Emit,
    input::{Input, ReadError},
    json::{as_list, digest, text_at, text_of},
    model::{Envelope, Item, Links, Listed},
    standards::dcat::file::{Items, LIST, usable},
};

pub fn split(input: &Input, outline: &Value, emit: Emit<'_>) -> Result<Envelope, ReadError> {
    let shape = match outline {
        _ if is_catalog(outline) => "list",
        Value::Array(all) if all.iter().any(is_entry) => "bare",
        _ if is_entry(outline) => "lone",
        _ => {
            return Err(ReadError::Malformed(format!(
                "this is no catalog, which has a list of datasets under `{LIST}`, and no dataset"
            )));
        }
    };
    let named = usable(own_name(outline)).filter(|_| shape == "list");
    let items = Items::new(&DcatUs3, input, named, outline.get("publisher"), emit)?;
    let (mut splitter, mut root) = (Splitter::new(items), Lists::default());
    let mut catalog = json!({ LIST: [] });
    match shape {
        "list" => catalog = splitter.stream(input, outline, &mut root)?,
        "lone" => splitter.place(&mut root, CATALOG_LISTS[0], String::new(), input.whole()?)?,
        _ => drop(input.stream(&[""], &mut |_, index, json| {
            splitter.place(&mut root, CATALOG_LISTS[0], format!("/{index}"), json)
        })?),
    }
    splitter.finish(catalog, root, shape)
}

fn own_name(json: &Value) -> Option<String> {
    identifier_of(&json["identifier"]).or_else(|| text_at(json, "@id"))
}

/// Nested catalogs and series need no identifier, and are then known by their titles.
fn holder_name(json: &Value) -> Option<String> {
    let title = || Some(slug(&text_in(&json["title"])?)).filter(|title| !title.is_empty());
    text_of(json).or_else(|| own_name(json)).or_else(title)
}

/// What one catalog or series lists.
#[derive(Default)]
struct Lists {
    slots: Vec<Slot>,
    ids: HashSet<String>,
}

/// A nested catalog or a series.
struct Holder {
    item: Item,
    class: Class,
    /// None for a series that only its datasets describe.
    lists: Option<Lists>,
}

struct Splitter<'a> {
    items: Items<'a>,
    holders: Vec<Holder>,
    classes: HashMap<String, Class>,
    /// The id of each dataset by a hash of its content, since several lists may have it in full.
    copies: HashMap<String, String>,
    /// The ids by the identifiers and IRIs with which a list may refer to them.
    names: HashMap<String, String>,
    /// The names of the series that the catalog lists.
    listed_series: HashSet<String>,
    /// By its name, the index of each series among the holders.
    series: HashMap<String, usize>,
    /// By the name of a series, the ids of the datasets that say they are in it.
    mentions: HashMap<String, Vec<String>>,
}

impl<'a> Splitter<'a> {
    fn new(items: Items<'a>) -> Self {
        let (holders, classes, copies, names, listed_series, series, mentions) = Default::default();
        Self { items, holders, classes, copies, names, listed_series, series, mentions }
    }

    /// Returns the catalog without its lists. Each list has a pass of its own, so that ids do not
    /// depend on their order in the file.
    fn stream(
        &mut self,
        input: &Input,
        outline: &Value,
        root: &mut Lists,
    ) -> Result<Value, ReadError> {
        let keys = CATALOG_LISTS.map(|(key, _)| key);
        let is_filled = |key: &str| outline[key].get(0).is_some();
        let pass = |wanted: &str, each: &mut dyn FnMut(usize, Value) -> Result<(), ReadError>| {
            input.stream(&keys, &mut |key, index, json| {
                if key == wanted { each(index, json) } else { Ok(()) }
            })
        };
        let mut rest = Value::Null;
        for (key, _) in CATALOG_LISTS
            .into_iter()
            .filter(|(key, class)| *class == Class::Series && is_filled(key))
        {
            pass(key, &mut |_, json| {
                self.listed_series.extend(holder_name(&json));
                Ok(())
            })?;
        }
        for list @ (key, _) in CATALOG_LISTS {
            if key == LIST || is_filled(key) {
                let found = pass(key, &mut |index, json| {
                    self.place(root, list, format!("/{key}/{index}"), json)
                })?;
                if key == LIST {
                    rest = found;
                }
            }
            if is_filled(key) {
                remove_list(&mut rest, key);
            }
            self.take_list(&mut rest, "", list, root)?;
        }
        Ok(rest)
    }

    /// Moves the elements of a list out of its holder. An empty object stays in the place of a
    /// single one, so that it can be written without a list again.
    fn take_list(
        &mut self,
        holder: &mut Value,
        pointer: &str,
        list @ (key, _): (&str, Class),
        lists: &mut Lists,
    ) -> Result<(), ReadError> {
        match holder.get_mut(key) {
            Some(Value::Array(all)) if !all.is_empty() => {
                for (index, json) in std::mem::take(all).into_iter().enumerate() {
                    self.place(lists, list, format!("{pointer}/{key}/{index}"), json)?;
                }
                remove_list(holder, key);
            }
            Some(only) if only.is_object() => {
                let json = std::mem::replace(only, json!({}));
                self.place(lists, list, format!("{pointer}/{key}"), json)?;
            }
            _ => {}
        }
        Ok(())
    }

    fn place(
        &mut self,
        lists: &mut Lists,
        (key, usual): (&str, Class),
        pointer: String,
        json: Value,
    ) -> Result<(), ReadError> {
        let key = key.to_owned();
        if !json.is_object() && !json.is_array() {
            lists.slots.push(Slot { key, id: None, given: json });
            return Ok(());
        }
        let (class, names) =
            (Class::of_element(&json, usual), [own_name(&json), text_at(&json, "@id")]);
        let id = match class.kind() {
            Kind::Dataset => self.add_dataset(lists, pointer, json)?,
            _ => self.add_listed_holder(class, pointer, json)?,
        };
        for name in names.into_iter().flatten() {
            self.names.entry(name).or_insert_with(|| id.clone());
        }
        self.classes.insert(id.clone(), class);
        lists.ids.insert(id.clone());
        lists.slots.push(Slot { key, id: Some(id), given: Value::Null });
        Ok(())
    }

    fn add_dataset(
        &mut self,
        lists: &Lists,
        pointer: String,
        json: Value,
    ) -> Result<String, ReadError> {
        let hash = digest(&json);
        if let Some(id) = self.copies.get(&hash).filter(|id| !lists.ids.contains(*id)) {
            return Ok(id.clone());
        }
        let mut item = self.items.owned(Kind::Dataset, own_name(&json), pointer, json);
        self.take_series(&mut item);
        let id = item.id.clone();
        self.copies.entry(hash).or_insert_with(|| id.clone());
        self.items.emit(item).map(|()| id)
    }

    /// Makes a dataset a member of its series. It keeps its `inSeries` only if that could not be
    /// written again from them: if it has an IRI, another description, or another order.
    fn take_series(&mut self, dataset: &mut Item) {
        let given = &dataset.json[IN_SERIES];
        let (mut is_regular, mut last) = (given.get(0).is_some(), None);
        for (index, mention) in as_list(given).iter().enumerate() {
            let Some(name) = holder_name(mention) else {
                is_regular = false;
                continue;
            };
            let describes =
                mention.is_object() && Class::of_element(mention, Class::Series) == Class::Series;
            if describes && !self.series.contains_key(&name) && !self.listed_series.contains(&name)
            {
                let index = if given.is_array() { format!("/{index}") } else { String::new() };
                let pointer = format!("{}/{IN_SERIES}{index}", dataset.pointer);
                self.add_holder(Class::Series, pointer, mention.clone(), None);
            }
            let place = self.series.get(&name).copied();
            let known = place.and_then(|place| self.holders.get(place));
            is_regular &= place > last
                && known.is_some_and(|known| known.lists.is_none() && known.item.json == *mention);
            last = place;
            self.mentions.entry(name).or_default().push(dataset.id.clone());
        }
        if is_regular {
            remove_list(&mut dataset.json, IN_SERIES);
        }
    }

    fn add_listed_holder(
        &mut self,
        class: Class,
        pointer: String,
        mut json: Value,
    ) -> Result<String, ReadError> {
        let of_series = [(SERIES_MEMBER, Class::Dataset)];
        let mut lists = Lists::default();
        for &list in if class == Class::Series { &of_series[..] } else { &CATALOG_LISTS[..] } {
            self.take_list(&mut json, &pointer, list, &mut lists)?;
        }
        Ok(self.add_holder(class, pointer, json, Some(lists)))
    }

    fn add_holder(
        &mut self,
        class: Class,
        pointer: String,
        json: Value,
        lists: Option<Lists>,
    ) -> String {
        let (name, is_series) = (holder_name(&json), class == Class::Series);
        // A series may have the identifier of a dataset that stands for it.
        let prefix = if is_series { "series" } else { "catalog" };
        let own = name.as_ref().map(|name| format!("{prefix}/{name}"));
        if let Some(name) = name.filter(|_| is_series) {
            self.series.entry(name).or_insert(self.holders.len());
        }
        let item = self.items.owned(Kind::Collection, own, pointer, json);
        let id = item.id.clone();
        self.holders.push(Holder { item, class, lists });
        id
    }

    /// Finds the datasets that a list names by IRI. Returns a warning about any other plain value.
    fn resolve(&self, slots: &mut [Slot]) -> Option<String> {
        let is_dataset = |id: &&String| self.kind_of(id) == Kind::Dataset;
        for slot in slots.iter_mut().filter(|slot| slot.id.is_none()) {
            slot.id = slot
                .given
                .as_str()
                .and_then(|name| self.names.get(name.trim()))
                .filter(is_dataset)
                .cloned();
        }
        let Slot { key, given, .. } = slots.iter().find(|slot| slot.id.is_none())?;
        Some(format!(
            "its `{key}` has {given}, which is no dataset of this file, and is only kept for the export"
        ))
    }

    fn kind_of(&self, id: &str) -> Kind {
        self.classes.get(id).map_or(Kind::Dataset, |class| class.kind())
    }

    /// Whether the outermost catalog lists just what an export would put there by itself.
    fn is_usual(&self, slots: &[Slot], contained: &HashSet<String>) -> bool {
        slots.iter().all(|Slot { key, id, given }| {
            let class = id
                .as_ref()
                .filter(|id| !contained.contains(*id))
                .and_then(|id| self.classes.get(id));
            given.is_null() && class.and_then(|class| class.usual_list()) == Some(key.as_str())
        })
    }

    fn finish(
        mut self,
        catalog: Value,
        mut root: Lists,
        shape: &str,
    ) -> Result<Envelope, ReadError> {
        let (mut slots, mut contained, mut collections) = (Map::new(), HashSet::new(), Vec::new());
        for Holder { mut item, class, mut lists } in std::mem::take(&mut self.holders) {
            let warning = lists.as_mut().and_then(|lists| self.resolve(&mut lists.slots));
            item.warning = item.warning.or(warning);
            let listed =
                lists.iter().flat_map(|lists| &lists.slots).filter_map(|slot| slot.id.clone());
            let name = holder_name(&item.json).filter(|_| class == Class::Series);
            let mentioning = name.and_then(|name| self.mentions.remove(&name)).unwrap_or_default();
            let members = Vec::from_iter(listed.chain(mentioning));
            if let Some(lists) = lists {
                contained.extend(members.iter().cloned());
                slots.insert(item.id.clone(), json!(lists.slots));
            }
            let member =
                |id: String| Listed { kind: Some(self.kind_of(&id)), id, ..Listed::default() };
            item.implied.get_or_insert_default().members =
                Some(members.into_iter().map(member).collect());
            collections.push(item.id.clone());
            self.items.emit(item)?;
        }
        let warning = self.resolve(&mut root.slots);
        if !self.is_usual(&root.slots, &contained) {
            slots.insert(ROOT.to_owned(), json!(root.slots));
        }
        let outermost = collections.into_iter().filter(|id| !contained.contains(id));
        let members = Some(Listed::all(Kind::Collection, outermost).collect());
        let implied = Some(Links { members, ..Links::default() });
        let mut envelope = self.items.finish(catalog, implied, warning, shape)?;
        envelope.insert(SLOTS.to_owned(), slots.into());
        Ok(envelope)
    }
}

/// `dataset` is required, so that one is only emptied.
fn remove_list(holder: &mut Value, key: &str) {
    if let Some(holder) = holder.as_object_mut().filter(|_| key != LIST) {
        holder.shift_remove(key);
    }
}
