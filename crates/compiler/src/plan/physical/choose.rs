//! Fixes the order of steps, the method of each join, the index of each scan and the direction of
//! each path, from the top of the plan down.

use quadrille_syntax::algebra::{BoundVariables, Variable, VariableSet};

use super::distinct_first::evaluate_once;
use super::{
    Access, Closure, Combination, Combine, Finding, Group, Join, Method, Node, Paths, Plan, Scalar,
    Search, Select, Step,
};
use crate::plan::cost::factors::{MANY_ROWS, TEXT_MATCHES, TEXT_PATIENCE, WALK_STEPS};
use crate::plan::cost::{Choice, Index, Placement, schedule};
use crate::plan::tree::{self as logical, Bounds, Quad, Slot};
use crate::{Statistics, descend};

/// The circumstances in which a plan is evaluated.
#[derive(Clone)]
pub(super) struct Given<'a> {
    statistics: &'a Statistics,
    passed: VariableSet,
    /// Substituted, and certainly bound.
    fixed: VariableSet,
    /// Substituted, bound or not.
    substituted: VariableSet,
    evaluations: f64,
    /// After how many solutions the consumer stops.
    wanted: f64,
}

impl<'a> Given<'a> {
    pub(super) fn nothing(statistics: &'a Statistics) -> Self {
        Self {
            statistics,
            passed: VariableSet::default(),
            fixed: VariableSet::default(),
            substituted: VariableSet::default(),
            evaluations: 1.0,
            wanted: f64::INFINITY,
        }
    }

    fn bound(&self) -> VariableSet {
        self.passed.union(&self.fixed)
    }

    fn passing(&self, passed: VariableSet) -> Self {
        Self {
            passed,
            ..self.clone()
        }
    }

    fn substituting(&self, left: &BoundVariables) -> Self {
        Self {
            passed: VariableSet::default(),
            fixed: self.fixed.union(&left.certain),
            substituted: self.substituted.union(&left.possible),
            ..self.clone()
        }
    }

    fn repeated(self, times: f64) -> Self {
        Self {
            evaluations: self.evaluations * times.max(1.0),
            ..self
        }
    }

    pub(super) fn wanting(self, wanted: f64) -> Self {
        Self { wanted, ..self }
    }

    pub(super) fn plan(&self, plan: &logical::Plan) -> Plan {
        let node = descend(|| match &plan.node {
            logical::Node::Quad(quad, ()) => Node::Quad(quad.clone(), self.access(quad)),
            logical::Node::TripleTerms(triples) => Node::TripleTerms(triples.clone()),
            logical::Node::Graphs(graphs) => Node::Graphs(graphs.clone()),
            logical::Node::Values(values) => Node::Values(values.clone()),
            logical::Node::Closure(closure) => Node::Closure(Box::new(self.closure(closure))),
            logical::Node::Search(search) => Node::Search(Box::new(self.search(search))),
            logical::Node::Paths(paths) => Node::Paths(Box::new(self.paths(paths))),
            logical::Node::Union(branches) => {
                Node::Union(branches.iter().map(|it| self.plan(it)).collect())
            }
            logical::Node::Pipeline(steps) => {
                let (steps, estimate) = self.pipeline(steps);
                plan.remember(&self.bound(), estimate);
                Node::Pipeline(steps)
            }
            logical::Node::Group(group) => {
                let passed = (self.passed).intersection(&group.keys.iter().copied().collect());
                let mut inner = (self.passing(passed).wanting(f64::INFINITY)).plan(&group.inner);
                if let [key] = group.keys[..] {
                    sort_if_free(&mut inner, key);
                }
                Node::Group(Box::new(Group {
                    inner,
                    keys: group.keys.clone(),
                    aggregates: group.aggregates.clone(),
                    weights: group.weights.clone(),
                }))
            }
            logical::Node::Select(select) => Node::Select(Box::new(self.select(select))),
        });
        Plan {
            node,
            bound: plan.bound.clone(),
            mentioned: plan.mentioned.clone(),
            graph_ids: plan.graph_ids.clone(),
            volatile: plan.volatile,
            size: plan.size,
            estimate: plan.estimate(&self.bound()).rows,
        }
    }

    fn access(&self, quad: &Quad) -> Access {
        let path = quad.access(&self.bound());
        let entries = path.entries * (self.wanted / path.estimate.rows.max(1.0)).min(1.0);
        Access {
            index: path.index,
            by_graph: path.by_graph,
            skips: path.skips,
            sorted: false,
            slices: Vec::new(),
            reads_many: entries * self.evaluations > quad.graph.scope.graphs as f64,
        }
    }

    fn select(&self, select: &logical::Select) -> Select {
        let limit = select.limit.map_or(self.wanted, |limit| limit as f64);
        let visible = |variables: &VariableSet| variables.intersection(&select.projection);
        let inside = Self {
            passed: match select.is_sliced() {
                true => VariableSet::default(),
                false => visible(&self.passed),
            },
            fixed: visible(&self.fixed),
            substituted: visible(&self.substituted),
            wanted: match select.distinct {
                _ if !select.order.is_empty() => f64::INFINITY,
                true if select.projection.is_subset(&self.bound()) => 1.0,
                true => f64::INFINITY,
                false => select.offset as f64 + limit,
            },
            ..self.clone()
        };
        Select {
            inner: inside.plan(&select.inner),
            order: select.order.clone(),
            projection: select.projection.clone(),
            distinct: select.distinct,
            offset: select.offset,
            limit: select.limit,
        }
    }

    fn pipeline(&self, steps: &[logical::Step]) -> (Vec<Step>, logical::Estimate) {
        let (bound, uncertain) = (self.bound(), self.substituted.difference(&self.fixed));
        let mut schedule = schedule(steps, &bound, &uncertain, self.wanted);
        let first = evaluate_once(steps, &mut schedule.placements, &bound, self.wanted);
        let first = first.map(|values| logical::Step::combine(logical::Combination::Join, values));
        let (mut left, mut ordered) = (BoundVariables::default(), Vec::new());
        let step_of =
            |it: &Placement| (steps.get(it.step).or(first.as_ref())).expect("it is one of these");
        for (place, placement) in schedule.placements.iter().enumerate() {
            let step = step_of(placement);
            let for_each = self.substituting(&left).repeated(placement.rows_before);
            ordered.push(match step {
                logical::Step::Filter(condition) => Step::Filter(for_each.scalar(condition)),
                logical::Step::Extend(variable, value) => {
                    Step::Extend(*variable, for_each.scalar(value))
                }
                logical::Step::Nonce(variable) => Step::Nonce(*variable),
                logical::Step::Combine(combine) => {
                    // PostgreSQL applies a filter within the join before it, but after a first scan.
                    let mut later = schedule.placements[place + 1..].iter();
                    let next = later
                        .find(|it| place == 0 || !matches!(step_of(it), logical::Step::Filter(_)));
                    let rows = next.map_or(schedule.estimate.rows, |it| it.rows_before);
                    Step::Combine(Box::new(self.combine(
                        combine,
                        placement.clone(),
                        rows,
                        &left,
                        for_each,
                    )))
                }
            });
            left = step.bound_after(&left);
        }
        (ordered, schedule.estimate)
    }

    fn scalar(self, scalar: &logical::Scalar) -> Scalar {
        let given = self.wanting(1.0);
        scalar
            .clone()
            .map_patterns(&mut |pattern| given.plan(&pattern))
    }

    /// `for_each` is how something is evaluated that each solution of `left` is substituted in.
    fn combine(
        &self,
        combine: &logical::Combine,
        placement: Placement,
        rows_after: f64,
        left: &BoundVariables,
        for_each: Self,
    ) -> Combine {
        let mut join = Join {
            method: Method::Lookup,
            passed: VariableSet::default(),
            deduplicates: placement.deduplicates,
            left_rows: placement.rows_before,
            rows: rows_after * self.evaluations,
        };
        // What is passed to the pipeline says nothing about which optional parts match.
        let (kind, mut passed, wanted) = match &combine.kind {
            logical::Combination::Join => (Combination::Join, self.passed.clone(), self.wanted),
            logical::Combination::Minus(shared) => (
                Combination::Minus(shared.clone()),
                VariableSet::default(),
                1.0,
            ),
            logical::Combination::Optional(condition) => {
                let matched = for_each.substituting(&combine.right.bound);
                let condition = condition.as_ref().map(|it| matched.scalar(it));
                (
                    Combination::Optional(condition),
                    VariableSet::default(),
                    self.wanted,
                )
            }
            logical::Combination::Lateral => {
                let (kind, right) = (Combination::Lateral, for_each.plan(&combine.right));
                return Combine { kind, right, join };
            }
        };
        if !matches!(placement.choice, Choice::Hash { .. }) {
            passed = passed.union(&left.certain);
        }
        join.passed = passed.intersection(&combine.right.mentioned);
        let inside = self.passing(join.passed.clone());
        let each_row = inside
            .clone()
            .repeated(placement.rows_before)
            .wanting(wanted);
        let right = match placement.choice {
            Choice::Lookup => each_row.plan(&combine.right),
            Choice::SplitLookup(variables) => {
                let by = |variable: Option<&Variable>| {
                    let (mut given, variable) = (each_row.clone(), variable.copied());
                    given.passed = given.passed.with(variable);
                    given.fixed = given
                        .fixed
                        .with(variable.filter(|it| !left.possible.contains(*it)));
                    given.plan(&combine.right)
                };
                let right = by(variables.first());
                let fallbacks = (1..=variables.len())
                    .map(|it| by(variables.get(it)))
                    .collect();
                join.method = Method::SplitLookup {
                    variables,
                    fallbacks,
                };
                right
            }
            Choice::Hash {
                right_rows,
                loose_keys,
            } => {
                let mut right = inside.wanting(f64::INFINITY).plan(&combine.right);
                let is_semi =
                    matches!(kind, Combination::Join) && stop_deduplicating(&mut right, left);
                join.method = Method::Hash {
                    left_is_smaller: placement.rows_before < right_rows,
                    loose_keys,
                    is_semi,
                };
                right
            }
        };
        Combine { kind, right, join }
    }

    fn closure(&self, closure: &logical::Closure) -> Closure {
        let bound = self.bound();
        let (mut ends, mut step_ends) = (closure.ends.clone(), closure.step_ends);
        let mut anchored = closure.anchored;
        if closure.route(&bound).0 == 1 {
            anchored.reverse();
            ends.reverse();
            step_ends.reverse();
        }
        let start = step_ends[0];
        let origin = BoundVariables::always(closure.graph.each.into_iter().chain([start]));
        let start_known = ends[0].is_known(&bound);
        let unknown_graph = closure.graph.each.filter(|id| !bound.contains(*id));
        // A zero-length path matches a given term anywhere, but a variable only on the graph's nodes.
        let is_node =
            |end: usize| anchored[end] && ends[end].is_known(&bound) && unknown_graph.is_none();
        let from_term = (0..2).any(|end| ends[end].is_known(&self.fixed) || is_node(end));
        let seeds = match (closure.may_stay, start_known) {
            (true, _) if from_term => {
                unknown_graph.map(|id| logical::Plan::graphs(&closure.graph, id, Slot::Any))
            }
            (false, true) if unknown_graph.is_none() => None,
            (false, false) => Some(closure.step.clone().distinct(origin.certain.iter())),
            _ => Some(self.nodes(closure, start).distinct(origin.certain.iter())),
        };
        let outside = Self::nothing(self.statistics).repeated(self.evaluations);
        let passed = (origin.certain.intersection(&bound)).with(start_known.then_some(start));
        Closure {
            ends,
            graph: closure.graph.clone(),
            step: (outside.substituting(&origin).repeated(WALK_STEPS)).plan(&closure.step),
            step_ends,
            reflexive: closure.reflexive,
            may_stay: closure.may_stay,
            repeats: closure.repeats,
            anchored,
            seeds: seeds.map(|seeds| outside.passing(passed).plan(&seeds)),
        }
    }

    fn search(&self, search: &logical::Search) -> Search {
        let inside = self
            .passing(search.ranking.usable(&self.passed))
            .wanting(f64::INFINITY);
        let (pattern, method) = if search.route(&self.bound()).0 {
            let rows = search.pattern.estimate(&inside.bound()).rows;
            let stored: u64 = self.statistics.partitions.values().map(|it| it.quads).sum();
            let fallback = (rows < stored as f64 * TEXT_PATIENCE)
                .then(|| Box::new(((rows * TEXT_PATIENCE) as u64, inside.plan(&search.pattern))));
            let each = inside.passing(inside.passed.clone().with([search.text]));
            (
                each.repeated(TEXT_MATCHES).plan(&search.pattern),
                Finding::ByIndex { fallback },
            )
        } else {
            (inside.plan(&search.pattern), Finding::ByPattern)
        };
        Search {
            pattern,
            text: search.text,
            sought: search.sought.clone(),
            ranking: search.ranking,
            others: search.others.as_ref().map(|it| inside.plan(it)),
            method,
        }
    }

    fn paths(&self, paths: &logical::Paths) -> Paths {
        let once = Self::nothing(self.statistics);
        let by = |ends: &[Variable]| {
            once.passing(ends.iter().copied().collect())
                .repeated(MANY_ROWS)
        };
        let ends = &paths.form.ends;
        Paths {
            form: paths.form.clone(),
            firsts: once.plan(&paths.firsts),
            lasts: paths.lasts.as_ref().map(|it| once.plan(it)),
            outward: by(&ends[..1]).plan(&paths.outward),
            backward: by(&ends[1..]).plan(&paths.backward),
            between: paths.between.as_ref().map(|it| by(ends).plan(it)),
        }
    }

    /// The subjects and objects of the active graph.
    fn nodes(&self, closure: &logical::Closure, node: Variable) -> logical::Plan {
        let at = |position: usize| {
            let mut slots = [Slot::Any, Slot::Any, Slot::Any];
            slots[position] = Slot::Variable(node);
            logical::Plan::quad(Quad {
                existential: true,
                ..Quad::new(slots, &closure.graph, self.statistics)
            })
        };
        logical::Plan::new(logical::Node::Union(vec![at(0), at(2)]))
    }
}

/// Distinct values that the left side has already only tell which of its solutions stay, and repeats do no harm to that.
fn stop_deduplicating(right: &mut Plan, left: &BoundVariables) -> bool {
    let keys = right.bound.certain.intersection(&left.certain);
    match &mut right.node {
        Node::Select(select)
            if !select.is_sliced() && select.order.is_empty() && !keys.is_empty() =>
        {
            select.projection.is_subset(&keys) && std::mem::take(&mut select.distinct)
        }
        _ => false,
    }
}

/// The equal objects of one predicate are neighbours in its index, so grouping them needs no hash table.
fn sort_if_free(plan: &mut Plan, key: Variable) {
    match &mut plan.node {
        Node::Pipeline(steps) => {
            if let [Step::Combine(only)] = &mut steps[..]
                && matches!(only.kind, Combination::Join)
            {
                sort_if_free(&mut only.right, key);
            }
        }
        Node::Quad(quad, access) => {
            let scope = &quad.graph.scope;
            let is_one_run = scope.partitions.len() == 1
                && scope.past.is_empty()
                && quad.bounds == Bounds::default();
            access.sorted = is_one_run
                && access.index == Index::Predicate
                && !(access.by_graph || access.skips)
                && matches!(quad.slots, [_, Slot::Constant(_), Slot::Variable(it)] if it == key);
        }
        _ => {}
    }
}
