//! Items, sets and moments as the protocol writes them.

use fonds_entity::Kind;
use jiff::Timestamp;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

use crate::formats::Site;

const IN_SET: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_');
const IN_ITEM: &AsciiSet = &IN_SET.remove(b'/').remove(b':');

pub fn datestamp(milliseconds: i64) -> String {
    format!("{:.0}", Timestamp::from_millisecond(milliseconds).unwrap_or_default())
}

fn item_prefix(site: &Site) -> String {
    let host = site.host_and_path().0;
    let name = host
        .rsplit_once(':')
        .filter(|(_, port)| !port.ends_with(']'))
        .map_or(host, |(name, _)| name);
    format!("oai:{}:", utf8_percent_encode(name, IN_SET))
}

pub fn item(site: &Site, id: &str) -> String {
    format!("{}{}", item_prefix(site), utf8_percent_encode(id, IN_ITEM))
}

/// Under any host, since a server may go by several.
pub fn id_of_item(identifier: &str) -> Option<String> {
    let (_, id) = identifier.strip_prefix("oai:")?.split_once(':')?;
    Some(percent_decode_str(id).decode_utf8().ok()?.into_owned())
}

/// A set's name cannot hold `%`, so `~` stands for it.
pub fn set(kind: Kind, id: &str) -> String {
    format!("{}-{}", kind.code(), utf8_percent_encode(id, IN_SET)).replace('%', "~")
}

pub fn read_set(name: &str) -> Option<(Kind, String)> {
    let (code, id) = name.split_once('-')?;
    let kind = [Kind::Project, Kind::Collection].into_iter().find(|kind| kind.code() == code)?;
    Some((kind, percent_decode_str(&id.replace('~', "%")).decode_utf8().ok()?.into_owned()))
}
