//! The ids that could satisfy a condition on one variable.

use std::ops::RangeInclusive;

use quadrille_model::{Tag, TermId};
use quadrille_syntax::algebra::{Comparison, Function, Variable};

use super::{Operation, Scalar, Stage};
use crate::descend;
use crate::text_rules::plain_text;

/// Disjoint, and in ascending order.
pub(crate) type IdRanges = Vec<RangeInclusive<TermId>>;

impl<S: Stage> Scalar<S> {
    /// The calls that take more than a look at an id.
    pub(crate) fn calls(&self) -> usize {
        let Self::Apply(operation, operands) = self else {
            return 0;
        };
        usize::from(matches!(operation, Operation::Call(it) if of_kind(it).is_none()))
            + descend(|| operands.iter().map(Self::calls).sum::<usize>())
    }

    /// For a test of a variable's kind or language, or a comparison with a number or a time.
    pub(crate) fn id_ranges(&self) -> Option<(Variable, IdRanges)> {
        let Self::Apply(operation, operands) = self else {
            return None;
        };
        match (operation, operands.as_slice()) {
            (Operation::Call(Function::IsNumeric), [Self::Variable(it)]) => Some((
                *it,
                vec![Tag::Typed.ids(), span(Tag::Integer, Tag::Decimal)],
            )),
            (Operation::Call(test), [Self::Variable(it)]) => Some((*it, of_kind(test)?)),
            (Operation::Not, [Self::Apply(Operation::Call(test), tested)]) => {
                let ranges = complement(&of_kind(test)?);
                Some((tested[0].as_variable()?, ranges))
            }
            (
                Operation::Compare(Comparison::Equal) | Operation::Call(Function::LangMatches),
                [
                    Self::Apply(Operation::Call(Function::Lang), tagged),
                    Self::Constant(tag),
                ],
            ) if !plain_text(tag.term()?)?.is_empty() => {
                Some((tagged[0].as_variable()?, vec![Tag::LangString.ids()]))
            }
            (Operation::Compare(comparison), [Self::Variable(it), Self::Constant(bound)]) => {
                Some((*it, compared(*comparison, false, bound.term()?)?))
            }
            (Operation::Compare(comparison), [Self::Constant(bound), Self::Variable(it)]) => {
                Some((*it, compared(*comparison, true, bound.term()?)?))
            }
            _ => None,
        }
    }
}

/// Exactly the ids that pass the test, if their tags decide it.
fn of_kind(test: &Function) -> Option<IdRanges> {
    Some(match test {
        Function::IsIri => vec![Tag::Iri.ids()],
        Function::IsBlank => vec![Tag::Blank.ids()],
        Function::HasLang => vec![Tag::LangString.ids()],
        Function::IsTriple => vec![Tag::Triple.ids()],
        Function::IsLiteral => vec![
            span(Tag::String, Tag::Typed),
            span(Tag::Integer, Tag::DateTime),
        ],
        _ => return None,
    })
}

fn span(first: Tag, last: Tag) -> RangeInclusive<TermId> {
    *first.ids().start()..=*last.ids().end()
}

pub(crate) fn overlap(left: &IdRanges, right: &IdRanges) -> IdRanges {
    let pairs = left.iter().flat_map(|a| {
        right
            .iter()
            .map(move |b| *a.start().max(b.start())..=*a.end().min(b.end()))
    });
    pairs.filter(|range| !range.is_empty()).collect()
}

fn complement(ranges: &IdRanges) -> IdRanges {
    let starts = [0]
        .into_iter()
        .chain(ranges.iter().map(|it| it.end().0 + 1));
    let ends = ranges.iter().map(|it| it.start().0 - 1).chain([i64::MAX]);
    let gaps = starts.zip(ends).filter(|(start, end)| start <= end);
    gaps.map(|(start, end)| TermId(start)..=TermId(end))
        .collect()
}

/// `mirrored` if the bound stands on the left.
fn compared(comparison: Comparison, mirrored: bool, bound: &oxrdf::Term) -> Option<IdRanges> {
    let wants_less = matches!(comparison, Comparison::Less | Comparison::LessOrEqual) != mirrored;
    let inline = TermId::inline_ids_near(bound.as_ref())?
        .into_iter()
        .map(|near| {
            let all = near.start().tag().ids();
            match comparison {
                Comparison::Equal => near,
                _ if wants_less => *all.start()..=*near.end(),
                _ => *near.start()..=*all.end(),
            }
        });
    Some(std::iter::once(Tag::Typed.ids()).chain(inline).collect())
}
