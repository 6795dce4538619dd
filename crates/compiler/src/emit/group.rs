//! GROUP BY.

use quadrille_syntax::algebra::{SetFunction, Variable};

use super::aggregates::Rows;
use super::relation::{Relation, Subquery, column_of};
use super::row_hint::RowHint;
use super::{Emitter, Outside, restricted};
use crate::expression::{Bindings, Value};
use crate::plan::{Aggregation, Group, Step, VariableSet};
use crate::sql::{Aggregate, Alias, Expr, Join, Select};

impl Emitter {
    pub(super) fn group(&self, group: &Group, outside: &Outside) -> Relation {
        let keys: VariableSet = group.keys.iter().copied().collect();
        let inside = Outside {
            passed: restricted(&outside.passed, &keys),
            ..outside.clone()
        };
        let (mut solutions, arrival) = self.aggregated(group, &keys, &inside);
        let weights = Vec::from_iter(group.weights.iter().map(|it| solutions.value(*it).sql));
        let mut rows = Rows {
            weights,
            solutions: &mut solutions,
            alias: Alias::new('a'),
            columns: Vec::new(),
            keys: Vec::new(),
            arrival,
            looked_up: Vec::new(),
        };

        let (alias, mut bindings, mut select) =
            (Alias::new('r'), Bindings::new(), Select::default());
        let mut output = |variable: Variable, value: Value| {
            select
                .columns
                .push((value.sql.clone(), Some(column_of(variable))));
            value.at(alias.column(column_of(variable)))
        };
        let mut group_by = Vec::new();
        for (variable, value) in restricted(&rows.solutions.bindings, &keys) {
            if inside.bypass()(variable, &value) {
                bindings.insert(variable, value);
            } else {
                rows.keys.push(value.sql.clone());
                let key = rows.value(&value);
                group_by.push(key.sql.clone());
                bindings.insert(variable, output(variable, key));
            }
        }
        for (variable, aggregation) in &group.aggregates {
            bindings.insert(
                *variable,
                output(*variable, rows.aggregate(aggregation).settled()),
            );
        }
        // With keys there is no group without a solution; without keys there is always one.
        if group_by.is_empty() && (!group.keys.is_empty() || group.aggregates.is_empty()) {
            let fewest = Expr::integer((!group.keys.is_empty()).into());
            select.having = Some(Aggregate::count_rows().done().infix(">=", fewest));
        }
        let is_sorted = group
            .inner
            .only_quad()
            .is_some_and(|(_, access)| access.sorted);
        let order_by =
            Vec::from_iter((rows.keys.iter().filter(|_| is_sorted)).map(|it| it.clone().into()));
        let Rows {
            alias: source,
            columns,
            arrival,
            ..
        } = rows;
        let input = Select {
            columns,
            order_by,
            ..solutions.into_select()
        };
        let is_hashed =
            group.inner.has_many_rows() && !group_by.is_empty() && arrival.is_none() && !is_sorted;
        let input = match is_hashed {
            true => RowHint::Many.added_to(input.fenced()),
            false => input.fenced().into(),
        };
        select.from.push(Join::subquery(input, &source));
        select.group_by = group_by;
        Subquery {
            select,
            alias,
            bindings,
        }
        .into_lasting_relation(&inside)
    }

    /// The solutions to aggregate, and their numbers if GROUP_CONCAT must keep their order.
    fn aggregated(
        &self,
        group: &Group,
        keys: &VariableSet,
        inside: &Outside,
    ) -> (Relation, Option<Expr>) {
        let aggregations = || group.aggregates.iter().map(|(_, aggregation)| aggregation);
        let arguments: VariableSet = aggregations()
            .flat_map(Aggregation::arguments)
            .copied()
            .collect();
        let mut needed = keys.union(&arguments).with(group.weights.iter().copied());

        // The last steps may only compute arguments. In a column of its own a value would have to
        // be a term, so those are left to the aggregates, which can take a bare number.
        let (mut steps, mut computed) = (group.inner.steps(), Vec::new());
        let mut read = keys.clone().with(inside.substituted.keys().copied());
        while let [earlier @ .., Step::Extend(variable, scalar)] = steps
            && arguments.contains(*variable)
            && !read.contains(*variable)
            && !earlier
                .iter()
                .any(|step| step.mentioned().contains(*variable))
        {
            read = read.union(&scalar.variables());
            needed = needed.union(&scalar.variables());
            computed.push((*variable, scalar));
            steps = earlier;
        }
        let mut solutions = match computed.is_empty() {
            true => self.relation(&group.inner, inside, &needed),
            false => self.pipeline(steps, inside, &needed),
        };
        for (variable, value) in &inside.substituted {
            (solutions.bindings.entry(*variable)).or_insert_with(|| value.clone());
        }

        let mut arrival = None;
        let concatenates = aggregations().any(|aggregation| {
            matches!(
                aggregation,
                Aggregation::Of {
                    function: SetFunction::GroupConcat { .. },
                    ..
                }
            )
        });
        if concatenates && group.inner.has_ordered_part() {
            // In the same SELECT, the sort for a DISTINCT would come first.
            let mut numbered = solutions.project(inside.bypass());
            numbered.select = numbered
                .select
                .column(Expr::row_number(Vec::new()), "arrival");
            arrival = Some(numbered.alias.column("arrival"));
            solutions = numbered.into_relation();
        }
        self.join_texts(&mut solutions, || group.compared_texts());
        for (variable, scalar) in computed {
            self.join_texts(&mut solutions, || scalar.texts());
            let value = self.in_solution(&solutions.bindings, inside, |it| it.value(scalar));
            solutions.bindings.insert(variable, value);
        }
        (solutions, arrival)
    }
}
