//! Questions about patterns and expressions.

use std::collections::BTreeSet;

use quadrille_syntax::algebra::{
    Aggregate, Expression, Function, Pattern, SetFunction, TermPattern, Variable,
};

#[derive(Clone, Copy)]
pub(super) enum Node<'a> {
    Pattern(&'a Pattern),
    Expression(&'a Expression),
}

impl<'a> Node<'a> {
    /// This node and every one below it.
    fn descendants(self) -> impl Iterator<Item = Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let node = pending.pop()?;
            match node {
                Self::Pattern(pattern) => Self::push_parts(pattern, &mut pending),
                Self::Expression(expression) => Self::push_operands(expression, &mut pending),
            }
            Some(node)
        })
    }

    fn push_parts(pattern: &'a Pattern, to: &mut Vec<Self>) {
        match pattern {
            Pattern::Triple(_) | Pattern::Path(_) | Pattern::Values(_) | Pattern::Service(_) => {}
            Pattern::Join(parts) | Pattern::Union(parts) => {
                to.extend(parts.iter().map(Self::Pattern));
            }
            Pattern::LeftJoin {
                left,
                right,
                condition,
            } => {
                to.extend([Self::Pattern(left), Self::Pattern(right)]);
                to.extend(condition.iter().map(Self::Expression));
            }
            Pattern::Lateral { left, right } | Pattern::Minus { left, right } => {
                to.extend([Self::Pattern(left), Self::Pattern(right)]);
            }
            Pattern::Filter {
                inner,
                condition: expression,
            }
            | Pattern::Extend {
                inner, expression, ..
            } => to.extend([Self::Pattern(inner), Self::Expression(expression)]),
            Pattern::Graph { inner, .. } => to.push(Self::Pattern(inner)),
            Pattern::Group {
                inner, aggregates, ..
            } => {
                to.push(Self::Pattern(inner));
                for (_, aggregate) in aggregates {
                    if let Aggregate::Apply { argument, .. } = aggregate {
                        to.push(Self::Expression(argument));
                    }
                }
            }
            Pattern::Select(select) => {
                to.push(Self::Pattern(&select.pattern));
                let keys = select.order.iter();
                to.extend(keys.map(|key| Self::Expression(&key.expression)));
            }
        }
    }

    fn push_operands(expression: &'a Expression, to: &mut Vec<Self>) {
        match expression {
            Expression::Constant(_) | Expression::Variable(_) | Expression::Bound(_) => {}
            Expression::And(list) | Expression::Or(list) | Expression::Call(_, list) => {
                to.extend(list.iter().map(Self::Expression));
            }
            Expression::Not(inner) => to.push(Self::Expression(inner)),
            Expression::Compare(_, a, b) | Expression::Arithmetic(_, a, b) => {
                to.extend([Self::Expression(a), Self::Expression(b)]);
            }
            Expression::In(needle, list) => {
                to.push(Self::Expression(needle));
                to.extend(list.iter().map(Self::Expression));
            }
            Expression::Exists(pattern) => to.push(Self::Pattern(pattern)),
        }
    }

    pub(super) fn has_service(self) -> bool {
        (self.descendants()).any(|node| matches!(node, Self::Pattern(Pattern::Service(_))))
    }

    /// Whether evaluating it twice in one snapshot surely gives the same result.
    pub(super) fn is_repeatable(self) -> bool {
        use Function::{BNode, Now, Rand, StrUuid, Uuid};
        !self.descendants().any(|node| match node {
            Self::Pattern(Pattern::Service(_)) => true,
            Self::Pattern(Pattern::Select(select)) => select.limit.is_some() || select.offset > 0,
            Self::Pattern(Pattern::Group { aggregates, .. }) => {
                aggregates.iter().any(|(_, aggregate)| {
                    matches!(
                        aggregate,
                        Aggregate::Apply {
                            function: SetFunction::Sample | SetFunction::GroupConcat { .. },
                            ..
                        }
                    )
                })
            }
            Self::Expression(Expression::Call(function, _)) => {
                matches!(function, BNode | Now | Rand | StrUuid | Uuid)
            }
            _ => false,
        })
    }

    /// Whether an expression's value follows from these variables alone.
    pub(super) fn depends_only_on(self, variables: &BTreeSet<Variable>) -> bool {
        self.is_repeatable()
            && self.descendants().all(|node| match node {
                Self::Expression(Expression::Variable(v) | Expression::Bound(v)) => {
                    variables.contains(v)
                }
                Self::Expression(_) => true,
                Self::Pattern(_) => false,
            })
    }
}

/// The variables that a pattern's solutions may bind or, if `surely`, some that all of them bind.
pub(super) fn bound_variables(pattern: &Pattern, surely: bool) -> BTreeSet<Variable> {
    let (mut found, mut pending) = (BTreeSet::new(), vec![pattern]);
    let variable = |term: &TermPattern| match term {
        TermPattern::Variable(variable) => Some(*variable),
        TermPattern::Constant(_) => None,
    };
    while let Some(pattern) = pending.pop() {
        match pattern {
            Pattern::Triple(t) => {
                found.extend(
                    [&t.subject, &t.predicate, &t.object]
                        .into_iter()
                        .filter_map(variable),
                );
            }
            Pattern::Path(p) => {
                found.extend([&p.subject, &p.object].into_iter().filter_map(variable))
            }
            Pattern::Values(values) => {
                let is_full = |column: usize| values.rows.iter().all(|row| row[column].is_some());
                let columns = values.variables.iter().enumerate();
                found.extend(
                    columns
                        .filter(|(n, _)| !surely || is_full(*n))
                        .map(|(_, v)| v),
                );
            }
            Pattern::Join(members) => pending.extend(members),
            Pattern::Graph { name, inner } => {
                found.extend(variable(name));
                pending.push(inner);
            }
            Pattern::Filter { inner, .. } | Pattern::Minus { left: inner, .. } => {
                pending.push(inner)
            }
            Pattern::LeftJoin { left, right, .. } | Pattern::Lateral { left, right } => {
                pending.push(left);
                pending.extend((!surely).then_some(&**right));
            }
            Pattern::Extend {
                inner, variable, ..
            } => {
                found.extend((!surely).then_some(variable));
                pending.push(inner);
            }
            _ if surely => {}
            Pattern::Union(branches) => pending.extend(branches),
            Pattern::Select(select) => found.extend(&select.projection),
            Pattern::Service(service) => found.extend(&service.variables),
            Pattern::Group {
                keys, aggregates, ..
            } => found.extend(keys.iter().chain(aggregates.iter().map(|(v, _)| v))),
        }
    }
    found
}
