//! API tokens. A secret is long and random, so a plain hash of it is safe to store.

use clap::ValueEnum;
use fonds_entity::{tables::token, text::clean};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder};
use sha2::{Digest, Sha256};

use super::{
    Caller, Catalog, Error, Result, Role,
    identifiers::{check_id, random_name},
    store::sql,
};

pub struct Token {
    pub name: String,
    pub role: Role,
    /// Empty for all projects.
    pub projects: Vec<String>,
}

impl Token {
    fn from_row(row: token::Model) -> Result<Self> {
        let role = Role::from_str(&row.role, false).map_err(Error::internal)?;
        Ok(Self { name: row.name, role, projects: serde_json::from_str(&row.projects)? })
    }
}

impl Catalog {
    /// Returns the secret, which cannot be had again.
    pub async fn create_token(&self, caller: &Caller, token: Token) -> Result<String> {
        caller.require(Role::Admin)?;
        let name = clean(&token.name).unwrap_or_default();
        check_id(&name).map_err(|error| error.at("the token's name"))?;
        if token.role == Role::Admin && !token.projects.is_empty() {
            return Err(Error::BadInput(
                "an admin cannot be bound to projects: use the role editor".to_owned(),
            ));
        }
        let write = self.begin(caller).await?;
        let taken = token::Entity::find_by_id(&name).one(&write.db().orm()).await?;
        if taken.is_some() || name == Caller::COMMAND_LINE {
            return Err(Error::Conflict(format!(
                "a token has or had the name `{name}`: choose another"
            )));
        }
        let secret = format!("fonds_{}", random_name(48)?);
        let row = token::Model {
            name,
            hash: hash(&secret),
            role: token.role.name().to_owned(),
            projects: serde_json::to_string(&token.projects)?,
            created_at: write.now,
            revoked_at: None,
        };
        write.db().insert(token::Entity, vec![row], None).await?;
        write.commit().await?;
        Ok(secret)
    }

    /// The tokens that work.
    pub async fn tokens(&self, caller: &Caller) -> Result<Vec<Token>> {
        caller.require(Role::Admin)?;
        let working = token::Entity::find().filter(token::Column::RevokedAt.is_null());
        let rows = working.order_by_asc(token::Column::Name).all(&self.store.db().orm()).await?;
        rows.into_iter().map(Token::from_row).collect()
    }

    pub async fn revoke_token(&self, caller: &Caller, name: &str) -> Result<()> {
        caller.require(Role::Admin)?;
        let write = self.begin(caller).await?;
        let revoke = sql!(
            "UPDATE token SET revoked_at = {} WHERE name = {} AND revoked_at IS NULL",
            write.now,
            name
        );
        if write.db().execute(revoke).await? == 0 {
            return Err(Error::NotFound(format!(
                "there is no token `{name}`: `fonds token list` shows them"
            )));
        }
        write.commit().await
    }

    /// A secret that does not work is an error, never an anonymous caller.
    pub async fn authenticate(&self, secret: &str) -> Result<Caller> {
        let query =
            sql!("SELECT * FROM token WHERE hash = {} AND revoked_at IS NULL", hash(secret));
        let Some(row) = self.store.db().models(query).await?.pop() else {
            return Err(Error::Unauthenticated(
                "the token is unknown or revoked: ask for a new one".to_owned(),
            ));
        };
        let Token { name, role, projects } = Token::from_row(row)?;
        Ok(Caller { name, role: Some(role), projects: (!projects.is_empty()).then_some(projects) })
    }
}

fn hash(secret: &str) -> String {
    Sha256::digest(secret).iter().map(|byte| format!("{byte:02x}")).collect()
}
