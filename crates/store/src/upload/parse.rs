//! Reading an upload's documents into batches, on blocking threads.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};
use std::thread;

use oxrdf::{GraphName, QuadRef};
use quadrille_formats::{Chunks, Document, ReadError, Summary};
use tokio::sync::mpsc::Sender;

use super::batch::{Batch, BatchBuilder, Scope};
use super::cores;
use super::effects::{FileSummary, MOST_LISTED};
use super::warnings::Observations;
use super::{Source, Target};
use crate::{Error, Selector};

/// More threads would only wait for the dictionary.
const MOST_THREADS: usize = 4;

pub(crate) type Sources = Box<dyn Iterator<Item = Result<Source, Error>> + Send>;

/// What is known about an upload besides its quads.
#[derive(Default)]
pub(super) struct Report {
    /// The first documents.
    pub(super) files: Vec<FileSummary>,
    /// The targets of documents without statements, and whether the document had any bytes.
    pub(super) empty: Vec<(GraphName, bool)>,
    pub(super) has_bytes: bool,
    /// By the number of the document.
    pub(super) prefixes: BTreeMap<usize, Vec<(String, String)>>,
    pub(super) statements: u64,
    pub(super) observations: Observations,
}

pub(super) struct Parser {
    /// Takes each batch that is full.
    pub(super) batches: Sender<Batch>,
    pub(super) batch_quads: usize,
    pub(super) shared_blank_nodes: bool,
    /// A dry run needs the graphs, and none of their triples.
    pub(super) graphs_only: bool,
}

impl Parser {
    /// Returns the last batch, which is not full.
    pub(super) fn parse(&self, sources: Sources) -> Result<(Batch, Report), Error> {
        let mut builder = BatchBuilder::default();
        let mut report = Report::default();
        let shared_nonce = self.shared_blank_nodes.then(rand::random);
        for (number, source) in sources.enumerate() {
            let source = source?;
            let target = match source.target {
                Target::Graph(name) => Target::Graph(Selector::write_target(name)?),
                Target::Dataset { default } => Target::Dataset {
                    default: Selector::write_target(default)?,
                },
            };
            let mut scope = Scope {
                document: None,
                nonce: shared_nonce.unwrap_or_else(rand::random),
                target,
                names_graphs: AtomicBool::new(false),
            };
            let file_name = source.options.file_name.clone();
            let document = Document::open(source.reader, source.options)?;
            let has_bytes = !document.is_empty();
            let summary = match document.into_chunks() {
                Ok(chunks) => self.read_in_parallel(chunks, &scope, &mut builder)?,
                Err(document) => {
                    scope.document = Some(number);
                    document.read(|quad| self.push(&mut builder, &scope, quad))?
                }
            };
            report.add(number, scope, has_bytes, file_name, summary);
        }
        Ok((builder.take(), report))
    }

    fn push(
        &self,
        builder: &mut BatchBuilder,
        scope: &Scope,
        quad: QuadRef<'_>,
    ) -> Result<(), Error> {
        // Reading first keeps the threads from contending for the flag.
        if !quad.graph_name.is_default_graph() && !scope.names_graphs.load(Ordering::Relaxed) {
            scope.names_graphs.store(true, Ordering::Relaxed);
        }
        match self.graphs_only {
            true => builder.push_graph(scope, quad.graph_name)?,
            false => builder.push(scope, quad)?,
        }
        if builder.is_full(self.batch_quads) {
            self.send(builder.take())?;
        }
        Ok(())
    }

    fn send(&self, batch: Batch) -> Result<(), Error> {
        self.batches
            .blocking_send(batch)
            .map_err(|_| Error::Cancelled)
    }

    /// Other threads join in only once the document has proved to be long.
    fn read_in_parallel(
        &self,
        chunks: Chunks<'_>,
        scope: &Scope,
        builder: &mut BatchBuilder,
    ) -> Result<Summary, Error> {
        let chunks = Mutex::new(chunks.fuse());
        let ended = AtomicBool::new(false);
        let read = |builder: &mut BatchBuilder, most: usize| {
            let mut summary = Summary::default();
            for _ in 0..most {
                let mut chunks = chunks.lock().unwrap_or_else(PoisonError::into_inner);
                let next = (!ended.load(Ordering::Relaxed)).then(|| chunks.next());
                drop(chunks);
                let outcome = next
                    .flatten()
                    .map(|chunk| chunk?.read(|quad| self.push(builder, scope, quad)));
                ended.fetch_or(!matches!(outcome, Some(Ok(_))), Ordering::Relaxed);
                match outcome {
                    Some(more) => summary.merge(more?),
                    None => break,
                }
            }
            Ok(summary)
        };

        let mut summary = read(builder, 8)?;
        if ended.load(Ordering::Relaxed) {
            return Ok(summary);
        }
        let outcomes: Vec<Result<Summary, Error>> = thread::scope(|threads_scope| {
            let help = || {
                let mut builder = BatchBuilder::default();
                let summary = read(&mut builder, usize::MAX)?;
                self.send(builder.take())?;
                Ok(summary)
            };
            let helpers = (1..cores().min(MOST_THREADS)).map(|_| threads_scope.spawn(help));
            let helpers: Vec<_> = helpers.collect();
            let own = read(builder, usize::MAX);
            let joined = helpers.into_iter().map(|helper| {
                helper
                    .join()
                    .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            });
            joined.chain([own]).collect()
        });

        let mut errors = Vec::new();
        for outcome in outcomes {
            match outcome {
                Ok(more) => summary.merge(more),
                Err(error) => errors.push(error),
            }
        }
        // Every chunk before a failed one was read to its end, so this is the document's first error.
        let position = |error: &Error| match error {
            Error::Document(error) => ReadError::position(error),
            _ => None,
        };
        errors
            .into_iter()
            .min_by_key(position)
            .map_or(Ok(summary), Err)
    }
}

impl Report {
    fn add(
        &mut self,
        number: usize,
        scope: Scope,
        has_bytes: bool,
        file_name: Option<String>,
        summary: Summary,
    ) {
        if number < MOST_LISTED {
            self.files.push(FileSummary {
                name: file_name.clone(),
                statements: summary.quads,
                names_graphs: scope.names_graphs.into_inner(),
            });
        }
        self.observations.add(file_name.as_deref(), &summary);
        match scope.target {
            _ if summary.quads > 0 => {}
            Target::Dataset {
                default: GraphName::DefaultGraph,
            } => {}
            Target::Graph(name) | Target::Dataset { default: name } => {
                self.empty.push((name, has_bytes))
            }
        }
        self.has_bytes |= has_bytes;
        if !summary.prefixes.is_empty() {
            self.prefixes.insert(number, summary.prefixes);
        }
        self.statements += summary.quads;
    }
}
