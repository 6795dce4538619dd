//! Turns dataset clauses into a default graph and named graphs.

use std::collections::{BTreeMap, BTreeSet};

use super::{Evaluator, Solution, Work};
use crate::data::{Graph, GraphName, Store, Term, VIRTUAL_GRAPH};
use crate::tree::{DatasetClause, Source};

pub(super) struct Dataset<'a> {
    default: Graph,
    named: BTreeMap<Term, &'a Graph>,
}

impl Dataset<'_> {
    pub(super) fn evaluator<'a>(&'a self, outer: &'a Solution, work: &'a Work) -> Evaluator<'a> {
        Evaluator {
            named: &self.named,
            active: &self.default,
            outer,
            inside_exists: false,
            work,
        }
    }

    /// The concise bounded description, in the merge of all the graphs.
    pub(super) fn describe<'a>(&'a self, mut resources: Vec<&'a Term>) -> Graph {
        let mut description = Graph::new();
        while let Some(resource) = resources.pop() {
            let graphs = self.named.values().copied().chain([&self.default]);
            for triple in graphs.flatten().filter(|[subject, ..]| subject == resource) {
                if description.insert(triple.clone()) && triple[2].is_blank() {
                    resources.push(&triple[2]);
                }
            }
        }
        description
    }
}

/// `fallback` is the default graph when the clauses give no dataset.
pub(super) fn resolve<'a>(
    store: &'a Store,
    clauses: &[DatasetClause],
    fallback: &GraphName,
    work: &Work,
) -> Dataset<'a> {
    let listed = |named: bool, excluded: bool| -> BTreeSet<GraphName> {
        let chosen = clauses
            .iter()
            .filter(|c| c.named == named && c.excluded == excluded);
        chosen
            .flat_map(|clause| members(store, &clause.source, work))
            .collect()
    };
    for clause in clauses {
        work.note(match (clause.excluded, clause.named) {
            (true, _) => "NOT FROM",
            (_, true) => "FROM NAMED",
            _ => "FROM",
        });
    }
    let (default, named) = if clauses.iter().all(|clause| clause.excluded) {
        (
            BTreeSet::from([fallback.clone()]),
            store.0.keys().cloned().collect(),
        )
    } else {
        (listed(false, false), listed(true, false))
    };
    let default = &default - &listed(false, true);
    let named = &named - &listed(true, true);
    Dataset {
        default: default
            .iter()
            .filter_map(|name| store.0.get(name))
            .flatten()
            .cloned()
            .collect(),
        named: named
            .iter()
            .filter_map(|name| Some((name.clone()?, store.0.get(name)?)))
            .collect(),
    }
}

fn members(store: &Store, source: &Source, work: &Work) -> Vec<GraphName> {
    let graphs = store.0.keys().cloned();
    match source {
        Source::Graph(name) => vec![Some(name.clone())],
        Source::Virtual(name) => {
            work.note("VIRTUAL GRAPH");
            let declares = Term::Iri(VIRTUAL_GRAPH.into());
            let triples = store.quads().map(|(_, triple)| triple);
            let declarations = triples.filter(|[s, p, _]| s == name && *p == declares);
            declarations
                .map(|[_, _, member]| Some(member.clone()))
                .collect()
        }
        Source::Prefix(text) => graphs
            .filter(|name| matches!(name, Some(Term::Iri(iri)) if iri.starts_with(text)))
            .collect(),
        Source::Unnamed => vec![None],
        Source::Named => graphs.filter(Option::is_some).collect(),
        Source::All => graphs.collect(),
    }
}
