//! How a request would run: its dataset, its SQL, and PostgreSQL's plan.

mod dataset;
mod postgres_plan;

use std::time::Instant;

use quadrille_compiler::{PostgresPlan, Statement};
use serde::Serialize;
use serde_json::{Value, json};
use sqlx::PgConnection;

use super::{Queries, Query};
use crate::catalog::Caching;
use crate::database::Reader;
use crate::prepare::{Algebra, Prepared, Purpose};
use crate::rows::parameter_text;
use crate::{Caller, Error, Position, Timings, Warning};
use dataset::{add_scopes, sources};
use postgres_plan::plan;

#[derive(Debug, Serialize)]
pub struct Explanation {
    pub dataset: Value,
    /// What else each pattern matches by reasoning.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub reasoning: Vec<String>,
    /// The order and method of the joins. This and the next two are withheld from a caller with
    /// restricted rights: they tell which terms the store holds, in whatever graph.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub steps: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sql: Option<String>,
    /// Numbers are written as text, since ids do not fit a double.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub parameters: Vec<String>,
    /// PostgreSQL's plan as text, for admins only.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub plan: Option<String>,
    /// The number of rows, if the query was run.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rows: Option<u64>,
    pub warnings: Vec<Warning>,
    #[serde(skip)]
    pub timings: Timings,
}

impl Query<'_> {
    /// Shows how it would run. With `analyze`, it is run.
    pub async fn explain(
        &self,
        position: Option<Position>,
        analyze: bool,
    ) -> Result<Explanation, Error> {
        let (
            Queries {
                cluster, running, ..
            },
            request,
        ) = (self.queries, self.request);
        let (caller, parsed) = (&request.caller, &*self.parsed().await?);
        let ticket = running.admit(caller, &request.text, request.timeout);
        let attempt = |Reader { mut connection, .. }| async move {
            connection.start_snapshot().await?;
            let preparation = self.preparation(parsed, Purpose::Explain);
            let algebra = Algebra::Query(parsed.query.clone());
            let prepared = preparation
                .prepare(&mut connection, Caching::Off, algebra)
                .await?;
            if prepared.statement.is_parallel {
                connection.allow_workers().await?;
            }
            prepared.explain(&mut connection, caller, analyze).await
        };
        ticket.supervise(cluster.read(position, attempt)).await
    }
}

impl Prepared {
    /// Needs a transaction with the query settings. With `analyze`, the statement is run, once.
    pub(crate) async fn explain(
        &self,
        connection: &mut PgConnection,
        caller: &Caller,
        analyze: bool,
    ) -> Result<Explanation, Error> {
        let mut explanation = Explanation {
            dataset: json!({ "default": sources(&self.default), "named": sources(&self.named) }),
            reasoning: self.rewriting.clone(),
            steps: None,
            sql: None,
            parameters: Vec::new(),
            plan: None,
            rows: None,
            warnings: self.warnings.clone(),
            timings: self.timings,
        };
        let sees_all = caller.admin || caller.read.is_everything();
        if !sees_all && !analyze {
            return Ok(explanation);
        }
        let sent = Instant::now();
        let text = plan(connection, &self.statement, analyze).await?;
        let postgres_plan = PostgresPlan::parse(&text);
        explanation.rows = postgres_plan.rows();
        if analyze {
            explanation.timings.execute = sent.elapsed();
        }
        if sees_all {
            let Statement {
                sql,
                parameters,
                steps,
                ..
            } = &self.statement;
            add_scopes(&self.dataset, connection, &mut explanation.dataset).await?;
            explanation.steps = steps.as_ref().map(|it| it.as_run(&postgres_plan));
            explanation.sql = Some(sql.clone());
            explanation.parameters = parameters.iter().map(parameter_text).collect();
        }
        explanation.plan = caller.admin.then_some(text);
        Ok(explanation)
    }
}
