//! What the catalog says about graphs.

mod entry;
mod list;
mod prefixes;
mod virtual_graphs;

pub use entry::GraphEntry;
pub(crate) use entry::not_found;
pub use list::{GraphFilter, GraphPage};
pub(crate) use prefixes::RecentPrefixes;
pub use virtual_graphs::{VirtualGraph, VirtualGraphPage};
