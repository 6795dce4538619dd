//! SPARQL algebra to PostgreSQL statements.

mod context;
mod statement;

pub use context::{Context, Guard, Needs, PartitionStatistics, PredicateStatistics, Statistics};
pub use statement::{Column, Parameter, Statement};

use quadrille_syntax::algebra::{Modify, Query};

#[derive(Debug, thiserror::Error)]
pub enum CompileError {
    #[error("the request is too large to compile: {0}")]
    TooLarge(&'static str),
}

/// Rows are solutions for SELECT, distinct triples for CONSTRUCT and DESCRIBE, and for ASK one row
/// or none.
pub fn compile_query(_query: &Query, _context: &Context<'_>) -> Result<Statement, CompileError> {
    todo!()
}

/// Each row is one quad to delete or insert, and may repeat. The columns are `inserts boolean`; the
/// term ids `g`, `s`, `p` and `o`; and `new_g`, `new_s`, `new_p` and `new_o`, of type
/// `quadrille.term`. An id is NULL where the dictionary lacks the term, which the `new_` column then
/// holds; that happens in insertions only. Quads that are not valid RDF are left out.
pub fn compile_modify(_modify: &Modify, _context: &Context<'_>) -> Result<Statement, CompileError> {
    todo!()
}
