//! Update requests.

use oxrdf::{NamedNode, Quad};

use crate::algebra::Modify;
use crate::{DatasetDescription, GraphSource};

#[derive(Clone, Debug, PartialEq)]
pub struct Update {
    pub operations: Vec<Operation>,
}

impl Update {
    /// Gives every WHERE the protocol's `using-graph-uri` and `using-named-graph-uri`. If there are
    /// any, no operation may have USING or WITH: then this returns `false`.
    #[must_use]
    pub fn use_graphs(&mut self, default: &[GraphSource], named: &[GraphSource]) -> bool {
        if default.is_empty() && named.is_empty() {
            return true;
        }
        for operation in &mut self.operations {
            if let Operation::Modify { dataset, .. } = operation {
                if dataset.is_given() || dataset.with.is_some() {
                    return false;
                }
                (dataset.default, dataset.named) = (default.to_vec(), named.to_vec());
            }
        }
        true
    }
}

/// Where a graph is an `Option`, `None` is the unnamed graph.
#[derive(Clone, Debug, PartialEq)]
pub enum Operation {
    /// Blank nodes keep their labels, which no other operation of the request shares.
    InsertData(Vec<Quad>),
    /// Holds no blank node.
    DeleteData(Vec<Quad>),
    Modify {
        modify: Box<Modify>,
        dataset: DatasetDescription,
    },
    Load {
        source: NamedNode,
        into: Option<NamedNode>,
        silent: bool,
    },
    Create {
        graph: NamedNode,
        silent: bool,
    },
    Clear {
        target: GraphTarget,
        silent: bool,
    },
    Drop {
        target: GraphTarget,
        silent: bool,
    },
    Transfer {
        kind: Transfer,
        from: Option<NamedNode>,
        to: Option<NamedNode>,
        silent: bool,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Transfer {
    Add,
    Copy,
    Move,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum GraphTarget {
    Graph(NamedNode),
    Default,
    Named,
    All,
}
