//! Reading the dictionary.

use super::Kinds;
use crate::sql::{Alias, Expr, Name, Select, Type, builtin, call, conjunction};

/// The arguments of `quadrille.sent_text`.
pub(crate) const SENT_PARTS: [&str; 3] = ["language", "datatype", "lexical"];

/// Something from the dictionary's row for `id`. `read` gives one column, and any conditions.
pub(crate) fn stored(id: &Expr, read: impl FnOnce(&Alias) -> Select) -> Expr {
    if let Some(row) = id.joined_row() {
        let Select {
            mut columns,
            conditions,
            ..
        } = read(row);
        let is_found = [row.column("id").present()].into_iter().chain(conditions);
        return columns.remove(0).0.when(conjunction(is_found));
    }
    let terms = Alias::new('t');
    let mut select = read(&terms).table("terms", &terms);
    select
        .conditions
        .insert(0, terms.column("id").equals(id.clone()));
    select.scalar()
}

/// Like [`stored`], but NULL without a look for any id that is not a typed literal's.
pub(super) fn if_typed_in_dictionary(id: &Expr, read: impl FnOnce(&Alias) -> Expr) -> Expr {
    stored(id, |terms| Select::of([read(terms)])).when(call("is_typed_in_dictionary", [id.clone()]))
}

/// The term in the dictionary's row for `id`. This is several times as fast as `quadrille.term`.
pub(super) fn stored_term(id: &Expr) -> Expr {
    stored(id, |terms| {
        let fields = ["kind", "lexical", "datatype", "language", "exact", "approx"];
        Select::of([builtin("ROW", fields.map(|it| terms.column(it))).cast(Type::Term)])
    })
}

/// The column of [`Alias::sought`] that holds the id of a deferred IRI.
pub(crate) fn sought_id(place: usize) -> Name {
    Name::Numbered("id", place as u32 + 1)
}

/// The text that is sent beside an id. NULL for an inline one.
pub(crate) fn stored_text(id: &Expr, kinds: Kinds) -> Expr {
    let text = stored(id, |terms| Select::of([sent_text(terms, kinds)]));
    is_stored(id, kinds).into_iter().fold(text, Expr::when)
}

pub(crate) fn sent_text(terms: &Alias, kinds: Kinds) -> Expr {
    match kinds.within(Kinds::RESOURCE.or(Kinds::STRING)) {
        true => terms.column("lexical"),
        false => call("sent_text", SENT_PARTS.map(|part| terms.column(part))),
    }
}

/// The test that an id is not inline, unless none of these kinds can be.
pub(crate) fn is_stored(id: &Expr, kinds: Kinds) -> Option<Expr> {
    (kinds.meets(Kinds::TYPED)).then(|| call("is_inline", [id.clone()]).negated())
}
