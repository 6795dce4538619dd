//! The page at `/` and its files. Their sources are in `workbench/`, which `build.rs` bundles.

use std::hash::{DefaultHasher, Hasher};

use axum::http::header::{CONTENT_SECURITY_POLICY, CONTENT_TYPE, REFERRER_POLICY};
use axum::http::{HeaderMap, Uri};
use axum::response::{IntoResponse, Response};

use crate::conditional::{etag, not_modified};
use crate::error::Error;

const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; \
    connect-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'; \
    require-trusted-types-for 'script'; trusted-types 'none'";

/// A file's name and content, from the directory that a variable of Cargo's and a path give.
macro_rules! embed {
    ($root:literal, $directory:literal, $name:literal) => {
        ($name, include_str!(concat!(env!($root), $directory, $name)))
    };
}

const FILES: &[(&str, &str)] = &[
    embed!("CARGO_MANIFEST_DIR", "/workbench/static/", "example.trig"),
    embed!("CARGO_MANIFEST_DIR", "/workbench/static/", "icon.svg"),
    embed!("CARGO_MANIFEST_DIR", "/workbench/static/", "plain.css"),
    embed!("CARGO_MANIFEST_DIR", "/workbench/static/", "plain.js"),
    #[cfg(bundled_workbench)]
    embed!("OUT_DIR", "/workbench/dist/", "licenses.txt"),
    #[cfg(bundled_workbench)]
    embed!("OUT_DIR", "/workbench/dist/", "main.css"),
    #[cfg(bundled_workbench)]
    embed!("OUT_DIR", "/workbench/dist/", "main.js"),
];

pub(crate) async fn page(uri: Uri, headers: HeaderMap) -> Result<Response, Error> {
    let page = match cfg!(bundled_workbench) && uri.query() != Some("plain") {
        true => include_str!("../workbench/static/index.html"),
        false => include_str!("../workbench/static/plain.html"),
    };
    respond(&headers, "text/html; charset=utf-8", page)
}

pub(crate) async fn file(uri: Uri, headers: HeaderMap) -> Result<Response, Error> {
    let wanted = uri.path().rsplit('/').next();
    let (name, content) = FILES
        .iter()
        .find(|(name, _)| Some(*name) == wanted)
        .ok_or(Error::NoRoute)?;
    let media_type = match name.rsplit('.').next() {
        Some("css") => "text/css; charset=utf-8",
        Some("js") => "text/javascript; charset=utf-8",
        Some("svg") => "image/svg+xml",
        Some("trig") => "application/trig",
        _ => "text/plain; charset=utf-8",
    };
    respond(&headers, media_type, content)
}

fn respond(
    request: &HeaderMap,
    media_type: &'static str,
    content: &'static str,
) -> Result<Response, Error> {
    let mut hasher = DefaultHasher::new();
    hasher.write(content.as_bytes());
    // Versions are positive.
    let version = (hasher.finish() >> 1) as i64;
    let policies = [
        (CONTENT_SECURITY_POLICY, POLICY),
        (REFERRER_POLICY, "same-origin"),
    ];
    let response = not_modified(request, Some(version))?
        .unwrap_or_else(|| ([(CONTENT_TYPE, media_type)], etag(version), content).into_response());
    Ok((policies, response).into_response())
}
