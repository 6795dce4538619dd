//! Whether a plan is worth the milliseconds that it takes to start PostgreSQL's parallel workers.
//!
//! They divide a scan among them, and each takes its rows through the hash joins, expressions and aggregates that follow.
//! A lookup or a DISTINCT ends that. Where they join in is PostgreSQL's choice, so a plan that repeats more than a scan
//! gets none: it might start them for each row.

use std::iter::once;

use quadrille_model::TermId;
use quadrille_syntax::algebra::SetFunction;

use super::{Access, Combination, Group, Method, Node, Plan, Step};
use crate::plan::cost::factors::{
    GATHERED_ROW, HASH_ROW, INDEX_ROW, LEAST_PARALLEL_WORK, MANY_ROWS, SLICES, TEXT_ROW,
};
use crate::plan::tree::{IdRanges, overlap};
use crate::plan::{Aggregation, Index, Quad, Slot, VariableSet};
use crate::{Statistics, descend};

/// If workers pay, readies the plan's scans for them.
pub(super) fn divide(plan: &mut Plan, statistics: &Statistics) -> bool {
    let mut division = Division {
        statistics,
        sliced: Vec::new(),
    };
    let pays = (division.plan(plan)).is_some_and(|it| it.gathered().work >= LEAST_PARALLEL_WORK);
    for (access, slices) in division.sliced.into_iter().filter(|_| pays) {
        access.slices = slices;
    }
    pays
}

#[derive(Default)]
struct Shared {
    /// The cost of what workers can do side by side.
    work: f64,
    /// The solutions that are still divided among them at the end.
    rows: f64,
}

impl Shared {
    fn read(&mut self, texts: &VariableSet) {
        self.work += self.rows * TEXT_ROW * texts.iter().count() as f64;
    }

    /// The workers send their rows to the backend that started them.
    fn gathered(self) -> Self {
        Self {
            work: self.work - self.rows * GATHERED_ROW,
            rows: 0.0,
        }
    }
}

struct Division<'a> {
    statistics: &'a Statistics,
    sliced: Vec<(&'a mut Access, IdRanges)>,
}

impl<'a> Division<'a> {
    /// `None` if the plan must have no workers.
    fn plan(&mut self, plan: &'a mut Plan) -> Option<Shared> {
        let (node, estimate) = (&mut plan.node, plan.estimate);
        descend(move || match node {
            Node::Quad(quad, access) => {
                let is_divided = estimate >= MANY_ROWS && self.scan(quad, access);
                let rows = if is_divided { estimate } else { 0.0 };
                Some(Shared {
                    work: rows * INDEX_ROW,
                    rows,
                })
            }
            Node::TripleTerms(_) | Node::Graphs(_) | Node::Values(_) => Some(Shared::default()),
            Node::Closure(_) | Node::Search(_) | Node::Paths(_) => None,
            Node::Union(branches) => {
                branches
                    .iter_mut()
                    .try_fold(Shared::default(), |all, branch| {
                        let Shared { work, rows } = self.plan(branch)?;
                        Some(Shared {
                            work: all.work + work,
                            rows: all.rows + rows,
                        })
                    })
            }
            Node::Pipeline(steps) => self.steps(steps),
            Node::Group(group) => {
                let texts = group.compared_texts();
                let mut inner = self.plan(&mut group.inner)?;
                inner.read(&texts);
                // Each worker sends only its totals.
                Some(Shared { rows: 0.0, ..inner })
            }
            Node::Select(select) => {
                let stops_early = select.order.is_empty() && select.limit.is_some();
                let gathers = select.distinct || select.is_sliced() || !select.order.is_empty();
                match self.plan(&mut select.inner)? {
                    // It may be over before a worker has begun.
                    inner if stops_early && inner.rows > 0.0 => None,
                    inner if gathers => Some(inner.gathered()),
                    inner => Some(inner),
                }
            }
        })
    }

    fn steps(&mut self, steps: &'a mut [Step]) -> Option<Shared> {
        let (mut shared, mut is_joined) = (Shared::default(), false);
        for (place, step) in steps.iter_mut().enumerate() {
            if let Some(scalar) = step.scalar() {
                let mut has_pattern = false;
                scalar.for_each_pattern(&mut |_| has_pattern = true);
                if has_pattern {
                    return None;
                }
                shared.read(&scalar.texts());
            }
            let Step::Combine(combine) = step else {
                continue;
            };
            let is_scan = matches!(combine.right.node, Node::Quad(..) | Node::Graphs(_));
            shared = match combine.join.method {
                Method::Lookup if place == 0 && matches!(combine.kind, Combination::Join) => {
                    self.plan(&mut combine.right)?
                }
                Method::Hash {
                    left_is_smaller, ..
                } => {
                    let right = self.plan(&mut combine.right)?;
                    let [hashed, probing] = if left_is_smaller {
                        [shared, right]
                    } else {
                        [right, shared]
                    };
                    let repeats_joins = std::mem::replace(&mut is_joined, true) && left_is_smaller;
                    // Each worker fills a hash table of its own, so only the other side is shared.
                    let finished = if hashed.rows > 0.0 { 0.0 } else { hashed.work };
                    match probing.rows == 0.0 || repeats_joins {
                        true => Shared {
                            work: finished,
                            rows: 0.0,
                        },
                        false => Shared {
                            work: finished + probing.work + probing.rows * HASH_ROW,
                            rows: combine.join.rows,
                        },
                    }
                }
                _ if is_scan => shared.gathered(),
                _ => return None,
            };
        }
        Some(shared)
    }

    /// Whether workers can divide it. PostgreSQL divides only a plain scan, and not one that merges graphs or goes
    /// through ranges. But it hands out the branches of a UNION, and the copies of a triple have one object.
    fn scan(&mut self, quad: &Quad, access: &'a mut Access) -> bool {
        if access.skips || access.sorted || !quad.graph.scope.past.is_empty() {
            return false;
        }
        let has_ranges = quad.bounds.ranges.iter().any(Option::is_some);
        if !(quad.graph.is_merge() || access.by_graph || has_ranges) {
            return true;
        }
        if access.index != Index::Predicate {
            return false;
        }
        let Some(slices) = self.slices(quad) else {
            return false;
        };
        self.sliced.push((access, slices));
        true
    }

    /// Ranges that hold each object which could match once. The statistics only make them alike in size.
    fn slices(&self, quad: &Quad) -> Option<IdRanges> {
        let [_, Slot::Constant(predicate), Slot::Variable(_) | Slot::Any] = &quad.slots else {
            return None;
        };
        let measured = self.statistics.predicates.get(&predicate.id()?)?.iter();
        let in_scope = measured.filter(|it| quad.graph.scope.partitions.contains(&it.partition));
        let mut quantiles =
            Vec::from_iter(in_scope.flat_map(|it| it.object_quantiles.iter().copied()));
        quantiles.sort_unstable();
        let whole = vec![TermId(0)..=TermId(i64::MAX)];
        let ranges = quad.bounds.ranges[2].as_ref().unwrap_or(&whole);
        quantiles.retain(|it| ranges.iter().any(|range| range.contains(it)));
        let mut cuts = Vec::from_iter(
            quantiles
                .iter()
                .step_by(quantiles.len().div_ceil(SLICES).max(1))
                .skip(1),
        );
        cuts.dedup();
        let starts = once(TermId(0)).chain(cuts.iter().map(|it| **it));
        let ends = (cuts.iter().map(|it| TermId(it.0 - 1))).chain([TermId(i64::MAX)]);
        let between_cuts = starts.zip(ends).map(|(start, end)| start..=end).collect();
        (!cuts.is_empty()).then(|| overlap(ranges, &between_cuts))
    }
}

impl Group {
    /// The arguments of MIN and MAX, which compare what the dictionary has for them.
    pub(crate) fn compared_texts(&self) -> VariableSet {
        let compared = |(_, aggregation): &(_, Aggregation)| match aggregation {
            Aggregation::Of {
                function: SetFunction::Min | SetFunction::Max,
                argument,
                ..
            } => Some(*argument),
            _ => None,
        };
        self.aggregates.iter().filter_map(compared).collect()
    }
}
