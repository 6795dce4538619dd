//! How the store reaches other hosts.

use bytes::Bytes;
use futures::future::BoxFuture;
use futures::stream::BoxStream;

/// Fetches what LOAD, SERVICE and JSON-LD contexts name. The implementation decides which hosts may
/// be reached, also after a redirect, and caps each response's size and time.
pub trait Remote: Send + Sync {
    /// Succeeds only on a 2xx status.
    fn fetch<'a>(
        &'a self,
        request: RemoteRequest<'a>,
    ) -> BoxFuture<'a, Result<RemoteResponse, RemoteError>>;
}

#[derive(Clone, Copy, Debug)]
pub struct RemoteRequest<'a> {
    /// As the user wrote it. It may have any scheme.
    pub iri: &'a str,
    /// The value of the `Accept` header.
    pub accept: &'a str,
    /// A query to POST by the SPARQL Protocol. Without one, the request is a GET.
    pub query: Option<&'a str>,
}

pub struct RemoteResponse {
    /// The document's base IRI: where redirects led, or else the IRI of the request. Never a URL
    /// from the configuration, which may hold a secret.
    pub base: String,
    /// The value of the `Content-Type` header.
    pub media_type: Option<String>,
    /// May still be compressed.
    pub body: BoxStream<'static, Result<Bytes, RemoteError>>,
}

/// Each `detail` is a whole sentence for the user, and names the IRI.
#[derive(Clone, Debug, thiserror::Error)]
pub enum RemoteError {
    /// The configuration does not allow the host or the scheme.
    #[error("{detail}")]
    Refused {
        detail: String,
        setting: &'static str,
    },
    /// The response is too large or too slow.
    #[error("{detail}")]
    Limit {
        detail: String,
        setting: &'static str,
    },
    #[error("{detail}")]
    Failed { detail: String },
}
