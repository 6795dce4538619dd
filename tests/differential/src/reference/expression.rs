//! Operators and the functional forms (Query 17.2 to 17.4.1).

use std::cmp::Ordering;

use super::pattern::merge;
use super::value::{Value, compare, equal};
use super::{Decided, Declined, Evaluator, Solution, function};
use crate::data::Term;
use crate::tree::Expression;

#[derive(Clone, Copy)]
pub(super) enum Failure {
    /// An error in SPARQL's sense.
    Error,
    Declined,
}

impl From<Declined> for Failure {
    fn from(_: Declined) -> Self {
        Self::Declined
    }
}

pub(super) type Evaluated<T> = Result<T, Failure>;

pub(super) fn caught<T>(result: Evaluated<T>) -> Decided<Option<T>> {
    match result {
        Ok(value) => Ok(Some(value)),
        Err(Failure::Error) => Ok(None),
        Err(Failure::Declined) => Err(Declined),
    }
}

impl Evaluator<'_> {
    /// The expression's value, or `None` for an error. `members` are the solutions that it aggregates.
    pub(super) fn term(
        self,
        expression: &Expression,
        row: &Solution,
        members: &[Solution],
    ) -> Decided<Option<Term>> {
        caught(self.evaluate(expression, row, members))
    }

    pub(super) fn holds(
        self,
        condition: &Expression,
        row: &Solution,
        members: &[Solution],
    ) -> Decided<bool> {
        let truth = self
            .evaluate(condition, row, members)
            .and_then(|term| Value::of(&term).truth());
        Ok(caught(truth)? == Some(true))
    }

    fn evaluate(
        self,
        expression: &Expression,
        row: &Solution,
        members: &[Solution],
    ) -> Evaluated<Term> {
        self.work.spend(1)?;
        let value = |expression: &Expression| self.evaluate(expression, row, members);
        let truth = |expression: &Expression| Value::of(&value(expression)?).truth();
        let binding = |variable| row.get(variable).or(self.outer.get(variable));
        let (name, term) = match expression {
            Expression::Constant(term) => return Ok(term.clone()),
            Expression::Variable(variable) => {
                return binding(variable).cloned().ok_or(Failure::Error);
            }
            Expression::Bound(variable) => ("BOUND", Term::boolean(binding(variable).is_some())),
            Expression::Infix(name @ ("&&" | "||"), left, right) => (
                *name,
                Term::boolean(connective(*name == "||", [truth(left), truth(right)])?),
            ),
            Expression::Infix(name, left, right) => {
                (*name, infix(name, &value(left)?, &value(right)?)?)
            }
            Expression::In {
                negated,
                needle,
                list,
            } => {
                let needle = value(needle);
                let tests = list
                    .iter()
                    .map(|item| equal(&needle.clone()?, &value(item)?));
                (
                    if *negated { "NOT IN" } else { "IN" },
                    Term::boolean(connective(true, tests)? != *negated),
                )
            }
            Expression::Exists { negated, pattern } => {
                let outer = &merge(self.outer, row);
                let rows = Evaluator {
                    outer,
                    inside_exists: true,
                    ..self
                }
                .group(pattern)?;
                (
                    if *negated { "NOT EXISTS" } else { "EXISTS" },
                    Term::boolean(rows.is_empty() == *negated),
                )
            }
            Expression::Aggregate {
                name,
                distinct,
                argument,
            } => (
                *name,
                self.aggregate(name, *distinct, argument.as_deref(), members)?,
            ),
            Expression::Call("IF", arguments) => (
                "IF",
                value(&arguments[if truth(&arguments[0])? { 1 } else { 2 }])?,
            ),
            Expression::Call("COALESCE", arguments) => {
                let first = arguments
                    .iter()
                    .map(value)
                    .find(|result| !matches!(result, Err(Failure::Error)));
                ("COALESCE", first.unwrap_or(Err(Failure::Error))?)
            }
            Expression::Call("BNODE", _) => ("BNODE", self.work.new_blank_node()?),
            Expression::Call(name, arguments) => {
                let arguments = arguments.iter().map(value).collect::<Evaluated<Vec<_>>>()?;
                (*name, function::call(name, &arguments)?)
            }
        };
        self.work.note(name);
        Ok(term)
    }
}

/// `||` if `decisive` is true and `&&` if not: the decisive value outweighs any error.
fn connective(
    decisive: bool,
    operands: impl IntoIterator<Item = Evaluated<bool>>,
) -> Evaluated<bool> {
    let mut result = Ok(!decisive);
    for operand in operands {
        match caught(operand)? {
            Some(value) if value == decisive => return Ok(decisive),
            Some(_) => {}
            None => result = Err(Failure::Error),
        }
    }
    result
}

fn infix(operator: &str, left: &Term, right: &Term) -> Evaluated<Term> {
    let (a, b) = (Value::of(left), Value::of(right));
    let test = |holds: fn(Ordering) -> bool| Ok(Term::boolean(compare(&a, &b)?.is_some_and(holds)));
    match operator {
        "=" => equal(left, right).map(Term::boolean),
        "!=" => equal(left, right).map(|equal| Term::boolean(!equal)),
        "<" => test(Ordering::is_lt),
        "<=" => test(Ordering::is_le),
        ">" => test(Ordering::is_gt),
        ">=" => test(Ordering::is_ge),
        // Date arithmetic is an extension, with cases of its own.
        "-" if a.is_temporal() && b.is_temporal() => Err(Failure::Declined),
        _ if matches!(a, Value::Duration) || matches!(b, Value::Duration) => Err(Failure::Declined),
        _ => Ok(a.number()?.apply(operator, b.number()?)?.term()),
    }
}
