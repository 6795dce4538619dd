//! Finding the next SERVICE to call, and what is known of the solutions that it will meet.

use std::collections::BTreeSet;

use quadrille_syntax::algebra::{Aggregate, Expression, Pattern, TermPattern, Variable};

use super::MAX_KNOWN_BINDINGS;
use super::inspect::{Node, bound_variables};

/// A node to replace by its solutions: a SERVICE, or a sub-select with a LIMIT that is joined to
/// one. That could give other rows the second time, so it is evaluated only once.
pub(super) struct Site<'p> {
    pub(super) node: &'p mut Pattern,
    pub(super) around: Surroundings,
}

/// A solution of the node matters only if it is compatible with a solution of each known pattern.
#[derive(Default)]
pub(super) struct Surroundings {
    known: Vec<Pattern>,
    /// The known patterns from this one on are joined to the node with no operator in between that
    /// could tell whether the node itself bound a variable. Only their bindings may be sent.
    joined_from: usize,
    /// Conditions that every solution at this place must meet later.
    filters: Vec<Expression>,
    graph: Option<TermPattern>,
    /// Within EXISTS or LATERAL, where a pattern's meaning may depend on the outer solution.
    correlated: bool,
    /// Within a sub-select in `GRAPH ?g`, whose patterns cannot be evaluated apart from it.
    per_graph: bool,
    pinning: bool,
}

impl Surroundings {
    pub(super) fn in_active_graph(&self, pattern: Pattern) -> Pattern {
        match self.graph.clone() {
            Some(name) => Pattern::Graph {
                name,
                inner: Box::new(pattern),
            },
            None => pattern,
        }
    }

    /// A pattern whose solutions hold every value of these variables that matters, and those of the
    /// variables that it may bind. With `joined`, the values may be sent to the endpoint.
    pub(super) fn source_of(&self, wanted: &[Variable], joined: bool) -> (Pattern, Vec<Variable>) {
        let known = &self.known[if joined { self.joined_from } else { 0 }..];
        let mut rest: Vec<_> = known
            .iter()
            .map(|p| (p, bound_variables(p, false)))
            .collect();
        let (mut members, mut bound) = (Vec::new(), BTreeSet::new());
        // Patterns that share no variable would only multiply the work.
        while let Some(next) = rest.iter().position(|(_, variables)| {
            !variables.is_disjoint(&bound) || wanted.iter().any(|v| variables.contains(v))
        }) {
            let (pattern, variables) = rest.remove(next);
            members.push(pattern.clone());
            bound.extend(variables);
        }
        let available = wanted.iter().copied().filter(|v| bound.contains(v));
        (Pattern::Join(members), available.collect())
    }

    fn learn(&mut self, pattern: &Pattern) {
        let usable = match self.correlated {
            true => matches!(pattern, Pattern::Triple(_) | Pattern::Values(_)),
            false => Node::Pattern(pattern).is_repeatable(),
        };
        if !usable || self.per_graph {
            return;
        }
        let mut known = pattern.clone();
        let bound = bound_variables(pattern, true);
        for condition in &self.filters {
            if Node::Expression(condition).depends_only_on(&bound) {
                known = Pattern::Filter {
                    inner: Box::new(known),
                    condition: condition.clone(),
                };
            }
        }
        self.known.push(self.in_active_graph(known));
    }

    /// Goes below an operator that looks at which variables are bound.
    fn stop_joining(&mut self) {
        self.joined_from = self.known.len();
    }

    /// Goes to a side whose solutions may remove or extend those of `left`. Narrowing it by anything
    /// else could let more through.
    fn beside(&mut self, left: &Pattern) {
        self.stop_joining();
        self.learn(left);
        self.filters.clear();
    }

    /// Whether the left side of an operator has to be dealt with first. If so, this goes there.
    fn enters_left(&mut self, left: &Pattern) -> bool {
        self.stop_joining();
        has_service(left) || self.can_pin(left)
    }

    fn can_pin(&self, pattern: &Pattern) -> bool {
        self.pinning
            && !self.correlated
            && !matches!(self.graph, Some(TermPattern::Variable(_)))
            && matches!(pattern, Pattern::Select(select)
                if select.limit.is_some_and(|limit| limit <= MAX_KNOWN_BINDINGS))
            && !has_service(pattern)
    }
}

pub(super) fn has_service(pattern: &Pattern) -> bool {
    Node::Pattern(pattern).has_service()
}

/// Services are called from left to right, so that each can use the answers of those before it.
/// Unless `pinning`, sub-selects are left as they are.
pub(super) fn next_site(mut node: &mut Pattern, pinning: bool) -> Option<Site<'_>> {
    let mut around = Surroundings {
        pinning,
        ..Surroundings::default()
    };
    while has_service(node) {
        if let Pattern::Service(_) = node {
            return Some(Site { node, around });
        }
        node = step_down(node, &mut around)?;
        if around.can_pin(node) {
            return Some(Site { node, around });
        }
    }
    None
}

/// The part of a pattern with a SERVICE in it that has to be dealt with first.
fn step_down<'p>(node: &'p mut Pattern, around: &mut Surroundings) -> Option<&'p mut Pattern> {
    match node {
        Pattern::Join(members) => {
            let needs_endpoint = |member: &Pattern| matches!(member, Pattern::Service(s) if matches!(s.endpoint, TermPattern::Variable(_)));
            let next = (members.iter().position(|member| around.can_pin(member)))
                .or_else(|| {
                    members
                        .iter()
                        .position(|m| has_service(m) && !needs_endpoint(m))
                })
                .or_else(|| members.iter().position(needs_endpoint))?;
            members.iter().for_each(|member| around.learn(member));
            members.get_mut(next)
        }
        Pattern::Union(branches) => branches.iter_mut().find(|branch| has_service(branch)),
        Pattern::Graph { name, inner } => {
            around.graph = Some(name.clone());
            Some(inner)
        }
        Pattern::LeftJoin {
            left,
            right,
            condition,
        } => {
            if around.enters_left(left) {
                return Some(left);
            }
            if !has_service(right) {
                return within_exists(left, condition, around);
            }
            around.beside(left);
            Some(right)
        }
        Pattern::Lateral { left, right } => {
            if around.enters_left(left) {
                return Some(left);
            }
            around.beside(left);
            around.correlated = true;
            Some(right)
        }
        Pattern::Minus { left, right } => {
            if around.enters_left(left) {
                return Some(left);
            }
            around.beside(left);
            around.stop_joining();
            Some(right)
        }
        Pattern::Filter { inner, condition } => {
            match &*condition {
                Expression::And(conjuncts) => around.filters.extend_from_slice(conjuncts),
                condition => around.filters.push(condition.clone()),
            }
            if !has_service(inner) {
                return within_exists(inner, [condition], around);
            }
            around.stop_joining();
            Some(inner)
        }
        Pattern::Extend {
            inner, expression, ..
        } => {
            if !has_service(inner) {
                return within_exists(inner, [expression], around);
            }
            around.stop_joining();
            Some(inner)
        }
        Pattern::Group {
            inner, aggregates, ..
        } => {
            let arguments = aggregates
                .iter_mut()
                .filter_map(|(_, aggregate)| match aggregate {
                    Aggregate::Apply { argument, .. } => Some(argument),
                    Aggregate::CountSolutions { .. } => None,
                });
            new_scope(inner, arguments, around)
        }
        Pattern::Select(select) => {
            let keys = select.order.iter_mut().map(|key| &mut key.expression);
            new_scope(&mut select.pattern, keys, around)
        }
        Pattern::Triple(_) | Pattern::Path(_) | Pattern::Values(_) | Pattern::Service(_) => None,
    }
}

fn new_scope<'p>(
    inner: &'p mut Pattern,
    expressions: impl IntoIterator<Item = &'p mut Expression>,
    around: &mut Surroundings,
) -> Option<&'p mut Pattern> {
    *around = Surroundings {
        per_graph: matches!(around.graph, Some(TermPattern::Variable(_))),
        graph: around.graph.take(),
        correlated: around.correlated,
        pinning: around.pinning,
        ..Surroundings::default()
    };
    if has_service(inner) {
        return Some(inner);
    }
    within_exists(inner, expressions, around)
}

/// The first EXISTS with a SERVICE in expressions that are evaluated on the solutions of `source`.
fn within_exists<'p>(
    source: &Pattern,
    expressions: impl IntoIterator<Item = &'p mut Expression>,
    around: &mut Surroundings,
) -> Option<&'p mut Pattern> {
    around.beside(source);
    around.correlated = true;
    let mut pending: Vec<_> = expressions.into_iter().collect();
    loop {
        match pending.pop()? {
            Expression::Exists(pattern) if has_service(pattern) => return Some(pattern),
            Expression::And(list) | Expression::Or(list) | Expression::Call(_, list) => {
                pending.extend(list);
            }
            Expression::Not(inner) => pending.push(inner),
            Expression::Compare(_, a, b) | Expression::Arithmetic(_, a, b) => {
                pending.extend([&mut **a, &mut **b]);
            }
            Expression::In(needle, list) => pending.extend(list.iter_mut().chain([&mut **needle])),
            _ => {}
        }
    }
}
