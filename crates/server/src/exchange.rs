//! What happens to every request, before and after its handler.

use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::time::Instant;

use axum::Router;
use axum::extract::Request;
use axum::http::header::{CACHE_CONTROL, HOST, WWW_AUTHENTICATE, X_CONTENT_TYPE_OPTIONS};
use axum::http::{HeaderName, HeaderValue, Method, StatusCode, Uri, Version};
use axum::response::{IntoResponse, Response};
use futures::FutureExt;
use tower::ServiceExt;
use tracing::Instrument;

use crate::error::Error;
use crate::problem::{BEARER_CHALLENGE, Code};
use crate::{App, compression, origin, routes, telemetry};

const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");

pub(crate) async fn run(app: Arc<App>, router: Router, mut request: Request) -> Response {
    let started = Instant::now();
    let id = request_id(&request);
    let span = tracing::info_span!("request", id = id.to_str().unwrap_or_default());
    tidy_path(request.uri_mut());
    let method = request.method().clone();
    let route = routes::name(request.uri().path());
    let gzip = compression::accepts_gzip(request.headers());

    let answer = AssertUnwindSafe(dispatch(&app, router, request)).catch_unwind();
    let answer = answer.instrument(span.clone()).await;
    let mut response = answer.unwrap_or_else(|_| span.in_scope(|| Error::Panic.into_response()));

    let headers = response.headers_mut();
    headers.insert(REQUEST_ID, id);
    headers.insert(X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    headers
        .entry(CACHE_CONTROL)
        .or_insert(HeaderValue::from_static("no-cache"));
    span.in_scope(|| telemetry::record_request(&method, route, &response, started.elapsed()));
    compression::compress(response, gzip && method != Method::HEAD).await
}

async fn dispatch(app: &App, router: Router, mut request: Request) -> Response {
    let origins = &app.server.origins;
    let checked = settle_host(&mut request);
    let page = match checked.and_then(|()| origins.check(request.method(), request.headers())) {
        Ok(page) => page,
        Err(error) => return error.into_response(),
    };
    let could_authenticate = app.server.access.could_authenticate(request.headers());
    let is_scripted = request
        .headers()
        .get("x-requested-with")
        .is_some_and(|agent| agent == "XMLHttpRequest");
    let mut response = match origin::preflight(&page, request.method(), request.headers()) {
        Some(response) => response,
        None => {
            request.extensions_mut().insert(page.clone());
            let Ok(response) = router.oneshot(request).await;
            response
        }
    };
    // Many clients send their credentials only once they are challenged.
    if could_authenticate && response.extensions().get() == Some(&Code("forbidden")) {
        response = Error::Unauthenticated.into_response();
    }
    // A Basic challenge opens the browser's own dialog, over a page that has one.
    if is_scripted && response.status() == StatusCode::UNAUTHORIZED {
        let challenge = HeaderValue::from_static(BEARER_CHALLENGE);
        response.headers_mut().insert(WWW_AUTHENTICATE, challenge);
    }
    origins.share(&page, response.headers_mut());
    response
}

/// RFC 9112, section 3.2: there is one Host, and a target that names its own overrides it.
fn settle_host(request: &mut Request) -> Result<(), Error> {
    let hosts = request.headers().get_all(HOST).iter().count();
    if hosts > 1 || hosts == 0 && request.version() >= Version::HTTP_11 {
        return Err(Error::invalid_header("Host", "given once"));
    }
    let own = request.uri().authority().map(|own| own.as_str().try_into());
    if let Some(Ok(own)) = own {
        request.headers_mut().insert(HOST, own);
    }
    Ok(())
}

/// The id that a proxy or the client gave, if it is fit for a log, or else a new one.
fn request_id(request: &Request) -> HeaderValue {
    let is_plain = |id: &&HeaderValue| {
        let plain = |byte: &u8| byte.is_ascii_alphanumeric() || b"-_.:=".contains(byte);
        (1..=128).contains(&id.len()) && id.as_bytes().iter().all(plain)
    };
    let given = request.headers().get(REQUEST_ID).filter(is_plain).cloned();
    given.unwrap_or_else(|| {
        HeaderValue::try_from(format!("{:016x}", rand::random::<u64>()))
            .expect("digits fit in a header")
    })
}

/// Drops doubled and trailing slashes, except within a graph's name, where they are significant.
fn tidy_path(uri: &mut Uri) {
    let path = uri.path();
    if path == "/" || !(path.ends_with('/') || path.contains("//")) {
        return;
    }
    let graph = path
        .trim_start_matches('/')
        .strip_prefix("store/")
        .map(|name| name.trim_start_matches('/'));
    let mut tidy = match graph {
        Some(name) if !name.is_empty() => format!("/store/{name}"),
        _ => {
            let segments: Vec<_> = path
                .split('/')
                .filter(|segment| !segment.is_empty())
                .collect();
            format!("/{}", segments.join("/"))
        }
    };
    if let Some(query) = uri.query() {
        tidy = format!("{tidy}?{query}");
    }
    if let Ok(tidy) = tidy.parse() {
        *uri = tidy;
    }
}
