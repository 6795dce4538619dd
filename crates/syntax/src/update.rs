//! Update requests.

use oxrdf::{NamedNode, Quad};

use crate::DatasetDescription;
use crate::algebra::Modify;

#[derive(Clone, Debug, PartialEq)]
pub struct Update {
    pub operations: Vec<Operation>,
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
