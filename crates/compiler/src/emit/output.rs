//! The outermost SELECT, where ids at last become terms.

use quadrille_model::Tag;
use quadrille_syntax::algebra::Variable;

use super::Outside;
use super::relation::Relation;
use super::row_hint::seemingly_repeated;
use super::templates::{Cell, ID_COLUMNS, Instances, TERM_COLUMNS, instantiate};
use crate::Column;
use crate::expression::{Form, Kinds, SENT_PARTS, Value, is_stored, sent_text, stored_text};
use crate::plan::{Output, Root};
use crate::sql::{Alias, Distinct, Expr, Join, Select, Type, call, coalesce};

pub(super) fn output(mut relation: Relation, root: &Root) -> (Select, Vec<Column>) {
    let mut decoder = Decoder {
        remembers: root.output.counts() && root.plan.has_many_rows(),
        lookups: Vec::new(),
    };
    if decoder.remembers {
        if root.is_parallel {
            // The hint adds a condition from outside, which no worker could test.
            relation = relation
                .project(Outside::default().bypass())
                .into_relation();
        }
        relation = seemingly_repeated(relation);
    }
    match &root.output {
        Output::Solutions(variables) => {
            let fields = |variable: &Variable| {
                let value = relation.value(*variable);
                let text = root.texts.iter().find(|(id, _)| id == variable);
                match text.map(|&(_, text)| relation.value(text)) {
                    Some(text) if !text.is_never_bound() => {
                        Fields::new(value.to_id(), text.sql, value.kinds)
                    }
                    _ => decoder.value_fields(&value),
                }
            };
            let fields = variables.iter().map(fields).collect();
            decoder.lay_out(relation.into_select(), fields)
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
                relation, cells, ..
            } = instantiate(relation, templates);
            let has_graphs = templates.iter().any(|template| template.graph.is_some());
            let mut cells = Vec::from_iter(cells.into_iter().enumerate());
            // The graph comes last, if at all.
            cells.rotate_left(1);
            cells.truncate(if has_graphs { 4 } else { 3 });
            let select = match *may_repeat {
                true => distinct(relation, &mut cells),
                false => relation.into_select(),
            };
            let fields =
                Vec::from_iter(cells.into_iter().map(|(_, cell)| decoder.cell_fields(cell)));
            decoder.lay_out(select, fields)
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

impl Fields {
    fn new(id: Expr, text: Expr, kinds: Kinds) -> Self {
        let tag = (kinds == Kinds::IRI).then_some(Tag::Iri);
        Self {
            id: tag.is_none().then_some(id),
            text: Some(text),
            tag,
        }
    }
}

struct Decoder {
    /// Whether terms are read by joins, whose results PostgreSQL can cache, instead of by subqueries.
    remembers: bool,
    lookups: Vec<Join>,
}

impl Decoder {
    fn lay_out(self, mut select: Select, terms: Vec<Fields>) -> (Select, Vec<Column>) {
        select.from.extend(self.lookups);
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

    fn value_fields(&mut self, value: &Value) -> Fields {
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
            Form::Id => self.cell_fields(Cell {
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

    fn cell_fields(&mut self, Cell { id, term, kinds }: Cell) -> Fields {
        let text = self.stored_text(&id, kinds);
        let whole = term.as_ref().map(term_fields).unwrap_or_default();
        let text = coalesce(whole.text.into_iter().chain([text]));
        Fields::new(coalesce([id].into_iter().chain(whole.id)), text, kinds)
    }

    fn stored_text(&mut self, id: &Expr, kinds: Kinds) -> Expr {
        if !(self.remembers && id.is_column()) {
            return stored_text(id, kinds);
        }
        let (terms, found) = (Alias::new('t'), Alias::new('t'));
        let mut lookup = Select::default()
            .column(sent_text(&terms, kinds), "sent")
            .table("terms", &terms)
            .filter(terms.column("id").equals(id.clone()));
        lookup.conditions.extend(is_stored(id, kinds));
        self.lookups.push(Join {
            outer: true,
            ..Join::subquery(lookup.fenced(), &found).lateral()
        });
        found.column("sent")
    }
}

fn term_fields(term: &Expr) -> Fields {
    Fields {
        id: Some(call("sent_id", [term.clone()])),
        text: Some(call(
            "sent_text",
            SENT_PARTS.map(|part| term.clone().field(part)),
        )),
        tag: None,
    }
}

/// Each cell comes with its position in a quad, and is changed to read the distinct rows.
fn distinct(relation: Relation, cells: &mut [(usize, Cell)]) -> Select {
    let (alias, mut rows) = (
        Alias::new('d'),
        Select {
            distinct: Distinct::Rows,
            ..relation.into_select()
        },
    );
    for &mut (position, ref mut cell) in cells {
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
    Select::default().join(Join::subquery(rows.fenced(), &alias))
}
