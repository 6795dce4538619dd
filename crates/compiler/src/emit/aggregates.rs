//! The set functions.

use quadrille_syntax::algebra::SetFunction;

use super::relation::Relation;
use crate::expression::{Form, Kinds, Value};
use crate::plan::Aggregation;
use crate::sql::{Aggregate, Alias, Expr, Name, builtin, call, case, coalesce, conjunction};

/// The SQL functions behind MIN or MAX.
struct Extreme {
    native: &'static str,
    of_inline: &'static str,
    of_terms: &'static str,
    of_two: &'static str,
}

const LEAST: Extreme = Extreme {
    native: "min",
    of_inline: "min_inline",
    of_terms: "min_term",
    of_two: "least_term",
};

const GREATEST: Extreme = Extreme {
    native: "max",
    of_inline: "max_inline",
    of_terms: "max_term",
    of_two: "greatest_term",
};

/// The rows that are aggregated. Whatever an aggregate reads is one of their columns, so that it is
/// computed once, and so that SQL does not take the aggregate for one of an outer query.
pub(super) struct Rows<'a> {
    pub(super) solutions: &'a mut Relation,
    pub(super) alias: Alias,
    pub(super) columns: Vec<(Expr, Option<Name>)>,
    pub(super) keys: Vec<Expr>,
    /// Whether the solutions come in an order that the user asked for.
    pub(super) ordered: bool,
    /// The ids that have been looked up, each with its term.
    pub(super) looked_up: Vec<(Value, Value)>,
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

    pub(super) fn value(&mut self, value: &Value) -> Value {
        let value = value.settled();
        value.at(self.column(value.sql.clone()))
    }

    /// The term of an id that is not inline, which is read once for all aggregates.
    fn stored(&mut self, id: &Value) -> Value {
        if let Some((_, term)) = self.looked_up.iter().find(|(other, _)| other.is(id)) {
            return term.clone();
        }
        let term = self.solutions.name(id.unless_inline());
        self.looked_up.push((id.clone(), term.clone()));
        term
    }

    pub(super) fn aggregate(&mut self, aggregation: &Aggregation) -> Value {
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
            SetFunction::Max => self.extreme(&argument, &GREATEST),
            SetFunction::Min => {
                // An error sorts first, so it is the minimum.
                let (least, column) = (self.extreme(&argument, &LEAST), self.value(&argument));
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
        let of_term = |term: Expr| (call("number", [term.clone()]), term.field("kind"));
        let (number, kind) = if matches!(argument.form, Form::Id) {
            let (number, kind) = of_term(self.stored(argument).sql);
            (
                coalesce([call("inline_exact", [argument.sql.clone()]), number]),
                coalesce([call("inline_kind", [argument.sql.clone()]), kind]),
            )
        } else {
            of_term(argument.to_term())
        };
        let (number, kind) = (self.column(number), self.column(kind));
        let sum = call(
            "sum_term",
            [Aggregate::builtin("max", [kind]).done(), total(&number)],
        );
        Value::typed(unless_errors(sum, &number, false))
    }

    fn extreme(&mut self, argument: &Value, extreme: &Extreme) -> Value {
        let value = self.value(argument).certain_if(false);
        let sql = || value.sql.clone();
        let native = |sql| Aggregate::builtin(extreme.native, [sql]);
        let of_terms = |term| Aggregate::ours(extreme.of_terms, term);
        match value.form {
            Form::Integer { .. } => value.at(native(sql()).done()),
            Form::Iri | Form::String => value.at(native(sql().by_code_point()).done()),
            Form::Id => {
                // Inline values are compared as ids, and only the winners become terms.
                let (inline, integer) =
                    (call("is_inline", [sql()]), call("inline_integer", [sql()]));
                let others = conjunction([inline.clone(), integer.clone().missing()]);
                let winners = [
                    native(sql()).filter(Some(integer.present())),
                    Aggregate::ours(extreme.of_inline, sql()).filter(Some(others)),
                ];
                let stored = self.stored(argument).sql;
                let stored = (of_terms(self.column(stored)).filter(Some(inline.negated()))).done();
                let better =
                    |best, id: Aggregate| call(extreme.of_two, [best, call("term", [id.done()])]);
                Value::term(winners.into_iter().fold(stored, better), value.kinds)
            }
            _ => Value::term(of_terms(value.to_term()).done(), value.kinds),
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
