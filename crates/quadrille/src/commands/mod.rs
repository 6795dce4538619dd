//! A module per command: its arguments, its help and its work.

mod client_programs;
mod completions;
mod diff;
mod dump;
mod graphs;
mod groups;
mod hash_password;
mod load;
mod query;
mod request;
mod serve;
mod update;
mod upkeep;

pub(crate) use client_programs::{Backup, Psql, Restore};
pub(crate) use completions::Completions;
pub(crate) use diff::Diff;
pub(crate) use dump::Dump;
pub(crate) use graphs::Graphs;
pub(crate) use groups::Groups;
pub(crate) use hash_password::HashPassword;
pub(crate) use load::Load;
pub(crate) use query::Query;
pub(crate) use serve::Serve;
pub(crate) use update::Update;
pub(crate) use upkeep::{Check, Compact};
