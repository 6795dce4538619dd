//! Arithmetic. Integers and decimals of known size use SQL's own operators, since they cannot overflow.

use quadrille_model::{Kind, TermRow};
use quadrille_syntax::algebra::Operator;

use super::{Form, Value};
use crate::sql::{Expr, Type, call, coalesce};

/// Far below the limits of `numeric` and of `float8`.
const MOST_BITS: u32 = 512;
/// For the 20 digits that a quotient may have beyond those of its operands.
const QUOTIENT_BITS: u32 = 67;

/// A value as a number, where that is cheap to get at. Elsewhere the SQL is NULL.
#[derive(Clone, Debug)]
pub(crate) struct Shortcut {
    /// Where it is an integer, as `bigint` or `numeric`. `None` if it never is.
    pub(super) integer: Option<Expr>,
    /// Where it is that or a decimal, as `numeric`.
    pub(super) exact: Expr,
    /// Bounds the digits on either side of the point.
    bits: u32,
}

impl Shortcut {
    pub(super) fn of(value: &Value) -> Option<Self> {
        if let Some(integer) = Self::of_integer(value) {
            return integer.exact.is_short().then_some(integer);
        }
        match &value.form {
            Form::Id => value.atomic_id().map(|id| Self {
                integer: Some(call("inline_integer", [id.clone()])),
                exact: call("inline_exact", [id.clone()]),
                bits: Form::INLINE_BITS,
            }),
            Form::Constant(constant) => {
                let row = TermRow::of(constant.term()?.as_ref());
                let digits = row.exact.filter(|_| row.kind == Kind::Decimal)?;
                let bits = u32::try_from(4 * digits.as_str().len()).ok()?;
                Some(Self {
                    integer: None,
                    exact: read(digits.as_str(), Type::Numeric),
                    bits: bits.max(Form::INLINE_BITS),
                })
            }
            Form::Term { shortcut } => shortcut.clone(),
            _ => None,
        }
        .filter(|shortcut| shortcut.bits <= MOST_BITS)
    }

    fn of_integer(value: &Value) -> Option<Self> {
        let (integer, bits) = value.exact_integer()?;
        (bits <= MOST_BITS).then(|| Self {
            exact: integer.clone().cast(Type::Numeric),
            integer: Some(integer),
            bits,
        })
    }

    fn apply(operator: Operator, left: Self, right: Self) -> Option<Self> {
        let (sum, product) = (left.bits.max(right.bits) + 1, left.bits + right.bits);
        let (symbol, bits) = match operator {
            Operator::Add => (Some("+"), sum),
            Operator::Subtract => (Some("-"), sum),
            Operator::Multiply => (Some("*"), product),
            Operator::Divide => (None, product + QUOTIENT_BITS),
        };
        let widened = |integer: Expr| match bits {
            ..=62 => integer,
            _ => integer.cast(Type::Numeric),
        };
        let integers = left.integer.zip(right.integer).zip(symbol);
        (bits <= MOST_BITS).then(|| Self {
            integer: integers.map(|((a, b), symbol)| widened(a).infix(symbol, b)),
            exact: match symbol {
                Some(symbol) => left.exact.infix(symbol, right.exact),
                None => call("quotient", [left.exact, right.exact]),
            },
            bits,
        })
    }

    /// The term, which `general` gives wherever the shortcut does not.
    pub(super) fn term_or(&self, general: Expr) -> Expr {
        let integer = (self.integer.clone()).map(|integer| call("integer_term", [integer]));
        let decimal = call("decimal_term", [self.exact.clone()]);
        coalesce(integer.into_iter().chain([decimal, general]))
    }
}

pub(super) fn arithmetic(operator: Operator, left: &Value, right: &Value) -> Value {
    let on = |of: fn(&Value) -> Option<Shortcut>| Shortcut::apply(operator, of(left)?, of(right)?);
    if let Some(Shortcut {
        integer: Some(sql),
        bits,
        ..
    }) = on(Shortcut::of_integer)
    {
        return Value::integer(sql, bits).certain_if(left.certain && right.certain);
    }
    let function = match operator {
        Operator::Add => "add",
        Operator::Subtract => "subtract",
        Operator::Multiply => "multiply",
        Operator::Divide => "divide",
    };
    let shortcut = on(Shortcut::of);
    let operand = if shortcut.is_some() {
        Value::to_general_term
    } else {
        Value::to_term
    };
    Value {
        form: Form::Term { shortcut },
        ..Value::typed(call(function, [left, right].map(operand)))
    }
}

/// A constant's digits as a number, converted once for the statement.
pub(super) fn read(digits: &str, as_type: Type) -> Expr {
    Expr::text(digits).cast(as_type).once()
}

/// A number of any type as `float8`.
pub(super) fn float(value: &Value) -> Expr {
    match value.exact_integer().filter(|(_, bits)| *bits <= MOST_BITS) {
        Some((integer, _)) => integer.cast(Type::Float),
        None => value.to_term().field("approx"),
    }
}
