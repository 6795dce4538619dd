//! From the text of a query or an update to a statement: parse it, call its services, look up what it names, and
//! compile it.

mod entailment;
mod lints;
mod neighbours;
mod request;
mod services;
mod solutions;
mod view;

use std::sync::Arc;
use std::time::Instant;

use oxrdf::NamedNode;
use quadrille_compiler::{Context, Request, Statement};
use quadrille_federation::Downloader;
use quadrille_syntax::DatasetDescription;
use quadrille_syntax::algebra::{Modify, Query};
use sqlx::PgConnection;
use tokio::runtime::{Handle, RuntimeFlavor};

pub(crate) use entailment::Schemas;
pub use neighbours::Neighbours;
pub use request::SparqlRequest;
pub(crate) use view::prepare_view;

use crate::caches::Cluster;
use crate::catalog::{Cache, Caching, Catalog};
use crate::database::Connection;
use crate::dataset::{DatasetRequest, Form, Resolved, Sources};
use crate::request_log::graph_list;
use crate::statements::Compiled;
use crate::{AnswerForm, Error, Settings, Timings, Warning};
use entailment::Entailment;
use lints::Review;

/// A request that names more terms and graphs than this would flood the cache, and pay for each again in the guard.
const MOST_CACHED: usize = 500;

#[derive(Clone)]
pub(crate) struct Preparer {
    pub(crate) settings: Arc<Settings>,
    pub(crate) downloader: Downloader,
    pub(crate) neighbours: Arc<dyn Neighbours>,
    pub(crate) cluster: Arc<Cluster>,
    pub(crate) schemas: Arc<Schemas>,
}

/// What becomes one statement.
pub(crate) enum Algebra {
    Query(Query),
    Modify(Modify),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// Where no guard can check the lookups, a snapshot is begun for them and the statement.
    Read,
    /// The snapshot has been begun.
    ReadInSnapshot,
    /// The transaction's locks keep the lookups true.
    Write,
    /// In the caller's snapshot. No SERVICE is called, no warning fails, and the statement comes with its steps.
    Explain,
}

/// A compiled request, with what explains it.
pub(crate) struct Prepared {
    pub(crate) statement: Statement,
    pub(crate) deferred: Vec<NamedNode>,
    /// Whether the statement checks all that it rests on, and so may be kept.
    pub(crate) is_guarded: bool,
    pub(crate) warnings: Vec<Warning>,
    /// What reasoning has made of the patterns.
    pub(crate) rewriting: Vec<String>,
    pub(crate) timings: Timings,
    pub(crate) dataset: quadrille_model::Dataset,
    pub(crate) default: Sources,
    pub(crate) named: Sources,
}

impl Prepared {
    /// As for an update, whose rows are quads.
    pub(crate) fn into_compiled(self) -> Compiled {
        let ranges = self.dataset.named.graphs > 0;
        let sources =
            (self.default.included.iter()).chain(self.named.included.iter().filter(|_| ranges));
        let by_name = self
            .dataset
            .by_name
            .keys()
            .map(|iri| iri.as_str().to_owned());
        // A session keeps one plan for each text, whatever the settings under which it runs next.
        let mark = if self.statement.is_parallel {
            " -- in parallel"
        } else {
            ""
        };
        Compiled {
            graphs: graph_list(sources.map(ToString::to_string).chain(by_name)),
            sql: (self.statement.sql + mark).into(),
            parameters: self.statement.parameters,
            is_parallel: self.statement.is_parallel,
            deferred: self.deferred,
            warnings: self.warnings,
            columns: self.statement.columns.into(),
            form: AnswerForm::Triples,
            prefixes: Vec::new(),
        }
    }
}

/// The making of one statement.
#[derive(Clone, Copy)]
pub(crate) struct Preparation<'a> {
    pub(crate) preparer: &'a Preparer,
    pub(crate) request: &'a SparqlRequest,
    pub(crate) dataset: &'a DatasetDescription,
    pub(crate) purpose: Purpose,
}

/// Algebra that has been rewritten for the compiler.
struct Rewritten {
    request: Request,
    form: Form,
    may_take_long: bool,
    entailment: Option<Entailment>,
}

impl Rewritten {
    fn new(algebra: Algebra, may_take_long: bool) -> Self {
        let (form, request) = match algebra {
            Algebra::Query(query) => (Form::Query, Request::query(query)),
            Algebra::Modify(modify) => (Form::of_update(&modify), Request::modify(modify)),
        };
        Self {
            request,
            form,
            may_take_long,
            entailment: None,
        }
    }
}

impl Preparation<'_> {
    /// With `Caching::Guarded`, the cache is used as far as it can be.
    pub(crate) async fn prepare(
        mut self,
        connection: &mut Connection,
        mut caching: Caching<'_>,
        mut algebra: Algebra,
    ) -> Result<Prepared, Error> {
        let is_federated = algebra.has_service();
        let mut warnings = Vec::new();
        if is_federated {
            caching = Caching::Off;
        }
        let entailment = self.entail(connection, &mut caching, &mut algebra).await?;
        if is_federated {
            self.isolate(connection).await?;
            warnings = Box::pin(self.replace_services(connection, &mut algebra)).await?;
        }
        // Answers from other hosts may be large, whatever the request's length.
        let rewritten = Rewritten::new(algebra, is_federated || self.request.is_long());
        let rewritten = rewritten.with(entailment);
        if self.names(&rewritten) > MOST_CACHED + rewritten.schema_terms() {
            caching = Caching::Off;
        }
        if let Caching::Guarded(cache) = caching {
            if let Some(prepared) = self.try_guarded(connection, cache, &rewritten).await? {
                return Ok(prepared);
            }
            caching = Caching::Refreshing(cache);
        }
        if !is_federated {
            self.isolate(connection).await?;
        }
        let mut prepared = self.compile(connection, caching, &rewritten).await?;
        for warning in warnings {
            warning.add_to(&mut prepared.warnings);
        }
        if self.purpose != Purpose::Explain {
            self.request.strictness.check(&prepared.warnings)?;
        }
        Ok(prepared)
    }

    /// `None` if a warning would fail the request, since no guard would then run to confirm it.
    async fn try_guarded(
        self,
        connection: &mut PgConnection,
        cache: &Cache,
        rewritten: &Rewritten,
    ) -> Result<Option<Prepared>, Error> {
        let prepared = self
            .compile(connection, Caching::Guarded(cache), rewritten)
            .await?;
        Ok(Some(prepared).filter(|it| self.request.strictness.check(&it.warnings).is_ok()))
    }

    async fn isolate(self, connection: &mut Connection) -> Result<(), Error> {
        if self.purpose == Purpose::Read {
            connection.start_snapshot().await?;
        }
        Ok(())
    }

    fn names(self, rewritten: &Rewritten) -> usize {
        let (needs, dataset) = (rewritten.request.needs(), self.dataset);
        let clauses = [
            &dataset.default,
            &dataset.named,
            &dataset.not_default,
            &dataset.not_named,
        ];
        needs.terms.len()
            + needs.graph_names.len()
            + rewritten.request.lints().regexes.len()
            + clauses.map(Vec::len).iter().sum::<usize>()
    }

    async fn compile(
        self,
        connection: &mut PgConnection,
        caching: Caching<'_>,
        rewritten: &Rewritten,
    ) -> Result<Prepared, Error> {
        let started = Instant::now();
        let needs = rewritten.request.needs();
        let wanted = DatasetRequest {
            description: self.dataset,
            needs,
            settings: &self.preparer.settings,
            union_default_graph: self.request.union_default_graph,
            form: rewritten.form,
        };
        let mut catalog = Catalog::new(caching, &self.request.caller.read, needs);
        let resolve = |catalog: &mut Catalog<'_>| {
            let mut resolved = wanted.resolve(catalog);
            resolved.warn_of_stale_inferences(needs, catalog);
            let review = Review::new(
                rewritten.request.lints(),
                &resolved,
                wanted.settings,
                catalog,
            );
            catalog.ask_for_statistics(&resolved.dataset);
            let entailed = self.check_schema(rewritten, catalog);
            (resolved, review, entailed)
        };
        let (resolved, review, entailed) = catalog.settle(connection, resolve).await?;
        let (entailment_warnings, rewriting) = entailed?;
        let Resolved {
            dataset,
            default,
            named,
            mut warnings,
        } = resolved;
        for warning in review.warnings.iter().chain(entailment_warnings) {
            warning.clone().add_to(&mut warnings);
        }
        let resolve = started.elapsed();
        let guard = catalog.guard();
        let context = Context {
            dataset: &dataset,
            live: None,
            terms: catalog.terms(),
            deferred: catalog.deferred(),
            statistics: catalog.statistics(),
            text_rules: &review.text_rules,
            guard: guard.as_ref(),
            with_steps: self.purpose == Purpose::Explain,
        };
        if rewritten.form != Form::Query {
            review
                .refuse_constant_errors(&rewritten.request, &context, connection)
                .await?;
        }
        let compile = || rewritten.request.compile(&context);
        let statement = match rewritten.may_take_long {
            true => at_length(compile)?,
            false => compile()?,
        };
        Ok(Prepared {
            statement,
            deferred: catalog.deferred().to_vec(),
            is_guarded: guard.is_some(),
            warnings,
            rewriting: rewriting.to_vec(),
            timings: Timings {
                resolve,
                compile: started.elapsed() - resolve,
                ..Timings::default()
            },
            dataset,
            default,
            named,
        })
    }
}

/// Runs a long computation while the thread's other tasks move elsewhere.
pub(crate) fn at_length<T>(work: impl FnOnce() -> T) -> T {
    match Handle::current().runtime_flavor() {
        RuntimeFlavor::MultiThread => tokio::task::block_in_place(work),
        _ => work(),
    }
}
