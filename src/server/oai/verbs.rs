//! The six verbs.

use std::collections::HashMap;

use maud::{Markup, html};

use super::{Failure, Request, names};
use crate::{
    catalog::{self, Harvested, OaiSelection, View},
    formats::{Description, Site},
    server::state::App,
};

const PAGE_SIZE: usize = 100;

/// The set that OpenAIRE harvests from a data archive. Every item is in it.
const OPENAIRE: &str = "openaire_data";

/// A prefix, its schema and its namespace.
const FORMATS: [[&str; 3]; 2] = [
    [
        "oai_dc",
        "http://www.openarchives.org/OAI/2.0/oai_dc.xsd",
        "http://www.openarchives.org/OAI/2.0/oai_dc/",
    ],
    [
        "oai_datacite",
        "http://schema.datacite.org/oai/oai-1.1/oai.xsd",
        "http://schema.datacite.org/oai/oai-1.1/",
    ],
];

pub struct Repository<'a> {
    pub app: &'a App,
    pub site: &'a Site,
    pub view: View<'a>,
    pub now: i64,
}

type Answer = Result<Markup, Failure>;

/// Cuts a list to a page. The last page of several has an empty token.
fn resumption<T>(
    request: &Request,
    after: i64,
    all: &mut Vec<T>,
    place: impl Fn(&T) -> i64,
) -> Markup {
    let has_more = all.len() > PAGE_SIZE;
    all.truncate(PAGE_SIZE);
    let token = all.last().filter(|_| has_more).map(|last| request.token(place(last)));
    html! { @if has_more || after > 0 { resumptionToken { (token.unwrap_or_default()) } } }
}

fn prefix(request: &Request) -> Result<&'static str, Failure> {
    let known = FORMATS
        .into_iter()
        .map(|[prefix, ..]| prefix)
        .find(|prefix| Some(*prefix) == request.get("metadataPrefix"));
    known.ok_or_else(|| {
        Failure::Protocol(
            "cannotDisseminateFormat",
            "the formats are oai_dc and oai_datacite".to_owned(),
        )
    })
}

impl Repository<'_> {
    pub async fn answer(&self, request: &Request) -> Answer {
        let (request, after) = request.resumed()?;
        match request.get("verb").unwrap_or_default() {
            "Identify" => self.identify().await,
            "ListMetadataFormats" => self.formats(&request).await,
            "ListSets" => self.sets(&request, after).await,
            "GetRecord" => {
                let prefix = prefix(&request)?;
                Ok(
                    html! { GetRecord { (self.records(&self.item(&request).await?, prefix).await?) } },
                )
            }
            verb => self.list(&request, after, verb == "ListRecords").await,
        }
    }

    async fn identify(&self) -> Answer {
        Ok(html! {
            Identify {
                repositoryName { (self.app.catalog.name()) }
                baseURL { (self.site.url("/oai")) }
                protocolVersion { "2.0" }
                adminEmail { (self.app.settings.admin_email) }
                earliestDatestamp { (names::datestamp(catalog::first_commit_time(self.view).await?.unwrap_or(self.now))) }
                deletedRecord { "persistent" }
                granularity { "YYYY-MM-DDThh:mm:ssZ" }
            }
        })
    }

    async fn formats(&self, request: &Request) -> Answer {
        if request.get("identifier").is_some() {
            self.item(request).await?;
        }
        Ok(html! {
            ListMetadataFormats {
                @for [prefix, schema, namespace] in FORMATS {
                    metadataFormat { metadataPrefix { (prefix) } schema { (schema) } metadataNamespace { (namespace) } }
                }
            }
        })
    }

    async fn sets(&self, request: &Request, after: i64) -> Answer {
        let mut sets = catalog::list_sets(self.view, after, PAGE_SIZE + 1).await?;
        if sets.is_empty() {
            let code = if after > 0 { "badResumptionToken" } else { "noSetHierarchy" };
            return Err(Failure::Protocol(
                code,
                "there are no more projects or collections".to_owned(),
            ));
        }
        let is_last = sets.len() <= PAGE_SIZE;
        let token = resumption(request, after, &mut sets, |set| set.key);
        Ok(html! { ListSets {
            @for set in &sets { set { setSpec { (names::set(set.kind(), &set.id)) } setName { (set.name()) } } }
            @if is_last { set { setSpec { (OPENAIRE) } setName { "OpenAIRE_data" } } }
            (token)
        } })
    }

    /// A list of the one that `identifier` names.
    async fn item(&self, request: &Request) -> Result<Vec<Harvested>, Failure> {
        let id = request.get("identifier").and_then(names::id_of_item).unwrap_or_default();
        let found = catalog::list_harvest_items(
            self.view,
            &OaiSelection { id: Some(id), ..OaiSelection::default() },
            1,
        )
        .await?;
        Some(found).filter(|found| !found.is_empty()).ok_or_else(|| {
            Failure::Protocol(
                "idDoesNotExist",
                "there is no such item: ListIdentifiers has all".to_owned(),
            )
        })
    }

    async fn list(&self, request: &Request, after: i64, with_metadata: bool) -> Answer {
        let prefix = prefix(request)?;
        let nothing =
            || Failure::Protocol("noRecordsMatch", "no item is in this set and period".to_owned());
        let set = request.get("set").filter(|set| *set != OPENAIRE);
        let set = set.map(|set| names::read_set(set).ok_or_else(nothing)).transpose()?;
        let harvest =
            OaiSelection { id: None, set, from: request.from, until: request.until, after };
        let mut items = catalog::list_harvest_items(self.view, &harvest, PAGE_SIZE + 1).await?;
        let token = resumption(request, after, &mut items, |item| item.place);
        match with_metadata {
            _ if items.is_empty() => Err(nothing()),
            true => Ok(html! { ListRecords { (self.records(&items, prefix).await?) (token) } }),
            false => Ok(
                html! { ListIdentifiers { @for item in &items { (self.header(item)) } (token) } },
            ),
        }
    }

    fn header(&self, item: &Harvested) -> Markup {
        let is_deleted = !item.entity.as_ref().is_some_and(|entity| entity.is_active());
        html! {
            header status=[is_deleted.then_some("deleted")] {
                identifier { (names::item(self.site, &item.id)) }
                datestamp { (names::datestamp(item.changed_at)) }
                @for (kind, id) in &item.sets { setSpec { (names::set(*kind, id)) } }
                @if item.entity.is_some() { setSpec { (OPENAIRE) } }
            }
        }
    }

    async fn records(&self, items: &[Harvested], prefix: &str) -> Answer {
        let living = Vec::from_iter(
            items.iter().filter_map(|item| item.entity.clone()).filter(|entity| entity.is_active()),
        );
        let descriptions =
            catalog::describe(self.view, &living, self.site, self.app.catalog.name()).await?;
        let descriptions: HashMap<_, _> =
            living.iter().map(|entity| &entity.id).zip(descriptions).collect();
        Ok(html! {
            @for item in items {
                record {
                    (self.header(item))
                    @if let Some(description) = descriptions.get(&item.id) { metadata { (self.metadata(description, prefix)) } }
                }
            }
        })
    }

    fn metadata(&self, description: &Description, prefix: &str) -> Markup {
        let [_, [datacite, schema, namespace]] = FORMATS;
        if prefix != datacite {
            return description.dublin_core();
        }
        html! {
            oai_datacite xmlns=(namespace) xsi:schemaLocation={ (namespace) " " (schema) } {
                schemaVersion { "4" }
                datacentreSymbol { (self.app.catalog.name()) }
                payload { (description.datacite()) }
            }
        }
    }
}
