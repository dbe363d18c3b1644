//! The query `tokens`.

use async_graphql::{Context, Object};

use crate::{
    catalog::{self, Result},
    graphql::{execution::Loader, types::token::Token},
};

pub struct Tokens;

#[Object]
impl Tokens {
    /// For an admin: the API tokens that have not been revoked, by name.
    async fn tokens(&self, ctx: &Context<'_>) -> Result<Vec<Token>> {
        let reader = Loader::of(ctx)?.reader();
        let all = Box::pin(catalog::list_tokens(&reader.catalog, &reader.caller)).await?;
        Ok(all.into_iter().map(Token::from).collect())
    }
}
