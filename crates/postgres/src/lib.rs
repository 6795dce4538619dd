//! Runs a real PostgreSQL server as a part of another program.
//!
//! An [`Installation`] is a set of PostgreSQL's programs, and a [`Cluster`] is a data directory
//! that they serve. This crate knows nothing of RDF, and speaks no SQL.

mod account;
mod cluster;
mod installation;
mod socket;

pub use account::Account;
pub use cluster::Cluster;
pub use installation::{Installation, OLDEST_MAJOR};
pub use socket::SUPERUSER;
