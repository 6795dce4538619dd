//! Puts a plan into words, a line for each step.

use quadrille_syntax::algebra::{Variable, Variables};

use super::cost::Index;
use super::physical::{self, Finding, Method, Physical};
use super::tree::{
    ActiveGraph, Cardinality, Combination, Logical, Node, Plan, Quad, Scalar, Slot, Stage, Step,
};
use crate::descend;
use crate::steps::{Line, Steps};

/// What a stage has to say about its decisions.
pub(crate) trait Outlined: Stage {
    fn access(quad: &Quad, access: &Self::Access, line: &mut Line);

    fn join(_: &Self::Join, _: &mut Line) {}

    fn seeds(_: &Self::Seeds) -> Option<&Plan<Self>> {
        None
    }

    fn finding(_: &Self::Finding, _: &mut Line) {}
}

impl Outlined for Logical {
    fn access(quad: &Quad, (): &(), line: &mut Line) {
        let Cardinality {
            matches,
            subjects,
            objects,
            ..
        } = quad.cardinality;
        (line.details).push(format!(
            "{matches:.0} quads, {subjects:.0} subjects, {objects:.0} objects"
        ));
        (line.details).extend(quad.existential.then(|| "existential".into()));
    }
}

impl Outlined for Physical {
    fn access(_: &Quad, access: &physical::Access, line: &mut Line) {
        line.index = Some(match (access.index, access.by_graph) {
            (Index::Subject, false) => "spog",
            (Index::Subject, true) => "gspo",
            (Index::Predicate, false) => "posg",
            (Index::Predicate, true) => "gpo",
            (Index::Object, _) => "o",
        });
        (line.details).extend(access.skips.then(|| "skipping repeats".into()));
        let slices = access.slices.len();
        (line.details).extend((slices > 0).then(|| format!("in {slices} slices")));
    }

    fn join(join: &physical::Join, line: &mut Line) {
        line.hashes = matches!(join.method, Method::Hash { .. });
        line.estimate = Some(join.rows);
        (line.details).extend(join.deduplicates.then(|| "then distinct".into()));
    }

    fn seeds(seeds: &Self::Seeds) -> Option<&Plan<Self>> {
        seeds.as_ref()
    }

    fn finding(finding: &Finding, line: &mut Line) {
        line.details.push(match finding {
            Finding::ByPattern => "testing each text".into(),
            Finding::ByIndex { .. } => "by the text index".into(),
        });
    }
}

impl<S: Outlined> Plan<S> {
    /// `tables` gives the statement's names for the tables that a part of the plan reads.
    pub(crate) fn outline(
        &self,
        names: &Variables,
        tables: &dyn Fn(&Self) -> Vec<String>,
    ) -> Steps {
        let lines = Vec::new();
        let mut outline = Outline {
            names,
            tables,
            lines,
        };
        outline.plan(self, "", 0);
        Steps(outline.lines)
    }
}

struct Outline<'a, S: Stage> {
    names: &'a Variables,
    tables: &'a dyn Fn(&Plan<S>) -> Vec<String>,
    lines: Vec<Line>,
}

impl<S: Outlined> Outline<'_, S> {
    fn line(&mut self, depth: usize, text: &str) {
        let text = text.trim_end().to_owned();
        self.lines.push(Line {
            depth,
            text,
            ..Line::default()
        });
    }

    fn variable(&self, variable: Variable) -> String {
        let name = self.names.name(variable);
        name.map_or_else(|| format!("_:{}", variable.0), |name| format!("?{name}"))
    }

    fn variables(&self, variables: impl IntoIterator<Item = Variable>) -> String {
        Vec::from_iter(variables.into_iter().map(|it| self.variable(it))).join(" ")
    }

    fn slot(&self, slot: &Slot) -> String {
        match slot {
            Slot::Constant(constant) => constant.term().map_or("<…>".into(), ToString::to_string),
            Slot::Variable(variable) => self.variable(*variable),
            Slot::Any => "[]".to_owned(),
        }
    }

    fn pattern(&self, slots: &[Slot], graph: &ActiveGraph) -> String {
        let graph = (graph.each).map(|id| format!("in graph {}", self.variable(id)));
        Vec::from_iter(slots.iter().map(|it| self.slot(it)).chain(graph)).join(" ")
    }

    fn plan(&mut self, plan: &Plan<S>, label: &str, depth: usize) {
        let word = |applies: bool, word: &'static str| if applies { word } else { "" };
        let mut children = Vec::new();
        let mut line = Line {
            depth,
            tables: (self.tables)(plan),
            ..Line::default()
        };
        let title = match &plan.node {
            Node::Quad(quad, access) => {
                S::access(quad, access, &mut line);
                let has_ranges = quad.bounds.ranges.iter().any(Option::is_some);
                (line.details).extend(has_ranges.then(|| "in ranges".into()));
                self.pattern(&quad.slots, &quad.graph)
            }
            Node::TripleTerms(triples) => {
                let parts = triples.parts.each_ref().map(|it| self.slot(it)).join(" ");
                format!("{} is <<( {parts} )>>", self.variable(triples.term))
            }
            Node::Graphs(graphs) => {
                let (id, name) = (self.variable(graphs.id), self.slot(&graphs.name));
                let size = word(graphs.size.is_some(), ", with its size");
                format!("graph {id} named {name}{size}")
            }
            Node::Values(values) => {
                let variables = self.variables(values.columns.iter().map(|(it, _)| *it));
                format!("{} rows of {variables}", values.rows)
            }
            Node::Closure(closure) => {
                (line.details).extend(closure.anchored.contains(&true).then(|| "anchored".into()));
                children.extend(S::seeds(&closure.seeds).into_iter().chain([&closure.step]));
                format!(
                    "path between {}",
                    self.pattern(&closure.ends, &closure.graph)
                )
            }
            Node::Search(search) => {
                S::finding(&search.method, &mut line);
                children.push(&search.pattern);
                format!("search in {}", self.variable(search.text))
            }
            Node::Paths(paths) => {
                children.extend(paths.parts());
                let shortest = word(paths.form.shortest, "shortest ");
                format!("{shortest}paths over {}", self.variables(paths.form.ends))
            }
            Node::Union(branches) => {
                children.extend(branches);
                "union".to_owned()
            }
            Node::Group(group) => {
                children.push(&group.inner);
                let weights = group
                    .weights
                    .iter()
                    .map(|it| format!("weighted by {}", self.variable(*it)));
                line.details.extend(weights);
                format!("group {}", self.variables(group.keys.iter().copied()))
            }
            Node::Select(select) => {
                children.push(&select.inner);
                format!(
                    "select {}{}{}{}",
                    word(select.distinct, "distinct "),
                    word(!select.order.is_empty(), "ordered "),
                    word(select.is_sliced(), "sliced "),
                    self.variables(select.projection.iter())
                )
            }
            Node::Pipeline(steps) => {
                if !label.is_empty() {
                    line.text = label.trim_end().into();
                    self.lines.push(line);
                }
                let (depth, mut left) = (depth + usize::from(!label.is_empty()), None);
                return descend(|| {
                    steps
                        .iter()
                        .for_each(|step| self.step(step, &mut left, depth))
                });
            }
        };
        line.text = format!("{label}{title}").trim_end().into();
        self.lines.push(line);
        let label = word(children.len() > 1, "- ");
        for child in children {
            descend(|| self.plan(child, label, depth + 1));
        }
    }

    /// `left` is the first table of the steps before.
    fn step(&mut self, step: &Step<S>, left: &mut Option<String>, depth: usize) {
        let inputs = |scalar: &Scalar<S>| self.variables(scalar.variables().iter());
        match step {
            Step::Filter(condition) => {
                self.line(depth, &format!("filter on {}", inputs(condition)))
            }
            Step::Extend(variable, value) => {
                let variable = self.variable(*variable);
                self.line(depth, &format!("compute {variable} from {}", inputs(value)));
            }
            Step::Nonce(variable) => {
                self.line(depth, &format!("draw {}", self.variable(*variable)))
            }
            Step::Combine(combine) => {
                let kind = match &combine.kind {
                    Combination::Join => "join".into(),
                    Combination::Optional(None) => "optional".into(),
                    Combination::Optional(Some(it)) => {
                        format!("optional, tested on {},", inputs(it))
                    }
                    Combination::Minus(_) => "minus".into(),
                    Combination::Lateral => "lateral".into(),
                };
                let place = self.lines.len();
                self.plan(&combine.right, &format!("{kind} "), depth);
                let line = &mut self.lines[place];
                S::join(&combine.join, line);
                line.left = left.clone();
                *left = left.take().or(line.tables.first().cloned());
            }
        }
        if let Some(scalar) = step.scalar() {
            scalar.for_each_pattern(&mut |pattern| self.plan(pattern, "exists ", depth + 1));
        }
    }
}
