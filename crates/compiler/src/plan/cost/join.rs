//! The cheapest method by which the right side of a step can meet the left.

use quadrille_syntax::algebra::{BoundVariables, Variable, VariableSet};

use super::factors::*;
use crate::plan::tree::{Combination, Combine, Estimate, Node, Plan, Slot};

#[derive(Clone)]
pub(crate) enum Choice {
    Lookup,
    /// A lookup by the first of these variables that the left solution binds.
    SplitLookup(Vec<Variable>),
    Hash {
        right_rows: f64,
        loose_keys: Vec<Variable>,
    },
}

/// The solutions that a step is applied to.
pub(super) struct Left<'a> {
    pub(super) bound: &'a BoundVariables,
    pub(super) rows: f64,
    /// Whether that is the one empty solution.
    pub(super) is_unit: bool,
    /// Passed to the pipeline, or substituted in it.
    pub(super) given: &'a VariableSet,
    /// After how many solutions the pipeline's consumer stops.
    pub(super) wanted: f64,
}

impl Plan {
    /// Whether a lookup in it reads no more than what it finds.
    fn is_bounded_by(&self, passed: &VariableSet) -> bool {
        match &self.node {
            Node::Closure(closure) => closure
                .ends
                .iter()
                .filter_map(Slot::variable)
                .any(|it| passed.contains(it)),
            Node::Group(group) => group.inner.only_quad().is_some(),
            _ => self.only_quad().is_some(),
        }
    }
}

impl Left<'_> {
    /// The estimate has the rows after the step, and its own cost.
    pub(super) fn meet(&self, combine: &Combine) -> (Choice, Estimate) {
        let right = &combine.right;
        let outside = match combine.kind {
            Combination::Join => self.given.clone(),
            _ => self.given.difference(&self.bound.possible),
        };
        let (choice, each) = self.lookup(combine, &outside.union(&self.bound.certain));
        let after = |matches: f64| match combine.kind {
            Combination::Join | Combination::Lateral => self.rows * matches,
            Combination::Optional(_) => self.rows * matches.max(1.0),
            Combination::Minus(_) => self.rows * EXISTENCE_SELECTIVITY,
        };
        let each_cost = match combine.kind {
            Combination::Minus(_) if right.size > 1 => {
                each.cost / each.rows.clamp(1.0, FIRST_MATCH_GAIN)
            }
            _ => each.cost,
        };
        let looked_up = Estimate {
            rows: after(each.rows),
            cost: self.rows * each_cost,
        };
        if self.is_unit || matches!(combine.kind, Combination::Lateral) {
            return (choice, looked_up);
        }

        let (alone, loose_keys) = (right.estimate(&outside), self.loose_keys(combine));
        let matching =
            match right.bound.certain.meets(&self.bound.certain) || !loose_keys.is_empty() {
                true => (self.rows + alone.rows) * HASH_ROW * f64::from(1 << loose_keys.len()),
                false => self.rows * alone.rows * UNKEYED_PAIR,
            };
        let hashed = HASH_SETUP + alone.cost + matching;
        // If the left side were larger than we think, repeating all this work would be ruinous.
        let repeats_work = each.cost > HASH_SETUP && each.cost * LEAST_GAIN > alone.cost;
        let caution = if right.size > 1 && !right.is_bounded_by(&self.bound.certain) {
            SUBQUERY_CAUTION
        } else {
            1.0
        };
        let lookups = self.rows.min(self.wanted * ROWS_PER_WANTED) * each_cost * caution;
        if !(right.volatile || repeats_work || hashed < lookups) {
            return (choice, looked_up);
        }
        // Nothing is known of a computed key, so each row of the larger side is taken to meet one.
        let rows = match loose_keys.is_empty() {
            true => looked_up.rows,
            false => after(each.rows.min((alone.rows / self.rows).max(1.0))),
        };
        let choice = Choice::Hash {
            right_rows: alone.rows,
            loose_keys,
        };
        (
            choice,
            Estimate {
                rows,
                cost: hashed + rows * HASH_ROW,
            },
        )
    }

    /// How to evaluate the right side for one solution, and what that yields and costs.
    fn lookup(
        &self,
        Combine { kind, right, .. }: &Combine,
        passed: &VariableSet,
    ) -> (Choice, Estimate) {
        let plain = right.estimate(passed);
        if right.size > LARGEST_REPEATED || matches!(kind, Combination::Lateral) {
            return (Choice::Lookup, plain);
        }
        let uncertain = (right.bound.certain.intersection(&self.bound.possible)).difference(passed);
        let by_one = uncertain
            .iter()
            .map(|it| (it, right.estimate(&passed.clone().with([it]))));
        let mut better = Vec::from_iter(by_one.filter(|(_, it)| it.cost < plain.cost));
        better.sort_by(|(_, a), (_, b)| a.cost.total_cmp(&b.cost));
        better.truncate(MOST_SPLITS);
        match better.first() {
            Some(&(_, best)) => (
                Choice::SplitLookup(better.iter().map(|(it, _)| *it).collect()),
                best,
            ),
            None => (Choice::Lookup, plain),
        }
    }

    /// The variables to hash by although a side may leave them unbound, where both bind no term for certain.
    fn loose_keys(&self, Combine { kind, right, .. }: &Combine) -> Vec<Variable> {
        let shared =
            (right.bound.possible.intersection(&self.bound.possible)).difference(&right.graph_ids);
        let firm_on_right = shared.intersection(&right.bound.certain);
        let (keys, most) = match kind {
            _ if firm_on_right.meets(&self.bound.certain) => return Vec::new(),
            Combination::Join => (shared, MOST_LOOSE_KEYS),
            Combination::Optional(_) if firm_on_right.is_empty() => (shared, 1),
            _ => (firm_on_right, MOST_LOOSE_KEYS),
        };
        keys.iter().take(most).collect()
    }
}
