//! A host from which pages may show images. It sees the address of every visitor who loads one.

use std::str::FromStr;

use url::Url;

/// A name or an IPv4 address, with a port unless that is the scheme's own.
#[derive(Clone, Debug)]
pub struct ImageHost(String);

impl FromStr for ImageHost {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        // Any other character could change the meaning of the Content-Security-Policy.
        let is_plain = |letter: char| letter.is_ascii_alphanumeric() || ".-:".contains(letter);
        let text = text.trim();
        let host = text.chars().all(is_plain).then(|| host_of(&format!("https://{text}")));
        host.flatten().map(Self).ok_or("give a host without a scheme, such as images.example.org")
    }
}

fn host_of(url: &str) -> Option<String> {
    let url = Url::parse(url).ok().filter(|url| matches!(url.scheme(), "http" | "https"))?;
    let port = url.port().map(|port| format!(":{port}")).unwrap_or_default();
    Some(format!("{}{port}", url.host_str()?))
}

impl ImageHost {
    pub fn serves(&self, url: &str) -> bool {
        host_of(url).is_some_and(|host| host == self.0)
    }

    /// As a Content-Security-Policy names it.
    pub fn sources(&self) -> String {
        format!("https://{0} http://{0}", self.0)
    }
}

#[cfg(test)]
mod tests {
    use super::ImageHost;

    #[test]
    fn serves_only_its_own_host_and_port() {
        let host: ImageHost = "Images.example.org".parse().unwrap();
        assert!(host.serves("https://images.example.org/a.jpg"));
        assert!(host.serves("HTTP://IMAGES.example.org:80/a.jpg"));
        for other in [
            "https://images.example.org:8443/a.jpg",
            "https://images.example.org.example.net/a.jpg",
            "https://images.example.org@example.net/a.jpg",
            "https://sub.images.example.org/a.jpg",
            "ftp://images.example.org/a.jpg",
        ] {
            assert!(!host.serves(other), "{other}");
        }
    }

    #[test]
    fn rejects_what_is_no_host() {
        for text in ["", "*", "https://example.org", "example.org/a", "a; script-src *", "a:b"] {
            assert!(text.parse::<ImageHost>().is_err(), "{text}");
        }
    }
}
