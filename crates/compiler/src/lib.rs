//! SPARQL algebra to PostgreSQL statements.
//!
//! | stage | module | yields |
//! |---|---|---|
//! | lint | `lint` | likely mistakes |
//! | rewrite | `rewrite` | simpler algebra, and what it needs from the store |
//! | plan | `plan` | steps in order, each join with its method and each scan with its index |
//! | emit | `emit`, `expression` | a typed SQL tree |
//! | print | `sql` | text and parameters |

mod context;
mod emit;
mod expression;
mod lint;
mod needs;
mod plan;
mod rewrite;
mod sql;
mod statement;
mod statistics;
mod steps;
mod text_rules;
mod view;

pub use context::{Context, Guard, LiveDataset};
pub use lint::{Finding, Lints, Objects, TypeCheck, Within, Written};
pub use needs::Needs;
pub use rewrite::expand_path;
pub use statement::{Column, ColumnType, Parameter, Scratch, Statement};
pub use statistics::{
    PartitionStatistics, PredicateStatistics, Probe, Sample, Statistics, TripleTermProbe,
};
pub use steps::{PostgresPlan, Steps};
pub use text_rules::{Collation, ConstantRegex, TextRules};
pub use view::{Key, ViewStatement};

use quadrille_syntax::algebra::{Modify, Query};

use rewrite::Algebra;

#[derive(Debug, thiserror::Error)]
pub enum CompileError {
    #[error("the request is too large to compile: {0}")]
    TooLarge(&'static str),
    #[error("SERVICE cannot be called from this place in a request")]
    UnansweredService,
    #[error("a view cannot have {0}")]
    NotForViews(&'static str),
}

/// A query or a DELETE/INSERT that has been rewritten, with what the store must look up for it.
#[derive(Debug)]
pub struct Request {
    algebra: Algebra,
    lints: Lints,
    needs: Needs,
}

impl Request {
    /// Its rows are solutions for SELECT, distinct triples for CONSTRUCT and DESCRIBE, and for ASK
    /// one row or none.
    pub fn query(query: Query) -> Self {
        Self::new(Algebra::Query(query))
    }

    /// Each row is one quad to delete or insert, and may repeat. The columns are `inserts boolean`; the
    /// term ids `g`, `s`, `p` and `o`; and `new_g`, `new_s`, `new_p` and `new_o`, of type
    /// `quadrille.term`. An id is NULL where the dictionary lacks the term, which the `new_` column then
    /// holds. Quads that are not valid RDF are left out.
    pub fn modify(modify: Modify) -> Self {
        Self::new(Algebra::Modify(modify))
    }

    fn new(mut algebra: Algebra) -> Self {
        let lints = Lints::of(&algebra);
        for rewrite in rewrite::REWRITES {
            rewrite(&mut algebra);
        }
        let needs = Needs::of(&algebra);
        Self {
            algebra,
            lints,
            needs,
        }
    }

    pub fn lints(&self) -> &Lints {
        &self.lints
    }

    /// For an update with constant expressions: a query whose one value is the place of the first
    /// that is an error. See [`Lints::probed_call`].
    pub fn probe(&self) -> Option<Self> {
        let Algebra::Modify(modify) = &self.algebra else {
            return None;
        };
        (self.lints.probing_query(modify.base_iri.clone())).map(Self::query)
    }

    /// Leaves no IRI [to the statement](Context::deferred), since the algebra would differ for another.
    pub fn fix_constants(&mut self) {
        self.needs.make_all_decisive();
    }

    pub fn needs(&self) -> &Needs {
        &self.needs
    }

    /// The logical plan after lowering and after each pass, by the name of that stage.
    pub fn logical_plans(
        &self,
        context: &Context<'_>,
    ) -> Result<Vec<(&'static str, String)>, CompileError> {
        let mut plans = Vec::new();
        plan::plan(&self.algebra, &self.needs, context, |stage, plan, names| {
            plans.push((stage, plan.outline(names, &|_| Vec::new()).to_string()));
        })?;
        Ok(plans)
    }

    pub fn compile(&self, context: &Context<'_>) -> Result<Statement, CompileError> {
        let root = plan::plan(&self.algebra, &self.needs, context, |_, _, _| {})?;
        let (select, columns, trace) = emit::emit(&root, context);
        let tree = select.into();
        let (sql, parameters, aliases) = sql::print(&tree, context.deferred);
        if parameters.len() > usize::from(u16::MAX) {
            return Err(CompileError::TooLarge(
                "it has more than 65,535 different terms outside VALUES and IN",
            ));
        }
        let tables =
            |plan: &_| Vec::from_iter(trace.leaves(plan).iter().filter_map(|it| aliases.name(it)));
        Ok(Statement {
            sql,
            parameters,
            columns,
            is_parallel: root.is_parallel,
            steps: (context.with_steps).then(|| root.plan.outline(&root.names, &tables)),
        })
    }
}

/// Runs one level of a recursion over a tree whose depth the user chooses.
fn descend<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 4 << 20, level)
}
