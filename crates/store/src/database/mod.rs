//! Connections to PostgreSQL: pools, the search for the primary, and the choice of a replica.

mod cluster;
mod dialect;
mod host;
mod pool;
mod position;
mod url;
mod watch;

pub(crate) use cluster::{Cluster, Reader};
pub(crate) use host::Host;
pub(crate) use pool::{COMMIT_WITHOUT_WAITING, Connection};
pub use position::Position;
