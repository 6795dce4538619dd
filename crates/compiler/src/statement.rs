//! The compiler's result: SQL, its parameters, and how to read its rows.

use oxrdf::TermRef;

#[derive(Clone, Debug)]
pub struct Statement {
    pub sql: String,
    pub parameters: Vec<Parameter>,
    /// One per projected variable, or subject, predicate and object.
    pub columns: Vec<Column>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Parameter {
    BigInt(i64),
    Text(String),
    BigInts(Vec<Option<i64>>),
    Texts(Vec<Option<String>>),
}

/// Where one term lies in a row: an id (`bigint`), a text, or both.
#[derive(Clone, Debug)]
pub struct Column {
    pub id: Option<usize>,
    pub text: Option<usize>,
}

impl Column {
    /// The term in this column, given the row's fields. `scratch` holds text that has to be built.
    pub fn decode<'a>(
        &self,
        _id: Option<i64>,
        _text: Option<&'a str>,
        _scratch: &'a mut String,
    ) -> Option<TermRef<'a>> {
        todo!()
    }
}
