//! What DataCite and Dublin Core say of a resource, and the entity that this makes.

use fonds_entity::{
    Kind,
    metadata::{Dataset, KindFields, Metadata, Record},
    text::clean,
    values::{
        AccessRights, Attribution, Date, Dating, LangString, Language, License, List,
        LocalIdentifier, Place, RightsStatement, Translation,
    },
};
use serde_json::{Map, Value};

use crate::formats::{
    description::{Pid, Scheme},
    input::xml::Tree,
};

/// The last step of the URIs by which OpenAIRE and COAR name access rights.
const ACCESS: [([&str; 2], AccessRights); 4] = [
    (["openAccess", "c_abf2"], AccessRights::Open),
    (["restrictedAccess", "c_16ec"], AccessRights::Restricted),
    (["embargoedAccess", "c_f1cf"], AccessRights::Embargoed),
    (["closedAccess", "c_14cb"], AccessRights::MetadataOnly),
];

/// What two spellings of one identifier have in common.
pub fn identifier_key(text: &str) -> String {
    match Pid::read(text) {
        Some(Pid { scheme: Scheme::Doi, value }) => value.to_lowercase(),
        Some(pid) => pid.value,
        None => text.trim().to_owned(),
    }
}

/// None for DataCite's codes of unknown values too, such as `(:unav)`.
pub fn stated(text: &str) -> Option<String> {
    clean(text).filter(|text| !(text.starts_with("(:") && text.ends_with(')')))
}

pub fn translation(element: &Tree) -> Option<Translation> {
    let lang = element.attribute("lang").filter(|tag| LangString::is_tag(tag));
    Some(Translation {
        lang: lang.unwrap_or(LangString::UNKNOWN_LANGUAGE).to_owned(),
        value: stated(&element.text)?,
    })
}

#[derive(Default)]
pub struct Resource {
    pub is_dataset: bool,
    /// A record, and the rest of what a dataset needs. These have nearly the same fields.
    pub record: Record,
    pub pid: Option<String>,
    /// The first in each language is its title.
    pub titles: Vec<Translation>,
    pub other_titles: Vec<Translation>,
    pub licenses: Vec<License>,
    pub rights_holders: Vec<String>,
    pub access: Option<AccessRights>,
    pub available: Option<Date>,
    /// The identifiers of what it is a part of.
    pub wholes: Vec<String>,
    /// What has no field.
    pub extras: Map<String, Value>,
}

impl Resource {
    /// The first persistent one is its PID.
    pub fn add_identifier(&mut self, r#type: Option<&str>, text: &str) {
        let Some(value) = stated(text) else { return };
        let persistent = Pid::read(&value).and_then(|pid| match pid.scheme {
            Scheme::Doi => Some(format!("https://doi.org/{}", pid.value)),
            Scheme::Handle if r#type == Some("Handle") || value.contains("://") => {
                Some(format!("https://hdl.handle.net/{}", pid.value))
            }
            Scheme::Ark | Scheme::Urn => Some(value.clone()),
            _ => None,
        });
        match persistent.filter(|_| self.pid.is_none()) {
            Some(pid) => self.pid = Some(pid),
            None => self
                .record
                .identifiers
                .push(LocalIdentifier { r#type: r#type.and_then(clean), value }),
        }
    }

    pub fn identifiers(&self) -> impl Iterator<Item = &String> {
        self.pid.iter().chain(self.record.identifiers.iter().map(|one| &one.value))
    }

    pub fn credit(&mut self, name: &str, roles: &[&str]) {
        let credit = |name| Attribution {
            agent: None,
            name: Some(name),
            roles: roles.iter().map(|role| (*role).to_owned()).collect(),
        };
        self.record.attributions.extend(stated(name).map(credit));
    }

    pub fn add_keyword(&mut self, element: &Tree) {
        self.record.keywords.extend(LangString::new(translation(element)));
    }

    pub fn add_language(&mut self, text: &str) {
        self.record.languages.extend(stated(text).map(|text| match LangString::is_tag(&text) {
            true => Language { code: Some(text.replace('_', "-")), name: None },
            false => Language {
                code: None,
                name: Some(LangString::single(LangString::UNKNOWN_LANGUAGE, text)),
            },
        }));
    }

    pub fn add_place(&mut self, name: Option<String>, point: Option<(f64, f64)>) {
        let place = Place {
            name,
            latitude: point.map(|one| one.0),
            longitude: point.map(|one| one.1),
            uri: None,
        };
        self.record.places.extend((place != Place::default()).then_some(place));
    }

    /// In the words of DataCite or of DCMI.
    pub fn set_type(&mut self, name: &str) {
        let name =
            name.trim().rsplit('/').next().unwrap_or_default().to_lowercase().replace(' ', "");
        self.is_dataset |= name == "dataset";
        let known = match name.as_str() {
            "text" => "Text",
            "image" | "stillimage" => "Image",
            "sound" | "audio" => "Audio",
            "audiovisual" | "movingimage" | "video" => "Video",
            _ => return,
        };
        self.record.type_of_data.get_or_insert(known.to_owned());
    }

    /// Tells access rights, licences and other statements of rights apart.
    pub fn add_rights(&mut self, uri: Option<String>, text: Option<String>) {
        let term = uri.as_deref().or(text.as_deref()).unwrap_or_default();
        let is_access = term.starts_with("info:eu-repo/") || term.contains("coar/access_right");
        let last = term.rsplit('/').next().unwrap_or_default();
        match ACCESS.iter().find(|(names, _)| is_access && names.contains(&last)) {
            Some((_, rights)) => {
                self.access = Some(self.access.map_or(*rights, |known| known.stricter(*rights)))
            }
            None if term.is_empty() => {}
            None if uri.is_some() && !term.contains("rightsstatements.org") => {
                self.licenses.push(License {
                    label: text.filter(|text| Some(text) != uri.as_ref()),
                    uri,
                    ..License::default()
                })
            }
            None if self.record.rights_statement.is_none() => {
                self.record.rights_statement = Some(RightsStatement { text, uri })
            }
            None => self.keep("dc:rights", text.or(uri).into()),
        }
    }

    /// As it is written, unless there is one already.
    pub fn add_dating(&mut self, text: &str, meaning: Option<&str>) -> bool {
        let is_first = self.record.dating.is_none();
        let edtf = meaning.and_then(|meaning| Dating::read(meaning).edtf);
        let dating = Dating::read(text);
        self.record.dating.get_or_insert(Dating { edtf: edtf.or(dating.edtf), text: dating.text });
        is_first
    }

    pub fn keep(&mut self, name: &str, value: Value) {
        if let Value::Array(all) = self.extras.entry(name).or_insert(Value::Array(Vec::new())) {
            all.push(value);
        }
    }

    pub fn into_metadata(mut self) -> Metadata {
        let mut titles = Vec::<Translation>::new();
        for title in std::mem::take(&mut self.titles) {
            let is_taken = titles.iter().any(|own| self.is_dataset || own.lang == title.lang);
            if is_taken { &mut self.other_titles } else { &mut titles }.push(title);
        }
        let mut metadata =
            Metadata::empty(if self.is_dataset { Kind::Dataset } else { Kind::Record });
        let mut record = std::mem::take(&mut self.record);
        let mut holders = std::mem::take(&mut self.rights_holders).into_iter();
        let (other_titles, licenses) =
            (std::mem::take(&mut self.other_titles), std::mem::take(&mut self.licenses));
        if let Some(dataset) = Dataset::of_mut(&mut metadata.fields) {
            record.publisher.into_iter().for_each(|name| self.keep("dc:publisher", name.into()));
            record.size.into_iter().for_each(|size| self.keep("datacite:size", size.into()));
            let declared = &mut metadata.declared;
            (declared.licenses, declared.attributions, declared.languages) =
                (List(licenses), record.attributions, record.languages);
            (declared.copyright, declared.type_of_data) =
                (holders.collect(), record.type_of_data.into_iter().collect());
            *dataset = Dataset {
                title: titles.pop().map(|title| title.value),
                alternative_titles: other_titles
                    .into_iter()
                    .filter_map(|title| LangString::new([title]))
                    .collect(),
                description: record.description,
                keywords: record.keywords,
                date_created: record.date_created,
                date_modified: record.date_modified,
                date_published: record.date_published,
                dating: record.dating,
                places: record.places,
                identifiers: record.identifiers,
                rights_statement: record.rights_statement,
                ..Dataset::default()
            };
        } else if let Some(own) = Record::of_mut(&mut metadata.fields) {
            let mut licenses = licenses.into_iter();
            (record.label, record.license) = (LangString::new(titles), licenses.next());
            record.copyright = holders.next();
            holders.for_each(|further| self.keep("datacite:rightsHolder", further.into()));
            licenses.for_each(|further| self.keep("dc:rights", further.identity().into()));
            other_titles.into_iter().for_each(|title| self.keep("dc:title", title.value.into()));
            *own = record;
        }
        match self.available.take() {
            Some(end) if self.access == Some(AccessRights::Embargoed) => {
                metadata.usage.embargo_until = end.day().parse().ok()
            }
            Some(day) => self.keep("datacite:available", day.as_str().into()),
            None => {}
        }
        (metadata.identity.pid, metadata.usage.access_rights) = (self.pid, self.access);
        metadata.identity.extras = (!self.extras.is_empty()).then(|| self.extras.into());
        metadata.normalize();
        metadata
    }
}

/// An element as a value in `extras`: a text, or an object with its attributes and its children or its text.
pub fn as_extra(element: &Tree) -> Value {
    let mut all = Map::from_iter(
        element.attributes.iter().map(|(name, value)| (name.clone(), value.as_str().into())),
    );
    if all.is_empty() && element.children.is_empty() {
        return element.text.trim().into();
    }
    for child in &element.children {
        match all.get_mut(&child.name) {
            Some(Value::Array(earlier)) => earlier.push(as_extra(child)),
            Some(earlier) => *earlier = Value::Array(vec![earlier.take(), as_extra(child)]),
            None => _ = all.insert(child.name.clone(), as_extra(child)),
        }
    }
    all.extend(
        clean(&element.text)
            .filter(|_| element.children.is_empty())
            .map(|text| ("value".to_owned(), text.into())),
    );
    all.into()
}
