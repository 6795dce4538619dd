//! Set functions (Query 18.5.1).

use std::cmp::Ordering;
use std::collections::BTreeSet;

use super::expression::{Evaluated, Failure};
use super::number::Number;
use super::value::{Value, rank, sort_order};
use super::{Decided, Evaluator, Solution};
use crate::data::Term;
use crate::tree::Expression;

impl Evaluator<'_> {
    pub(super) fn aggregate(
        self,
        name: &str,
        distinct: bool,
        argument: Option<&Expression>,
        members: &[Solution],
    ) -> Evaluated<Term> {
        let Some(argument) = argument else {
            return Ok(Term::integer(bag(members.iter().collect(), distinct).len()));
        };
        let values = members
            .iter()
            .map(|member| self.term(argument, member, &[]));
        let values = bag(values.collect::<Decided<_>>()?, distinct);
        let terms: Vec<&Term> = values.iter().flatten().collect();
        let has_errors = terms.len() < values.len();
        match name {
            "COUNT" => Ok(Term::integer(terms.len())),
            "SUM" | "AVG" if has_errors => Err(Failure::Error),
            "SUM" => Ok(sum(&terms)?.term()),
            "AVG" if terms.is_empty() => Ok(Term::integer(0)),
            "AVG" => Ok(sum(&terms)?
                .apply("/", Number::integer(terms.len() as i128))?
                .term()),
            // The definitions of the others do not say what becomes of an error among values.
            "GROUP_CONCAT" if has_errors => Err(Failure::Declined),
            "GROUP_CONCAT" => concatenation(&terms),
            _ if terms.is_empty() => Err(Failure::Error),
            _ if has_errors => Err(Failure::Declined),
            "MIN" => extreme(&values, Ordering::Less),
            "MAX" => extreme(&values, Ordering::Greater),
            "SAMPLE" if terms.iter().all(|term| *term == terms[0]) => Ok(terms[0].clone()),
            "SAMPLE" => Err(Failure::Declined),
            _ => unreachable!("{name} is not generated"),
        }
    }
}

fn bag<T: Ord>(items: Vec<T>, distinct: bool) -> Vec<T> {
    if distinct {
        items
            .into_iter()
            .collect::<BTreeSet<_>>()
            .into_iter()
            .collect()
    } else {
        items
    }
}

fn sum(terms: &[&Term]) -> Evaluated<Number> {
    let numbers = terms
        .iter()
        .map(|term| Value::of(term).number())
        .collect::<Evaluated<Vec<_>>>()?;
    // Rounding would make the sum depend on the order of its terms.
    let rounds = numbers.iter().any(|number| !number.is_exact());
    if rounds && numbers.len() > 1 && !numbers.iter().all(|number| number.adds_without_rounding()) {
        return Err(Failure::Declined);
    }
    numbers
        .into_iter()
        .try_fold(Number::integer(0), |sum, number| sum.apply("+", number))
}

fn extreme(values: &[Option<Term>], side: Ordering) -> Evaluated<Term> {
    let best = values.iter().reduce(|best, value| {
        if rank(value, best) == side {
            value
        } else {
            best
        }
    });
    let best = best.expect("there are values");
    if values
        .iter()
        .all(|value| value == best || sort_order(best, value) == Some(side))
    {
        best.clone().ok_or(Failure::Error)
    } else {
        Err(Failure::Declined)
    }
}

/// Only equal strings concatenate in one way.
fn concatenation(terms: &[&Term]) -> Evaluated<Term> {
    let mut texts = Vec::new();
    for term in terms {
        match Value::of(term) {
            Value::String(text) if *term == terms[0] => texts.push(text),
            _ => return Err(Failure::Declined),
        }
    }
    Ok(Term::string(texts.join("|")))
}
