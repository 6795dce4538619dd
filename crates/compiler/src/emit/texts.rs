//! Reads the dictionary by a join, for the expressions of a parallel statement. PostgreSQL gives its workers no subquery
//! that is evaluated for each row.

use super::Emitter;
use super::relation::Relation;
use crate::expression::{Form, is_stored};
use crate::plan::VariableSet;
use crate::sql::{Alias, Expr, Join, Source};

impl Emitter {
    /// Expressions in the same SELECT will then find the texts of these variables at hand.
    pub(super) fn join_texts(
        &self,
        relation: &mut Relation,
        variables: impl FnOnce() -> VariableSet,
    ) {
        if !self.is_parallel || relation.from.is_empty() {
            return;
        }
        let variables = variables();
        for (variable, value) in &mut relation.bindings {
            let id = value.sql.clone();
            let is_plain_id =
                matches!(value.form, Form::Id) && id.is_column() && id.joined_row().is_none();
            if !(is_plain_id && variables.contains(*variable)) {
                continue;
            }
            let row = Alias::new('t');
            let key = is_stored(&id, value.kinds)
                .into_iter()
                .fold(id.clone(), Expr::when);
            relation.from.push(Join {
                outer: true,
                on: vec![row.column("id").equals(key)],
                ..Join::new(Source::Table("terms"), &row)
            });
            value.sql = id.joined_to(&row);
        }
    }
}
