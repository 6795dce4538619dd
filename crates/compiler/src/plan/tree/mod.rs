//! The operators of a plan. A [`Stage`] adds what has been decided about them: nothing in a logical
//! plan, and indexes and methods in a physical one.
//!
//! A plan sees the solution around it in two ways. A variable that is *substituted* (by EXISTS or
//! LATERAL) has its value everywhere inside. A variable that is *passed* is only a hint: the plan
//! may leave out solutions that disagree with it, because the join outside would drop them.

mod cardinality;
mod constant;
mod id_ranges;
mod output;
mod paths;
mod scalar;
mod search;
mod signature;
mod transform;

use std::cell::RefCell;
use std::fmt::Debug;
use std::rc::Rc;

use quadrille_model::Scope;
use quadrille_syntax::algebra::{BoundVariables, SetFunction, Variable, VariableSet};

pub(crate) use cardinality::Cardinality;
pub(crate) use constant::{Constant, Lookup};
pub(crate) use id_ranges::{IdRanges, overlap};
pub(crate) use output::{Output, Part, Template};
pub(crate) use paths::{Paths, PathsForm};
pub(crate) use scalar::{Operation, Scalar};
pub(crate) use search::{Ranking, Search, Sought};

use crate::statistics::{Spread, Statistics};

pub(crate) trait Stage: Clone + Debug {
    /// How a quad pattern is matched.
    type Access: Clone + Debug;
    /// How the right side of a step meets the left.
    type Join: Clone + Debug;
    /// Where the walks of a path start.
    type Seeds: Clone + Debug;
    /// How a search finds its texts.
    type Finding: Clone + Debug;
    type Estimate: Clone + Debug + Default;
}

#[derive(Clone, Debug)]
pub(crate) struct Logical;

impl Stage for Logical {
    type Access = ();
    type Join = Duplicates;
    type Seeds = ();
    type Finding = ();
    /// Those made so far, each for a set of given variables.
    type Estimate = RefCell<Vec<(VariableSet, Estimate)>>;
}

/// Whether the rest of the query can tell how often a step yields a solution.
#[derive(Clone, Debug)]
pub(crate) enum Duplicates {
    Counted,
    /// It sees only which values the pipeline gives to these variables.
    Ignored {
        read: VariableSet,
    },
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Estimate {
    /// The solutions that agree with the given variables.
    pub(crate) rows: f64,
    pub(crate) cost: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct Plan<S: Stage = Logical> {
    pub(crate) node: Node<S>,
    pub(crate) bound: BoundVariables,
    /// Every variable whose value outside could matter inside.
    pub(crate) mentioned: VariableSet,
    /// Those of `mentioned` that hold the id of a graph.
    pub(crate) graph_ids: VariableSet,
    /// Whether two evaluations may differ.
    pub(crate) volatile: bool,
    /// The number of nodes and steps.
    pub(crate) size: usize,
    pub(crate) estimate: S::Estimate,
}

#[derive(Clone, Debug)]
pub(crate) enum Node<S: Stage = Logical> {
    Quad(Box<Quad>, S::Access),
    TripleTerms(TripleTerms),
    Graphs(Graphs),
    Values(Values),
    Closure(Box<Closure<S>>),
    Search(Box<Search<S>>),
    Paths(Box<Paths<S>>),
    Union(Vec<Plan<S>>),
    /// Steps applied in turn to the one empty solution.
    Pipeline(Vec<Step<S>>),
    Group(Box<Group<S>>),
    Select(Box<Select<S>>),
}

#[derive(Clone, Debug)]
pub(crate) enum Slot {
    Constant(Rc<Constant>),
    Variable(Variable),
    /// A variable that nothing reads.
    Any,
}

/// The active graph: the merge of `scope`, or with a variable, each graph of `scope` in turn.
///
/// That variable holds a graph id. A solution that leaves it unbound holds in every graph.
#[derive(Clone, Debug)]
pub(crate) struct ActiveGraph {
    pub(crate) scope: Rc<Scope>,
    pub(crate) each: Option<Variable>,
    pub(crate) spread: Rc<Spread>,
}

#[derive(Clone, Debug)]
pub(crate) struct Quad {
    /// Subject, predicate and object.
    pub(crate) slots: [Slot; 3],
    pub(crate) graph: ActiveGraph,
    pub(crate) excluded_predicates: Vec<Rc<Constant>>,
    pub(crate) bounds: Bounds,
    /// Whether matches that give the same solution may count as one.
    pub(crate) existential: bool,
    pub(crate) cardinality: Cardinality,
}

/// What filters further on require of a pattern's matches. A scan may use it, and need not.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Bounds {
    /// For each slot, the only ids that can pass.
    pub(crate) ranges: [Option<IdRanges>; 3],
    /// For each slot, a variable that it must equal by value.
    pub(crate) equal_to: [Option<Variable>; 3],
}

/// The dictionary's triple terms, whatever graphs hold them. It is always joined with a pattern that finds `term`.
#[derive(Clone, Debug)]
pub(crate) struct TripleTerms {
    pub(crate) term: Variable,
    /// Subject, predicate and object.
    pub(crate) parts: [Slot; 3],
    /// How many have the predicate and the object, as far as those are constants.
    pub(crate) matches: f64,
}

/// The catalog's rows for a scope.
#[derive(Clone, Debug)]
pub(crate) struct Graphs {
    pub(crate) scope: Rc<Scope>,
    pub(crate) id: Variable,
    pub(crate) name: Slot,
    /// Takes the number of triples, and leaves out empty graphs.
    pub(crate) size: Option<Variable>,
    /// Leaves out the unnamed graph.
    pub(crate) only_named: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Values {
    pub(crate) rows: usize,
    /// None of these is deferred. `None` is UNDEF.
    pub(crate) columns: Vec<(Variable, Vec<Option<Rc<Constant>>>)>,
}

/// A path under `?`, `*` or `+`.
#[derive(Clone, Debug)]
pub(crate) struct Closure<S: Stage = Logical> {
    /// Where the walk starts and ends.
    pub(crate) ends: [Slot; 2],
    pub(crate) graph: ActiveGraph,
    /// One step of the walk, from the first variable of `step_ends` to the second.
    pub(crate) step: Plan<S>,
    pub(crate) step_ends: [Variable; 2],
    pub(crate) reflexive: bool,
    /// Whether a walk can have no length, if only because a step can have none.
    pub(crate) may_stay: bool,
    pub(crate) repeats: bool,
    /// For each end, whether a pattern beside the path requires it to be a node of the graph.
    pub(crate) anchored: [bool; 2],
    pub(crate) seeds: S::Seeds,
}

#[derive(Clone, Debug)]
pub(crate) enum Step<S: Stage = Logical> {
    Combine(Box<Combine<S>>),
    Filter(Scalar<S>),
    Extend(Variable, Scalar<S>),
    /// Gives each solution a random value of its own, from which RAND, UUID and BNODE are derived.
    Nonce(Variable),
}

#[derive(Clone, Debug)]
pub(crate) struct Combine<S: Stage = Logical> {
    pub(crate) kind: Combination<S>,
    pub(crate) right: Plan<S>,
    pub(crate) join: S::Join,
}

#[derive(Clone, Debug)]
pub(crate) enum Combination<S: Stage = Logical> {
    Join,
    Optional(Option<Scalar<S>>),
    /// Removes the solutions that are compatible with one on the right. For MINUS the two must also
    /// both bind one of these variables; for NOT EXISTS they need not.
    Minus(Option<VariableSet>),
    Lateral,
}

#[derive(Clone, Debug)]
pub(crate) struct Group<S: Stage = Logical> {
    pub(crate) inner: Plan<S>,
    pub(crate) keys: Vec<Variable>,
    pub(crate) aggregates: Vec<(Variable, Aggregation)>,
    /// Each solution counts as often as the product of these says.
    pub(crate) weights: Vec<Variable>,
}

#[derive(Clone, Debug)]
pub(crate) enum Aggregation {
    Rows,
    DistinctRows(Vec<Variable>),
    Of {
        function: SetFunction,
        distinct: bool,
        argument: Variable,
    },
}

#[derive(Clone, Debug)]
pub(crate) struct Select<S: Stage = Logical> {
    pub(crate) inner: Plan<S>,
    /// Each key, and whether it descends.
    pub(crate) order: Vec<(Variable, bool)>,
    pub(crate) projection: VariableSet,
    pub(crate) distinct: bool,
    pub(crate) offset: u64,
    pub(crate) limit: Option<u64>,
}

impl Slot {
    pub(crate) fn variable(&self) -> Option<Variable> {
        match self {
            Self::Variable(variable) => Some(*variable),
            Self::Constant(_) | Self::Any => None,
        }
    }

    pub(crate) fn is_known(&self, bound: &VariableSet) -> bool {
        match self {
            Self::Constant(_) => true,
            Self::Variable(variable) => bound.contains(*variable),
            Self::Any => false,
        }
    }
}

impl ActiveGraph {
    /// Whether a triple may lie in it more than once.
    pub(crate) fn is_merge(&self) -> bool {
        self.each.is_none() && self.scope.has_several_graphs()
    }
}

impl Quad {
    pub(crate) fn new(slots: [Slot; 3], graph: &ActiveGraph, statistics: &Statistics) -> Self {
        Self {
            cardinality: Cardinality::of(&slots, None, graph, statistics),
            slots,
            graph: graph.clone(),
            excluded_predicates: Vec::new(),
            bounds: Bounds::default(),
            existential: false,
        }
    }
}

impl Aggregation {
    pub(crate) fn arguments(&self) -> &[Variable] {
        match self {
            Self::Rows => &[],
            Self::DistinctRows(variables) => variables,
            Self::Of { argument, .. } => std::slice::from_ref(argument),
        }
    }
}

impl<S: Stage> Plan<S> {
    /// The pattern and how it is matched, if the plan is nothing more.
    pub(crate) fn only_quad(&self) -> Option<(&Quad, &S::Access)> {
        match &self.node {
            Node::Quad(quad, access) => Some((quad, access)),
            Node::Pipeline(steps) if steps.len() == 1 => steps[0].joined()?.only_quad(),
            _ => None,
        }
    }
}

impl<S: Stage> Select<S> {
    pub(crate) fn is_sliced(&self) -> bool {
        self.offset > 0 || self.limit.is_some()
    }
}
