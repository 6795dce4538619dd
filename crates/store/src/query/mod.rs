//! A query's way through the store: resolve, compile, execute.

mod answer;
mod explain;
mod prepare;
mod regex_warnings;

use std::sync::Arc;
use std::time::{Duration, Instant};

use quadrille_compiler::{Column, Needs};
use quadrille_syntax::ParsedQuery;
use quadrille_syntax::algebra::{Query, QueryForm};

pub use answer::{Answer, AnswerForm, Batch, Timings};
pub use explain::Explanation;
pub(crate) use prepare::{Preparation, Prepared, Purpose};

use crate::catalog::Caching;
use crate::database::Reader;
use crate::rows::{Started, arguments};
use crate::service::is_federated;
use crate::{Caller, Error, Position, Store, Warning};

/// A query that names more terms and graphs than this would flood the cache, and pay for each again
/// in the guard. It runs in a transaction instead.
const MOST_CACHED: usize = 500;

#[derive(Clone, Copy, Debug, Default)]
pub struct QueryOptions<'a> {
    /// For the list of running queries.
    pub text: &'a str,
    /// May lower the configured limit.
    pub timeout: Option<Duration>,
    /// Replaces the setting of the same name.
    pub union_default_graph: Option<bool>,
    /// Fail with the first warning instead of running.
    pub warnings_are_errors: bool,
    /// A write that the query must see.
    pub position: Option<Position>,
}

struct Execution {
    started: Started,
    columns: Arc<[Column]>,
    warnings: Vec<Warning>,
    timings: Timings,
}

impl Store {
    /// Returns once the first rows have arrived. Protocol parameters go in `parsed.dataset`.
    pub async fn query(
        &self,
        caller: &Caller,
        parsed: ParsedQuery,
        options: QueryOptions<'_>,
    ) -> Result<Answer, Error> {
        let ticket = self.admit(caller, options.text, options.timeout);
        let mut execution = ticket
            .supervise(self.execute(caller, &parsed, options))
            .await?;
        let form = match parsed.query.form {
            QueryForm::Select => AnswerForm::Solutions(variable_names(&parsed.query)),
            QueryForm::Construct(_) | QueryForm::Describe(_) => AnswerForm::Triples,
            QueryForm::Ask => {
                AnswerForm::Boolean(execution.started.first.rows.drain(..).count() > 0)
            }
        };
        let columns = execution.columns;
        let decode = move |raw| Batch {
            raw,
            columns: columns.clone(),
        };
        Ok(Answer {
            form,
            rows: execution.started.into_rows(ticket, decode),
            warnings: execution.warnings,
            timings: execution.timings,
        })
    }

    /// Tries the cache and the guard first. Any later attempt resolves and runs in one snapshot.
    async fn execute(
        &self,
        caller: &Caller,
        parsed: &ParsedQuery,
        options: QueryOptions<'_>,
    ) -> Result<Execution, Error> {
        let begun = Instant::now();
        let needs = &Needs::of_query(&parsed.query);
        let dataset = &parsed.dataset;
        let clauses = [
            &dataset.default,
            &dataset.named,
            &dataset.not_default,
            &dataset.not_named,
        ];
        let names = needs.terms.len()
            + needs.graph_names.len()
            + needs.regexes.len()
            + clauses.map(Vec::len).iter().sum::<usize>();

        let federated = is_federated(&parsed.query.select);
        let preparation = Preparation::of_query(options, Purpose::Run);

        let attempt = |reader| async move {
            let Reader {
                host,
                mut connection,
                again,
            } = reader;
            let wait = begun.elapsed();
            let mut caching = match (names <= MOST_CACHED && !federated, again) {
                (true, false) => Caching::Guarded(&host.cache),
                (true, true) => Caching::Refreshing(&host.cache),
                (false, _) => Caching::Off,
            };
            let prepared = loop {
                let guarded = matches!(caching, Caching::Guarded(_));
                if !guarded {
                    connection.start_snapshot().await?;
                }
                let prepared = if federated {
                    Box::pin(self.prepare_federated_query(
                        &mut connection,
                        caller,
                        parsed,
                        preparation,
                    ))
                    .await?
                } else {
                    self.prepare_query(&mut connection, caching, caller, parsed, needs, preparation)
                        .await?
                };
                match prepared
                    .warnings
                    .first()
                    .filter(|_| options.warnings_are_errors)
                {
                    None => break prepared,
                    // No guard will run to confirm the warning.
                    Some(_) if guarded => caching = Caching::Refreshing(&host.cache),
                    Some(warning) => return Err(Error::Warning(warning.clone())),
                }
            };
            let statement = prepared.statement;
            let sent = Instant::now();
            let started =
                Started::run(connection, statement.sql, arguments(&statement.parameters)?).await?;
            Ok(Execution {
                started,
                columns: statement.columns.into(),
                warnings: prepared.warnings,
                timings: Timings {
                    wait,
                    execute: sent.elapsed(),
                    ..prepared.timings
                },
            })
        };
        self.cluster.read(options.position, attempt).await
    }
}

fn variable_names(query: &Query) -> Vec<String> {
    let name = |&variable| {
        query
            .variables
            .name(variable)
            .unwrap_or_default()
            .to_owned()
    };
    query.select.projection.iter().map(name).collect()
}
