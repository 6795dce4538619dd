//! RDF documents and SPARQL results, read and written as streams.
//!
//! A [`Document`] turns bytes, as people really save and send them, into quads. [`QuadWriter`] and
//! [`SolutionWriter`] append to a buffer that the caller drains, so they need no thread.

mod format;
mod read;
mod write;

pub use format::{Format, RdfFormat, ResultsFormat};
pub use read::{
    Chunk, Chunks, ContextLoader, Document, Limit, Limits, Position, ReadError, ReadOptions,
    Results, Skipped, Solutions, Summary, SyntaxError, read_results,
};
pub use write::{QuadWriter, SolutionWriter, TermPrinter, WriteError, write_boolean};

/// The term that names a graph; none for the default graph.
fn graph_term(name: oxrdf::GraphNameRef<'_>) -> Option<oxrdf::TermRef<'_>> {
    match name {
        oxrdf::GraphNameRef::NamedNode(iri) => Some(iri.into()),
        oxrdf::GraphNameRef::BlankNode(node) => Some(node.into()),
        oxrdf::GraphNameRef::DefaultGraph => None,
    }
}
