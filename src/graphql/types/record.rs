//! The type `Record`.

use std::borrow::Cow;

use async_graphql::{Context, Object};
use fonds_entity::{metadata, values::File};

use super::{
    Dataset, Maybe, Project, Record,
    access::{Access, links_are_withheld},
    connection::lists,
    dating::Dated,
    node::Core,
    redacted::Redacted,
    required_owner,
    values::Attribution,
};
use crate::{
    catalog::{Relation, Result},
    graphql::execution::direct,
};

lists!(RecordLists {
    /// The collections that it is a member of.
    collections: Collection, CollectionFilter => Relation::Holding;
});

/// The smallest unit with an identifier, such as a letter, a photograph or a recording.
#[Object(name = "Record", crate = "direct")]
impl Record {
    #[graphql(flatten)]
    fn core(&self) -> &Core {
        &self.core
    }

    #[graphql(flatten)]
    fn fields(&self) -> Redacted<'_, metadata::Record> {
        Redacted::of(&self.core)
    }

    #[graphql(flatten)]
    fn dated(&self) -> Dated<'_> {
        Dated(&self.core)
    }

    #[graphql(flatten)]
    fn access(&self) -> Access<'_> {
        Access(&self.entity)
    }

    #[graphql(flatten)]
    fn lists(&self) -> RecordLists {
        RecordLists(Some(self.entity.clone()))
    }

    /// The dataset that it is in.
    async fn dataset(&self, ctx: &Context<'_>) -> Result<Dataset> {
        required_owner(ctx, self.entity.owner_key).await
    }

    /// The project that owns it.
    async fn project(&self, ctx: &Context<'_>) -> Result<Project> {
        required_owner(ctx, self.entity.project_key).await
    }

    /// Who worked on it.
    async fn attributions(&self) -> Vec<Attribution<'_>> {
        self.fields.attributions.iter().map(Cow::Borrowed).map(Attribution).collect()
    }

    /// The file that it describes.
    async fn file(&self, ctx: &Context<'_>) -> Maybe<File> {
        self.fields.file.as_ref()?;
        let shown = async {
            let withheld = links_are_withheld(ctx, &self.entity).await?;
            let file =
                self.redacted::<metadata::Record>(ctx).await?.file.clone().unwrap_or_default();
            Ok(File { url: file.url.filter(|_| !withheld), ..file })
        };
        Some(shown.await)
    }
}
