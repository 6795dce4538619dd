//! Plans a whole request: a query of any form, or the WHERE and templates of an update.

use std::collections::HashMap;
use std::rc::Rc;

use quadrille_model::{Dataset, GraphSet, Scope};
use quadrille_syntax::algebra::{
    Expression, Function, Modify, Query, QueryForm, TermPattern, TermTemplate, TripleTemplate,
    Variable,
};

use super::arrange::{Given, arrange};
use super::lower::{Lowered, Lowering};
use super::prune::Demand;
use super::{
    ActiveGraph, Closure, Combination, Node, Operation, Plan, Quad, Scalar, Select, Slot, Step,
    VariableSet,
};
use crate::Context;

/// A plan, and what to make of its solutions.
#[derive(Debug)]
pub(crate) struct Root {
    pub(crate) plan: Plan,
    pub(crate) output: Output,
}

impl Root {
    pub(crate) fn has_many_rows(&self) -> bool {
        self.plan.has_many_rows(&VariableSet::default())
    }
}

#[derive(Debug)]
pub(crate) enum Output {
    Solutions(Vec<Variable>),
    Existence,
    Triples {
        templates: Vec<Template>,
        may_repeat: bool,
    },
    Changes(Vec<Template>),
}

#[derive(Debug)]
pub(crate) struct Template {
    /// False for a quad to delete.
    pub(crate) adds: bool,
    /// `None` for the unnamed graph.
    pub(crate) graph: Option<Slot>,
    pub(crate) triple: [Slot; 3],
}

impl Output {
    pub(crate) fn variables(&self) -> VariableSet {
        match self {
            Self::Solutions(variables) => variables.iter().copied().collect(),
            Self::Existence => VariableSet::default(),
            Self::Triples { templates, .. } | Self::Changes(templates) => {
                let slots = templates
                    .iter()
                    .flat_map(|template| template.triple.iter().chain(&template.graph));
                slots.filter_map(Slot::variable).collect()
            }
        }
    }
}

pub(crate) fn plan_query(query: &Query, context: &Context<'_>) -> Lowered<Root> {
    let mut lowering = Lowering::new(context, &query.variables, query.base_iri.as_deref());
    let plan = lowering.select(&query.select, &lowering.default_graph())?;
    let root = match &query.form {
        QueryForm::Select => Root {
            plan,
            output: Output::Solutions(query.select.projection.clone()),
        },
        QueryForm::Ask => Root {
            plan,
            output: Output::Existence,
        },
        QueryForm::Construct(triples) => {
            let (plan, templates) =
                lowering.templates(plan, triples.iter().map(|triple| (true, None, triple)))?;
            let may_repeat = may_repeat(&plan, &templates);
            Root {
                plan,
                output: Output::Triples {
                    templates,
                    may_repeat,
                },
            }
        }
        QueryForm::Describe(targets) => lowering.describe(plan, targets),
    };
    Ok(lowering.finish(root))
}

pub(crate) fn plan_modify(modify: &Modify, context: &Context<'_>) -> Lowered<Root> {
    let mut lowering = Lowering::new(context, &modify.variables, modify.base_iri.as_deref());
    let plan = lowering.pattern(&modify.pattern, &lowering.default_graph())?;
    let quads = [(false, &modify.delete), (true, &modify.insert)];
    let quads = quads.into_iter().flat_map(|(adds, quads)| {
        quads
            .iter()
            .map(move |quad| (adds, quad.graph.as_ref(), &quad.triple))
    });
    let (plan, templates) = lowering.templates(plan, quads)?;
    Ok(lowering.finish(Root {
        plan,
        output: Output::Changes(templates),
    }))
}

impl Lowering<'_> {
    fn finish(&mut self, Root { plan, output }: Root) -> Root {
        let demand = Demand {
            variables: output.variables(),
            counts: matches!(
                output,
                Output::Solutions(_)
                    | Output::Triples {
                        may_repeat: false,
                        ..
                    }
            ),
        };
        let mut plan = self.prune(plan, &demand);
        let wanted = if matches!(output, Output::Existence) {
            1.0
        } else {
            f64::INFINITY
        };
        arrange(
            &mut plan,
            &Given::nothing(self.context.statistics).wanting(wanted),
        );
        Root { plan, output }
    }

    /// A template's blank nodes become variables, which the plan binds with BNODE.
    fn templates<'t>(
        &mut self,
        mut plan: Plan,
        quads: impl Iterator<Item = (bool, Option<&'t TermPattern>, &'t TripleTemplate)>,
    ) -> Lowered<(Plan, Vec<Template>)> {
        let mut blanks = HashMap::new();
        let mut templates = Vec::new();
        for (adds, graph, triple) in quads {
            let triple =
                [&triple.subject, &triple.predicate, &triple.object].map(|term| match term {
                    TermTemplate::Constant(term) => Slot::Constant(self.constant(term.clone())),
                    TermTemplate::Variable(variable) => Slot::Variable(*variable),
                    TermTemplate::Blank(number) => {
                        Slot::Variable(*blanks.entry(*number).or_insert_with(|| self.fresh()))
                    }
                });
            templates.push(Template {
                adds,
                graph: graph.map(|graph| self.slot(graph)),
                triple,
            });
        }
        let (new_node, graph) = (
            Expression::Call(Function::BNode, Vec::new()),
            self.default_graph(),
        );
        for variable in blanks.into_values().collect::<VariableSet>().iter() {
            plan = self.extend(plan, variable, &new_node, &graph)?;
        }
        Ok((plan, templates))
    }

    /// The concise bounded description: the triples of each target, and of every blank node that
    /// these lead to, in all graphs of the dataset.
    fn describe(&mut self, plan: Plan, targets: &[TermPattern]) -> Root {
        let graph = ActiveGraph {
            scope: Rc::new(whole(self.context.dataset)),
            each: None,
        };
        let [target, from, to, subject, predicate, object] = std::array::from_fn(|_| self.fresh());
        let only = |variable| [variable].into_iter().collect();
        let distinct = |plan, variable| {
            Plan::new(Node::Select(Box::new(Select::distinct(
                plan,
                only(variable),
            ))))
        };
        let quad = |slots| Plan::new(Node::Quad(Box::new(Quad::new(slots, &graph))));

        let (mut named, mut found) = (Vec::new(), Vec::new());
        for term in targets {
            match term {
                TermPattern::Constant(term) => named.push(Step::Extend(
                    target,
                    Scalar::Constant(self.constant(term.clone())),
                )),
                TermPattern::Variable(variable) => {
                    found.push(Step::Extend(target, Scalar::Variable(*variable)))
                }
            }
        }
        let branches = |steps: Vec<Step>| {
            steps
                .into_iter()
                .map(|step| Plan::unit().then(step))
                .collect::<Vec<_>>()
        };
        let mut sources = branches(named);
        if !found.is_empty() {
            let each = Plan::new(Node::Union(branches(found))).into_pipeline();
            sources.push(plan.then(Step::combine(Combination::Lateral, each)));
        }
        let bound = Step::Filter(Scalar::Apply(
            Operation::Bound,
            vec![Scalar::Variable(target)],
        ));
        let targets = distinct(Plan::new(Node::Union(sources)).then(bound), target);

        let to_blank = Step::Filter(Scalar::call(Function::IsBlank, [Scalar::Variable(to)]));
        let closure = Plan::new(Node::Closure(Box::new(Closure {
            ends: [Slot::Variable(target), Slot::Variable(subject)],
            graph: graph.clone(),
            step: quad([Slot::Variable(from), Slot::Any, Slot::Variable(to)]).then(to_blank),
            step_ends: [from, to],
            reflexive: true,
            may_stay: true,
            repeats: true,
            seeds: None,
        })));
        let subjects = distinct(
            targets.then(Step::combine(Combination::Lateral, closure.into_pipeline())),
            subject,
        );
        let triple = [subject, predicate, object].map(Slot::Variable);
        Root {
            plan: subjects.then(Step::combine(
                Combination::Lateral,
                quad(triple.clone()).into_pipeline(),
            )),
            output: Output::Triples {
                templates: vec![Template {
                    adds: true,
                    graph: None,
                    triple,
                }],
                may_repeat: false,
            },
        }
    }
}

/// The default and the named graphs together.
fn whole(Dataset { default, named, .. }: &Dataset) -> Scope {
    let mut partitions = [default.partitions.as_slice(), &named.partitions].concat();
    partitions.sort_unstable();
    partitions.dedup();
    let set = match (&default.set, &named.set) {
        (GraphSet::Listed(first), GraphSet::Listed(second)) => {
            let mut ids = [first.as_slice(), second].concat();
            ids.sort_unstable();
            ids.dedup();
            GraphSet::Listed(ids)
        }
        (first, second) => GraphSet::Union(vec![first.clone(), second.clone()]),
    };
    Scope {
        set,
        partitions,
        graphs: default.graphs + named.graphs,
        triples: default.triples + named.triples,
    }
}

/// Whether two solutions could give the same triple. If not, triples stream without a DISTINCT.
fn may_repeat(plan: &Plan, templates: &[Template]) -> bool {
    let ([template], Node::Select(select)) = (templates, &plan.node) else {
        return true;
    };
    let only_narrows = |step: &Step| match step.joined().map(|joined| &joined.node) {
        Some(Node::Quad(quad)) => !quad.slots.iter().any(|slot| matches!(slot, Slot::Any)),
        _ => matches!(step, Step::Filter(_)),
    };
    let kept = template.triple.iter().filter_map(Slot::variable).collect();
    !(select.inner.steps().iter().all(only_narrows) && select.inner.possible.is_subset(&kept))
}
