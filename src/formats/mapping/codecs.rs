//! The values that look the same in every JSON format.

use std::str::FromStr;

use fonds_entity::{
    text::{fold, whole_number},
    values::{
        AccessRights, ByteCount, Date, DateError, LangString, License, Reference, Translation,
    },
};
use serde::{Serialize, de::DeserializeOwned};
use serde_json::{Map, Value};

use super::{Codec, Lenient, Node};

/// A codec for a JSON object, from the function that maps its fields.
macro_rules! object {
    ($map:expr) => {
        $crate::formats::mapping::Codec {
            read: |node| node.object($map),
            write: |value| $crate::formats::mapping::Mapping::write_object(value, $map),
        }
    };
}
pub(in crate::formats) use object;

pub const TEXT: Codec<String> =
    Codec { read: |node| node.text(), write: |text| text.as_str().into() };

pub const REFERENCE: Codec<Reference> =
    Codec { read: |node| node.text().map(Reference::from), write: |id| id.as_str().into() };

/// Written without its time of day. Midnight is how programs write a day.
pub const DAY: Codec<Date> = Codec {
    read: |node| read_date(node).map(|date| date.as_midnight_of().unwrap_or(date)),
    write: |date| date.day().into(),
};

/// A date or anything else, such as an interval, as text.
pub const DATE_OR_TEXT: Codec<String> = Codec {
    read: |node| {
        let text = node.text()?;
        if let Err(unclear @ (DateError::Ambiguous(..) | DateError::ShortYear)) =
            text.parse::<Date>()
        {
            node.unreadable::<()>(unclear.to_string());
        }
        Some(text)
    },
    ..TEXT
};

pub const MOMENT: Codec<Date> = Codec { read: read_date, write: |date| date.as_str().into() };

/// With a time and a zone. Where those are not known, the first moment in UTC.
pub const RFC_3339: Codec<Date> = Codec {
    read: read_date,
    write: |date| {
        let text = date.as_str();
        let has_zone =
            text.ends_with('Z') || matches!(text.as_bytes(), [.., b'+' | b'-', _, _, b':', _, _]);
        match text.get(16..17) == Some(":") && has_zone {
            true => text.into(),
            false => date.start().as_ref().map_or(Value::Null, MILLISECONDS.write),
        }
    },
};

/// A moment, which the model has in milliseconds since 1970.
pub const MILLISECONDS: Codec<i64> = Codec {
    read: |node| {
        read_date(node)?
            .start()
            .and_then(|start| Date::at(start).and(Some(start)))
            .or_else(|| node.unreadable("a date from 0000 to 9999"))
    },
    write: |&moment| Date::at(moment).map_or(Value::Null, |date| date.as_str().into()),
};

pub const INTEGER: Codec<i64> = Codec { read: read_integer, write: |&number| number.into() };

pub const SMALL_INTEGER: Codec<i32> = Codec { read: read_integer, write: |&number| number.into() };

pub const ANY: Codec<Value> = Codec { read: |node| Some(node.value.clone()), write: Value::clone };

pub const ANY_OBJECT: Codec<Map<String, Value>> = Codec {
    read: |node| node.value.as_object().cloned().or_else(|| node.unreadable("an object")),
    write: |object| object.clone().into(),
};

/// A value in the JSON that the model stores it as, which has the field names of GraphQL.
pub fn as_stored<T: Serialize + DeserializeOwned>() -> Codec<T> {
    Codec {
        read: |node| {
            T::deserialize(Lenient(node.value)).map_or_else(
                |error| node.unreadable(format!("what fonds writes here ({error})")),
                Some,
            )
        },
        write: |value| serde_json::json!(value),
    }
}

pub const FLAG: Codec<bool> = Codec {
    read: |node| match node.value.as_bool() {
        Some(flag) => Some(flag),
        None => node
            .text()?
            .to_ascii_lowercase()
            .parse()
            .ok()
            .or_else(|| node.unreadable("true or false")),
    },
    write: |&flag| flag.into(),
};

/// A flag that restricts access. An unreadable one counts as set, so that a typo opens nothing.
pub const RESTRICTION: Codec<bool> =
    Codec { read: |node| (FLAG.read)(node).or(Some(true)), ..FLAG };

pub const BYTE_COUNT: Codec<ByteCount> =
    Codec { read: |node| read_integer(node).map(ByteCount), write: |count| count.0.into() };

/// `{"de": "…"}`. A bare string is a text in an unknown language.
pub const LANG_STRING: Codec<LangString> = Codec {
    read: |node| {
        let Value::Object(texts) = node.value else {
            return Some(LangString::single(LangString::UNKNOWN_LANGUAGE, node.text()?));
        };
        LangString::new(texts.iter().filter_map(|(lang, value)| {
            let text = node.child(lang, value);
            match LangString::is_tag(lang.trim()) {
                true => Some(Translation { lang: lang.trim().to_owned(), value: text.text()? }),
                false => text.unreadable("a text under a language tag such as `en`"),
            }
        }))
    },
    write: |text| text.all().iter().map(|one| (one.lang.clone(), one.value.clone())).collect(),
};

/// A text in no stated language.
pub const PLAIN_TEXT: Codec<LangString> = Codec {
    read: |node| Some(LangString::single(LangString::UNKNOWN_LANGUAGE, node.text()?)),
    write: |text| text.pick([]).into(),
};

pub const LICENSE: Codec<License> = Codec {
    read: |node| node.text().map(License::named),
    write: |license| license.identity().into(),
};

pub const RIGHTS: Codec<AccessRights> = Codec {
    read: read_rights,
    write: |&rights| write_rights(rights, ["open", "restricted", "embargoed", "metadata-only"]),
};

fn read_integer<T: FromStr>(node: &Node<'_>) -> Option<T> {
    whole_number(&node.text()?).or_else(|| node.unreadable("a whole number"))
}

fn read_date(node: &Node<'_>) -> Option<Date> {
    node.text()?
        .parse()
        .map_or_else(|expected: DateError| node.unreadable(expected.to_string()), Some)
}

/// Reads access rights in any format's words. What is not understood is never taken for open.
pub fn read_rights(node: &Node<'_>) -> Option<AccessRights> {
    let surplus = node.surplus.iter().map(|rival| node.child("", rival));
    let all = surplus.filter_map(|rival| one_right(&rival)).chain(one_right(node));
    all.reduce(AccessRights::stricter)
}

fn one_right(node: &Node<'_>) -> Option<AccessRights> {
    let is_text = node.value.is_string() || node.value.is_null();
    let words = if is_text { node.text()? } else { node.value.to_string() };
    let letters: String = fold(&words).chars().filter(char::is_ascii_alphanumeric).collect();
    let term = letters.rsplit("accessright").next().unwrap_or(&letters);
    Some(match term.trim_end_matches("access") {
        "open" | "fullopen" | "cabf2" => AccessRights::Open,
        "restricted" | "openaccesswithrestrictions" | "c16ec" => AccessRights::Restricted,
        "embargo" | "embargoed" | "cf1cf" => AccessRights::Embargoed,
        "closed" | "metadataonly" | "c14cb" => AccessRights::MetadataOnly,
        _ => {
            let (safe, name) = match letters.contains("embargo") {
                true => (AccessRights::Embargoed, "embargoed"),
                false => (AccessRights::Restricted, "restricted"),
            };
            node.unreadable::<()>(format!(
                "open, restricted, embargoed or metadata only (taken as {name})"
            ));
            safe
        }
    })
}

/// Writes access rights in a format's words for open, restricted, embargoed and metadata only.
pub fn write_rights(
    rights: AccessRights,
    [open, restricted, embargoed, metadata_only]: [&str; 4],
) -> Value {
    Value::from(match rights {
        AccessRights::Open => open,
        AccessRights::Restricted => restricted,
        AccessRights::Embargoed => embargoed,
        AccessRights::MetadataOnly => metadata_only,
    })
}
