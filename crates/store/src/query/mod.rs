//! A query's way through the store: resolve, compile, execute.

use std::pin::Pin;
use std::task::{Context, Poll};
use std::time::Duration;

use futures::Stream;
use oxrdf::TermRef;
use quadrille_syntax::ParsedQuery;
use serde::Serialize;

use crate::{Caller, Error, Position, Store, Warning};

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

pub struct Answer {
    pub form: AnswerForm,
    pub rows: Rows,
    pub warnings: Vec<Warning>,
    pub timings: Timings,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum AnswerForm {
    /// Each row has a term, or none, for each of these variables.
    Solutions(Vec<String>),
    /// Each row is a subject, a predicate and an object.
    Triples,
    /// There are no rows.
    Boolean(bool),
}

/// How long each stage took, up to the first rows.
#[derive(Clone, Copy, Debug, Default)]
pub struct Timings {
    pub wait: Duration,
    pub resolve: Duration,
    pub compile: Duration,
    pub execute: Duration,
}

impl Timings {
    pub fn stages(&self) -> [(&'static str, Duration); 4] {
        [
            ("wait", self.wait),
            ("resolve", self.resolve),
            ("compile", self.compile),
            ("execute", self.execute),
        ]
    }
}

/// At least one batch, of which the first is ready. Dropping this stops the query.
pub struct Rows<B = Batch>(futures::stream::BoxStream<'static, Result<B, Error>>);

impl<B> Stream for Rows<B> {
    type Item = Result<B, Error>;

    fn poll_next(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        self.0.as_mut().poll_next(cx)
    }
}

pub struct Batch;

impl Batch {
    /// Whether the result ends with this batch.
    pub fn is_last(&self) -> bool {
        todo!()
    }

    pub fn try_for_each<E>(
        &self,
        _visit: impl FnMut(&[Option<TermRef<'_>>]) -> Result<(), E>,
    ) -> Result<(), E> {
        todo!()
    }
}

#[derive(Debug, Serialize)]
pub struct Explanation {
    pub dataset: serde_json::Value,
    pub sql: String,
    pub parameters: Vec<serde_json::Value>,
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

impl Store {
    /// Returns once the first rows have arrived. Protocol parameters go in `query.dataset`.
    pub async fn query(
        &self,
        _caller: &Caller,
        _query: ParsedQuery,
        _options: QueryOptions<'_>,
    ) -> Result<Answer, Error> {
        todo!()
    }

    /// Shows how a query would run. With `analyze`, it is run.
    pub async fn explain(
        &self,
        _caller: &Caller,
        _query: ParsedQuery,
        _options: QueryOptions<'_>,
        _analyze: bool,
    ) -> Result<Explanation, Error> {
        todo!()
    }
}
