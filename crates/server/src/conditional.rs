//! Entity tags and conditional requests. A tag is a graph's or group's version, in every format.

use axum::http::header::{ETAG, IF_MATCH, IF_NONE_MATCH, VARY};
use axum::http::{HeaderMap, HeaderName, HeaderValue, StatusCode};
use axum::response::{IntoResponse, Response};
use quadrille_store::{Precondition, Versions};

use crate::error::Error;

pub(crate) fn etag(version: i64) -> [(HeaderName, HeaderValue); 1] {
    [(
        ETAG,
        HeaderValue::try_from(format!("\"{version}\"")).expect("digits fit in a header"),
    )]
}

pub(crate) fn precondition(headers: &HeaderMap) -> Precondition {
    Precondition {
        if_match: versions(headers, IF_MATCH),
        if_none_match: versions(headers, IF_NONE_MATCH),
    }
}

/// The 304 that a read of something that exists gets, if the client's copy is current.
pub(crate) fn not_modified(
    headers: &HeaderMap,
    version: Option<i64>,
) -> Result<Option<Response>, Error> {
    let Precondition {
        if_match,
        if_none_match,
    } = precondition(headers);
    let current = version.or(Precondition::UNVERSIONED);
    Precondition {
        if_match,
        if_none_match: None,
    }
    .check(current)?;
    let is_known = Precondition {
        if_match: None,
        if_none_match,
    }
    .check(current)
    .is_err();
    let headers = (version.map(etag), [(VARY, "Accept")]);
    Ok(is_known.then(|| (StatusCode::NOT_MODIFIED, headers, ()).into_response()))
}

/// Tags that this server did not make are left out, and so match nothing.
fn versions(headers: &HeaderMap, name: HeaderName) -> Option<Versions> {
    headers.get(&name)?;
    let takes_weak_tags = name == IF_NONE_MATCH;
    let lines = headers
        .get_all(name)
        .into_iter()
        .filter_map(|line| line.to_str().ok());
    let tags: Vec<_> = lines
        .flat_map(|line| line.split(','))
        .map(str::trim)
        .collect();
    let version = |tag: &&str| {
        let tag = tag
            .strip_prefix("W/")
            .filter(|_| takes_weak_tags)
            .unwrap_or(tag);
        tag.trim_matches('"')
            .parse()
            .ok()
            .filter(|&version| version > 0)
    };
    Some(match tags.contains(&"*") {
        true => Versions::Any,
        false => Versions::OneOf(tags.iter().filter_map(version).collect()),
    })
}
