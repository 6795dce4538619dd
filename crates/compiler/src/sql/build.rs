//! Constructors for the SQL tree.

use std::rc::Rc;

use quadrille_model::{TermId, escape_text};

use super::{
    Alias, Cte, Expr, Join, Name, Node, Query, ScopeArgument, Select, SortKey, Source, Type,
};
use crate::{Collation, Parameter};

/// A function of the schema `quadrille`.
pub(crate) fn call(function: &'static str, arguments: impl IntoIterator<Item = Expr>) -> Expr {
    Expr::new(Node::Call {
        ours: true,
        function,
        arguments: arguments.into_iter().collect(),
    })
}

/// One of PostgreSQL's own functions.
pub(crate) fn builtin(function: &'static str, arguments: impl IntoIterator<Item = Expr>) -> Expr {
    Expr::new(Node::Call {
        ours: false,
        function,
        arguments: arguments.into_iter().collect(),
    })
}

pub(crate) fn coalesce(options: impl IntoIterator<Item = Expr>) -> Expr {
    match <[Expr; 1]>::try_from(options.into_iter().collect::<Vec<_>>()) {
        Ok([only]) => only,
        Err(options) => builtin("coalesce", options),
    }
}

pub(crate) fn case(
    branches: impl IntoIterator<Item = (Expr, Expr)>,
    otherwise: Option<Expr>,
) -> Expr {
    Expr::new(Node::Case {
        subject: None,
        branches: branches.into_iter().collect(),
        otherwise,
    })
}

pub(crate) fn conjunction(operands: impl IntoIterator<Item = Expr>) -> Expr {
    Expr::chain("AND", operands).unwrap_or_else(|| Expr::boolean(true))
}

pub(crate) fn disjunction(operands: impl IntoIterator<Item = Expr>) -> Expr {
    Expr::chain("OR", operands).unwrap_or_else(|| Expr::boolean(false))
}

impl Expr {
    fn new(node: Node) -> Self {
        Self(Rc::new(node))
    }

    pub(crate) fn parameter(value: Parameter) -> Self {
        Self::new(Node::Parameter(value))
    }

    pub(crate) fn deferred_hash(place: usize) -> Self {
        Self::new(Node::Deferred(2 * place))
    }

    pub(crate) fn deferred_iri(place: usize) -> Self {
        Self::new(Node::Deferred(2 * place + 1))
    }

    pub(crate) fn scope_argument(scope: usize, which: ScopeArgument) -> Self {
        Self::new(Node::ScopeArgument(scope, which))
    }

    pub(crate) fn bigint(value: i64) -> Self {
        Self::parameter(Parameter::BigInt(value))
    }

    /// A number of rows. No result has more than a `bigint` can count.
    pub(crate) fn count(count: u64) -> Self {
        Self::bigint(i64::try_from(count).unwrap_or(i64::MAX))
    }

    pub(crate) fn id(id: TermId) -> Self {
        Self::bigint(id.0)
    }

    pub(crate) fn bigints(values: impl IntoIterator<Item = i64>) -> Self {
        Self::parameter(Parameter::BigInts(values.into_iter().map(Some).collect()))
    }

    pub(crate) fn text(value: &str) -> Self {
        Self::parameter(Parameter::Text(escape_text(value).into_owned()))
    }

    /// A number of our own, written into the statement.
    pub(crate) fn integer(value: i64) -> Self {
        Self::new(Node::Integer(value))
    }

    pub(crate) fn word(word: &'static str) -> Self {
        Self::new(Node::Word(word))
    }

    pub(crate) fn boolean(value: bool) -> Self {
        Self::word(if value { "true" } else { "false" })
    }

    pub(crate) fn null(of: Type) -> Self {
        Self::new(Node::Null(of))
    }

    pub(crate) fn array(elements: impl IntoIterator<Item = Expr>) -> Self {
        Self::new(Node::Array(elements.into_iter().collect()))
    }

    pub(crate) fn row_number(partition: Vec<Expr>) -> Self {
        Self::row_number_by(partition, None)
    }

    pub(crate) fn row_number_by(partition: Vec<Expr>, order: Option<Expr>) -> Self {
        Self::new(Node::RowNumber { partition, order })
    }

    /// The operands with `operator` between them, if there are any.
    pub(crate) fn chain(
        operator: &'static str,
        operands: impl IntoIterator<Item = Expr>,
    ) -> Option<Self> {
        let mut operands: Vec<_> = operands.into_iter().collect();
        if operands.len() > 1 {
            return Some(Self::new(Node::Infix(operator, operands)));
        }
        operands.pop()
    }

    pub(crate) fn infix(self, operator: &'static str, right: Self) -> Self {
        Self::new(Node::Infix(operator, vec![self, right]))
    }

    pub(crate) fn equals(self, right: Self) -> Self {
        self.infix("=", right)
    }

    pub(crate) fn equals_any(self, array: Self) -> Self {
        Self::new(Node::EqualsAny(self, array))
    }

    pub(crate) fn within(self, query: impl Into<Query>) -> Self {
        Self::new(Node::In(self, query.into()))
    }

    pub(crate) fn negated(self) -> Self {
        Self::new(Node::Prefix("NOT ", self))
    }

    pub(crate) fn missing(self) -> Self {
        Self::new(Node::Postfix(self, " IS NULL"))
    }

    pub(crate) fn present(self) -> Self {
        Self::new(Node::Postfix(self, " IS NOT NULL"))
    }

    /// Text in the order of code points, whatever the database's collation.
    pub(crate) fn by_code_point(self) -> Self {
        self.collate(Collation::CODE_POINTS)
    }

    pub(crate) fn collate(self, collation: Collation) -> Self {
        Self::new(Node::Collate(self, collation))
    }

    pub(crate) fn cast(self, to: Type) -> Self {
        Self::new(Node::Cast(self, to))
    }

    pub(crate) fn field(self, name: &'static str) -> Self {
        Self::new(Node::Field(self, name))
    }

    /// This expression where `condition` holds, and NULL elsewhere.
    pub(crate) fn when(self, condition: Self) -> Self {
        case([(condition, self)], None)
    }

    pub(crate) fn switch(
        self,
        branches: impl IntoIterator<Item = (Self, Self)>,
        otherwise: Option<Self>,
    ) -> Self {
        Self::new(Node::Case {
            subject: Some(self),
            branches: branches.into_iter().collect(),
            otherwise,
        })
    }

    /// Evaluates an expression of parameters once for the statement, not once for each row.
    pub(crate) fn once(self) -> Self {
        Self::new(Node::Once(self))
    }

    pub(crate) fn is(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }

    /// Whether this may be repeated freely: it is short, and costs next to nothing.
    pub(crate) fn is_atomic(&self) -> bool {
        matches!(
            *self.0,
            Node::Column(..)
                | Node::Joined(..)
                | Node::Parameter(_)
                | Node::Deferred(_)
                | Node::Integer(_)
                | Node::Word(_)
                | Node::Null(_)
                | Node::Once(_)
        )
    }

    pub(crate) fn is_column(&self) -> bool {
        matches!(*self.0, Node::Column(..) | Node::Joined(..))
    }

    pub(crate) fn joined_to(self, row: &Alias) -> Self {
        Self::new(Node::Joined(self, row.clone()))
    }

    pub(crate) fn joined_row(&self) -> Option<&Alias> {
        match &*self.0 {
            Node::Joined(_, row) => Some(row),
            _ => None,
        }
    }

    pub(crate) fn is_column_of(&self, alias: &Alias) -> bool {
        matches!(&*self.0, Node::Column(owner, _) if owner.is(alias))
    }
}

#[derive(Debug)]
pub(crate) struct Aggregate {
    pub(super) ours: bool,
    pub(super) function: &'static str,
    pub(super) distinct: bool,
    pub(super) arguments: Vec<Expr>,
    pub(super) order_by: Option<Expr>,
    pub(super) filter: Option<Expr>,
}

impl Aggregate {
    pub(crate) fn builtin(
        function: &'static str,
        arguments: impl IntoIterator<Item = Expr>,
    ) -> Self {
        Self {
            ours: false,
            function,
            distinct: false,
            arguments: arguments.into_iter().collect(),
            order_by: None,
            filter: None,
        }
    }

    pub(crate) fn ours(function: &'static str, argument: Expr) -> Self {
        Self {
            ours: true,
            ..Self::builtin(function, [argument])
        }
    }

    pub(crate) fn count_rows() -> Self {
        Self::builtin("count", [Expr::word("*")])
    }

    pub(crate) fn distinct(self, distinct: bool) -> Self {
        Self { distinct, ..self }
    }

    pub(crate) fn order_by(self, order_by: Option<Expr>) -> Self {
        Self { order_by, ..self }
    }

    pub(crate) fn filter(self, filter: Option<Expr>) -> Self {
        Self { filter, ..self }
    }

    pub(crate) fn done(self) -> Expr {
        Expr::new(Node::Aggregate(self))
    }
}

impl Alias {
    pub(super) const SOUGHT: char = '?';

    pub(crate) fn new(letter: char) -> Self {
        Self(Rc::new(letter))
    }

    /// The one row in which a statement looks up ids for all its parts. Every such alias is the same.
    pub(crate) fn sought() -> Self {
        Self::new(Self::SOUGHT)
    }

    pub(crate) fn column(&self, name: impl Into<Name>) -> Expr {
        Expr::new(Node::Column(self.clone(), name.into()))
    }

    pub(super) fn is(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl From<&'static str> for Name {
    fn from(name: &'static str) -> Self {
        Self::Fixed(name)
    }
}

impl Join {
    pub(crate) fn new(source: Source, alias: &Alias) -> Self {
        Self {
            outer: false,
            lateral: false,
            source,
            alias: alias.clone(),
            on: Vec::new(),
        }
    }

    pub(crate) fn subquery(query: impl Into<Query>, alias: &Alias) -> Self {
        Self::new(Source::Subquery(query.into()), alias)
    }

    pub(crate) fn lateral(self) -> Self {
        Self {
            lateral: true,
            ..self
        }
    }
}

impl Select {
    pub(crate) fn of(columns: impl IntoIterator<Item = Expr>) -> Self {
        Self {
            columns: columns.into_iter().map(|column| (column, None)).collect(),
            ..Self::default()
        }
    }

    pub(crate) fn all(source: Source) -> Self {
        Self::of([Expr::word("*")]).join(Join::new(source, &Alias::new('a')))
    }

    pub(crate) fn column(mut self, expr: Expr, name: impl Into<Name>) -> Self {
        self.columns.push((expr, Some(name.into())));
        self
    }

    pub(crate) fn join(mut self, join: Join) -> Self {
        self.from.push(join);
        self
    }

    pub(crate) fn table(self, table: &'static str, alias: &Alias) -> Self {
        self.join(Join::new(Source::Table(table), alias))
    }

    pub(crate) fn filter(mut self, condition: Expr) -> Self {
        self.conditions.push(condition);
        self
    }

    /// Adds `OFFSET 0`, so that PostgreSQL runs this subquery as it stands instead of merging it
    /// into the query around it. Unquoted, the number would be a cast, which bars parallel workers.
    pub(crate) fn fenced(mut self) -> Self {
        if self.limit.is_none() {
            self.offset.get_or_insert_with(|| Expr::word("'0'"));
        }
        self
    }

    pub(crate) fn scalar(self) -> Expr {
        Expr::new(Node::Subquery("", self.into()))
    }

    pub(crate) fn exists(self) -> Expr {
        Expr::new(Node::Subquery("EXISTS ", self.into()))
    }

    pub(crate) fn into_array(self) -> Expr {
        Expr::new(Node::Subquery("ARRAY", self.into()))
    }
}

impl Query {
    pub(crate) fn union(all: bool, branches: impl IntoIterator<Item = impl Into<Query>>) -> Self {
        // PostgreSQL recurses once for each operand of a chain, so a long one becomes a tree.
        const LONGEST_CHAIN: usize = 64;
        let branches: Vec<Self> = branches.into_iter().map(Into::into).collect();
        if branches.len() <= LONGEST_CHAIN {
            return Self::Union { all, branches };
        }
        let chains = branches.len().div_ceil(LONGEST_CHAIN);
        let mut branches = branches.into_iter();
        let chains: Vec<_> = (0..chains)
            .map(|_| Self::Union {
                all,
                branches: branches.by_ref().take(LONGEST_CHAIN).collect(),
            })
            .collect();
        Self::union(all, chains)
    }

    pub(crate) fn template(
        text: &'static str,
        holes: impl IntoIterator<Item = (&'static str, Expr)>,
    ) -> Self {
        Self::Template(text, holes.into_iter().collect())
    }

    pub(crate) fn with(self, cte: Cte) -> Self {
        Self::With(Box::new(cte), Box::new(self))
    }
}

impl From<Expr> for SortKey {
    fn from(expr: Expr) -> Self {
        Self {
            expr,
            direction: "",
        }
    }
}

impl From<Select> for Query {
    fn from(select: Select) -> Self {
        Self::Select(Box::new(select))
    }
}
