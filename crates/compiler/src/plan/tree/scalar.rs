//! Expressions in a plan.

use std::rc::Rc;

use oxrdf::vocab::xsd;
use quadrille_syntax::algebra::{Comparison, Function, Operator, Variable, VariableSet};

use super::{Constant, Logical, Plan, Stage};
use crate::descend;

#[derive(Clone, Debug)]
pub(crate) enum Scalar<S: Stage = Logical> {
    Constant(Rc<Constant>),
    Variable(Variable),
    Exists(Box<Plan<S>>),
    Apply(Operation, Vec<Self>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Operation {
    Bound,
    And,
    Or,
    Not,
    Compare(Comparison),
    /// The first operand is looked for among the rest.
    In,
    Arithmetic(Operator),
    /// What is sent beside an id, which is NULL if that is inline. Unbound for any other form.
    StoredText,
    /// RAND, UUID, STRUUID and BNODE get a random seed as their first operand, and IRI gets the
    /// base as its second.
    Call(Function),
}

impl<S: Stage> Scalar<S> {
    pub(crate) fn call(function: Function, operands: impl IntoIterator<Item = Self>) -> Self {
        Self::Apply(Operation::Call(function), operands.into_iter().collect())
    }

    pub(crate) fn bound(variable: Variable) -> Self {
        Self::Apply(Operation::Bound, vec![Self::Variable(variable)])
    }

    pub(crate) fn as_variable(&self) -> Option<Variable> {
        match self {
            Self::Variable(variable) => Some(*variable),
            _ => None,
        }
    }

    fn for_each_leaf(&self, visit: &mut impl FnMut(&Self)) {
        match self {
            Self::Apply(_, operands) => descend(|| {
                operands
                    .iter()
                    .for_each(|operand| operand.for_each_leaf(visit))
            }),
            leaf => visit(leaf),
        }
    }

    /// The variables that go straight into a function of strings, which needs their rows of the dictionary.
    pub(crate) fn texts(&self) -> VariableSet {
        use Function::*;
        let Self::Apply(operation, operands) = self else {
            return VariableSet::default();
        };
        let reads_text = match operation {
            Operation::Call(Cast(datatype)) => *datatype == xsd::STRING,
            Operation::Call(function) => matches!(
                function,
                Str | StrLen
                    | SubStr
                    | UCase
                    | LCase
                    | StrStarts
                    | StrEnds
                    | Contains
                    | StrBefore
                    | StrAfter
                    | Concat
                    | EncodeForUri
                    | Regex
                    | Replace
                    | Md5
                    | Sha1
                    | Sha256
                    | Sha384
                    | Sha512
                    | Lang
            ),
            _ => false,
        };
        let own = operands
            .iter()
            .filter_map(Self::as_variable)
            .filter(|_| reads_text);
        descend(|| {
            operands
                .iter()
                .fold(own.collect(), |all: VariableSet, it| all.union(&it.texts()))
        })
    }

    pub(crate) fn variables(&self) -> VariableSet {
        let mut variables = VariableSet::default();
        self.for_each_leaf(&mut |leaf| match leaf {
            Self::Variable(variable) => variables.insert(*variable),
            Self::Exists(pattern) => variables = variables.union(&pattern.mentioned),
            _ => {}
        });
        variables
    }

    pub(crate) fn for_each_pattern(&self, visit: &mut impl FnMut(&Plan<S>)) {
        self.for_each_leaf(&mut |leaf| {
            if let Self::Exists(pattern) = leaf {
                visit(pattern);
            }
        });
    }

    /// The same expression, with other plans in its EXISTS.
    pub(crate) fn map_patterns<T: Stage>(
        self,
        map: &mut impl FnMut(Plan<S>) -> Plan<T>,
    ) -> Scalar<T> {
        match self {
            Self::Constant(constant) => Scalar::Constant(constant),
            Self::Variable(variable) => Scalar::Variable(variable),
            Self::Exists(pattern) => Scalar::Exists(Box::new(map(*pattern))),
            Self::Apply(operation, operands) => {
                let mapped = operands
                    .into_iter()
                    .map(|it| descend(|| it.map_patterns(map)));
                Scalar::Apply(operation, mapped.collect())
            }
        }
    }

    /// The conditions that must all hold for this one to hold.
    pub(crate) fn conjuncts(self) -> Vec<Self> {
        match self {
            Self::Apply(Operation::And, operands) => {
                descend(|| operands.into_iter().flat_map(Self::conjuncts).collect())
            }
            other => vec![other],
        }
    }

    /// The two variables, if this tests whether they are equal.
    pub(crate) fn equated(&self) -> Option<[Variable; 2]> {
        match self {
            Self::Apply(
                Operation::Compare(Comparison::Equal) | Operation::Call(Function::SameTerm),
                operands,
            ) => Some([operands[0].as_variable()?, operands[1].as_variable()?]),
            _ => None,
        }
    }
}
