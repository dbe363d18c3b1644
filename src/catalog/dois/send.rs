//! Brings what DataCite has of one DOI in line with what the public sees of its entity.

use std::time::Duration;

use base64::{Engine, prelude::BASE64_STANDARD};
use fonds_entity::{
    tables::doi::{self, State},
    values::AccessRights,
};
use maud::Markup;
use sea_orm::{ActiveValue::Set, ColumnTrait, EntityTrait, QueryFilter};
use serde_json::{Value, json};

use super::{
    client::{Answer, Client},
    register::{description, lacks_in_words},
};
use crate::{
    catalog::{Result, access::Caller, handle::Catalog, model::find, reader::Reader, store::Db},
    formats::{digest, unlisted_datacite, xml_document},
};

/// In milliseconds. An embargo ends with the day, without a write, so each DOI is looked at again then.
const DAY: i64 = 86_400_000;
/// In milliseconds: when one that DataCite may still show against our will is tried again.
const RETRY: i64 = 60_000;

/// What DataCite should have.
struct Wanted {
    state: State,
    /// None to delete it.
    attributes: Option<Value>,
    /// Why it cannot be findable.
    obstacle: Option<String>,
}

impl Wanted {
    fn described(state: State, doi: &str, page: Option<String>, description: Markup) -> Self {
        let mut attributes =
            json!({ "doi": doi, "xml": BASE64_STANDARD.encode(xml_document(description)) });
        page.into_iter().for_each(|page| attributes["url"] = page.into());
        Self { state, attributes: Some(attributes), obstacle: None }
    }

    /// The attributes, with the event that leads to its state.
    fn request(&self, row: &doi::Model) -> Option<Value> {
        let mut attributes = self.attributes.clone()?;
        attributes["event"] = match self.state {
            State::Findable => "publish".into(),
            State::Registered if row.may_be_findable => "hide".into(),
            State::Registered if row.state != State::Registered => "register".into(),
            _ => return Some(attributes),
        };
        Some(attributes)
    }
}

/// Only the findable state has any metadata, and that is read as an anonymous caller. Whatever the public sees is cited by
/// its DOI, which must therefore resolve.
async fn wanted(catalog: &Catalog, row: &doi::Model) -> Result<Wanted> {
    let reader = Reader::new(catalog, Caller::anonymous());
    let viewer = reader.viewer().await?;
    let view = reader.primary_view(&viewer);
    let stored = find::by_keys(view.db, [row.entity_key]).await?.remove(&row.entity_key);
    // An undo can give its id to another entity, so the address is always sent.
    let page = stored.as_ref().zip(catalog.site()).map(|(own, site)| site.landing_page(&own.id));
    let (is_stored, shown) = (stored.is_some(), stored.and_then(|entity| viewer.show(entity)));
    if shown.is_none() && !row.may_be_findable && row.state != State::Registered {
        let attributes = is_stored.then(|| json!({ "doi": row.name }));
        return Ok(Wanted { state: State::Draft, attributes, obstacle: None });
    }
    let unlisted =
        Wanted::described(State::Registered, &row.name, page.clone(), unlisted_datacite(&row.name));
    let Some(entity) = shown.filter(|entity| entity.is_active()) else { return Ok(unlisted) };
    let described = description(catalog, view, &entity).await?;
    let lacks = described.lacks_for_datacite();
    Ok(if !lacks.is_empty() {
        Wanted { obstacle: Some(lacks_in_words(&lacks)), ..unlisted }
    } else if described.rights == Some(AccessRights::Embargoed) {
        Wanted { obstacle: Some("It is under an embargo".to_owned()), ..unlisted }
    } else {
        Wanted::described(State::Findable, &row.name, page, described.datacite())
    })
}

/// Returns whether the row was as `row` says in `leased_until`, and so has been changed.
async fn update(
    catalog: &Catalog,
    row: &doi::Model,
    change: Option<doi::ActiveModel>,
) -> Result<bool> {
    let transaction = catalog.store.begin_without_locks().await?;
    let (db, own) = (Db::Transaction(&transaction), doi::Column::Name.eq(&row.name));
    let is_held = doi::Column::LeasedUntil.eq(row.leased_until);
    let count = match change {
        Some(change) => {
            doi::Entity::update_many()
                .set(change)
                .filter(own)
                .filter(is_held)
                .exec(&db)
                .await?
                .rows_affected
        }
        None => {
            doi::Entity::delete_many().filter(own).filter(is_held).exec(&db).await?.rows_affected
        }
    };
    transaction.commit().await.map(|()| count > 0)
}

/// If DataCite is unavailable, it returns how long that asks to wait, which may be not at all.
pub async fn send(
    catalog: &Catalog,
    client: &Client,
    mut row: doi::Model,
    lease: Duration,
) -> Result<Option<Duration>> {
    let now = catalog.now().as_millisecond();
    let leased_until = now + lease.as_millis() as i64;
    if !update(
        catalog,
        &row,
        Some(doi::ActiveModel { leased_until: Set(leased_until), ..Default::default() }),
    )
    .await?
    {
        return Ok(None);
    }
    row.leased_until = leased_until;
    let wanted = wanted(catalog, &row).await?;
    let (hash, request) = (digest(&json!(wanted.attributes)), wanted.request(&row));
    let Wanted { state, obstacle, attributes } = wanted;
    // A lease that has ended differs from the one before, so a server that has read the row earlier cannot take it.
    let mut end = doi::ActiveModel {
        leased_until: Set(now),
        changes_done: Set(row.changes),
        due_at: Set((now / DAY + 1) * DAY),
        ..Default::default()
    };
    let mut pause = None;
    if hash != row.sent_hash {
        let doubt = doi::ActiveModel {
            may_be_findable: Set(row.may_be_findable || state == State::Findable),
            sent_hash: Set(String::new()),
            ..Default::default()
        };
        update(catalog, &row, Some(doubt)).await?;
        match client.send(&row.name, request).await? {
            Answer::Done(_) if attributes.is_none() => {
                return update(catalog, &row, None).await.map(|_| None);
            }
            Answer::Done(said) => {
                let said = said.unwrap_or(state);
                (end.state, end.may_be_findable) = (Set(said), Set(said == State::Findable));
                end.objections = Set(obstacle);
                // Otherwise it had another state than was known here, and the next request goes by that.
                match said == state {
                    true => end.sent_hash = Set(hash),
                    false
                        if said != row.state
                            || row.may_be_findable != (said == State::Findable) =>
                    {
                        end.due_at = Set(now)
                    }
                    false => end.due_at = Set(now + RETRY),
                }
            }
            Answer::Undeletable => (end.may_be_findable, end.due_at) = (Set(true), Set(now)),
            Answer::Refused(objections) => {
                (end.objections, end.may_be_findable) =
                    (Set(Some(objections)), Set(row.may_be_findable));
                if row.may_be_findable && state != State::Findable {
                    end.due_at = Set(now + RETRY);
                }
            }
            // It stays due, behind all others.
            Answer::Unavailable(cause, wait) => {
                (end.due_at, end.changes_done) = (Set(now), Set(row.changes_done));
                (end.objections, pause) = (Set(Some(cause)), Some(wait.unwrap_or_default()));
            }
        }
    } else {
        end.objections = Set(obstacle);
    }
    update(catalog, &row, Some(end)).await.map(|_| pause)
}
