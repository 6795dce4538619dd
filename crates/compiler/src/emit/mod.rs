//! From a plan to a SQL tree, operator by operator.
//!
//! The plan has chosen order, method and index, and the SQL is written so that PostgreSQL follows
//! them: a lookup is a `LATERAL` subquery behind `OFFSET 0`, and `+ 0` hides a condition from an
//! index that must not be used.

mod aggregates;
mod closure;
mod graph_sets;
mod group;
mod hash_join;
mod indexes;
mod joins;
mod output;
mod outside;
mod partitions;
mod past;
mod past_catalog;
mod paths;
mod pipeline;
mod relation;
mod row_hint;
mod scan;
mod search;
mod select;
mod templates;
mod text_query;
mod texts;
mod triple_terms;
mod values;
mod view;

use std::cell::RefCell;
use std::collections::HashMap;
use std::ops::Range;

pub(crate) use view::typed_rows;

use self::outside::{Outside, restricted};
use self::relation::Relation;
use crate::expression::{Bindings, Solution, sought_id};
use crate::plan::{Node, Plan, Root, VariableSet};
use crate::sql::{Alias, Expr, Join, Select, call};
use crate::{Column, Context, Guard, TextRules, descend};

pub(crate) fn emit(root: &Root, context: &Context<'_>) -> (Select, Vec<Column>, Trace) {
    let emitter = Emitter {
        text_rules: context.text_rules.clone(),
        is_parallel: root.is_parallel,
        ..Emitter::default()
    };
    let relation = emitter.relation(&root.plan, &Outside::default(), &root.variables());
    let (select, columns) = output::output(relation, root);
    let mut select = after_looking_up(context.deferred.len(), select);
    // OFFSET is evaluated once, before the first row, even if the planner finds the query empty.
    select.offset = context
        .guard
        .map(|Guard(arguments)| call("guard", arguments.iter().cloned().map(Expr::parameter)));
    (select, columns, emitter.trace.into_inner())
}

fn after_looking_up(deferred: usize, select: Select) -> Select {
    if deferred == 0 {
        return select;
    }
    let ids = (0..deferred).fold(Select::default(), |ids, place| {
        let terms = Alias::new('t');
        let id = Select::of([terms.column("id")])
            .table("terms", &terms)
            .filter(terms.column("hash").equals(Expr::deferred_hash(place)));
        ids.column(id.scalar(), sought_id(place))
    });
    let rows = Alias::new('r');
    Select::of([rows.column("*")])
        .join(Join::subquery(ids.fenced(), &Alias::sought()))
        .join(Join::subquery(select.fenced(), &rows).lateral())
}

/// Which tables of the statement each part of the plan reads.
#[derive(Default)]
pub(crate) struct Trace {
    leaves: Vec<Alias>,
    /// The places among `leaves` of those within each part of the plan.
    within: HashMap<*const Plan, Range<usize>>,
}

impl Trace {
    pub(crate) fn leaves(&self, plan: &Plan) -> &[Alias] {
        let places = self.within.get(&std::ptr::from_ref(plan));
        places.map_or(&[], |places| &self.leaves[places.clone()])
    }
}

#[derive(Default)]
struct Emitter {
    text_rules: TextRules,
    is_parallel: bool,
    trace: RefCell<Trace>,
}

impl Emitter {
    /// The solutions of `plan`, with bindings for the `needed` variables.
    fn relation(&self, plan: &Plan, outside: &Outside, needed: &VariableSet) -> Relation {
        let needed = needed.intersection(&plan.mentioned);
        let first_leaf = self.trace.borrow().leaves.len();
        let mut relation = descend(|| match &plan.node {
            Node::Quad(quad, access) => self.scan(quad, access, outside, &needed),
            Node::TripleTerms(triples) => {
                triple_terms::search(triples, self.leaf('t'), outside, &needed)
            }
            Node::Graphs(graphs) => graph_sets::catalog(graphs, self.leaf('g'), outside),
            Node::Values(values) => values::table(values, self.leaf('v'), &needed),
            Node::Closure(closure) => self.closure(closure, outside),
            Node::Search(search) => self.search(search, outside, &needed),
            Node::Paths(paths) => self.paths(paths),
            Node::Union(branches) => Relation::union(
                branches
                    .iter()
                    .map(|branch| self.relation(branch, outside, &needed))
                    .collect(),
                outside,
            ),
            Node::Pipeline(steps) => self.pipeline(steps, outside, &needed),
            Node::Group(group) => self.group(group, outside),
            Node::Select(select) => self.select(select, outside, &needed),
        });
        relation.bindings.retain(|variable, _| {
            needed.contains(*variable) && plan.bound.possible.contains(*variable)
        });
        relation.declare_certain(&plan.bound.certain);
        let mut trace = self.trace.borrow_mut();
        let leaves = first_leaf..trace.leaves.len();
        trace.within.insert(plan, leaves);
        relation
    }

    fn in_solution<T>(
        &self,
        bindings: &Bindings,
        outside: &Outside,
        evaluate: impl FnOnce(&Solution<'_>) -> T,
    ) -> T {
        let exists = |pattern: &Plan, bindings: &Bindings| {
            let relation = self.relation(
                pattern,
                &outside.substituting(bindings, pattern),
                &VariableSet::default(),
            );
            relation.into_select().fenced().exists()
        };
        evaluate(&Solution {
            bindings,
            rules: &self.text_rules,
            exists: &exists,
        })
    }

    /// The alias of a table or of VALUES, by which a step can be found in PostgreSQL's plan.
    fn leaf(&self, letter: char) -> Alias {
        let alias = Alias::new(letter);
        self.trace.borrow_mut().leaves.push(alias.clone());
        alias
    }
}
