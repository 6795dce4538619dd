//! A graph, a set or the whole store as a stream of quads.

use oxrdf::{NamedNode, QuadRef};

use crate::{Caller, Error, GraphEntry, Position, Rows, Store, Warning};

#[derive(Clone, Debug)]
pub enum ExportTarget {
    /// Every graph, as quads.
    Dataset,
    DefaultGraph,
    /// A graph; or else a group or set IRI, whose merge then comes as the default graph.
    Iri(NamedNode),
}

pub struct Export {
    /// The entry in the snapshot of the quads, if the target is one graph.
    pub graph: Option<GraphEntry>,
    /// The prefixes that the uploads of these graphs declared.
    pub prefixes: Vec<(String, String)>,
    pub warnings: Vec<Warning>,
    pub quads: Rows<QuadBatch>,
}

pub struct QuadBatch;

impl QuadBatch {
    /// Whether the export ends with this batch.
    pub fn is_last(&self) -> bool {
        todo!()
    }

    pub fn try_for_each<E>(
        &self,
        _visit: impl FnMut(QuadRef<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        todo!()
    }
}

impl Store {
    /// Reads in one snapshot. The statements of a subject are adjacent.
    pub async fn export(
        &self,
        _caller: &Caller,
        _target: &ExportTarget,
        _position: Option<Position>,
    ) -> Result<Export, Error> {
        todo!()
    }
}
