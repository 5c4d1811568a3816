//! Chooses a service's address, and refuses one that may not be given a token.

use std::net::IpAddr;

use ureq::http::Uri;

use crate::base::diagnostic::{Diagnostic, Rule};

pub struct Vendor {
    pub name: &'static str,
    pub token_variable: &'static str,
    /// Comes before the token in `Authorization`.
    pub(super) scheme: &'static str,
    default_url: Option<&'static str>,
    domains: &'static [&'static str],
}

pub const CROWDIN: Vendor = Vendor {
    name: "Crowdin",
    token_variable: "CROWDIN_TOKEN",
    scheme: "Bearer",
    default_url: Some("https://api.crowdin.com/api/v2"),
    domains: &["api.crowdin.com"],
};

pub const XTM: Vendor = Vendor {
    name: "XTM",
    token_variable: "XTM_TOKEN",
    scheme: "XTM-Basic",
    default_url: None,
    domains: &["xtm-intl.com", "xtm-cloud.com"],
};

/// An HTTPS address, or an HTTP one on this machine.
pub struct Endpoint {
    pub url: String,
    pub(super) host: String,
}

impl Endpoint {
    /// Anyone who can change the site can change `configured`, so it is trusted only on the
    /// vendor's own domains.
    pub fn choose(
        vendor: &Vendor,
        typed: Option<&str>,
        configured: Option<&str>,
    ) -> Result<Self, Diagnostic> {
        let name = vendor.name;
        let Some(url) = typed.or(configured).or(vendor.default_url) else {
            let message = format!("the address of {name} is not set");
            return Err(Diagnostic::new(Rule::Config, message).hint("pass --api-url"));
        };

        let parsed = Self::parse(url.trim_end_matches('/')).filter(|_| !url.contains(['?', '#']));
        let Some(endpoint) = parsed else {
            let message = format!("the address of {name} cannot be used");
            let hint = "it must start with https:// and have no user name or query";
            return Err(Diagnostic::new(Rule::Config, message).hint(hint));
        };

        if typed.is_none() && !vendor.domains.iter().any(|domain| endpoint.is_within(domain)) {
            let host = &endpoint.host;
            let message = format!("the site's settings name {host}, which is not {name}'s");
            let hint = "if you trust that host with your token, pass its address as --api-url";
            return Err(Diagnostic::new(Rule::Config, message).hint(hint));
        }
        Ok(endpoint)
    }

    fn is_within(&self, domain: &str) -> bool {
        self.host.strip_suffix(domain).is_some_and(|start| start.is_empty() || start.ends_with('.'))
    }

    pub(super) fn parse(url: &str) -> Option<Self> {
        let uri: Uri = url.parse().ok()?;
        let authority = uri.authority().filter(|authority| !authority.as_str().contains('@'))?;
        let endpoint = Self { url: url.into(), host: authority.host().to_ascii_lowercase() };
        let scheme = uri.scheme_str()?;
        (scheme == "https" || scheme == "http" && endpoint.is_loopback()).then_some(endpoint)
    }

    pub(super) fn is_loopback(&self) -> bool {
        let address = self.host.trim_matches(['[', ']']).parse::<IpAddr>();
        self.host == "localhost" || address.is_ok_and(|address| address.is_loopback())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn is_taken(typed: Option<&str>, configured: Option<&str>) -> bool {
        Endpoint::choose(&CROWDIN, typed, configured).is_ok()
    }

    #[test]
    fn settings_alone_can_name_only_the_vendors_hosts() {
        assert!(is_taken(None, Some("https://acme.api.crowdin.com/api/v2")));
        assert!(is_taken(Some("https://example.org"), None));
        assert!(!is_taken(Some("http://example.org"), None));
        for url in [
            "https://example.org",
            "https://api.crowdin.com.example.org",
            "https://api.crowdin.com@example.org",
            "https://xapi.crowdin.com",
            "http://api.crowdin.com",
            "http://127.0.0.1",
        ] {
            assert!(!is_taken(None, Some(url)), "{url}");
        }
    }
}
