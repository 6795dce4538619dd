//! Counts the matches of a pattern that differ in nothing but their number, before they meet joins and expressions.
//! Each solution then stands for so many, and the aggregates weigh it.
//!
//! ```text
//! before  group, sum ?y of ([] :born ?born, compute ?y from ?born)
//! after   group, sum ?y weighted by ?n of (group ?born, count ?n of ([] :born ?born), compute ?y from ?born)
//! ```

use std::mem::take;

use quadrille_syntax::algebra::{SetFunction, Variable, Variables};

use super::PassContext;
use crate::plan::cost::factors::{
    LEAST_COUNTED_BY_OBJECT, LEAST_COUNTED_BY_SUBJECT, MANY_ROWS, MOST_WEIGHTS,
};
use crate::plan::tree::{Aggregation, Group, Node, Plan, Quad, Slot, Step};

pub(super) fn apply(plan: Plan, context: &mut PassContext<'_>) -> Plan {
    plan.transform(&mut |node| {
        if let Node::Group(group) = node
            && can_weigh(group)
        {
            count_early(group, context.variables);
        }
    })
}

fn can_weigh(group: &Group) -> bool {
    let concatenates = |(_, aggregation): &(_, Aggregation)| {
        matches!(
            aggregation,
            Aggregation::Of {
                function: SetFunction::GroupConcat { .. },
                ..
            }
        )
    };
    let only_counts = (group.aggregates.iter()).all(|(_, it)| matches!(it, Aggregation::Rows));
    let is_counted_already = only_counts && group.inner.steps().len() == 1;
    !(group.inner.volatile || is_counted_already || group.aggregates.iter().any(concatenates))
}

fn count_early(group: &mut Group, variables: &mut Variables) {
    let mut steps = group.inner.steps().to_vec();
    // A join has better ways to be rid of repeats that do not count.
    let is_alone = steps.len() == 1;
    for step in &mut steps {
        if let Some(quad) = step.joined_quad().filter(|it| is_alone || !it.existential)
            && let Some(key) = repeated_variable(quad)
            && let Step::Combine(combine) = step
            && group.weights.len() < MOST_WEIGHTS
        {
            let count = variables.fresh();
            group.weights.push(count);
            combine.right = Plan::new(Node::Group(Box::new(Group {
                inner: take(&mut combine.right).into_pipeline(),
                keys: vec![key],
                aggregates: vec![(count, Aggregation::Rows)],
                weights: Vec::new(),
            })));
        }
    }
    if !group.weights.is_empty() {
        group.inner = Plan::new(Node::Pipeline(steps));
    }
}

/// The pattern's only variable, if each of its values has several matches.
fn repeated_variable(quad: &Quad) -> Option<Variable> {
    let (position, variable, least) = match &quad.slots {
        [Slot::Variable(it), Slot::Constant(_), Slot::Any] => (0, *it, LEAST_COUNTED_BY_SUBJECT),
        [Slot::Any, Slot::Constant(_), Slot::Variable(it)] => (2, *it, LEAST_COUNTED_BY_OBJECT),
        _ => return None,
    };
    let sizes = quad.cardinality;
    let is_plain = quad.graph.each.is_none() && quad.bounds.equal_to == [None; 3];
    let repeats = sizes.quads >= sizes.distinct(position) * least;
    (is_plain && repeats && sizes.matches >= MANY_ROWS).then_some(variable)
}
