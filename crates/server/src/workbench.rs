//! The page at `/`.

use axum::http::header::CONTENT_SECURITY_POLICY;
use axum::response::{Html, IntoResponse};

const POLICY: &str = "default-src 'none'; form-action 'self'; frame-ancestors 'none'";

pub(crate) async fn page() -> impl IntoResponse {
    (
        [(CONTENT_SECURITY_POLICY, POLICY)],
        Html(include_str!("workbench.html")),
    )
}
