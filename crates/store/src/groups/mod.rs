//! Graph groups: changing them, which takes an admin, and listing them.

mod change;
mod list;

pub use change::{GroupDefinition, GroupPatch, GroupWritten};
pub use list::{Group, GroupEntry, GroupPage};
