//! The sessions of the desk, and the links that sign in once. As with tokens, only a hash of the secret is kept.

use std::time::Duration;

use fonds_entity::tables::{session, token};
use sea_orm::{
    ColumnTrait, EntityTrait, QueryFilter,
    sea_query::{Expr, ExprTrait},
};

use super::tokens::caller_of_token;
use crate::{
    catalog::{Error, Result, access::Caller, handle::Catalog, model::random_name, store::Db},
    formats::sha256,
};

const LINK_LIFETIME: Duration = Duration::from_hours(24);

/// Returns the secret.
pub async fn open_session(
    catalog: &Catalog,
    caller: &Caller,
    lifetime: Duration,
) -> Result<String> {
    insert(catalog, caller, lifetime, false).await
}

/// Returns a secret that [`redeem_link`] takes once.
pub async fn create_link(catalog: &Catalog, caller: &Caller) -> Result<String> {
    insert(catalog, caller, LINK_LIFETIME, true).await
}

async fn insert(
    catalog: &Catalog,
    caller: &Caller,
    lifetime: Duration,
    is_link: bool,
) -> Result<String> {
    if caller.is_anonymous() {
        return Err(Error::Unauthenticated("signing in needs a token".to_owned()));
    }
    let (secret, now) = (random_name(48)?, catalog.now().as_millisecond());
    // A token is looked up for each request. What a provider has said holds for the whole session.
    let identity = (!caller.is_revocable)
        .then(|| serde_json::to_string(&Caller { expires_at: None, ..caller.clone() }));
    let row = session::Model {
        hash: sha256(&secret),
        token_name: caller.is_revocable.then(|| caller.name.clone()),
        identity: identity.transpose()?,
        is_link,
        expires_at: now.saturating_add(lifetime.as_millis().try_into().unwrap_or(i64::MAX)),
    };
    let transaction = catalog.store.begin_without_locks().await?;
    let db = Db::Transaction(&transaction);
    session::Entity::delete_many().filter(session::Column::ExpiresAt.lte(now)).exec(&db).await?;
    db.insert(vec![row]).await?;
    transaction.commit().await.map(|()| secret)
}

/// None if the session is unknown or has ended, or if its token no longer works.
pub async fn find_session(catalog: &Catalog, secret: &str) -> Result<Option<Caller>> {
    find(catalog, with_secret(secret, false)).await
}

pub async fn close_session(catalog: &Catalog, secret: &str) -> Result<()> {
    delete(catalog, with_secret(secret, false)).await.map(drop)
}

/// None if the link has been used.
pub async fn redeem_link(catalog: &Catalog, secret: &str) -> Result<Option<Caller>> {
    let Some(caller) = find(catalog, with_secret(secret, true)).await? else { return Ok(None) };
    Ok(delete(catalog, with_secret(secret, true)).await?.then_some(caller))
}

fn with_secret(secret: &str, is_link: bool) -> Expr {
    session::Column::Hash.eq(sha256(secret)).and(session::Column::IsLink.eq(is_link))
}

async fn find(catalog: &Catalog, which: Expr) -> Result<Option<Caller>> {
    let running = session::Entity::find()
        .filter(which)
        .filter(session::Column::ExpiresAt.gt(catalog.now().as_millisecond()));
    let Some(row) = running.all(&catalog.store.db()).await?.pop() else { return Ok(None) };
    let Some(name) = row.token_name else {
        return Ok(row.identity.and_then(|json| serde_json::from_str(&json).ok()));
    };
    match caller_of_token(catalog, token::Column::Name.eq(name)).await {
        Err(Error::Unauthenticated(_)) => Ok(None),
        found => found.map(Some),
    }
}

/// Returns whether there was such a row.
async fn delete(catalog: &Catalog, which: Expr) -> Result<bool> {
    let transaction = catalog.store.begin_without_locks().await?;
    let deleted =
        session::Entity::delete_many().filter(which).exec(&Db::Transaction(&transaction)).await?;
    transaction.commit().await.map(|()| deleted.rows_affected > 0)
}
