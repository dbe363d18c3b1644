//! What can be asked of any entity's metadata, whatever its kind calls it.

use std::borrow::Cow;

use super::{Contribution, Fields, Metadata};
use crate::{
    Kind,
    values::{Date, LangString, Reference},
};

/// The way in which an entity refers to a person or organization.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Tie {
    Attribution,
    Contact,
    Funder,
    Partner,
    Affiliation,
    Publisher,
    Facility,
}

impl Tie {
    pub const ALL: [Self; 7] = [
        Self::Attribution,
        Self::Contact,
        Self::Funder,
        Self::Partner,
        Self::Affiliation,
        Self::Publisher,
        Self::Facility,
    ];

    /// The name in the database and in messages.
    pub fn code(self) -> &'static str {
        match self {
            Self::Attribution => "attribution",
            Self::Contact => "contact",
            Self::Funder => "funder",
            Self::Partner => "partner",
            Self::Affiliation => "affiliation",
            Self::Publisher => "publisher",
            Self::Facility => "facility",
        }
    }

    pub fn accepts(self, kind: Kind) -> bool {
        kind == Kind::Organization
            || (kind == Kind::Person
                && matches!(self, Self::Attribution | Self::Contact | Self::Funder))
    }

    /// What it accepts, in words.
    pub fn target(self) -> &'static str {
        if self.accepts(Kind::Person) { "person or organization" } else { "organization" }
    }
}

impl Metadata {
    /// The display name. A draft may lack one.
    pub fn name(&self) -> Option<Cow<'_, str>> {
        let name = match &self.fields {
            Fields::UmbrellaProject(umbrella) => umbrella.name.as_deref(),
            Fields::Project(project) => project.name.as_deref(),
            Fields::Dataset(dataset) => dataset.title.as_deref(),
            Fields::Collection(collection) => collection.name.as_deref(),
            Fields::Record(record) => record.label.as_ref().map(|label| label.pick([])),
            Fields::Organization(organization) => organization.name.as_deref(),
            Fields::Person(person) => {
                let name = [&person.given_names[..], &person.family_names[..]].concat().join(" ");
                return (!name.is_empty()).then_some(Cow::Owned(name));
            }
        };
        name.map(Cow::Borrowed)
    }

    /// Its names in other languages, and those that it also goes by.
    pub fn other_names(&self) -> &[LangString] {
        match &self.fields {
            Fields::UmbrellaProject(umbrella) => &umbrella.alternative_names,
            Fields::Project(project) => &project.alternative_names,
            Fields::Dataset(dataset) => &dataset.alternative_titles,
            Fields::Collection(collection) => &collection.alternative_names,
            Fields::Record(record) => record.label.as_slice(),
            Fields::Organization(organization) => &organization.alternative_names,
            Fields::Person(_) => &[],
        }
    }

    pub fn keywords(&self) -> &[LangString] {
        match &self.fields {
            Fields::Project(project) => &project.keywords,
            Fields::Dataset(dataset) => &dataset.keywords,
            Fields::Collection(collection) => &collection.keywords,
            Fields::Record(record) => &record.keywords,
            _ => &[],
        }
    }

    /// When a project began, or anything else was made.
    pub fn date(&self) -> Option<&Date> {
        match &self.fields {
            Fields::Project(project) => project.start_date.as_ref(),
            Fields::Dataset(dataset) => dataset.date_created.as_ref(),
            Fields::Collection(collection) => collection.date_created.as_ref(),
            Fields::Record(record) => record.date_created.as_ref(),
            _ => None,
        }
    }

    /// The values that roll up into whatever contains this entity.
    pub fn contribution(&self) -> Contribution<'_> {
        match &self.fields {
            Fields::Record(record) => Contribution {
                licenses: record.license.as_slice(),
                copyright: record.copyright.as_slice(),
                attributions: &record.attributions,
                type_of_data: record.type_of_data.as_slice(),
                languages: &[],
            },
            _ => Contribution {
                licenses: &self.declared.licenses,
                copyright: &self.declared.copyright,
                attributions: &self.declared.attributions,
                type_of_data: &self.declared.type_of_data,
                languages: &self.declared.languages,
            },
        }
    }

    /// Every person and organization that it refers to.
    pub fn references(&self) -> Vec<(Tie, &str)> {
        fn tied(tie: Tie, ids: &[Reference]) -> impl Iterator<Item = (Tie, &str)> {
            ids.iter().map(move |id| (tie, id.as_str()))
        }
        let attributions = self.contribution().attributions.iter();
        let mut all: Vec<_> = attributions
            .flat_map(|credit| tied(Tie::Attribution, credit.agent.as_slice()))
            .collect();
        let contacts = self.catalogued().into_iter().flat_map(|own| own.contacts.iter());
        all.extend(contacts.flat_map(|contact| tied(Tie::Contact, contact.agent.as_slice())));
        match &self.fields {
            Fields::Dataset(dataset) => {
                all.extend(tied(Tie::Publisher, &dataset.offering.publishers))
            }
            Fields::Organization(own) => all.extend(tied(Tie::Affiliation, own.parent.as_slice())),
            Fields::UmbrellaProject(umbrella) => {
                all.extend(tied(Tie::Contact, &umbrella.contact_points));
                all.extend(tied(Tie::Partner, &umbrella.institutional_partners));
            }
            Fields::Project(project) => {
                all.extend(tied(Tie::Contact, &project.contact_points));
                all.extend(tied(Tie::Partner, &project.participating_organizations));
                all.extend(tied(Tie::Funder, &project.funders));
                all.extend(
                    project.grants.iter().flat_map(|grant| tied(Tie::Funder, &grant.funders)),
                );
            }
            Fields::Person(person) => all.extend(tied(Tie::Affiliation, &person.affiliations)),
            Fields::Collection(own) => {
                all.extend(tied(Tie::Facility, own.group.facility.as_slice()))
            }
            Fields::Record(_) => {}
        }
        all
    }

    /// The citation that was given, or one made from the name, the year and `pid`.
    pub fn citation(&self, pid: Option<&str>) -> Option<String> {
        if self.usage.how_to_cite.is_some() || self.fields.kind().is_agent() {
            return self.usage.how_to_cite.clone();
        }
        let (year, publisher) = match &self.fields {
            Fields::Project(project) => {
                let ended = project.end_date.as_ref().map(Date::year);
                (project.data_publication_year.as_deref().or(ended), None)
            }
            Fields::Dataset(dataset) => (dataset.date_published.as_ref().map(Date::year), None),
            Fields::Collection(collection) => {
                (collection.date_published.as_ref().map(Date::year), None)
            }
            Fields::Record(record) => {
                (record.date_published.as_ref().map(Date::year), record.publisher.as_deref())
            }
            _ => (None, None),
        };
        let year = year.or(self.date().map(Date::year)).map(|year| format!(" ({year})"));
        let title =
            format!("{}{} [{}]", self.name()?, year.unwrap_or_default(), self.fields.kind());
        Some(
            [Some(title.as_str()), publisher, pid]
                .into_iter()
                .flatten()
                .collect::<Vec<_>>()
                .join(". "),
        )
    }
}
