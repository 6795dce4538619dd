//! A module per command: its arguments, its help and its work.

mod client_programs;
mod completions;
mod dump;
mod graphs;
mod hash_password;
mod query;
mod request;
mod serve;

pub(crate) use client_programs::{Backup, Psql, Restore};
pub(crate) use completions::Completions;
pub(crate) use dump::Dump;
pub(crate) use graphs::Graphs;
pub(crate) use hash_password::HashPassword;
pub(crate) use query::Query;
pub(crate) use serve::Serve;
