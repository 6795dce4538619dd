//! Parsing a request's text.

use std::sync::Arc;

use quadrille_store::Store;
use quadrille_syntax::{Parser, SyntaxError};

use crate::call::Call;
use crate::error::Error;

/// Longer texts are parsed on a thread of their own, so that other requests are not held up.
const INLINE_BYTES: usize = 8 << 10;

pub(super) async fn parse<T: Send + 'static>(
    call: &mut Call,
    store: &Store,
    text: &Arc<str>,
    grammar: fn(Parser<'_>, &str) -> Result<T, SyntaxError>,
) -> Result<T, Error> {
    let most = call.app.server.limits.request_bytes;
    if text.len() as u64 > most {
        return Err(Error::TooLong(most));
    }
    call.text = Some(text.clone());
    let (base, source) = (call.base_url()?, text.clone());
    let nesting = store.settings().limits.nesting as usize;
    let parse = move || {
        grammar(
            Parser {
                base: Some(&base),
                nesting,
            },
            &source,
        )
    };
    let outcome = match text.len() <= INLINE_BYTES {
        true => parse(),
        false => tokio::task::spawn_blocking(parse).await?,
    };
    call.stages.finish("parse");
    match outcome {
        Ok(parsed) => Ok(parsed),
        Err(mut error) => {
            // The syntax error is the answer, whether or not the database can improve on it.
            if error.undeclared_prefix.is_some()
                && let Ok(uploaded) = store.prefixes(&call.caller).await
            {
                error.offer_declaration(&uploaded);
            }
            Err(Error::Syntax(Box::new(error)))
        }
    }
}
