//! The fields of a catalog, a nested catalog and a series. Their lists are no fields: see
//! `split` and `assemble`.

use fonds_entity::{
    Kind,
    metadata::{Collection, Declared, KindFields, Metadata, Project},
    values::{TextOrUrl, Url},
};
use serde_json::json;

use super::{
    DcatUs3,
    class::Class,
    credits::{map_contacts, map_credits},
    values::{
        DATE, IDENTIFIER, IRI, LABEL, LICENSE_NAME, PAGE, TRANSLATED, map_access, map_declared,
        map_keywords,
    },
};
use crate::formats::{
    mapping::Mapping,
    model::{Cards, Entry},
    standards::dcat::{agents::inherit_contacts, file::LIST},
};

pub fn map_catalog(m: &mut Mapping<'_>, entry: &mut Entry) {
    // What rolls up from its contents is not said of the catalog itself.
    entry.take_out_computed();
    let Entry { metadata: Metadata { declared, fields, .. }, cards, .. } = entry;
    let Some(project) = Project::of_mut(fields) else { return };
    m.one("@id", &mut project.iri, IRI);
    m.fixed("@type", Class::Catalog.name());
    m.fixed("conformsTo", DcatUs3::standard());
    m.one("identifier", &mut project.catalogued.identifier, IDENTIFIER);
    m.whole("title", &mut project.name, LABEL);
    m.whole("description", &mut project.description, TRANSLATED);
    map_keywords(m, &mut project.keywords);
    map_homepage(m, &mut project.url);
    inherit_contacts(&mut project.catalogued.contacts, &project.contact_points);
    map_contacts(m, cards, &mut project.catalogued.contacts, Class::Catalog);
    map_access(m, &mut project.catalogued, None);
    map_shared(m, declared, cards, Class::Catalog);
}

pub fn map_collection(m: &mut Mapping<'_>, entry: &mut Entry) {
    entry.take_out_computed();
    let class = match Class::of(&entry.metadata) {
        Some(class) if !m.is_reading() => class,
        _ => Class::read(Kind::Collection, |key| m.peek(key)),
    };
    let Entry { metadata: Metadata { declared, fields, .. }, cards, .. } = entry;
    let Some(collection) = Collection::of_mut(fields) else { return };
    collection.model_type = Some(format!("dcat:{}", class.name()));
    m.fixed("@type", class.name());
    m.whole("title", &mut collection.name, LABEL);
    let mut description = collection.description.iter().find_map(TextOrUrl::as_text).cloned();
    m.whole("description", &mut description, TRANSLATED);
    collection.description = description.map(TextOrUrl::Text).into_iter().collect();
    map_keywords(m, &mut collection.keywords);
    m.one("issued", &mut collection.date_published, DATE);
    m.one("modified", &mut collection.date_modified, DATE);
    let mut homepage = collection.urls.first().cloned();
    map_homepage(m, &mut homepage);
    collection.urls = homepage.into_iter().collect();
    map_shared(m, declared, cards, class);
}

fn map_homepage(m: &mut Mapping<'_>, link: &mut Option<Url>) {
    let mut address = link.take().map(|link| link.url);
    m.one("homepage", &mut address, PAGE);
    *link = address.map(Url::plain);
}

fn map_shared(m: &mut Mapping<'_>, declared: &mut Declared, cards: &Cards, class: Class) {
    map_credits(m, cards, &mut declared.attributions, class);
    map_declared(m, declared);
    m.first("license", &mut declared.licenses, LICENSE_NAME);
    if class == Class::Catalog {
        m.fixed(LIST, json!([]));
    }
}
