//! API tokens. A secret is long and random, so a plain hash of it is safe to store.

use fonds_entity::{tables::token, text::clean};
use jiff::Timestamp;
use sea_orm::{
    ActiveValue::Set,
    ColumnTrait, EntityTrait, QueryFilter,
    sea_query::{Expr, OnConflict},
};

use crate::{
    catalog::{
        Error, Result,
        access::{Caller, Grants, Role},
        handle::Catalog,
        model::{check_id, random_name},
        store::Db,
    },
    formats::sha256,
};

pub struct Token {
    pub name: String,
    pub role: Role,
    /// Without projects and datasets, it applies to all.
    pub projects: Vec<String>,
    pub datasets: Vec<String>,
    pub access_roles: Vec<String>,
    pub expires_at: Option<Timestamp>,
}

impl Token {
    pub fn is_bound(&self) -> bool {
        !(self.projects.is_empty() && self.datasets.is_empty())
    }

    fn from_row(row: token::Model) -> Result<Self> {
        let role = Role::named(&row.role).ok_or_else(|| {
            Error::internal(format_args!("a token has the unknown role `{}`", row.role))
        })?;
        Ok(Self {
            name: row.name,
            role,
            projects: serde_json::from_str(&row.projects)?,
            datasets: serde_json::from_str(&row.datasets)?,
            access_roles: serde_json::from_str(&row.access_roles)?,
            expires_at: row
                .expires_at
                .map(Timestamp::from_millisecond)
                .transpose()
                .map_err(Error::internal)?,
        })
    }
}

/// Returns the secret, which cannot be had again.
pub async fn create_token(catalog: &Catalog, caller: &Caller, token: Token) -> Result<String> {
    caller.require(Role::Admin)?;
    let name = clean(&token.name).unwrap_or_default();
    check_id(&name).map_err(|error| error.at("the token's name"))?;
    if token.role == Role::Admin && token.is_bound() {
        return Err(Error::BadInput(
            "an admin cannot be bound to projects or datasets: use the role editor".to_owned(),
        ));
    }
    if let Some(past) = token.expires_at.filter(|moment| *moment <= catalog.now()) {
        return Err(Error::BadInput(format!(
            "the token would have expired at {past}: give a later moment"
        )));
    }
    caller.check_may_write()?;
    let taken = Error::Conflict(format!("a token has or had the name `{name}`: choose another"));
    if name == Caller::COMMAND_LINE
        || [Caller::SIGNED_IN, Caller::HARVEST].iter().any(|start| name.starts_with(start))
    {
        return Err(taken);
    }
    let secret = format!("fonds_{}", random_name(48)?);
    let row = token::ActiveModel {
        name: Set(name),
        hash: Set(sha256(&secret)),
        role: Set(token.role.name().to_owned()),
        projects: Set(serde_json::to_string(&token.projects)?),
        datasets: Set(serde_json::to_string(&token.datasets)?),
        access_roles: Set(serde_json::to_string(&token.access_roles)?),
        created_at: Set(catalog.now().as_millisecond()),
        expires_at: Set(token.expires_at.map(Timestamp::as_millisecond)),
        revoked_at: Set(None),
    };
    let transaction = catalog.store.begin_without_locks().await?;
    let unless_taken = OnConflict::column(token::Column::Name).do_nothing().to_owned();
    let insert = token::Entity::insert(row).on_conflict(unless_taken);
    match insert.exec_without_returning(&Db::Transaction(&transaction)).await? {
        0 => Err(taken),
        _ => transaction.commit().await.map(|()| secret),
    }
}

/// The tokens that have not been revoked.
pub async fn list_tokens(catalog: &Catalog, caller: &Caller) -> Result<Vec<Token>> {
    caller.require(Role::Admin)?;
    let working = token::Entity::find().filter(token::Column::RevokedAt.is_null());
    working
        .order_by_id_asc()
        .all(&catalog.store.db())
        .await?
        .into_iter()
        .map(Token::from_row)
        .collect()
}

pub async fn revoke_token(catalog: &Catalog, caller: &Caller, name: &str) -> Result<()> {
    caller.require(Role::Admin)?;
    caller.check_may_write()?;
    let (transaction, now) = (catalog.store.begin_without_locks().await?, catalog.now());
    let revoke = token::Entity::update_many()
        .set(token::ActiveModel {
            revoked_at: Set(Some(now.as_millisecond())),
            ..Default::default()
        })
        .filter(token::Column::Name.eq(name))
        .filter(token::Column::RevokedAt.is_null());
    if revoke.exec(&Db::Transaction(&transaction)).await?.rows_affected == 0 {
        return Err(Error::NotFound(format!(
            "there is no token `{name}`: `fonds token list` shows them"
        )));
    }
    transaction.commit().await
}

/// A secret that does not work is an error, never an anonymous caller.
pub async fn authenticate(catalog: &Catalog, secret: &str) -> Result<Caller> {
    caller_of_token(catalog, token::Column::Hash.eq(sha256(secret))).await
}

pub(super) async fn caller_of_token(catalog: &Catalog, which: Expr) -> Result<Caller> {
    let query = token::Entity::find().filter(which).filter(token::Column::RevokedAt.is_null());
    let Some(row) = query.all(&catalog.store.db()).await?.pop() else {
        return Err(Error::Unauthenticated(
            "the token is unknown or revoked: ask for a new one".to_owned(),
        ));
    };
    let token = Token::from_row(row)?;
    let caller = Caller {
        projects: token.is_bound().then_some(token.projects),
        name: token.name,
        role: Some(token.role),
        grants: Grants {
            datasets: token.datasets,
            access_roles: token.access_roles,
            has_mfa: false,
        },
        expires_at: token.expires_at.map(Timestamp::as_millisecond),
        is_revocable: true,
    };
    check_expiry(catalog, &caller).map(|()| caller)
}

pub fn check_expiry(catalog: &Catalog, caller: &Caller) -> Result<()> {
    match caller.expires_at.is_some_and(|moment| moment <= catalog.now().as_millisecond()) {
        true => Err(Error::Unauthenticated("the token has expired: ask for a new one".to_owned())),
        false => Ok(()),
    }
}

/// For a connection that outlasts a request: whether its token still works.
pub async fn recheck_token(catalog: &Catalog, caller: &Caller) -> Result<()> {
    let revoked =
        token::Entity::find_by_id(&caller.name).filter(token::Column::RevokedAt.is_not_null());
    if caller.is_revocable && catalog.store.db().any(revoked).await? {
        return Err(Error::Unauthenticated(
            "the token has been revoked: ask for a new one".to_owned(),
        ));
    }
    check_expiry(catalog, caller)
}
