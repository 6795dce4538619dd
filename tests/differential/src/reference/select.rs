//! Grouping, projection and solution modifiers (Query 18.2.4 and 18.2.5).

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};

use super::pattern::merge;
use super::value::{rank, sort_order};
use super::{Decided, Evaluator, Solution, decline_if};
use crate::data::Term;
use crate::tree::{Element, Select, Variable};

/// A projected solution with the values that it is sorted by.
struct Keyed {
    keys: Vec<Option<Term>>,
    solution: Solution,
}

impl Evaluator<'_> {
    pub(super) fn subquery(self, select: &Select) -> Decided<Vec<Solution>> {
        self.work.note("sub-select");
        let visible = select.variables();
        let mut outer = self.outer.clone();
        outer.retain(|variable, _| visible.contains(variable));
        if self.inside_exists {
            // Whether EXISTS reaches the variables that a sub-select hides is disputed.
            let text = Element::Select(Box::new(select.clone())).to_string();
            let hidden = |variable: &Variable| {
                !visible.contains(variable) && text.contains(&format!("?{variable}"))
            };
            decline_if(self.outer.keys().any(hidden))?;
        }
        Ok(Evaluator {
            outer: &outer,
            ..self
        }
        .select(select)?
        .0)
    }

    /// The solutions, and whether ORDER BY decides all of their order.
    pub(super) fn select(self, select: &Select) -> Decided<(Vec<Solution>, bool)> {
        let mut rows = self.projected(select)?;
        let directed =
            |order: fn(&Option<Term>, &Option<Term>) -> Option<Ordering>, a: &Keyed, b: &Keyed| {
                let keys = select.order.iter().zip(a.keys.iter().zip(&b.keys));
                keys.map(|(key, (a, b))| {
                    if key.descending {
                        order(b, a)
                    } else {
                        order(a, b)
                    }
                })
                .find(|ordering| *ordering != Some(Ordering::Equal))
                .unwrap_or(Some(Ordering::Equal))
            };
        rows.sort_by(|a, b| directed(|a, b| Some(rank(a, b)), a, b).expect("ranks are total"));
        let settled = |a: &Keyed, b: &Keyed| {
            a.solution == b.solution || directed(sort_order, a, b) == Some(Ordering::Less)
        };
        let all_settled = |before: &[Keyed], after: &[Keyed]| -> Decided<bool> {
            self.work.spend(before.len() * after.len() / 8)?;
            Ok(before.iter().all(|a| after.iter().all(|b| settled(a, b))))
        };

        let mut ordered = !select.order.is_empty();
        for cut in 1..rows.len() {
            ordered = ordered && all_settled(&rows[cut - 1..cut], &rows[cut..])?;
        }
        let sliced = select.offset > 0 || select.limit.is_some();
        if select.distinct {
            self.work.note("DISTINCT");
            let solutions: BTreeSet<_> = rows.iter().map(|row| &row.solution).collect();
            let places: BTreeSet<_> = rows.iter().map(|row| (&row.solution, &row.keys)).collect();
            decline_if(sliced && !ordered && places.len() > solutions.len())?;
            let mut seen = BTreeSet::new();
            rows.retain(|row| seen.insert(row.solution.clone()));
        }

        let start = select.offset.min(rows.len());
        let end = select
            .limit
            .map_or(rows.len(), |limit| rows.len().min(start + limit));
        if sliced && start < end {
            self.work
                .note(if select.offset > 0 { "OFFSET" } else { "LIMIT" });
            for cut in [start, end] {
                decline_if(!ordered && !all_settled(&rows[..cut], &rows[cut..])?)?;
            }
        }
        if ordered && end - start > 1 {
            self.work.note("ORDER BY");
        }
        Ok((
            rows.drain(start..end).map(|row| row.solution).collect(),
            ordered,
        ))
    }

    fn projected(self, select: &Select) -> Decided<Vec<Keyed>> {
        let visible = select.variables();
        let mut rows = Vec::new();
        for (mut solution, members) in self.groups(select)? {
            if let Some(condition) = &select.having {
                self.work.note("HAVING");
                if !self.holds(condition, &solution, &members)? {
                    continue;
                }
            }
            for column in &select.projection {
                if let Some(expression) = &column.expression {
                    self.extend(&mut solution, column.variable, expression, &members)?;
                }
            }
            let keys = select
                .order
                .iter()
                .map(|key| self.term(&key.expression, &solution, &members));
            let keys = keys.collect::<Decided<_>>()?;
            solution.retain(|variable, _| visible.contains(variable));
            rows.push(Keyed {
                keys,
                solution: merge(&solution, self.outer),
            });
        }
        Ok(rows)
    }

    /// Each group's keys and members. Without grouping, each solution stands alone.
    fn groups(self, select: &Select) -> Decided<Vec<(Solution, Vec<Solution>)>> {
        let rows = self
            .group(&select.pattern)?
            .into_iter()
            .map(|row| merge(&row, self.outer));
        let Some(keys) = &select.group_by else {
            return Ok(rows.map(|row| (row, Vec::new())).collect());
        };
        if keys.is_empty() {
            return Ok(vec![(Solution::new(), rows.collect())]);
        }
        self.work.note("GROUP BY");
        let mut groups = BTreeMap::<Solution, Vec<Solution>>::new();
        for mut row in rows {
            for key in keys {
                if let Some(expression) = &key.expression {
                    self.extend(&mut row, key.variable, expression, &[])?;
                }
            }
            let mut key = row.clone();
            key.retain(|variable, _| keys.iter().any(|key| key.variable == *variable));
            groups.entry(key).or_default().push(row);
        }
        Ok(groups.into_iter().collect())
    }
}
