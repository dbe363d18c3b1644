//! The types `Person` and `Organization`.

use async_graphql::{Context, Object};
use fonds_entity::{
    metadata::{self, ReferenceKind},
    values::LangString,
};

use super::{
    Maybe, Organization, Person, collection::MemberLists, connection::lists, first_referred,
    group::Shared, node::Core, referred,
};
use crate::{
    catalog::{Relation, Result},
    graphql::execution::direct,
};

lists!(AgentLists {
    /// The projects that refer to them in any way, or that own something that does.
    projects: Project, ProjectFilter => Relation::Involving;
    /// The umbrella projects that refer to them.
    umbrella_projects: UmbrellaProject, UmbrellaProjectFilter => Relation::Involving;
    /// All that credits them, with their roles.
    attributions: Credit, EntityFilter => Relation::Referring(ReferenceKind::Attribution);
    /// The datasets that credit them.
    datasets: Dataset, DatasetFilter => Relation::Referring(ReferenceKind::Attribution);
    /// The collections that credit them.
    collections: Collection, CollectionFilter => Relation::Referring(ReferenceKind::Attribution);
    /// The records that credit them.
    records: Record, RecordFilter => Relation::Referring(ReferenceKind::Attribution);
    /// The projects that they fund.
    funded_projects: Project, ProjectFilter => Relation::Referring(ReferenceKind::Funder);
    /// The datasets, projects and umbrella projects that name them as a contact.
    contact_for: AnyEntity, EntityFilter => Relation::Referring(ReferenceKind::Contact);
});

lists!(PersonLists {
    /// The organizations that they belong to.
    organizations: Organization, OrganizationFilter => Relation::Referred(ReferenceKind::Affiliation);
});

lists!(OrganizationLists {
    /// The persons who belong to it.
    persons: Person, PersonFilter => Relation::Referring(ReferenceKind::Affiliation);
    /// The organizations that are part of it.
    sub_organizations: Organization, OrganizationFilter => Relation::Referring(ReferenceKind::Affiliation);
    /// The facilities that it is responsible for.
    facilities: Facility, CollectionFilter => Relation::Referring(ReferenceKind::Facility);
    /// The datasets that it publishes itself.
    published_datasets: Dataset, DatasetFilter => Relation::Referring(ReferenceKind::Publisher);
});

/// A person.
#[Object(name = "Person", crate = "direct")]
impl Person {
    #[graphql(flatten)]
    fn core(&self) -> &Core {
        &self.core
    }

    #[graphql(flatten)]
    fn fields(&self) -> &metadata::Person {
        &self.fields
    }

    #[graphql(flatten)]
    fn involvement(&self) -> Shared<AgentLists> {
        Shared(AgentLists(Some(self.entity.clone())))
    }

    #[graphql(flatten)]
    fn lists(&self) -> PersonLists {
        PersonLists(Some(self.entity.clone()))
    }

    #[graphql(flatten)]
    fn membership(&self) -> Shared<MemberLists> {
        Shared(MemberLists(Some(self.entity.clone())))
    }

    /// The organizations that they belong to, in the order given.
    async fn affiliations(&self, ctx: &Context<'_>) -> Result<Vec<Organization>> {
        referred(ctx, &self.fields.affiliations).await
    }
}

/// An organization.
#[Object(name = "Organization", crate = "direct")]
impl Organization {
    #[graphql(flatten)]
    fn core(&self) -> &Core {
        &self.core
    }

    #[graphql(flatten)]
    fn fields(&self) -> &metadata::Organization {
        &self.fields
    }

    #[graphql(flatten)]
    fn involvement(&self) -> Shared<AgentLists> {
        Shared(AgentLists(Some(self.entity.clone())))
    }

    #[graphql(flatten)]
    fn lists(&self) -> OrganizationLists {
        OrganizationLists(Some(self.entity.clone()))
    }

    #[graphql(flatten)]
    fn membership(&self) -> Shared<MemberLists> {
        Shared(MemberLists(Some(self.entity.clone())))
    }

    /// The organization that it is part of.
    async fn parent(&self, ctx: &Context<'_>) -> Maybe<Organization> {
        first_referred(ctx, self.fields.parent.as_slice()).await
    }

    /// The first of `alternativeNames`.
    async fn alternative_name(&self) -> Option<&LangString> {
        self.fields.alternative_names.first()
    }
}
