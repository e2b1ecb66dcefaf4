//! Who may see the pages, and what a browser may do with them.

use axum::http::header::{self, HeaderMap, HeaderName, HeaderValue};
use rand::RngExt;
use subtle::ConstantTimeEq;

/// The names under which a browser reaches this machine's loopback, or a tunnel to it.
const LOCAL_HOSTS: [&str; 3] = ["127.0.0.1", "localhost", "[::1]"];

/// Drawings set their widths in `style` attributes, and the icon is an empty `data:` address.
const CONTENT_POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; \
    style-src-attr 'unsafe-inline'; img-src data:; connect-src 'self'; form-action 'self'; \
    base-uri 'none'; frame-ancestors 'none'";

const PROTECTIONS: [(HeaderName, &str); 5] = [
    (header::CONTENT_SECURITY_POLICY, CONTENT_POLICY),
    // The token is in every address.
    (header::REFERRER_POLICY, "no-referrer"),
    (header::CACHE_CONTROL, "no-store"),
    (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
    (
        HeaderName::from_static("cross-origin-resource-policy"),
        "same-origin",
    ),
];

/// The secret that is the first segment of every path.
///
/// It is no cookie, because a browser sends a host's cookies to all its ports, and so to the
/// servers of the machine's other users.
pub(crate) struct Token(String);

impl Token {
    pub(crate) fn random() -> Self {
        let secret: u128 = rand::rng().random();
        Self(format!("{secret:032x}"))
    }

    pub(crate) fn as_str(&self) -> &str {
        &self.0
    }

    /// A comparison that stops at the first difference would tell how much of a guess is right.
    pub(crate) fn is(&self, given: &str) -> bool {
        given.as_bytes().ct_eq(self.0.as_bytes()).into()
    }
}

/// A foreign site that points its own name at 127.0.0.1 still has that name in `Host`. Any port
/// will do, since the near end of an SSH tunnel may have another than ours.
pub(crate) fn has_local_host(headers: &HeaderMap) -> bool {
    let Some(Ok(host)) = headers.get(header::HOST).map(HeaderValue::to_str) else {
        return false;
    };
    let name = match host.rsplit_once(':') {
        Some((name, port)) if port.parse::<u16>().is_ok() => name,
        _ => host,
    };
    LOCAL_HOSTS.iter().any(|own| own.eq_ignore_ascii_case(name))
}

pub(crate) fn protect(headers: &mut HeaderMap) {
    for (name, value) in PROTECTIONS {
        headers.insert(name, HeaderValue::from_static(value));
    }
}
