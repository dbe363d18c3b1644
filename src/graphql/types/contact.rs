//! The contacts of a catalog or dataset.

use async_graphql::{Context, Object};
use fonds_entity::values::{self, Reference};

use super::{Agent, Maybe, first_referred};

pub struct Contact<'a>(pub &'a values::Contact);

/// Someone to contact about a catalog or dataset.
#[Object]
impl Contact<'_> {
    #[graphql(flatten)]
    fn fields(&self) -> &values::Contact {
        self.0
    }

    /// The person or organization.
    async fn agent(&self, ctx: &Context<'_>) -> Maybe<Agent> {
        first_referred(ctx, self.0.agent.as_slice()).await
    }
}

pub fn agents(contacts: &[values::Contact]) -> impl Iterator<Item = Reference> {
    contacts.iter().filter_map(|contact| contact.agent.clone())
}
