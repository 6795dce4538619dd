//! The plan: what to evaluate, in which order, and by which method.
//!
//! | module | yields |
//! |---|---|
//! | `lower` | a logical plan, with its steps in the order of the text |
//! | `passes` | a better logical plan |
//! | `physical` | the order of steps, the method of each join and the index of each scan, by `cost` |

mod cost;
mod lower;
mod outline;
mod passes;
mod physical;
mod tree;

pub(crate) use cost::Index;
pub(crate) use lower::live::{KEYS, key_ids, key_terms};
pub(crate) use physical::{
    Access, Closure, Combination, Combine, Finding, Group, Method, Node, Paths, Plan, Root, Scalar,
    Search, Select, Step,
};
pub(crate) use quadrille_syntax::algebra::VariableSet;
pub(crate) use tree::{
    ActiveGraph, Aggregation, Constant, Graphs, Lookup, Operation, Output, Part, Quad, Ranking,
    Slot, Sought, Template, TripleTerms, Values,
};

use quadrille_syntax::algebra::Variables;

use crate::rewrite::Algebra;
use crate::{CompileError, Context, Needs};
use passes::{PASSES, PassContext};

/// `observe` sees the logical plan after lowering and after each pass, with that stage's name.
pub(crate) fn plan(
    algebra: &Algebra,
    needs: &Needs,
    context: &Context<'_>,
    mut observe: impl FnMut(&'static str, &tree::Plan, &Variables),
) -> Result<Root, CompileError> {
    let (mut plan, output, mut variables) = lower::lower(algebra, needs, context)?;
    observe("lower", &plan, &variables);
    for (name, pass) in PASSES {
        let mut context = PassContext {
            statistics: context.statistics,
            output: &output,
            variables: &mut variables,
        };
        plan = pass(plan, &mut context);
        observe(name, &plan, &variables);
    }
    Ok(physical::root(&plan, output, context, variables))
}
