//! Joins, optional parts and anti-joins: the steps that have a right side.

use quadrille_syntax::algebra::Variable;

use super::hash_join::{self, Hashed};
use super::relation::{Relation, compatibility, merged, tautology};
use super::row_hint::fewer_matches;
use super::{Emitter, Outside, restricted};
use crate::expression::Value;
use crate::plan::{Combination, Combine, Method, Node, Scalar, VariableSet};
use crate::sql::{Alias, Expr, Join, Select, conjunction, disjunction};

impl Emitter {
    pub(super) fn combine(
        &self,
        mut left: Relation,
        combine: &Combine,
        outside: &Outside,
        live: &VariableSet,
        live_after: &VariableSet,
    ) -> Relation {
        let mut outer_nonce = outside.outer_nonce.clone();
        if matches!(combine.kind, Combination::Lateral) && combine.right.volatile {
            let mut solutions = left.project(outside.bypass());
            solutions.select = solutions.select.column(outside.nonce(), "nonce");
            outer_nonce = Some(solutions.alias.column("nonce"));
            left = solutions.into_relation();
        }
        let inside = Outside {
            outer_nonce,
            ..inside(&left, combine, outside)
        };
        // The right side returns what is compared with the left, tested, or read later.
        let compared: VariableSet = left.bindings.keys().copied().collect();
        let needed = match &combine.kind {
            Combination::Minus(_) => compared,
            Combination::Optional(Some(_)) => live.clone(),
            _ => compared.union(live_after),
        };
        let right = self.right_side(&left, combine, &inside, &needed);
        // In an optional part a constant needs a column too, to be NULL where nothing matches.
        let bypass = |variable, value: &Value| match combine.kind {
            Combination::Optional(_) => value.is_never_bound() || inside.provides(variable, value),
            _ => inside.bypass()(variable, value),
        };
        if let Method::Hash {
            left_is_smaller,
            loose_keys,
            is_semi,
        } = &combine.join.method
        {
            let sides = hash_join::Sides {
                kind: &combine.kind,
                loose_keys,
                left_is_smaller: *left_is_smaller,
            };
            let Hashed {
                left,
                right,
                mut keys,
                stored_left,
            } = sides.hashed(left, right, outside, bypass);
            let mut joined = match &combine.kind {
                Combination::Join if *is_semi => {
                    // This also keeps PostgreSQL from first making the right side distinct.
                    keys.extend(fewer_matches(&left, &right));
                    let matches = matches_in(right, &left, keys);
                    return filtered_by_join(left, matches.exists(), outside);
                }
                Combination::Join | Combination::Lateral => {
                    keys.extend(fewer_matches(&left, &right));
                    return join(left, right, keys);
                }
                Combination::Optional(condition) => {
                    keys.extend(fewer_matches(&left, &right));
                    self.optional(left, right, keys, condition.as_ref(), &inside)
                }
                Combination::Minus(shared) => {
                    minus(left, right, shared.as_ref(), Some(keys), outside)
                }
            };
            if let Some(cte) = stored_left {
                joined = joined.project(outside.bypass()).into_relation_with(cte);
            }
            return joined;
        }
        match &combine.kind {
            Combination::Join | Combination::Lateral => {
                look_up(left, right, &combine.right.node, &inside, outside)
            }
            Combination::Optional(condition) => {
                let right = right.into_subquery(bypass).into_lateral_relation();
                self.optional(left, right, Vec::new(), condition.as_ref(), &inside)
            }
            Combination::Minus(shared) => minus(left, right, shared.as_ref(), None, outside),
        }
    }

    fn right_side(
        &self,
        left: &Relation,
        combine: &Combine,
        inside: &Outside,
        needed: &VariableSet,
    ) -> Relation {
        let Method::SplitLookup {
            variables,
            fallbacks,
        } = &combine.join.method
        else {
            return self.relation(&combine.right, inside, needed);
        };
        let branch = |(place, plan): (usize, _)| {
            let (mut inside, own) = (inside.clone(), variables.get(place));
            (inside.passed).extend(own.map(|it| (*it, left.value(*it).always())));
            let mut branch = self.relation(plan, &inside, needed);
            let unbound = variables[..place]
                .iter()
                .map(|it| left.value(*it).is_unbound());
            (branch.conditions).extend(unbound.chain(own.map(|it| left.value(*it).is_bound())));
            branch
        };
        let plans = [&combine.right].into_iter().chain(fallbacks);
        Relation::union(plans.enumerate().map(branch).collect(), inside)
    }

    /// `right` has one FROM item.
    fn optional(
        &self,
        mut left: Relation,
        mut right: Relation,
        mut on: Vec<Expr>,
        condition: Option<&Scalar>,
        inside: &Outside,
    ) -> Relation {
        let (item, mut bindings) = (right.from.remove(0), right.bindings);
        on.extend(compatibility(&left.bindings, &bindings));
        if let Some(condition) = condition {
            let mut both = left.bindings.clone();
            for (variable, value) in &bindings {
                both.insert(
                    *variable,
                    merged(left.bindings.get(variable), value.clone()),
                );
            }
            on.push(self.condition(condition, &both, inside));
        }
        if left.from.is_empty() {
            left.from
                .push(Join::subquery(Select::default(), &Alias::new('e')));
        }
        left.from.push(Join {
            outer: true,
            on,
            ..item
        });
        bindings.retain(|variable, value| !inside.provides(*variable, value));
        bindings
            .values_mut()
            .for_each(|value| value.certain = false);
        left.adopt(bindings);
        left
    }
}

/// What the right side of a step gets to see.
fn inside(left: &Relation, combine: &Combine, outside: &Outside) -> Outside {
    if matches!(combine.kind, Combination::Lateral) {
        return outside.substituting(&left.bindings, &combine.right);
    }
    let joins = matches!(combine.kind, Combination::Join);
    let looks_up = !matches!(combine.join.method, Method::Hash { .. });
    let value = |variable: Variable| {
        let own = left
            .bindings
            .get(&variable)
            .filter(|value| looks_up && value.certain);
        let given = outside.passed.get(&variable).filter(|_| joins);
        own.or(given)
            .cloned()
            .unwrap_or_else(Value::unbound)
            .always()
    };
    Outside {
        passed: combine
            .join
            .passed
            .iter()
            .map(|variable| (variable, value(variable)))
            .collect(),
        substituted: restricted(&outside.substituted, &combine.right.mentioned),
        repeated: outside.repeated || (looks_up && !left.from.is_empty()),
        outer_nonce: outside.outer_nonce.clone(),
    }
}

/// `right` has one FROM item.
fn join(mut left: Relation, mut right: Relation, mut on: Vec<Expr>) -> Relation {
    on.extend(compatibility(&left.bindings, &right.bindings));
    left.from.push(Join {
        on,
        ..right.from.remove(0)
    });
    left.adopt(right.bindings);
    left
}

fn look_up(
    mut left: Relation,
    right: Relation,
    right_node: &Node,
    inside: &Outside,
    outside: &Outside,
) -> Relation {
    if left.from.is_empty() || right.from.is_empty() {
        left.from.extend(right.from);
        left.conditions.extend(right.conditions);
        left.merge(right.bindings);
        return left;
    }
    let mut right = right.into_subquery(inside.bypass());
    // Unless the right side refers to the left, PostgreSQL may swap them and repeat the left.
    let from_left = |&(variable, value): &(&Variable, &Value)| {
        value.sql.is_column() && !outside.provides(*variable, value)
    };
    let is_scan = matches!(
        right_node,
        Node::Quad(..) | Node::TripleTerms(_) | Node::Graphs(_)
    );
    if !(is_scan && inside.passed.iter().any(|binding| from_left(&binding))) {
        let columns = left.bindings.iter().filter(from_left);
        let anchor = columns.min_by_key(|(_, value)| !value.certain);
        (right.select.conditions).extend(anchor.map(|(_, value)| tautology(value)));
    }
    join(left, right.into_lateral_relation(), Vec::new())
}

/// With `keys`, the sides are hashed.
fn minus(
    mut left: Relation,
    right: Relation,
    shared: Option<&VariableSet>,
    keys: Option<Vec<Expr>>,
    outside: &Outside,
) -> Relation {
    // A substituted variable is a constant by now, so the two sides do not share it.
    let overlap = |variable: Variable| {
        let sides = [left.value(variable), right.value(variable)];
        let bound = sides
            .into_iter()
            .filter(|value| !value.certain)
            .map(|value| value.is_bound());
        bound
            .chain(outside.substituted.get(&variable).map(Value::is_unbound))
            .collect::<Vec<_>>()
    };
    let overlaps = shared.map(|shared| Vec::from_iter(shared.iter().map(overlap)));
    let overlaps = overlaps.filter(|overlaps| !overlaps.iter().any(Vec::is_empty));
    let overlap = overlaps.map(|it| disjunction(it.into_iter().map(conjunction)));
    let is_hashed = keys.is_some();
    let matches = matches_in(
        right,
        &left,
        overlap.into_iter().chain(keys.into_iter().flatten()),
    );
    if is_hashed {
        return filtered_by_join(left, matches.exists().negated(), outside);
    }
    left.conditions.push(matches.fenced().exists().negated());
    left
}

/// The solutions of `right` that are compatible with one of `left`, and meet the conditions.
fn matches_in(
    right: Relation,
    left: &Relation,
    conditions: impl IntoIterator<Item = Expr>,
) -> Select {
    let compatible = compatibility(&left.bindings, &right.bindings);
    (compatible.into_iter().chain(conditions)).fold(right.into_select(), Select::filter)
}

/// PostgreSQL makes the test a semi- or anti-join of the whole FROM clause, so that ends here.
fn filtered_by_join(mut left: Relation, test: Expr, outside: &Outside) -> Relation {
    left.conditions.push(test);
    left.project(outside.bypass()).into_relation()
}
