//! What the store must look up before a request can be compiled.

use std::collections::{BTreeSet, HashMap, HashSet};

use oxrdf::vocab::xsd;
use oxrdf::{NamedNode, Term};
use quadrille_model::TermId;
use quadrille_syntax::algebra::{
    Aggregate, Comparison, Expression, Function, Modify, Path, Pattern, Query, QueryForm, Select,
    TermPattern, TermTemplate, TripleTemplate,
};

use crate::{Statistics, descend};

/// A plan for an average object is good enough if no object of the predicate is more frequent.
const HARMLESS_FREQUENCY: u64 = 500;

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
    /// The IRIs whose ids the compiler must have, such as predicates, ends of paths and VALUES.
    decisive: HashSet<Term>,
    /// The constant object and the predicate of each pattern that has both.
    objects: Vec<(Term, Term)>,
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
            QueryForm::Construct(triples) => needs.construct(triples),
            QueryForm::Describe(targets) => {
                needs.describes = true;
                targets
                    .iter()
                    .for_each(|target| needs.decisive_pattern(target));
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

    /// Whether the statement would be as good if it looked this term up itself. See
    /// [`crate::Context::deferred`].
    pub fn can_defer(
        &self,
        term: &Term,
        ids: &HashMap<Term, TermId>,
        statistics: &Statistics,
    ) -> bool {
        let is_skewed = |predicate: &Term| {
            let measured = ids
                .get(predicate)
                .and_then(|id| statistics.predicates.get(id));
            let mut most_frequent = measured
                .into_iter()
                .flat_map(|all| all.iter().filter_map(|one| one.frequent_objects.first()));
            most_frequent.any(|&(_, quads)| quads > HARMLESS_FREQUENCY)
        };
        let mut uses = self.objects.iter().filter(|(object, _)| object == term);
        term.is_named_node()
            && !self.decisive.contains(term)
            && !uses.any(|(_, predicate)| is_skewed(predicate))
    }

    fn decisive(&mut self, term: &Term) {
        self.term(term);
        if term.is_named_node() && !self.decisive.contains(term) {
            self.decisive.insert(term.clone());
        }
    }

    fn decisive_pattern(&mut self, pattern: &TermPattern) {
        if let TermPattern::Constant(term) = pattern {
            self.decisive(term);
        }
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
            self.decisive(&predicate.clone().into());
        }
    }

    /// A constant needs its id only to be recognised as the value that a variable has in another triple.
    fn construct(&mut self, triples: &[TripleTemplate]) {
        for position in 0..3 {
            let parts = || {
                triples
                    .iter()
                    .map(|t| [&t.subject, &t.predicate, &t.object][position])
            };
            if parts().any(|part| matches!(part, TermTemplate::Variable(_))) {
                for part in parts() {
                    if let TermTemplate::Constant(term) = part {
                        self.term(term);
                    }
                }
            }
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
                    if let TermPattern::Constant(object) = &triple.object {
                        self.objects
                            .push((object.clone(), predicate.clone().into()));
                    }
                }
            }
            Pattern::Path(path) => {
                self.reads_default_graph |= !in_graph;
                self.decisive_pattern(&path.subject);
                self.decisive_pattern(&path.object);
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
                .for_each(|term| self.decisive(term)),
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
            Path::Negated(predicates) => predicates
                .iter()
                .for_each(|iri| self.decisive(&iri.clone().into())),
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
            Expression::Constant(term) if as_term => return self.decisive(term),
            Expression::Constant(_) | Expression::Variable(_) | Expression::Bound(_) => return,
            Expression::Exists(pattern) => return self.pattern(pattern, in_graph),
            Expression::And(operands) | Expression::Or(operands) => {
                (operands.iter().collect(), false)
            }
            Expression::Not(operand) => match &**operand {
                // `!=` leaves most solutions, whatever the term.
                Expression::Compare(Comparison::Equal, left, right)
                    if is_variable(left) || is_variable(right) =>
                {
                    for operand in [left, right] {
                        if let Expression::Constant(term) = &**operand {
                            self.term(term);
                        }
                    }
                    (vec![left, right], false)
                }
                _ => (vec![operand], false),
            },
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
