//! The operations that list or count members.

use std::sync::Arc;

use fonds_entity::values::{Date, MemberDetails};
use serde_json::{Value, json};

use super::{call::Call, members};
use crate::catalog::{
    self, Condition, Entity, Error, Listing, MemberCondition, Relation, Result, Walk,
};

const MAX_EXTRAS: usize = 50;

fn listing(relation: Relation, conditions: impl IntoIterator<Item = MemberCondition>) -> Listing {
    Listing::new(None, relation).with(conditions.into_iter().map(Condition::Member))
}

async fn result_set(call: &Call<'_>, listing: Listing, collection: &Arc<Entity>) -> Result<Value> {
    let set = call.page(listing, Some(collection)).await?;
    let shown = members::show(call, &set.page.hits, Some(collection)).await?;
    Ok(set.with(shown.into_iter().map(|(member, _)| member).collect()))
}

pub async fn members(call: &Call<'_>) -> Result<Value> {
    fn given<T>(values: Vec<T>) -> Option<Vec<T>> {
        (!values.is_empty()).then_some(values)
    }
    let collection = call.collection().await?;
    let conditions = [
        given(call.all("f_datatype")).map(MemberCondition::Datatype),
        given(call.all("f_role")).map(MemberCondition::Role),
        given(call.numbers("f_index")?).map(MemberCondition::Index),
        given(call.all("f_dateAdded").iter().map(|text| period(text)).collect::<Result<_>>()?)
            .map(MemberCondition::Added),
    ];
    let relation = match call.number("expandDepth")? {
        None | Some(0) => Relation::Members,
        Some(depth) => Relation::Walk(Walk::expand(depth)?),
    };
    result_set(call, listing(relation, conditions.into_iter().flatten()), &collection).await
}

/// A timestamp matches its whole millisecond or second, and a date its whole day.
fn period(text: &str) -> Result<(i64, i64)> {
    // An unescaped `+` before a zone arrives as a space.
    let date = text.parse::<Date>().or_else(|_| text.replace(' ', "+").parse());
    date.ok().and_then(|date| date.period()).ok_or_else(|| {
        Error::BadInput(format!(
            "`f_dateAdded` is `{text:.60}`: give a moment such as 2024-03-31T09:30:00Z, or a day"
        ))
    })
}

/// What a partial member item asks for. A blank property asks for nothing.
fn matching(call: &Call<'_>) -> Result<Vec<MemberCondition>> {
    let member = members::read("", &call.object()?)?;
    let MemberDetails {
        role,
        location,
        description,
        datatype,
        ontology,
        extras,
        date_added,
        date_updated,
    } = member.details;
    let exactly = |moment: i64| vec![(moment, moment + 1)];
    let conditions = [
        (!member.id.is_empty()).then(|| MemberCondition::Id(vec![member.id])),
        location.map(|url| MemberCondition::location(url, &call.site)),
        description.map(MemberCondition::Description),
        datatype.map(|name| MemberCondition::Datatype(vec![name])),
        ontology.map(MemberCondition::Ontology),
        role.map(|role| MemberCondition::Role(vec![role])),
        member.index.map(|index| MemberCondition::Index(vec![index])),
        date_added.map(exactly).map(MemberCondition::Added),
        date_updated.map(exactly).map(MemberCondition::Updated),
    ];
    if extras.as_ref().is_some_and(|extras| extras.len() > MAX_EXTRAS) {
        return Err(Error::LimitExceeded(format!(
            "the body has more than {MAX_EXTRAS} properties to match"
        )));
    }
    let extras = extras
        .into_iter()
        .flatten()
        .map(|(name, value)| MemberCondition::Extra(name, value.to_string()));
    Ok(conditions.into_iter().flatten().chain(extras).collect())
}

pub async fn find_match(call: &Call<'_>) -> Result<Value> {
    let collection = call.collection().await?;
    result_set(call, listing(Relation::Members, matching(call)?), &collection).await
}

/// Each member names its `collection`.
pub async fn find_everywhere(call: &Call<'_>) -> Result<Value> {
    let set = call.page(listing(Relation::AllMembers, matching(call)?), None).await?;
    let mut shown = members::show(call, &set.page.hits, None).await?;
    shown
        .iter_mut()
        .for_each(|(member, collection)| member["collection"] = collection.as_str().into());
    Ok(set.with(shown.into_iter().map(|(member, _)| member).collect()))
}

pub async fn union(call: &Call<'_>) -> Result<Value> {
    let (collection, other) =
        (call.collection().await?, call.view().collection(call.path("otherId")).await?);
    result_set(call, listing(Relation::Walk(Walk::Union(other.key)), []), &collection).await
}

pub async fn intersection(call: &Call<'_>) -> Result<Value> {
    let (collection, other) =
        (call.collection().await?, call.view().collection(call.path("otherId")).await?);
    result_set(call, listing(Relation::Members, [MemberCondition::AlsoIn(other.key)]), &collection)
        .await
}

pub async fn flatten(call: &Call<'_>) -> Result<Value> {
    result_set(call, Listing::leaves(), &call.collection().await?).await
}

pub async fn slice(call: &Call<'_>) -> Result<Value> {
    let collection = call.collection().await?;
    let between = MemberCondition::slice(call.number("start")?.unwrap_or(0), call.number("end")?)?;
    result_set(call, listing(Relation::Members, [between]), &collection).await
}

async fn count(call: &Call<'_>, listing: Listing) -> Result<Value> {
    let collection = call.collection().await?;
    Ok(json!(
        catalog::count_lists(call.view(), &listing.of(&collection)?, &[collection.key])
            .await?
            .into_values()
            .sum::<i64>()
    ))
}

pub async fn total_size(call: &Call<'_>) -> Result<Value> {
    count(call, Listing::leaves()).await
}

pub async fn child_count(call: &Call<'_>) -> Result<Value> {
    count(call, listing(Relation::Members, [])).await
}

pub async fn max_depth(call: &Call<'_>) -> Result<Value> {
    Ok(json!(
        catalog::nesting_depths(call.view(), &[call.collection().await?.key])
            .await?
            .into_values()
            .sum::<i64>()
    ))
}
