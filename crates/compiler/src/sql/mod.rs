//! SQL as a typed tree. Every piece of text in it is `&'static str` or a [`Collation`], so a user's
//! text can enter a statement only as a [`Parameter`].

mod build;
mod print;

use std::rc::Rc;

use quadrille_model::PartitionId;

pub(crate) use build::{Aggregate, builtin, call, case, coalesce, conjunction, disjunction};
pub(crate) use print::{print, print_template};

use crate::{Collation, Parameter};

/// Cheap to clone. Clones are the [same](Expr::is) expression.
#[derive(Clone, Debug)]
pub(crate) struct Expr(Rc<Node>);

#[derive(Debug)]
enum Node {
    Column(Alias, Name),
    /// A column of ids, and the FROM item beside it that has their rows of the dictionary.
    Joined(Expr, Alias),
    Parameter(Parameter),
    /// One of the parameters that [`Parameter::of_deferred`] gives, by its index.
    Deferred(usize),
    /// An argument of the live scope with this number.
    ScopeArgument(usize, ScopeArgument),
    Integer(i64),
    /// A keyword or literal of our own.
    Word(&'static str),
    Null(Type),
    Cast(Expr, Type),
    Field(Expr, &'static str),
    Call {
        ours: bool,
        function: &'static str,
        arguments: Vec<Expr>,
    },
    Aggregate(Aggregate),
    /// `row_number()` within the rows that agree on `partition`, in this order or that of arrival.
    RowNumber {
        partition: Vec<Expr>,
        order: Option<Expr>,
    },
    Collate(Expr, Collation),
    Prefix(&'static str, Expr),
    Postfix(Expr, &'static str),
    /// Two or more operands with one operator between them.
    Infix(&'static str, Vec<Expr>),
    EqualsAny(Expr, Expr),
    In(Expr, Query),
    Array(Vec<Expr>),
    Case {
        subject: Option<Expr>,
        branches: Vec<(Expr, Expr)>,
        otherwise: Option<Expr>,
    },
    /// A subquery after a keyword: nothing, `EXISTS` or `ARRAY`.
    Subquery(&'static str, Query),
    /// A subquery that reads no row, which PostgreSQL evaluates at most once.
    Once(Expr),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Type {
    BigInt,
    Boolean,
    Float,
    Matcher,
    Numeric,
    Replacer,
    Single,
    Text,
    Term,
}

/// What `quadrille.live_scope` works out for a view's statement, in its order.
#[derive(Clone, Copy, Debug)]
pub(crate) enum ScopeArgument {
    OnlyGraph,
    Graphs,
    Partitions,
    /// Those of several graphs.
    SharedPartitions,
    SinglePartitions,
}

impl ScopeArgument {
    const COUNT: usize = Self::SinglePartitions as usize + 1;
}

/// The name of a FROM item: a letter, which the printer follows with a number.
#[derive(Clone, Debug)]
pub(crate) struct Alias(Rc<char>);

/// The name of a column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Name {
    Fixed(&'static str),
    Numbered(&'static str, u32),
}

#[derive(Clone, Debug)]
pub(crate) enum Query {
    Select(Box<Select>),
    Union {
        all: bool,
        branches: Vec<Query>,
    },
    With(Box<Cte>, Box<Query>),
    /// Fixed SQL, and the expression for each `{name}` in it.
    Template(&'static str, Vec<(&'static str, Expr)>),
}

/// A common table expression.
#[derive(Clone, Debug)]
pub(crate) struct Cte {
    pub(crate) name: Alias,
    pub(crate) evaluation: Evaluation,
    pub(crate) query: Query,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Evaluation {
    Materialized,
    Recursive,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Select {
    pub(crate) distinct: Distinct,
    pub(crate) columns: Vec<(Expr, Option<Name>)>,
    pub(crate) from: Vec<Join>,
    pub(crate) conditions: Vec<Expr>,
    pub(crate) group_by: Vec<Expr>,
    pub(crate) having: Option<Expr>,
    pub(crate) order_by: Vec<SortKey>,
    pub(crate) limit: Option<Expr>,
    pub(crate) offset: Option<Expr>,
}

#[derive(Clone, Debug, Default)]
pub(crate) enum Distinct {
    #[default]
    No,
    Rows,
    On(Vec<Expr>),
}

#[derive(Clone, Debug)]
pub(crate) struct SortKey {
    pub(crate) expr: Expr,
    /// What follows the expression, such as ` DESC NULLS LAST`.
    pub(crate) direction: &'static str,
}

/// A FROM item, and how it joins those before it.
#[derive(Clone, Debug)]
pub(crate) struct Join {
    pub(crate) outer: bool,
    pub(crate) lateral: bool,
    pub(crate) source: Source,
    pub(crate) alias: Alias,
    pub(crate) on: Vec<Expr>,
}

#[derive(Clone, Debug)]
pub(crate) enum Source {
    Table(&'static str),
    Partition(PartitionId),
    ScopeArgument(usize, ScopeArgument),
    Cte(Alias),
    Subquery(Query),
    Function(Expr, Vec<Name>),
}
