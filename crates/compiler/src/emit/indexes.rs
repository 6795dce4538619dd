//! How a condition is written so that PostgreSQL uses one index for it, and no other.
//!
//! An index on an expression serves only conditions on that same expression. So each index by graph
//! has spellings of its own for its columns, and `column + 0` is the spelling that no index has.
//! `quadrille.partition_indexes` defines them.

use crate::plan::{Access, Index};
use crate::sql::Expr;

pub(super) const COLUMNS: [&str; 3] = ["s", "p", "o"];

/// A column as an index can use it, or as none can.
pub(super) fn searched_if(searched: bool, column: Expr) -> Expr {
    if searched { column } else { spelt("+", column) }
}

fn spelt(operator: &'static str, column: Expr) -> Expr {
    column.infix(operator, Expr::integer(0))
}

#[derive(Clone, Copy)]
pub(super) struct IndexKeys {
    pub(super) index: Index,
    pub(super) by_graph: bool,
}

impl IndexKeys {
    /// In a partition of several graphs.
    pub(super) fn of(access: &Access) -> Self {
        Self {
            index: access.index,
            by_graph: access.by_graph,
        }
    }

    /// The positions in the order in which this index returns them.
    pub(super) fn order(self) -> [usize; 3] {
        match self.index {
            Index::Subject => [0, 1, 2],
            Index::Predicate => [1, 2, 0],
            Index::Object => [2, 0, 1],
        }
    }

    /// The positions that the index holds.
    pub(super) fn held(self) -> impl Iterator<Item = usize> {
        self.order()
            .into_iter()
            .take(match (self.index, self.by_graph) {
                (Index::Object, _) => 1,
                (Index::Predicate, true) => 2,
                _ => 3,
            })
    }

    /// Whether the copies of a triple in several graphs are neighbours in the index.
    pub(super) fn orders_triples(self) -> bool {
        !self.by_graph && self.index != Index::Object
    }

    /// The column at a position, as the index has it.
    pub(super) fn term(self, position: usize, column: Expr) -> Expr {
        match (self.by_graph, self.index, position) {
            (true, Index::Subject, _) | (true, Index::Predicate, 2) => spelt("|", column),
            _ => column,
        }
    }

    pub(super) fn graph(self, column: Expr) -> Expr {
        match (self.by_graph, self.index) {
            (false, _) => searched_if(false, column),
            (true, Index::Subject) => spelt("#", column),
            (true, Index::Predicate) => column,
            (true, Index::Object) => spelt("|", column),
        }
    }
}
