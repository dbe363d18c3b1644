//! Adding profiles, and assigning them to projects.

use async_graphql::{Context, ID, Object};
use fonds_entity::Kind;
use serde_json::Value;

use super::{inputs, wrap, writer};
use crate::{
    catalog::{self, Result},
    graphql::types::{Project, validation::Profile},
    profiles::Definition,
};

#[derive(Default)]
pub struct ProfileMutations;

#[Object]
impl ProfileMutations {
    /// Adds a profile, or replaces the one of that name. It needs the role `admin`.
    async fn save_profile(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Letters, digits, dots and hyphens.")] name: String,
        #[graphql(
            desc = "A JSON Schema. What is under `$defs.record` checks records, and so on for each kind. No `$ref` is fetched."
        )]
        schema: Value,
        #[graphql(desc = "The kinds that the schema checks as a whole.")] kinds: Option<Vec<Kind>>,
        #[graphql(desc = "The name of a built-in profile that must be met as well.")] base: Option<
            String,
        >,
        #[graphql(
            desc = "The format in whose spelling it sees an entity. The default is that of its base, or `dasch`."
        )]
        format: Option<String>,
    ) -> Result<Profile> {
        let definition = Definition { schema, base, format, kinds: kinds.unwrap_or_default() };
        writer(ctx, |reader| {
            catalog::save_profile(&reader.catalog, &reader.caller, &name, definition)
        })
        .await
        .map(Profile)
    }

    /// Deletes a profile that no project has. It needs the role `admin`.
    async fn delete_profile(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Its name.")] name: String,
    ) -> Result<Profile> {
        writer(ctx, |reader| catalog::delete_profile(&reader.catalog, &reader.caller, &name))
            .await
            .map(Profile)
    }

    /// Has a project, and all that it owns, checked by a profile from now on. It needs the role `admin`.
    async fn assign_profile(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The id of the project.")] project: ID,
        #[graphql(
            desc = "The name of the profile. Without one, each entity goes by that of its format again."
        )]
        profile: Option<String>,
    ) -> Result<Project> {
        let project = inputs::id(project);
        wrap(
            writer(ctx, |reader| {
                catalog::assign_profile(
                    &reader.catalog,
                    &reader.caller,
                    &project,
                    profile.as_deref(),
                )
            })
            .await?,
        )
    }
}
