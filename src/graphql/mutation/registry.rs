//! Registering facilities, and describing the registry.

use async_graphql::{Context, InputObject, MaybeUndefined, Object};
use fonds_entity::{
    Kind,
    metadata::{self, KindFields, Metadata},
    text::clean,
    values::{Citation, License, List, NamedPerson, PersonRole, REGISTRY, SourcedIdentifier},
};

use super::{
    checked,
    inputs::{CollectionPatch, IntoEdit, OrganizationPatch, existing},
    wrap, writer,
};
use crate::{
    catalog::{self, Edit, Result, Target},
    graphql::types::{
        Collection,
        registry::{Facility, parse_ror},
    },
};

/// Changes to the registry. An absent field is left alone, and `null` clears it.
#[derive(Clone, InputObject)]
struct RegistryPatch {
    /// The identifier of the registry as a whole, which becomes its `pid`.
    identifier: MaybeUndefined<String>,
    /// The URI or name of its licence.
    license: MaybeUndefined<String>,
    /// Who holds the rights to it.
    rights_holder: MaybeUndefined<String>,
    /// Its citation, home page, logo and the like.
    references: MaybeUndefined<Vec<Citation>>,
    /// The full names of its administrators.
    administrators: MaybeUndefined<Vec<String>>,
}

impl RegistryPatch {
    fn apply(self, Metadata { identity, declared, fields, .. }: &mut Metadata) {
        fn set<G, T>(
            field: &mut List<T>,
            given: MaybeUndefined<G>,
            read: impl FnOnce(G) -> List<T>,
        ) {
            if !given.is_undefined() {
                *field = given.take().map(read).unwrap_or_default();
            }
        }
        let Some(metadata::Collection { group, .. }) = metadata::Collection::of_mut(fields) else {
            return;
        };
        if !self.identifier.is_undefined() {
            identity.pid = self.identifier.value().and_then(|text| clean(text));
        }
        set(&mut group.record_identifiers, self.identifier, |text| {
            clean(&text)
                .map(|value| SourcedIdentifier { value: Some(value), ..Default::default() })
                .into_iter()
                .collect()
        });
        set(&mut declared.licenses, self.license, |text| {
            clean(&text).map(License::named).into_iter().collect()
        });
        set(&mut declared.copyright, self.rights_holder, |text| clean(&text).into_iter().collect());
        set(&mut group.references, self.references, List);
        set(&mut group.record_roles, self.administrators, |names| {
            let people = names
                .iter()
                .map(|name| NamedPerson { full_name: clean(name), ..Default::default() });
            let role = PersonRole {
                role: Some("Administrator".to_owned()),
                people: people.collect(),
                ..Default::default()
            };
            Some(role).filter(|role| !role.people.is_empty()).into_iter().collect()
        });
    }
}

async fn save(
    ctx: &Context<'_>,
    ror: &str,
    target: Target,
    organization: Option<OrganizationPatch>,
    collection: Option<CollectionPatch>,
) -> Result<Facility> {
    fn edit(kind: Kind, patch: Option<impl IntoEdit>, target: Target) -> Edit {
        match patch {
            Some(patch) => patch.into_edit(target),
            None => Edit::new(kind, target),
        }
    }
    let ror = checked(ctx, "ror", parse_ror(ror))?;
    let organization =
        edit(Kind::Organization, organization, Target::New { id: None, publish: true });
    let collection = edit(Kind::Collection, collection, target);
    wrap(
        writer(ctx, |reader| {
            catalog::save_facility(&reader.catalog, &reader.caller, &ror, organization, collection)
        })
        .await?,
    )
}

#[derive(Default)]
pub struct RegistryMutations;

#[Object]
impl RegistryMutations {
    /// Adds a facility to the registry, or brings back one that was withdrawn. An organization that has the ROR id already becomes its institution. It needs a token that is bound to no project.
    async fn register_facility(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The ROR id of its institution, as a URL or bare.")] ror: String,
        #[graphql(desc = "The fields of the institution.")] organization: OrganizationPatch,
        #[graphql(desc = "The fields of its institution-wide collection.")]
        collection: CollectionPatch,
        #[graphql(
            desc = "Publish it at once, if it meets the profile `dissco-record`. The default is a draft, and so is a new institution then."
        )]
        publish: Option<bool>,
    ) -> Result<Facility> {
        let target = Target::New { id: None, publish: publish == Some(true) };
        save(ctx, &ror, target, Some(organization), Some(collection)).await
    }

    /// Changes a facility.
    async fn update_facility(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Its ROR id, as a URL or bare.")] ror: String,
        #[graphql(
            desc = "Refuse the change unless its collection is at this version, which also rises with each change of the institution."
        )]
        expected_version: Option<i32>,
        #[graphql(desc = "The changes to the institution.")] organization: Option<
            OrganizationPatch,
        >,
        #[graphql(desc = "The changes to its institution-wide collection.")] collection: Option<
            CollectionPatch,
        >,
    ) -> Result<Facility> {
        let target = Target::Existing { id: String::new(), expected_version };
        save(ctx, &ror, target, organization, collection).await
    }

    /// Changes what the registry says of itself. It is the collection with the id `registry`.
    async fn update_registry(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Refuse the change unless it is at this version.")]
        expected_version: Option<i32>,
        #[graphql(desc = "The changes.")] patch: RegistryPatch,
    ) -> Result<Collection> {
        let edit = Edit::new(Kind::Collection, existing(REGISTRY.into(), expected_version));
        let edit = edit.then(|metadata| patch.apply(metadata));
        wrap(
            writer(ctx, |reader| catalog::update_registry(&reader.catalog, &reader.caller, edit))
                .await?,
        )
    }
}
