//! The compiler's result: SQL, its parameters, and how to read its rows.
//!
//! A term travels as an id and a text, in both directions. An inline id needs no text. Otherwise
//! only the id's tag counts, and the text is the lexical form, after the language or datatype and a
//! `>` if the tag has one.

use std::borrow::Cow;

use oxrdf::{LiteralRef, NamedNode, TermRef, Triple};
use quadrille_model::{Tag, TermHash, TermId, TermRow, escape_text, unescape_text};

use crate::steps::Steps;

#[derive(Clone, Debug)]
pub struct Statement {
    pub sql: String,
    /// They begin with [`Parameter::of_deferred`].
    pub parameters: Vec<Parameter>,
    /// One per projected variable, or subject, predicate and object.
    pub columns: Vec<Column>,
    /// Whether PostgreSQL should be allowed parallel workers. It is right without them too.
    pub is_parallel: bool,
    /// The plan that the SQL follows.
    pub steps: Option<Steps>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Parameter {
    BigInt(i64),
    Text(String),
    BigInts(Vec<Option<i64>>),
    Texts(Vec<Option<String>>),
    Hash(TermHash),
}

impl Parameter {
    /// The hash and the text of each [deferred](crate::Context::deferred) IRI.
    pub fn of_deferred(iris: &[NamedNode]) -> impl Iterator<Item = Self> {
        iris.iter().flat_map(|iri| {
            let text = escape_text(iri.as_str()).into_owned();
            [Self::Hash(TermHash::of(iri.into())), Self::Text(text)]
        })
    }
}

/// The types that a view's column can have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ColumnType {
    Text,
    BigInt,
    Numeric,
    Double,
    Boolean,
    Date,
    Timestamp,
}

impl ColumnType {
    pub const ALL: [Self; 7] = [
        Self::Text,
        Self::BigInt,
        Self::Numeric,
        Self::Double,
        Self::Boolean,
        Self::Date,
        Self::Timestamp,
    ];

    pub fn name(self) -> &'static str {
        self.spellings()[0]
    }

    pub fn named(name: &str) -> Option<Self> {
        let name = name.to_ascii_lowercase();
        (Self::ALL.into_iter()).find(|it| it.spellings().contains(&name.as_str()))
    }

    fn spellings(self) -> &'static [&'static str] {
        match self {
            Self::Text => &["text"],
            Self::BigInt => &["bigint", "int8"],
            Self::Numeric => &["numeric", "decimal"],
            Self::Double => &["double precision", "float8"],
            Self::Boolean => &["boolean", "bool"],
            Self::Date => &["date"],
            Self::Timestamp => &["timestamptz", "timestamp with time zone"],
        }
    }
}

/// Where one term lies in a row: an id (`bigint`), a text, or both. With neither it is unbound.
#[derive(Clone, Debug, Default)]
pub struct Column {
    pub id: Option<usize>,
    pub text: Option<usize>,
    /// The tag of a column that has no id.
    pub(crate) tag: Option<Tag>,
}

/// Holds what a decoded term cannot borrow from its row.
#[derive(Clone, Default)]
pub struct Scratch {
    text: String,
    triple: Option<Triple>,
}

impl Column {
    /// The term in this column, given the row's fields.
    pub fn decode<'a>(
        &self,
        id: Option<i64>,
        text: Option<&'a str>,
        scratch: &'a mut Scratch,
    ) -> Option<TermRef<'a>> {
        let Scratch {
            text: scratch,
            triple,
        } = scratch;
        let Some(text) = text else {
            scratch.clear();
            let datatype = TermId(id?).write_inline(scratch)?;
            return Some(LiteralRef::new_typed_literal(scratch, datatype).into());
        };
        let text = match unescape_text(text) {
            Cow::Borrowed(text) => text,
            Cow::Owned(text) => {
                *scratch = text;
                scratch
            }
        };
        let tag = self.tag.or(id.map(|id| TermId(id).tag()))?;
        let (qualifier, lexical) = tag.split_qualified(text)?;
        Some(tag.term(lexical, qualifier, triple))
    }
}

/// The id and text from which `quadrille.received_term` rebuilds a term.
pub(crate) fn encode(term: TermRef<'_>) -> (TermId, Option<String>) {
    if let Some(id) = TermId::inline(term) {
        return (id, None);
    }
    let row = TermRow::of(term);
    let text = match row.language.or(row.datatype) {
        Some(qualifier) => format!("{qualifier}>{}", row.lexical),
        None => row.lexical.into_owned(),
    };
    (TermId::new(Tag::of(term), 0), Some(text))
}
