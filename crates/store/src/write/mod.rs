//! The transaction in which every change to graphs is made. docs/storage.md explains its locks.

mod binary_copy;
mod dictionary;
mod graphs;
mod intent;
mod precondition;
mod quads;
mod refusal;
mod retry;
mod settings;
mod transaction;

pub(crate) use binary_copy::CopyRows;
pub(crate) use dictionary::{Entry, Expectation, find_terms, intern_beforehand};
pub(crate) use intent::Intent;
pub use precondition::{Precondition, Versions};
pub(crate) use refusal::refusal;
pub(crate) use retry::retry;
pub use settings::WriteSettings;
pub use transaction::Changes;
pub(crate) use transaction::WriteTransaction;
