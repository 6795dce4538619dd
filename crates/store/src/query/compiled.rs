//! A query that is ready to run, as often as it is asked.

use std::sync::Arc;
use std::time::Instant;

use oxrdf::NamedNode;
use quadrille_compiler::{Column, Parameter};
use quadrille_syntax::ParsedQuery;
use quadrille_syntax::algebra::QueryForm;

use super::{Answer, AnswerForm, Batch, Prepared, Timings};
use crate::database::Connection;
use crate::rows::{Started, arguments};
use crate::running::Ticket;
use crate::{Error, Warning};

pub(super) struct Compiled {
    pub(super) sql: Arc<str>,
    pub(super) parameters: Vec<Parameter>,
    pub(super) deferred: Vec<NamedNode>,
    pub(super) warnings: Vec<Warning>,
    /// For ASK, as if there were no row.
    pub(super) form: AnswerForm,
    pub(super) prefixes: Vec<(String, String)>,
    columns: Arc<[Column]>,
}

/// A query whose first rows have arrived.
pub(super) struct Execution {
    compiled: Arc<Compiled>,
    started: Started,
    timings: Timings,
}

impl Compiled {
    pub(super) fn new(parsed: &ParsedQuery, prepared: Prepared) -> Arc<Self> {
        let query = &parsed.query;
        let name = |&variable| query.variables.name(variable).unwrap_or_default().into();
        Arc::new(Self {
            sql: prepared.statement.sql.into(),
            parameters: prepared.statement.parameters,
            deferred: prepared.deferred,
            warnings: prepared.warnings,
            form: match query.form {
                QueryForm::Select => {
                    AnswerForm::Solutions(query.select.projection.iter().map(name).collect())
                }
                QueryForm::Construct(_) | QueryForm::Describe(_) => AnswerForm::Triples,
                QueryForm::Ask => AnswerForm::Boolean(false),
            },
            prefixes: parsed.prefixes.clone(),
            columns: prepared.statement.columns.into(),
        })
    }

    /// Runs the statement with these IRIs in place of its deferred ones.
    pub(super) async fn run(
        self: &Arc<Self>,
        connection: Connection,
        deferred: &[NamedNode],
        timings: Timings,
    ) -> Result<Execution, Error> {
        let sent = Instant::now();
        let own: Vec<_> = Parameter::of_deferred(deferred).collect();
        let arguments = arguments(own.iter().chain(&self.parameters[own.len()..]))?;
        Ok(Execution {
            compiled: self.clone(),
            started: Started::run(connection, self.sql.clone(), arguments).await?,
            timings: Timings {
                execute: sent.elapsed(),
                ..timings
            },
        })
    }
}

impl Execution {
    pub(super) fn into_answer(mut self, ticket: Ticket) -> Answer {
        let mut form = self.compiled.form.clone();
        if let AnswerForm::Boolean(holds) = &mut form {
            *holds = self.started.first.rows.drain(..).count() > 0;
        }
        let columns = self.compiled.columns.clone();
        let decode = move |raw| Batch {
            raw,
            columns: columns.clone(),
        };
        Answer {
            form,
            rows: self.started.into_rows(ticket, decode),
            warnings: self.compiled.warnings.clone(),
            timings: self.timings,
        }
    }
}
