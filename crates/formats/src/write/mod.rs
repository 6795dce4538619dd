//! From quads and solutions to bytes. Each call appends to `out`, which may be drained in between.
#![allow(unused)]

use oxrdf::{QuadRef, TermRef};

use crate::{RdfFormat, ResultsFormat};

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum WriteError {
    #[error("XML cannot carry the character U+{:04X}; ask for another format", u32::from(*.0))]
    XmlCharacter(char),
    #[error("RDF/XML cannot carry the predicate <{0}>; ask for another format")]
    XmlPredicate(String),
}

pub struct SolutionWriter(ResultsFormat);

impl SolutionWriter {
    /// `variables` are names without `?`.
    pub fn new(format: ResultsFormat, variables: &[impl AsRef<str>], out: &mut Vec<u8>) -> Self {
        todo!()
    }

    /// `row` has one place per variable.
    pub fn write<'a>(
        &mut self,
        row: impl IntoIterator<Item = Option<TermRef<'a>>>,
        out: &mut Vec<u8>,
    ) -> Result<(), WriteError> {
        todo!()
    }

    pub fn finish(self, out: &mut Vec<u8>) {
        todo!()
    }
}

/// The whole answer to ASK.
pub fn write_boolean(format: ResultsFormat, value: bool, out: &mut Vec<u8>) {
    todo!()
}

/// Formats for triples leave out graph names. Quads sorted by graph and subject look best.
pub struct QuadWriter(RdfFormat);

impl QuadWriter {
    /// `prefixes` are names and IRIs, the preferred first. Only those that get used are declared.
    pub fn new(format: RdfFormat, prefixes: &[(String, String)], out: &mut Vec<u8>) -> Self {
        todo!()
    }

    pub fn write(&mut self, quad: QuadRef<'_>, out: &mut Vec<u8>) -> Result<(), WriteError> {
        todo!()
    }

    pub fn finish(self, out: &mut Vec<u8>) {
        todo!()
    }
}
