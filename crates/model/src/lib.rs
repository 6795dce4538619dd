//! RDF terms as Quadrille stores them: ids, inline encodings, hashes and graph sets.

mod graph_set;
mod term_id;

pub use graph_set::{Dataset, GraphId, GraphSet, PartitionId, Scope};
pub use term_id::{Tag, TermId};
