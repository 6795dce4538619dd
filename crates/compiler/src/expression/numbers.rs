//! Arithmetic. Integers of known magnitude use SQL's own operators, since they cannot overflow.

use quadrille_syntax::algebra::Operator;

use super::{Form, Value};
use crate::sql::{Expr, Type, call};

/// Far below the limits of `numeric` and of `float8`.
const MOST_BITS: u32 = 512;

pub(super) fn arithmetic(operator: Operator, left: &Value, right: &Value) -> Value {
    if let Some((sql, bits)) = on_integers(operator, left.exact_integer(), right.exact_integer()) {
        return Value::integer(sql, bits).certain_if(left.certain && right.certain);
    }
    let function = match operator {
        Operator::Add => "add",
        Operator::Subtract => "subtract",
        Operator::Multiply => "multiply",
        Operator::Divide => "divide",
    };
    Value {
        form: Form::Term {
            shortcut: on_integers(operator, left.integer_shortcut(), right.integer_shortcut()),
        },
        ..Value::typed(call(function, [left.to_term(), right.to_term()]))
    }
}

fn on_integers(
    operator: Operator,
    left: Option<(Expr, u32)>,
    right: Option<(Expr, u32)>,
) -> Option<(Expr, u32)> {
    let ((left, left_bits), (right, right_bits)) = (left?, right?);
    let (symbol, bits) = match operator {
        Operator::Add => ("+", left_bits.max(right_bits) + 1),
        Operator::Subtract => ("-", left_bits.max(right_bits) + 1),
        Operator::Multiply => ("*", left_bits + right_bits),
        Operator::Divide => return None,
    };
    let left = if bits > 62 {
        left.cast(Type::Numeric)
    } else {
        left
    };
    (bits <= MOST_BITS).then(|| (left.infix(symbol, right), bits))
}

/// A number of any type as `float8`.
pub(super) fn float(value: &Value) -> Expr {
    match value.exact_integer().filter(|(_, bits)| *bits <= MOST_BITS) {
        Some((integer, _)) => integer.cast(Type::Float),
        None => value.to_term().field("approx"),
    }
}
