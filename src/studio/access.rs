//! Who is served: only a page of ours, under our own host name, that knows the token.

use axum::http::{
    HeaderMap, Uri,
    header::{HOST, ORIGIN},
};
use base::error::{Error, Result};

#[derive(Clone)]
pub struct Access {
    port: u16,
    token: String,
}

impl Access {
    pub fn new(port: u16) -> Result<Self> {
        let mut bytes = [0; 16];
        getrandom::fill(&mut bytes)
            .map_err(|cause| Error::failed(format!("cannot make a token: {cause}")))?;
        Ok(Self { port, token: format!("{:032x}", u128::from_le_bytes(bytes)) })
    }

    pub fn address(&self) -> String {
        format!("http://127.0.0.1:{}/?token={}", self.port, self.token)
    }

    /// Where all but the page itself is served. A module's imports inherit a path, but not a query; and a cookie
    /// would be sent to every other port of this machine too.
    pub fn base(&self) -> String {
        format!("/{}/", self.token)
    }

    /// Fails with the reason for the caller.
    pub fn admit(&self, uri: &Uri, headers: &HeaderMap) -> Result<(), &'static str> {
        let header = |name| headers.get(name).map(|value| value.to_str().unwrap_or_default());
        let host = header(HOST).unwrap_or_default();
        let (name, port) = host.split_once(':').unwrap_or((host, "80"));
        if !["127.0.0.1", "localhost"].contains(&name) || port != self.port.to_string() {
            return Err("The studio answers only under the address that it printed.");
        }
        if header(ORIGIN).is_some_and(|origin| origin != format!("http://{host}")) {
            return Err("The studio answers only its own page.");
        }
        let token = match uri.path().trim_start_matches('/') {
            "" => parameter(uri, "token").unwrap_or_default(),
            path => path.split_once('/').unwrap_or_default().0,
        };
        // Hashes compare in constant time.
        if blake3::hash(token.as_bytes()) == blake3::hash(self.token.as_bytes()) {
            Ok(())
        } else {
            Err("Open the address that `mandelreel studio` printed, with its token. Each run has a new one.")
        }
    }
}

/// A value of the query, as it was sent.
pub fn parameter<'a>(uri: &'a Uri, name: &str) -> Option<&'a str> {
    uri.query()?.split('&').find_map(|pair| pair.strip_prefix(name)?.strip_prefix('='))
}
