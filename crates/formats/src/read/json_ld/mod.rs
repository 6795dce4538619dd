//! JSON-LD.
//!
//! The keys of an object come in any order, so oxjsonld holds a whole object in memory, and most
//! documents are one object. We copy the text to a temporary file and parse it piece by piece.

mod pieces;
mod spool;

use std::collections::HashMap;
use std::panic::AssertUnwindSafe;
use std::sync::{Arc, Mutex, PoisonError};

use oxjsonld::{JsonLdParser, JsonLdRemoteDocument};
use oxrdf::QuadRef;

use self::pieces::Piece;
use self::spool::Spool;
use super::sink::{Sink, validate};
use super::source::Source;
use super::{ContextLoader, ReadError, ReadOptions, Skipped, SyntaxError};

const PIECE_SIZE: u64 = 1 << 20;

/// oxjsonld recurses into nested values, and along terms that are defined by other terms.
/// These suffice for an unoptimised build; pages that stay unused cost nothing.
const BASE_STACK: usize = 16 << 20;
const STACK_PER_LEVEL: usize = 256 << 10;
const STACK_PER_TERM: usize = 16 << 10;

pub(super) fn parse(
    text: Source<'_>,
    options: &ReadOptions,
    sink: &mut Sink<'_>,
) -> Result<(), ReadError> {
    let (mut spool, shape) = Spool::fill(text, options.limits, &mut sink.summary)?;
    let contexts = Arc::new(Contexts {
        loader: options.context_loader.clone(),
        fetched: Mutex::default(),
    });
    let reader = Reader { options, contexts };
    let stack = BASE_STACK + shape.depth * STACK_PER_LEVEL + shape.terms * STACK_PER_TERM;
    stacker::grow(stack, || {
        let whole = Piece::whole(&mut spool)?;
        whole.split(&mut spool, PIECE_SIZE, &mut |spool, piece| {
            reader.read(spool, piece, sink)
        })
    })
}

struct Reader<'a> {
    options: &'a ReadOptions,
    contexts: Arc<Contexts>,
}

/// What was wrong in a piece.
#[derive(Default)]
struct Faults {
    /// It ends the read, lenient or not.
    fatal: Option<String>,
    bad_statements: Vec<String>,
}

impl Reader<'_> {
    fn read(&self, spool: &mut Spool, piece: &Piece, sink: &mut Sink<'_>) -> Result<(), ReadError> {
        let faults = self.convert(&piece.text(spool)?, &mut |quad| sink.accept(quad))?;
        self.report(spool, piece, faults, sink)
    }

    fn convert(
        &self,
        text: &[u8],
        each: &mut dyn FnMut(QuadRef<'_>) -> Result<(), ReadError>,
    ) -> Result<Faults, ReadError> {
        // A checking parser drops a statement with an invalid term without a word.
        let mut parser = JsonLdParser::new().lenient();
        if let Some(iri) = &self.options.base_iri {
            parser = (parser.with_base_iri(iri)).map_err(|it| ReadError::invalid_base(iri, it))?;
        }
        let contexts = AssertUnwindSafe(Arc::clone(&self.contexts));
        let parser = parser.for_slice(text);
        let parser = parser.with_load_document_callback(move |url, _| {
            Ok(JsonLdRemoteDocument {
                document: contexts.fetch(url)?,
                document_url: url.into(),
            })
        });
        let mut faults = Faults::default();
        for quad in parser {
            let quad = match quad {
                Ok(quad) => quad,
                Err(error) => {
                    self.contexts.check()?;
                    faults.fatal = Some(error.to_string());
                    return Ok(faults);
                }
            };
            match validate(quad.as_ref()) {
                Ok(()) => each(quad.as_ref())?,
                Err(message) => faults.bad_statements.push(message),
            }
        }
        Ok(faults)
    }

    /// oxjsonld gives no positions, so this parses ever smaller pieces to find the node at fault.
    fn report(
        &self,
        spool: &mut Spool,
        piece: &Piece,
        faults: Faults,
        sink: &mut Sink<'_>,
    ) -> Result<(), ReadError> {
        let skipped = &mut sink.summary.skipped;
        let is_listed = skipped.first.len() < Skipped::LISTED;
        if faults.fatal.is_none() && (faults.bad_statements.is_empty() || !is_listed) {
            skipped.count += faults.bad_statements.len() as u64;
            return Ok(());
        }
        let mut parts = Vec::new();
        piece.split(spool, piece.size() / 8, &mut |_, part| {
            parts.push(part.clone());
            Ok(())
        })?;
        let faults_of = |text: &[u8]| self.convert(text, &mut |_| Ok(()));
        let mut is_divisible = parts.iter().all(|part| part.size() < piece.size());
        if let Some(last) = parts.last() {
            is_divisible &= faults_of(&last.surroundings())?.fatal.is_none();
        }
        if is_divisible {
            for part in &parts {
                let faults = faults_of(&part.text(spool)?)?;
                self.report(spool, part, faults, sink)?;
            }
            if faults.fatal.is_none() {
                return Ok(());
            }
        }
        let position = spool.position(piece.start())?;
        if let Some(message) = faults.fatal {
            return Err(SyntaxError::new(position, message).into());
        }
        let mut messages = faults.bad_statements.into_iter();
        messages.try_for_each(|message| sink.reject(SyntaxError::new(position, message)))
    }
}

/// The remote contexts of one document, each fetched once.
struct Contexts {
    loader: Option<ContextLoader>,
    fetched: Mutex<HashMap<String, Result<Vec<u8>, String>>>,
}

impl Contexts {
    const MAX_COUNT: usize = 100;

    fn fetch(&self, url: &str) -> Result<Vec<u8>, String> {
        let mut fetched = self.fetched.lock().unwrap_or_else(PoisonError::into_inner);
        let is_full = fetched.len() >= Self::MAX_COUNT;
        let context = fetched
            .entry(url.into())
            .or_insert_with(|| match &self.loader {
                None => {
                    Err("remote contexts are not allowed; put the context in the document".into())
                }
                Some(_) if is_full => Err(format!("a document may use {}", Self::MAX_COUNT)),
                Some(loader) => loader(url),
            });
        context.clone()
    }

    /// Fails if a fetch has.
    fn check(&self) -> Result<(), ReadError> {
        let fetched = self.fetched.lock().unwrap_or_else(PoisonError::into_inner);
        fetched.iter().try_for_each(|(url, context)| match context {
            Ok(_) => Ok(()),
            Err(reason) => Err(ReadError::RemoteContext {
                url: url.clone(),
                reason: reason.clone(),
            }),
        })
    }
}
