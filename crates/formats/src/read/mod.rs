//! From bytes to quads.
#![allow(unused)]

mod error;
mod options;

use std::io::Read;

pub use error::{Position, ReadError, SyntaxError};
pub use options::{ContextLoader, Limit, Limits, ReadOptions};
use oxrdf::{QuadRef, Term, Variable};

use crate::RdfFormat;

/// A source whose compression, character set and format have been worked out.
pub struct Document<'a>(Box<dyn Read + Send + 'a>);

impl<'a> Document<'a> {
    /// Blocks until the first kilobytes have come.
    pub fn open(source: impl Read + Send + 'a, options: ReadOptions) -> Result<Self, ReadError> {
        todo!()
    }

    pub fn format(&self) -> RdfFormat {
        todo!()
    }

    /// Whether it has no bytes at all, after decompression.
    pub fn is_empty(&self) -> bool {
        todo!()
    }

    /// Passes each quad to `each`, and stops at the first error of either.
    ///
    /// Blank node labels are as written; those that the parser makes up are random.
    pub fn read<E: From<ReadError>>(
        self,
        each: impl FnMut(QuadRef<'_>) -> Result<(), E>,
    ) -> Result<Summary, E> {
        todo!()
    }

    /// Splits N-Triples or N-Quads for several threads. Other formats come back as they were.
    pub fn into_chunks(self) -> Result<Chunks<'a>, Box<Self>> {
        todo!()
    }
}

/// What is known once a document or a chunk has been read.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Summary {
    pub quads: u64,
    /// Each declared name, without its colon, and its IRI.
    pub prefixes: Vec<(String, String)>,
    pub skipped: Skipped,
}

/// The statements that a lenient read left out.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Skipped {
    pub count: u64,
    /// The first ten.
    pub first: Vec<SyntaxError>,
}

impl Summary {
    /// Adds another chunk's, in any order.
    pub fn merge(&mut self, other: Self) {
        todo!()
    }
}

pub struct Chunks<'a>(Document<'a>);

impl Iterator for Chunks<'_> {
    type Item = Result<Chunk, ReadError>;

    fn next(&mut self) -> Option<Self::Item> {
        todo!()
    }
}

/// About a megabyte of whole lines, which knows its place in the document.
pub struct Chunk(Vec<u8>);

impl Chunk {
    /// As [`Document::read`].
    pub fn read<E: From<ReadError>>(
        &self,
        each: impl FnMut(QuadRef<'_>) -> Result<(), E>,
    ) -> Result<Summary, E> {
        todo!()
    }
}

/// Another endpoint's answer.
pub enum Results<'a> {
    Boolean(bool),
    Solutions(Solutions<'a>),
}

/// Each row has one place per variable.
pub struct Solutions<'a>(Document<'a>);

impl Solutions<'_> {
    pub fn variables(&self) -> &[Variable] {
        todo!()
    }
}

impl Iterator for Solutions<'_> {
    type Item = Result<Vec<Option<Term>>, ReadError>;

    fn next(&mut self) -> Option<Self::Item> {
        todo!()
    }
}

/// Reads SPARQL JSON, XML or TSV results, by the media type and the content.
pub fn read_results<'a>(
    source: impl Read + Send + 'a,
    options: &ReadOptions,
) -> Result<Results<'a>, ReadError> {
    todo!()
}
