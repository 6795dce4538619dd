//! The steps of a plan as `explain` shows them, checked against what PostgreSQL does with the statement.

use std::collections::{BTreeSet, HashMap};
use std::fmt::{self, Display, Write};

/// Indentation stops here, or deep nesting would make the text quadratic.
const DEEPEST_INDENT: usize = 32;

/// As text, it is an indented list of what the compiler has planned.
#[derive(Clone, Debug)]
pub struct Steps(pub(crate) Vec<Line>);

#[derive(Clone, Debug, Default)]
pub(crate) struct Line {
    pub(crate) depth: usize,
    pub(crate) hashes: bool,
    pub(crate) text: String,
    /// For a scan, how the name of its index ends.
    pub(crate) index: Option<&'static str>,
    pub(crate) details: Vec<String>,
    /// For a step with a right side, the solutions that it is expected to leave.
    pub(crate) estimate: Option<f64>,
    /// The aliases of the tables that it reads, and of one that the steps before it read.
    pub(crate) tables: Vec<String>,
    pub(crate) left: Option<String>,
}

impl Steps {
    /// The list with the methods and indexes of PostgreSQL's plan in place of the intended ones, and
    /// with estimated and actual rows where that plan has been run.
    pub fn as_run(&self, plan: &PostgresPlan<'_>) -> String {
        let mut out = String::new();
        for line in &self.0 {
            let scans = || {
                line.tables
                    .iter()
                    .filter_map(|it| plan.scans.get(&**it).copied())
            };
            let left = line
                .left
                .as_deref()
                .and_then(|it| plan.scans.get(it).copied());
            // A first step has no join, so only a scan tells its rows.
            let node = (left.is_some() || line.index.is_some()).then(|| scans().chain(left));
            let node = node.and_then(|nodes| nodes.reduce(|a, b| plan.above_both(a, b)));
            let node = node
                .filter(|_| scans().next().is_some())
                .map(|it| &plan.nodes[it]);
            let method = node.and_then(|it| it.label.split(' ').next());
            let method =
                method.filter(|it| line.estimate.is_some() && ["Hash", "Merge"].contains(it));
            let indexes = line.index.into_iter().flat_map(|_| scans());
            let rows = line.estimate.zip(node.and_then(|it| it.rows));
            let indexes = indexes.map(|it| plan.nodes[it].index().unwrap_or_default());
            (line.write(&mut out, method, indexes, rows)).expect("a string accepts any text");
        }
        out
    }
}

impl Display for Steps {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        (self.0.iter()).try_for_each(|it| {
            it.write(out, it.hashes.then_some("hash"), it.index.into_iter(), None)
        })
    }
}

impl Line {
    fn write<'a>(
        &self,
        out: &mut impl Write,
        method: Option<&str>,
        indexes: impl Iterator<Item = &'a str>,
        rows: Option<(f64, f64)>,
    ) -> fmt::Result {
        let indexes = BTreeSet::from_iter(indexes.map(|suffix| match suffix {
            "spog" => "by subject",
            "posg" => "by predicate",
            "o" | "og" => "by object",
            "gspo" => "by graph and subject",
            "gpo" => "by graph and predicate",
            _ => "by reading the table",
        }));
        let details = Vec::from_iter(
            indexes
                .into_iter()
                .chain(self.details.iter().map(|it| &**it)),
        );
        let indent = "  ".repeat(self.depth.min(DEEPEST_INDENT));
        let method = method.map_or(String::new(), |it| it.to_lowercase() + " ");
        write!(out, "{indent}{method}{}", self.text)?;
        if !details.is_empty() {
            write!(out, " ({})", details.join(", "))?;
        }
        if let Some((estimated, actual)) = rows {
            write!(out, " [rows: {estimated:.0} estimated, {actual:.0} actual]")?;
        }
        writeln!(out)
    }
}

/// The text of an EXPLAIN, as a tree.
pub struct PostgresPlan<'a> {
    /// Each after its parent.
    nodes: Vec<PlanNode<'a>>,
    /// The node that reads each alias.
    scans: HashMap<&'a str, usize>,
}

struct PlanNode<'a> {
    /// Such as `Index Scan using quads_0_gpo on quads_0 q1`.
    label: &'a str,
    parent: usize,
    /// In all its loops, if the plan was run.
    rows: Option<f64>,
}

impl<'a> PostgresPlan<'a> {
    pub fn parse(text: &'a str) -> Self {
        let (mut nodes, mut scans) = (Vec::new(), HashMap::new());
        let mut open: Vec<(usize, usize)> = Vec::new();
        for line in text.lines() {
            let indent = line.len() - line.trim_start().len();
            let node = line
                .trim_start()
                .strip_prefix("->  ")
                .or(nodes.is_empty().then_some(line));
            let Some((label, figures)) = node.and_then(|it| it.split_once("  (")) else {
                continue;
            };
            open.retain(|&(above, _)| above < indent);
            let parent = open.last().map_or(0, |&(_, node)| node);
            open.push((indent, nodes.len()));
            if let Some((_, alias)) = label.rsplit_once(' ').filter(|_| label.contains(" on ")) {
                scans.insert(alias, nodes.len());
            }
            let rows = actual_rows(figures);
            nodes.push(PlanNode {
                label,
                parent,
                rows,
            });
        }
        Self { nodes, scans }
    }

    /// What the statement returned, if it was run.
    pub fn rows(&self) -> Option<u64> {
        Some(self.nodes.first()?.rows? as u64)
    }

    /// The lowest node that has both of these at or below it.
    fn above_both(&self, mut a: usize, mut b: usize) -> usize {
        while a != b {
            (a, b) = (a.min(b), self.nodes[a.max(b)].parent);
        }
        a
    }
}

impl<'a> PlanNode<'a> {
    /// How the name of its index ends.
    fn index(&self) -> Option<&'a str> {
        let (name, _) = self.label.split_once(" using ")?.1.split_once(' ')?;
        name.rsplit('_').next()
    }
}

fn actual_rows(figures: &str) -> Option<f64> {
    if figures.contains("(never executed)") {
        return Some(0.0);
    }
    let (_, actual) = figures.split_once("(actual ")?;
    let (rows, loops) = actual.split_once("rows=")?.1.split_once(" loops=")?;
    Some(rows.parse::<f64>().ok()? * loops.trim_end_matches(')').parse::<f64>().ok()?)
}
