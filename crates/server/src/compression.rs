//! Gzip for responses.

use std::io::{self, Write};
use std::mem;

use axum::body::{Body, HttpBody, to_bytes};
use axum::http::header::{ACCEPT_ENCODING, CONTENT_ENCODING, CONTENT_LENGTH, VARY};
use axum::http::{HeaderMap, HeaderValue};
use axum::response::Response;
use bytes::Bytes;
use flate2::Compression;
use flate2::write::GzEncoder;
use futures::{TryStreamExt, stream};

use crate::negotiation::preferences;

/// Shorter bodies gain less than the encoder costs.
const WORTHWHILE_BYTES: u64 = 512;

pub(crate) fn accepts_gzip(headers: &HeaderMap) -> bool {
    let weight = |coding: &str| {
        let mut codings = preferences(headers, ACCEPT_ENCODING);
        codings
            .find(|(name, _)| name.eq_ignore_ascii_case(coding))
            .map(|(_, weight)| weight)
    };
    weight("gzip")
        .or_else(|| weight("*"))
        .is_some_and(|weight| weight > 0)
}

/// Compresses a response if the client accepts that and it is long enough.
pub(crate) async fn compress(mut response: Response, accepted: bool) -> Response {
    let length = response.body().size_hint().exact();
    if length.is_some_and(|length| length < WORTHWHILE_BYTES)
        || response.headers().contains_key(CONTENT_ENCODING)
    {
        return response;
    }
    response
        .headers_mut()
        .append(VARY, HeaderValue::from_static("Accept-Encoding"));
    if !accepted {
        return response;
    }
    let (mut head, body) = response.into_parts();
    head.headers
        .insert(CONTENT_ENCODING, HeaderValue::from_static("gzip"));
    head.headers.remove(CONTENT_LENGTH);
    let body = match length {
        Some(_) => match whole(body).await {
            Ok(bytes) => Body::from(bytes),
            Err(error) => Body::from_stream(stream::iter([Err::<Bytes, _>(error)])),
        },
        None => piecemeal(body),
    };
    Response::from_parts(head, body)
}

fn encoder() -> GzEncoder<Vec<u8>> {
    GzEncoder::new(Vec::new(), Compression::fast())
}

async fn whole(body: Body) -> io::Result<Vec<u8>> {
    let mut encoder = encoder();
    encoder.write_all(&to_bytes(body, usize::MAX).await.map_err(io::Error::other)?)?;
    encoder.finish()
}

/// A body that fails gets no gzip trailer, so it cannot pass for a whole one.
fn piecemeal(body: Body) -> Body {
    let start = Some((body.into_data_stream(), encoder()));
    Body::from_stream(stream::try_unfold(start, async |state| {
        let Some((mut chunks, mut encoder)) = state else {
            return io::Result::Ok(None);
        };
        let Some(chunk) = chunks.try_next().await.map_err(io::Error::other)? else {
            return Ok(Some((encoder.finish()?, None)));
        };
        encoder.write_all(&chunk)?;
        encoder.flush()?;
        Ok(Some((
            mem::take(encoder.get_mut()),
            Some((chunks, encoder)),
        )))
    }))
}
