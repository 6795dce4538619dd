//! Applies the steps of a pipeline to one growing FROM clause.

use std::mem::take;

use quadrille_syntax::algebra::BoundVariables;

use super::relation::{Relation, tautology};
use super::{Emitter, Outside};
use crate::expression::{Bindings, Value};
use crate::plan::{Scalar, Step, VariableSet};
use crate::sql::Expr;

/// Far below the columns that PostgreSQL allows a SELECT.
const MOST_COMPUTED_TOGETHER: usize = 100;

/// EXPLAIN spells out a computed column wherever it is read, which is exponential in a chain of
/// them. A condition on the column makes it print the name instead.
const MOST_CHAINED: usize = 3;

impl Emitter {
    pub(super) fn pipeline(
        &self,
        steps: &[Step],
        outside: &Outside,
        needed: &VariableSet,
    ) -> Relation {
        // What is still read from each step on. A substituted variable must agree with every step.
        let mut live = vec![needed.clone().with(outside.substituted.keys().copied())];
        for step in steps.iter().rev() {
            live.push(step.mentioned().union(&live[live.len() - 1]));
        }
        live.reverse();
        let mut relation = Relation {
            bindings: outside.substituted.clone(),
            ..Relation::default()
        };
        let mut bound = BoundVariables::default();
        let (mut done, mut computations) = (0, 0);
        while let Some(step) = steps.get(done) {
            let live = &live[done..];
            relation
                .bindings
                .retain(|variable, _| live[0].contains(*variable));
            let mut taken = 1;
            match step {
                Step::Combine(combine) => {
                    relation = self.combine(relation, combine, outside, &live[0], &live[1]);
                    if combine.join.deduplicates {
                        (relation.bindings).retain(|variable, _| live[1].contains(*variable));
                        relation = relation.deduplicated(outside);
                    }
                }
                Step::Filter(condition) => {
                    self.join_texts(&mut relation, || condition.texts());
                    relation
                        .conditions
                        .push(self.condition(condition, &relation.bindings, outside))
                }
                Step::Extend(variable, _) => {
                    taken = self.extend(&mut relation, &steps[done..], outside);
                    computations += 1;
                    if computations % MOST_CHAINED == 0 {
                        let value = relation.value(*variable);
                        relation.conditions.push(tautology(&value));
                    }
                }
                Step::Nonce(variable) => {
                    let nonce = Value::string(outside.nonce()).always();
                    relation.bindings.insert(*variable, nonce);
                    relation = relation.project(outside.bypass()).into_relation();
                }
            }
            for step in &steps[done..done + taken] {
                bound = step.bound_after(&bound);
            }
            relation.declare_certain(&bound.certain);
            done += taken;
        }
        relation
    }

    /// Computes the first values of `steps` that do not depend on each other, and returns their number.
    fn extend(&self, relation: &mut Relation, steps: &[Step], outside: &Outside) -> usize {
        let (mut bound, mut variables, mut values) = (VariableSet::default(), vec![], vec![]);
        for step in steps.iter().take(MOST_COMPUTED_TOGETHER) {
            match step {
                Step::Extend(variable, scalar) if !step.mentioned().meets(&bound) => {
                    bound.insert(*variable);
                    variables.push(*variable);
                    self.join_texts(relation, || scalar.texts());
                    values
                        .push(self.in_solution(&relation.bindings, outside, |it| it.value(scalar)));
                }
                _ => break,
            }
        }
        let count = values.len();
        if self.is_parallel
            && !variables
                .iter()
                .any(|it| relation.bindings.contains_key(it))
        {
            // Workers would run no lateral subquery.
            relation.bindings.extend(variables.into_iter().zip(values));
            *relation = take(relation).project(outside.bypass()).into_relation();
        } else {
            let values = relation.name_all(values);
            relation.merge(variables.into_iter().zip(values).collect());
        }
        count
    }

    pub(super) fn condition(
        &self,
        condition: &Scalar,
        bindings: &Bindings,
        outside: &Outside,
    ) -> Expr {
        self.in_solution(bindings, outside, |solution| solution.condition(condition))
    }
}
