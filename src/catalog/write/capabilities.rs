//! Checks changes against the capabilities of a collection. Each refusal names the capability at
//! fault.

use fonds_entity::{
    Kind, Lifecycle,
    tables::{entity, member},
    values::Capabilities,
};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, sea_query::Expr};

use super::{
    members::ResolvedMember,
    positions::{list_length, members_of},
    revision::Revision,
};
use crate::catalog::{
    Error, Result, Subject,
    model::Entity,
    read::has_datatype,
    store::{Compare, Db},
};

/// A member that has the right type only by default gets it for good, so that an edit of its
/// entity cannot break the restriction.
pub fn check_fit(holder: &Entity, member: &mut ResolvedMember) -> Result<()> {
    let (allowed, ResolvedMember { id, kind, details, entity }) = (holder.capabilities(), member);
    let refuse = |problem: String| {
        Err(Error::BadInput(format!("{holder} cannot take `{id}`: {problem}"))
            .about(Subject::id(&*id)))
    };
    if let Some(role) = details.role.as_ref().filter(|_| !allowed.supports_roles) {
        return refuse(format!("it has the role `{role}`, and `supportsRoles` is false"));
    }
    if *kind == Some(Kind::Collection) && !allowed.allows_sub_collections {
        return refuse("it is a collection, and `allowsSubCollections` is false".to_owned());
    }
    let Some(wanted) = allowed.restricted_to_type else { return Ok(()) };
    let default = entity.as_ref().and_then(|entity| entity.datatype());
    match (details.datatype.as_deref(), default) {
        (Some(given), _) if given == wanted => {}
        (None, Some(default)) if default.eq_ignore_ascii_case(&wanted) => {
            details.datatype = Some(wanted)
        }
        (given, default) => {
            let found =
                given.or(default).map_or("missing".to_owned(), |found| format!("`{found}`"));
            return refuse(format!(
                "its `datatype` is {found}, and `restrictedToType` is `{wanted}`"
            ));
        }
    }
    Ok(())
}

/// For a collection that is new or has changed.
pub fn check_collection_change(Revision { before, after }: &Revision) -> Result<()> {
    let Some(collection) = after.metadata.collection() else { return Ok(()) };
    if let Some(before) = before
        && before.metadata != after.metadata
        && !after.is_undone()
        && !before.capabilities().properties_are_mutable
    {
        return Err(Error::Forbidden(format!(
            "{after} cannot be changed, since `propertiesAreMutable` is false"
        )));
    }
    let Capabilities { max_length, restricted_to_type, .. } = &collection.capabilities;
    let (field, problem) = match max_length {
        Some(length) if *length < 0 => (
            "/capabilities/maxLength",
            format!("`maxLength` is {length}: give 0 or more, or -1 for no limit"),
        ),
        _ if collection.rule.is_some()
            && (max_length.is_some() || restricted_to_type.is_some()) =>
        {
            (
                "/rule",
                "a rule cannot go with `maxLength` or `restrictedToType`: narrow the rule instead"
                    .to_owned(),
            )
        }
        _ if collection.descriptive_metadata.as_ref().is_some_and(|json| !json.is_object()) => {
            ("/descriptiveMetadata", "`descriptiveMetadata` must be a JSON object".to_owned())
        }
        _ => return Ok(()),
    };
    Err(Error::BadInput(problem).at(after).about(Subject::Field(field)))
}

pub async fn check_room(db: Db<'_>, holder: &Entity, count: usize) -> Result<()> {
    let Some(most) = holder.capabilities().max_length else { return Ok(()) };
    match list_length(db, holder).await? {
        length if length + count as i64 > most => Err(Error::Forbidden(format!(
            "{holder} has {length} members and cannot take {count} more, since `maxLength` is {most}"
        ))),
        _ => Ok(()),
    }
}

pub async fn check_placing(db: Db<'_>, holder: &Entity, id: &str, index: usize) -> Result<()> {
    holder.check_is_ordered().map_err(|error| error.at(format_args!("the member `{id}`")))?;
    if holder.capabilities().appends_to_end
        && usize::try_from(list_length(db, holder).await?) != Ok(index)
    {
        return Err(Error::BadInput(format!(
            "`{id}` cannot go into {holder} at the index {index}, since `appendsToEnd` is true: leave the index out" )).about(Subject::Index));
    }
    Ok(())
}

/// After its capabilities have changed. It names no member, since the caller may not see all.
pub async fn check_members_fit(db: Db<'_>, holder: &Entity) -> Result<()> {
    let given = holder
        .metadata
        .collection()
        .map(|collection| collection.capabilities.clone())
        .unwrap_or_default();
    let conflicts = [
        (!given.supports_roles).then(|| ("supportsRoles", member::Column::Role.is_not_null())),
        (!given.allows_sub_collections)
            .then(|| ("allowsSubCollections", member::Column::Kind.eq_const(Kind::Collection))),
        given.max_length.map(|most| ("maxLength", member::Column::Position.gte(most))),
        (given.restricted_to_type.clone()).map(|wanted| {
            ("restrictedToType", has_datatype(member::Entity, &[wanted]).false_or_null())
        }),
    ];
    for (capability, conflict) in conflicts.into_iter().flatten() {
        let is_living = entity::Column::Lifecycle.eq_const(Lifecycle::Tombstone).false_or_null();
        if db.any(members_of(holder.key).filter(conflict).filter(is_living)).await? {
            return Err(Error::BadInput(format!(
                "{holder} has members that its new `{capability}` does not allow: change or remove those first"
            )));
        }
    }
    if let Some(wanted) = given.restricted_to_type {
        member::Entity::update_many()
            .col_expr(member::Column::Datatype, Expr::val(wanted))
            .filter(member::Column::HolderKey.eq(holder.key))
            .filter(member::Column::Datatype.is_null())
            .exec(&db)
            .await?;
    }
    Ok(())
}
