//! What the store must look up before a request can be compiled.

use std::collections::{BTreeSet, HashSet};

use oxrdf::vocab::xsd;
use oxrdf::{NamedNode, Term};
use quadrille_model::TermId;
use quadrille_syntax::algebra::{
    Aggregate, Comparison, Expression, Function, Modify, Path, Pattern, Query, QueryForm, Select,
    TermPattern, TermTemplate, TripleTemplate,
};

use crate::descend;

#[derive(Debug, Default)]
pub struct Needs {
    /// Constants that would be in the dictionary. Inline ones are not listed.
    pub terms: HashSet<Term>,
    /// The predicates whose statistics matter. They are in `terms` too.
    pub predicates: HashSet<NamedNode>,
    /// The IRIs that follow GRAPH in a pattern.
    pub graph_names: HashSet<NamedNode>,
    /// Whether a triple or path pattern lies outside GRAPH.
    pub reads_default_graph: bool,
    /// Whether GRAPH is followed by a variable.
    pub ranges_over_graphs: bool,
    /// Whether this is a DESCRIBE, which reads every graph of the dataset.
    pub describes: bool,
    /// The calls of REGEX and REPLACE whose pattern and flags are constants.
    pub regexes: BTreeSet<ConstantRegex>,
}

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ConstantRegex {
    pub pattern: String,
    pub flags: String,
    /// For REPLACE only. Empty unless it is a constant too.
    pub replacement: Option<String>,
}

impl ConstantRegex {
    fn of(function: &Function, operands: &[Expression]) -> Option<Self> {
        let text = |operand: &Expression| match operand {
            Expression::Constant(Term::Literal(text)) if text.datatype() == xsd::STRING => {
                Some(text.value().to_owned())
            }
            _ => None,
        };
        let (pattern, replacement, flags) = match (function, operands) {
            (Function::Regex, [_, pattern, flags @ ..]) => (pattern, None, flags),
            (Function::Replace, [_, pattern, replacement, flags @ ..]) => {
                (pattern, Some(replacement), flags)
            }
            _ => return None,
        };
        Some(Self {
            pattern: text(pattern)?,
            flags: flags.first().map_or(Some(String::new()), text)?,
            replacement: replacement.map(|operand| text(operand).unwrap_or_default()),
        })
    }
}

impl Needs {
    pub fn of_query(query: &Query) -> Self {
        let mut needs = Self::default();
        needs.select(&query.select, false);
        match &query.form {
            QueryForm::Select | QueryForm::Ask => {}
            QueryForm::Construct(triples) => {
                triples.iter().for_each(|triple| needs.template(triple))
            }
            QueryForm::Describe(targets) => {
                needs.describes = true;
                targets.iter().for_each(|target| needs.term_pattern(target));
            }
        }
        needs
    }

    pub fn of_modify(modify: &Modify) -> Self {
        let mut needs = Self::default();
        needs.pattern(&modify.pattern, false);
        for quad in modify.delete.iter().chain(&modify.insert) {
            needs.template(&quad.triple);
            quad.graph
                .iter()
                .for_each(|graph| needs.term_pattern(graph));
        }
        needs
    }

    fn term(&mut self, term: &Term) {
        if TermId::inline(term.as_ref()).is_none() && !self.terms.contains(term) {
            self.terms.insert(term.clone());
        }
    }

    fn term_pattern(&mut self, pattern: &TermPattern) {
        if let TermPattern::Constant(term) = pattern {
            self.term(term);
        }
    }

    fn predicate(&mut self, predicate: &NamedNode) {
        if self.predicates.insert(predicate.clone()) {
            self.terms.insert(predicate.clone().into());
        }
    }

    fn template(&mut self, triple: &TripleTemplate) {
        for part in [&triple.subject, &triple.predicate, &triple.object] {
            if let TermTemplate::Constant(term) = part {
                self.term(term);
            }
        }
    }

    fn select(&mut self, select: &Select, in_graph: bool) {
        self.pattern(&select.pattern, in_graph);
        select
            .order
            .iter()
            .for_each(|key| self.expression(&key.expression, false, in_graph));
    }

    fn pattern(&mut self, pattern: &Pattern, in_graph: bool) {
        descend(|| match pattern {
            Pattern::Triple(triple) => {
                self.reads_default_graph |= !in_graph;
                self.term_pattern(&triple.subject);
                self.term_pattern(&triple.object);
                if let TermPattern::Constant(Term::NamedNode(predicate)) = &triple.predicate {
                    self.predicate(predicate);
                }
            }
            Pattern::Path(path) => {
                self.reads_default_graph |= !in_graph;
                self.term_pattern(&path.subject);
                self.term_pattern(&path.object);
                self.path(&path.path);
            }
            Pattern::Join(members) | Pattern::Union(members) => members
                .iter()
                .for_each(|member| self.pattern(member, in_graph)),
            Pattern::LeftJoin {
                left,
                right,
                condition,
            } => {
                self.pattern(left, in_graph);
                self.pattern(right, in_graph);
                condition
                    .iter()
                    .for_each(|condition| self.expression(condition, false, in_graph));
            }
            Pattern::Lateral { left, right } | Pattern::Minus { left, right } => {
                self.pattern(left, in_graph);
                self.pattern(right, in_graph);
            }
            Pattern::Filter { inner, condition } => {
                self.pattern(inner, in_graph);
                self.expression(condition, false, in_graph);
            }
            Pattern::Extend {
                inner, expression, ..
            } => {
                self.pattern(inner, in_graph);
                self.expression(expression, true, in_graph);
            }
            Pattern::Graph { name, inner } => {
                match name {
                    TermPattern::Constant(Term::NamedNode(iri)) => {
                        self.graph_names.insert(iri.clone());
                    }
                    TermPattern::Constant(_) => {}
                    TermPattern::Variable(_) => self.ranges_over_graphs = true,
                }
                self.pattern(inner, true);
            }
            Pattern::Values(values) => values
                .rows
                .iter()
                .flatten()
                .flatten()
                .for_each(|term| self.term(term)),
            Pattern::Group {
                inner, aggregates, ..
            } => {
                self.pattern(inner, in_graph);
                for (_, aggregate) in aggregates {
                    if let Aggregate::Apply { argument, .. } = aggregate {
                        self.expression(argument, false, in_graph);
                    }
                }
            }
            Pattern::Select(select) => self.select(select, in_graph),
            Pattern::Service(_) => {}
        });
    }

    fn path(&mut self, path: &Path) {
        descend(|| match path {
            Path::Predicate(predicate) => self.predicate(predicate),
            Path::Negated(predicates) => self
                .terms
                .extend(predicates.iter().cloned().map(Term::from)),
            Path::Sequence(parts) | Path::Alternative(parts) => {
                parts.iter().for_each(|part| self.path(part))
            }
            Path::Inverse(inner)
            | Path::ZeroOrOne(inner)
            | Path::ZeroOrMore(inner)
            | Path::OneOrMore(inner) => self.path(inner),
        });
    }

    /// A constant's id is worth having only where it meets stored terms as a term (`as_term`).
    /// Without one the statement is still right: it looks the term up itself.
    fn expression(&mut self, expression: &Expression, as_term: bool, in_graph: bool) {
        let is_variable = |operand: &Expression| matches!(operand, Expression::Variable(_));
        let (operands, as_terms): (Vec<&Expression>, _) = match expression {
            Expression::Constant(term) if as_term => return self.term(term),
            Expression::Constant(_) | Expression::Variable(_) | Expression::Bound(_) => return,
            Expression::Exists(pattern) => return self.pattern(pattern, in_graph),
            Expression::And(operands) | Expression::Or(operands) => {
                (operands.iter().collect(), false)
            }
            Expression::Not(operand) => (vec![operand], false),
            Expression::Compare(Comparison::Equal, left, right) => {
                (vec![left, right], is_variable(left) || is_variable(right))
            }
            Expression::Compare(_, left, right) | Expression::Arithmetic(_, left, right) => {
                (vec![left, right], false)
            }
            Expression::In(needle, list) => (
                list.iter().chain([&**needle]).collect(),
                is_variable(needle),
            ),
            Expression::Call(Function::SameTerm, operands) => (operands.iter().collect(), true),
            Expression::Call(Function::If | Function::Coalesce, operands) => {
                (operands.iter().collect(), as_term)
            }
            Expression::Call(function, operands) => {
                self.regexes.extend(ConstantRegex::of(function, operands));
                (operands.iter().collect(), false)
            }
        };
        descend(|| {
            operands
                .into_iter()
                .for_each(|operand| self.expression(operand, as_terms, in_graph))
        });
    }
}
