//! Lowers property paths. Only `?`, `*` and `+` need an operator of their own.

use quadrille_syntax::algebra::Path;

use super::lower::{Lowered, Lowering, within_limits};
use super::{ActiveGraph, Closure, Node, Plan, Quad, Slot};
use crate::descend;

impl Lowering<'_> {
    pub(super) fn path(
        &mut self,
        ends: [Slot; 2],
        path: &Path,
        graph: &ActiveGraph,
    ) -> Lowered<Plan> {
        let [start, end] = ends;
        let node = match path {
            Path::Predicate(predicate) => {
                let predicate = Slot::Constant(self.constant(predicate.clone()));
                Node::Quad(Box::new(Quad::new([start, predicate, end], graph)))
            }
            Path::Negated(predicates) => Node::Quad(Box::new(Quad {
                excluded_predicates: predicates
                    .iter()
                    .filter_map(|iri| self.constant(iri.clone()).id())
                    .collect(),
                ..Quad::new([start, Slot::Any, end], graph)
            })),
            Path::Inverse(inner) => return descend(|| self.path([end, start], inner, graph)),
            Path::Sequence(parts) => {
                let (mut plan, mut from) = (Plan::unit(), start);
                for (index, part) in parts.iter().enumerate() {
                    let to = if index + 1 == parts.len() {
                        end.clone()
                    } else {
                        Slot::Variable(self.fresh())
                    };
                    plan = within_limits(
                        plan.join(descend(|| self.path([from, to.clone()], part, graph))?),
                    )?;
                    from = to;
                }
                return Ok(plan);
            }
            Path::Alternative(options) => {
                let branch =
                    |option| descend(|| self.path([start.clone(), end.clone()], option, graph));
                Node::Union(options.iter().map(branch).collect::<Lowered<_>>()?)
            }
            Path::ZeroOrOne(inner) | Path::ZeroOrMore(inner) | Path::OneOrMore(inner) => {
                let step_ends = [self.fresh(), self.fresh()];
                let step = descend(|| self.path(step_ends.map(Slot::Variable), inner, graph))?;
                Node::Closure(Box::new(Closure {
                    ends: [start, end],
                    graph: graph.clone(),
                    step: step.into_pipeline(),
                    step_ends,
                    reflexive: !matches!(path, Path::OneOrMore(_)),
                    may_stay: may_stay(path),
                    repeats: !matches!(path, Path::ZeroOrOne(_)),
                    seeds: None,
                }))
            }
        };
        Ok(Plan::new(node))
    }
}

fn may_stay(path: &Path) -> bool {
    descend(|| match path {
        Path::Predicate(_) | Path::Negated(_) => false,
        Path::ZeroOrOne(_) | Path::ZeroOrMore(_) => true,
        Path::Inverse(inner) | Path::OneOrMore(inner) => may_stay(inner),
        Path::Sequence(parts) => parts.iter().all(may_stay),
        Path::Alternative(options) => options.iter().any(may_stay),
    })
}
