//! An answer that comes before the end of its request's body, as a refusal may.

use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::{Context, Poll, ready};

use axum::body::{Body, HttpBody};
use axum::extract::Request;
use axum::http::HeaderValue;
use axum::http::header::CONNECTION;
use axum::response::Response;
use bytes::Bytes;
use hyper::body::{Frame, Incoming, SizeHint};

/// Runs the handler, and tells the client if its connection ends with this answer.
///
/// hyper closes a connection on which a body is left unread, but decides so only after it has sent
/// the headers. A client that was not told would lose its next request (RFC 9110, section 10.1.1).
pub(crate) async fn announce_close<F: Future<Output = Response>>(
    request: Request<Incoming>,
    handler: impl FnOnce(Request) -> F,
) -> Response {
    let ended = Arc::new(AtomicBool::new(request.body().is_end_stream()));
    let tracked = |body| {
        let ended = ended.clone();
        Body::new(Tracked { body, ended })
    };
    let mut response = handler(request.map(tracked)).await;
    if !ended.load(Ordering::Relaxed) {
        (response.headers_mut()).insert(CONNECTION, HeaderValue::from_static("close"));
    }
    response
}

/// A body that notes when it has been read to its end.
struct Tracked {
    body: Incoming,
    ended: Arc<AtomicBool>,
}

impl HttpBody for Tracked {
    type Data = Bytes;
    type Error = hyper::Error;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<Option<hyper::Result<Frame<Bytes>>>> {
        let frame = ready!(Pin::new(&mut self.body).poll_frame(context));
        if frame.is_none() || self.body.is_end_stream() {
            self.ended.store(true, Ordering::Relaxed);
        }
        Poll::Ready(frame)
    }

    fn is_end_stream(&self) -> bool {
        self.body.is_end_stream()
    }

    fn size_hint(&self) -> SizeHint {
        self.body.size_hint()
    }
}
