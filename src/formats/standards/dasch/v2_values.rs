//! The value types as `dasch-v2` writes them.

use fonds_entity::{
    metadata::Usage,
    values::{
        AccessRights, Address, Attribution, DataManagementPlan, File, Grant, Language, License,
        Publication, TextOrUrl, Url,
    },
};
use serde_json::Value;

use super::values::{self, read_text_or_url, read_url, write_text_or_url, write_url};
use crate::formats::mapping::{
    Codec, Mapping,
    codecs::{BYTE_COUNT, DAY, MOMENT, REFERENCE, TEXT, object, read_rights, write_rights},
};

pub const MISSING: &str = "MISSING";
pub const CALCULATED: &str = "CALCULATED";
const NO_PLAN: &str = "not accessible";

pub const LINK: Codec<Url> = Codec { read: read_url, write: |url| write_url(url, None) };

pub const BARE_LINK: Codec<Url> = Codec { read: read_url, write: |link| link.url.as_str().into() };

pub const TEXT_OR_LINK: Codec<TextOrUrl> =
    Codec { read: read_text_or_url, write: |value| write_text_or_url(value, LINK) };

pub const RIGHTS: Codec<AccessRights> = Codec {
    read: read_rights,
    write: |&rights| {
        let words = [
            "Full Open Access",
            "Open Access with Restrictions",
            "Embargoed Access",
            "Metadata only Access",
        ];
        write_rights(rights, words)
    },
};

/// Rights with the day on which an embargo ends. Bare rights are read too.
pub const DATED_RIGHTS: Codec<Usage> = Codec {
    read: |node| match node.value {
        Value::Object(_) => node.object(map_rights),
        _ => Some(Usage { access_rights: read_rights(node), ..Usage::default() }),
    },
    write: |usage| Mapping::write_object(usage, map_rights),
};

fn map_rights(m: &mut Mapping<'_>, usage: &mut Usage) {
    m.one("accessRights", &mut usage.access_rights, RIGHTS);
    m.one("embargoDate", &mut usage.embargo_until, DAY);
}

pub const ADDRESS: Codec<Address> = object!(|m, address| {
    values::map_address(m, address);
    values::fill_address(m);
});

pub const CONTRIBUTOR: Codec<Attribution> = object!(|m, credit: &mut Attribution| {
    m.one("contributor", &mut credit.agent, REFERENCE);
    m.many("contributorType", &mut credit.roles, TEXT);
});

pub const FILE: Codec<File> = object!(|m, file: &mut File| {
    m.one("mimeType", &mut file.media_type, TEXT);
    m.one("url", &mut file.url, TEXT);
    m.one("checksum", &mut file.checksum, TEXT);
    m.one("checksumAlgorithm", &mut file.checksum_algorithm, TEXT);
    m.one("fileName", &mut file.name, TEXT);
    m.one("fileSize", &mut file.byte_count, BYTE_COUNT);
    m.one("dateCreated", &mut file.date_created, MOMENT);
});

pub const GRANT: Codec<Grant> = object!(|m, grant| values::map_grant(m, grant, BARE_LINK));

pub const LANGUAGE_CODE: Codec<Language> = Codec {
    read: |node| match node.value {
        Value::Object(_) => (values::LANGUAGE.read)(node),
        _ => Some(Language { code: Some(node.text()?), name: None }),
    },
    write: |language| language.tag().into(),
};

/// An address, or words in place of one.
pub const PLAN: Codec<DataManagementPlan> = Codec {
    read: |node| {
        let (text, plan) = (node.text()?, DataManagementPlan::default());
        Some(if text.eq_ignore_ascii_case(NO_PLAN) {
            DataManagementPlan { available: Some(false), ..plan }
        } else if text.starts_with("http") {
            DataManagementPlan { url: Some(Url::plain(text)), ..plan }
        } else {
            DataManagementPlan { note: Some(text), ..plan }
        })
    },
    write: |plan| {
        let address = plan.url.as_ref().map(|link| link.url.as_str());
        address
            .or(plan.note.as_deref())
            .or((plan.available == Some(false)).then_some(NO_PLAN))
            .into()
    },
};

pub const PUBLICATION: Codec<Publication> = object!(|m, publication: &mut Publication| {
    m.one("text", &mut publication.text, TEXT);
    m.first("pid", &mut publication.urls, UNTYPED_LINK);
});

const UNTYPED_LINK: Codec<Url> = Codec {
    read: read_url,
    write: |link| {
        Mapping::write(|m| {
            m.fixed("url", link.url.as_str());
            m.fixed("text", link.text.as_deref());
        })
    },
};

/// A licence with its copyright holder and the names of the authors.
#[derive(Clone, Default, PartialEq)]
pub struct LegalInfo {
    pub license: Option<License>,
    pub holder: Option<String>,
    pub authors: Vec<String>,
}

/// The legal information of a record, which leaves unknown values out.
pub const LEGAL_INFO: Codec<LegalInfo> =
    object!(|m, info| map_legal_info(m, info, object!(map_license)));

/// The legal information of a project, which has placeholders for unknown values.
pub const PADDED_LEGAL_INFO: Codec<LegalInfo> = object!(|m, info: &mut LegalInfo| {
    if !m.is_reading() {
        info.license.get_or_insert_default();
    }
    map_legal_info(m, info, PADDED_LICENSE);
    m.fixed("copyrightHolder", MISSING);
    m.fixed("authorship", vec![CALCULATED]);
});

const PADDED_LICENSE: Codec<License> = object!(|m, license| {
    map_license(m, license);
    for key in ["licenseIdentifier", "licenseDate", "licenseURI"] {
        m.fixed(key, MISSING);
    }
});

fn map_legal_info(m: &mut Mapping<'_>, info: &mut LegalInfo, license: Codec<License>) {
    m.one("license", &mut info.license, license);
    m.one("copyrightHolder", &mut info.holder, TEXT);
    m.many("authorship", &mut info.authors, TEXT);
}

fn map_license(m: &mut Mapping<'_>, license: &mut License) {
    m.one("licenseIdentifier", &mut license.label, TEXT);
    m.one("licenseDate", &mut license.date, DAY);
    let uri = m.spelled("licenseURI", &["licenseUri"]);
    m.one(uri, &mut license.uri, TEXT);
}
