//! Projection, grouping and solution modifiers.

use std::collections::HashSet;

use spargebra::Query;
use spargebra::algebra::{
    AggregateExpression, Expression as Parsed, Function as ParsedFunction, GraphPattern,
    OrderExpression,
};
use spargebra::term as parsed;

use super::pattern::Scoped;
use super::{Lowering, Scope, token};
use crate::algebra::{Aggregate, OrderKey, Pattern, Select, SetFunction, Variable};
use crate::error::Result;
use crate::tokens::Kind;
use crate::{SyntaxError, functions};

/// One member of a SELECT clause, with its expression if it has one.
type Item<'p> = (&'p parsed::Variable, Option<&'p Parsed>);

impl Lowering<'_, '_> {
    pub(crate) fn query(&mut self, query: &Query) -> Result<Select> {
        let Query::Select { pattern, .. } = query else {
            unreachable!("the skeleton of every pattern is a SELECT");
        };
        Ok(self.select(pattern)?.0)
    }

    /// spargebra stacks a SELECT's nodes in this order, with one `Extend` per member on top.
    pub(super) fn select(&mut self, mut node: &GraphPattern) -> Result<(Select, Scope)> {
        let (mut offset, mut limit, mut distinct) = (0, None, false);
        if let GraphPattern::Slice {
            inner,
            start,
            length,
        } = node
        {
            (node, offset, limit) = (inner, *start as u64, length.map(|length| length as u64));
        }
        if let GraphPattern::Distinct { inner } = node {
            (node, distinct) = (inner, true);
        }
        let GraphPattern::Project { inner, variables } = node else {
            unreachable!("every SELECT projects");
        };
        let (mut node, order) = match &**inner {
            GraphPattern::OrderBy { inner, expression } => (&**inner, &expression[..]),
            other => (other, &[][..]),
        };
        let mut items: Vec<Item<'_>> = Vec::new();
        while let GraphPattern::Extend {
            inner,
            variable,
            expression,
        } = node
            && items.len() < variables.len()
        {
            let computed = matches!(expression, Parsed::Coalesce(_));
            items.push((variable, computed.then_some(expression)));
            node = inner;
        }
        items.reverse();

        let computed = items.iter().filter(|(_, value)| value.is_some()).count();
        let (pattern, projection, scope) =
            self.descend(computed, |this| this.project(node, &items))?;
        let order = order.iter().map(|key| self.order_key(key));
        let select = Select {
            pattern,
            order: order.collect::<Result<_>>()?,
            projection,
            distinct,
            offset,
            limit,
        };
        Ok((select, scope))
    }

    fn project(
        &mut self,
        source: &GraphPattern,
        items: &[Item<'_>],
    ) -> Result<(Pattern, Vec<Variable>, Scope)> {
        let (mut pattern, mut scope) = self.pattern(source)?;
        let (mut projection, mut projected) = (Vec::new(), Scope::default());
        for (name, expression) in items {
            let at = token(name.as_str());
            if self.tokens.kind(at) != Kind::Variable {
                if scope.grouped && self.tokens.is(at, "*") {
                    let error = self.tokens.error(at, "a grouped SELECT cannot use `*`");
                    return Err(error.with_hint("List the keys and aggregates to return."));
                }
                scope.grouped = false;
                return Ok((pattern, scope.variables.keys().copied().collect(), scope));
            }
            let variable = self.variable_at(at);
            if let Some(expression) = expression {
                let expression = if scope.grouped {
                    self.grouped = Some(scope);
                    let expression = self.expression(expression)?;
                    scope = self.grouped.take().unwrap_or_default();
                    expression
                } else {
                    self.expression(expression)?
                };
                if projected.contains(variable) {
                    scope.add(variable, None);
                }
                pattern = Pattern::Extend {
                    inner: Box::new(pattern),
                    variable: self.assign(name, &mut scope)?,
                    expression,
                };
            } else if scope.grouped && !scope.contains(variable) {
                return Err(self.not_grouped(at));
            }
            if !projected.contains(variable) {
                projected.keep(&scope, variable);
                projection.push(variable);
            }
        }
        Ok((pattern, projection, projected))
    }

    pub(super) fn not_grouped(&self, at: usize) -> SyntaxError {
        let name = self.tokens.quoted(at);
        let detail = format!("{name} is neither in GROUP BY nor within an aggregate");
        let error = self.tokens.error(at, detail);
        error.with_hint("Add it to GROUP BY, or take one of its values with SAMPLE.")
    }

    fn order_key(&mut self, key: &OrderExpression) -> Result<OrderKey> {
        let (OrderExpression::Asc(expression) | OrderExpression::Desc(expression)) = key;
        Ok(OrderKey {
            expression: self.expression(expression)?,
            descending: matches!(key, OrderExpression::Desc(_)),
        })
    }

    pub(super) fn group(
        &mut self,
        inner: &GraphPattern,
        parsed_keys: &[parsed::Variable],
        parsed_aggregates: &[(parsed::Variable, AggregateExpression)],
    ) -> Result<Scoped> {
        let (inner, inner_scope) = self.boxed(inner)?;
        let mut scope = Scope {
            grouped: true,
            ..Scope::default()
        };
        let (mut keys, mut seen) = (Vec::new(), HashSet::new());
        for key in parsed_keys {
            let (key, token) = self.variable(key);
            if token.is_some() {
                scope.keep(&inner_scope, key);
            }
            if seen.insert(key) {
                keys.push(key);
            }
        }
        let mut aggregates: Vec<(Variable, Aggregate)> = Vec::new();
        for (name, aggregate) in parsed_aggregates {
            let aggregate = self.aggregate(aggregate)?;
            match aggregates.iter().find(|(_, known)| *known == aggregate) {
                Some((same, _)) => drop(self.unnamed.insert(name.as_str().into(), *same)),
                None => aggregates.push((self.unnamed_variable(name.as_str()), aggregate)),
            }
        }
        let group = Pattern::Group {
            inner,
            keys,
            aggregates,
        };
        Ok((group, scope))
    }

    fn aggregate(&mut self, aggregate: &AggregateExpression) -> Result<Aggregate> {
        let AggregateExpression::FunctionCall {
            expr: Parsed::FunctionCall(ParsedFunction::Custom(name), arguments),
            ..
        } = aggregate
        else {
            unreachable!("the skeleton writes each aggregate as a SAMPLE of a call");
        };
        let at = token(name.as_str());
        let distinct = self.tokens.is(at + 2, "DISTINCT");
        let function = functions::set_function(self.tokens.text(at));
        let (Some(mut function), Some(argument)) = (function, arguments.first()) else {
            return Ok(Aggregate::CountSolutions { distinct });
        };
        if let Some(Parsed::Literal(separator)) = arguments.get(1) {
            let separator = self.terms.string(token(separator.value()))?;
            function = SetFunction::GroupConcat { separator };
        }
        Ok(Aggregate::Apply {
            function,
            distinct,
            argument: self.expression(argument)?,
        })
    }
}
