//! The one place where SQL becomes text. Aliases and parameters are numbered as they appear, so
//! queries that differ only in their constants give the same text.

use std::collections::HashMap;
use std::fmt::Write;
use std::rc::Rc;

use oxrdf::NamedNode;

use super::{
    Aggregate, Alias, Cte, Distinct, Evaluation, Expr, Join, Name, Node, Query, ScopeArgument,
    Select, Source, Type,
};
use crate::{Parameter, descend};

pub(crate) fn print(
    query: &Query,
    deferred: &[NamedNode],
) -> (String, Vec<Parameter>, AliasNumbers) {
    let mut printer = Printer {
        parameters: Parameter::of_deferred(deferred).collect(),
        ..Printer::default()
    };
    printer.query(query);
    (
        printer.out,
        printer.parameters,
        AliasNumbers(printer.aliases),
    )
}

/// A view's statement, for PostgreSQL's `format`, which quotes the parameters. They follow the
/// arguments of so many scopes. `None` if it names a partition, and so would not stay right.
pub(crate) fn print_template(query: &Query, scopes: usize) -> Option<(String, Vec<Parameter>)> {
    let mut printer = Printer {
        template_arguments: Some(scopes * ScopeArgument::COUNT),
        ..Printer::default()
    };
    printer.query(query);
    (!printer.names_a_partition).then_some((printer.out, printer.parameters))
}

pub(crate) struct AliasNumbers(HashMap<*const char, usize>);

impl AliasNumbers {
    /// What the statement calls an alias, if it has it.
    pub(crate) fn name(&self, alias: &Alias) -> Option<String> {
        let number = self.0.get(&Rc::as_ptr(&alias.0))?;
        Some(format!("{}{number}", alias.0))
    }
}

impl Expr {
    /// Whether this may be written a few times. Without a limit, nesting would multiply the copies.
    pub(crate) fn is_short(&self) -> bool {
        const MOST_BYTES: usize = 500;
        let mut printer = Printer::default();
        printer.expr(self);
        printer.out.len() <= MOST_BYTES
    }
}

/// Indentation stops here, or deep nesting would make the text quadratic.
const DEEPEST_INDENT: usize = 24;

#[derive(Default)]
struct Printer<'a> {
    out: String,
    depth: usize,
    /// Whether the clauses of the current SELECT share one line.
    one_line: bool,
    /// The current SELECT's only table, whose columns need no qualifier.
    only_table: Option<&'a Alias>,
    aliases: HashMap<*const char, usize>,
    numbers: HashMap<&'a Parameter, usize>,
    parameters: Vec<Parameter>,
    /// In a template, the number of arguments before the parameters.
    template_arguments: Option<usize>,
    names_a_partition: bool,
}

impl<'a> Printer<'a> {
    fn push(&mut self, text: &str) {
        match self.template_arguments {
            Some(_) => self.out.push_str(&text.replace('%', "%%")),
            None => self.out.push_str(text),
        }
    }

    fn number(&mut self, number: impl std::fmt::Display) {
        write!(self.out, "{number}").expect("a string accepts any text");
    }

    fn separator(&mut self) {
        if self.one_line {
            self.out.push(' ');
        } else {
            self.out.push('\n');
            self.out
                .extend(std::iter::repeat_n("  ", self.depth.min(DEEPEST_INDENT)));
        }
    }

    fn clause(&mut self, keyword: &str) {
        self.separator();
        self.push(keyword);
    }

    fn list<T>(&mut self, items: &'a [T], between: &str, mut print: impl FnMut(&mut Self, &'a T)) {
        for (index, item) in items.iter().enumerate() {
            if index > 0 {
                self.push(between);
            }
            print(self, item);
        }
    }

    fn query(&mut self, query: &'a Query) {
        descend(|| match query {
            Query::Select(select) => self.select(select),
            Query::Union { all, branches } => {
                for (index, branch) in branches.iter().enumerate() {
                    if index > 0 {
                        self.clause(if *all { "UNION ALL" } else { "UNION" });
                        self.separator();
                    }
                    match branch {
                        Query::Select(select) if !has_tail(select) => self.select(select),
                        _ => self.subquery(branch),
                    }
                }
            }
            Query::With(cte, body) => {
                self.push(match cte.evaluation {
                    Evaluation::Recursive => "WITH RECURSIVE ",
                    Evaluation::Materialized => "WITH ",
                });
                self.cte(cte);
                let mut body = &**body;
                while let Query::With(next, rest) = body {
                    self.push(", ");
                    self.cte(next);
                    body = rest;
                }
                self.separator();
                self.query(body);
            }
            Query::Template(text, holes) => self.template(text, holes),
        });
    }

    fn template(&mut self, text: &str, holes: &'a [(&str, Expr)]) {
        let outer_table = self.only_table.take();
        let lines = text.lines().filter(|it| !it.trim_start().starts_with("--"));
        for (index, mut line) in lines.enumerate() {
            if index > 0 {
                self.separator();
            }
            while let Some((before, (name, after))) = (line.split_once('{'))
                .and_then(|(before, rest)| Some((before, rest.split_once('}')?)))
            {
                self.push(before);
                match holes.iter().find(|(hole, _)| *hole == name) {
                    Some((_, expr)) => self.expr(expr),
                    None => self.push(&format!("{{{name}}}")),
                }
                line = after;
            }
            self.push(line);
        }
        self.only_table = outer_table;
    }

    fn cte(&mut self, cte: &'a Cte) {
        self.alias(&cte.name);
        self.push(match cte.evaluation {
            Evaluation::Materialized => " AS MATERIALIZED ",
            Evaluation::Recursive => " AS ",
        });
        self.subquery(&cte.query);
    }

    fn subquery(&mut self, query: &'a Query) {
        let short = matches!(query, Query::Select(select) if is_short(select));
        let one_line = self.one_line || short;
        let outer_one_line = std::mem::replace(&mut self.one_line, one_line);
        self.push("(");
        if one_line {
            self.query(query);
        } else {
            self.depth += 1;
            self.separator();
            self.query(query);
            self.depth -= 1;
            self.separator();
        }
        self.push(")");
        self.one_line = outer_one_line;
    }

    fn select(&mut self, select: &'a Select) {
        let only_table = match select.from.as_slice() {
            [join] if is_table(&join.source) => Some(&join.alias),
            _ => None,
        };
        let outer_table = std::mem::replace(&mut self.only_table, only_table);
        self.push("SELECT");
        match &select.distinct {
            Distinct::No => {}
            Distinct::Rows => self.push(" DISTINCT"),
            Distinct::On(keys) => {
                self.push(" DISTINCT ON ");
                self.arguments(keys);
            }
        }
        self.columns(&select.columns);
        for (index, join) in select.from.iter().enumerate() {
            self.join(join, index == 0);
        }
        for (index, condition) in select.conditions.iter().enumerate() {
            let indent = if self.one_line { "AND " } else { "  AND " };
            self.clause(if index == 0 { "WHERE " } else { indent });
            self.operand(condition, Binding::And);
        }
        if !select.group_by.is_empty() {
            self.clause("GROUP BY ");
            self.list(&select.group_by, ", ", Self::expr);
        }
        self.optional_clause("HAVING ", &select.having);
        if !select.order_by.is_empty() {
            self.clause("ORDER BY ");
            self.list(&select.order_by, ", ", |printer, key| {
                printer.expr(&key.expr);
                printer.push(key.direction);
            });
        }
        self.optional_clause("LIMIT ", &select.limit);
        self.optional_clause("OFFSET ", &select.offset);
        self.only_table = outer_table;
    }

    fn columns(&mut self, columns: &'a [(Expr, Option<Name>)]) {
        let stacked = columns.len() > 1 && columns.iter().any(|(expr, _)| !expr.is_atomic());
        self.depth += 1;
        self.list(columns, ",", |printer, (expr, name)| {
            if stacked {
                printer.separator();
            } else {
                printer.push(" ");
            }
            printer.expr(expr);
            let own_name = |name: &Name| matches!(&*expr.0, Node::Column(_, own) if own == name);
            if let Some(name) = name.filter(|name| !own_name(name)) {
                printer.push(" AS ");
                printer.name(&name);
            }
        });
        self.depth -= 1;
    }

    fn optional_clause(&mut self, keyword: &str, expr: &'a Option<Expr>) {
        if let Some(expr) = expr {
            self.clause(keyword);
            self.expr(expr);
        }
    }

    fn join(&mut self, join: &'a Join, first: bool) {
        self.clause(match join {
            _ if first => "FROM ",
            Join { outer: true, .. } => "LEFT JOIN ",
            _ if join.on.is_empty() => "CROSS JOIN ",
            _ => "JOIN ",
        });
        if join.lateral && !first {
            self.push("LATERAL ");
        }
        let names: &[Name] = self.source(&join.source);
        self.push(" ");
        self.alias(&join.alias);
        if !names.is_empty() {
            self.push("(");
            self.list(names, ", ", Self::name);
            self.push(")");
        }
        if !join.on.is_empty() {
            self.push(" ON ");
            self.list(&join.on, " AND ", |printer, on| {
                printer.operand(on, Binding::And)
            });
        } else if join.outer {
            self.push(" ON true");
        }
    }

    /// Returns the column names that follow the alias.
    fn source(&mut self, source: &'a Source) -> &'a [Name] {
        match source {
            Source::Table(table) => {
                self.push("quadrille.");
                self.push(table);
            }
            Source::Partition(partition) => {
                self.push("quadrille.");
                self.push(&partition.table());
                self.names_a_partition = true;
            }
            Source::ScopeArgument(scope, which) => self.scope_argument(*scope, *which),
            Source::Cte(name) => self.alias(name),
            Source::Subquery(query) => self.subquery(query),
            Source::Function(function, names) => {
                self.expr(function);
                return names;
            }
        }
        &[]
    }

    fn alias(&mut self, alias: &Alias) {
        if *alias.0 == Alias::SOUGHT {
            return self.push("sought");
        }
        let next = self.aliases.len() + 1;
        let number = *self.aliases.entry(Rc::as_ptr(&alias.0)).or_insert(next);
        self.out.push(*alias.0);
        self.number(number);
    }

    fn name(&mut self, name: &Name) {
        match name {
            Name::Fixed(name) => self.push(name),
            Name::Numbered(stem, number) => {
                self.push(stem);
                self.number(number);
            }
        }
    }

    fn arguments(&mut self, arguments: &'a [Expr]) {
        self.push("(");
        self.list(arguments, ", ", Self::expr);
        self.push(")");
    }

    fn function(&mut self, ours: bool, function: &str) {
        if ours {
            self.push("quadrille.");
        }
        self.push(function);
    }

    /// Prints `expr` next to an operator that binds as tightly as `around`.
    fn operand(&mut self, expr: &'a Expr, around: Binding) {
        if Binding::of(expr) > around {
            self.expr(expr);
        } else {
            self.arguments(std::slice::from_ref(expr));
        }
    }

    fn expr(&mut self, expr: &'a Expr) {
        descend(|| match &*expr.0 {
            Node::Joined(column, _) => self.expr(column),
            Node::Column(alias, name) => {
                if !self.only_table.is_some_and(|table| table.is(alias)) {
                    self.alias(alias);
                    self.push(".");
                }
                self.name(name);
            }
            Node::Parameter(parameter) => self.parameter(parameter),
            Node::Deferred(index) => self.placeholder(index + 1),
            Node::ScopeArgument(scope, which) => self.scope_argument(*scope, *which),
            Node::Integer(value) => self.number(value),
            Node::Word(word) => self.push(word),
            Node::Null(of) => {
                self.push("NULL::");
                self.push(type_name(*of));
            }
            Node::Cast(inner, to) => {
                self.operand(inner, Binding::Arithmetic);
                self.push("::");
                self.push(type_name(*to));
            }
            Node::Field(inner, name) => {
                self.arguments(std::slice::from_ref(inner));
                self.push(".");
                self.push(name);
            }
            Node::Call {
                ours,
                function,
                arguments,
            } => {
                self.function(*ours, function);
                self.arguments(arguments);
            }
            Node::Aggregate(aggregate) => self.aggregate(aggregate),
            Node::RowNumber { partition, order } => {
                self.push("row_number() OVER (");
                if !partition.is_empty() {
                    self.push("PARTITION BY ");
                }
                self.list(partition, ", ", Self::expr);
                if let Some(order) = order {
                    self.push(" ORDER BY ");
                    self.expr(order);
                }
                self.push(")");
            }
            Node::Collate(inner, collation) => {
                self.operand(inner, Binding::Arithmetic);
                self.push(&format!(" COLLATE \"{}\"", collation.name()));
            }
            Node::Prefix(operator, inner) => {
                self.push(operator);
                self.operand(inner, Binding::Arithmetic);
            }
            Node::Postfix(inner, operator) => {
                self.operand(inner, Binding::Arithmetic);
                self.push(operator);
            }
            Node::Infix(operator, operands) => {
                let binding = Binding::of(expr);
                self.list(operands, &format!(" {operator} "), |printer, operand| {
                    printer.operand(operand, binding)
                });
            }
            Node::EqualsAny(left, array) => {
                self.operand(left, Binding::Comparison);
                self.push(" = ANY ");
                self.arguments(std::slice::from_ref(array));
            }
            Node::In(left, query) => {
                self.operand(left, Binding::Comparison);
                self.push(" IN ");
                self.subquery(query);
            }
            Node::Array(elements) => {
                self.push("ARRAY[");
                self.list(elements, ", ", Self::expr);
                self.push("]");
            }
            Node::Case {
                subject,
                branches,
                otherwise,
            } => self.case(subject.as_ref(), branches, otherwise.as_ref()),
            Node::Subquery(keyword, query) => {
                self.push(keyword);
                self.subquery(query);
            }
            Node::Once(inner) => {
                self.push("(SELECT ");
                self.expr(inner);
                self.push(")");
            }
        });
    }

    /// Parameters that are not `bigint` carry their type, so that the text alone decides the types
    /// of a prepared statement.
    fn parameter(&mut self, parameter: &'a Parameter) {
        let number = *self.numbers.entry(parameter).or_insert_with(|| {
            self.parameters.push(parameter.clone());
            self.parameters.len()
        });
        self.placeholder(number);
    }

    fn placeholder(&mut self, number: usize) {
        match self.template_arguments {
            Some(before) => self.number(format_args!("%{}$L", before + number)),
            None => self.number(format_args!("${number}")),
        }
        self.push(match self.parameters[number - 1] {
            Parameter::BigInt(_) if self.template_arguments.is_some() => "::bigint",
            Parameter::BigInt(_) | Parameter::Hash(_) => "",
            Parameter::Text(_) => "::text",
            Parameter::BigInts(_) => "::bigint[]",
            Parameter::Texts(_) => "::text[]",
        });
    }

    fn scope_argument(&mut self, scope: usize, which: ScopeArgument) {
        let number = scope * ScopeArgument::COUNT + which as usize + 1;
        let conversion = match which {
            ScopeArgument::OnlyGraph => "L::bigint",
            ScopeArgument::Graphs => "L::bigint[]",
            _ => "s",
        };
        self.number(format_args!("%{number}${conversion}"));
    }

    fn aggregate(&mut self, aggregate: &'a Aggregate) {
        self.function(aggregate.ours, aggregate.function);
        self.push(if aggregate.distinct {
            "(DISTINCT "
        } else {
            "("
        });
        self.list(&aggregate.arguments, ", ", Self::expr);
        if let Some(key) = &aggregate.order_by {
            self.push(" ORDER BY ");
            self.expr(key);
        }
        self.push(")");
        if let Some(condition) = &aggregate.filter {
            self.push(" FILTER (WHERE ");
            self.expr(condition);
            self.push(")");
        }
    }

    fn case(
        &mut self,
        subject: Option<&'a Expr>,
        branches: &'a [(Expr, Expr)],
        otherwise: Option<&'a Expr>,
    ) {
        self.push("CASE");
        if let Some(subject) = subject {
            self.push(" ");
            self.expr(subject);
        }
        for (condition, result) in branches {
            self.push(" WHEN ");
            self.expr(condition);
            self.push(" THEN ");
            self.expr(result);
        }
        if let Some(otherwise) = otherwise {
            self.push(" ELSE ");
            self.expr(otherwise);
        }
        self.push(" END");
    }
}

/// How tightly an expression holds together, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Binding {
    Or,
    And,
    Comparison,
    Arithmetic,
    Atom,
}

impl Binding {
    fn of(expr: &Expr) -> Self {
        match &*expr.0 {
            Node::Infix("OR", _) => Self::Or,
            Node::Infix("AND", _) => Self::And,
            Node::Collate(..) => Self::Arithmetic,
            Node::Infix("=" | "<>" | "<" | "<=" | ">" | ">=" | "~", _)
            | Node::Prefix(..)
            | Node::Postfix(..)
            | Node::EqualsAny(..)
            | Node::In(..) => Self::Comparison,
            Node::Infix(..) => Self::Arithmetic,
            Node::Integer(value) if *value < 0 => Self::Arithmetic,
            _ => Self::Atom,
        }
    }
}

fn type_name(of: Type) -> &'static str {
    match of {
        Type::BigInt => "bigint",
        Type::Boolean => "boolean",
        Type::Float => "float8",
        Type::Numeric => "numeric",
        Type::Text => "text",
        Type::Single => "float4",
        Type::Matcher => "quadrille.matcher",
        Type::Replacer => "quadrille.replacer",
        Type::Term => "quadrille.term",
    }
}

fn is_table(source: &Source) -> bool {
    matches!(
        source,
        Source::Table(_) | Source::Partition(_) | Source::Cte(_)
    )
}

fn is_short(select: &Select) -> bool {
    match select.from.as_slice() {
        [] => true,
        [join] => match &join.source {
            Source::Subquery(Query::Select(inner)) => inner.from.is_empty(),
            Source::Subquery(_) => false,
            _ => true,
        },
        _ => false,
    }
}

/// Whether a branch of a UNION has clauses that would otherwise apply to the whole.
fn has_tail(select: &Select) -> bool {
    !select.order_by.is_empty() || select.limit.is_some() || select.offset.is_some()
}
