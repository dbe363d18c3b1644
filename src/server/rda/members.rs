//! The operations on single members.

use std::{collections::HashMap, sync::Arc};

use fonds_entity::{Kind, values::MemberDetails};
use serde_json::Value;

use super::call::{Call, all_readable, number};
use crate::{
    catalog::{
        self, Condition, Edit, Entity, Error, Hit, Listing, Member, MemberCondition, MemberEdit,
        NewMember, Relation, Result, Target, Window, repeatable,
    },
    formats::{Listed, Rda},
};

const OWN: [&str; 5] = ["id", "location", "description", "datatype", "ontology"];
const MAPPINGS: [&str; 4] = ["role", "index", "dateAdded", "dateUpdated"];

/// A member as JSON. Values that it lacks are filled in from its entity.
fn as_shown(call: &Call<'_>, member: &Member, holder: Option<&Arc<Entity>>) -> Listed {
    let details = MemberDetails {
        location: Some(member.location(&call.site)),
        description: member.description(),
        datatype: member.datatype().map(str::to_owned),
        ..member.details.clone()
    };
    let index =
        member.index.filter(|_| holder.is_some_and(|holder| holder.capabilities().is_ordered));
    Listed { id: member.id.clone(), kind: None, details, index }
}

/// Members as JSON, each with the id of its collection. `known` is a collection that need not be
/// looked up.
pub async fn show(
    call: &Call<'_>,
    hits: &[Hit],
    known: Option<&Arc<Entity>>,
) -> Result<Vec<(Value, String)>> {
    let members: Vec<_> = hits.iter().filter_map(Hit::member).collect();
    let others = members
        .iter()
        .map(|member| member.holder)
        .filter(|key| known.is_none_or(|known| known.key != *key));
    let mut holders = call.view().by_keys(others.collect()).await?;
    holders.extend(known.map(|known| (known.key, known.clone())));
    let one = |member: &Member| {
        let holder = holders.get(&member.holder);
        (
            Rda::write_member(&as_shown(call, member, holder)),
            holder.map(|holder| holder.id.clone()).unwrap_or_default(),
        )
    };
    Ok(members.iter().map(one).collect())
}

/// In the order of the ids.
async fn find(call: &Call<'_>, collection: &Arc<Entity>, ids: &[String]) -> Result<Vec<Listed>> {
    let listing = Listing::new(None, Relation::Members)
        .with([Condition::Member(MemberCondition::Id(ids.to_vec()))]);
    let page = catalog::read_page(
        call.view(),
        &listing.of(collection)?,
        &Window::first(ids.len()),
        collection.key,
    )
    .await?;
    let found = page
        .hits
        .iter()
        .filter_map(Hit::member)
        .map(|member| (member.id.clone(), as_shown(call, &member, Some(collection))));
    let mut found: HashMap<_, _> = found.collect();
    ids.iter().map(|id| found.remove(id).ok_or_else(|| collection.no_such_member(id))).collect()
}

async fn find_one(call: &Call<'_>, collection: &Arc<Entity>, id: &str) -> Result<Listed> {
    Ok(find(call, collection, &[id.to_owned()]).await?.pop().unwrap_or_default())
}

pub fn read(pointer: &str, json: &Value) -> Result<Listed> {
    let (member, remarks) = Rda::read_member(json);
    all_readable(pointer, remarks).map(|()| member)
}

fn index_of(member: &Listed) -> Result<Option<usize>> {
    let negative = |_| {
        Error::BadInput(format!("the `index` of `{}` is below 0: indexes count from 0", member.id))
    };
    member.index.map(usize::try_from).transpose().map_err(negative)
}

pub fn new_member(member: Listed) -> Result<NewMember> {
    if member.id.is_empty() {
        return Err(Error::BadInput("a member has no `id`: give each one".to_owned()));
    }
    Ok(NewMember { index: index_of(&member)?, id: member.id, details: member.details })
}

/// A 404 would say that the path's collection is missing.
pub fn about_the_body(error: Error) -> Error {
    match error.plain() {
        Error::NotFound(problem) => Error::BadInput(problem),
        other => other,
    }
}

async fn save(
    call: &Call<'_>,
    collection: &Entity,
    members: Vec<MemberEdit>,
) -> Result<Arc<Entity>> {
    let target = Target::Existing { id: collection.id.clone(), expected_version: None };
    let saved = catalog::save(
        call.catalog,
        &call.caller,
        vec![Edit { members, ..Edit::new(Kind::Collection, target) }],
    )
    .await?;
    saved
        .into_iter()
        .next()
        .ok_or_else(|| Error::internal("a change of members gave no collection"))
}

pub async fn add(call: &Call<'_>) -> Result<Value> {
    let collection = call.target().await?;
    let members = call.objects()?.into_iter().map(|(pointer, json)| {
        new_member(read(&pointer, &json)?)
            .map_err(|error| if pointer.is_empty() { error } else { error.at(pointer) })
    });
    let members = members.collect::<Result<Vec<_>>>()?;
    let ids: Vec<_> = members.iter().map(|member| member.id.clone()).collect();
    let collection =
        save(call, &collection, vec![MemberEdit::Add(members)]).await.map_err(about_the_body)?;
    Ok(find(call, &collection, &ids).await?.iter().map(Rda::write_member).collect())
}

pub async fn replace(call: &Call<'_>) -> Result<Value> {
    let (collection, index) = (call.target().await?, number("index", call.path("index"))?);
    let member = new_member(read("", &call.object()?)?)?;
    let id = member.id.clone();
    let collection = save(call, &collection, vec![MemberEdit::Replace(index, Box::new(member))])
        .await
        .map_err(about_the_body)?;
    Ok(Rda::write_member(&find_one(call, &collection, &id).await?))
}

pub async fn get(call: &Call<'_>) -> Result<Value> {
    Ok(Rda::write_member(&find_one(call, &call.collection().await?, call.path("mid")).await?))
}

pub async fn remove(call: &Call<'_>) -> Result<Value> {
    let removal = MemberEdit::Remove(vec![call.path("mid").to_owned()]);
    save(call, &*call.target().await?, vec![removal]).await.map(|_| Value::Null)
}

/// Stores only what differs from the member as it is shown.
async fn change(call: &Call<'_>, wanted: impl FnOnce(Value) -> Result<Value>) -> Result<Value> {
    let collection = call.target().await?;
    let shown = find_one(call, &collection, call.path("mid")).await?;
    let wanted = Listed { id: shown.id.clone(), ..read("", &wanted(Rda::write_member(&shown))?)? };
    let moved = index_of(&wanted)?.filter(|_| wanted.index != shown.index);
    let (id, shown, wanted) = (shown.id, shown.details, wanted.details);
    let patch = move |stored: &mut MemberDetails| {
        fn set<T: PartialEq>(stored: &mut T, shown: T, wanted: T) {
            if shown != wanted {
                *stored = wanted;
            }
        }
        set(&mut stored.role, shown.role, wanted.role);
        set(&mut stored.location, shown.location, wanted.location);
        set(&mut stored.description, shown.description, wanted.description);
        set(&mut stored.datatype, shown.datatype, wanted.datatype);
        set(&mut stored.ontology, shown.ontology, wanted.ontology);
        set(&mut stored.extras, shown.extras, wanted.extras);
        set(&mut stored.date_added, shown.date_added, wanted.date_added.or(shown.date_added));
        set(
            &mut stored.date_updated,
            shown.date_updated,
            wanted.date_updated.or(shown.date_updated),
        );
    };
    let edits = [MemberEdit::Update(id.clone(), repeatable(patch))]
        .into_iter()
        .chain(moved.map(|index| MemberEdit::Move(id.clone(), index)));
    let collection = save(call, &collection, edits.collect()).await?;
    Ok(Rda::write_member(&find_one(call, &collection, &id).await?))
}

pub async fn update(call: &Call<'_>) -> Result<Value> {
    change(call, |shown| {
        let given = call.object()?;
        let Listed { id, details, .. } = read("", &given)?;
        match (id.is_empty() || id == call.path("mid"), details.location) {
            (false, _) => Err(Error::BadInput(format!(
                "`id` is not {}: an id cannot be changed",
                shown["id"]
            ))),
            (_, None) => {
                Err(Error::BadInput("`location` is missing: give the whole member".to_owned()))
            }
            _ => Ok(given),
        }
    })
    .await
}

/// The object in a member item that has the path's property, and its name there.
fn property<'a>(call: &'a Call<'_>, member: &'a mut Value) -> Result<(&'a mut Value, &'a str)> {
    let asked = call.path("property");
    let name = asked.strip_prefix("mappings.").or(asked.strip_prefix("mappings/")).unwrap_or(asked);
    if MAPPINGS.contains(&name) {
        Ok((&mut member["mappings"], name))
    } else if OWN.contains(&name) || member.get(name).is_some() {
        Ok((member, name))
    } else {
        Err(no_such_property(call))
    }
}

fn no_such_property(call: &Call<'_>) -> Error {
    Error::NotFound(format!(
        "the member `{}` has no property `{}`",
        call.path("mid"),
        call.path("property")
    ))
}

pub async fn get_property(call: &Call<'_>) -> Result<Value> {
    let member = get(call).await?;
    let is_set =
        property(call, &mut member.clone()).map(|(object, name)| object.get(name).is_some())?;
    if is_set { Ok(member) } else { Err(no_such_property(call)) }
}

/// The value may come as JSON or as bare text.
pub async fn update_property(call: &Call<'_>) -> Result<Value> {
    change(call, |mut member| {
        let text = str::from_utf8(&call.body)
            .map_err(|_| Error::BadInput("the body is not UTF-8".to_owned()))?;
        match property(call, &mut member)? {
            (_, "id") => {
                return Err(Error::Forbidden(
                    "`id` cannot be changed: add the member anew".to_owned(),
                ));
            }
            (object, name) if name != "mappings" && !text.trim_start().starts_with('"') => {
                object[name] = text.into()
            }
            (object, name) => object[name] = call.json()?,
        }
        Ok(member)
    })
    .await
}

pub async fn delete_property(call: &Call<'_>) -> Result<Value> {
    let cleared = change(call, |mut member| match property(call, &mut member)? {
        (_, name @ ("id" | "location" | "index" | "dateAdded" | "dateUpdated")) => {
            Err(Error::Forbidden(format!(
                "`{name}` is required or is kept by the service, and cannot be deleted"
            )))
        }
        (object, name) => match object.as_object_mut().and_then(|object| object.shift_remove(name))
        {
            Some(_) => Ok(member),
            None => Err(no_such_property(call)),
        },
    });
    cleared.await.map(|_| Value::Null)
}
