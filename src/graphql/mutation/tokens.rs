//! Creating and revoking API tokens.

use async_graphql::{Context, ID, Object, SimpleObject};
use fonds_entity::values::Date;
use jiff::Timestamp;

use super::{inputs::id, writer};
use crate::{
    catalog::{self, Result, Token},
    graphql::types::{filters::text, viewer::Role},
};

/// A token that has just been created.
#[derive(SimpleObject)]
struct NewToken {
    /// For `Authorization: Bearer`. It cannot be had again.
    secret: String,
}

/// A token that no longer works.
#[derive(SimpleObject)]
struct RevokedToken {
    /// Its name, which no other token can get.
    name: String,
}

#[derive(Default)]
pub struct TokenMutations;

#[Object]
impl TokenMutations {
    /// For an admin: creates an API token.
    #[allow(clippy::too_many_arguments, reason = "they are the field's arguments")]
    async fn create_token(
        &self,
        ctx: &Context<'_>,
        #[graphql(
            desc = "A name that no other token has had. It is public, as the author of versions."
        )]
        name: String,
        #[graphql(desc = "What it may do.")] role: Role,
        #[graphql(
            desc = "The ids of the projects that it is bound to. Without these and datasets, it applies to all."
        )]
        projects: Option<Vec<ID>>,
        #[graphql(desc = "The ids of the datasets that it is bound to.")] datasets: Option<Vec<ID>>,
        #[graphql(desc = "Its Livewire access roles.")] access_roles: Option<Vec<String>>,
        #[graphql(
            desc = "When it stops working. A day counts from its start, in UTC. Without this, it never does."
        )]
        expires_at: Option<Date>,
    ) -> Result<NewToken> {
        let ids = |all: Option<Vec<ID>>| all.into_iter().flatten().map(id).collect();
        // A date that is no moment must not make a token that never expires.
        let moment = |date: Date| {
            date.start()
                .and_then(|start| Timestamp::from_millisecond(start).ok())
                .unwrap_or(Timestamp::MIN)
        };
        let token = Token {
            name,
            role: role.into(),
            projects: ids(projects),
            datasets: ids(datasets),
            access_roles: access_roles.into_iter().flatten().map(text).collect(),
            expires_at: expires_at.map(moment),
        };
        Ok(NewToken {
            secret: writer(ctx, |reader| {
                catalog::create_token(&reader.catalog, &reader.caller, token)
            })
            .await?,
        })
    }

    /// For an admin: makes a token stop working, and ends its sessions at the desk.
    async fn revoke_token(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Its name.")] name: String,
    ) -> Result<RevokedToken> {
        let name = text(name);
        writer(ctx, |reader| catalog::revoke_token(&reader.catalog, &reader.caller, &name)).await?;
        Ok(RevokedToken { name })
    }
}
