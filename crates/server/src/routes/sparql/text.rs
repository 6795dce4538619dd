//! Parsing a request's text.

use std::sync::Arc;

use oxiri::Iri;
use quadrille_syntax::{Parser, Shape, SyntaxError};

use crate::call::Call;
use crate::error::Error;

/// Longer texts are parsed on a thread of their own, so that other requests are not held up.
const INLINE_BYTES: usize = 8 << 10;

/// A query or update, and how to read it.
#[derive(Clone)]
pub(super) struct Text {
    pub(super) source: Arc<str>,
    base: Iri<String>,
    nesting: usize,
}

impl Text {
    pub(super) fn of(call: &mut Call, source: Arc<str>) -> Result<Self, Error> {
        let most = call.app.server.limits.request_bytes;
        if source.len() as u64 > most {
            return Err(Error::TooLong(most));
        }
        call.text = Some(source.clone());
        Ok(Self {
            source,
            base: call.base_url()?,
            nesting: call.app.store.settings().limits.nesting as usize,
        })
    }

    fn parser(&self) -> Parser<'_> {
        Parser {
            base: Some(&self.base),
            nesting: self.nesting,
        }
    }

    /// A long text has none, since it seldom comes again.
    pub(super) fn shape(&self) -> Option<Shape<'_>> {
        (self.source.len() <= INLINE_BYTES).then(|| self.parser().shape(&self.source))?
    }

    pub(super) async fn parse<T: Send + 'static>(
        &self,
        call: &mut Call,
        grammar: fn(Parser<'_>, &str) -> Result<T, SyntaxError>,
    ) -> Result<T, Error> {
        let outcome = if self.source.len() <= INLINE_BYTES {
            grammar(self.parser(), &self.source)
        } else {
            let text = self.clone();
            tokio::task::spawn_blocking(move || grammar(text.parser(), &text.source)).await?
        };
        call.stages.finish("parse");
        match outcome {
            Ok(parsed) => Ok(parsed),
            Err(mut error) => {
                // The syntax error is the answer, whether or not the database can improve on it.
                if error.undeclared_prefix.is_some()
                    && let Ok(uploaded) = call.app.store.prefixes(&call.caller).await
                {
                    error.offer_declaration(&uploaded);
                }
                Err(Error::Syntax(Box::new(error)))
            }
        }
    }
}
