//! SPARQL request text to Quadrille's algebra.

pub mod algebra;
mod dataset;
mod error;
mod update;

pub use dataset::{DatasetDescription, GraphSource};
pub use error::{SyntaxCode, SyntaxError};
pub use update::{GraphTarget, Operation, Transfer, Update};

pub const DEFAULT_NESTING: usize = 256;

#[derive(Clone, Debug, PartialEq)]
pub struct ParsedQuery {
    pub query: algebra::Query,
    pub dataset: DatasetDescription,
}

#[derive(Clone, Copy, Debug)]
pub struct Parser<'a> {
    /// What relative IRIs resolve against, unless the text has a BASE.
    pub base: Option<&'a str>,
    /// How many brackets of one kind may lie within an outermost one.
    pub nesting: usize,
}

impl Parser<'_> {
    pub fn query(self, _text: &str) -> Result<ParsedQuery, SyntaxError> {
        todo!()
    }

    pub fn update(self, _text: &str) -> Result<Update, SyntaxError> {
        todo!()
    }
}

/// Parses a query under the default nesting limit.
pub fn parse_query(text: &str, base: Option<&str>) -> Result<ParsedQuery, SyntaxError> {
    let nesting = DEFAULT_NESTING;
    Parser { base, nesting }.query(text)
}

/// Parses an update under the default nesting limit.
pub fn parse_update(text: &str, base: Option<&str>) -> Result<Update, SyntaxError> {
    let nesting = DEFAULT_NESTING;
    Parser { base, nesting }.update(text)
}
