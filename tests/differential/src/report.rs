//! What a run covered.

use std::collections::BTreeMap;
use std::fmt::{self, Display, Formatter};

use crate::generate::Generator;
use crate::print::joined;
use crate::trial::Trial;

/// With the generator's functions, all that a full run must exercise.
#[rustfmt::skip]
const OPERATORS: &[&str] = &[
    "SELECT", "ASK", "CONSTRUCT", "DESCRIBE", "FROM", "FROM NAMED", "NOT FROM", "VIRTUAL GRAPH",
    "OPTIONAL", "UNION", "MINUS", "LATERAL", "GRAPH ?g", "GRAPH <g>", "FILTER", "BIND", "VALUES", "sub-select",
    "DISTINCT", "ORDER BY", "LIMIT", "OFFSET", "GROUP BY", "HAVING",
    "COUNT", "SUM", "AVG", "MIN", "MAX", "SAMPLE", "GROUP_CONCAT",
    "path !", "path ^", "path /", "path |", "path ?", "path *", "path +",
    "&&", "||", "=", "!=", "<", "<=", ">", ">=", "+", "-", "*", "/",
    "IN", "NOT IN", "EXISTS", "NOT EXISTS", "BOUND", "IF", "COALESCE",
    "INSERT DATA", "DELETE DATA", "DELETE WHERE", "DELETE/INSERT", "CREATE", "CLEAR", "DROP", "ADD", "COPY", "MOVE",
];

#[derive(Default)]
pub struct Report {
    pub(crate) queries: usize,
    with_rows: usize,
    updates: usize,
    pub(crate) declined: usize,
    pub(crate) failures: usize,
    /// For each operator, the requests in which it was evaluated without an error.
    operators: BTreeMap<&'static str, usize>,
}

impl Report {
    pub(crate) fn count(&mut self, trial: &Trial) {
        if trial.outcome.is_some() {
            self.updates += 1;
        } else {
            self.queries += 1;
            self.with_rows += usize::from(!trial.expected.is_empty());
        }
        for operator in &trial.operators {
            *self.operators.entry(operator).or_default() += 1;
        }
    }

    /// True if nothing failed, at least half of the queries returned rows, and every operator occurred.
    pub fn passed(&self) -> bool {
        self.failures == 0 && self.with_rows * 2 >= self.queries && self.missing().is_empty()
    }

    fn missing(&self) -> Vec<&'static str> {
        let required = OPERATORS.iter().copied().chain(Generator::functions());
        required
            .filter(|name| !self.operators.contains_key(name))
            .collect()
    }
}

impl Display for Report {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let counts = self
            .operators
            .iter()
            .map(|(name, count)| format!("{name} {count}"));
        writeln!(f, "requests per operator: {}", joined(counts, ", "))?;
        match &self.missing()[..] {
            [] => writeln!(f, "all {} operators occurred", self.operators.len())?,
            missing => writeln!(f, "never occurred: {}", missing.join(", "))?,
        }
        writeln!(
            f,
            "{} more requests were not sent: their answer is open, or too large",
            self.declined
        )?;
        write!(
            f,
            "{} queries ({}% with rows), {} updates, {} failed",
            self.queries,
            self.with_rows * 100 / self.queries.max(1),
            self.updates,
            self.failures
        )
    }
}
