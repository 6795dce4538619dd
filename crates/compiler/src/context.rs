//! What the compiler needs to know about the store.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use oxrdf::{NamedNode, Term};
use quadrille_model::{Dataset, PartitionId, TermId};
use quadrille_syntax::algebra::{Modify, Query};

use crate::Parameter;

pub struct Context<'a> {
    pub dataset: &'a Dataset,
    /// The id of each term in [`Needs::terms`]. One that is absent is in no quad.
    pub terms: &'a HashMap<Term, TermId>,
    pub statistics: &'a Statistics,
    pub guard: Option<&'a Guard>,
}

/// The arguments of `quadrille.guard`, which the statement calls once before its first row. It
/// returns 0, or raises an error if the context was stale.
pub struct Guard(pub Vec<Parameter>);

/// What to look up before compiling.
#[derive(Debug, Default)]
pub struct Needs {
    /// Constants that would be in the dictionary. Inline ones are not listed.
    pub terms: HashSet<Term>,
    /// The predicates whose statistics matter. They are in `terms` too.
    pub predicates: HashSet<NamedNode>,
    /// The IRIs that follow GRAPH in a pattern.
    pub graph_names: HashSet<NamedNode>,
    /// Whether a triple or path pattern lies outside GRAPH.
    pub reads_default_graph: bool,
    /// Whether GRAPH is followed by a variable.
    pub ranges_over_graphs: bool,
}

impl Needs {
    pub fn of_query(_query: &Query) -> Self {
        todo!()
    }

    pub fn of_modify(_modify: &Modify) -> Self {
        todo!()
    }
}

/// Figures for ordering joins. They may be stale or missing; only speed depends on them.
#[derive(Debug, Default)]
pub struct Statistics {
    pub partitions: HashMap<PartitionId, PartitionStatistics>,
    /// For each predicate, one entry per partition that has it.
    pub predicates: HashMap<TermId, Arc<[PredicateStatistics]>>,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct PartitionStatistics {
    pub quads: u64,
    pub graphs: u64,
    pub subjects: u64,
    pub predicates: u64,
    pub objects: u64,
}

#[derive(Clone, Debug)]
pub struct PredicateStatistics {
    pub partition: PartitionId,
    pub quads: u64,
    pub subjects: u64,
    pub objects: u64,
    /// The most frequent objects, with the number of quads that have each.
    pub frequent_objects: Vec<(TermId, u64)>,
}
