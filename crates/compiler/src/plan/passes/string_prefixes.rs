//! Lets the text index find the objects that could pass STRSTARTS, or a REGEX that begins with `^` and a text.
//! The filter stays, since the index knows words and not their case or place.
//!
//! ```text
//! before  ?book :title ?title, filter STRSTARTS(LCASE(?title), "emm")
//! after   search ?title for the beginning "emm" in (?book :title ?title), and the same filter
//! ```

use std::mem::take;

use quadrille_model::{Tag, TermId};
use quadrille_syntax::algebra::{Function, Variable};

use super::PassContext;
use crate::Statistics;
use crate::plan::cost::factors::{MANY_ROWS, MOST_UNINDEXED_SHARE};
use crate::plan::tree::{
    Cardinality, Node, Operation, Plan, Quad, Ranking, Scalar, Search, Slot, Sought, Step,
};
use crate::text_rules::{ConstantRegex, plain_text};

/// More of a prefix narrows the search no further.
const LONGEST_PREFIX: usize = 60;

/// With fewer bytes, so many texts have a word that begins alike that testing all is quicker.
const SHORTEST_PREFIX: usize = 3;

struct Test {
    text: Variable,
    start: String,
    /// Whether STR lets other terms than strings pass.
    takes_any_term: bool,
}

pub(super) fn apply(plan: Plan, context: &mut PassContext<'_>) -> Plan {
    plan.transform_steps(&mut |steps| {
        for test in Vec::from_iter(steps.iter().filter_map(Test::of)) {
            let scans = |step: &&mut Step| step.joined_quad().is_some_and(|it| test.narrows(it));
            if let Some(Step::Combine(combine)) = steps.iter_mut().find(scans) {
                combine.right = test.search(take(&mut combine.right), context.statistics);
            }
        }
    })
}

impl Test {
    fn of(step: &Step) -> Option<Self> {
        let Step::Filter(Scalar::Apply(Operation::Call(function), operands)) = step else {
            return None;
        };
        let (mut string, constants) = operands.split_first()?;
        let constants = Vec::from_iter(constants.iter().map(|it| match it {
            Scalar::Constant(constant) => constant.term(),
            _ => None,
        }));
        let regex = ConstantRegex::of(function, &constants);
        let start = match function {
            Function::StrStarts => plain_text(constants[0]?)?,
            _ => regex.as_ref()?.start()?,
        };
        let mut takes_any_term = false;
        while let Scalar::Apply(Operation::Call(call @ (Function::LCase | Function::Str)), inner) =
            string
        {
            takes_any_term |= *call == Function::Str;
            string = &inner[0];
        }
        let start: String = start.chars().take(LONGEST_PREFIX).collect();
        let telling = start.matches(char::is_alphanumeric).map(str::len);
        (telling.sum::<usize>() >= SHORTEST_PREFIX).then_some(Self {
            text: string.as_variable()?,
            start,
            takes_any_term,
        })
    }

    fn narrows(&self, quad: &Quad) -> bool {
        quad.slots[2].variable() == Some(self.text)
            && quad.cardinality.matches >= MANY_ROWS
            && (!self.takes_any_term || matches!(quad.slots[1], Slot::Constant(_)))
    }

    fn search(&self, scan: Plan, statistics: &Statistics) -> Plan {
        let mut others = None;
        if let (true, Node::Quad(quad, ())) = (self.takes_any_term, &scan.node) {
            let ranges = vec![
                *Tag::Iri.ids().start()..=*Tag::Blank.ids().end(),
                *Tag::Typed.ids().start()..=TermId(i64::MAX),
            ];
            let mut rest = Quad::clone(quad);
            rest.cardinality = Cardinality::of(&quad.slots, Some(&ranges), &quad.graph, statistics);
            if rest.cardinality.matches > quad.cardinality.matches * MOST_UNINDEXED_SHARE {
                return scan;
            }
            rest.bounds.ranges[2] = Some(ranges);
            others = Some(Plan::quad(rest).distinct([self.text]));
        }
        Plan::new(Node::Search(Box::new(Search {
            pattern: scan.into_pipeline(),
            text: self.text,
            sought: Sought::Beginning(self.start.clone()),
            ranking: Ranking::default(),
            others,
            method: (),
        })))
    }
}
