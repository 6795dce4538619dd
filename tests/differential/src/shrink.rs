//! The simpler variants of a request, to be tried in turn when it fails.

use crate::tree::{
    Column, Element, Expression, Form, Group, Modify, Operation, OrderKey, Path, Query, Select,
};

pub(crate) trait Shrink: Clone {
    /// Variants that are each one step simpler, the boldest first.
    fn simpler(&self) -> Vec<Self>;
}

/// The variants of `whole` that have a variant of one of its parts.
fn varied<W: Clone, P>(whole: &W, variants: Vec<P>, part: impl Fn(&mut W) -> &mut P) -> Vec<W> {
    let replace = |variant| {
        let mut whole = whole.clone();
        *part(&mut whole) = variant;
        whole
    };
    variants.into_iter().map(replace).collect()
}

fn shorter<T: Clone>(items: &[T]) -> Vec<Vec<T>> {
    (0..items.len())
        .rev()
        .map(|gone| [&items[..gone], &items[gone + 1..]].concat())
        .collect()
}

fn with_simpler_item<T: Shrink>(items: &[T]) -> Vec<Vec<T>> {
    let list = items.to_vec();
    (0..items.len())
        .flat_map(|at| varied(&list, items[at].simpler(), |list| &mut list[at]))
        .collect()
}

fn each<P: Shrink, W>(part: &P, rebuild: impl Fn(P) -> W) -> Vec<W> {
    part.simpler().into_iter().map(rebuild).collect()
}

impl<T: Shrink> Shrink for Vec<T> {
    fn simpler(&self) -> Vec<Self> {
        [shorter(self), with_simpler_item(self)].concat()
    }
}

impl<T: Shrink> Shrink for Box<T> {
    fn simpler(&self) -> Vec<Self> {
        each(&**self, Box::new)
    }
}

impl<T: Shrink> Shrink for Option<T> {
    fn simpler(&self) -> Vec<Self> {
        self.iter()
            .flat_map(|value| [vec![None], each(value, Some)].concat())
            .collect()
    }
}

impl Shrink for Query {
    fn simpler(&self) -> Vec<Self> {
        let mut forms = Vec::new();
        if let Form::Construct(template) = &self.form {
            forms.push(Form::Select);
            forms.extend(shorter(template).into_iter().map(Form::Construct));
        }
        let mut selects = self.select.simpler();
        if let (Form::Select, [Element::Select(inner)]) = (&self.form, &self.select.pattern.0[..]) {
            selects.insert(0, (**inner).clone());
        }
        [
            varied(self, shorter(&self.dataset), |query| &mut query.dataset),
            varied(self, forms, |query| &mut query.form),
            varied(self, selects, |query| &mut query.select),
        ]
        .concat()
    }
}

impl Shrink for Select {
    fn simpler(&self) -> Vec<Self> {
        let plain = Self {
            pattern: self.pattern.clone(),
            ..Self::default()
        };
        let sliced = self.offset > 0 || self.limit.is_some();
        let unsliced = Self {
            offset: 0,
            limit: None,
            ..self.clone()
        };
        let modified = !self.projection.is_empty() || !self.order.is_empty();
        let keys = self
            .group_by
            .iter()
            .flat_map(|keys| each(keys, Some))
            .collect();
        [
            Vec::from_iter(modified.then_some(plain)),
            Vec::from_iter(sliced.then_some(unsliced)),
            Vec::from_iter(self.distinct.then(|| Self {
                distinct: false,
                ..self.clone()
            })),
            varied(self, self.pattern.simpler(), |select| &mut select.pattern),
            varied(self, self.order.simpler(), |select| &mut select.order),
            varied(self, self.having.simpler(), |select| &mut select.having),
            varied(self, self.projection.simpler(), |select| {
                &mut select.projection
            }),
            varied(self, keys, |select| &mut select.group_by),
        ]
        .concat()
        .into_iter()
        // The text of this would have no groups.
        .filter(|select| select.group_by.is_none() || !select.projection.is_empty())
        .collect()
    }
}

impl Shrink for Column {
    fn simpler(&self) -> Vec<Self> {
        let expressions = self
            .expression
            .iter()
            .flat_map(|expression| each(expression, Some));
        varied(self, expressions.collect(), |column| &mut column.expression)
    }
}

impl Shrink for OrderKey {
    fn simpler(&self) -> Vec<Self> {
        varied(self, self.expression.simpler(), |key| &mut key.expression)
    }
}

impl Shrink for Group {
    fn simpler(&self) -> Vec<Self> {
        let elements = &self.0;
        let mut variants = shorter(elements);
        for (at, element) in elements.iter().enumerate() {
            for inner in element.groups() {
                variants.push([&elements[..at], &inner.0, &elements[at + 1..]].concat());
            }
        }
        variants.extend(with_simpler_item(elements));
        variants.into_iter().map(Self).collect()
    }
}

impl Element {
    fn groups(&self) -> Vec<&Group> {
        match self {
            Self::Group(group)
            | Self::Optional(group)
            | Self::Minus(group)
            | Self::Lateral(group)
            | Self::Graph(_, group)
            | Self::Filter(Expression::Exists { pattern: group, .. }) => vec![group],
            Self::Union(branches) => branches.iter().collect(),
            Self::Select(select) => vec![&select.pattern],
            _ => Vec::new(),
        }
    }
}

impl Shrink for Element {
    fn simpler(&self) -> Vec<Self> {
        match self {
            Self::Triple(_) => Vec::new(),
            Self::Path(from, path, to) => {
                each(path, |path| Self::Path(from.clone(), path, to.clone()))
            }
            Self::Group(group) => each(group, Self::Group),
            Self::Union(branches) if branches.len() == 1 => vec![Self::Group(branches[0].clone())],
            Self::Union(branches) => each(branches, Self::Union),
            Self::Optional(group) => each(group, Self::Optional),
            Self::Minus(group) => each(group, Self::Minus),
            Self::Lateral(group) => each(group, Self::Lateral),
            Self::Graph(name, group) => each(group, |group| Self::Graph(name.clone(), group)),
            Self::Filter(condition) => each(condition, Self::Filter),
            Self::Bind(expression, variable) => {
                each(expression, |expression| Self::Bind(expression, *variable))
            }
            Self::Values(variables, rows) => shorter(rows)
                .into_iter()
                .map(|rows| Self::Values(variables.clone(), rows))
                .collect(),
            Self::Select(select) => each(select, Self::Select),
        }
    }
}

impl Shrink for Path {
    fn simpler(&self) -> Vec<Self> {
        let unary = |path: &Self, rebuild: fn(Box<Self>) -> Self| {
            [
                vec![path.clone()],
                each(path, |path| rebuild(Box::new(path))),
            ]
            .concat()
        };
        let binary = |first: &Self, second: &Self, rebuild: fn(Box<Self>, Box<Self>) -> Self| {
            let pair = |first, second| rebuild(Box::new(first), Box::new(second));
            [
                vec![first.clone(), second.clone()],
                each(first, |first| pair(first, second.clone())),
                each(second, |second| pair(first.clone(), second)),
            ]
            .concat()
        };
        match self {
            Self::Link(_) | Self::Negated(..) => Vec::new(),
            Self::Inverse(path) => unary(path, Self::Inverse),
            Self::ZeroOrOne(path) => unary(path, Self::ZeroOrOne),
            Self::ZeroOrMore(path) => unary(path, Self::ZeroOrMore),
            Self::OneOrMore(path) => unary(path, Self::OneOrMore),
            Self::Sequence(first, second) => binary(first, second, Self::Sequence),
            Self::Alternative(first, second) => binary(first, second, Self::Alternative),
        }
    }
}

impl Shrink for Expression {
    fn simpler(&self) -> Vec<Self> {
        match self {
            Self::Constant(_) | Self::Variable(_) | Self::Bound(_) => Vec::new(),
            Self::Infix(operator, left, right) => [
                vec![(**left).clone(), (**right).clone()],
                each(left, |left| Self::Infix(operator, left, right.clone())),
                each(right, |right| Self::Infix(operator, left.clone(), right)),
            ]
            .concat(),
            Self::Call(name, arguments) => {
                let calls = with_simpler_item(arguments)
                    .into_iter()
                    .map(|arguments| Self::Call(name, arguments));
                arguments.iter().cloned().chain(calls).collect()
            }
            &Self::In {
                negated,
                ref needle,
                ref list,
            } => [
                vec![(**needle).clone()],
                each(list, |list| Self::In {
                    negated,
                    needle: needle.clone(),
                    list,
                }),
                each(needle, |needle| Self::In {
                    negated,
                    needle,
                    list: list.clone(),
                }),
            ]
            .concat(),
            &Self::Exists {
                negated,
                ref pattern,
            } => each(pattern, |pattern| Self::Exists { negated, pattern }),
            &Self::Aggregate {
                name,
                distinct,
                ref argument,
            } => {
                let arguments = argument.iter().flat_map(Shrink::simpler);
                arguments
                    .map(|argument| Self::Aggregate {
                        name,
                        distinct,
                        argument: Some(argument),
                    })
                    .collect()
            }
        }
    }
}

impl Shrink for Operation {
    fn simpler(&self) -> Vec<Self> {
        match self {
            Self::InsertData(quads) => shorter(quads).into_iter().map(Self::InsertData).collect(),
            Self::DeleteData(quads) => shorter(quads).into_iter().map(Self::DeleteData).collect(),
            Self::DeleteWhere(quads) => shorter(quads).into_iter().map(Self::DeleteWhere).collect(),
            Self::Modify(modify) => each(modify, Self::Modify),
            _ => Vec::new(),
        }
    }
}

impl Shrink for Modify {
    fn simpler(&self) -> Vec<Self> {
        [
            Vec::from_iter(self.with.is_some().then(|| Self {
                with: None,
                ..self.clone()
            })),
            varied(self, shorter(&self.using), |modify| &mut modify.using),
            varied(self, shorter(&self.delete), |modify| &mut modify.delete),
            varied(self, shorter(&self.insert), |modify| &mut modify.insert),
            varied(self, self.pattern.simpler(), |modify| &mut modify.pattern),
        ]
        .concat()
    }
}
