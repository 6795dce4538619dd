//! The set functions.

use quadrille_model::Tag;
use quadrille_syntax::algebra::SetFunction;

use super::relation::Relation;
use crate::expression::{Addends, Form, Kinds, Value, stored_if_typed, text_key};
use crate::plan::Aggregation;
use crate::sql::{Aggregate, Alias, Expr, Name, Type, builtin, call, case, coalesce};

/// No statement gets through more rows than 2 to this power.
const ROW_BITS: u32 = 40;

/// The SQL functions behind MIN or MAX.
struct Extreme {
    native: &'static str,
    of_terms: &'static str,
    of_two: &'static str,
}

const LEAST: Extreme = Extreme {
    native: "min",
    of_terms: "min_term",
    of_two: "least_term",
};

const GREATEST: Extreme = Extreme {
    native: "max",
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
    /// The number of each solution, if they come in an order that GROUP_CONCAT must keep.
    pub(super) arrival: Option<Expr>,
    pub(super) looked_up: Vec<LookedUp>,
    /// Each row counts as often as the product of these says.
    pub(super) weights: Vec<Expr>,
}

/// What MIN and MAX read from the dictionary for an id.
#[derive(Clone)]
pub(super) struct LookedUp {
    id: Value,
    typed: Expr,
    text_key: Expr,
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

    /// Each id is looked up once for all aggregates.
    fn look_up(&mut self, id: &Value) -> LookedUp {
        let known = self.looked_up.iter().position(|other| other.id.is(id));
        let index = known.unwrap_or_else(|| {
            self.looked_up.push(LookedUp {
                id: id.clone(),
                typed: stored_if_typed(id),
                text_key: text_key(id),
            });
            self.looked_up.len() - 1
        });
        self.looked_up[index].clone()
    }

    /// The argument's value need not be atomic.
    pub(super) fn aggregate(&mut self, aggregation: &Aggregation) -> Value {
        let (function, distinct, argument) = match aggregation {
            Aggregation::Rows => return self.count(None, None),
            Aggregation::DistinctRows(variables) => {
                let mut fields = vec![self.column(Expr::boolean(true))];
                fields.extend(
                    variables
                        .iter()
                        .map(|variable| self.value(&self.solutions.value(*variable)).sql),
                );
                return count_distinct(builtin("ROW", fields));
            }
            Aggregation::Of {
                function,
                distinct,
                argument,
            } => (function, *distinct, self.solutions.value(*argument)),
        };
        // A sum reads a number as it comes, so that no term is made of it.
        let is_sum = matches!(function, SetFunction::Sum | SetFunction::Avg);
        let argument = match argument.form {
            Form::Float(_) | Form::Term { .. } if is_sum && !distinct => argument,
            _ => argument.settled(),
        };
        let argument = match distinct || matches!(argument.form, Form::Id) {
            true => self.solutions.name(argument),
            false => argument,
        };
        match function {
            SetFunction::Count => match self.value(&argument) {
                value if distinct => count_distinct(value.sql),
                value => self.count((!value.certain).then(|| value.is_bound()), None),
            },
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
                let rows = self.count(None, firsts.clone()).sql;
                let sum = self.sum(&argument, firsts);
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
                let arrival = self.arrival.clone().map(|arrival| self.column(arrival));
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

    /// With DISTINCT, a condition that holds for the first row of each term in a group. SQL's own
    /// DISTINCT would compare the numbers or texts instead of the terms.
    fn firsts(&mut self, argument: &Value, distinct: bool) -> Option<Expr> {
        let partition = self
            .keys
            .iter()
            .cloned()
            .chain([argument.sql.clone()])
            .collect();
        let number = Expr::row_number_by(partition, self.arrival.clone());
        distinct.then(|| self.column(number.equals(Expr::integer(1))))
    }

    /// As `numeric` if it could be too large for `bigint`. `None` if each row counts once, as it does under DISTINCT.
    fn weight(&mut self, firsts: &Option<Expr>) -> Option<Expr> {
        let weights = self
            .weights
            .clone()
            .into_iter()
            .filter(|_| firsts.is_none());
        let columns = Vec::from_iter(weights.map(|it| self.column(it)));
        (columns.into_iter())
            .reduce(|product, factor| product.cast(Type::Numeric).infix("*", factor))
    }

    /// The solutions that meet the condition.
    fn count(&mut self, condition: Option<Expr>, firsts: Option<Expr>) -> Value {
        let weight = self.weight(&firsts);
        let condition = Expr::chain("AND", condition.into_iter().chain(firsts));
        let count = match weight {
            None => Value::integer(
                Aggregate::count_rows().filter(condition).done(),
                Form::INLINE_BITS,
            ),
            Some(weight) => {
                let sum = Aggregate::builtin("sum", [weight]).filter(condition).done();
                let bits = ROW_BITS * (1 + self.weights.len() as u32);
                Value::integer(coalesce([sum, Expr::integer(0)]), bits)
            }
        };
        count.always()
    }

    fn sum(&mut self, argument: &Value, firsts: Option<Expr>) -> Value {
        let weight = self.weight(&firsts);
        let total = |number: Expr| {
            let number = match &weight {
                Some(weight) => number.cast(Type::Numeric).infix("*", weight.clone()),
                None => number,
            };
            Aggregate::builtin("sum", [number])
                .filter(firsts.clone())
                .done()
        };
        if let Form::Integer { bits } = argument.form {
            let number = self.value(argument).sql;
            let sum = coalesce([total(number.clone()), Expr::integer(0)]);
            let sum = unless_errors(sum, &number, argument.certain);
            return Value::integer(sum, bits + 64 + ROW_BITS * self.weights.len() as u32)
                .certain_if(argument.certain);
        }
        let addends = Addends::of(argument);
        let [integers, decimals] = [addends.integer, addends.decimal].map(|number| match number {
            Some(number) => total(self.column(number)),
            None => Expr::null(Type::Numeric),
        });
        let other = self.column(addends.other);
        let others = total(call("addend_number", [other.clone()]));
        let kind = Aggregate::builtin("max", [call("addend_kind", [other])]).done();
        Value::typed(call("sum_term", [integers, decimals, others, kind]))
    }

    fn extreme(&mut self, argument: &Value, extreme: &Extreme) -> Value {
        let value = self.value(argument).certain_if(false);
        let native = |sql| Aggregate::builtin(extreme.native, [sql]).done();
        match value.form {
            Form::Integer { .. } => value.at(native(value.sql.clone())),
            Form::Iri | Form::String | Form::Collated(_) => {
                value.at(native(value.sql.clone().collate(value.collation())))
            }
            Form::Id => Value::term(self.extreme_id(argument, extreme), value.kinds),
            _ => Value::term(
                Aggregate::ours(extreme.of_terms, value.to_term()).done(),
                value.kinds,
            ),
        }
    }

    /// Finds a winner among the ids of each sort, by a native key. Only the winners become terms.
    fn extreme_id(&mut self, argument: &Value, extreme: &Extreme) -> Expr {
        let (id, looked_up) = (self.value(argument).sql, self.look_up(argument));
        let native = |key| Aggregate::builtin(extreme.native, [key]);
        let has_tag = |tag: Tag| call("id_tag", [id.clone()]).equals(Expr::integer(tag as i64));
        let mut winners = Vec::new();
        if argument.kinds.meets(Kinds::BY_VALUE) {
            let whole = has_tag(Tag::Integer).infix("OR", has_tag(Tag::Boolean));
            for sort in [whole, has_tag(Tag::Decimal)] {
                let winner = native(id.clone()).filter(Some(sort));
                winners.push(call("inline_term", [winner.done()]));
            }
            let moment = native(call("moment_key", [id.clone()]));
            winners.push(call("moment_key_term", [moment.done()]));
            let stored = Aggregate::ours(extreme.of_terms, self.column(looked_up.typed));
            winners.push(
                stored
                    .filter(Some(call("sorts_as_term", [id.clone()])))
                    .done(),
            );
        }
        // Without any aggregate, SQL would make no group of no rows.
        if winners.is_empty() || argument.kinds.meets(Kinds::RESOURCE.or(Kinds::TEXT)) {
            let text = native(self.column(looked_up.text_key).by_code_point());
            winners.push(call("text_key_term", [text.done()]));
        }
        let better = |a, b| call(extreme.of_two, [a, b]);
        (winners.into_iter().reduce(better)).expect("there is a winner")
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

fn count_distinct(value: Expr) -> Value {
    let count = Aggregate::builtin("count", [value]).distinct(true);
    Value::integer(count.done(), Form::INLINE_BITS).always()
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
