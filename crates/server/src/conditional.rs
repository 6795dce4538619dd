//! Entity tags and conditional requests. A tag is a graph's or group's version, in every format.

use axum::http::header::{ETAG, IF_MATCH, IF_NONE_MATCH};
use axum::http::{HeaderMap, HeaderName, HeaderValue, StatusCode};
use axum::response::{IntoResponse, Response};

use crate::error::Error;

pub(crate) fn etag(version: i64) -> [(HeaderName, HeaderValue); 1] {
    [(
        ETAG,
        HeaderValue::try_from(format!("\"{version}\"")).expect("digits fit in a header"),
    )]
}

#[derive(Clone, Debug, PartialEq)]
enum Tags {
    Any,
    /// Tags that this server did not make are left out: they match nothing.
    Versions(Vec<i64>),
}

impl Tags {
    /// Weak tags count too, since proxies weaken a tag when they compress a response.
    fn of(headers: &HeaderMap, name: HeaderName) -> Option<Self> {
        headers.get(&name)?;
        let lines = headers
            .get_all(name)
            .into_iter()
            .filter_map(|line| line.to_str().ok());
        let tags: Vec<_> = lines
            .flat_map(|line| line.split(','))
            .map(str::trim)
            .collect();
        let version = |tag: &&str| tag.trim_start_matches("W/").trim_matches('"').parse().ok();
        Some(match tags.contains(&"*") {
            true => Self::Any,
            false => Self::Versions(tags.iter().filter_map(version).collect()),
        })
    }

    fn contain(&self, version: Option<i64>) -> bool {
        match self {
            Self::Any => true,
            Self::Versions(versions) => version.is_some_and(|version| versions.contains(&version)),
        }
    }
}

pub(crate) struct Conditions {
    if_match: Option<Tags>,
    if_none_match: Option<Tags>,
}

impl Conditions {
    pub(crate) fn of(headers: &HeaderMap) -> Self {
        Self {
            if_match: Tags::of(headers, IF_MATCH),
            if_none_match: Tags::of(headers, IF_NONE_MATCH),
        }
    }

    pub(crate) fn are_absent(&self) -> bool {
        self.if_match.is_none() && self.if_none_match.is_none()
    }

    /// The 304 that a read of something that exists gets, if the client's copy is current.
    pub(crate) fn not_modified(&self, version: Option<i64>) -> Result<Option<Response>, Error> {
        if self
            .if_match
            .as_ref()
            .is_some_and(|tags| !tags.contain(version))
        {
            return Err(quadrille_store::Error::PreconditionFailed.into());
        }
        let is_current = self
            .if_none_match
            .as_ref()
            .is_some_and(|tags| tags.contain(version));
        Ok(is_current.then(|| (StatusCode::NOT_MODIFIED, version.map(etag), ()).into_response()))
    }
}
