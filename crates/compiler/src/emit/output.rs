//! The outermost SELECT, where ids at last become terms.

use quadrille_model::Tag;

use super::relation::Relation;
use super::templates::{Cell, ID_COLUMNS, Instances, TERM_COLUMNS, instantiate};
use crate::Column;
use crate::expression::{Form, Kinds, Value, stored};
use crate::plan::Output;
use crate::sql::{Alias, Distinct, Expr, Join, Select, Type, call, coalesce};

/// The arguments of `quadrille.sent_text`.
const PARTS: [&str; 3] = ["language", "datatype", "lexical"];

pub(super) fn output(relation: Relation, output: &Output) -> (Select, Vec<Column>) {
    match output {
        Output::Solutions(variables) => {
            let fields: Vec<_> = variables
                .iter()
                .map(|variable| value_fields(&relation.value(*variable)))
                .collect();
            lay_out(relation.into_select(), fields)
        }
        Output::Existence => (
            Select::of([Expr::boolean(true)]).filter(relation.into_select().fenced().exists()),
            Vec::new(),
        ),
        Output::Triples {
            templates,
            may_repeat,
        } => {
            let Instances {
                relation,
                cells: [_, triple @ ..],
                ..
            } = instantiate(relation, templates);
            let (select, triple) = if *may_repeat {
                distinct(relation, triple)
            } else {
                (relation.into_select(), triple)
            };
            lay_out(select, triple.into_iter().map(cell_fields))
        }
        Output::Changes(templates) => {
            let Instances {
                relation,
                adds,
                cells,
            } = instantiate(relation, templates);
            let mut select = relation.into_select().column(adds, "inserts");
            for (cell, name) in cells.iter().zip(ID_COLUMNS) {
                select = select.column(cell.id.clone(), name);
            }
            for (cell, name) in cells.into_iter().zip(TERM_COLUMNS) {
                select = select.column(cell.term.unwrap_or_else(|| Expr::null(Type::Term)), name);
            }
            (select, Vec::new())
        }
    }
}

/// One term as it is sent. See [`Column`].
#[derive(Default)]
struct Fields {
    id: Option<Expr>,
    text: Option<Expr>,
    tag: Option<Tag>,
}

fn lay_out(mut select: Select, terms: impl IntoIterator<Item = Fields>) -> (Select, Vec<Column>) {
    let mut place = |field: Option<Expr>| {
        select.columns.push((field?, None));
        Some(select.columns.len() - 1)
    };
    let columns = terms
        .into_iter()
        .map(|fields| Column {
            id: place(fields.id),
            text: place(fields.text),
            tag: fields.tag,
        })
        .collect();
    (select, columns)
}

fn value_fields(value: &Value) -> Fields {
    if value.is_never_bound() {
        return Fields::default();
    }
    let value = value.settled();
    let text_of = |tag| Fields {
        id: None,
        text: Some(value.sql.clone()),
        tag: Some(tag),
    };
    match value.form {
        Form::Iri => text_of(Tag::Iri),
        Form::String => text_of(Tag::String),
        Form::Id => cell_fields(Cell {
            id: value.sql,
            term: None,
            kinds: value.kinds,
        }),
        _ if value.has_id() => Fields {
            id: Some(value.to_id()),
            ..Fields::default()
        },
        _ => term_fields(&value.to_term()),
    }
}

fn term_fields(term: &Expr) -> Fields {
    Fields {
        id: Some(call("sent_id", [term.clone()])),
        text: Some(call(
            "sent_text",
            PARTS.map(|part| term.clone().field(part)),
        )),
        tag: None,
    }
}

fn cell_fields(Cell { id, term, kinds }: Cell) -> Fields {
    let mut text = stored(&id, |terms| {
        match kinds.within(Kinds::RESOURCE.or(Kinds::STRING)) {
            true => Select::of([terms.column("lexical")]),
            false => Select::of([call("sent_text", PARTS.map(|part| terms.column(part)))]),
        }
    });
    if kinds.meets(Kinds::TYPED) {
        text = text.when(call("is_inline", [id.clone()]).negated());
    }
    let whole = term.as_ref().map(term_fields).unwrap_or_default();
    let text = Some(coalesce(whole.text.into_iter().chain([text])));
    match kinds {
        Kinds::IRI => Fields {
            id: None,
            text,
            tag: Some(Tag::Iri),
        },
        _ => Fields {
            id: Some(coalesce([id].into_iter().chain(whole.id))),
            text,
            tag: None,
        },
    }
}

fn distinct(relation: Relation, mut triple: [Cell; 3]) -> (Select, [Cell; 3]) {
    let (alias, mut rows) = (
        Alias::new('d'),
        Select {
            distinct: Distinct::Rows,
            ..relation.into_select()
        },
    );
    for (position, cell) in (1..).zip(&mut triple) {
        let columns = [
            (Some(&mut cell.id), ID_COLUMNS[position]),
            (cell.term.as_mut(), TERM_COLUMNS[position]),
        ];
        for (expr, name) in columns
            .into_iter()
            .filter_map(|(expr, name)| Some((expr?, name)))
        {
            rows = rows.column(std::mem::replace(expr, alias.column(name)), name);
        }
    }
    (
        Select::default().join(Join::subquery(rows.fenced(), &alias)),
        triple,
    )
}
