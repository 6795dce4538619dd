//! The transaction in which every change to graphs is made. docs/storage.md explains its locks.

mod begin;
mod binary_copy;
mod bulk;
mod change;
mod dictionary;
mod difference;
mod graphs;
mod intent;
mod lock_list;
mod precondition;
mod quads;
mod rows;
mod sets;
mod spool;
mod transaction;
mod waiting;

use std::sync::Arc;

use futures::future::BoxFuture;

pub(crate) use bulk::{Destination, Quads, StagedPartition, copy_quads};
pub(crate) use change::{GraphChange, Revision};
pub(crate) use dictionary::{Expectation, HashedTerm, find_terms, intern_beforehand};
pub(crate) use intent::Intent;
pub use precondition::{Precondition, Versions};
pub(crate) use spool::{SortKey, Spool};
pub use transaction::Changes;
pub(crate) use transaction::WriteTransaction;
pub(crate) use waiting::Waiting;

use crate::caches::Cluster;
use crate::database::Connection;
use crate::disk::Disk;
use crate::{Error, Maintenance, Settings};

/// Begins write transactions.
#[derive(Clone)]
pub(crate) struct Writer {
    pub(crate) cluster: Arc<Cluster>,
    pub(crate) settings: Arc<Settings>,
    pub(crate) disk: Disk,
    pub(crate) waiting: Arc<Waiting>,
    pub(crate) maintenance: Maintenance,
    pub(crate) constraints: Arc<dyn Gate>,
}

/// A check before the commit that needs the compiler, of which writing knows nothing.
pub(crate) trait Gate: Send + Sync {
    fn pass<'a>(&'a self, connection: &'a mut Connection) -> BoxFuture<'a, Result<(), Error>>;
}
