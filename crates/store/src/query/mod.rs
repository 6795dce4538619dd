//! A query's way through the store: recall its statement or prepare one, and execute it.

mod explain;
mod void;

use std::borrow::Cow;
use std::sync::Arc;
use std::time::Instant;

use quadrille_syntax::algebra::QueryForm;
use quadrille_syntax::{DatasetDescription, ParsedQuery};

pub use explain::Explanation;
pub use void::Void;

use crate::caches::{Caches, Cluster};
use crate::database::{Connection, Reader};
use crate::prepare::{Algebra, Preparation, Preparer, Purpose};
use crate::request_log::record_graphs;
use crate::rows::Started;
use crate::statements::{Compiled, Recalled, RequestShape};
use crate::{Answer, AnswerForm, Batch, Error, Position, Running, SparqlRequest, Timings};

/// Answers SPARQL queries.
pub struct Queries {
    pub(crate) cluster: Arc<Cluster>,
    pub(crate) running: Arc<Running>,
    pub(crate) preparer: Preparer,
}

/// A query whose text has been understood.
pub struct Query<'a> {
    queries: &'a Queries,
    request: &'a SparqlRequest,
    dataset: &'a DatasetDescription,
    shape: Option<RequestShape<'a>>,
    reading: Reading,
}

enum Reading {
    /// It has the shape of an earlier query, and so has not been parsed.
    Recalled(Box<Recalled>),
    Parsed(Box<ParsedQuery>),
}

impl Queries {
    /// A `dataset` that [is given](DatasetDescription::is_given) replaces the query's FROM and FROM NAMED.
    pub async fn read<'a>(
        &'a self,
        request: &'a SparqlRequest,
        dataset: &'a DatasetDescription,
    ) -> Result<Query<'a>, Error> {
        let shape = self.preparer.shape(request, dataset);
        let recall = |shape| self.cluster.next_reader().queries.recall(shape);
        let reading = match shape.as_ref().and_then(recall) {
            Some(recalled) => Reading::Recalled(Box::new(recalled)),
            None => Reading::Parsed(Box::new(self.parse(request, dataset).await?)),
        };
        Ok(Query {
            queries: self,
            request,
            dataset,
            shape,
            reading,
        })
    }

    async fn parse(
        &self,
        request: &SparqlRequest,
        dataset: &DatasetDescription,
    ) -> Result<ParsedQuery, Error> {
        let parsed = self
            .preparer
            .parse(request, |parser, text| parser.query(text));
        let mut parsed = parsed.await?;
        if dataset.is_given() {
            parsed.dataset.default.clone_from(&dataset.default);
            parsed.dataset.named.clone_from(&dataset.named);
        }
        Ok(parsed)
    }
}

impl Query<'_> {
    pub fn gives_triples(&self) -> bool {
        match &self.reading {
            Reading::Recalled(recalled) => matches!(
                recalled.compiled.form,
                AnswerForm::Triples | AnswerForm::Quads
            ),
            Reading::Parsed(parsed) => {
                !matches!(parsed.query.form, QueryForm::Select | QueryForm::Ask)
            }
        }
    }

    /// Whether its template has GRAPH.
    pub fn gives_quads(&self) -> bool {
        match &self.reading {
            Reading::Recalled(recalled) => recalled.compiled.form == AnswerForm::Quads,
            Reading::Parsed(parsed) => matches!(
                &parsed.query.form,
                QueryForm::Construct(quads) if quads.iter().any(|quad| quad.graph.is_some())
            ),
        }
    }

    /// Those that it declares.
    pub fn prefixes(&self) -> &[(String, String)] {
        match &self.reading {
            Reading::Recalled(recalled) => &recalled.compiled.prefixes,
            Reading::Parsed(parsed) => &parsed.prefixes,
        }
    }

    /// Returns once the first rows have arrived. They reflect at least the write at `position`.
    pub async fn run(&self, position: Option<Position>) -> Result<Answer, Error> {
        let (
            Queries {
                cluster, running, ..
            },
            request,
        ) = (self.queries, self.request);
        let ticket = running.admit(&request.caller, &request.text, request.timeout);
        let begun = Instant::now();
        let _place = match &self.reading {
            Reading::Parsed(parsed) => {
                let place = self.queries.preparer.place_among_neighbours(&parsed.query);
                ticket.supervise(place).await?
            }
            Reading::Recalled(_) => None,
        };
        let attempt = |Reader {
                           caches,
                           mut connection,
                           again,
                       }| async move {
            let wait = begun.elapsed();
            let (compiled, recalled, timings) = match self.kept_statement(caches, again) {
                Some((compiled, recalled)) => (compiled, Some(recalled), Timings::default()),
                None => {
                    let (compiled, timings) = self.compile(&mut connection, caches, again).await?;
                    (compiled, None, timings)
                }
            };
            let sent = Instant::now();
            if compiled.is_parallel {
                connection.allow_workers().await?;
            }
            let started = Started::run(
                connection,
                compiled.sql.clone(),
                compiled.arguments(recalled)?,
            )
            .await?;
            let execute = sent.elapsed();
            Ok((
                compiled,
                started,
                Timings {
                    wait,
                    execute,
                    ..timings
                },
            ))
        };
        let (compiled, mut started, timings) =
            ticket.supervise(cluster.read(position, attempt)).await?;

        record_graphs(&compiled.graphs);
        let mut form = compiled.form.clone();
        if let AnswerForm::Boolean(holds) = &mut form {
            *holds = started.first.rows.drain(..).count() > 0;
        }
        let warnings = compiled.warnings.clone();
        let decode = move |raw| Batch {
            raw,
            columns: compiled.columns.clone(),
        };
        Ok(Answer {
            form,
            rows: started.into_rows(ticket, decode),
            warnings,
            timings,
        })
    }

    /// This host's statement for the query's shape, unless an attempt has just failed.
    fn kept_statement(&self, caches: &Caches, again: bool) -> Option<(Arc<Compiled>, &Recalled)> {
        let Reading::Recalled(recalled) = &self.reading else {
            return None;
        };
        let compiled = caches.queries.statement(recalled).filter(|_| !again)?;
        self.request.strictness.check(&compiled.warnings).ok()?;
        Some((compiled, recalled))
    }

    /// The first attempt trusts the cache, under a guard. A later one looks all up again, in the statement's snapshot.
    async fn compile(
        &self,
        connection: &mut Connection,
        caches: &Caches,
        again: bool,
    ) -> Result<(Arc<Compiled>, Timings), Error> {
        let parsed = self.parsed().await?;
        let query = &parsed.query;
        let caching = caches.for_attempt(again, self.shape.as_ref());
        let preparation = self.preparation(&parsed, Purpose::Read);
        let prepared = preparation
            .prepare(connection, caching, Algebra::Query(query.clone()))
            .await?;
        let name = |&variable| query.variables.name(variable).unwrap_or_default().into();
        let (timings, is_guarded) = (prepared.timings, prepared.is_guarded);
        let compiled = Arc::new(Compiled {
            form: match query.form {
                QueryForm::Select => {
                    AnswerForm::Solutions(query.select.projection.iter().map(name).collect())
                }
                _ if self.gives_quads() => AnswerForm::Quads,
                QueryForm::Construct(_) | QueryForm::Describe(_) => AnswerForm::Triples,
                QueryForm::Ask => AnswerForm::Boolean(false),
            },
            prefixes: parsed.prefixes.clone(),
            ..prepared.into_compiled()
        });
        if let Some(shape) = self.shape.as_ref().filter(|_| is_guarded) {
            caches.queries.keep(shape, compiled.clone());
        }
        Ok((compiled, timings))
    }

    async fn parsed(&self) -> Result<Cow<'_, ParsedQuery>, Error> {
        Ok(match &self.reading {
            Reading::Recalled(_) => {
                Cow::Owned(self.queries.parse(self.request, self.dataset).await?)
            }
            Reading::Parsed(parsed) => Cow::Borrowed(parsed),
        })
    }

    fn preparation<'a>(&'a self, parsed: &'a ParsedQuery, purpose: Purpose) -> Preparation<'a> {
        Preparation {
            preparer: &self.queries.preparer,
            request: self.request,
            dataset: &parsed.dataset,
            purpose,
        }
    }
}
