//! Hints at numbers of rows, which steer PostgreSQL to the method that the plan chose.
//!
//! Left to itself PostgreSQL expects one row from most joins of quads, so it would neither hash nor
//! cache. A hint is a branch of a UNION ALL that it expects rows from, and that yields none. The
//! numbers are small and fixed: hash tables grow as needed, while a large estimate would swamp the
//! differences in cost that decide each later choice.

use super::Outside;
use super::relation::{Relation, Subquery};
use crate::expression::{Form, Value};
use crate::sql::{Alias, Expr, Join, Query, Select, Source, call};

#[derive(Clone, Copy)]
pub(super) enum RowHint {
    /// For the side of a join that goes into the hash table.
    Few = 256,
    Many = 4096,
    /// For a right side that must stay out of the hash table, whatever hints lie within the left.
    Most = 32_768,
}

impl RowHint {
    pub(super) fn added_to(self, select: Select) -> Query {
        let rows = call("expected_rows", [Expr::integer(self as i64)]);
        let branch = Select::of(select.columns.iter().map(|_| Expr::word("NULL"))).join(Join::new(
            Source::Function(rows, Vec::new()),
            &Alias::new('n'),
        ));
        Query::union(true, [select, branch])
    }

    pub(super) fn of(self, subquery: Subquery) -> Relation {
        let query = self.added_to(subquery.select.fenced());
        Relation::of(query, &subquery.alias, subquery.bindings)
    }
}

/// The same solutions, which PostgreSQL now expects to come many times over. It will then remember
/// the results of the lateral lookups that follow.
pub(super) fn seemingly_repeated(relation: Relation) -> Relation {
    let once = Alias::new('n');
    let row = RowHint::Many.added_to(Select::default().column(Expr::integer(1), "once"));
    let mut solutions = relation.project(Outside::default().bypass());
    solutions
        .select
        .conditions
        .push(once.column("once").present());
    let mut relation = solutions.into_relation();
    relation.from[0].lateral = true;
    relation.from.insert(0, Join::subquery(row, &once));
    relation
}

/// A condition that every match of a hash join meets, and that PostgreSQL takes for rare. It would otherwise expect a
/// 200th of all pairs to match, and clear a table for that many in the next join.
pub(super) fn fewer_matches(left: &Relation, right: &Relation) -> Option<Expr> {
    let is_key =
        |value: &Value| value.certain && matches!(value.form, Form::Id) && value.sql.is_column();
    left.bindings.iter().find_map(|(variable, ours)| {
        let theirs = right
            .bindings
            .get(variable)
            .filter(|it| is_key(it) && !it.is(ours))?;
        let difference = ours.sql.clone().infix("-", theirs.sql.clone());
        is_key(ours).then(|| difference.equals(Expr::integer(0)))
    })
}

/// `column = id`, which PostgreSQL then takes for 200 times as rare. What it expects of a whole predicate would outweigh
/// the hints. The index drops the two bounds as redundant, so they cost nothing.
pub(super) fn seemingly_rare(column: Expr, id: Expr) -> [Expr; 3] {
    ["=", ">=", "<="].map(|operator| column.clone().infix(operator, id.clone()))
}
