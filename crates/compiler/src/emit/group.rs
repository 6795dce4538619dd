//! GROUP BY and the aggregates.

use quadrille_syntax::algebra::{SetFunction, Variable};

use super::promise::Promise;
use super::relation::{Relation, Subquery, column_of};
use super::{Emitter, Outside, restricted};
use crate::expression::{Bindings, Form, Kinds, Value};
use crate::plan::{Aggregation, Group, VariableSet};
use crate::sql::{Aggregate, Alias, Expr, Join, Name, Select, builtin, call, case, coalesce};

impl Emitter {
    pub(super) fn group(&self, group: &Group, outside: &Outside) -> Relation {
        let keys: VariableSet = group.keys.iter().copied().collect();
        let inside = Outside {
            passed: restricted(&outside.passed, &keys),
            ..outside.clone()
        };
        let arguments = group
            .aggregates
            .iter()
            .flat_map(|(_, aggregation)| aggregation.arguments());
        let mut solutions = self.relation(
            &group.inner,
            &inside,
            &keys.clone().with(arguments.copied()),
        );
        for (variable, value) in &inside.substituted {
            solutions
                .bindings
                .entry(*variable)
                .or_insert_with(|| value.clone());
        }
        let mut rows = Rows {
            solutions: &solutions,
            alias: Alias::new('a'),
            columns: Vec::new(),
            keys: Vec::new(),
            ordered: group.inner.has_ordered_part(),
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
        for (variable, value) in restricted(&solutions.bindings, &keys) {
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
        let Rows {
            alias: source,
            columns,
            ordered,
            ..
        } = rows;
        let input = Select {
            columns,
            ..solutions.into_select()
        };
        let input = match group.reads_many && !group_by.is_empty() && !ordered {
            true => Promise::Many.added_to(input.fenced()),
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
}

/// The rows that are aggregated. Whatever an aggregate reads is one of their columns, so that it is
/// computed once, and so that SQL does not take the aggregate for one of an outer query.
struct Rows<'a> {
    solutions: &'a Relation,
    alias: Alias,
    columns: Vec<(Expr, Option<Name>)>,
    keys: Vec<Expr>,
    /// Whether the solutions come in an order that the user asked for.
    ordered: bool,
}

impl Rows<'_> {
    fn column(&mut self, expr: Expr) -> Expr {
        let index = self
            .columns
            .iter()
            .position(|(existing, _)| existing.is(&expr))
            .unwrap_or_else(|| {
                self.columns
                    .push((expr, Some(Name::Numbered("c", self.columns.len() as u32))));
                self.columns.len() - 1
            });
        self.alias.column(Name::Numbered("c", index as u32))
    }

    fn value(&mut self, value: &Value) -> Value {
        let value = value.settled();
        value.at(self.column(value.sql.clone()))
    }

    fn aggregate(&mut self, aggregation: &Aggregation) -> Value {
        let count =
            |aggregate: Aggregate| Value::integer(aggregate.done(), Form::INLINE_BITS).always();
        let (function, distinct, argument) = match aggregation {
            Aggregation::Rows => return count(Aggregate::count_rows()),
            Aggregation::DistinctRows(variables) => {
                let mut fields = vec![self.column(Expr::boolean(true))];
                fields.extend(
                    variables
                        .iter()
                        .map(|variable| self.value(&self.solutions.value(*variable)).sql),
                );
                return count(Aggregate::builtin("count", [builtin("ROW", fields)]).distinct(true));
            }
            Aggregation::Of {
                function,
                distinct,
                argument,
            } => (
                function,
                *distinct,
                self.solutions.value(*argument).settled(),
            ),
        };
        match function {
            SetFunction::Count => {
                count(Aggregate::builtin("count", [self.value(&argument).sql]).distinct(distinct))
            }
            SetFunction::Sample => self.sample(&argument),
            SetFunction::Max => self.extreme(&argument, "max", "max_term", "greatest_term"),
            SetFunction::Min => {
                // An error sorts first, so it is the minimum.
                let (least, column) = (
                    self.extreme(&argument, "min", "min_term", "least_term"),
                    self.value(&argument),
                );
                least.at(unless_errors(
                    least.sql.clone(),
                    &column.sql,
                    argument.certain,
                ))
            }
            SetFunction::Sum => {
                let firsts = self.firsts(&argument, distinct);
                self.sum(&argument, firsts)
            }
            SetFunction::Avg => {
                let firsts = self.firsts(&argument, distinct);
                let (sum, rows) = (
                    self.sum(&argument, firsts.clone()),
                    Aggregate::count_rows().filter(firsts).done(),
                );
                let mean = call(
                    "divide",
                    [sum.to_term(), call("integer_term", [rows.clone()])],
                );
                let none = (
                    rows.equals(Expr::integer(0)),
                    call("integer_term", [Expr::integer(0)]),
                );
                Value::typed(case([none], Some(mean)))
            }
            SetFunction::GroupConcat { separator } => {
                let text = self.column(argument.lexical(Kinds::IRI.or(Kinds::LITERAL)));
                let arrival =
                    (self.ordered && !distinct).then(|| self.column(Expr::row_number(Vec::new())));
                let joined =
                    Aggregate::builtin("string_agg", [text.clone(), Expr::text(separator)]);
                let joined = joined
                    .order_by(arrival)
                    .filter(self.firsts(&argument, distinct))
                    .done();
                Value::string(unless_errors(
                    coalesce([joined, Expr::word("''")]),
                    &text,
                    false,
                ))
            }
        }
    }

    /// With DISTINCT, a condition that holds for one row of each term in a group. SQL's own DISTINCT
    /// would compare the numbers or texts instead of the terms.
    fn firsts(&mut self, argument: &Value, distinct: bool) -> Option<Expr> {
        let partition = self
            .keys
            .iter()
            .cloned()
            .chain([argument.sql.clone()])
            .collect();
        distinct.then(|| self.column(Expr::row_number(partition).equals(Expr::integer(1))))
    }

    fn sum(&mut self, argument: &Value, firsts: Option<Expr>) -> Value {
        let total = |number: &Expr| {
            coalesce([
                Aggregate::builtin("sum", [number.clone()])
                    .filter(firsts.clone())
                    .done(),
                Expr::integer(0),
            ])
        };
        if let Form::Integer { bits } = argument.form {
            let number = self.value(argument).sql;
            return Value::integer(
                unless_errors(total(&number), &number, argument.certain),
                bits + 64,
            )
            .certain_if(argument.certain);
        }
        let (mut number, mut kind) = (
            call("number", [argument.to_term()]),
            argument.to_term().field("kind"),
        );
        if matches!(argument.form, Form::Id) {
            number = coalesce([call("inline_exact", [argument.sql.clone()]), number]);
            kind = coalesce([call("inline_kind", [argument.sql.clone()]), kind]);
        }
        let (number, kind) = (self.column(number), self.column(kind));
        let sum = call(
            "sum_term",
            [Aggregate::builtin("max", [kind]).done(), total(&number)],
        );
        Value::typed(unless_errors(sum, &number, false))
    }

    fn extreme(
        &mut self,
        argument: &Value,
        native: &'static str,
        of_terms: &'static str,
        of_two: &'static str,
    ) -> Value {
        let value = self.value(argument).certain_if(false);
        let sql = value.sql.clone();
        match value.form {
            Form::Integer { .. } => value.at(Aggregate::builtin(native, [sql]).done()),
            Form::Iri | Form::String => {
                value.at(Aggregate::builtin(native, [sql.by_code_point()]).done())
            }
            Form::Id => {
                // Inline integers are compared as ids, and only the winner becomes a term.
                let integer = call("inline_integer", [sql.clone()]);
                let by_id = call(
                    "term",
                    [Aggregate::builtin(native, [sql])
                        .filter(Some(integer.clone().present()))
                        .done()],
                );
                let by_term = Aggregate::ours(of_terms, value.to_term())
                    .filter(Some(integer.missing()))
                    .done();
                Value::term(call(of_two, [by_id, by_term]), value.kinds)
            }
            _ => Value::term(
                Aggregate::ours(of_terms, value.to_term()).done(),
                value.kinds,
            ),
        }
    }

    fn sample(&mut self, argument: &Value) -> Value {
        let value = self.value(argument).certain_if(false);
        let any = match value.form {
            Form::Term { .. } => Aggregate::ours("any_term", value.sql.clone()),
            Form::Boolean => Aggregate::builtin("bool_or", [value.sql.clone()]),
            _ => Aggregate::builtin("min", [value.sql.clone()]),
        };
        value.at(any.done())
    }
}

/// `result`, or NULL if `argument` is an error in any row of the group.
fn unless_errors(result: Expr, argument: &Expr, certain: bool) -> Expr {
    if certain {
        return result;
    }
    result.when(
        Aggregate::builtin("count", [argument.clone()])
            .done()
            .equals(Aggregate::count_rows().done()),
    )
}
