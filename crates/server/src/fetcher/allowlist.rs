//! The hosts that requests may make this server contact.

use url::{Host, Url};

use crate::settings::SettingError;

pub(super) struct Allowlist(Vec<Entry>);

struct Entry {
    hosts: Hosts,
    /// Without one, the scheme's usual port.
    port: Option<u16>,
}

enum Hosts {
    Any,
    /// With its leading dot.
    Under(String),
    One(Host),
}

impl Allowlist {
    pub(super) fn new(entries: &[String]) -> Result<Self, SettingError> {
        let entries = entries.iter().map(|entry| {
            let reason = format!("{entry:?} is not of the form host, host:port, *.domain or *");
            Entry::parse(entry).ok_or_else(|| SettingError::new("remote.allowed_hosts", reason))
        });
        entries.collect::<Result<_, _>>().map(Self)
    }

    pub(super) fn allows(&self, url: &Url) -> bool {
        is_web(url) && self.0.iter().any(|entry| entry.matches(url))
    }
}

pub(super) fn is_web(url: &Url) -> bool {
    matches!(url.scheme(), "http" | "https")
}

impl Entry {
    fn parse(entry: &str) -> Option<Self> {
        let (name, port) = match entry.rsplit_once(':') {
            Some((name, port)) if !entry.ends_with(']') => (name, Some(port.parse().ok()?)),
            _ => (entry, None),
        };
        let hosts = match name.strip_prefix('*') {
            Some("") => Hosts::Any,
            Some(rest) => Hosts::Under(format!(".{}", Host::parse(rest.strip_prefix('.')?).ok()?)),
            None => Hosts::One(Host::parse(name).ok()?),
        };
        Some(Self { hosts, port })
    }

    fn matches(&self, url: &Url) -> bool {
        let host_matches = match &self.hosts {
            Hosts::Any => true,
            Hosts::Under(suffix) => url.domain().is_some_and(|domain| domain.ends_with(suffix)),
            Hosts::One(host) => url.host().is_some_and(|it| it.to_owned() == *host),
        };
        let port_matches = match self.port {
            Some(port) => url.port_or_known_default() == Some(port),
            None => url.port().is_none(),
        };
        host_matches && port_matches
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn allows(entry: &str, url: &str) -> bool {
        Allowlist::new(&[entry.to_owned()])
            .unwrap()
            .allows(&Url::parse(url).unwrap())
    }

    #[test]
    fn an_entry_allows_its_host_and_port_only() {
        assert!(allows("Data.example", "https://data.EXAMPLE/a"));
        assert!(allows("data.example:443", "https://data.example/"));
        assert!(allows("[::1]:81", "http://[::1]:81/"));
        assert!(!allows("data.example", "http://data.example:8080/"));
        assert!(!allows(
            "data.example",
            "http://data.example@other.example/"
        ));
        assert!(!allows(
            "data.example",
            "http://data.example.other.example/"
        ));
    }

    #[test]
    fn a_wildcard_covers_whole_labels_and_web_urls_only() {
        assert!(allows("*.data.example", "http://a.b.data.example/"));
        assert!(!allows("*.data.example", "http://bigdata.example/"));
        assert!(allows("*", "https://data.example/"));
        assert!(!allows("*", "file:///data.ttl"));
    }

    #[test]
    fn a_url_is_not_an_entry() {
        assert!(Allowlist::new(&["https://data.example/".to_owned()]).is_err());
    }
}
