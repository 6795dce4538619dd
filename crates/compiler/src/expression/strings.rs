//! The rules that string functions share: which languages go together, and which one a result has.

use super::{Form, Kinds, Value};
use crate::sql::{Expr, call, case, disjunction};

/// Lets `body` read both the text and the language of each value, once each.
fn with_parts(values: &[Value], body: impl FnOnce(&[Value]) -> Value) -> Value {
    let read_twice = |value: &Value| {
        !value.is_atomic()
            && value.kinds.meets(Kinds::LANG_STRING)
            && !matches!(value.form, Form::Tagged { .. })
    };
    Value::all_shared(values.to_vec(), read_twice, body)
}

/// Changes the text of a string and keeps its language.
pub(super) fn map_text(string: &Value, change: impl FnOnce(Expr) -> Expr) -> Value {
    with_parts(std::slice::from_ref(string), |values| {
        Value::text(change(values[0].lexical(Kinds::TEXT)), values[0].language())
    })
}

/// The texts in a row, if each value is one of `kinds`.
pub(super) fn joined(parts: &[Value], kinds: Kinds) -> Expr {
    Expr::chain("||", parts.iter().map(|part| part.lexical(kinds)))
        .unwrap_or_else(|| Expr::text(""))
}

pub(super) fn concat(parts: &[Value]) -> Value {
    if parts.is_empty()
        || parts
            .iter()
            .any(|part| !part.kinds.meets(Kinds::LANG_STRING))
    {
        return Value::string(joined(parts, Kinds::TEXT));
    }
    with_parts(parts, |parts| {
        let languages = Expr::array(parts.iter().filter_map(Value::language));
        Value::text(
            joined(parts, Kinds::TEXT),
            Some(call("common_language", [languages])),
        )
    })
}

/// Gives `body` the string and the text to look for, which is NULL unless their languages go together.
fn with_needle(string: &Value, needle: &Value, body: impl FnOnce(&Value, Expr) -> Value) -> Value {
    if !needle.kinds.meets(Kinds::LANG_STRING) {
        return body(string, needle.lexical(Kinds::STRING));
    }
    Value::all_shared(
        vec![string.clone(), needle.clone()],
        |value| !value.is_atomic(),
        |values| {
            let (string, needle) = (&values[0], &values[1]);
            let same_language = string
                .language()
                .zip(needle.language())
                .map(|(a, b)| a.equals(b));
            let compatible = disjunction(
                [needle.is_one_of(Kinds::STRING)]
                    .into_iter()
                    .chain(same_language),
            );
            body(string, needle.lexical(Kinds::TEXT).when(compatible))
        },
    )
}

/// STRSTARTS, STRENDS or CONTAINS.
pub(super) fn search(function: &'static str, string: &Value, needle: &Value) -> Value {
    with_needle(string, needle, |string, needle| {
        Value::boolean(call(function, [string.lexical(Kinds::TEXT), needle]))
    })
}

/// STRBEFORE or STRAFTER. If the needle is not found, the result is empty and has no language.
pub(super) fn cut(function: &'static str, string: &Value, needle: &Value) -> Value {
    let around = |parts: &[Value]| {
        let operands = [parts[0].sql.clone(), parts[1].sql.clone()];
        let found = call("contains", operands.clone());
        let text = case(
            [
                (found.clone(), call(function, operands)),
                (found.clone().negated(), Expr::word("''")),
            ],
            None,
        );
        Value::text(
            text,
            parts
                .get(2)
                .map(|language| language.sql.clone().when(found)),
        )
    };
    with_needle(string, needle, |string, needle| {
        with_parts(std::slice::from_ref(string), |values| {
            let parts = [
                Some(values[0].lexical(Kinds::TEXT)),
                Some(needle),
                values[0].language(),
            ];
            Value::all_shared(
                parts.into_iter().flatten().map(Value::string).collect(),
                |part| !part.is_atomic(),
                around,
            )
        })
    })
}

/// A pattern with its flags and perhaps a replacement, prepared once if they are constants.
pub(super) fn prepared(function: &'static str, operands: &[Value], arity: usize) -> Expr {
    let no_flags = (operands.len() < arity).then(|| Expr::word("''"));
    let prepared = call(
        function,
        operands
            .iter()
            .map(|operand| operand.lexical(Kinds::STRING))
            .chain(no_flags),
    );
    if operands.iter().all(Value::is_static) {
        prepared.once()
    } else {
        prepared
    }
}
