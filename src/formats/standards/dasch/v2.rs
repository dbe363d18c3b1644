//! The entities of `dasch-v2`. It has no datasets, and calls an umbrella project a cluster.

use std::sync::Arc;

use fonds_entity::{
    Kind,
    metadata::{Declared, Fields, Metadata, Organization, Project, Record, UmbrellaProject, Usage},
    values::{Attribution, Date, Grant, License, List},
};
use serde_json::Value;

use super::{
    shared,
    v2_values::{
        ADDRESS, BARE_LINK, CONTRIBUTOR, DATED_RIGHTS, FILE, GRANT, LANGUAGE_CODE, LEGAL_INFO,
        LINK, LegalInfo, MISSING, PADDED_LEGAL_INFO, PLAN, PUBLICATION, RIGHTS, TEXT_OR_LINK,
    },
};
use crate::formats::{
    mapping::{
        Mapping,
        codecs::{LANG_STRING, MOMENT, REFERENCE, TEXT},
    },
    model::{Entry, Links, Listed},
};

pub fn map(m: &mut Mapping<'_>, entry: &mut Entry) {
    let Entry {
        id, metadata: Metadata { identity, usage, declared, fields }, links, computed, ..
    } = entry;
    m.tie("__id", Some("id"));
    m.fixed("id", id.as_str());
    if !fields.kind().is_agent() {
        m.one("pid", &mut identity.pid, TEXT);
    }
    // An entity that is as its file had it has no site, and keeps what that file said.
    if computed.site.is_some() {
        usage.embargo_until = usage.embargo_until.take().map(end_of_embargo);
    }
    match fields {
        Fields::UmbrellaProject(cluster) => map_cluster(m, Arc::make_mut(cluster), links),
        Fields::Project(project) => {
            map_project(m, Arc::make_mut(project));
            map_usage(m, usage, Kind::Project);
            map_declared(m, declared);
        }
        Fields::Record(record) => {
            map_record(m, Arc::make_mut(record), &computed.agent_names);
            usage.access_rights = usage.access_rights.or(computed.inherited_rights);
            map_usage(m, usage, Kind::Record);
            let embedded = project_in(id).or_else(|| project_in(identity.pid.as_deref()?));
            let mut named =
                links.project.take().filter(|project| Some(project.as_str()) != embedded);
            m.one("project", &mut named, TEXT);
            links.project = named.or(embedded.map(str::to_owned));
        }
        Fields::Person(person) => {
            let person = Arc::make_mut(person);
            shared::map_person(m, person, ["affiliations", "affiliation"], ADDRESS);
            m.fixed("jobTitles", Vec::<Value>::new());
            m.many("sameAs", &mut person.authority_refs, LINK);
        }
        Fields::Organization(organization) => map_organization(m, Arc::make_mut(organization)),
        Fields::Dataset(_) | Fields::Collection(_) => {}
    }
}

/// The format has only days. An embargo until a month or a year ends on the day after that.
fn end_of_embargo(until: Date) -> Date {
    let is_day = until.day().len() == "0000-00-00".len();
    let after = until.period().filter(|_| !is_day).and_then(|(_, after)| Date::at(after));
    after.unwrap_or(until)
}

/// The shortcode in a record's IRI or ARK, which is all that ties it to its project.
fn project_in(identifier: &str) -> Option<&str> {
    let path = match identifier.split_once("ark:") {
        Some((_, ark)) => ark.trim_start_matches('/').splitn(3, '/').nth(2)?,
        None => identifier.split_once("://rdfh.ch/")?.1,
    };
    path.split_once('/').map(|(shortcode, _)| shortcode)
}

fn map_cluster(m: &mut Mapping<'_>, cluster: &mut UmbrellaProject, links: &mut Links) {
    m.one("name", &mut cluster.name, TEXT);
    m.many("alternativeNames", &mut cluster.alternative_names, LANG_STRING);
    m.one("description", &mut cluster.description, LANG_STRING);
    m.one("url", &mut cluster.url, BARE_LINK);
    m.many("contactPoint", &mut cluster.contact_points, REFERENCE);
    let mut projects = links.listed(Kind::Project);
    m.many("projects", &mut projects, TEXT);
    m.fixed("projects", Vec::<Value>::new());
    links.members = Some(Listed::all(Kind::Project, projects).collect());
}

fn map_project(m: &mut Mapping<'_>, project: &mut Project) {
    shared::map_project(m, project, LINK, TEXT_OR_LINK);
    shared::map_project_details(m, project, BARE_LINK);
    m.fixed("endDate", MISSING);
    m.one("shortDescription", &mut project.teaser_text, TEXT);
    m.one("dataManagementPlan", &mut project.data_management_plan, PLAN);
    m.many("contactPoint", &mut project.contact_points, REFERENCE);
    m.many("publications", &mut project.publications, PUBLICATION);

    // The second address follows the first in `url`, and stands alone where there is no first.
    let mut urls: Vec<_> = project.url.take().into_iter().collect();
    urls.extend(project.secondary_url.take_if(|_| !urls.is_empty()));
    m.many("url", &mut urls, BARE_LINK);
    let secondary = m.spelled("secondaryUrl", &["secondaryURL"]);
    m.one(secondary, &mut project.secondary_url, LINK);
    if !urls.is_empty() {
        m.tie(secondary, Some("url"));
    }
    let mut urls = urls.into_iter();
    project.url = urls.next();
    project.secondary_url = project.secondary_url.take().or_else(|| urls.next());
    project.additional_material.extend(urls);

    if project.grants.is_empty() && !project.funders.is_empty() {
        project.grants.push(Grant { funders: project.funders.clone(), ..Grant::default() });
    }
    if m.peek("funding").map_or(project.grants.is_empty(), Value::is_string) {
        m.one("funding", &mut project.funding_note, TEXT);
    } else {
        m.many("funding", &mut project.grants, GRANT);
    }
}

fn map_usage(m: &mut Mapping<'_>, usage: &mut Usage, kind: Kind) {
    m.one("howToCite", &mut usage.how_to_cite, TEXT);
    let is_dated = m.peek("accessRights").map_or(usage.embargo_until.is_some(), Value::is_object);
    if kind == Kind::Record && !is_dated {
        return m.one("accessRights", &mut usage.access_rights, RIGHTS);
    }
    let mut rights = usage.access_rights.map(|_| usage.clone());
    m.one("accessRights", &mut rights, DATED_RIGHTS);
    *usage = Usage { how_to_cite: usage.how_to_cite.take(), ..rights.unwrap_or_default() };
}

fn map_declared(m: &mut Mapping<'_>, declared: &mut Declared) {
    m.many("typeOfData", &mut declared.type_of_data, TEXT);
    m.many("dataLanguage", &mut declared.languages, LANGUAGE_CODE);

    let (mut contributors, authors): (Vec<_>, Vec<_>) =
        declared.attributions.drain(..).partition(|credit| credit.agent.is_some());
    let authors: Vec<String> = authors.into_iter().filter_map(|credit| credit.name).collect();
    let info = |(license, holder)| LegalInfo { license, holder, authors: authors.clone() };
    let mut infos: Vec<_> =
        pair_up(&declared.licenses, &declared.copyright).into_iter().map(info).collect();
    m.many("legalInfo", &mut infos, PADDED_LEGAL_INFO);
    m.many("attributions", &mut contributors, CONTRIBUTOR);

    declared.licenses =
        once_if_uniform(infos.iter().filter_map(|info| info.license.clone()).collect());
    declared.copyright =
        once_if_uniform(infos.iter().filter_map(|info| info.holder.clone()).collect());
    for author in infos.into_iter().flat_map(|info| info.authors).map(author) {
        if !contributors.contains(&author) {
            contributors.push(author);
        }
    }
    declared.attributions = List(contributors);
}

/// Licences and holders pair up by their place, and a single one goes with all of the others.
/// Lists of different lengths stay unpaired, so that no licence gets a holder by chance.
fn pair_up(licenses: &[License], holders: &[String]) -> Vec<(Option<License>, Option<String>)> {
    fn nth_or_only<T: Clone>(values: &[T], index: usize) -> Option<T> {
        values.get(if values.len() == 1 { 0 } else { index }).cloned()
    }
    if licenses.len().min(holders.len()) > 1 && licenses.len() != holders.len() {
        let licenses = licenses.iter().map(|license| (Some(license.clone()), None));
        return licenses.chain(holders.iter().map(|holder| (None, Some(holder.clone())))).collect();
    }
    (0..licenses.len().max(holders.len()).max(1))
        .map(|index| (nth_or_only(licenses, index), nth_or_only(holders, index)))
        .collect()
}

fn once_if_uniform<T: PartialEq>(mut values: List<T>) -> List<T> {
    if values.windows(2).all(|pair| pair[0] == pair[1]) {
        values.truncate(1);
    }
    values
}

fn author(name: String) -> Attribution {
    Attribution { agent: None, name: Some(name), roles: List(vec!["Author".to_owned()]) }
}

fn map_record(m: &mut Mapping<'_>, record: &mut Record, agent_names: &[(String, String)]) {
    m.one("label", &mut record.label, LANG_STRING);
    m.one("description", &mut record.description, LANG_STRING);

    // Authors are names here, never references.
    let name_of = |credit: &Attribution| {
        let agent = agent_names.iter().find(|(id, _)| Some(id) == credit.agent.as_deref());
        credit.name.clone().or(agent.map(|(_, name)| name.clone()))
    };
    let authors = record.attributions.iter().filter_map(name_of).collect();
    let info =
        LegalInfo { license: record.license.take(), holder: record.copyright.take(), authors };
    let mut info = (info != LegalInfo::default()).then_some(info);
    m.one("legalInfo", &mut info, LEGAL_INFO);
    let LegalInfo { license, holder, authors } = info.unwrap_or_default();
    (record.license, record.copyright) = (license, holder);
    record.attributions = authors.into_iter().map(author).collect();

    m.one("publisher", &mut record.publisher, TEXT);
    m.one("source", &mut record.provenance, TEXT);
    m.one("dateCreated", &mut record.date_created, MOMENT);
    m.one("dateModified", &mut record.date_modified, MOMENT);
    m.one("datePublished", &mut record.date_published, MOMENT);
    m.one("typeOfData", &mut record.type_of_data, TEXT);
    m.one("size", &mut record.size, TEXT);
    m.many("audience", &mut record.audience, TEXT);
    m.many("keywords", &mut record.keywords, LANG_STRING);
    m.fixed("keywords", Vec::<Value>::new());
    m.one("file", &mut record.file, FILE);
}

fn map_organization(m: &mut Mapping<'_>, organization: &mut Organization) {
    m.one("name", &mut organization.name, TEXT);
    let alternative_name = m.spelled("alternativeName", &["alternativeNames"]);
    m.usually_one(alternative_name, &mut organization.alternative_names, LANG_STRING);
    m.one("url", &mut organization.url, BARE_LINK);
    m.fixed("url", MISSING);
    m.one("address", &mut organization.address, ADDRESS);
    m.one("email", &mut organization.email, TEXT);
    m.many("sameAs", &mut organization.authority_refs, LINK);
}
