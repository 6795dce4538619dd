//! The loader. An upload is staged first, holding no lock, and then published in one transaction.
//!
//! Staging parses documents into batches, gives their terms ids, sorts the quads and, if they are
//! many, fills a partition with them. An upload of one small batch skips all but the parsing.

mod batch;
mod collector;
mod effects;
mod lease;
mod numbering;
mod parse;
mod partition;
mod patch;
mod publish;
mod stage;
mod term_cache;
mod warnings;

use std::io::Read;
use std::num::NonZero;
use std::sync::Arc;

use oxrdf::GraphName;
use quadrille_federation::Downloader;
use quadrille_formats::ReadOptions;

pub use effects::{Effect, Effects, FileSummary, GraphEffect};
pub(crate) use stage::Staged;

use crate::caches::Cluster;
use crate::graphs::RecentPrefixes;
use crate::retry::retry;
use crate::write::{Intent, Writer};
use crate::{
    Caller, Changes, Error, Precondition, Running, Selector, Settings, Strictness, Warning,
};

/// One document of an upload.
pub struct Source {
    pub reader: Box<dyn Read + Send>,
    pub options: ReadOptions,
    pub target: Target,
}

/// Where a document's statements go. A graph given here is made even if the document is empty.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Target {
    /// All into this graph, whichever graph the document puts them in.
    Graph(GraphName),
    /// Into the graphs that the document names, and the others into `default`.
    Dataset { default: GraphName },
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum UploadMode {
    #[default]
    Add,
    /// The graphs that the upload brings lose what they had.
    Replace,
    /// And all other graphs that the caller can read are dropped.
    ReplaceAll,
}

#[derive(Clone, Default)]
pub struct UploadOptions {
    pub mode: UploadMode,
    /// A replacement writes only what differs, and makes no commit if nothing does.
    pub if_changed: bool,
    /// Whether a label means the same blank node in all the documents.
    pub shared_blank_nodes: bool,
    /// The graph that the request is about, if it is about one.
    pub addressed: Option<GraphName>,
    /// Concerns the addressed graph, or else all the graphs that the upload touches.
    pub precondition: Precondition,
    pub strictness: Strictness,
    /// Asks for [`Uploaded::effects`].
    pub lists_effects: bool,
    /// Reads and checks the documents and lists the effects, but changes no graph.
    pub dry_run: bool,
    pub progress: Option<Arc<dyn Fn(Progress) + Send + Sync>>,
}

/// The stages of an upload, in their order. A small one skips those in the middle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Progress {
    Reading { statements: u64 },
    Writing { done: u64, total: u64 },
    Indexing,
    Measuring,
    Publishing,
}

#[derive(Clone, Debug, Default)]
pub struct Uploaded {
    pub changes: Changes,
    /// How many statements were read, duplicates included.
    pub statements: u64,
    /// How many graphs the upload brought.
    pub graphs: u64,
    pub effects: Option<Effects>,
    /// Whether the addressed graph is new.
    pub created: bool,
    /// Whether `if_changed` found no difference.
    pub is_unchanged: bool,
    /// That graph's version now. After a dry run without one, the version of all that it touches.
    pub version: Option<i64>,
    pub warnings: Vec<Warning>,
}

impl UploadOptions {
    fn report(&self, progress: Progress) {
        if let Some(callback) = &self.progress {
            callback(progress);
        }
    }
}

/// Stages and publishes uploads.
#[derive(Clone)]
pub struct Loader {
    pub(crate) cluster: Arc<Cluster>,
    pub(crate) settings: Arc<Settings>,
    pub(crate) downloader: Downloader,
    pub(crate) writer: Writer,
    pub(crate) running: Arc<Running>,
    pub(crate) recent_prefixes: Arc<RecentPrefixes>,
}

fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, NonZero::get)
}

impl Loader {
    /// How many one upload uses side by side.
    fn connections(&self) -> usize {
        cores().min(self.settings.write_connections.div_ceil(3))
    }

    /// Stores all the documents or, on any error, none.
    ///
    /// `sources` is advanced and read on a blocking thread, one document after the other. So an
    /// [`Error::Document`] is about the last one that it gave.
    pub async fn upload(
        &self,
        caller: &Caller,
        sources: impl Iterator<Item = Result<Source, Error>> + Send + 'static,
        options: UploadOptions,
    ) -> Result<Uploaded, Error> {
        let ticket = self.running.admit_unlimited(caller, "upload");
        let staging = self.stage(caller, Box::new(sources), options.clone());
        let staged = ticket.supervise(staging).await?;
        options.report(Progress::Publishing);
        let replaced = (options.mode == UploadMode::ReplaceAll).then_some(Selector::All);
        let mut intent = Intent {
            written_sets: replaced.into_iter().collect(),
            is_brief: staged.is_small() && options.mode != UploadMode::ReplaceAll,
            ..Intent::default()
        };
        staged.announce(&mut intent);
        let outcome = retry(|| async {
            let mut transaction = ticket.supervise(self.writer.begin(caller, &intent)).await?;
            let publishing = self.writer.disk.watch(transaction.publish(&staged));
            let mut uploaded = ticket.supervise(publishing).await?;
            if options.dry_run || uploaded.is_unchanged {
                return Ok((uploaded, None));
            }
            let committed = transaction.commit().await?;
            uploaded.changes = committed.changes;
            Ok((uploaded, committed.refresh))
        })
        .await;
        drop(ticket);
        staged.release().await;
        let (uploaded, refresh) = outcome?;
        self.recent_prefixes.forget();
        if let Some(refresh) = refresh {
            // The next query should find statistics. The data is committed whatever becomes of them.
            _ = refresh.await;
        }
        Ok(uploaded)
    }
}
