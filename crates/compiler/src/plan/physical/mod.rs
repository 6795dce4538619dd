//! The physical plan: the logical one with an order, a method for each join and an index for each scan.

mod choose;
mod decoding;
mod distinct_first;
mod parallel;

use quadrille_syntax::algebra::{Variable, VariableSet, Variables};

use super::cost::Index;
use super::cost::factors::MANY_ROWS;
use super::tree::{self, IdRanges, Output, Stage};
use crate::Context;

#[derive(Clone, Debug)]
pub(crate) struct Physical;

impl Stage for Physical {
    type Access = Access;
    type Join = Join;
    /// Finds the graphs and nodes to start from, unless they are given.
    type Seeds = Option<Plan>;
    type Finding = Finding;
    /// The solutions of one evaluation.
    type Estimate = f64;
}

pub(crate) type Plan = tree::Plan<Physical>;
pub(crate) type Node = tree::Node<Physical>;
pub(crate) type Step = tree::Step<Physical>;
pub(crate) type Combine = tree::Combine<Physical>;
pub(crate) type Combination = tree::Combination<Physical>;
pub(crate) type Closure = tree::Closure<Physical>;
pub(crate) type Search = tree::Search<Physical>;
pub(crate) type Paths = tree::Paths<Physical>;
pub(crate) type Group = tree::Group<Physical>;
pub(crate) type Select = tree::Select<Physical>;
pub(crate) type Scalar = tree::Scalar<Physical>;

#[derive(Clone, Debug)]
pub(crate) struct Access {
    pub(crate) index: Index,
    /// Whether shared partitions are searched graph by graph.
    pub(crate) by_graph: bool,
    /// Whether the scan leaps from each value of its one free column to the next.
    pub(crate) skips: bool,
    /// Whether so many quads are read that the scope's members are worth putting in a hash table.
    pub(crate) reads_many: bool,
    /// Whether the matches must come in the order of their objects, which the index has.
    pub(crate) sorted: bool,
    /// If any, the ranges of objects that are read apart, so that parallel workers can each take some.
    pub(crate) slices: IdRanges,
}

#[derive(Clone, Debug)]
pub(crate) struct Join {
    pub(crate) method: Method,
    pub(crate) passed: VariableSet,
    /// Whether solutions that differ only in what no later step reads then become one.
    pub(crate) deduplicates: bool,
    /// The estimated solutions on the left.
    pub(crate) left_rows: f64,
    /// The estimated solutions after the step and the filters that follow it, in all evaluations.
    pub(crate) rows: f64,
}

#[derive(Clone, Debug)]
pub(crate) enum Method {
    /// Evaluate the right side for each solution on the left.
    Lookup,
    /// The same, by the first of `variables` that the solution binds. The right side is planned for the
    /// first of them, and `fallbacks` for each of the others and then for none.
    SplitLookup {
        variables: Vec<Variable>,
        fallbacks: Vec<Plan>,
    },
    /// Evaluate the right side once, and keep the smaller side in memory. `loose_keys` are hashed
    /// although they may be unbound.
    Hash {
        left_is_smaller: bool,
        loose_keys: Vec<Variable>,
        /// Whether a left solution stays once, however many on the right it meets.
        is_semi: bool,
    },
}

#[derive(Clone, Debug)]
pub(crate) enum Finding {
    /// Test the text of each of the pattern's solutions.
    ByPattern,
    /// Look up the pattern for each text that the index finds.
    ByIndex {
        /// After so many texts, the rest are found by testing those of the whole pattern.
        fallback: Option<Box<(u64, Plan)>>,
    },
}

/// A plan, and what to make of its solutions.
#[derive(Debug)]
pub(crate) struct Root {
    pub(crate) plan: Plan,
    pub(crate) output: Output,
    /// The variables that the plan decodes itself, each with the one that holds its text.
    pub(crate) texts: Vec<(Variable, Variable)>,
    pub(crate) names: Variables,
    pub(crate) cost: f64,
    /// Whether the statement is written for parallel workers.
    pub(crate) is_parallel: bool,
}

impl Root {
    pub(crate) fn variables(&self) -> VariableSet {
        (self.output.variables()).with(self.texts.iter().map(|&(_, text)| text))
    }
}

impl Plan {
    pub(crate) fn has_many_rows(&self) -> bool {
        self.estimate >= MANY_ROWS
    }
}

pub(super) fn root(
    logical: &tree::Plan,
    output: Output,
    context: &Context<'_>,
    mut names: Variables,
) -> Root {
    let wanted = match output {
        Output::Existence => 1.0,
        _ => f64::INFINITY,
    };
    let mut plan = choose::Given::nothing(context.statistics)
        .wanting(wanted)
        .plan(logical);
    // The terms of many rows are cached instead.
    let texts = match output {
        Output::Solutions(_) if !plan.has_many_rows() => {
            decoding::decode_early(&mut plan, &mut names)
        }
        _ => Vec::new(),
    };
    // Workers serve no write and no view, and cannot see the ids that a statement looks up itself.
    let is_parallel = matches!(output, Output::Solutions(_) | Output::Triples { .. })
        && context.live.is_none()
        && context.deferred.is_empty()
        && parallel::divide(&mut plan, context.statistics);
    Root {
        is_parallel,
        plan,
        output,
        texts,
        names,
        cost: logical.estimate(&VariableSet::default()).cost,
    }
}
