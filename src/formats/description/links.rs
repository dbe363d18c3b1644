//! Turns users' links into URLs that are safe in a page, a header and XML.

use std::net::Ipv6Addr;

use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};

const UNSAFE: &AsciiSet = &CONTROLS
    .add(b' ')
    .add(b'"')
    .add(b'<')
    .add(b'>')
    .add(b'\\')
    .add(b'^')
    .add(b'`')
    .add(b'{')
    .add(b'|')
    .add(b'}')
    .add(b'[')
    .add(b']');

/// None for anything but HTTP and FTP, so that no link can run a script.
pub fn web_url(text: &str) -> Option<String> {
    let (scheme, rest) = text.split_once("://").filter(|(_, rest)| !rest.is_empty())?;
    ["http", "https", "ftp"].iter().find(|known| known.eq_ignore_ascii_case(scheme))?;
    let (authority, rest) = rest.split_at(rest.find(['/', '?', '#']).unwrap_or(rest.len()));
    let (user, host) = authority.split_at(authority.find('@').map_or(0, |at| at + 1));
    let name_end = host.rfind(':').filter(|_| !host.ends_with(']')).unwrap_or(host.len());
    let (name, port) = host.split_at(name_end);
    let address = name.strip_prefix('[').and_then(|name| name.strip_suffix(']'));
    let name = match address {
        Some(address) => address.parse::<Ipv6Addr>().ok().map(|_| name.to_owned())?,
        None if name.is_empty() || name.contains([':', '@', '[', ']']) => return None,
        None => escaped(name),
    };
    let has_port = port.is_empty() || port.get(1..)?.parse::<u16>().is_ok() && !port.contains('+');
    has_port.then(|| format!("{scheme}://{}{name}{port}{}", escaped(user), escaped(rest)))
}

fn escaped(rest: &str) -> String {
    let (mut url, mut has_fragment) = (String::new(), false);
    for (index, letter) in rest.char_indices() {
        let is_escape = || {
            rest.as_bytes()
                .get(index + 1..index + 3)
                .is_some_and(|pair| pair.iter().all(u8::is_ascii_hexdigit))
        };
        match letter {
            '%' if !is_escape() => url.push_str("%25"),
            '#' if std::mem::replace(&mut has_fragment, true) => url.push_str("%23"),
            _ => url.extend(utf8_percent_encode(letter.encode_utf8(&mut [0; 4]), UNSAFE)),
        }
    }
    url
}

#[cfg(test)]
mod tests {
    use super::web_url;

    #[test]
    fn a_url_needs_a_sound_host_and_port() {
        for sound in ["http://[::1]:80/a", "http://[::1]", "ftp://u:p@h:21/?a=b:c@d#e", "https://h"]
        {
            assert_eq!(web_url(sound).as_deref(), Some(sound));
        }
        for unsound in
            ["http://a:b:c/x", "http://[::1]:x/", "http://[x]/", "http://a@b@c", "http:///"]
        {
            assert_eq!(web_url(unsound), None, "{unsound}");
        }
    }
}
