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

/// What a place in a request needs of a constant. A statement that lacks an id looks the term up itself.
#[derive(Clone, Copy, PartialEq)]
enum Need {
    Value,
    /// The constant meets stored terms as a term.
    Id,
    /// The same, and the plan depends on which it is.
    IdToPlan,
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
                    .for_each(|target| needs.term_pattern(target, Need::IdToPlan));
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
                .for_each(|graph| needs.term_pattern(graph, Need::IdToPlan));
        }
        needs
    }

    /// The IRIs for which the statement would be as good if it looked them up itself. See
    /// [`crate::Context::deferred`].
    pub fn deferrable<'a>(
        &'a self,
        ids: &HashMap<Term, TermId>,
        statistics: &Statistics,
    ) -> impl Iterator<Item = &'a NamedNode> {
        let is_skewed = |predicate: &Term| {
            let measured = ids
                .get(predicate)
                .and_then(|id| statistics.predicates.get(id));
            let mut most_frequent = measured
                .into_iter()
                .flat_map(|all| all.iter().filter_map(|one| one.frequent_objects.first()));
            most_frequent.any(|&(_, quads)| quads > HARMLESS_FREQUENCY)
        };
        let under_skew = (self.objects.iter()).filter(|(_, predicate)| is_skewed(predicate));
        let under_skew: HashSet<_> = under_skew.map(|(object, _)| object).collect();
        let open = self.terms.difference(&self.decisive);
        open.filter_map(move |term| match term {
            Term::NamedNode(iri) if !under_skew.contains(term) => Some(iri),
            _ => None,
        })
    }

    fn term(&mut self, term: &Term, need: Need) {
        if need == Need::Value || TermId::inline(term.as_ref()).is_some() {
            return;
        }
        if !self.terms.contains(term) {
            self.terms.insert(term.clone());
        }
        if need == Need::IdToPlan && term.is_named_node() && !self.decisive.contains(term) {
            self.decisive.insert(term.clone());
        }
    }

    fn term_pattern(&mut self, pattern: &TermPattern, need: Need) {
        if let TermPattern::Constant(term) = pattern {
            self.term(term, need);
        }
    }

    fn predicate(&mut self, predicate: &NamedNode) {
        if self.predicates.insert(predicate.clone()) {
            self.term(&predicate.clone().into(), Need::IdToPlan);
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
                        self.term(term, Need::Id);
                    }
                }
            }
        }
    }

    fn template(&mut self, triple: &TripleTemplate) {
        for part in [&triple.subject, &triple.predicate, &triple.object] {
            if let TermTemplate::Constant(term) = part {
                self.term(term, Need::Id);
            }
        }
    }

    fn select(&mut self, select: &Select, in_graph: bool) {
        self.pattern(&select.pattern, in_graph);
        select
            .order
            .iter()
            .for_each(|key| self.expression(&key.expression, Need::Value, in_graph));
    }

    fn pattern(&mut self, pattern: &Pattern, in_graph: bool) {
        descend(|| match pattern {
            Pattern::Triple(triple) => {
                self.reads_default_graph |= !in_graph;
                self.term_pattern(&triple.subject, Need::Id);
                self.term_pattern(&triple.object, Need::Id);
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
                self.term_pattern(&path.subject, Need::IdToPlan);
                self.term_pattern(&path.object, Need::IdToPlan);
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
                    .for_each(|condition| self.expression(condition, Need::Value, in_graph));
            }
            Pattern::Lateral { left, right } | Pattern::Minus { left, right } => {
                self.pattern(left, in_graph);
                self.pattern(right, in_graph);
            }
            Pattern::Filter { inner, condition } => {
                self.pattern(inner, in_graph);
                self.expression(condition, Need::Value, in_graph);
            }
            Pattern::Extend {
                inner, expression, ..
            } => {
                self.pattern(inner, in_graph);
                self.expression(expression, Need::IdToPlan, in_graph);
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
                .for_each(|term| self.term(term, Need::IdToPlan)),
            Pattern::Group {
                inner, aggregates, ..
            } => {
                self.pattern(inner, in_graph);
                for (_, aggregate) in aggregates {
                    if let Aggregate::Apply { argument, .. } = aggregate {
                        self.expression(argument, Need::Value, in_graph);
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
                .for_each(|iri| self.term(&iri.clone().into(), Need::IdToPlan)),
            Path::Sequence(parts) | Path::Alternative(parts) => {
                parts.iter().for_each(|part| self.path(part))
            }
            Path::Inverse(inner)
            | Path::ZeroOrOne(inner)
            | Path::ZeroOrMore(inner)
            | Path::OneOrMore(inner) => self.path(inner),
        });
    }

    /// `need` is what the expression's result must offer if it is a constant.
    fn expression(&mut self, expression: &Expression, need: Need, in_graph: bool) {
        let is_variable = |operand: &Expression| matches!(operand, Expression::Variable(_));
        let (operands, need): (Vec<&Expression>, _) = match expression {
            Expression::Constant(term) => return self.term(term, need),
            Expression::Variable(_) | Expression::Bound(_) => return,
            Expression::Exists(pattern) => return self.pattern(pattern, in_graph),
            Expression::And(operands) | Expression::Or(operands) => {
                (operands.iter().collect(), Need::Value)
            }
            // A denied equality leaves most solutions, whatever the term.
            Expression::Not(operand) => (vec![operand], Need::Id),
            Expression::Compare(Comparison::Equal, left, right)
                if is_variable(left) || is_variable(right) =>
            {
                let denied = need == Need::Id;
                (
                    vec![left, right],
                    if denied { need } else { Need::IdToPlan },
                )
            }
            Expression::In(needle, list) if is_variable(needle) => {
                (list.iter().collect(), Need::IdToPlan)
            }
            Expression::Compare(_, left, right) | Expression::Arithmetic(_, left, right) => {
                (vec![left, right], Need::Value)
            }
            Expression::In(needle, list) => (list.iter().chain([&**needle]).collect(), Need::Value),
            Expression::Call(Function::SameTerm, operands) => {
                (operands.iter().collect(), Need::IdToPlan)
            }
            Expression::Call(Function::If | Function::Coalesce, operands) => {
                (operands.iter().collect(), need)
            }
            Expression::Call(function, operands) => {
                self.regexes.extend(ConstantRegex::of(function, operands));
                (operands.iter().collect(), Need::Value)
            }
        };
        descend(|| {
            operands
                .into_iter()
                .for_each(|operand| self.expression(operand, need, in_graph))
        });
    }
}
