//! The operations on collections themselves.

use std::sync::Arc;

use fonds_entity::{Kind, metadata::Metadata, text::clean};
use serde_json::{Value, json};

use super::{
    call::{Call, all_readable, invalid},
    members,
};
use crate::{
    catalog::{
        self, Condition, Edit, Entity, Error, Freezing, Listing, MemberEdit, Relation, Result,
        Target, Withdrawal, repeatable,
    },
    formats::{Entry, Format, Rda, apply_difference},
    profiles::Profile,
};

const FORMAT: &dyn Format = &Rda;

async fn show(call: &Call<'_>, collections: &[Arc<Entity>]) -> Result<Vec<Value>> {
    Ok(catalog::load_summaries(call.view(), collections, &call.site, call.catalog.name())
        .await?
        .iter()
        .map(|entry| FORMAT.write(entry))
        .collect())
}

async fn show_one(call: &Call<'_>, collection: Arc<Entity>) -> Result<Value> {
    Ok(show(call, &[collection]).await?.pop().unwrap_or_default())
}

async fn result_set(call: &Call<'_>, listing: Listing, parent: Option<&Entity>) -> Result<Value> {
    let set = call.page(listing, parent).await?;
    let collections: Vec<_> = set.page.entities().cloned().collect();
    Ok(set.with(show(call, &collections).await?))
}

pub async fn list(call: &Call<'_>) -> Result<Value> {
    let given = |name| Some(call.all(name)).filter(|values| !values.is_empty());
    let conditions = [
        given("f_modelType").map(Condition::ModelType),
        given("f_memberType").map(Condition::MemberType),
        given("f_ownership").map(Condition::Ownership),
    ];
    let listing =
        Listing::new(Some(Kind::Collection), Relation::All).with(conditions.into_iter().flatten());
    result_set(call, listing, None).await
}

pub async fn parents(call: &Call<'_>) -> Result<Value> {
    result_set(
        call,
        Listing::new(Some(Kind::Collection), Relation::Holding),
        Some(&*call.collection().await?),
    )
    .await
}

pub async fn get(call: &Call<'_>) -> Result<Value> {
    show_one(call, call.collection().await?).await
}

fn read(pointer: &str, json: &Value) -> Result<Entry> {
    if let Some(violation) = Profile::of(FORMAT)?.check(Kind::Collection, json)?.into_iter().next()
    {
        return Err(invalid(pointer, violation));
    }
    let (entry, remarks) = FORMAT.read(Kind::Collection, "", json);
    all_readable(pointer, remarks).map(|()| entry)
}

/// A property that the body leaves out keeps the value that a `GET` shows.
fn laid_over(shown: &Value, given: &Value) -> Value {
    let mut merged = shown.clone();
    for (key, value) in given.as_object().into_iter().flatten() {
        match (merged[key].as_object_mut(), value.as_object()) {
            (Some(group), Some(changes))
                if ["capabilities", "properties"].contains(&key.as_str()) =>
            {
                if changes.contains_key("metadataIsMutable") {
                    group.shift_remove("propertiesAreMutable");
                }
                group.extend(changes.clone());
            }
            _ => merged[key] = value.clone(),
        }
    }
    merged
}

/// Stores only what differs from `shown`, so that no default or computed value becomes a given one.
fn change(target: Target, shown: Option<&Value>, wanted: Metadata) -> Edit {
    let shown = shown.map(|json| FORMAT.read(Kind::Collection, "", json).0.metadata);
    let patch = move |metadata: &mut Metadata| match shown {
        Some(shown) => {
            let before = metadata.clone();
            apply_difference(metadata, &shown, &wanted)?;
            Rda::keep_other_texts(&before, metadata);
            Ok(())
        }
        None => {
            *metadata = wanted;
            Ok(())
        }
    };
    Edit { patch: Some(repeatable(patch)), ..Edit::new(Kind::Collection, target) }
}

pub async fn create(call: &Call<'_>) -> Result<Value> {
    call.caller.check_may_write()?;
    let (template, mut shown) = (call.all("template").pop(), None);
    if let Some(template) = &template {
        let mut json = show_one(call, call.view().collection(template).await?).await?;
        json.as_object_mut()
            .into_iter()
            .for_each(|json| json.retain(|key, _| !["id", "pid"].contains(&key.as_str())));
        shown = Some(json);
    }
    let mut edits = Vec::new();
    for (pointer, given) in call.objects()? {
        let Entry { mut metadata, links, .. } =
            read(&pointer, &laid_over(shown.as_ref().unwrap_or(&json!({})), &given))?;
        let id = match given["id"].as_str().and_then(clean) {
            Some(id) => id,
            None => metadata.identity.pid.get_or_insert(call.catalog.mint_pid()?).clone(),
        };
        let first = links
            .members
            .into_iter()
            .flatten()
            .map(members::new_member)
            .collect::<Result<Vec<_>>>()?;
        edits.push(Edit {
            members: (!first.is_empty()).then_some(MemberEdit::Add(first)).into_iter().collect(),
            template: template.clone(),
            profile: Some(FORMAT.profile()),
            ..change(Target::New { id: Some(id), publish: true }, shown.as_ref(), metadata)
        });
    }
    let created =
        catalog::save(call.catalog, &call.caller, edits).await.map_err(members::about_the_body)?;
    Ok(show(call, &created).await?.into())
}

pub async fn update(call: &Call<'_>) -> Result<Value> {
    let (collection, given) = (call.target().await?, call.object()?);
    if given["id"].as_str().and_then(clean).is_some_and(|id| id != collection.id) {
        return Err(Error::BadInput(format!(
            "`id` is not that of {collection}: an id cannot be changed"
        )));
    }
    if !given["members"].is_null() {
        return Err(Error::BadInput(
            "`members` cannot be set here: use the operations on members".to_owned(),
        ));
    }
    let shown = show_one(call, collection.clone()).await?;
    let wanted = read("", &laid_over(&shown, &given))?.metadata;
    let edit = change(
        Target::Existing { id: collection.id.clone(), expected_version: None },
        Some(&shown),
        wanted,
    );
    let changed = catalog::save(call.catalog, &call.caller, vec![edit]).await?;
    Ok(show(call, &changed).await?.pop().unwrap_or_default())
}

pub async fn delete(call: &Call<'_>) -> Result<Value> {
    let (collection, reason) = (call.target().await?, call.all("reason").pop());
    let withdrawal = Withdrawal::new(
        reason.as_deref().unwrap_or("It was deleted over the RDA Collections API."),
        Vec::new(),
    )?;
    match collection.is_active() {
        true => drop(
            catalog::tombstone(call.catalog, &call.caller, &collection.id, None, withdrawal, false)
                .await?,
        ),
        false => {
            _ = catalog::delete(call.catalog, &call.caller, &collection.id, None, false).await?
        }
    }
    Ok(Value::Null)
}

pub async fn freeze(call: &Call<'_>) -> Result<Value> {
    let freezing = Freezing {
        source: call.path("id").to_owned(),
        expected_version: None,
        id: None,
        name: None,
    };
    show_one(call, catalog::freeze(call.catalog, &call.caller, freezing).await?).await
}
