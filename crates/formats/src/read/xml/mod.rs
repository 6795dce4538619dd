//! RDF/XML.

mod entities;
mod normalise;

use std::cell::RefCell;

use oxrdf::{GraphNameRef, LiteralRef, TermRef};
use oxrdfxml::{RdfXmlParseError, RdfXmlParser};

use self::normalise::{Normaliser, Progress};
use super::sink::{Sink, validate};
use super::source::Source;
use super::{ReadError, ReadOptions, SyntaxError};

pub(super) fn parse(
    text: Source<'_>,
    options: &ReadOptions,
    sink: &mut Sink<'_>,
) -> Result<(), ReadError> {
    // A checking parser would also remember every `rdf:ID`, without bound.
    let mut parser = RdfXmlParser::new().lenient();
    if let Some(iri) = &options.base_iri {
        parser = (parser.with_base_iri(iri)).map_err(|it| ReadError::invalid_base(iri, it))?;
    }
    let progress = RefCell::new(Progress::default());
    let here = |message| SyntaxError::new(progress.borrow().position, message);
    for triple in parser.for_reader(Normaliser::new(text, options.limits, &progress)) {
        let triple = triple.map_err(|error| match error {
            RdfXmlParseError::Io(error) => ReadError::from(error),
            RdfXmlParseError::Syntax(error) => here(error.to_string()).into(),
        })?;
        let mut quad = triple.as_ref().in_graph(GraphNameRef::DefaultGraph);
        // `xml:lang=""` takes the language away.
        if let TermRef::Literal(literal) = quad.object
            && literal.language() == Some("")
        {
            quad.object = LiteralRef::new_simple_literal(literal.value()).into();
        }
        match validate(quad) {
            Ok(()) => sink.accept(quad)?,
            Err(message) => sink.reject(here(message))?,
        }
    }
    sink.summary.merge(progress.into_inner().declared);
    Ok(())
}
