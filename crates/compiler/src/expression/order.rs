//! ORDER BY's order as SQL sort keys: the kind of term, then its value or else its text.

use super::dictionary::if_typed_in_dictionary;
use super::{Form, Kinds, Value, stored};
use crate::sql::{Expr, Select, SortKey, Type, call, coalesce};

/// The value must be atomic.
pub(crate) fn sort_keys(value: &Value, descending: bool) -> impl Iterator<Item = SortKey> + use<> {
    let direction = if descending {
        " DESC NULLS LAST"
    } else {
        " NULLS FIRST"
    };
    keys(value)
        .into_iter()
        .map(move |expr| SortKey { expr, direction })
}

fn keys(value: &Value) -> Vec<Expr> {
    let sql = || value.sql.clone();
    // Equal values tie, so that the next key decides. Only a term without a value sorts by its text.
    let has_no_value = |exact: Expr, approx: Expr| exact.missing().infix("AND", approx.missing());
    match value.form {
        _ if !value.sql.is_column() => Vec::new(),
        Form::Unbound | Form::Constant(_) | Form::Boolean | Form::Integer { .. } => vec![sql()],
        Form::Iri | Form::String | Form::Tagged { .. } => vec![sql().by_code_point()],
        Form::Id if value.kinds == Kinds::IRI => vec![value.lexical(Kinds::IRI)],
        Form::Id if !value.kinds.meets(Kinds::TYPED) => {
            vec![call("tag_rank", [sql()]), value.lexical(Kinds::ANY)]
        }
        Form::Id => {
            let rank = stored(&sql(), |terms| {
                Select::of([call("sort_rank", [terms.column("kind")])])
            });
            let number = if_typed_in_dictionary(&sql(), |terms| {
                coalesce([
                    terms.column("exact"),
                    terms.column("approx").cast(Type::Text).cast(Type::Numeric),
                ])
            });
            let text = stored(&sql(), |terms| {
                Select::of([terms.column("lexical")])
                    .filter(has_no_value(terms.column("exact"), terms.column("approx")))
            });
            vec![
                coalesce([call("tag_rank", [sql()]), rank]),
                coalesce([call("inline_sort_number", [sql()]), number]),
                text.when(call("is_inline", [sql()]).negated()),
            ]
        }
        Form::Term { .. } => vec![
            call("sort_rank", [sql().field("kind")]),
            call("sort_number", [sql()]),
            sql()
                .field("lexical")
                .when(has_no_value(sql().field("exact"), sql().field("approx"))),
        ],
    }
}
